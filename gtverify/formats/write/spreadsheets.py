"""Writing a table as delimited text, xlsx or ods. No label ever becomes a formula."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from html import escape
from typing import IO

from gtverify.core.matrix import Matrix
from gtverify.formats.cells import cell_of
from gtverify.formats.limits import MAX_SHEET_CELLS, check_size
from gtverify.formats.parsers.own_formats import Layout
from gtverify.formats.write.tables import rows_of

WORKBOOKS = (".xlsx", ".ods")
REPORT_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")

_Row = Sequence[str | float]

_SHEET_ROWS, _SHEET_COLUMNS, _CELL_LENGTH = 2**20, 2**14, 2**15 - 1
_ODS = "application/vnd.oasis.opendocument.spreadsheet"
_ODF = "urn:oasis:names:tc:opendocument:xmlns"


def write_design(matrix: Matrix, stream: IO[bytes], layout: Layout, suffix: str) -> None:
    """Write the rows of a layout. In a workbook, the marks of a grid are numbers."""
    rows: Iterable[_Row] = rows_of(matrix, layout, formulas=suffix not in WORKBOOKS)
    if suffix in WORKBOOKS and layout == "grid":
        header, *body = rows
        rows = [header, *([row[0], *map(int, row[1:])] for row in body)]
    _write_table(rows, stream, suffix, "design")


def write_report(rows: Iterable[_Row], stream: IO[bytes], suffix: str) -> None:
    """Write a table whose columns are fixed, so that only a text that could do harm needs an apostrophe."""
    formulas = suffix not in WORKBOOKS
    _write_table(([_harmless(cell, formulas) for cell in row] for row in rows), stream, suffix, "table")


def check_sheet(what: str, rows: int, columns: int) -> None:
    """Refuse a size that a spreadsheet would cut off, or that we could not read back."""
    check_size(what, rows, _SHEET_ROWS, "rows")
    check_size(what, columns, _SHEET_COLUMNS, "columns")
    check_size(what, rows * columns, MAX_SHEET_CELLS, "cells")


def _harmless(cell: str | float, formulas: bool) -> str | float:
    if not isinstance(cell, str):
        return f"{cell:.12g}" if formulas else cell
    runs = formulas and re.search(r"(^|;)[=+@-]", cell)
    odd = cell != cell.strip() or not cell.isprintable() or re.search("^'|_x[0-9A-Fa-f]{4}| # ", cell)
    return cell_of(cell, formulas=formulas) if runs or odd else cell


def _write_table(rows: Iterable[_Row], stream: IO[bytes], suffix: str, name: str) -> None:
    if suffix in WORKBOOKS:
        rows = list(rows)
        check_sheet("the sheet", len(rows), max(map(len, rows)))
        longest = max(len(cell) for row in rows for cell in row if isinstance(cell, str))
        check_size("a label", longest, _CELL_LENGTH, "characters")
        write = _write_xlsx if suffix == ".xlsx" else _write_ods
        write(rows, stream, name)
    else:
        buffer = io.StringIO()
        csv.writer(buffer, delimiter="," if suffix == ".csv" else "\t", lineterminator="\n").writerows(rows)
        text = buffer.getvalue()
        stream.write(text.encode("utf-8" if text.isascii() else "utf-8-sig"))  # Excel needs the mark


def _write_xlsx(rows: Iterable[_Row], stream: IO[bytes], name: str) -> None:
    """Write one sheet, with the header and the labels frozen in view."""
    import xlsxwriter

    book = xlsxwriter.Workbook(stream, {"in_memory": True})
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True})
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if not isinstance(cell, str):
                sheet.write_number(row, column, cell)
            elif cell:
                sheet.write_string(row, column, cell, None if row and column else bold)
    sheet.freeze_panes(1, 1)
    book.close()


def _write_ods(rows: Iterable[_Row], stream: IO[bytes], name: str) -> None:
    """Write the least that OpenDocument 1.2 asks of a spreadsheet."""
    spaces = " ".join(f'xmlns:{name}="{_ODF}:{name}:1.0"' for name in ("office", "table", "text"))
    body = "".join(f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in rows)
    content = (
        f'<office:document-content {spaces} office:version="1.2"><office:body><office:spreadsheet>'
        f'<table:table table:name="{name}"><table:table-column/>{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    manifest = (
        f'<manifest:manifest xmlns:manifest="{_ODF}:manifest:1.0" manifest:version="1.2">'
        f'<manifest:file-entry manifest:full-path="/" manifest:media-type="{_ODS}"/>'
        '<manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml"/>'
        "</manifest:manifest>"
    )
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", _ODS, zipfile.ZIP_STORED)
        for part, xml in ("META-INF/manifest.xml", manifest), ("content.xml", content):
            archive.writestr(part, f'<?xml version="1.0" encoding="UTF-8"?>\n{xml}')


def _ods_cell(cell: str | float) -> str:
    if not isinstance(cell, str):
        return f'<table:table-cell office:value-type="float" office:value="{cell}"/>'
    text = escape(cell).replace("  ", " <text:s/>")  # a run of plain spaces would count as one
    return f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'
