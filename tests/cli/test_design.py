import re
import shlex

import pytest

import gtverify as gt
from gtverify.designs.search import portfolio
from gtverify.formats import write


@pytest.fixture(autouse=True)
def _in_a_scratch_folder_with_brief_searches(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(portfolio, "DEFAULT_WORK", portfolio.DEFAULT_WORK // 100)


def printed_commands(text):
    return [shlex.split(line)[1:] for line in text.splitlines() if line.startswith("  gtverify ")]


@pytest.mark.parametrize(
    ("request_", "out"),
    [
        ("-n 60 -k 2 -p 0.95", "my plate.csv"),
        ("-n 60 -k 2 -e 1 --layout pools", "list.xlsx"),
        ("-n 60 -k 2 --method doubling", "-plate.gtv"),
        ("-n 9 -k 2 --method kautz-singleton", "tall.npy"),
    ],
)
def test_the_commands_that_design_prints_work_as_they_stand(cli, tmp_path, request_, out):
    made = cli("design", *request_.split(), f"--output={out}", "--certificate", "proof.json")
    assert made.code == 0
    matrix = gt.load(out, rows="pools")
    write_results(tmp_path / "results.csv", matrix, gt.noiseless(matrix, [1, 7]).outcome)
    runs = {words[0]: cli(*words, "--json") for words in printed_commands(made.out)}
    assert set(runs) == {"certify", "check", "decode"} | ({"simulate"} if "-p" in request_.split() else set())
    assert {run.code for run in runs.values()} == {0}
    assert (runs["decode"].json["positives"], runs["decode"].json["guaranteed"]) == ([1, 7], True)


def write_results(path, matrix, outcome):
    rows = [f"{label},{int(lit)}" for label, lit in zip(matrix.pool_labels, outcome, strict=True)]
    path.write_text("\n".join(["pool,result", *rows]))


def test_the_printed_commands_of_a_screen_give_the_retests_that_its_figures_count(cli, tmp_path):
    request = "-n 90 --prevalence 0.03 -p 0.9 --specificity 0.98 --max-pool-size 16 -o a.csv --json"
    answer, matrix = cli("design", *request.split()).json, gt.load("a.csv")
    commands = {name: shlex.split(line)[1:] for name, line in answer["commands"].items()}
    assert (answer["assurance"], answer["verdict"]) == ("proved", None)
    retests = cli(*commands["rates"], "--json").json["retests"]["at_most"]
    assert answer["expected_tests"] == pytest.approx(matrix.pools + retests)
    for seed, positives in enumerate([[], [5], [1, 7, 40], [2, 3, 4, 50, 60, 70]]):
        outcome = gt.stochastic(matrix, positives, 0.9, seed=seed).outcome
        write_results(tmp_path / "results.csv", matrix, outcome)
        assert cli(*commands["decode"], "--json").json["retest"] == gt.decode(matrix, outcome, answer["e"])


@pytest.mark.parametrize(("items", "out"), [(30, "a.csv"), (3, "tall.npy")])
def test_the_printed_commands_of_a_screen_lead_to_a_worklist_and_to_calls(cli, tmp_path, items, out):
    made = cli("design", "-n", items, "--prevalence", 0.02, "-p", 0.6, "--max-pools-per-item", 6, "-o", out)
    matrix = gt.load(out, rows="pools")
    write_results(tmp_path / "results.csv", matrix, gt.noiseless(matrix, [1]).outcome)
    codes = {words[0]: cli(*words).code for words in printed_commands(made.out)}
    assert codes == {"worklist": 0, "rates": 0, "decode": 0}
    assert gt.load("worklist.csv").digest == matrix.digest
    assert cli("worklist", "worklist.csv", "--retest", "calls.csv", "--volume", 5, "-o", "b.csv").code == 0


def test_the_printed_commands_of_a_measured_design_use_the_likely_decoder(cli, tmp_path):
    request = "-n 60 -k 2 -p 0.95 --failure 0.2 --decoder likely -o a.csv --json"
    answer, matrix = cli("design", *request.split()).json, gt.load("a.csv")
    commands = {name: shlex.split(line)[1:] for name, line in answer["commands"].items()}
    assert (answer["assurance"], answer["verdict"], answer["e"]) == ("measured", None, None)
    assert answer["pools"] < answer["proved_pools"]
    outcome = gt.noiseless(matrix, [1, 7]).outcome
    write_results(tmp_path / "results.csv", matrix, outcome)
    decoded = cli(*commands["decode"], "--json").json["most_likely"]
    assert decoded == gt.most_likely(matrix, outcome, k=2, p=0.95)
    assert cli(*commands["simulate"], "--trials", 200, "--json").json["rate"] <= answer["measured"]["at_most"]


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ("-n 30", "either -k"),
        ("-n 30 --prevalence 0.1 -e 1", "-e does not go with --prevalence"),
        ("-n 30 --prevalence 0.1 --decoder likely", "--decoder does not go with --prevalence"),
        ("--pools 30 --prevalence 0.1", "--pools does not go with --prevalence"),
        ("-n 30 -k 2 --decoder likely --certificate c", "--certificate does not go with --decoder likely"),
        ("-n 30 -k 2 -p 0.9 --specificity 0.9", "It is for --decoder likely or --prevalence"),
        ("-n 30 -k 2 --max-pools 9", "It is for --prevalence"),
        ("-n 30 -k 2 -p 0.9 --weak-share 0.5", "It is for --prevalence"),
        ("-n 30 --prevalence 0.1 --max-pools 2 --max-pool-size 8", "need 4 pools or more"),
        ("-n 30 --prevalence 0.1 -p 0.95 --weak-share 0.8", "4% of the positives are too weak"),
        ("-n 30 -k 2 --missed 0.1", "It is for --prevalence"),
    ],
)
def test_a_flag_of_another_kind_of_design_is_refused(cli, request_, message):
    run = cli("design", *request_.split())
    assert (run.code, message in run.err) == (2, True)


