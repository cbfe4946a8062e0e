"""Worklists that were edited or written elsewhere, and results that go by their wells."""

import numpy as np
import openpyxl
import pytest

import gtverify as gt
from gtverify.lab.plates import RACKS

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


HEADER = "Source Plate Name,Source Well,Destination Plate Name,Destination Well,Transfer Volume"
REPORT_HEADER = f"{HEADER},Actual Volume,Transfer Status\n"


def rows(template, steps=STEPS):
    return "".join(
        template.format(item=item, pool=pool, at=at) + "\n" for at, (item, pool) in enumerate(steps)
    )


def with_column(heading, cells, text=ECHO):
    return "".join(
        f"{line},{cell}\n" for line, cell in zip(text.splitlines(), [heading, *cells], strict=True)
    )


def bits(read):
    return np.asarray(read.matrix, int).tolist()


DETAILS = "[DETAILS]\n" + REPORT_HEADER + rows("R,A{item},D,A{pool},25,25,")
OPENTRONS = "Source Labware,Source Slot,Source Well,Dest Labware,Dest Slot,Dest Well,Volume (in ul)\n"
NO_PLATES = "Sample,Source Well,Pool,Destination Well,Volume\n" + rows("s{item},A{item},p{pool},B{pool},5")
BUFFER = "".join(f"A;Trough;;;{pool};;20\nD;D;;;{pool};;20\nW;\n" for pool in (1, 2, 3, 9))


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        TABLE.replace(",5", ";5,0").replace("a,", "a;").replace(",", ";").replace(";5;0", ";5,0"),
        f"Run 12\n\n{TABLE}\nChecked by AB",
        TABLE + "a,R,A1,P3,D,C1,0",
        TABLE + "a,R,A1,P2,D,B1,5",
        GWL,
        GWL.replace(";;5;;;;\nD;D;;;1;;5;;;;\nW;\nA;R;;;1;;5;;;;\n", ";;10\nD;D;;;1;;5\n"),
        GWL + "A;D;;;1;;4\nD;D;;;1;;4\nW;\nB;\nC;mixed the first pool",
        GWL.replace("A;R;;", "A;R;X7;", 2),
        rows("A;;X7;;{item}.0;;5.0;;;\nD;D;;;{pool}.0;;5.0;;;\nW;;;;;;;;;"),
        "".join(f"A;R;;;{at};;10;;;{mask}\n" for at, mask in ((1, 1), (2, 2), (3, 4)))
        + "".join(f"D;D;;;{pool};;5;;;{2 ** (item - 1)}\n" for item, pool in STEPS),
        ECHO,
        "Source Well,Destination Well,Transfer Volume\n" + rows("A{item},A{pool},500.0\nA{item},A{pool},0.0"),
        f"Run ID,4\n\n{DETAILS}\nInstrument Name,left\nSoftware Version,2",
        f"[EXCEPTIONS]\n{REPORT_HEADER}R,A1,D,A3,25,0,E17\n{DETAILS}",
        f"{DETAILS}\n[EXCEPTIONS]\n{REPORT_HEADER}R,A1,D,A3,25,,\n",
        OPENTRONS + rows("rack,1,A{item},rack,2,A{pool},5"),
        "SourcePlateID,SourceWellID,SourcePlateVolume,DestinationPlateID,DestinationWellID,WaterVolume\n"
        + rows("R,A{item},8,D,A{pool},0"),
        with_column("Step", range(1, 7)),
        with_column("Unnamed: 0", range(6)),
        ","
        + HEADER
        + "\n"
        + rows("{at},R,A{item},D,A{pool},25", STEPS[:3])
        + rows("{at},R,A{item},D,A{pool},25", STEPS[3:]),
        with_column("Source Row", "001122"),
        with_column("Liquid Class", ["Serum dry contact", "Serum free"] * 3),
        with_column("Source Plate Barcode,Destination Plate Barcode", ["Unknown,Unknown"] * 6),
        f"[Exceptions]\n{HEADER}\nR,A1,D,A3,25\n[Details]\n{ECHO}",
        with_column("When", ["9:01", "9:01", "9:01", "9:02", "9:02", "9:03"]),
        with_column("Ward", "xxyyxx"),
        with_column("Mixture", [f"m{pool}" for _, pool in STEPS]),
        with_column("Notes", ["", "checked twice", "", "", "", ""]),
        with_column("Notes", ["late", "rerun", "late", "late", "late", "late"], NO_PLATES),
        with_column("Mix", ["yes", "no", "no", "no", "yes", "yes"], NO_PLATES),
        with_column("Operator", "aaabbb", NO_PLATES),
        with_column("Unnamed: 0", "012301", NO_PLATES),
    ],
)
def test_the_wells_give_the_design(reading, text):
    assert bits(reading(text, ".gwl" if text.startswith("A;R;;;1;;10;;;1") else ".csv")) == BITS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE + "d,R,,P2,D,B1,5", "line 8, column 3: expected a well"),
        (TABLE + "d,R,D1,P2,D,B1,", "line 8, column 7: expected a volume"),
        (TABLE + "d,,D1,P2,D,B1,5", "line 8, column 2: expected a plate"),
        (TABLE + "d,R,4,P2,D,B1,5", "line 8, column 3: expected a well like the others"),
        (TABLE + "water blank", "line 8.*--skip-rows 8"),
        (TABLE + "\nd,R,D1", "line 9"),
        (TABLE + "a,R,A1,,R,B1,5", "line 8: this adds to 'R-B1', a sample's well"),
        (TABLE + "P1,D,A1,P2,D,B1,11", "line 8: this takes 11 uL from a well that holds 10"),
        (TABLE.replace(",5", ',"1,500"'), "line 2, column 7: .* thousands"),
        (TABLE.replace("a,R,A1,P2", "a,R,D1,P2"), "puts 'a' in 'R-D1', but another puts 'a' in 'R-A1'"),
        (TABLE + "a,R,A1,P3,D,C1,5\n" + "z,R,A1,P3,D,C1,5\n" * 2, "puts 'z' in 'R-A1'"),
        (ECHO + "R.,A01,D,A03,25", "line 8: 'R.' and 'R' may be the same plate"),
        (OPENTRONS + "t,1,A1,p,2,A1,5\nt,1.0,A1,p,2,B1,5", "line 3: '1.0' and '1' may be the same plate"),
        (ECHO + "R,A04,d,A01,25", "line 8: 'd' and 'D' may be the same plate"),
        (with_column("Source Plate Barcode", ["X"] * 5 + [""]), "line 7: 'R' and 'R X' may be the same"),
        (with_column("Transfer Status", ["", "E17", "", "", "", ""]), "line 3.* may report a failure"),
        (with_column("Transfer Status", ["OK"] * 4 + [""] * 2), "line 6.* may report a failure"),
        (f"Not made\n{HEADER}\nR,A1,D,A3,25\n\n{ECHO}", "line 5.* starts no other table"),
        (TABLE + "d,R,,P2,D,B1,0", "line 8, column 3: expected a well"),
        (TABLE + "d,,,,,,0", "line 8, column 2: expected a plate"),
        (ECHO + "#R,A01,D,A03,25", "line 8: '#R' and 'R' may be the same plate"),
        (DETAILS + "R,A1,D,A3,25,25,clot", "line 9, column 7: 'clot' may report a failure"),
        (DETAILS + "R,A1,D,A3,25,,", "line 9, column 6: expected a volume"),
        (GWL.replace("W;\nA;R;;;2", "A;R;;;2", 1), "line 6: the tip was not washed"),
        (GWL.replace("W;\nA;R;;;2", "F;\nA;R;;;2", 1), "line 7: the tip was not washed"),
        (GWL + "D;D;;;1;;5;;;;", "line 19: this takes 5 uL from a tip that holds 0"),
        (GWL + "A;R;;;1;;0\nD;D;;;3;;5", "line 20: .* a tip that holds 0"),
        (GWL + "A;R;;;1;;5\nF;\nD;D;;;3;;5", "line 21: .* a tip that holds 0"),
        (GWL + "A;R;;;1;;5\nB;Wash(255,1,1)\nD;D;;;3;;5", "line 21: .* a tip that holds 0"),
        (GWL + "A;R;;;1;;5;;;1\nD;D;;;3;;5;;;2", "line 20: .* a tip that holds 0"),
        (GWL + "A;R;;;1;;7\nD;D;;;3;;5\nD;D;;;2;;5", "line 21: .* a tip that holds 2"),
        (GWL + "A;R;;;1;T1;5\nW;\nA;R;;;1;T2;5", "line 21, column 6: another line has 'T1'"),
        (GWL + "A;R;;Tubes;1;;5\nW;\nA;R;;Deep well;1;;5", "line 21, column 4: .* two labels"),
        (TABLE + "P1,Old,A1,Q,E,A1,2\nP2,Old,B1,Q,E,A1,2", "line 8: 'P1' is also a pool"),
        (TABLE.replace("P", "") + "1,Old,A1,9,E,A1,2", "line 8: '1' is also a pool"),
        (TABLE.replace("P", "").replace("\na", "\n1") + "1,Old,A1,9,E,A1,2", "line 8 puts '1' in 'Old-A1'"),
        (TABLE + "P2,Old,B1,P1,D,A1,2", "line 8: 'P2' is also a pool"),
        (with_column("Done", ["ok"] * 5 + [""], NO_PLATES), "line 7, column 6: a blank may report a failure"),
        (NO_PLATES + "p1,B1,q1,C1,2\ns4,A4,p1,B1,5", "line 8: 'p1' is also a pool"),
        (f"Not made\n,{HEADER}\n,R,A1,D,A3,25\n,{HEADER}\n0,R,A1,D,A1,25", "line 4.* starts no other table"),
        (ECHO + "D,1,E,A1,5", "line 2, column 4: expected a well like the others"),
        (
            with_column("Status", ["ok"] * 5 + ["clot"], NO_PLATES.replace(",Volume", "").replace(",5", "")),
            "line 7",
        ),
        (GWL + "R;R;;;1;8;D;;;1;96;5;;1;1;0", "line 19: .* --ignore-source R"),
        (GWL + 'B;Dispense(1,"Water",5)', "line 19: .* no record that gtverify can follow.* --skip-rows 19"),
    ],
)
def test_a_worklist_that_cannot_be_followed_is_refused_at_its_line(reading, text, message):
    with pytest.raises(gt.InputError, match=message):
        reading(text)


