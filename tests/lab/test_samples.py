import re
import shlex
from contextlib import suppress

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

import gtverify as gt

NAMES = ("Ann Lee", "007", "Ward 3: bed 2", "#4")
LIST = "\n".join(NAMES)
WELLS = ("A1", "B1", "A1", "H12")


def table(header, line):
    rows = (
        line.format(n=name, w=well, p=at // 2 + 1)
        for at, (name, well) in enumerate(zip(NAMES, WELLS, strict=True))
    )
    return "\n".join([header, *rows])


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    tmp_path = tmp_path_factory.mktemp("samples")

    def call(text, **options):
        (tmp_path / "samples.csv").write_text(text)
        return gt.load_samples(tmp_path / "samples.csv", **options)

    return call


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (LIST, {}),
        (f"```\nname\n{LIST}\n```", {}),
        (f"Sample ID\n{LIST}\n\n", {}),
        (f"# week 12\nname\n{LIST}", {}),
        (f"Probe\n{LIST}", {"column": "probe"}),
        (table("Week 12\n\n#;Patient;Notes", "{p};{n};ok") + "\nChecked by AB.", {}),
        (table("Sample ID\tSample name", "{w}{p}\t{n}"), {"column": "Sample name"}),
        (table("", "{p},{n}"), {"column": 2}),
    ],
)
def test_names_are_read_as_typed_however_the_sheet_is_laid_out(read, text, options):
    assert read(text, **options).names == NAMES


def test_plates_and_wells_come_from_columns_or_from_a_map(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "samples.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Keep cold")
        sheet = book.add_worksheet("Samples")
        for at, line in enumerate(table("Rack,Name,Position", "{p},{n},{w}").splitlines()):
            sheet.write_row(at + 1, 1, line.split(","))
    heads = ",".join(map(str, range(1, 13)))
    for samples in (
        read(table("SampleID,PlateID,Well", "{n},{p},{w}").replace("B1", "b01")),
        read(f",{heads}\nA,{NAMES[0]}\nB,{NAMES[1]}\n\n,{heads}\nA,{NAMES[2]}\nH{',' * 12}{NAMES[3]}"),
        gt.load_samples(tmp_path / "samples.xlsx"),
    ):
        assert (samples.names, samples.plates, samples.wells) == (NAMES, tuple("1122"), WELLS)


