"""Writing a table as delimited text, xlsx or ods. No label ever becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from html import escape
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from gtverify.formats.cells import cell_of
from gtverify.formats.limits import MAX_SHEET_CELLS, check_size

WORKBOOKS = (".xlsx", ".ods")
REPORT_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")

Rows = Iterable[Sequence[str | float]]

_ODS = "application/vnd.oasis.opendocument.spreadsheet"
_ODF = "urn:oasis:names:tc:opendocument:xmlns"


def write_report(rows: Rows, stream: BinaryIO, suffix: str) -> None:
    """Write a table whose columns are fixed, so that only a text that could do harm needs an apostrophe."""
    formulas = suffix not in WORKBOOKS  # a spreadsheet runs =A1 in a csv file, but not in a cell of text

    def harmless(cell: str | float) -> str | float:
        if not isinstance(cell, str):
            return f"{cell:.12g}" if formulas else cell
        runs = formulas and re.search(r"(^|;)[=+@-]", cell)
        changes = not cell.isprintable() or re.search("^[' ]| $|_x[0-9A-Fa-f]{4}| # ", cell)
        return cell_of(cell, formulas=formulas) if runs or changes else cell

    write_table((list(map(harmless, row)) for row in rows), stream, suffix, "table")


def write_table(rows: Rows, stream: BinaryIO, suffix: str, sheet_name: str) -> None:
    """Write the cells as they are."""
    if suffix in WORKBOOKS:
        rows = list(rows)
        check_sheet("the sheet", len(rows), max(map(len, rows)))
        longest = max(len(cell) for row in rows for cell in row if isinstance(cell, str))
        check_size("a label", longest, 32_767, "characters")
        write = _write_xlsx if suffix == ".xlsx" else _write_ods
        write(rows, stream, sheet_name)
    else:
        buffer = io.StringIO()
        csv.writer(buffer, delimiter="," if suffix == ".csv" else "\t", lineterminator="\n").writerows(rows)
        text = buffer.getvalue()
        stream.write(text.encode("utf-8" if text.isascii() else "utf-8-sig"))  # Excel needs the mark


def check_sheet(what: str, rows: int, columns: int) -> None:
    """Refuse a size that Excel would cut off, or that we could not read back."""
    check_size(what, rows, 1_048_576, "rows")
    check_size(what, columns, 16_384, "columns")
    check_size(what, rows * columns, MAX_SHEET_CELLS, "cells")


def _write_xlsx(rows: Rows, stream: BinaryIO, sheet_name: str) -> None:
    """Write one sheet, with the header and the labels in bold and frozen in view."""
    import xlsxwriter

    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet(sheet_name), book.add_format({"bold": True})
        sheet.freeze_panes(1, 1)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if not isinstance(cell, str):
                    sheet.write_number(row, column, cell)
                elif cell:
                    sheet.write_string(row, column, cell, None if row and column else bold)


def _write_ods(rows: Rows, stream: BinaryIO, sheet_name: str) -> None:
    """Write the least that OpenDocument 1.2 asks of a spreadsheet."""
    spaces = " ".join(f'xmlns:{name}="{_ODF}:{name}:1.0"' for name in ("office", "table", "text"))
    body = "".join(f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in rows)
    declaration = '<?xml version="1.0" encoding="UTF-8"?>\n'
    with ZipFile(stream, "w", ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", _ODS, ZIP_STORED)
        archive.writestr(
            "META-INF/manifest.xml",
            f'{declaration}<manifest:manifest xmlns:manifest="{_ODF}:manifest:1.0" manifest:version="1.2">'
            f'<manifest:file-entry manifest:full-path="/" manifest:media-type="{_ODS}"/>'
            '<manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml"/>'
            "</manifest:manifest>",
        )
        archive.writestr(
            "content.xml",
            f'{declaration}<office:document-content {spaces} office:version="1.2"><office:body>'
            f'<office:spreadsheet><table:table table:name="{sheet_name}"><table:table-column/>{body}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )


def _ods_cell(cell: str | float) -> str:
    if not isinstance(cell, str):
        return f'<table:table-cell office:value-type="float" office:value="{cell}"/>'
    text = escape(cell).replace("  ", " <text:s/>")  # a run of plain spaces would count as one
    return f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'
