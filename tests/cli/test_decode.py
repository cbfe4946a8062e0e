import csv
import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import gtverify as gt
from gtverify.decoding import guarantee
from tests.fake_clock import LIMIT, full_run, stopped_runs

EXAMPLES = Path(__file__).parents[2] / "examples"
PLATE, SHEET = EXAMPLES / "plate.csv", EXAMPLES / "plate_results.csv"
CT = (PLATE, SHEET, "--positive-below", 36)
S001 = "P01,P09,P17,P25,P33,P41,P49"
CALLS = ("positive", "negative", "undecided")


def prose(run):
    return " ".join(run.out.split())


def test_a_guaranteed_answer_comes_with_its_provisos(cli):
    run = cli("decode", *CT, "-k", 2, "-e", 1)
    assert (run.code, run.err) == (0, "")
    assert run.out.startswith(f"{PLATE}: 56 pools x 384 items")
    assert "\nGUARANTEED  S073 and S217 are positive\n" in run.out
    assert "S217 positive 6 of 7 pools positive, not P39" in prose(run)
    assert "at most 2 items are positive, each positive failed to show in at most 1 pool" in prose(run)
    assert "at most 1 pool is falsely positive" in prose(run)


def test_json_has_positions_with_labels_beside_them(cli):
    answer = cli("decode", *CT, "-k", 2, "-e", 0, "--json").json
    assert (answer["positives"], answer["sure"], answer["possible"]) == ([72], [72], [])
    assert (answer["unexplained_pools"], answer["guaranteed"]) == ([17, 25, 46, 55], False)
    assert answer["unexplained_pools_labels"] == ["P18", "P26", "P47", "P56"]
    assert (answer["sure_labels"], answer["near_misses_labels"]) == (["S073"], ["S217"])


def test_one_false_pool_is_survived_only_where_the_margin_has_room(cli):
    stray = ("decode", PLATE, "--positive", f"{S001},P02", "-k", 2)
    assert "\nGUARANTEED  S001 is positive" in cli(*stray, "-e", 1).out
    run = cli(*stray, "-e", 2)
    assert "\nNO EXPLANATION" in run.out
    assert "Unexplained: P02 is positive" in run.out
    assert "a margin above 3, which is e plus the unexplained pools" in prose(run)
    assert "The design has a margin of 3." in prose(run)
    assert "Repeat P02." in run.out


def test_more_than_k_positives_is_the_headline(cli):
    run = cli("decode", *CT, "-k", 1, "-e", 1)
    assert "NO EXPLANATION  no set of at most 1 item" in run.out
    assert "1 more positive (-k 2), with S073 and S217 as the only explanation" in prose(run)


def test_every_item_to_retest_is_named_however_long_the_list(cli):
    possible = cli("decode", *CT, "-k", 1, "-e", 4, "--json").json["possible_labels"]
    table = cli("decode", *CT, "-k", 1, "-e", 4).out
    assert len(possible) > 20
    assert all(table.count(f"  {label}  retest") == 1 for label in possible)
    assert table.index("S073") < table.index("S217") < table.index("4 of 7")


def test_failed_pools_lower_the_guarantee(cli):
    failed = ("decode", *CT, "-k", 2, "--failed", "P02")
    assert cli(*failed, "-e", 1, "--json").json["false_pools_allowed"] == 0
    run = cli(*failed, "-e", 2)
    assert "left out as failed or doubtful: P02" in run.out
    assert "Without its failed pools, the design is not (2, 2)-disjunct" in prose(run)


def test_p_derives_e_and_warns_when_the_design_cannot_meet_the_target(cli):
    answer = cli("decode", *CT, "-k", 2, "-p", 0.95, "--json").json
    assert (answer["e"], answer["guaranteed"]) == (2, True)
    assert answer["failure_probability"] == pytest.approx(0.0075, abs=1e-4)
    assert "Warning" not in cli("decode", *CT, "-k", 2, "-p", 0.95).out
    assert "cannot guarantee a failure rate of 1%" in cli("decode", *CT, "-k", 2, "-p", 0.8).out


def test_a_time_limit_exits_3_with_the_answer_and_no_guarantee(cli):
    hurried = ("decode", *CT, "-k", 2, "-e", 1, "--time-limit", 1e-9)
    run = cli(*hurried, "--json")
    assert (run.code, run.json["guaranteed"], run.json["positives"]) == (3, None, [72, 216])
    assert "\nUNKNOWN  " in cli(*hurried).out


