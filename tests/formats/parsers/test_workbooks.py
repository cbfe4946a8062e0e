import io
import re
import struct
import zipfile
from pathlib import Path
from unittest import mock

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

import gtverify as gt
from gtverify.formats.parsers import sandbox

FIXTURES = Path(__file__).parents[1] / "fixtures"
GRID = [["pool", "S1", "S2", "S3"], ["P1", 1, 0, True], ["P2", 0, 1.0, 1]]
OTHER = [*GRID[:2], ["P2", 1, 1, 1]]
LIST = [["pool", "samples"], ["P2", "S2; S3"], ["P1", "S1; S3"]]
NOTES = [["Made on Monday"], ["Ask before you change it"]]
MATRIX = gt.Matrix([[1, 0, 1], [0, 1, 1]], pool_labels=["P1", "P2"], item_labels=["S1", "S2", "S3"])


def book(corner=(0, 0), **sheets):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(corner[0] + at, corner[1], row)
            if name == "hidden":
                sheet.hide()
    return stream.getvalue()


def repeating_ods():
    """A small file whose rows and cells each repeat 4,000 times."""
    stream = io.BytesIO()
    with zipfile.ZipFile(FIXTURES / "design.ods") as source, zipfile.ZipFile(stream, "w") as archive:
        for name in source.namelist():
            xml = source.read(name).replace(
                b"<table:table-row", b'<table:table-row table:number-rows-repeated="4000"'
            )
            archive.writestr(
                name,
                xml.replace(b"<table:table-cell", b'<table:table-cell table:number-columns-repeated="4000"'),
            )
    return stream.getvalue()


def zipped(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def edited(content, *changes):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in changes:
        (name,) = (name for name in parts if old in parts[name])
        parts[name] = parts[name].replace(old, new)
    return zipped(parts)


def xlsb(rows):
    """The least binary workbook that holds `rows` of text, in which None is the error #N/A."""

    def record(kind, content=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(content)]) + content
        )

    def text(cell):
        return struct.pack("<I", len(cell)) + cell.encode("utf-16-le")

    cells = b""
    for at, row in enumerate(rows):
        cells += record(0, struct.pack("<I", at) + bytes(13))
        for column, cell in enumerate(row):
            place = struct.pack("<II", column, 0)
            if cell != "":
                cells += record(3, place + b"\x2a") if cell is None else record(6, place + text(cell))
    size = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    link = '<Relationships><Relationship Id="r" Target="worksheets/sheet1.bin"/></Relationships>'
    return zipped(
        {
            "xl/workbook.bin": record(156, bytes(8) + text("r") + text("a")) + record(144) + record(132),
            "xl/_rels/workbook.bin.rels": link,
            "xl/worksheets/sheet1.bin": size + record(145) + cells + record(146) + record(130),
        }
    )


def with_an_error(suffix, folder):
    """A grid of x and blank with #N/A in C2, where a blank would leave it disjunct."""
    rows = [["pool", "S1", "S2"], ["P1", "x", "odd"], ["P2", "", "x"]]
    if suffix == ".xls":
        return (FIXTURES / "error.xls").read_bytes()
    if suffix == ".xlsb":
        return xlsb([[None if cell == "odd" else cell for cell in row] for row in rows])
    if suffix == ".xlsx":
        return edited(book(a=[rows[0], ["P1", "x", 7], rows[2]]), (b'"C2"><v>7', b'"C2" t="e"><v>#N/A'))
    gt.save(gt.Matrix([[1, 1], [0, 1]], pool_labels=["P1", "P2"]), folder / "design.ods")
    one = b'<table:table-cell office:value-type="float" office:value="1"/>'
    error = (
        b'<table:table-cell table:formula="of:=NA()" office:value-type="string" office:string-value="">'
        b"<text:p>#N/A</text:p></table:table-cell>"
    )
    return edited((folder / "design.ods").read_bytes(), (one * 2, one + error))


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".xlsb", ".ods"])
def test_an_error_is_never_a_blank(reading, tmp_path, suffix):
    with pytest.raises(gt.InputError, match=r"cell C2.*found '\(error"):
        reading(with_an_error(suffix, tmp_path), suffix)


def test_an_error_with_no_value_is_not_a_blank(reading, tmp_path):
    with pytest.raises(gt.InputError, match=r"cell C2.*found '\(error"):
        reading(edited(with_an_error(".xlsx", tmp_path), (b"<v>#N/A</v>", b"")), ".xlsx")


def test_merged_cells_have_their_value_in_the_first_and_blanks_in_the_rest():
    merge = b'</sheetData><mergeCells count="1"><mergeCell ref="A1:B2"/></mergeCells>'
    content = edited(book(a=[["x", "", "y"], ["", "", "z"]]), (b"</sheetData>", merge))
    assert sandbox.parse_workbook(content) == {"a": (False, [["x", "", "y"], ["", "", "z"]])}


