import itertools
import pickle

import numpy as np
import pytest

import gtverify as gt

ALONE = gt.Matrix(np.eye(2), pool_labels=["P1", "P2"], item_labels=["Ann", "Bob"])
CT = {"positive_below": 36}
LATE = CT | {"negative_above": 40}
CONTROLS = LATE | {"positive_control": "PHA", "negative_control": ["DMSO*"]}
INTERNAL = LATE | {"internal_control": "ms2"}


@pytest.fixture
def load(tmp_path):
    def call(*sheets, **options):
        paths = [tmp_path / f"run{number}.csv" for number in range(len(sheets))]
        for path, sheet in zip(paths, sheets, strict=True):
            path.write_text(sheet.replace("|", "\n"))
        return gt.load_outcome(paths, ALONE, **options)

    return call


def calls(outcome):
    """A +, - or ? for each pool. Every way to decode must keep the item of a doubtful pool."""
    assert outcome.failed == tuple(outcome.doubtful)
    for pool, reason in outcome.doubtful.items():
        assert not outcome.positive[pool]
        assert any(
            note.startswith("warning") and f"'P{pool + 1}'" in note and reason in note
            for note in outcome.notes
        )
        assert pool in gt.diagnose(ALONE, outcome, k=2, e=0).undecided
        assert pool in gt.decode(ALONE, pickle.loads(pickle.dumps(outcome)))
    return "".join("?" if pool in outcome.failed else "-+"[int(outcome.positive[pool])] for pool in (0, 1))


@pytest.mark.parametrize(
    ("ct", "call"),
    [("35.9", "+"), ("40.1", "-"), (">40", "-"), ("0", "-"), ("Undetermined", "-")]
    + [(ct, "?") for ct in ("36", "37.2", "40", ">38", ">=40")],
)
def test_a_ct_between_the_thresholds_is_doubtful(load, ct, call):
    outcome = load(f"Pool,Ct|P1,{ct}|P2,0", **LATE)
    assert calls(outcome) == f"{call}-"
    assert sum(note.startswith("warning") for note in outcome.notes) == (call == "?")


def test_replicates_make_a_call_only_if_all_agree(load):
    kinds = {"30": "+", "38": "?", "0": "-"}
    for cts in itertools.product(kinds, repeat=3):
        lines = "|".join(
            f"P1,{name},{'Amp' if ct == '30' else 'No Amp'},{ct}" for name, ct in zip("abc", cts, strict=True)
        )
        outcome = load(f"Pool,Rep,Amp Status,Ct|{lines}|P2,a,No Amp,0|P2,b,No Amp,0|P2,c,No Amp,0", **LATE)
        assert calls(outcome) == (f"{kinds[cts[0]]}-" if len(set(cts)) == 1 else "?-")


@pytest.mark.parametrize(
    ("controls", "expected"),
    [
        ("PHA,20|DMSO,0", "+-"),
        ("PHA,20|DMSO 1,0|DMSO 2,30", "?-"),
        ("PHA,20|DMSO,38", "?-"),
        ("PHA,20", "?-"),
        ("PHA,0|DMSO,0", "+?"),
        ("PHA,|DMSO,0", "+?"),
        ("PHA,20|PHA,38|DMSO,0", "+?"),
        ("DMSO,0", "+?"),
        ("PHA,0|DMSO,30", "??"),
    ],
)
def test_a_control_that_fails_or_is_missing_undoes_the_calls_that_rest_on_it(load, controls, expected):
    assert calls(load(f"Pool,Ct|P1,30|P2,0|{controls}", **CONTROLS)) == expected


def test_a_failed_control_gets_a_warning_though_no_call_rests_on_it(load):
    outcome = load("Pool,Ct|P1,0|P2,0|PHA,20|DMSO,30", **CONTROLS)
    assert calls(outcome) == "--"
    assert "warning: the control 'DMSO*' is not negative, so pools may be contaminated" in outcome.notes


@pytest.mark.parametrize("where", [{}, {"Target": "N"}])
@pytest.mark.parametrize(
    ("lines", "call"),
    [
        ("P1,N,0|P1,MS2,25", "-"),
        ("P1,N,20|P1,MS2,0", "+"),
        *[(f"P1,N,0|P1,MS2,{ct}", "?") for ct in ("Undetermined", "", "38", "25|P1,MS2,0")],
        ("P1,N,0", "?"),
    ],
)
def test_a_negative_needs_its_internal_control(load, lines, call, where):
    sheet = f"Pool,Target,Ct|{lines}|P2,N,0|P2,MS2,25|NTC,N,0|NTC,MS2,25"
    assert calls(load(sheet, where=where, negative_control="NTC", **INTERNAL)) == f"{call}-"


def test_the_internal_control_of_another_plate_proves_nothing(load):
    sheet = "Pool,Plate,Target,Ct|P1,a,N,0|P2,a,N,0|P2,a,MS2,25|P1,b,N,0|P1,b,MS2,25"
    assert calls(load(sheet, where={"Plate": "a"}, **INTERNAL)) == "?-"


def test_the_controls_of_a_file_speak_only_for_its_pools(load):
    assert calls(load("Pool,Ct|P1,0|PHA,0|DMSO,0", "Pool,Ct|P2,0|PHA,20|DMSO,0", **CONTROLS)) == "?-"