def test_a_transfer_that_failed_leaves_its_sample_untested(reading):
    failed = rows("R,A3,D,A{pool},25,0,well is empty", STEPS[4:])
    made = rows("R,A{item},D,A{pool},25,25,", STEPS[:4])
    status = with_column("Transfer Status", ["OK"] * 4 + ["Failed"] * 2)
    for text in REPORT_HEADER + made + failed, status:
        assert reading(text).matrix.weights.tolist() == [2, 2, 0]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (with_column("Source Plate Barcode", "XXXYYY"), {}),
        (OPENTRONS + rows("rack,1,A{item},pcr,9,A{pool},5", STEPS[:3])
         + rows("rack,2,A{item},pcr,9,A{pool},5", STEPS[3:]),
         {"item_column": "Source Well", "pool_column": "Dest Well"}),
        (with_column("Carrier", "XXXYYY"), {"item_column": "Carrier+Source Well"}),
        (GWL.replace("A;R;;", "A;R;X;", 3).replace("A;R;;", "A;R;Y;"), {}),
    ],
)  # fmt: skip
def test_two_plates_of_one_name_stay_apart(reading, text, options):
    assert reading(text, **options).matrix.weights.tolist() == [2, 1, 1, 2]


@pytest.mark.parametrize(
    ("heading", "cells", "line"),
    [
        ("Carrier", "XXXYYY", 5),
        ("Destination Carrier", "XXXYYY", 6),
        ("Got", [25, 25, 25, 25, 0, 0], 6),
        ("Outcome", ["OK"] * 4 + ["leer"] * 2, 6),
        ("Flag", [""] * 4 + ["E17"] * 2, 6),
        ("Notes", ["", "aborted by hand", "", "", "", ""], 3),
        ("Dispensed Volume", [0] * 6, 2),
        ("Dispensed Volume", [25.5] * 4 + ["n/a"] * 2, 6),
        ("Tip", ["fresh"] * 4 + ["clot"] * 2, 6),
        ("Channel Error", [0] * 4 + [17] * 2, 6),
        ("Source Status", ["full"] * 4 + ["low"] * 2, 6),
        ("Source Check", ["OK"] * 4 + ["low"] * 2, 6),
        ("Redo", [""] * 4 + ["yes"] * 2, 6),
        ("Done", ["yes"] * 4 + [""] * 2, 6),
        ("Source Plate Index", "111222", 5),
        ("Unnamed: 5", "111222", 5),
        ("Unnamed: 5", "123123", 3),
        ("Labware Index", "111222", 5),
        ("Class", "111222", 5),
        ("Notes", ["from rack 1"] * 3 + ["from rack 2"] * 3, 5),
        ("Volunteer", "aaabbb", 5),
        ("Tube", "abcdef", 3),
        ("Check", ["ok"] * 5 + [""], 7),
        ("Tip Result", ["OK"] * 5 + ["E41"], 7),
        ("Dispensed", ["FALSE"] * 6, 2),
        ("Remark", ["", "clot", "", "", "", ""], 3),
        ("Carrier", ["1.1"] * 3 + ["1.2"] * 3, 5),
        ("Carrier", ["1.5"] * 3 + ["left"] * 3, 5),
    ],
)
def test_a_column_that_can_matter_is_refused_until_it_is_waived(reading, heading, cells, line):
    text = with_column(heading, cells)
    with pytest.raises(gt.InputError, match=rf"line {line}, column 6: .* --ignore-column "):
        reading(text)
    assert reading(text, ignore_column="6").matrix == reading(ECHO).matrix


