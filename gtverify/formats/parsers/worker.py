"""A script that parses the file on stdin. It writes one line of JSON, then an npy array for each {} in that.

It runs with little memory, because a workbook of 5 kB can ask for 500 GB. To start fast, it imports nothing
from gtverify.
"""

import io
import json
import re
import struct
import sys
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

_XLSX_CELL = re.compile(rb"<((?:\w+:)?)c(\s[^<>]*)(?<!/)>(.*?)</\1c>", re.DOTALL)
_XLSX_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_XLSX_FORMULA_OR_ERROR = re.compile(rb"""[<:]f[\s>/]|\st=["']e["']""")
_ODS_TAG = re.compile(rb"<table:table-(row|cell)\b([^<>]*)>")
_ODS_CELL = re.compile(rb"<table:table-cell\b([^<>]*?)(?:/>|>(.*?)</table:table-cell>)", re.DOTALL)
_ODS_REPEATS = re.compile(rb"""\s[\w:-]+-repeated=["'](\d{1,18})["']""")
_XLSB_RECORD = re.compile(rb"([\x80-\xff]?[\x00-\x7f])([\x80-\xff]{0,3}[\x00-\x7f])")
_XLSB_ERRORS, _XLSB_TEXT = (b"\x03", b"\x0b"), b"\x06"
_UNCALCULATED = b"(formula not calculated yet)"


def workbook(data: bytes) -> Iterator[tuple[str, bool, list[list[str]]]]:
    """The name of each worksheet, whether it is hidden, and the text of its cells."""
    room = int(sys.argv[3])
    for name, hidden, cells, rows in (
        _zipped_sheets(data, room) if data.startswith(b"PK") else _xls_sheets(data)
    ):
        if (room := room - cells) < 0:
            raise MemoryError
        yield name, hidden, [list(map(_text, row)) for row in rows()]


def mat(data: bytes) -> Iterator[tuple[str, Any]]:
    """Each variable. The fields of a struct are variables too, as s.design."""
    from scipy.io import loadmat

    warnings.filterwarnings("error", 'Duplicate variable name "(?!None)|Unreadable variable')
    for name, value in loadmat(io.BytesIO(data), spmatrix=False).items():
        yield from () if name.startswith("__") else _flattened(name, value)


def market(data: bytes) -> Iterator[tuple[str, Any]]:
    """The one variable, which has no name."""
    from scipy.io import mmread

    return _flattened("", mmread(io.BytesIO(data), spmatrix=False))


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if hasattr(value, "tocoo"):
        if hasattr(value, "check_format"):
            value.check_format(full_check=True)
        entries = value.tocoo()
        yield name, {"shape": entries.shape, "row": entries.row, "col": entries.col, "data": entries.data}
    elif type(value).__name__ not in ("ndarray", "MatlabObject"):  # such as a function, or a table
        yield name, None
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _flattened(f"{name}.{field}", value[field].item())
    elif value.dtype.kind == "U":
        yield name, [text.rstrip() if value.size > 1 else text for text in value.ravel().tolist()]
    elif value.dtype.kind == "O" and all(map(_is_one_text, value.flat)):
        yield name, ["".join(each.flat) for each in value.ravel("F")]
    else:
        yield name, value if value.dtype.kind in "biufc" else None


def _is_one_text(value: Any) -> bool:
    return hasattr(value, "dtype") and value.dtype.kind == "U" and value.size < 2


def _text(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _xls_sheets(data: bytes) -> Iterator[tuple[str, bool, int, Any]]:
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return f"(error {xlrd.error_text_from_code.get(cell.value, '')})"
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())
    for each in book.sheets():
        rows = (map(value, row) for row in each.get_rows())
        yield each.name, bool(each.visibility), each.nrows * each.ncols, rows.__iter__


