"""The parsers of workbooks and mat files, which run in a process of their own.

A damaged file can crash the libraries behind them, or make them ask for any amount of memory. So `run_parser`
starts this file as a script, which reads the content from stdin and pickles the result or the refusal to
stdout. To start fast, it imports numpy only for a mat file.
"""

import io
import os
import pickle
import re
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any
from zipfile import ZipFile

from gtverify.core.errors import InputError
from gtverify.formats.limits import MAX_SHEET_BYTES, MAX_SHEET_CELLS, blame_file, check_size, open_zip

_Sheets = Iterator[tuple[str, bool, int, Iterable[Iterable[object]]]]
"""The name of each worksheet, whether it is hidden, how many cells it has, and its rows from A1."""

_MAT_ARRAYS = "ndarray", "MatlabObject"
_XLSX_CELL = re.compile(rb"<((?:\w+:)?)c(\s[^<>]*)(?<!/)>(.*?)</\1c>", re.DOTALL)
_XLSX_FILLED_PLACE = re.compile(rb' r="([A-Z]{1,3})(\d+)"[^<>]*(?<!/)><(?!/)')
_XLSX_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_XLSX_FORMULA_OR_ERROR = re.compile(rb"""f(?<=[<:]f)[\s>/]|t(?<=\st)=["']e["']""")
_ODS_CELL = re.compile(rb"<table:table-cell\b([^<>]*?)(?:/>|>(.*?)</table:table-cell>)", re.DOTALL)
_ODS_TEXT_CELL = b'<table:table-cell%s office:value-type="string"><text:p>%s</text:p></table:table-cell>'
_UNCALCULATED = b"(formula not calculated yet)"


def run_parser(parser: Callable[[bytes], dict[str, Any]], data: bytes, max_memory: int) -> dict[str, Any]:
    """What `parser`, a function of this file, returns or raises for `data`, within `max_memory` bytes."""
    command = [sys.executable, "-P", __file__, parser.__name__, str(max_memory)]
    # The script finds the same packages as we do. Each thread of OpenBLAS would count against its memory.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    process = subprocess.run(command, input=data, capture_output=True, env=environment)
    if process.returncode:
        raise InputError(f"this file is damaged, or is past the limit of {max_memory:,} bytes of memory")
    result: dict[str, Any] = pickle.loads(process.stdout)
    if isinstance(result, Exception):
        raise result
    return result


@blame_file("mat file")
def parse_mat(data: bytes) -> dict[str, Any]:
    """Each variable, as in variables.py. The fields of a struct are variables too, as s.design."""
    from scipy.io import loadmat

    warnings.filterwarnings("error", 'Duplicate variable name "(?!None)|Unreadable variable')
    variables = {}
    pending = list(loadmat(io.BytesIO(data), spmatrix=False).items())
    for name, value in pending:  # the list grows as structs are opened
        if type(value).__name__ in _MAT_ARRAYS and value.dtype.names and value.size == 1:  # a struct
            pending += [(f"{name}.{field}", value[field].item()) for field in value.dtype.names]
        elif not name.startswith("__"):  # those describe the file
            variables[name] = _mat_value(value)
    return variables


def _mat_value(value: Any) -> Any:
    """An array of numbers, the entries of a sparse one, a list of texts, or None for anything else."""
    from gtverify.core.arrays import Entries

    if hasattr(value, "tocoo"):
        value.tocsc().check_format()  # scipy's compiled code trusts the indices
        entries = value.tocoo()
        return Entries(entries.shape, entries.row, entries.col, entries.data)
    if type(value).__name__ not in _MAT_ARRAYS:  # such as a function, or a table
        return None
    if value.dtype.kind == "U":  # a matrix of characters, whose rows are padded with spaces
        return [text.rstrip() for text in value.flat]
    if value.dtype.kind == "O" and all(map(_is_one_text, value.flat)):  # a cell array of texts
        return ["".join(each.flat) for each in value.ravel("F")]
    return value if value.dtype.kind in "biufc" else None


def _is_one_text(value: Any) -> bool:
    return hasattr(value, "dtype") and value.dtype.kind == "U" and value.size < 2


@blame_file("workbook")
def parse_workbook(data: bytes) -> dict[str, tuple[bool, list[list[str]]]]:
    """For each worksheet by name, whether it is hidden, and the text of its cells."""
    sheets, total = {}, 0
    for name, hidden, cells, rows in _zipped_sheets(data) if data.startswith(b"PK") else _xls_sheets(data):
        total += cells
        _check_cells(total)
        sheets[name] = hidden, [list(map(_text, row)) for row in rows]
    return sheets


