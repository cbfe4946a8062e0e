"""The second round of a screen: `worklist --retest`, and `decode --retests`."""

import csv
from pathlib import Path

import pytest
from scipy.stats import binomtest

import gtverify as gt

ASSAY = "--prevalence", 0.02, "-p", 0.95, "--specificity", 0.99, "-e", 0, "--positive-below", 36
NAMES = [f"S{number:02}" for number in range(1, 13)]
WELLS = [f"{row}{column}" for row in "CD" for column in range(3, 9)]
CLEAR = "Sample,Ct\nS04,Undetermined\nS05,25.5\nS06,Undetermined\n"


@pytest.fixture(autouse=True)
def _first_round(tmp_path, monkeypatch, cli):
    """Four pools of three, of which the second is positive."""
    monkeypatch.chdir(tmp_path)
    design = gt.Matrix.from_items([[item // 3] for item in range(12)], item_labels=NAMES)
    gt.save(design, "design.csv")
    sheet = gt.Samples(tuple(NAMES), ("Rack7",) * 12, tuple(WELLS))
    gt.save_worklist(gt.worklist(design, 5, samples=sheet), "run.csv")
    Path("pools.csv").write_text("Well,Ct\nA1,Undetermined\nB1,30.5\nC1,Undetermined\nD1,Undetermined\n")
    assert cli("decode", "run.csv", "pools.csv", *ASSAY, "-o", "calls.csv").code == 0


def finish(cli, results, *more):
    Path("retests.csv").write_text(results)
    return cli("decode", "run.csv", "pools.csv", *ASSAY, "--retests", "retests.csv", *more)


def plan_retests(cli, *more, design="run.csv", calls="calls.csv", out="second.csv"):
    return cli("worklist", design, "--retest", calls, "--volume", 5, "-o", out, *more)


@pytest.mark.parametrize(
    ("design", "calls", "out", "format"),
    [
        ("run.csv", "calls.csv", "second.xlsx", "table"),
        ("design.csv", "calls.xlsx", "second.csv", "echo"),
        ("run.csv", "calls.tsv", "second.gwl", "tecan"),
    ],
)
def test_retests_are_drawn_from_their_racks_and_read_back_by_well(cli, design, calls, out, format):
    cli("decode", "run.csv", "pools.csv", *ASSAY, "-o", calls)
    assert (
        plan_retests(cli, "--format", format, "--reserve", "a01", design=design, calls=calls, out=out).code
        == 0
    )
    assert [(*each[:3], each.destination_well) for each in gt.load(out).transfers] == [
        ("S04", "Rack7", "C6", "B1"),
        ("S05", "Rack7", "C7", "C1"),
        ("S06", "Rack7", "C8", "D1"),
    ]
    results = "Well,Ct\nB1,Undetermined\nC1,25.5\nD1,Undetermined\n"
    answer = finish(cli, results, "--retest-worklist", out, "--json").json
    assert (answer["positive_labels"], answer["undecided"], answer["basis"]) == (["S05"], [], "likely")
    assert answer["prevalence_interval"] == pytest.approx(binomtest(1, 12).proportion_ci())


def test_each_retest_is_listed_once_with_its_rack_and_well(cli):
    [line] = [
        line for line in cli("decode", "run.csv", "pools.csv", *ASSAY).out.splitlines() if "S05" in line
    ]
    assert line.split()[3:5] == ["Rack7", "C7"]


def test_the_calls_may_be_sorted_and_marked_by_hand(cli):
    header, *rows = csv.reader(Path("calls.csv").read_text().splitlines())
    rows[0][header.index("retest")] = "Yes"
    Path("calls.csv").write_text("\n".join(map(";".join, [header, *reversed(rows)])))
    plan_retests(cli)
    assert {each.sample: each.source_well for each in gt.load("second.csv").transfers} == {
        NAMES[item]: WELLS[item] for item in (0, 3, 4, 5)
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("yes", "no", "nothing to pipette"),
        ("yes", "maybe", "the retest of 'S04' must be yes or no"),
        ("retest", "again", "expected the calls that `decode -o` saves"),
        ("S05", "S55", "no sample has the label 'S55'"),
        ("C7", "H7", "have 'S05' in different wells"),
    ],
)
def test_calls_that_cannot_be_followed_are_refused(cli, old, new, message):
    Path("calls.csv").write_text(Path("calls.csv").read_text().replace(old, new))
    run = plan_retests(cli)
    assert (run.code, message in run.err, Path("second.csv").exists()) == (2, True, False)


@pytest.mark.parametrize(
    "line", ["", "S06,\n", "S06,Inconclusive\n", "S06,#REF!\n", "S06,38.5\n", "S06,Undetermined\nS06,31.5\n"]
)
def test_a_retest_that_is_missing_or_doubtful_settles_nothing(cli, line):
    answer = finish(cli, CLEAR.replace("S06,Undetermined\n", line), "--negative-above", 40, "--json").json
    assert (answer["positive_labels"], answer["retest_labels"]) == (["S05"], ["S06"])
    low, high = binomtest(1, 12).proportion_ci().low, binomtest(2, 12).proportion_ci().high
    assert answer["prevalence_interval"] == pytest.approx([low, high])


def test_retests_that_are_all_positive_raise_no_warning(cli):
    plan_retests(cli)
    run = finish(cli, CLEAR.replace("Undetermined", "26.5"), "--retest-worklist", "second.csv")
    assert (run.code, "warning" in run.out) == (0, False)


def test_an_invalid_retest_leaves_its_sample_undecided(cli):
    invalid, absent = (CLEAR.replace("S05,25.5\n", line) for line in ("S05,Invalid\n", ""))
    undecided = finish(cli, invalid, "--json").json["undecided_labels"]
    assert "S05" in undecided
    assert undecided == finish(cli, absent, "--json").json["undecided_labels"]


def test_a_positive_retest_of_a_cleared_sample_is_a_contradiction(cli):
    answer = finish(cli, CLEAR + "S12,28.5\n", "--json").json
    assert answer["contradicted_labels"] == answer["undecided_labels"] == ["S12"]


@pytest.mark.parametrize(
    ("results", "more", "message"),
    [
        (CLEAR + "S44,25.5\n", (), "S44"),
        ("Well,Ct\nA1,Undetermined\nB1,25.5\nC1,Undetermined\n", (), "give the worklist"),
        (
            ",Ct\n1,Undetermined\n2,25.5\n3,Undetermined\n",
            (),
            "cannot be sure that '1' means the sample 'S01'",
        ),
        ("Pool,Ct\nPool 4,Undetermined\nPool 5,25.5\n", (), "cannot be sure that 'Pool 4'"),
        ("Sample,Ct\nPool 4,Undetermined\nPool 5,25.5\n", (), "cannot be sure that 'Pool 4'"),
        ("Well,Ct\n1,Undetermined\n2,25.5\n", ("--label-column", "Well"), "cannot be sure that '1'"),
        (CLEAR, ("--retests", "./retests.csv"), "each file of retests once"),
        (CLEAR, ("--retests", "pools.csv"), "not also as the results of the pools"),
        (CLEAR, ("--retests", "retests.csv"), "each file of retests once"),
        (CLEAR, ("--retest-worklist", "run.csv"), "run.csv is no worklist of retests"),
        (CLEAR, ("--retest-worklist", "run.csv") * 2, "goes with one --retests"),
        (CLEAR, ("-o", "retests.csv"), "also uses that file"),
    ],
)
def test_retests_that_cannot_be_matched_to_samples_are_refused(cli, results, more, message):
    run = finish(cli, results, *more)
    assert (run.code, message in run.err) == (2, True), run.err


def screen_named(names):
    """In place of the fixture's screen, one whose samples have `names`, with its retests in second.csv."""
    plan = gt.worklist(gt.Matrix.from_items([[item // 3] for item in range(12)], item_labels=names), 5)
    gt.save_worklist(plan, "run.csv")
    gt.save_worklist(gt.worklist(plan, 5, retest=[3, 4, 5]), "second.csv")


@pytest.mark.parametrize("names", [NAMES, [str(number) for number in range(101, 113)]])
@pytest.mark.parametrize("items", [(4, 3, 5), (6, 7, 8)], ids=["swapped", "another plate"])
def test_names_that_disagree_with_the_worklist_are_refused(cli, names, items):
    screen_named(names)
    results = "Well,Sample,Ct\nA1,{},25.5\nB1,{},Undetermined\nC1,{},Undetermined\n"
    results = results.format(*(names[item] for item in items))
    run = finish(cli, results, "--retest-worklist", "second.csv")
    assert (run.code, f"the sample '{names[items[0]]}' in 'A1'" in run.err) == (2, True), run.err
    run = finish(cli, results, "--retest-worklist", "second.csv", "--label-column", "Well", "--json")
    assert run.json["positive_labels"] == [names[3]]
    assert "The worklist is believed" in run.err


@pytest.mark.parametrize("spelling", ["A{:03}", "{}"])
@pytest.mark.parametrize(("heading", "code"), [("Well", 2), ("Pool", 2), ("#", 2), ("Sample", 0), ("ID", 0)])
def test_names_that_could_be_wells_need_a_heading_that_speaks_of_samples(cli, spelling, heading, code):
    screen_named([spelling.format(number) for number in range(1, 13)])
    results = f"{heading},Ct\n{spelling.format(4)},25.5\n{spelling.format(5)},Undetermined\n"
    assert finish(cli, results).code == code


def test_samples_that_are_named_after_wells_are_retested_in_those_wells(cli):
    screen_named(WELLS)
    results = "Well,Ct\nC6,Undetermined\nC7,25.5\nC8,Undetermined\n"
    assert finish(cli, results, "--retest-worklist", "second.csv", "--json").json["positive_labels"] == ["C7"]


def test_a_retest_from_another_well_or_of_another_screen_is_noticed(cli):
    gt.save_worklist(gt.worklist(gt.load("design.csv"), 5, retest=[3, 4, 5]), "second.csv")
    assert "from other wells than before" in finish(cli, CLEAR, "--retest-worklist", "second.csv").out
    Path("second.csv").write_text(Path("second.csv").read_text().replace("S05", "S55"))
    assert "retests 'S55', which the design" in finish(cli, CLEAR, "--retest-worklist", "second.csv").err


def test_sorted_calls_without_wells_move_no_sample(cli):
    cli("decode", "design.csv", "--positive", 2, *ASSAY[:-2], "-o", "calls.csv")
    header, *rows = Path("calls.csv").read_text().splitlines()
    Path("calls.csv").write_text("\n".join([header, *reversed(rows)]))
    assert "warning: no file gives the samples' wells" in plan_retests(cli, design="design.csv").out
    assert dict(each[:3:2] for each in gt.load("second.csv").transfers)["S04"] == "D1"


def test_retests_for_tecan_keep_the_size_of_the_racks(cli):
    cli("worklist", "design.csv", "--volume", 5, "--source-plate", 24, "-o", "run.gwl")
    cli("decode", "run.gwl", "pools.csv", *ASSAY, "-o", "calls.csv")
    assert "as on a plate of 24" in plan_retests(cli, design="run.gwl", out="second.gwl").out
    draws = [line.split(";")[4] for line in Path("second.gwl").read_text().splitlines() if line[0] == "A"]
    assert draws == ["4", "5", "6"]


def test_only_a_lost_pool_draws_a_warning_and_not_a_reserved_well(cli):
    design = gt.Matrix(gt.load("design.csv"), pool_labels=["P01", "P02", "P03", "P04"])
    gt.save_worklist(gt.worklist(design, 5, reserve="B1"), "run.csv")
    cli("decode", "run.csv", "--positive", 2, *ASSAY[:-2], "-o", "calls.csv")
    plan_retests(cli, "--reserve", "B1")
    lines = Path("run.csv").read_text().splitlines(keepends=True)
    Path("lost.csv").write_text("".join(line for line in lines if "Pools1,C1" not in line))
    runs = [cli("certify", file, "-k", 1, "-e", 0) for file in ("run.csv", "second.csv", "lost.csv")]
    assert ["as its destination" in run.out + run.err for run in runs] == [False, False, True]


def test_a_list_of_positive_retests_clears_no_other_sample(cli):
    Path("retests.txt").write_text("S05\n")
    assert cli("decode", "run.csv", "--positive", 2, *ASSAY[:-2], "--retests", "retests.txt").code == 2


def test_reserved_wells_stay_free_on_every_plate():
    plan = gt.worklist(gt.Matrix.from_items([[item] for item in range(100)]), 5, reserve="A1, H12")
    assert [str(plan.destinations[pool]) for pool in (0, 93, 94)] == ["Pools1-B1", "Pools1-G12", "Pools2-B1"]


@pytest.mark.parametrize(
    "reserve", ["A13", "corner", "B1", [f"{row}{column}" for row in "ABCDEFGH" for column in range(1, 13)]]
)
def test_wells_that_cannot_be_reserved_are_refused(reserve):
    with pytest.raises(gt.InputError, match="reserve"):
        gt.worklist(gt.Matrix([[1, 0], [0, 1]], pool_labels=["A1", "B1"]), 5, reserve=reserve)


def test_in_python_a_worklist_keeps_its_racks_for_the_retests():
    assert gt.worklist(gt.load("run.csv"), 5, retest=[4]).sources == [("Rack7", "C7")]


def test_the_plot_needs_real_wells(cli):
    asked = "--positive", 2, *ASSAY[:-2], "--plot", "plate.svg"
    assert cli("decode", "design.csv", *asked).code == 2
    assert cli("decode", "run.csv", *asked).code == 0
    assert "Pools1" in Path("plate.svg").read_text()


@pytest.mark.parametrize("lines", ["S04,38.5\n", "S04,25.5\nS04,Undetermined\n", "S04,2#.5\n"])
def test_a_sample_whose_latest_retest_is_doubtful_is_not_negative_until_a_clear_one(cli, lines):
    Path("again.csv").write_text(f"Sample,Ct\n{lines}")
    Path("last.csv").write_text("Sample,Ct\nS04,Undetermined\n")
    later = [], ["--retests", "again.csv"], ["--retests", "again.csv", "--retests", "last.csv"]
    runs = [finish(cli, CLEAR, *files, "--negative-above", 40, "--json") for files in later]
    assert [run.json["retest_labels"] for run in runs] == [[], ["S04"], []]
    assert ["S04" in run.json["negative_labels"] for run in runs] == [True, False, True]


@pytest.mark.parametrize("other", ["38.5", "invalid", "25.5", "Undetermined"])
@pytest.mark.parametrize("wells", [("A1", "B1"), ("B1", "A1")])
def test_a_sample_that_is_retested_in_two_wells_is_negative_only_if_both_are(cli, wells, other):
    gt.save_worklist(gt.worklist(gt.Matrix.from_items([[0, 1]], item_labels=["S01"]), 5), "second.csv")
    results = f"Well,Ct\n{wells[0]},{other}\n{wells[1]},Undetermined\n"
    answer = finish(cli, results, "--retest-worklist", "second.csv", "--negative-above", 40, "--json").json
    assert "S01" in answer["negative_labels" if other == "Undetermined" else "retest_labels"]


@pytest.mark.parametrize("line", ["", "B1;25.5\n"])
def test_a_planned_retest_that_is_lost_or_garbled_gets_a_warning(cli, line):
    plan_retests(cli)
    results = f"Well,Ct\nA1,Undetermined\n{line}C1,Undetermined\nD1,Undetermined\n"
    run = finish(cli, results, "--retest-worklist", "second.csv", "--json")
    assert "S05" in run.json["retest_labels"]
    assert run.err == "warning: there is no result for 1 of the 3 pools: 'S05'\n"


@pytest.mark.parametrize("line", ["S05;25.5", "S05 25.5", "SO5,2x.5"])
def test_a_garbled_retest_by_name_gets_a_warning(cli, line):
    assert "warning" not in finish(cli, CLEAR).out
    assert (
        "warning: skipped what names no pool, at line 3" in finish(cli, CLEAR.replace("S05,25.5", line)).out
    )


def test_a_worklist_that_is_renamed_from_a_sheet_with_other_racks_gets_a_warning(cli):
    def plan_from(rack):
        lines = "".join(f"{rack},{well},T{at}\n" for at, well in enumerate(WELLS))
        Path("sheet.csv").write_text(f"Rack,Well,Barcode\n{lines}")
        return cli("worklist", "run.csv", "--samples", "sheet.csv", "--volume", 5, "-o", "named.csv").out

    assert "warning" not in plan_from("Rack7")
    assert "warning: the sheet has other plates or wells" in plan_from("Rack8")