IN_DOUBT = [
    ("name\nS1\nS2\nS1", "line 4, column 1: the name 'S1' is a duplicate of that at line 2"),
    ("name\nS1\nS2\ns01", "line 4, .* duplicate"),
    ("name\nS1\n\nS3", "line 3: a name is blank"),
    ("name,well\nS1,A1\n,B1", "line 3, column 1: a name is blank"),
    ("name,well\nS1,A1\nS2,A01", "line 3, column 2: the well 'A01' is a duplicate"),
    ("name,day\nS1,2025-03-04\n,2025-03-04", "line 3, column 1: a name is blank"),
    ("name,well\nS1,A1\nS2,Q1", "line 3, column 2: expected a well"),
    ("name,plate\nS1,1\nS2,", "line 3, column 2: expected a plate"),
    ("name\nS1\n#N/A", "line 3, column 1: '#N/A' may be no name"),
    ("name\n1.23E+11\n7", "may be no name"),
    ("name\nLee, Ann\nRay, Bob", "line 2: this row has more cells"),
    ("Probe\nS1\nS2\nS3", "line 1: 'Probe' may be a heading"),
    ("S0,H1\nname,well\nS1,A1\nS2,B1", "line 1: .* may be a sample"),
    ("name\nAnn\nBob\nChecked by AB", "line 4: .* If it is a sample"),
    ("sample id,sample name\n1,a\n2,b", "column=, from 'sample id', 'sample name'"),
    ("name,well\nS1,A1\n*No Read*,B1", "the scanner wrote .* for B1"),
    ("name,well,status\nS1,A1,ok\nS2,B1,Decode failure", "the scanner wrote .* for B1"),
    ("name,well\n7001,A1\n00000000,B1", "line 3, column 1: .* may be no name"),
    ("name,well\n7001,A1\nERROR,B1", "line 3, column 1: .* may be no name"),
    ("name,Well No\nS1,3\nS2,7", "well_column=, from 'Well No', 'none'"),
    ("name,where\nS1,Rack1A03\nS2,Rack1B04", "well_column=, from 'where', 'none'"),
    ("name,where\nS1,R1C3\nS2,R2C5", "well_column=, from 'where', 'none'"),
    ("name,Rack Label,well\nS1,up,A1\nS2,low,A2\nS3,up,A3", "plate_column=, from 'Rack Label', 'none'"),
    ("name,x,well\nS1,in_2,A1\nS2,in_2,A2\nS3,in_1,A3", "plate_column=, from 'x', 'none'"),
    ("name\nS1\nS2\nS3\n\nNTC", "line 5: a name is blank"),
    ("name,age\nS1,30\nS2,40\n\nNTC", "line 5: 'NTC' may be a heading or a footer"),
    ("name,age\nS1,30\nS2,40\nPC 2025-03-04", "line 4: .* may be a heading or a footer"),
    ("name,well\n7001,A1\nError,B1", "line 3, column 1: 'Error' may be no name"),
    ("name\n7001\nEMPTY\n7003", "line 3, column 1: 'EMPTY' may be no name"),
    ("name,X,Y\nS1,1,1\nS2,2,1\nS3,1,2", "well_column=, from 'X', 'Y'"),
    ("name,Zeile,Spalte\nS1,1,1\nS2,2,1\nS3,1,2", r"well_column=, from 'Zeile\+Spalte'"),
    ("name,Gestell,well\nS1,oben,A1\nS2,oben,B1\nS3,unten,C1", "plate_column=, from 'Gestell'"),
    ("name,x,well\nS1,R1,A1\nS2,R2,B1\nS3,R1,C1\nS4,R2,D1", "plate_column=, from 'x'"),
    ("Ann\nBob\npatient\nCy\nDi", 'line 2: this may be a sample.* skip_rows="2"'),
    ("S1\nS2\nSample\nS3\nS4", 'line 1: this may be a sample.* skip_rows="1"'),
    ("Name,Type\nAnn,swab\nBob,patient,late\nCy,swab", "line 3: this row has more cells"),
    ("name", "no samples"),
    ("name\nAnn\0Lee\nBob Ray", "neither text nor"),
]


@pytest.mark.parametrize(("text", "message"), IN_DOUBT)
def test_a_sheet_in_doubt_is_refused_with_the_place(read, text, message):
    with pytest.raises(gt.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "Ann\nBox\nCy",
        "POS\nNEG\nS1\nS2",
        "PC 2025-03-04\nS1\nS2\nS3",
        "S1\nS2\nS3\nPC 2025-03-04",
        "Ann\nBob\nWard 3: bed 2",
        "Case: Ann\nCase: Bob\nCase: Cy",
    ],
)
def test_a_name_that_resembles_a_heading_or_a_footer_is_never_dropped(read, text):
    names = tuple(text.splitlines())
    assert read(text, column=1).names == names
    with suppress(gt.InputError):
        assert read(text).names == names


@pytest.mark.parametrize("footer", ["Total: 3", "n=3", "2025-03-04", "\nBy: AB"])
def test_figures_and_parted_remarks_under_a_list_are_no_samples(read, footer):
    assert read(f"name\nS1\nS2\nS3\n{footer}").names == ("S1", "S2", "S3")


@pytest.mark.parametrize("sheet", ["name\nS1\nS2", "Ann\nBob", "name,age\nS1,30\nS2,40"])
def test_a_last_line_of_key_and_value_is_a_footer_until_the_column_is_numbered(read, sheet):
    samples = read(f"{sheet}\nOperator: Ann")
    assert samples.names == read(sheet).names
    assert re.fullmatch(r"skipped line \d: 'Operator: Ann'", samples.notes[0])
    assert read(f"{sheet}\nControl: HeLa", column=1).names == (*samples.names, "Control: HeLa")


