"""Step 1: from bytes to tables or arrays. The content says which format it is; the suffix sharpens errors."""

import re
from pathlib import PurePosixPath
from typing import Any

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.formats.options import TABLE_OPTIONS, Options
from gtverify.formats.parsers import (
    alist,
    delimited,
    gwl,
    json_tables,
    numpy_files,
    own_formats,
    printouts,
    scipy_files,
    workbooks,
)
from gtverify.formats.parsers.source import lines_of
from gtverify.formats.table import Table

Variables = dict[str, Any]
"""Named values: arrays, functions that give a table, lists of texts, numbers, and None for anything else."""

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_RDML = "an RDML file, which gtverify does not read. Export the table of results as csv or xlsx instead"
_PICKLE = "a pickle, which is never loaded. Save it as npy or csv"
_FOREIGN = {
    rb"\x1f\x8b": "compressed with gzip. Unpack it first",
    rb"\x89HDF": "HDF5. Save it as npy, csv, or mat with -v7",
    rb"%PDF": "a PDF. Copy the table into a spreadsheet or a text file",
    rb"\x80[\x04\x05]\x95": _PICKLE,
    rb"(\xef\xbb\xbf)?(<\?xml[^>]*>)?\s*<(\w+:)?rdml\b": _RDML,
}


def design_in(
    data: bytes, suffix: str, options: Options, notes: list[str]
) -> Matrix | Variables | list[Table]:
    """The content of a design's file. Our own formats have only one reading, and give it at once."""
    if data.startswith(b"\x93NUMPY"):
        options.allow("an npy file")
        return {"": numpy_files.npy(data)}
    if scipy_files.is_mat(data) or (suffix == ".mat" and 0 in data[:4]):
        options.allow("a mat file", "variable")
        return scipy_files.mat(data)
    if data.startswith(_ZIP):
        archive = numpy_files.Archive(data)
        if f"{own_formats.KEY}.npy" in archive.names:
            _allow_nothing(options, "a gtv file")
            return own_formats.gtv(archive)
        if all(name.endswith(".npy") for name in archive.names):
            options.allow("an npz file", "variable")
            return numpy_files.npz(archive, data)
    if _is_workbook(data):
        options.allow("a workbook", "sheet", *TABLE_OPTIONS)
        return workbooks.sheets(data, options.sheet, option("sheet"), notes)
    return _design_in_text(lines_of(data, notes), suffix, options, notes)


def results_in(data: bytes, sheet: str | None, notes: list[str]) -> list[Table]:
    """The content of a file of results."""
    if sheets := _sheets(data, sheet, "--result-sheet", notes):
        return sheets
    lines = lines_of(data, notes)
    text = "\n".join(lines).strip()
    if text.startswith(("[", "{")) and (value := json_tables.parse(text, must=False)) is not None:
        return [json_tables.results(value)]
    return [printouts.vector(text) or delimited.table_of(lines)]


def samples_in(data: bytes, sheet: str | None, skipped: list[range], notes: list[str]) -> list[Table]:
    """The content of a sample sheet."""
    sheets = _sheets(data, sheet, "--sample-sheet", notes)
    return sheets or [delimited.table_of(lines_of(data, notes), skipped, names=True)]


def _sheets(data: bytes, sheet: str | None, flag: str, notes: list[str]) -> list[Table]:
    """The sheets of a workbook, or none for text. `flag` is what chooses one on the command line."""
    chooser = option("sheet", flag=flag)
    if _is_workbook(data):
        return workbooks.sheets(data, sheet, chooser, notes)
    if sheet is not None:
        raise InputError(f"{chooser} does not apply: this is not a workbook")
    return []


def _design_in_text(
    lines: list[str], suffix: str, options: Options, notes: list[str]
) -> Matrix | Variables | list[Table]:
    first = next((line.lstrip() for line in lines if line.strip()), None)
    if first is None:
        raise InputError("the file is empty")
    if first.lower().startswith(scipy_files.MARKET):
        options.allow("a Matrix Market file")
        return scipy_files.market(lines)
    if suffix == ".mtx":
        raise InputError("a Matrix Market file starts with %%MatrixMarket, and this does not")
    if suffix == ".gwl" or gwl.is_gwl(lines):
        options.allow("a gwl file", "skip_rows")
        return [gwl.table_of(lines)]
    if suffix == ".alist" or not (options.labels or options.names_columns or not alist.is_alist(lines)):
        options.allow("an alist file")
        return {"": alist.entries(lines)}
    must = suffix == ".json" or bool(re.match(r'[\[\s]*\{\s*"', "".join(lines[:9])[:999]))
    if must or first[0] in "[{":
        value = json_tables.parse("\n".join(lines), must=must)
        if isinstance(value, dict) and own_formats.KEY in value:
            _allow_nothing(options, "JSON that gtverify wrote")
            return own_formats.design_json(value)
        if must or value is not None:
            options.allow("JSON", "variable", *TABLE_OPTIONS)
            return json_tables.variables(value, keyed=options.variable is not None)
    options.allow("a text file", *TABLE_OPTIONS)
    return [printouts.table_of(lines, notes) or delimited.table_of(lines, options.lines_to_skip())]


def _is_workbook(data: bytes) -> bool:
    """Whether `data` is a workbook, and not text. What is neither is refused by name, where we know it."""
    for start, kind in _FOREIGN.items():
        if re.match(start, data):
            raise InputError(f"this is {kind}")
    if data.startswith(_ZIP):
        parts = {PurePosixPath(name).stem.lower() for name in numpy_files.Archive(data).names}
        if not parts & {"workbook", "content"}:
            other = "a zip archive, and no workbook. Unpack it, or export the table as csv or xlsx"
            raise InputError(f"this is {_RDML if 'rdml_data' in parts else other}")
    return data.startswith((_ZIP, _XLS))


def _allow_nothing(options: Options, kind: str) -> None:
    options.allow(kind)
    if options.rows == "items":
        raise InputError(f"{option('rows', 'items')} does not apply to {kind}: it says which are the pools")
