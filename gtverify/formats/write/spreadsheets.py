"""Writing a table as delimited text, xlsx or ods. No label ever becomes a formula."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import IO

from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.formats.cells import cell_of
from gtverify.formats.limits import (
    MOST_LINES,
    MOST_SHEET_BYTES,
    MOST_SHEET_CELLS,
    MOST_TEXT_CELLS,
    check_size,
)
from gtverify.formats.write.tables import Layout, rows_of, size_of

REPORT_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")

_SHEET_ROWS, _SHEET_COLUMNS, _CELL_LENGTH = 2**20, 2**14, 2**15 - 1
_ODS = "application/vnd.oasis.opendocument.spreadsheet"
_ODF = "urn:oasis:names:tc:opendocument:xmlns"


def write_text(matrix: Matrix, stream: IO[bytes], layout: Layout, *, separator: str) -> None:
    """Write UTF-8, with the mark that Excel needs if any label is not ASCII."""
    rows, _, cells = size_of(matrix, layout)
    check_size(f"in the layout '{layout}', the design", cells, MOST_TEXT_CELLS, "cells")
    check_size(f"in the layout '{layout}', the design", rows, MOST_LINES, "lines")
    plain = all(all(map(str.isascii, labels)) for labels in (matrix.pool_labels, matrix.item_labels))
    _write_rows(rows_of(matrix, layout, formulas=True), stream, separator, marked=not plain)


def write_xlsx(matrix: Matrix, stream: IO[bytes], layout: Layout) -> None:
    """Write one sheet, with the header and the labels frozen in view."""
    _write_sheet(_sheet_rows(matrix, layout), stream, "design")


def write_report(rows: Sequence[Sequence[str | float]], stream: IO[bytes], suffix: str) -> None:
    """Write a table whose columns are fixed, so that only a text that could do harm needs an apostrophe."""
    cells = [
        [_harmless(each, suffix != ".xlsx") if isinstance(each, str) else each for each in row]
        for row in rows
    ]
    if suffix == ".xlsx":
        check_size("the sheet", len(rows), _SHEET_ROWS, "rows")
        _check_lengths(each for row in cells for each in row if isinstance(each, str))
        _write_sheet(cells, stream, "table")
        return
    texts = [[each if isinstance(each, str) else f"{each:.12g}" for each in row] for row in cells]
    marked = not all(each.isascii() for row in texts for each in row)
    _write_rows(texts, stream, "," if suffix == ".csv" else "\t", marked=marked)


def _harmless(text: str, formulas: bool) -> str:
    runs = formulas and re.search(r"(^|;)[=+@-]", text)
    odd = text != text.strip() or not text.isprintable() or re.search("^'|_x[0-9A-Fa-f]{4}| # ", text)
    return cell_of(text, formulas=formulas) if runs or odd else text


def _write_rows(rows: Iterable[Sequence[str]], stream: IO[bytes], separator: str, *, marked: bool) -> None:
    text = io.TextIOWrapper(stream, "utf-8-sig" if marked else "utf-8", newline="")
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    text.detach()


def _write_sheet(rows: Iterable[Sequence[str | float]], stream: IO[bytes], name: str) -> None:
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
    _check_unpacked(zipfile.ZipFile(stream))


def write_ods(matrix: Matrix, stream: IO[bytes], layout: Layout) -> None:
    """Write the least that OpenDocument 1.2 asks of a spreadsheet."""
    spaces = " ".join(f'xmlns:{name}="{_ODF}:{name}:1.0"' for name in ("office", "table", "text"))
    rows = (
        f"<table:table-row>{''.join(map(_ods_cell, cells))}</table:table-row>"
        for cells in _sheet_rows(matrix, layout)
    )
    content = (
        f'<office:document-content {spaces} office:version="1.2"><office:body><office:spreadsheet>'
        f'<table:table table:name="design"><table:table-column/>{"".join(rows)}</table:table>'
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
        for name, xml in ("META-INF/manifest.xml", manifest), ("content.xml", content):
            archive.writestr(name, f'<?xml version="1.0" encoding="UTF-8"?>\n{xml}')
        _check_unpacked(archive)


def _check_lengths(texts: Iterable[str]) -> None:
    if max(map(len, texts)) > _CELL_LENGTH:
        raise InputError(f"a label is longer than the {_CELL_LENGTH:,} characters that a cell holds")


def _check_unpacked(book: zipfile.ZipFile) -> None:
    check_size("unpacked, the workbook", sum(part.file_size for part in book.infolist()), MOST_SHEET_BYTES)


def _ods_cell(cell: str | int) -> str:
    if isinstance(cell, int):
        return f'<table:table-cell office:value-type="float" office:value="{cell}"/>'
    text = escape(cell).replace("  ", " <text:s/>")  # a run of plain spaces would count as one
    return f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'


def _sheet_rows(matrix: Matrix, layout: Layout) -> Iterator[list[str | int]]:
    """The rows, with the marks of a grid as numbers. Whatever a sheet would cut off is refused."""
    what = f"in the layout '{layout}', the sheet"
    height, width, _ = size_of(matrix, layout)
    check_size(what, height * width, MOST_SHEET_CELLS, "cells")
    for at, cells in enumerate(rows_of(matrix, layout, formulas=False)):
        height, width = max(height, at + 1), max(width, len(cells))
        check_size(what, height, _SHEET_ROWS, "rows")
        check_size(what, width, _SHEET_COLUMNS, "columns")
        check_size(what, height * width, MOST_SHEET_CELLS, "cells")
        _check_lengths(cells)
        yield [cells[0], *map(int, cells[1:])] if at and layout == "grid" else list(cells)