@pytest.mark.parametrize(
    ("heading", "cell", "microlitres"),
    [("Transfer Volume", '"2,500"', 2.5), ("Volume (nL)", "50", 0.05), ("Transfer Volume [µL]", "3", 3)],
)
def test_a_volume_has_the_unit_of_its_heading(reading, heading, cell, microlitres):
    text = ECHO.replace("Transfer Volume", heading).replace(",25", f",{cell}")
    assert {each.volume_ul for each in reading(text).matrix.transfers} == {microlitres}


def test_choosing_the_names_as_labels_passes_over_no_failure(reading):
    chosen = {"item_column": "Sample", "pool_column": "Pool"}
    named = f"{HEADER},Sample,Pool\n" + rows("R,A{item},D,A{pool},25,s{item},p{pool}")
    text = with_column("Transfer Status", [""] * 4 + ["dry well"] * 2, named)
    with pytest.raises(gt.InputError, match="line 6, column 8: 'dry well' may report a failure"):
        reading(text, **chosen)
    report = with_column("Actual Volume", [25] * 4 + [0] * 2, text)
    assert reading(report, **chosen).matrix.weights.tolist() == [2, 2, 0]


@pytest.mark.parametrize(
    ("steps", "weights"),
    [
        ([(9, 1), (9, 2), (2, 1), (2, 3), (1, 2), (1, 3), (1, 1), (9, 4)], [3, 2, 3]),
        ([(1, 2), (1, 6), (2, 5), (2, 6), (3, 2), (3, 6)], [2, 2, 2]),
    ],
)
def test_samples_and_pools_that_are_both_numbered_are_no_pool_of_pools(reading, steps, weights):
    text = f"{HEADER},Sample,Pool\n" + rows("R,A{item},D,A{pool},25,{item},{pool}", steps)
    assert reading(text).matrix.weights.tolist() == weights


