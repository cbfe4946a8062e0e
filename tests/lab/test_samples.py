import pytest
import xlsxwriter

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


@pytest.fixture
def read(tmp_path):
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
        (table("Week 12\n\n#;Patient;Notes", "{p};{n};ok") + "\nChecked by AB", {}),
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


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name\nS1\nS2\nS1", "line 4, column 1: the name 'S1' is a duplicate of that at line 2"),
        ("name\nS1\nS2\ns01", "line 4, .* duplicate"),
        ("name\nS1\n\nS3", "line 3: a name is blank"),
        ("name,well\nS1,A1\n,B1", "line 3, column 1: a name is blank"),
        ("name,well\nS1,A1\nS2,A01", "line 3, column 2: the well A1 is a duplicate"),
        ("name,well\nS1,A1\nS2,Q1", "line 3, column 2: expected a well"),
        ("name,plate\nS1,1\nS2,", "line 3, column 2: expected a plate"),
        ("name\nS1\n#N/A", "line 3, column 1: '#N/A' may be no name"),
        ("name\n1.23E+11\n7", "may be no name"),
        ("name\nLee, Ann\nRay, Bob", "line 2: this row has 2 cells"),
        ("Probe\nS1\nS2\nS3", "line 1: 'Probe' may be a heading or a sample"),
        ("S0,H1\nname,well\nS1,A1\nS2,B1", "line 1: .* may be a sample"),
        ("name\nAnn\nBob\nChecked by AB", "line 4: .* may be a sample"),
        ("sample id,sample name\n1,a\n2,b", "column=, from 'sample id', 'sample name'"),
        ("name", "no samples"),
        ("name\nAnn\0Lee\nBob Ray", "neither text nor"),
    ],
)
def test_a_sheet_in_doubt_is_refused_with_the_place(read, text, message):
    with pytest.raises(gt.InputError, match=message):
        read(text)