def test_other_kinds_are_mentioned_only_where_they_would_save_much(cli):
    assert "--decoder likely" in cli("design", "-n", 400, "-k", 4, "-p", 0.9).out
    assert "--decoder likely" not in cli("design", "-n", 100, "-k", 1).out


def test_json_describes_the_file_that_was_written(cli):
    run = cli("design", "-n", 100, "-k", 2, "-p", 0.9, "--max-pool-size", 20, "-o", "a.gtv", "--json")
    answer, matrix = run.json, gt.load("a.gtv")
    assert (run.code, run.err, answer["verdict"], answer["output"]) == (0, "", "proved", "a.gtv")
    assert (answer["pools"], answer["items"], answer["k"]) == (matrix.pools, 100, 2)
    assert answer["pool_size"] == {"least": matrix.pool_sizes.min(), "most": matrix.pool_sizes.max()}
    assert answer["pool_size"]["most"] <= 20
    assert (
        answer["failure_probability"] == gt.designs.failure_bound(matrix.weights, 2, answer["e"], 0.9) <= 0.01
    )
    assert answer["lower_bound"] <= answer["pools"] <= answer["runners_up"][0]["pools"]
    assert (matrix.pool_labels[0], matrix.item_labels[0], matrix.item_labels[-1]) == ("P01", "S001", "S100")
    assert gt.certify(matrix, 2, answer["e"]).method == "recipe"