def test_a_pool_of_pools_holds_their_samples(reading):
    assert bits(reading(TABLE + "P1,D,A1,P4,D,D1,2\nP2,D,B1,P4,D,D1,2")) == [*BITS, [1, 1, 1]]


def test_a_plate_of_dilutions_gives_no_sample_a_pool_of_its_own(reading):
    diluted = "".join(f"R,A{at},Dilutions,A{at},90\n" for at in (1, 2, 3, 4))
    text = f"{HEADER}\n{diluted}" + rows("Dilutions,A{item},D,A{pool},25")
    assert bits(reading(text)) == [[*row, 0] for row in BITS]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (BUFFER + GWL, "Trough"),
        (
            TABLE + "".join(f"PBS,R,H1,P{at},D,{well},9\n" for at, well in enumerate(["A1", "B1", "C1"], 1)),
            "PBS",
        ),
        (ECHO + "".join(f"R,P24,D,A{at},50\n" for at in (1, 2, 3)), "P24"),
    ],
)
def test_a_reagent_is_pointed_out_and_can_be_ignored(reading, tmp_path, text, name):
    assert any(f"--ignore-source {name}" in note for note in reading(text).notes)
    (tmp_path / "run.txt").write_text(text)
    assert np.asarray(gt.load(tmp_path / "run.txt", ignore_source=[name]), int).tolist() == BITS


def test_a_reagent_can_be_ignored_where_no_plates_are_named(reading):
    assert bits(reading(NO_PLATES + "PBS,H1,p1,B1,5", ignore_source="PBS")) == BITS


def test_buffer_in_the_wells_of_the_samples_does_not_replace_them(reading):
    text = "".join(f"A;T;;;1;;20\nD;R;;;{at};;20\nW;\n" for at in (1, 2, 3)) + GWL
    with pytest.raises(gt.InputError, match=r"may hold a sample of its own.* --ignore-source"):
        reading(text)
    assert bits(reading(text, ignore_source="T")) == BITS