@pytest.mark.parametrize(
    ("first", "repeat", "call"),
    [
        ("30", "30", "+"),
        ("30", "0", "?"),
        ("38", "30", "+"),
        ("38", "0", "?"),
        ("30|P1,0", "0", "?"),
        ("30|DMSO,30", "0", "?"),
        ("30|DMSO,30", "30", "+"),
        ("Invalid", "0", "-"),
        ("Invalid", "failed", "?"),
        ("0|PHA,0", "0", "-"),
        ("0|PHA,0", "38", "?"),
        ("0|PHA,0", "0|PHA,0", "?"),
    ],
)
def test_a_repeat_in_another_file_replaces_an_invalid_test_but_undoes_no_signal(load, first, repeat, call):
    sheets = [f"Pool,Ct|PHA,20|DMSO,0|P1,{lines}" for lines in (first, repeat, "30")]
    sheets[2] = sheets[2].replace("P1", "P2")
    assert calls(load(*sheets, **CONTROLS)) == calls(load(*sheets[::-1], **CONTROLS)) == f"{call}+"


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (["Pool,Result|P1,0", "Pool,Result|P1,0"], r"run0\.csv, .*run1\.csv: there is no result .*'P2'"),
        (["Pool,Result|P1,0", "Positive pools|P1"], r"run1\.csv: "),
        (["Pool,Result|P1,0", "Again,P1,pos|Pool,Result|P2,0"], "outside the table.*'P1'"),
        ([], "expected the path of a file"),
    ],
)
def test_several_files_must_name_every_pool(load, sheets, message):
    with pytest.raises(gt.InputError, match=message):
        load(*sheets)


def test_an_outcome_that_is_built_by_hand_keeps_its_doubts():
    assert gt.decode(ALONE, gt.Outcome(np.array([False, False]), (), (), {1: "a bubble"})) == [1]


@pytest.mark.parametrize(
    ("sheet", "options", "expected"),
    [
        ("Pool,N Ct,MS2|P1,0,25|P2,0,", INTERNAL, "-?"),
        ("Pool,FAM,MS2|P1,20,0|P2,0,25|P2,0,38", INTERNAL, "+?"),
        # A remark that names the internal control does not make its line one.
        ("Pool,Target,Ct,Note|P1,N,30,MS2|P1,N,0,|P1,MS2,25,|P2,N,0,|P2,MS2,25,", INTERNAL, "?-"),
        ("Pool,Target,Ct|P1,N,30|P1,,0|P2,N,0", CT | {"where": {"Target": "N"}}, "+-"),
        ("Pool,Ct|P1,30|P1,0|P2,0|Pool,Ct|P1,0|P2,0", CT | {"where": {"Block": "1"}}, "?-"),
        ("Pool,Result|P1,neg|P2,pos|Standard,pos", {"positive_control": "POS"}, "?+"),
        ("Pool,P1,P2,PHA,DMSO|Ct,30,0,0,0", CONTROLS, "+?"),
    ],
)
def test_doubts_are_found_in_any_layout(load, sheet, options, expected):
    assert calls(load(sheet, **options)) == expected


@pytest.mark.parametrize(
    ("sheet", "options", "message"),
    [
        ("Pool,Target,Ct|P1,N,20|P1,MS3,25|P2,N,30|P2,MS3,25", INTERNAL, "'ms2' is on no line"),
        ("Pool,Dye,Target,Ct|P1,a,N,0|P1,b,MS2,25|P2,a,N,0", INTERNAL | {"where": {"Dye": "a"}}, "keeps"),
        ("30|0", INTERNAL, "'ms2' is on no line"),
        ("Pool,Primer,Ct|P1,N,0|P1,RP,0|P2,N,0|P2,RP,25", CT, "Choose one 'Primer'"),
        ("Pool,Target,Ct|P1,,0|P2,N,0", CT | {"where": {"Target": "N"}}, "no result for 1"),
        ("Pool,Name,Ct|P1,DMSO,0|P2,,0|,DMSO,0|,PHA,20", CONTROLS, "both the control 'DMSO' and pool 'P1'"),
        # Between spaces, the next number would pass for the Ct of a blank control.
        ("Pool  Ct  Threshold|P1    0   0.2|PHA       0.2|P2    0   0.2", CONTROLS, "line 3.*short"),
        (
            "Pool  Target  Ct  Threshold|P1    N       0   0.2|P1    MS2         0.2|P2    N       20  0.2",
            INTERNAL,
            "line 3.*short",
        ),
    ],
)
def test_a_sheet_that_could_hide_a_doubt_is_refused(load, sheet, options, message):
    with pytest.raises(gt.InputError, match=message):
        load(sheet, **options)


def test_a_control_may_take_the_well_of_a_pool_that_is_dropped(load):
    outcome = load("Pool,Name,Ct|P1,PHA,20|P2,,0", **CT, positive_control="PHA", failed="P1")
    assert (outcome.failed, outcome.doubtful) == ((0,), {})


def test_each_control_that_fails_or_is_mistyped_gets_a_warning(load):
    notes = "".join(load("Pool,Ct|P1,30|P2,30|A,0|B,0", **CT, positive_control="A,B,C").notes)
    assert all(words in notes for words in ("'A' is not", "'B' is not", "no line has the control 'C'"))


@pytest.mark.parametrize(("omitted", "kept", "warns"), [(25, 0, True), (0, 0, False), (25, 26, False)])
def test_an_omitted_replicate_with_the_only_signal_gets_a_warning(load, omitted, kept, warns):
    outcome = load(f"Pool,Omit,Ct|P1,true,{omitted}|P1,false,{kept}|P2,false,0", **CT)
    assert any("an omitted well has a signal in 'P1'" in note for note in outcome.notes) == warns


def test_no_answer_is_most_likely_while_an_item_has_no_result(load):
    found = gt.diagnose(ALONE, load("Pool,Ct|P1,38|P2,38", **LATE), prevalence=0.01, p=0.95)
    assert str(found).startswith("UNCLEAR")