def test_every_option_about_the_sheet_reaches_the_reader(cli, tmp_path):
    (design := tmp_path / "design.csv").write_text("Pool,a\x1b[2J,b\n1,1,0\n2,0,1\n")
    (sheet := tmp_path / "sheet.csv").write_text("Well,Gene,A,B\n1,N,50,0\n2,N,,9\n2,RP,70,0\nNTC,N,1,1\n")
    options = ["--where", "gene=N", "--label-column", "Well", "--result-column", "A", "--ignore", "NTC"]
    run = cli("decode", design, sheet, "-k", 1, "-e", 0, "--positive-above", 5, "--blank-negative", *options)
    assert "GUARANTEED  a\\x1b[2J is positive" in run.out


def test_a_warning_reaches_stderr_under_json(cli, tmp_path):
    (sheet := tmp_path / "sheet.txt").write_text("1\n" * 56)
    run = cli("decode", PLATE, sheet, "-k", 2, "-e", 1, "--json")
    assert "warning: every pool is positive" in run.err
    assert len(run.json["possible"]) == 384


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((*CT,), "give either -e"),
        ((*CT, "-e", 1, "-p", 0.9), "give either -e"),
        ((PLATE, "-e", 1), "--positive LABEL"),
        ((*CT, "-e", 1, "--positive", "P01"), "--positive LABEL"),
        ((PLATE, SHEET, "-e", 1), "line 2, column 3: cannot tell whether '27.65'"),
        ((PLATE, "absent.csv", "-e", 1), "absent.csv: no such file"),
        ((PLATE, PLATE, "-e", 1), "--result-column"),
        (("-", "-", "-e", 1), "both come from standard input"),
        ((PLATE, "--positive", "P57", "-e", 1), "--positive: the design has no pool 'P57'"),
        ((PLATE, "--positive", "P01,1", "-e", 1), "names pool 'P01' twice"),
        ((PLATE, "--positive", "P01", "--failed", "P01", "-e", 1), "both positive and failed"),
        ((PLATE, "--positive", "P01", "--positive-above", 0, "-e", 1), "do not apply"),
        ((*CT, "-e", 1, "--where", "N1"), "COLUMN=VALUE"),
        ((*CT, "-e", 1, "--result-sheet", "Results"), "not a workbook"),
        ((*CT, "-p", 95), "p must be a probability"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, arguments, message):
    run = cli("decode", *arguments, "-k", 2)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_a_clean_plate_with_a_failed_well_is_proved_clean(cli):
    run = cli("decode", PLATE, "--positive", "none", "--failed", "P02", "-k", 2, "-e", 2)
    assert "\nONLY EXPLANATION  no item is positive\n" in run.out
    assert "Repeat" not in cli("decode", PLATE, "--positive", "none", "--failed", "P02", "-k", 2, "-e", 1).out


def test_an_item_that_was_nearly_reported_is_to_be_retested(cli):
    assert "\nRetest one by one the 2 items marked here.\n" in cli("decode", *CT, "-k", 2, "-e", 0).out


def test_a_retest_that_one_false_pool_calls_for_is_advised(cli):
    pools = "P05,P06,P09,P10,P16,P21,P24,P26,P27,P33,P39,P44,P46,P49,P53"
    asked = ("decode", PLATE, "-k", 2, "-e", 2, "--positive", pools)
    answer = cli(*asked, "--json").json
    assert answer["explanations"]["verdict"] == "none"
    assert set(answer["sure"]) <= set(answer["retest"])
    assert "(--false-pools 1), with S245 and S326 as the only explanation" in prose(cli(*asked))
    assert "ONLY EXPLANATION  S245 and S326" in cli(*asked, "--false-pools", 1, "--engine", "z3").out


def test_a_prevalence_ranks_the_items_and_e_gives_the_distance_decoders_list(cli):
    asked = ("decode", *CT, "--prevalence", 0.01, "-p", 0.95, "--json")
    answer = cli(*asked).json
    assert answer["most_likely"] == sorted(row["item"] for row in answer["chances"][:2]) == [72, 216]
    assert {72, 216} <= set(answer["retest"])
    assert (
        cli(*asked, "-e", 4).json["retest"]
        == cli("decode", *CT, "-k", 2, "-e", 4, "--json").json["positives"]
    )