def test_a_well_that_is_on_two_plates_is_not_ignored_on_both(reading):
    with pytest.raises(gt.InputError, match="could be any of 'R-A1', 'T-A1'"):
        reading(ECHO + "T,A1,D,A1,25", ignore_source="A1")
    assert bits(reading(ECHO + "T,A1,D,A1,25", ignore_source="T-A1")) == BITS


def test_a_buffer_that_is_named_like_a_well_does_not_hide_the_sample_there(reading):
    with pytest.raises(gt.InputError, match="could be any of 'R-B1', 'T-H1'"):
        reading(TABLE + "B1,T,H1,P1,D,A1,5", ignore_source="B1")


def test_every_well_that_a_reagent_may_come_from_must_be_ignored(reading):
    text = GWL + "R;T;;;1;2;D;;;1;3;5;;1;1;0"
    with pytest.raises(gt.InputError, match="line 19: this hands out a reagent"):
        reading(text, ignore_source="T-1")
    assert bits(reading(text, ignore_source="T")) == BITS


def test_buffer_and_sample_in_one_tip_must_be_dispensed_together(reading):
    drawn = GWL + "A;T;;;1;;20\nA;R;;;1;;5\n"
    assert reading(drawn + "D;D;;;3;;25", ignore_source="T").matrix.weights.tolist() == [3, 2, 2]
    with pytest.raises(gt.InputError, match="line 21: this gives only a part of two liquids"):
        reading(drawn + "D;D;;;1;;15\nD;D;;;3;;10", ignore_source="T")


def test_choosing_the_wells_as_labels_does_not_merge_two_named_samples(reading):
    with pytest.raises(gt.InputError, match="line 3, column 6: 'z' may tell two plates apart"):
        reading(with_column("Sample Name", "azbbcc"), item_column="Source Well")


def test_a_sheet_of_failures_is_not_passed_over(tmp_path):
    book = openpyxl.Workbook()
    for sheet, template in (
        (book.active, "R,A{item},D,A{pool},25,25"),
        (book.create_sheet(), "R,B1,D,A1,25,0"),
    ):
        for line in (REPORT_HEADER + rows(template)).splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "report.xlsx")
    with pytest.raises(gt.InputError, match="several sheets look like designs"):
        gt.load(tmp_path / "report.xlsx")


def test_a_plate_with_one_sample_to_a_well_is_pointed_out(reading):
    notes = reading(ECHO + "".join(f"R,A{at},Freezer,A{at},25\n" for at in (1, 2, 3))).notes
    assert any(note.startswith("warning: no well of 'Freezer' holds two samples") for note in notes)


def test_a_sample_whose_transfers_were_deleted_does_not_vanish_unnoticed(reading, tmp_path):
    without = "".join(line for line in TABLE.splitlines(True) if line[0] != "b")
    assert "warning: no transfer has 'R-B1' as its source" in reading(without).notes
    gt.save_worklist(gt.worklist(reading(TABLE).matrix, 5), tmp_path / "run.gwl")
    lines = (tmp_path / "run.gwl").read_text().splitlines(True)
    assert reading("".join(lines[:-6])).matrix.weights.tolist() == [2, 2, 0]


@pytest.mark.parametrize("size", [6, 12, 24, 48])
@pytest.mark.parametrize("across", [False, True])
def test_a_gap_in_a_small_rack_gets_a_warning_only_if_there_is_one(reading, size, across):
    height, width = RACKS[size]
    wells = [f"{row}{column + 1}" for row in "ABCDEF"[:height] for column in range(width)]
    wells = wells if across else sorted(wells, key=lambda well: well[1])

    def warnings(used):
        notes = reading(f"{HEADER}\n" + "".join(f"R,{well},D,A1,25\n" for well in used)).notes
        return [note for note in notes if "no transfer has" in note]

    assert not any(warnings(wells[:count]) for count in range(1, min(size, 16) + 1))
    assert warnings(wells[:2] + wells[3:]) == [f"warning: no transfer has 'R-{wells[2]}' as its source"]


def test_a_transfer_that_failed_is_named_and_one_of_no_volume_is_not(reading):
    notes = reading(DETAILS + "R,A1,D,A3,25,0,dry\nR,A2,D,A2,0,0,\n").notes
    assert "warning: left out each transfer that delivered nothing: line 9" in notes
    assert not any("delivered nothing" in note for note in reading(DETAILS).notes)


