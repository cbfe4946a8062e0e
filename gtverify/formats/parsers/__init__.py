"""From bytes to tables or arrays. The content says which format it is, and the suffix sharpens errors."""

import re
from typing import Any

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.formats.cells import quote, quote_all
from gtverify.formats.options import TABLE_OPTIONS, Options
from gtverify.formats.parsers import delimited, gwl, json_tables, matrices, own_formats, printouts, sandbox
from gtverify.formats.parsers.source import lines_of
from gtverify.formats.table import Table, number_rows

Variables = dict[str, Any]
"""Named values: arrays, functions that give a table, lists of texts, numbers, and None for anything else."""

_NPZ = re.compile(rb"(?s)PK\x03\x04.{26}[^\0]{0,255}\.npy")
"""A zip archive in which the name of the first part ends in .npy."""
_WORKBOOK = re.compile(rb"(?s)\xd0\xcf\x11\xe0|PK\x03\x04.*(?:[Ww]orkbook\.|content\.xml)")
"""How xls starts, or else a zip archive that has the main part of xlsx, xlsb or ods."""

# Bytes 124 to 127 of a mat file give its version, in either byte order. Version 4 has no such header.
_MAT_VERSION_5 = b"\0\1IM", b"\1\0MI"
_MAT_VERSION_7_3 = b"\0\2IM", b"\2\0MI"

_MAX_MAT_MEMORY = 3 * 2**30
_MAX_WORKBOOK_MEMORY = 900 * 2**20


def design_in(
    data: bytes, suffix: str, options: Options, notes: list[str]
) -> Matrix | Variables | list[Table]:
    """The content of a design's file. Our own formats have only one reading, and give it at once."""
    if data.startswith(b"\x93NUMPY"):
        options.allow("an npy file")
        return {"": matrices.parse_npy(data)}
    if _NPZ.match(data):
        arrays = matrices.parse_npz(data)
        if own_formats.KEY in arrays:
            return own_formats.parse_gtv(arrays, options)
        options.allow("an npz file", "variable")
        return arrays
    if data[124:128] in _MAT_VERSION_7_3:
        raise InputError("this mat file has version 7.3, which is HDF5. In MATLAB, save it again with -v7")
    if data[124:128] in _MAT_VERSION_5 or (suffix == ".mat" and 0 in data[:4]):
        options.allow("a mat file", "variable")
        return sandbox.run_parser(sandbox.parse_mat, data, _MAX_MAT_MEMORY)
    if _WORKBOOK.match(data):
        options.allow("a workbook", "sheet", *TABLE_OPTIONS)
        return _sheets(data, options.sheet, "--sheet", notes)

    lines = lines_of(data, notes)
    first = next(filter(None, map(str.strip, lines)), None)
    if first is None:
        raise InputError("the file is empty")
    if suffix == ".mtx" or first.lower().startswith("%%matrixmarket"):
        options.allow("a Matrix Market file")
        return matrices.parse_market(first, lines)
    if suffix == ".gwl" or gwl.is_gwl(lines):
        options.allow("a gwl file", "skip_rows")
        return [gwl.table_of(lines)]
    if suffix == ".alist" or (not (options.labels or options.names_columns) and matrices.is_alist(lines)):
        options.allow("an alist file")
        return {"": matrices.parse_alist(lines)}
    if suffix == ".json" or first[0] in "[{":
        value = json_tables.parse("\n".join(lines), required=suffix == ".json")
        if isinstance(value, dict) and own_formats.KEY in value:
            return own_formats.parse_json(value, options)
        if value is not None:
            options.allow("JSON", "variable", *TABLE_OPTIONS)
            return json_tables.variables(value, keyed=options.variable is not None)
    options.allow("a text file", *TABLE_OPTIONS)
    return [printouts.table_of(lines, notes) or delimited.table_of(lines, options.lines_to_skip())]


def results_in(data: bytes, sheet: str | None, notes: list[str]) -> list[Table]:
    """The content of a file of results."""
    if sheets := _sheets(data, sheet, "--result-sheet", notes):
        return sheets
    lines = lines_of(data, notes)
    text = "\n".join(lines).strip()
    if (value := json_tables.parse(text)) is not None:
        return [json_tables.results(value)]
    return [printouts.vector(text) or delimited.table_of(lines)]


def samples_in(data: bytes, sheet: str | None, skipped: list[range], notes: list[str]) -> list[Table]:
    """The content of a sample sheet."""
    sheets = _sheets(data, sheet, "--sample-sheet", notes)
    return sheets or [delimited.table_of(lines_of(data, notes), skipped, names=True)]


def _sheets(data: bytes, wanted: str | None, flag: str, notes: list[str]) -> list[Table]:
    """The `wanted` sheet, or else each that is visible and not empty. There are none if this is no workbook.

    `flag` is what chooses a sheet on the command line.
    """
    chooser = option("sheet", flag=flag)
    if not _WORKBOOK.match(data):
        if wanted is not None:
            raise InputError(f"{chooser} does not apply: this is not a workbook")
        return []
    found = sandbox.run_parser(sandbox.parse_workbook, data, _MAX_WORKBOOK_MEMORY)
    tables = []
    for number, (name, (hidden, rows)) in enumerate(found.items(), 1):
        if wanted is None and hidden:
            notes.append(f"skipped the hidden sheet {quote(name)}")
        # A number from 1 is a position, unless some sheet has it as its name.
        elif (
            wanted is None
            or wanted.lower() == name.lower()
            or (wanted == str(number) and wanted not in found)
        ):
            tables.append(Table.of(number_rows(rows), sheet=name))
    if filled := [table for table in tables if table.rows]:
        return filled
    cause = (
        "every visible sheet is empty" if wanted is None else f"there is no sheet {quote(wanted)} with data"
    )
    raise InputError(f"{cause}. The sheets, for {chooser}, are {quote_all(found)}")