def test_a_comma_in_a_list_of_names_is_part_of_the_name(read):
    assert read("name\nLee,Ann\nBob\nCy").names == read("Lee,Ann\nBob\nCy").names == ("Lee,Ann", "Bob", "Cy")


@pytest.mark.parametrize("second", [["Name", "Cy"], ["S3", "S4"]])
def test_the_sheet_of_a_second_rack_is_not_passed_over(tmp_path, second):
    with xlsxwriter.Workbook(tmp_path / "samples.xlsx") as book:
        book.add_worksheet("Samples").write_column(0, 0, ["Name", "S1", "S2"])
        book.add_worksheet("Rack 2").write_column(0, 0, second)
    with pytest.raises(gt.InputError, match="which sheet holds the samples: 'Samples', 'Rack 2'"):
        gt.load_samples(tmp_path / "samples.xlsx")


def places(samples):
    blank = [None] * len(samples.names)
    return list(zip(samples.names, samples.plates or blank, samples.wells or blank, strict=True))


SCANS = [
    ("Day\tSpot\tTube\tRackID\n20250304\tC2\tT1\tR9\n20250304\tA7\tT2\tR9", {"column": "Tube"}, "R9"),
    ("Sample,Where,Carrier\nT1,C-02,Rack 9\nT2,7A,Rack 9", {}, "Rack 9"),
    ("C02;  T1\nA07;  T2", {"column": 2}, None),
    ("Sample,Grid Column,Grid Row\nT1,2,C\nT2,7,A", {}, None),
    ("Sample,Position,Spot\nT1,1,C2\nT2,2,A7", {}, None),
    ("Sample,Dest,Well\nT1,A1,C2\nT2,B1,A7", {}, None),
    ("Well,Sample\nA1,NO TUBE\nC2,T1\nD2,No TrakMate\nA7,T2\nB7,EMPTY", {}, None),
    ("Well,Sample,Status\nC2,T1,OK\nD2,,No tube\nA7,T2,OK", {}, None),
    ("Scanned by AB\nWell,Sample\nC2,T1\n\nA7,T2\nDate: 4 March\n\nAll done", {}, None),
    ("Rack ID,R9\nSample,Well\nT1,C2\nT2,A7", {}, None),
    ("R9,C,2,T1\nR9,A,7,T2", {"column": 4, "well_column": "2+3", "plate_column": 1}, "R9"),
]


@pytest.mark.parametrize(("text", "options", "plate"), SCANS)
def test_wells_and_plates_are_found_by_their_values(read, text, options, plate):
    assert places(read(text, **options)) == [("T1", plate, "C2"), ("T2", plate, "A7")]


@pytest.mark.parametrize(
    "text",
    [
        "Sample\nP1\nP2\nP3",
        "Sample,Plate\nT1,P1\nT2,P1\nT3,P2",
        "Sample,Ward\nT1,B3\nT2,C4\nT3,A1",
        "Sample,Pool\nT1,P1\nT2,P2\nT3,P1",
        "#,Sample,Sex\n1,T1,F\n2,T2,M\n3,T3,F",
        "Sample,Type\nT1,patient\nT2,patient\nT3,patient",
    ],
)
def test_what_only_resembles_wells_or_a_header_is_neither(read, text):
    samples = read(text)
    assert (len(samples.names), samples.wells) == (3, None)