@lru_cache(typed=True)
def _text(value: object) -> str:
    """A workbook stores 1 as 1.0. The cache makes the millions of 0s and 1s of a grid two strings."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _check_cells(count: int) -> None:
    check_size("from A1 to each sheet's furthest value, the workbook", count, MAX_SHEET_CELLS, "cells")


def _xls_sheets(data: bytes) -> _Sheets:
    """By xlrd, which tells an error from a blank."""
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return f"(error {xlrd.error_text_from_code.get(cell.value, '')})"
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    # The format itself keeps one sheet small, so it is enough to load them one at a time.
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True)
    for sheet in book:
        yield sheet.name, sheet.visibility > 0, sheet.nrows * sheet.ncols, (map(value, row) for row in sheet)


def _zipped_sheets(data: bytes) -> _Sheets:
    """An xlsx, xlsb or ods file, by calamine."""
    from python_calamine import CalamineWorkbook, CellError, SheetTypeEnum, SheetVisibleEnum

    def value(cell: object) -> object:
        return f"(error {cell.value})" if isinstance(cell, CellError) else cell

    book = CalamineWorkbook.from_filelike(_prepare_for_calamine(open_zip(data, MAX_SHEET_BYTES)))
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name, load_merged_cells=False)
            rows = sheet.to_python(skip_empty_area=False, preserve_errors=True)
            hidden = about.visible != SheetVisibleEnum.Visible
            yield about.name, hidden, sum(map(len, rows)), (map(value, row) for row in rows)


def _prepare_for_calamine(archive: ZipFile) -> io.BytesIO:
    """The workbook with text in the cells that calamine would give as blanks, though they are not.

    Those are uncalculated formulas, errors in an ods file, and errors with no value in an xlsx file.

    calamine also sets memory aside for the whole rectangle of a sheet, however few cells are in it, and only
    Linux enforces our limit on memory. So a sheet of an xlsx file is measured first.
    """
    parts = {name: archive.read(name) for name in archive.namelist()}
    # Libraries that write formulas cannot calculate them. They store 0 or nothing, and set this flag.
    stale = bool(re.search(rb"""fullCalcOnLoad=["'][1t]""", parts.get("xl/workbook.xml", b"")))
    stream = io.BytesIO()
    with ZipFile(stream, "w") as prepared:
        for name, part in parts.items():
            if name == "content.xml" and re.search(rb"""table:formula|type=["']error""", part):
                part = _ODS_CELL.sub(_ods_cell, part)
            elif b"sheetData" in part:
                _check_cells(_xlsx_extent(part))
                if _XLSX_FORMULA_OR_ERROR.search(part):
                    part = _XLSX_CELL.sub(lambda cell: _xlsx_cell(cell, stale), part)
            prepared.writestr(name, part)
    stream.seek(0)
    return stream


def _xlsx_extent(sheet: bytes) -> int:
    """How many cells there are from A1 to the furthest value. Rows come in rising order."""
    height = width = 0
    for letters, last_row in dict(_XLSX_FILLED_PLACE.findall(sheet)).items():
        column = sum(letter % 32 * 26**place for place, letter in enumerate(letters[::-1]))  # A is 1
        height, width = max(height, int(last_row)), max(width, column)
    return height * width


def _xlsx_cell(cell: re.Match[bytes], stale: bool) -> bytes:
    """The XML of a cell, as text if it is an error or a formula with no value. With `stale`, none has one."""
    _, attributes, content = cell.groups()
    kind, value = _XLSX_TYPE.findall(attributes), re.findall(rb"[<:]v>([^<]+)<", content)
    if kind == [b"e"]:
        text = b"(error %s)" % b"".join(value)
    elif _XLSX_FORMULA_OR_ERROR.search(content) and (stale or not (value or kind == [b"str"])):
        text = _UNCALCULATED
    else:
        return cell[0]
    return b'<c%s t="str"><v>%s</v></c>' % (_XLSX_TYPE.sub(b"", attributes), text)


def _ods_cell(cell: re.Match[bytes]) -> bytes:
    """As `_xlsx_cell`. One cell of an ods file may stand for several, and then so does its replacement."""
    attributes, content = cell.groups(b"")
    shown = re.sub(rb"<[^>]*>", b"", content).strip()
    formula = b"table:formula" in attributes
    if re.search(rb"""type=["']error""", attributes) or (formula and shown.startswith((b"#", b"Err:"))):
        text = b"(error %s)" % shown
    elif formula and b"value-type" not in attributes and not content:
        text = _UNCALCULATED
    else:
        return cell[0]
    return _ODS_TEXT_CELL % (b"".join(re.findall(rb"""\s\S+-repeated=["']\d+["']""", attributes)), text)


if __name__ == "__main__":
    _, parser, max_memory = sys.argv
    with suppress(ImportError, ValueError, OSError):  # Windows and macOS have no such limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (int(max_memory), int(max_memory)))
    try:
        result = globals()[parser](sys.stdin.buffer.read())
    except (InputError, ImportError) as error:
        result = error
    pickle.dump(result, sys.stdout.buffer)