def test_the_likely_decoder_gives_a_guess_of_at_most_k_items_and_no_proof(cli):
    asked = ("decode", *CT, "-p", 0.95, "--decoder", "likely")
    answer = cli(*asked, "-k", 2, "--json").json
    assert (answer["most_likely"], answer["most_likely_exact"], answer["retest"]) == (
        [72, 216],
        True,
        [72, 216],
    )
    assert not {"explanations", "guaranteed", "chances"} & answer.keys()
    assert "\nMOST LIKELY  S073 and S217 are positive\n" in cli(*asked, "-k", 2).out
    crowded = cli(*asked, "-k", 1, "--specificity", 0.99, "--json").json
    assert (crowded["most_likely"], crowded["retest"]) == ([72], [72, 216])
    assert "impossible with -k 1" in cli(*asked, "-k", 1).err


def test_a_guess_never_clears_an_item_whose_pools_all_failed(cli):
    asked = ("decode", PLATE, "--positive", "none", "--failed", S001, "-p", 0.95, "--json")
    assert cli(*asked, "--prevalence", 0.001).json["retest"] == [0]
    assert cli(*asked, "-k", 2, "--decoder", "likely").json["retest"] == [0]


def test_a_likely_positive_is_retested_even_where_the_distance_decoder_drops_it(cli):
    assert cli("decode", *CT, "--prevalence", 0.01, "-p", 0.95, "-e", 0, "--json").json["retest"] == [72, 216]


def test_a_guess_names_its_false_pools_and_owns_up_to_doubt_and_to_a_wrong_prevalence(cli, tmp_path):
    (design := tmp_path / "twins.csv").write_text("pool,a,b,c,d\nP,1,1,0,0\nQ,0,0,1,0\nR,0,0,0,1\n")
    asked = ("decode", design, "--prevalence", 0.01, "-p", 0.99, "--positive")
    assert "\nUNCLEAR  " in cli(*asked, "P", "--specificity", 0.999).out
    assert "takes Q to be falsely positive" in prose(cli(*asked, "Q", "--specificity", 0.9))
    assert "Warning: the likeliest answer has 2 positives" in cli(*asked, "Q,R").out
    assert "Warning" not in cli(*asked, "Q").out


def test_a_long_retest_list_is_left_to_the_saved_file(cli, tmp_path):
    run = cli("decode", *CT, "--prevalence", 0.01, "-p", 0.95, "-e", 5, "-o", tmp_path / "calls.csv")
    retests = (tmp_path / "calls.csv").read_text().count("undecided")
    assert f"Retest one by one the {retests} items marked in" in prose(run)


def calls_in(path):
    """For each call and for "retest", the positions that the saved file gives it."""
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert all(bool(row["basis"]) == (row["call"] != "undecided") for row in rows)
    calls = {call: [at for at, row in enumerate(rows) if row["call"] == call] for call in CALLS}
    return calls | {"retest": [at for at, row in enumerate(rows) if row["retest"] == "yes"]}


def test_a_run_with_no_time_calls_no_sample_and_exits_3(cli, tmp_path):
    asked = ("decode", PLATE, "--positive", "P01,P09,P18,P23,P26,P31,P35,P39", "-k", 3, "-e", 1)
    run = cli(*asked, "--time-limit", 1e-9, "-o", out := tmp_path / "calls.csv")
    assert (run.code, len(calls_in(out)["undecided"])) == (3, 384)
    assert "UNKNOWN  no item is proved positive; 384 items undecided" in run.out
    assert "is negative" not in prose(run)
    assert (cli(*asked, "-o", out).code, calls_in(out)["retest"], calls_in(out)["negative"]) == (
        0,
        [72, 216],
        [],
    )


