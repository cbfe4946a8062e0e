"""The sheets of an xlsx, xls, xlsb or ods workbook, as tables of text."""

import re

from gtverify.core.errors import InputError
from gtverify.formats.cells import shown, shown_all
from gtverify.formats.parsers import sandbox, worker
from gtverify.formats.table import Table, numbered

SIGNATURE = re.compile(rb"\xd0\xcf\x11\xe0|PK\x03\x04.*(?:[Ww]orkbook\.|content\.xml)", re.DOTALL)
"""How xls starts, or else a zip archive that has the main part of xlsx, xlsb or ods."""

_MAX_MEMORY = 900 * 2**20


def sheets(data: bytes, wanted: str | None, chooser: str, notes: list[str]) -> list[Table]:
    """The `wanted` sheet, or else each that is visible and not empty. `chooser` is the option for it."""
    found = sandbox.run_parser(worker.parse_workbook, data, _MAX_MEMORY)
    tables = []
    for name, (hidden, rows) in found.items():
        if wanted is None and hidden:
            notes.append(f"skipped the hidden sheet {shown(name)}")
        elif wanted is None or name.lower() == _sheet_name(wanted, list(found)):
            tables.append(Table.of(numbered(rows), sheet=name))
    if filled := [table for table in tables if table.rows]:
        return filled
    cause = (
        "every visible sheet is empty" if wanted is None else f"there is no sheet {shown(wanted)} with data"
    )
    raise InputError(f"{cause}. The sheets, for {chooser}, are {shown_all(found)}")


def _sheet_name(wanted: str, names: list[str]) -> str:
    """The name that `wanted` stands for, in lower case. A number from 1 that is no name is a position."""
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    return (wanted if wanted in names else by_number.get(wanted, wanted)).lower()