@pytest.mark.parametrize(
    ("text", "message", "flags", "found"),
    [
        ("Well,Sample\nA1,T1\nB1,NO READ\nC1,T2\nD1,NO READ", "for B1.* --sample-skip-rows 3,5", "", "A1 C1"),
        ("Well,Sample\nA1,T1\nB1,\nC1,T2\nD1,", "blank.* --sample-skip-rows 3,5", "", "A1 C1"),
        ("Well,Sample,Tube\nA1,T1,77\nB1,T9,NO TUBE\nC1,T2,78", "'NO TUBE' for B1", "", "A1 C1"),
        ("Well,Sample\nA1,T1\nC1,T2\nChecked by AB", "line 4, column 1: expected a well", "", "A1 C1"),
        ("Sample\nT1\nNO TUBE\nT2", "moves any later samples up", "", "A1 B1"),
        ("Sample\nT1\n\nT2", "line 3: a name is blank", "", "A1 B1"),
        ("Sample\nT1\nT2\nChecked by AB", "line 4: .* footer", "", "A1 B1"),
        (
            "Sample\nT1\nT3\nWater control",
            "give --sample-column 1",
            "--sample-column 1 --sample-skip-rows 2",
            "A1 B1",
        ),
        ("Sample,From,To\nT1,C1,A1\nT2,D1,B1", "from 'From', 'To'", "--well-column From", "C1 D1"),
        ("Sample,Destination\nT1,C1\nT2,D1", "from 'Destination', 'none'", "--well-column none", "A1 B1"),
        ("Sample,Y,X\nT1,A,2\nT2,C,2", "from 'X', 'Y\\+X'", "--well-column Y+X", "A2 C2"),
        ("Sample,Position\nT1,5\nT2,9", "--well-column none", "--well-column none", "A1 B1"),
        ("C1 T1\nD1 T2", "which column holds the wells", "--well-column none", "A1 B1"),
        ("Sample,Well,Slot\nT1,C1,4\nT2,C1,5", "--plate-column, from 'Slot'", "--plate-column Slot", "C1 C1"),
        (
            "Sample,Well,Plate,Rack ID\nT1,C1,deep,81\nT2,D1,deep,82",
            "'Plate', 'Rack ID'",
            "--plate-column 4",
            "C1 D1",
        ),
    ],
)
def test_a_refusal_names_an_option_that_settles_it(cli, tmp_path, text, message, flags, found):
    (sheet := tmp_path / "samples.csv").write_text(text)
    gt.save([[1, 0], [0, 1]], design := tmp_path / "design.csv")
    command = "worklist", design, "--samples", sheet, "--volume", 5, "-o", tmp_path / "run.csv"
    refusal = " ".join(cli(*command).err.split())
    assert re.search(message, refusal)
    assert (
        cli(*command, *shlex.split(flags or re.search(r"--sample-skip-rows [\d,]*\d", refusal)[0])).code == 0
    )
    assert [place.well for place in gt.load(tmp_path / "run.csv").sources] == found.split()


def test_a_column_of_barcodes_that_repeat_may_be_the_plates(read):
    text = "Sample,Well,Carrier\nT1,A1,ZX5010\nT2,B1,ZX5010\nT3,C1,ZX7770\nT4,D1,ZX7770"
    with pytest.raises(gt.InputError, match="plate_column=, from 'Carrier', 'none'"):
        read(text)
    assert read(text, plate_column="none").plates is None


def test_design_passes_its_options_about_the_sheet_on_to_worklist(cli, tmp_path):
    (sheet := tmp_path / "samples.csv").write_text("a,b,c\nA1,R1,T1\nA1,R2,T2\nB1,R2,NO READ")
    options = "--sample-column c --well-column a --plate-column b --sample-skip-rows 4"
    run = cli("design", "--samples", sheet, *options.split(), "-k", 1, "-o", tmp_path / "design.csv")
    assert (run.code, options in run.out) == (0, True)
    assert "--well-column a goes with --samples" in cli("design", "-n", 9, "-k", 1, "--well-column", "a").err


WELL_NAMES = [f"{row}{column}" for row in "ABH" for column in (1, 2, 12)]
HEADINGS = {
    "name": ["Sample", "Sample ID", "Barcode"],
    "well": ["Well", "Position", "Spot", "LocationCell"],
    "plate": ["Plate", "RackID", "Carrier"],
    "other": ["Day", "Notes"],
}
VALUES = [
    "",
    "NO READ",
    "NO TUBE",
    "#N/A",
    "T77",
    "T2",
    "Ann",
    "A1",
    "G5",
    "g05",
    "Q1",
    "Rack7",
    "Rack1",
    "ok",
    "3",
]