def test_a_binary_workbook_gives_its_design(reading):
    rows = [["pool", "S1", "S2", "S3"], ["P1", "x", "", "x"], ["P2", "", "x", "x"]]
    assert reading(xlsb(rows), ".xlsb").matrix == MATRIX


def test_the_design_is_found_among_notes_hidden_sheets_and_its_own_list(reading):
    read = reading(book((2, 1), notes=NOTES, design=GRID, bench=LIST, hidden=OTHER), ".xlsx")
    assert read.matrix == MATRIX
    assert "read the sheet 'design'" in read.notes[0]
    assert "skipped the hidden sheet 'hidden'" in read.notes


@pytest.mark.parametrize("sheet", ["NEW", 2])
def test_a_sheet_is_chosen_by_name_or_number(tmp_path, sheet):
    (tmp_path / "design.xlsx").write_bytes(book(old=OTHER, new=GRID))
    assert gt.load(tmp_path / "design.xlsx", sheet=sheet) == MATRIX


@pytest.mark.parametrize("name", ["design.xls", "design.ods"])
def test_workbooks_that_other_libraries_wrote_give_their_design(name):
    assert gt.load(FIXTURES / name) == MATRIX


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (book(old=OTHER, new=GRID), "Choose one with --sheet: 'old', 'new'"),
        (book(old=GRID, new=[*GRID, ["P3", 1, 2, 0]]), "Choose one with --sheet"),
        (
            book((1, 1), a=[*GRID, ["P3", 1, 2, 0]]),
            "sheet 'a': row 5, column 4 \\(cell D5\\): expected 0 or 1",
        ),
        (book(a=[*GRID, ["P3", 1, "=B2", 0]]), "cell C4.*formula not calculated"),
        (book(a=[]), "every visible sheet is empty"),
        (book(a=[[1], *[[]] * 10**6, [*[None] * 16_000, 1]]), "cells, past the limit of 10,000,000"),
        (zipped({"rdml_data.xml": "<rdml/>"}), "RDML"),
        (zipped({"design.csv": "1,0"}), "Unpack it"),
        (book(a=GRID)[:-30], "damaged"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_workbook_in_doubt_is_refused(reading, content, message):
    with pytest.raises(gt.InputError, match=message):
        reading(content, ".xlsx")


ROWS = st.lists(st.lists(st.sampled_from(["", "", "x"]), min_size=1, max_size=30), min_size=1, max_size=5)


@given(ROWS)
def test_the_cells_that_are_counted_in_advance_are_those_that_calamine_would_set_aside(rows):
    content = book(a=rows)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    end = workbook.get_sheet_by_name("a", load_merged_cells=False).end
    cells = (end[0] + 1) * (end[1] + 1) if end else 0
    with mock.patch.object(sandbox, "MAX_SHEET_CELLS", cells):
        assert list(sandbox.parse_workbook(content)) == ["a"]
    with (
        mock.patch.object(sandbox, "MAX_SHEET_CELLS", cells - 1),
        mock.patch("python_calamine.CalamineWorkbook") as parser,
        pytest.raises(gt.InputError, match="past the limit"),
    ):
        sandbox.parse_workbook(content)
    parser.from_filelike.assert_not_called()


@pytest.mark.parametrize("name", ["design.xls", "design.ods"])
def test_the_cells_of_any_workbook_count_against_the_limit(monkeypatch, name):
    monkeypatch.setattr(sandbox, "MAX_SHEET_CELLS", 11)
    with pytest.raises(gt.InputError, match="cells, past the limit of 11"):
        gt.load(FIXTURES / name)


@pytest.mark.sandbox
def test_a_process_of_its_own_gives_the_sheets_or_the_refusal(reading):
    assert reading(book(a=GRID), ".xlsx").matrix == MATRIX
    with pytest.raises(gt.InputError, match="workbook is damaged"):
        reading(book(a=GRID)[:-30], ".xlsx")
    with pytest.raises(gt.InputError, match="past the limit"):
        reading(repeating_ods(), ".ods")


def test_a_far_cell_with_a_style_and_no_value_costs_nothing(reading):
    far = b'<row r="999999"><c r="XFC999999" s="0"/><c r="XFD999999" s="0"></c></row></sheetData>'
    assert reading(edited(book(a=GRID), (b"</sheetData>", far)), ".xlsx").matrix == MATRIX


def test_a_sheet_whose_tags_have_a_prefix_is_checked_like_any_other(reading, tmp_path):
    def prefixed(content):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        sheet = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", parts["xl/worksheets/sheet1.xml"])
        return zipped(parts | {"xl/worksheets/sheet1.xml": sheet.replace(b"xmlns=", b"xmlns:x=")})

    assert reading(prefixed(book(a=GRID)), ".xlsx").matrix == MATRIX
    with pytest.raises(gt.InputError, match=r"cell C2.*found '\(error"):
        reading(prefixed(with_an_error(".xlsx", tmp_path)), ".xlsx")
    with pytest.raises(gt.InputError, match="cells, past the limit"):
        reading(prefixed(edited(book(a=GRID), (b'"D3"', b'"ZZ99999"'))), ".xlsx")
