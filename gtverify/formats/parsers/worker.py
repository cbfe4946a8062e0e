"""A script that parses the file on stdin. It pickles only texts and arrays of numbers, to stdout.

A damaged file can crash these libraries, or make them ask for any amount of memory. To start fast, the script
imports nothing from gtverify.
"""

import io
import pickle
import re
import sys
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

_Sheets = Iterator[tuple[str, bool, Iterable[Iterable[object]]]]

_XML_ROW = re.compile(rb"<(?:table:table-|\w+:|)row(?=[\s/>])")
_XML_CELL = re.compile(rb"<(?:table:[\w-]+-cell|(?:\w+:)?c)[\s/>](?:[^<>]*?\br\s*=\s*.([A-Za-z]+)(\d+))?")
_XML_TO_LAST_VALUE = re.compile(rb".*(?:[<:](?:v|is)[\s>]|:value-type[^<>]*)", re.DOTALL)
_XLSX_CELL = re.compile(rb"<((?:\w+:)?)c(\s[^<>]*)(?<!/)>(.*?)</\1c>", re.DOTALL)
_XLSX_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_XLSX_FORMULA_OR_ERROR = re.compile(rb"""f(?<=[<:]f)[\s>/]|t(?<=\st)=["']e["']""")
_ODS_CELL = re.compile(rb"<table:table-cell\b([^<>]*?)(?:/>|>(.*?)</table:table-cell>)", re.DOTALL)
_ODS_REPEATS = re.compile(rb"""-repeated=["'](\d+)""")
_ODS_TEXT = (
    b'<table:table-cell table:number-columns-repeated="%d" office:value-type="string">'
    b"<text:p>%s</text:p></table:table-cell>"
)
_XLSB_HEAD = re.compile(rb"([\x80-\xff]?[\x00-\x7f])([\x80-\xff]{0,3}[\x00-\x7f])")
_XLSB_ROW, _XLSB_VALUES, _XLSB_ERRORS = 0, range(2, 12), (3, 11)
_XLSB_ERROR_TEXT = b"\x06\x1c%s\x08\0\0\0" + "(error )".encode("utf-16-le")
"""A record of type 6 and of 28 bytes: the place of a cell, and then a text of 8 characters."""
_UNCALCULATED = b"(formula not calculated yet)"


def workbook(data: bytes) -> _Sheets:
    """The name of each worksheet, whether it is hidden, and the text of its cells."""
    for name, hidden, rows in _zipped_sheets(data) if data.startswith(b"PK") else _xls_sheets(data):
        yield name, hidden, [list(map(_text, row)) for row in rows]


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


@lru_cache(typed=True)
def _text(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _check_cells(count: int) -> int:
    if count > int(sys.argv[3]):
        raise OverflowError
    return count


def _xls_sheets(data: bytes) -> _Sheets:
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return f"(error {xlrd.error_text_from_code.get(cell.value, '')})"
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    # The format itself keeps one sheet small, so it is enough to load them one at a time.
    book, cells = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True), 0
    for sheet in book:
        cells = _check_cells(cells + sheet.nrows * sheet.ncols)
        yield sheet.name, bool(sheet.visibility), (map(value, row) for row in sheet.get_rows())


def _zipped_sheets(data: bytes) -> _Sheets:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(_prepared(zipfile.ZipFile(io.BytesIO(data))))
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            yield about.name, about.visible != SheetVisibleEnum.Visible, rows