@st.composite
def sheets(draw):
    """The role of each column, the header if there is one, and the rows."""
    roles = draw(st.permutations(["name", *draw(st.sets(st.sampled_from(["well", "plate", "other"])))]))
    spots = st.tuples(
        st.sampled_from(["Rack1", "Rack2"]) if "plate" in roles else st.just(""), st.sampled_from(WELL_NAMES)
    )
    people = draw(
        st.sampled_from(
            [[f"T{number}" for number in range(1, 7)], ["Bea", "Cy Fox", "Di", "Ed", "Flo", "Gus"]]
        )
    )
    rows = [
        [{"name": name, "well": well, "plate": plate, "other": "2025-03-04"}[role] for role in roles]
        for name, (plate, well) in zip(
            people, draw(st.lists(spots, min_size=4, max_size=6, unique=True)), strict=False
        )
    ]
    header = [draw(st.sampled_from(HEADINGS[role])) for role in roles]
    return roles, header if draw(st.booleans()) else None, rows


@st.composite
def edits(draw, roles, header, rows):
    """The sheet after one edit. A column that is added gives what the sheet lacked, or nothing."""
    rows, at = [list(row) for row in rows], draw(st.integers(0, len(rows) - 1))
    match draw(st.sampled_from(["cell", "cell", "drop", "repeat", "column"])):
        case "cell":
            rows[at][draw(st.integers(0, len(roles) - 1))] = draw(st.sampled_from(VALUES))
        case "drop":
            del rows[at]
        case "repeat":
            rows.insert(draw(st.integers(0, len(rows))), rows[at])
        case "column":
            role = draw(st.sampled_from(sorted({"well", "plate"} - set(roles) | {"other"})))
            plates = draw(
                st.sampled_from([["Rack1", "Rack2"], ["ZX5010", "ZX7770"]][: 1 + ("well" in roles)])
            )
            cells = {
                "well": WELL_NAMES[::-1],
                "plate": [plates[0]] * 2 + [plates[1]] * 4,
                "other": ["ok"] * 6,
            }[role]
            rows = [[*row, cell] for row, cell in zip(rows, cells, strict=False)]
            roles, header = [*roles, role], header and [*header, draw(st.sampled_from(HEADINGS[role]))]
    return roles, header, rows


def meaning(roles, rows):
    """Where each sample is, as a person reads it who knows the columns. None if no reading is right."""
    records = [dict(zip(roles, row, strict=True)) for row in rows]
    while records and not any(records[-1].values()):
        records.pop()
    while records and roles == ["name"] and not records[0]["name"]:  # empty lines above the list
        records.pop(0)
    found = []
    for record in records:
        name, plate, well = record["name"], record.get("plate"), record.get("well")
        well = "G5" if well == "g05" else well
        if well not in (None, "G5", *WELL_NAMES) or (plate in ("", "#N/A") and name != "NO TUBE"):
            return None
        if name in ("", "NO READ", "#N/A") or (name == "NO TUBE" and not well):
            return None
        found.append((name, plate, well))
    samples = [each for each in found if each[0] != "NO TUBE"]
    repeated = len({name for name, *_ in samples}) < len(samples)
    shared = "well" in roles and len({each[1:] for each in samples}) < len(samples)
    return None if repeated or shared else samples


@settings(max_examples=2 * settings().max_examples)
@given(st.data())
def test_after_one_edit_the_reading_changes_to_match_or_is_refused(read, data):
    def reading(roles, header, rows):
        text = "\n".join(map(separator.join, [header, *rows] if header else rows))
        return places(read(text, column=None if header or len(roles) == 1 else roles.index("name") + 1))

    separator, sheet = data.draw(st.sampled_from(",;\t")), data.draw(sheets())
    assert reading(*sheet) == meaning(sheet[0], sheet[2])
    roles, header, rows = data.draw(edits(*sheet))
    with suppress(gt.InputError):
        assert reading(roles, header, rows) == meaning(roles, rows)


def test_numbering_the_column_of_a_sheet_with_no_header_makes_no_footer_a_sample(read):
    with pytest.raises(gt.InputError, match=r'line 3: .* a footer.*apostrophe.*skip_rows="3"'):
        read("T1,North\nT2,South\nOperator: Ann", column=1)
    assert read("T1,North\nT2,South\n'Control: HeLa", column=1).names == ("T1", "T2", "Control: HeLa")
