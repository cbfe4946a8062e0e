"""Worklists that were edited or written elsewhere, and results that go by their wells."""

import numpy as np
import pytest

import gtverify as gt

TABLE = """sample,source_plate,source_well,pool,destination_plate,destination_well,volume_ul
a,R,A1,P1,D,A1,5
a,R,A1,P2,D,B1,5
b,R,B1,P1,D,A1,5
b,R,B1,P3,D,C1,5
c,R,C1,P2,D,B1,5
c,R,C1,P3,D,C1,5
"""
BITS = [[1, 1, 0], [1, 0, 1], [0, 1, 1]]
STEPS = [(1, 1), (1, 2), (2, 1), (2, 3), (3, 2), (3, 3)]
GWL = "".join(f"A;R;;;{item};;5;;;;\nD;D;;;{pool};;5;;;;\nW;\n" for item, pool in STEPS)
ECHO = "Source Plate Name,Source Well,Destination Plate Name,Destination Well,Transfer Volume\n" + "".join(
    f"R,A0{item},D,A0{pool},25\n" for item, pool in STEPS
)


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        TABLE.replace(",5", ";5,0").replace("a,", "a;").replace(",", ";").replace(";5;0", ";5,0"),
        f"Run 12\n\n{TABLE}Checked by AB",
        TABLE + "a,R,A1,P3,D,C1,0",
        GWL,
        GWL.replace("W;\nA;R;;;1;;5;;;;\n", ""),
        ECHO,
    ],
)
def test_the_wells_give_the_design(reading, text):
    assert np.asarray(reading(text).matrix, int).tolist() == BITS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE + "a,R,A1,P2,D,B1,5", "line 8: this transfer repeats that at line 3"),
        (TABLE + "d,R,,P2,D,B1,5", "line 8, column 3: expected a well"),
        (TABLE + "d,R,D1,P2,D,B1,", "line 8, column 7: expected a volume"),
        (TABLE + "water blank", "line 8"),
        (ECHO + "R,A04,d,A01,25", "line 8, column 3: 'd' and 'D' may be the same plate"),
        (TABLE + "P1,D,A1,P2,D,B1,5", "pools of pools"),
        (TABLE.replace("a,R,A1,P2", "a,R,D1,P2"), "puts 'a' in 'R-D1', but another puts 'a' in 'R-A1'"),
        (GWL.replace("W;\nA;R;;;2", "A;R;;;2", 1), "line 6: the tip was not washed"),
        (GWL + "D;D;;;1;;5;;;;", "line 19: .* an empty tip"),
        (GWL + "R;R;;;1;8;D;;;1;96;5;;1;1;0", "line 19: .* no record that gtverify can follow"),
    ],
)
def test_a_worklist_that_cannot_be_followed_is_refused_at_its_line(reading, text, message):
    with pytest.raises(gt.InputError, match=message):
        reading(text)


def test_a_sample_whose_transfers_were_deleted_does_not_vanish_unnoticed(reading, tmp_path):
    without = "".join(line for line in TABLE.splitlines(True) if line[0] != "b")
    assert "warning: no transfer has 'R-B1' as its source" in reading(without).notes
    gt.save_worklist(gt.worklist(reading(TABLE).matrix, 5), tmp_path / "run.gwl")
    lines = (tmp_path / "run.gwl").read_text().splitlines(True)
    assert reading("".join(lines[:-6])).matrix.weights.tolist() == [2, 2, 0]


def results(tmp_path, plan, text, **options):
    (tmp_path / "results.csv").write_text(text)
    outcome = gt.load_outcome(tmp_path / "results.csv", plan, positive_below=36, **options)
    return np.flatnonzero(outcome.positive).tolist()


@pytest.mark.parametrize("plate", ["Pools{}", "{}", "Plate {}"])
def test_results_find_their_pools_by_well_across_plates(tmp_path, plate):
    plan = gt.worklist(np.eye(100), 5)
    wells = [f"{row}{column:02}" for row in "ABCDEFGH" for column in range(1, 13)]
    lit = {(1, "B01"), (2, "C01")}
    lines = [
        f"{plate.format(at)},{well},{30 if (at, well) in lit else 'N/A'}" for at in (1, 2) for well in wells
    ]
    assert results(tmp_path, plan, "\n".join(["Plate,Well,Cq", *lines])) == [1, 98]
    with pytest.raises(gt.InputError, match="has no pool"):
        results(tmp_path, plan, "\n".join(["Plate,Well,Cq", *lines]).removesuffix("N/A") + "30")


def test_the_well_p1_is_not_the_pool_p01(tmp_path):
    design = gt.Matrix(np.eye(20), pool_labels=[f"P{at:02}" for at in range(1, 21)])
    wells = [f"{row}{column}" for row in "ABCDEFGHIJKLMNOP" for column in range(1, 25)]
    text = "\n".join(["Well,Ct", *(f"{well},{30 if well == 'P1' else 'N/A'}" for well in wells)])
    assert results(tmp_path, gt.worklist(design, 5, plate=384), text) == [15]


def test_a_control_is_judged_by_its_name_though_the_pools_go_by_well(reading, tmp_path):
    (tmp_path / "run.csv").write_text("Well,Sample,Ct\nA1,,30\nB1,,0\nC1,,0\nH12,NTC,31")
    for control in "NTC", "H12":
        read = gt.load_outcome(
            tmp_path / "run.csv", reading(TABLE).matrix, positive_below=36, ignore=[control]
        )
        assert "warning: the control 'NTC' is positive, so pools may be contaminated" in read.notes


def test_results_by_well_for_a_plain_design_point_to_the_worklist(tmp_path):
    with pytest.raises(gt.InputError, match="give the worklist"):
        results(tmp_path, gt.Matrix(BITS, pool_labels=["P1", "P2", "P3"]), "Well,Ct\nA1,30\nB1,0\nC1,0\nD1,0")


def test_names_and_wells_must_agree_until_the_user_chooses(reading, tmp_path):
    plan, text = reading(TABLE).matrix, "Well,Sample,Ct\nA1,P1,30\nB1,P2,0\nC1,P3,0"
    assert results(tmp_path, plan, text) == [0]
    swapped = text.replace("P1", "P").replace("P2", "P1").replace("P,", "P2,")
    with pytest.raises(gt.InputError, match="give different results"):
        results(tmp_path, plan, swapped)
    assert [results(tmp_path, plan, swapped, label_column=name) for name in ("Well", "Sample")] == [[0], [1]]
    assert results(tmp_path, plan, "Well,Ct\nA1,30\nC1,0", failed=["B1"]) == [0]