def _prepared(archive: zipfile.ZipFile) -> io.BytesIO:
    """The workbook, made fit for calamine.

    calamine sets memory aside for the whole rectangle of a sheet, however few cells are in it, so that is
    measured first. It would give errors and uncalculated formulas as blanks, so they become text.
    """
    # Libraries that write formulas cannot calculate them. They store 0 or nothing, and set this flag.
    stale = any(
        re.search(rb"""fullCalcOnLoad=["'][1t]""", archive.read(name))
        for name in archive.namelist()
        if "workbook" in name
    )
    stream, cells = io.BytesIO(), 0
    with zipfile.ZipFile(stream, "w") as prepared:
        for name in archive.namelist():
            part = archive.read(name)
            if name == "content.xml" and re.search(rb"""table:formula|type=["']error""", part):
                part = _ODS_CELL.sub(_ods_cell, part)
            elif name.endswith(".xml") and b"sheetData" in part and _XLSX_FORMULA_OR_ERROR.search(part):
                part = _XLSX_CELL.sub(lambda cell: _xlsx_cell(cell, stale), part)
            if re.search(r"worksheets/(?!binaryIndex)[^/]*\.bin$", name):
                part, extent = _xlsb_sheet(part)
            else:
                extent = sum(map(_xml_extent, part.split(b"</table:table>")))
            cells = _check_cells(cells + extent)
            prepared.writestr(name, part)
    stream.seek(0)
    return stream


def _xml_extent(sheet: bytes) -> int:
    """The cells from A1 to the furthest value. A row or a cell gives its place, or else follows the last."""
    row = height = width = 0
    for text in _XML_ROW.split(sheet)[1:]:
        attributes, _, content = text.partition(b">")
        place = re.search(rb"\sr=.(\d+)", attributes)
        row = int(place[1]) if place else row + 1 + _repeats(attributes)
        filled = _XML_TO_LAST_VALUE.match(content)
        if filled and (cells := _XML_CELL.findall(filled[0])):
            letters, numbers = zip(*cells, strict=True)
            height = max(height, *(int(number or row) for number in set(numbers)))
            width = max(width, len(cells) + _repeats(filled[0]), *map(_column_number, letters))
    return height * width


def _repeats(xml: bytes) -> int:
    """How many further rows or cells the elements of an ods file stand for."""
    return sum(int(count) - 1 for count in _ODS_REPEATS.findall(xml))


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter % 32) * 26**place for place, letter in enumerate(letters[::-1]))


def _xlsx_cell(cell: re.Match[bytes], stale: bool) -> bytes:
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
    shown = re.sub(rb"<[^>]*>", b"", cell[2] or b"").strip()
    formula = b"table:formula" in cell[1]
    if re.search(rb"""type=["']error""", cell[1]) or (formula and shown.startswith((b"#", b"Err:"))):
        text = b"(error %s)" % shown
    elif formula and b"value-type" not in cell[1] and cell[2] is None:
        text = _UNCALCULATED
    else:
        return cell[0]
    return _ODS_TEXT % (1 + _repeats(cell[1]), text)


def _xlsb_sheet(part: bytes) -> tuple[bytes, int]:
    """The sheet with its errors as text, and the cells from A1 to its furthest value.

    A record is its type, its size in groups of 7 bits, and its content, which starts with its row or column.
    """
    records = []
    at = row = height = width = 0
    while head := _XLSB_HEAD.match(part, at):
        at = head.end() + sum((byte & 0x7F) << 7 * place for place, byte in enumerate(head[2]))
        kind, content = head[1][0], part[head.end() : at]
        number = int.from_bytes(content[:4], "little") + 1
        if kind == _XLSB_ROW:
            row = number
        elif kind in _XLSB_VALUES:
            height, width = max(height, row), max(width, number)
        records.append(_XLSB_ERROR_TEXT % content[:8] if kind in _XLSB_ERRORS else head[0] + content)
    return b"".join(records), height * width


def main() -> None:
    """Arguments: the name of a parser above, the most bytes of memory, and the most cells of a workbook."""
    with suppress(ImportError, ValueError, OSError):  # Windows and macOS have no such limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[2]), int(sys.argv[2])))
    pickle.dump(list(globals()[sys.argv[1]](sys.stdin.buffer.read())), sys.stdout.buffer, protocol=5)


if __name__ == "__main__":
    main()