@pytest.mark.parametrize(
    "options",
    [
        "-k 1 -e 0",
        "-k 2 -e 1",
        "-k 2 -p 0.99",
        "-k 2 -e 0 --prevalence 0.05 -p 0.95 --specificity 0.99",
        "-e 0 --prevalence 0.05 -p 0.95 --specificity 0.99",
        "-k 2 -p 0.99 --specificity 0.99 --decoder likely",
    ],
)
def test_wherever_time_runs_out_the_headline_the_json_the_file_and_the_exit_code_agree(
    cli, tmp_path, options
):
    random, design, out = (
        np.random.default_rng(list(options.encode())),
        tmp_path / "d.gtv",
        tmp_path / "calls.csv",
    )
    matrix = gt.Matrix.from_items([random.choice(9, 3, replace=False) for _ in range(10)], pools=9)
    gt.save(matrix, design)
    pools = ",".join(
        str(pool + 1) for pool in matrix.pools_of(0) | matrix.pools_of(int("-k 1" not in options))
    )

    def run(*more):
        asked = ("decode", design, "--positive", pools, *options.split(), "--time-limit", LIMIT, "-o", out)
        return cli(*asked, *more), calls_in(out)

    (whole, full), codes = full_run(run), set()
    assert (whole.code, bool(full["negative"])) == (0, True)
    for more in [(), ("--json",)]:
        for stopped, calls in stopped_runs(partial(run, *more)):
            assert set(calls["positive"]) <= set(full["positive"])
            assert set(calls["negative"]) <= set(full["negative"])
            assert stopped.code == 3 or calls == full
            codes.add(stopped.code)
            if more:
                assert {key: stopped.json[key] for key in calls} == calls
                assert stopped.json["timed_out"] == (stopped.code == 3)
            elif not (headline := stopped.out.split("\n\n")[1]).startswith("MOST LIKELY"):
                counts = re.findall(r"(\d+) items? (?:undecided|to retest)", headline)
                assert int(*counts) == len(calls["undecided"])
    assert 3 in codes


def test_the_headline_counts_the_items_that_one_false_pool_leaves_undecided(cli, tmp_path):
    (design := tmp_path / "alone.csv").write_text("pool,a,b\nP,1,0\nQ,0,1\n")
    run = cli("decode", design, "--positive", "P", "-k", 1, "-e", 0, "-o", tmp_path / "calls.csv")
    assert "\nGUARANTEED  a is positive unless a pool is false, which leaves 1 item undecided\n" in run.out
    assert calls_in(tmp_path / "calls.csv") == {
        "positive": [],
        "negative": [1],
        "undecided": [0],
        "retest": [0],
    }


@pytest.mark.parametrize(("more", "code", "seconds"), [((), 0, 2), (("--time-limit", 100), 3, 50)])
def test_a_hard_guarantee_is_sought_briefly_unless_time_is_given(cli, monkeypatch, more, code, seconds):
    limits = []

    def never_settles(matrix, k, e, *, time_limit, progress):
        limits.append(time_limit)
        return gt.certify(matrix, k, e, time_limit=1e-9)

    monkeypatch.setattr(guarantee, "bound_margin", lambda *_, **__: gt.Margin(2, 0, 7))
    monkeypatch.setattr(guarantee, "certify", never_settles)
    run = full_run(lambda: cli("decode", *CT, "-k", 2, "-e", 1, "--json", *more))
    assert (run.code, run.json["guaranteed"], run.json["positive"]) == (code, None, [72, 216])
    assert max(limits) == pytest.approx(seconds, rel=0.01)


def test_a_doubtful_pool_clears_nobody_in_the_words_the_json_or_the_file(cli, tmp_path):
    sheets = {
        "design.csv": "pool,Ann,Bob,Cat\nP1,1,0,0\nP2,0,1,0\nP3,0,0,1",
        "monday.csv": "Pool,Target,Ct\nP1,N,37.2\nP1,IC,25\nNTC,N,0\nPC,N,20",
        "tuesday.csv": "Pool,Target,Ct\nP2,N,0\nP2,IC,0\nP3,N,0\nP3,IC,25\nNTC,N,0\nPC,N,20",
    }
    for name, text in sheets.items():
        (tmp_path / name).write_text(text)
    flags = "-k 1 -e 0 --positive-below 36 --negative-above 40 --internal-control IC --positive-control PC"
    command = "decode", *(tmp_path / name for name in sheets), *flags.split(), "--negative-control", "NTC"
    assert "'P1', since the Ct is late ('37.2')" in cli(*command, "-o", tmp_path / "calls.csv").out
    lines = (tmp_path / "calls.csv").read_text().splitlines()[1:]
    assert [",negative," in line for line in lines] == [False, False, True]
    answer = cli(*command, "--json").json
    assert (answer["negative_labels"], answer["failed_pools_labels"]) == (["Cat"], ["P1", "P2"])
    assert answer["doubtful"] == {
        "P1": "the Ct is late ('37.2')",
        "P2": "the internal control failed",
    }