@pytest.mark.parametrize(
    ("request_", "phrase"),
    [
        (
            "-n 12 -k 2",
            "9 pools x 12 items, each item in 3 pools, each pool of 4 items PROVED (2, 0)-disjunct",
        ),
        ("-n 12 -k 2", "Optimal: counting proves that no (2, 0)-disjunct design of 12 items has fewer pools"),
        ("-n 12 -k 2", "The design was not saved. Add -o design.csv"),
        ("-n 5 -k 1 -e 1 --method z3", "Optimal: z3 proves that no (1, 1)-disjunct design of 5 items"),
        ("-n 12 -k 2 -p 1", "decoding at e = 0 is never wrong"),
        ("-n 100 -k 2", "has fewer than 19 pools. This one is 2 above that bound"),
        ("-n 100 -k 2 --verbose", "Runners-up: 21 pools"),
        ("-n 8 -k 3", "No pooled design that was tried needs fewer tests than testing every item alone"),
        ("-n 8 -k 3 --method kautz-singleton", "Testing every item alone takes only 8 tests"),
    ],
)
def test_the_text_says_what_matters(cli, request_, phrase):
    assert phrase in " ".join(cli("design", *request_.split()).out.split())


def test_a_random_design_out_of_time_is_unknown_and_gets_no_certificate(cli, tmp_path):
    request = [
        "-n",
        50,
        "-k",
        2,
        "-p",
        0.9,
        "--method",
        "bernoulli",
        "--time-limit",
        1e-9,
        "--certificate",
        "c",
    ]
    run = cli("design", *request)
    text = " ".join(run.out.split())
    assert (run.code, "PROVED" in text, list(tmp_path.iterdir())) == (3, False, [])
    assert "The chance that a design drawn in this way is not" in text
    assert "provided that the design is disjunct" in text
    answer = cli("design", *request, "--json").json
    assert (answer["verdict"], answer["certificate"]) == ("unknown", None)
    assert 0 < answer["risk"] < 0.01


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ("-p 90", "p must be a probability"),
        ("-e 1 -p 0.9", "not both"),
        ("--pools 12", "either -n"),
        ("-n 10000001 -o big.gtv", "past the limit of 10,000,000"),
        ("--layout pools", "needs -o"),
        ("-o a.pdf", "suffix"),
        ("-o nowhere/a.csv", "does not exist"),
        ("-o a.csv --certificate a.csv", "also uses that file"),
        ("--method sperner -o a.csv", "no design of the method sperner meets"),
    ],
)
def test_a_bad_request_exits_2_and_writes_nothing(cli, tmp_path, request_, message):
    run = cli("design", "-n", 30, "-k", 2, *request_.split())
    assert (run.code, run.out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in run.err


KINDS = ["-k 2", "-k 1 --decoder likely --failure 0.2", "--prevalence 0.05"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_early_check_of_the_file_does_not_take_a_request_for_an_empty_matrix(cli, kind):
    assert "n must be 1 or more" in cli("design", "-n", 0, *kind.split(), "-o", "a.csv").err
    assert cli("design", "-n", 9, "--max-pool-size", 32, *kind.split(), "-o", "a.csv").code == 0


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("request_", "advice"),
    [
        ("-n 20000 -o a.xlsx --layout grid", "Try --layout pools, or a .gtv file"),
        ("-n 100000 --max-pool-size 32 -o a.csv --layout grid", "Try --layout pools, or a .gtv file"),
        ("-n 100000 --max-pool-size 8 -o a.npy", "Try a .gtv file"),
        ("-n 30 -o a.pdf", "the suffix must be one of"),
        ("-n 30 -o nowhere/a.csv", "does not exist"),
    ],
)
def test_what_is_sure_not_to_be_saved_is_refused_before_the_search(cli, monkeypatch, kind, request_, advice):
    for search in "design", "for_likely", "screen":
        monkeypatch.setattr(gt.designs, search, None)
    run = cli("design", *kind.split(), *request_.split())
    assert (run.code, advice in " ".join(run.err.split())) == (2, True)


@pytest.mark.parametrize("kind", KINDS)
def test_a_design_that_turns_out_too_large_for_a_grid_is_never_lost(cli, monkeypatch, tmp_path, kind):
    request = ["design", "-n", 60, *kind.split(), "-o"]
    cli(*request, "a.gtv")
    design, earlier = gt.load("a.gtv"), (tmp_path / "a.gtv").stat()
    monkeypatch.setattr(write, "MAX_TEXT_CELLS", design.pools * design.items)
    # As if the search had needed more pools than the early check allowed for.
    monkeypatch.setattr("gtverify.cli.design.possible_layouts", lambda *_: None)

    named = cli(*request, "a.csv", "--layout", "grid")
    assert (named.code, "saved as a-1.gtv" in " ".join(named.err.split())) == (2, True)
    assert gt.load("a-1.gtv") == design
    assert not (tmp_path / "a.csv").exists()
    assert (tmp_path / "a.gtv").stat().st_ino == earlier.st_ino

    free = cli(*request, "a.csv")
    assert (free.code, "Wrote a.csv with --layout pools" in free.out) == (0, True)
    assert gt.load("a.csv") == design


def test_a_plate_is_filled_with_as_many_items_as_fit(cli):
    answer = cli("design", "--pools", 17, "-k", 2, "--json").json
    assert (answer["pools"], answer["items"], answer["assurance"]) == (17, 68, "proved")


def test_a_very_low_p_points_to_prevalence_and_still_gets_its_design(cli):
    run = cli("design", "-n", 3, "-k", 1, "-p", 0.01)
    assert (run.code, "--prevalence 0.01" in run.err, "PROVED" in run.out) == (0, True, True)


def test_a_large_random_design_out_of_time_is_not_written(cli, tmp_path):
    run = cli("design", "-n", 10**6, "-k", 2, "--method", "bernoulli", "--time-limit", 1e-9, "-o", "a.gtv")
    assert (run.code, run.out.split()[0], list(tmp_path.iterdir())) == (3, "UNKNOWN", [])


@pytest.mark.parametrize("out", ["plate.csv", "plate.xlsx", "plate.npy"])
def test_only_replacing_a_different_design_gets_a_warning(cli, out):
    warned = [
        "held a different design" in cli("design", "-n", n, "-k", 1, "-o", out).out for n in (30, 30, 29)
    ]
    assert warned == [False, False, True]


def test_the_printed_certify_command_notices_that_the_last_item_is_gone(cli, tmp_path):
    made = cli("design", "-n", 30, "-k", 1, "-o", "list.csv", "--layout", "pools")
    path = tmp_path / "list.csv"
    path.write_text(path.read_text().replace(",S30", ""))
    run = cli(*printed_commands(made.out)[0])
    assert run.code == 1
    assert "1 of the 30 items is in no pool" in run.out


@pytest.mark.parametrize(
    ("request_", "words"),
    [("-n 100 -k 2", "Method "), ("-n 100 -k 2", "Runners-up"), ("-n 30 --prevalence 0.02", "runner-up")],
)
def test_only_verbose_shows_constructions_and_runners_up(cli, request_, words):
    shown = [words in cli("design", *request_.split(), *extra).out for extra in ([], ["--verbose"])]
    assert shown == [False, True]


def test_a_screen_hands_its_weak_share_on_to_rates(cli):
    request = "-n 40 --prevalence 0.03 -p 0.9 --weak-share 0.5 --missed 0.06 --max-pools 15 -o a.csv --json"
    answer = cli("design", *request.split()).json
    rates = cli(*shlex.split(answer["commands"]["rates"])[1:], "--json").json
    assert (answer["pools"] <= 15, rates["weak_share"]) == (True, 0.5)
    assert answer["missed_share"] == pytest.approx(1 - rates["item_sensitivity"]["at_least"])
    assert answer["found_share"] == rates["found_share"]


def test_the_retests_without_e_are_measured_with_intervals_while_there_is_time(cli):
    request = "design", "-n", 40, "--prevalence", 0.03, "-p", 0.9, "--max-pools-per-item", 3
    row = r"without -e +[\d.]+ \([\d.]+ to [\d.]+\) +[\d.]+% \([\d.]+% to [\d.]+%\) +MEASURED"
    assert re.search(row, cli(*request).out)
    late = cli(*request, "--time-limit", 1e-9).out
    assert ("with -e" in late, "MEASURED" in late) == (True, False)
    assert "ended before that could be measured" in " ".join(late.split())