def test_a_failed_transfer_is_named_in_a_report_that_gives_only_the_actual_volumes(reading):
    notes = reading(HEADER.replace("Transfer", "Actual") + "\nR,A1,D,A1,25\nR,A1,D,A2,0\n").notes
    assert "warning: left out each transfer that delivered nothing: line 3" in notes


def test_diff_matches_a_report_without_names_by_its_wells(reading):
    plan = reading(TABLE).matrix
    lines = [f"R,{each.source_well},D,{each.destination_well},5000,5000,\n" for each in plan.transfers]
    report = reading(REPORT_HEADER + "".join(lines[::-1])).matrix
    assert gt.diff(plan, report).same
    assert gt.diff(report, plan).same
    failed = reading(REPORT_HEADER + "".join(lines).replace("5000,\n", "0,dry\n", 1)).matrix
    assert gt.diff(plan, failed).only_first.transfers == (("a", "P1"),)
    assert gt.diff(plan, failed).only_second.transfers == ()


@pytest.mark.parametrize("names", [("abc", "xyz"), (["A1", "B1", "C1"], ["B1", "A1", "C1"])])
def test_diff_does_not_match_samples_by_well_if_both_files_name_them(names):
    one, other = (gt.worklist(gt.Matrix(BITS, item_labels=each), 5) for each in names)
    assert one.sources == other.sources
    assert not gt.diff(one, other).same


@pytest.mark.parametrize("racks", [("R",) * 3, ("Rack7",) * 3, None])
def test_a_report_without_names_takes_those_of_a_sample_sheet_by_well(reading, racks):
    report = reading(HEADER + "\n" + rows("R,A{item},D,A{pool},25", STEPS[::-1])).matrix
    plan = gt.worklist(report, 5, samples=gt.Samples(tuple("abc"), racks, ("A1", "A2", "A3")))
    assert {(each.sample, each.pool) for each in plan.transfers} == {
        ("abc"[item - 1], f"A{pool}") for item, pool in STEPS
    }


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
        assert "warning: the control 'NTC' is not negative, so pools may be contaminated" in read.notes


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


def test_a_pool_of_pools_with_no_plates_is_not_taken_for_a_sample(reading):
    text = "Sample,Source Well,Pool,Destination Well,Volume\na,A1,P1,H1,5\na,A1,P2,H2,5\nb,A2,P1,H1,5\n"
    assert reading(text).matrix.shape == (2, 2)
    with pytest.raises(gt.InputError, match="line 5: 'P1' is also a pool"):
        reading(text + "P1,H1,P2,H2,2\n")
    for edited, options in [
        (text.replace("P1", "1").replace("P2", "2") + "1,H1,2,H2,2\n", {}),
        (text + "P1,h01,P2,H2,2\n", {}),
        ((text + "P1,H1,P2,H2,2\n").replace(",H", ",8"), {}),
        (text + "P1,H1,P2,H2,2\n", {"item_column": "Sample"}),
    ]:
        with pytest.raises(gt.InputError, match="is also a pool"):
            reading(edited, **options)


@pytest.mark.parametrize("plate", ["destination_plate", "destination_plate_barcode"])
def test_two_pools_in_one_well_are_refused_even_where_the_names_are_read(tmp_path, plate):
    """With no source plate, the table is read by its names."""
    path, by_names = tmp_path / "run.csv", TABLE.replace("source_plate,", "").replace(",R,", ",")
    by_names = by_names.replace("destination_plate", plate)
    path.write_text(by_names.replace("P3,D,C1", "P3,E,A1"))
    assert np.asarray(gt.load(path)).tolist() == BITS
    path.write_text(by_names.replace("P3,D,C1", "P3,D,A01"))
    with pytest.raises(gt.InputError, match="line 5: 'P3' has the well of another pool"):
        gt.load(path)
    assert np.asarray(gt.load(path, ignore_column="destination_well")).tolist() == BITS


def test_a_well_may_have_two_names_if_its_plate_is_blank_or_the_user_says_what_a_pool_is(tmp_path):
    path, header = tmp_path / "run.csv", "sample,source_well,pool,destination_plate,destination_well,volume\n"
    path.write_text(header + "S1,A1,P1,,A1,5\nS2,B1,P2,,A1,5\n")
    assert gt.load(path).pools == 2
    path.write_text(header + "S1,A1,P1,D,A1,5\nS2,B1,P2,D,A1,5\n")
    assert gt.load(path, pool_column="destination_plate+destination_well", item_column="sample").pools == 1