def _zipped_sheets(data: bytes, room: int) -> Iterator[tuple[str, bool, int, Any]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(_with_errors_as_text(zipfile.ZipFile(io.BytesIO(data)), room))
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            cells, hidden = (last_row + 1) * (last_column + 1), about.visible != SheetVisibleEnum.Visible
            yield about.name, hidden, cells, lambda sheet=sheet: sheet.to_python(skip_empty_area=False)


def _with_errors_as_text(archive: zipfile.ZipFile, room: int) -> io.BytesIO:
    """The workbook with text in place of each error and uncalculated formula, which would parse as blanks."""
    parts = {name: archive.read(name) for name in archive.namelist()}
    # Libraries that write formulas cannot calculate them. They store 0 or nothing, and set this flag.
    stale = any(
        re.search(rb"""fullCalcOnLoad=["'][1t]""", parts[name]) for name in parts if "workbook" in name
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as mended:
        for name, part in parts.items():
            if (room := room - _filled_cells(part)) < 0:
                raise MemoryError
            if name == "content.xml" and re.search(rb"""table:formula|type=["']error""", part):
                part = _ODS_CELL.sub(_ods_cell, part)
            elif name.endswith(".xml") and b"sheetData" in part and _XLSX_FORMULA_OR_ERROR.search(part):
                part = _XLSX_CELL.sub(lambda cell: _xlsx_cell(cell, stale), part)
            elif re.search(r"worksheets/(?!binaryIndex)[^/]*\.bin$", name):
                part = b"".join(_xlsb_records(part))
            mended.writestr(name, part)
    stream.seek(0)
    return stream


def _filled_cells(part: bytes) -> int:
    """A quick count, since the parser would build them all first. In ods, a row or a cell may repeat."""
    total, rows = part.count(b"</c>"), 1
    for tag in _ODS_TAG.finditer(part):
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(tag[2])) else 1
        if tag[1] == b"row":
            rows = repeats
        elif b"value-type" in tag[2]:
            total += rows * repeats
    return total


def _xlsx_cell(cell: re.Match[bytes], stale: bool) -> bytes:
    space, attributes, content = cell.groups()
    kind, value = _XLSX_TYPE.findall(attributes), re.findall(rb"[<:]v>([^<]+)<", content)
    if not _XLSX_FORMULA_OR_ERROR.search(cell[0]) or (
        kind != [b"e"] and not stale and (value or kind == [b"str"])
    ):
        return cell[0]
    text = b"(error %s)" % b"".join(value) if kind == [b"e"] else _UNCALCULATED
    return b'<%sc%s t="str"><%sv>%s</%sv></%sc>' % (
        space,
        _XLSX_TYPE.sub(b"", attributes),
        space,
        text,
        space,
        space,
    )


def _ods_cell(cell: re.Match[bytes]) -> bytes:
    shown = re.sub(rb"<[^>]*>", b"", cell[2] or b"").strip()
    formula = b"table:formula" in cell[1]
    if re.search(rb"""type=["']error""", cell[1]) or (formula and shown.startswith((b"#", b"Err:"))):
        text = b"(error %s)" % shown
    elif formula and b"value-type" not in cell[1] and cell[2] is None:
        text = _UNCALCULATED
    else:
        return cell[0]
    repeats = found[0] if (found := _ODS_REPEATS.search(cell[1])) else b""
    return b'<table:table-cell%s office:value-type="string"><text:p>%s</text:p></table:table-cell>' % (
        repeats,
        text,
    )


def _xlsb_records(part: bytes) -> Iterator[bytes]:
    """A record is its type, its size in groups of 7 bits, and its content. A cell's starts with its place."""
    at = 0
    while head := _XLSB_RECORD.match(part, at):
        at = head.end() + sum((byte & 0x7F) << 7 * place for place, byte in enumerate(head[2]))
        if head[1] in _XLSB_ERRORS:
            content = (
                part[head.end() : head.end() + 8] + struct.pack("<I", 8) + "(error )".encode("utf-16-le")
            )
            yield _XLSB_TEXT + bytes([len(content)]) + content
        else:
            yield part[head.start() : at]


def main() -> None:
    """Arguments: the name of a parser above, the most bytes of memory, and the most cells of a workbook."""
    with suppress(ImportError, ValueError, OSError):  # Windows and macOS have no such limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[2]), int(sys.argv[2])))
    found, arrays = list(globals()[sys.argv[1]](sys.stdin.buffer.read())), []

    def set_aside(array: object) -> dict[str, object]:
        arrays.append(array)
        return {}

    sys.stdout.buffer.write(json.dumps(found, default=set_aside).encode() + b"\n")
    for array in arrays:
        stream = io.BytesIO()
        sys.modules["numpy"].save(stream, array)
        sys.stdout.buffer.write(stream.getbuffer())


if __name__ == "__main__":
    main()
