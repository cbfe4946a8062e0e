"""The sheets of an xlsx, xls, xlsb or ods workbook, as tables of text."""

from gtverify.core.errors import InputError
from gtverify.formats.cells import shown, shown_all
from gtverify.formats.limits import MAX_SHEET_BYTES, check_size
from gtverify.formats.parsers.numpy_files import Archive
from gtverify.formats.parsers.sandbox import parsed
from gtverify.formats.table import Table, numbered


def sheets(data: bytes, wanted: str | None, chooser: str, notes: list[str]) -> list[Table]:
    """The `wanted` sheet, or else each that is visible and not empty. `chooser` is the option for it."""
    if data.startswith(b"PK"):
        check_unpacked(data)
    found = parsed("workbook", data)
    names = [name for name, _, _ in found]
    if wanted is None:
        notes += [f"skipped the hidden sheet {shown(name)}" for name, hidden, _ in found if hidden]
        found = [(name, hidden, rows) for name, hidden, rows in found if not hidden]
    else:
        found = [found[_position(wanted, names)]]
    tables = [Table.of(numbered(rows), sheet=name) for name, _, rows in found]
    if not any(table.rows for table in tables):
        what = "every visible sheet" if wanted is None else f"the sheet {shown(wanted)}"
        raise InputError(f"{what} is empty. The sheets, for {chooser}, are {shown_all(names)}")
    return [table for table in tables if table.rows]


def check_unpacked(data: bytes) -> None:
    """Refuse a zipped workbook that unpacks to too much."""
    check_size("the unpacked workbook", Archive(data).size, MAX_SHEET_BYTES)


def _position(sheet: str, names: list[str]) -> int:
    for choices in names, [name.lower() for name in names], [str(at + 1) for at in range(len(names))]:
        for wanted in sheet, sheet.lower():
            if wanted in choices:
                return choices.index(wanted)
    raise InputError(f"there is no sheet {shown(sheet)}. The sheets are {shown_all(names)}")
