"""From bytes to tables or arrays. The content says which format it is, and the suffix sharpens errors."""

from typing import Any

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.formats.options import TABLE_OPTIONS, Options
from gtverify.formats.parsers import (
    delimited,
    gwl,
    json_tables,
    numpy_files,
    own_formats,
    printouts,
    sandbox,
    sparse_text,
    workbooks,
    worker,
)
from gtverify.formats.parsers.source import lines_of
from gtverify.formats.table import Table

Variables = dict[str, Any]
"""Named values: arrays, functions that give a table, lists of texts, numbers, and None for anything else."""

# Bytes 124 to 127 of a mat file give its version, in either byte order. Version 4 has no such header.
_MAT_VERSION_5 = b"\0\1IM", b"\1\0MI"
_MAT_VERSION_7_3 = b"\0\2IM", b"\2\0MI"
_MAX_MAT_MEMORY = 3 * 2**30


def design_in(
    data: bytes, suffix: str, options: Options, notes: list[str]
) -> Matrix | Variables | list[Table]:
    """The content of a design's file. Our own formats have only one reading, and give it at once."""
    if data.startswith(b"\x93NUMPY"):
        options.allow("an npy file")
        return {"": numpy_files.parse_npy(data)}
    if numpy_files.NPZ_SIGNATURE.match(data):
        arrays = numpy_files.parse_npz(data)
        if own_formats.KEY in arrays:
            return own_formats.parse_gtv(arrays, options)
        options.allow("an npz file", "variable")
        return arrays
    if data[124:128] in _MAT_VERSION_7_3:
        raise InputError("this mat file has version 7.3, which is HDF5. In MATLAB, save it again with -v7")
    if data[124:128] in _MAT_VERSION_5 or (suffix == ".mat" and 0 in data[:4]):
        options.allow("a mat file", "variable")
        return sandbox.run_parser(worker.parse_mat, data, _MAX_MAT_MEMORY)
    if workbooks.SIGNATURE.match(data):
        options.allow("a workbook", "sheet", *TABLE_OPTIONS)
        return workbooks.sheets(data, options.sheet, option("sheet"), notes)

    lines = lines_of(data, notes)
    first = next(filter(None, map(str.strip, lines)), None)
    if first is None:
        raise InputError("the file is empty")
    if suffix == ".mtx" or first.lower().startswith("%%matrixmarket"):
        options.allow("a Matrix Market file")
        return sparse_text.parse_market(first, lines)
    if suffix == ".gwl" or gwl.is_gwl(lines):
        options.allow("a gwl file", "skip_rows")
        return [gwl.table_of(lines)]
    if suffix == ".alist" or (not (options.labels or options.names_columns) and sparse_text.is_alist(lines)):
        options.allow("an alist file")
        return {"": sparse_text.parse_alist(lines)}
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


def _sheets(data: bytes, sheet: str | None, flag: str, notes: list[str]) -> list[Table]:
    """The sheets of a workbook, or none for text. `flag` is what chooses one on the command line."""
    chooser = option("sheet", flag=flag)
    if workbooks.SIGNATURE.match(data):
        return workbooks.sheets(data, sheet, chooser, notes)
    if sheet is not None:
        raise InputError(f"{chooser} does not apply: this is not a workbook")
    return []
