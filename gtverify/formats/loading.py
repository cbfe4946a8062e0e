"""From a path to a matrix. The content says which format a file is in; the suffix sharpens errors."""

import gc
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from gtverify.core.errors import InputError
from gtverify.core.files import PathLike
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.orientation import Role
from gtverify.formats import alist, gtv, json_files, market, matlab, numpy_files, printout, text
from gtverify.formats.archive import Archive
from gtverify.formats.interpreting import interpret, interpret_sheets
from gtverify.formats.members import oddities
from gtverify.formats.request import Labels, Request
from gtverify.formats.slips import slips
from gtverify.formats.source import name_of, opened
from gtverify.formats.tables import WORKBOOK_STARTS, read_tables

_LOG = logging.getLogger("gtverify")
_TABLE_OPTIONS = ("labels", "pool_column", "item_column")
_FOREIGN = {
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"\x89HDF": "HDF5. Save the matrix as npy, csv, or mat with -v7",
    b"%PDF": "a PDF. Copy the table into a spreadsheet or a text file",
    b"\x80\x04\x95": "a pickle, which is never loaded. Save the matrix as npy or csv",
    b"\x80\x05\x95": "a pickle, which is never loaded. Save the matrix as npy or csv",
}


@dataclass(frozen=True)
class Reading:
    """A matrix, what its reader skipped, assumed or turned round, and what looks like a slip."""

    matrix: Matrix
    notes: tuple[str, ...] = ()


def load(
    path: PathLike,
    *,
    rows: Role | None = None,
    items: int | None = None,
    labels: Labels | None = None,
    sheet: str | int | None = None,
    variable: str | None = None,
    pool_column: str | int | None = None,
    item_column: str | int | None = None,
) -> Matrix:
    """The design in a file, or in standard input for "-". A file that could mean two things is an InputError.

    The options are those of the command line, and settle such doubts. `rows` is what one row is, "pools" or
    "items". `items` is how many items there are. `labels` is where a table has them: "none", "top", "left" or
    "both". `sheet`, `variable`, `pool_column` and `item_column` choose by name; sheets and columns also by
    number, from 1.

    What was skipped, assumed or turned round, and what looks like a slip, goes to the logger "gtverify".
    """
    choices = (None if each is None else str(each) for each in (sheet, variable, pool_column, item_column))
    reading = read(path, Request(rows, items, labels, *choices))  # type: ignore[arg-type]
    # Not `warnings`: an ordinary file with a title must still load where those are errors.
    for note in reading.notes:
        _LOG.warning("%s: %s", printable(name_of(path)), note)
    return reading.matrix


def read(path: PathLike, request: Request = Request()) -> Reading:
    """The design in a file, and how it was read."""
    with opened(path) as data:
        matrix = parse(data, Path(path).suffix.lower(), request)
    return Reading(matrix, (*request.notes, *slips(matrix)))


def parse(data: bytes, suffix: str, request: Request) -> Matrix:
    """The design in the content of a file."""
    with _collector_paused():
        matrix = _from_bytes(data, suffix, request)
    if request.items not in (None, matrix.items):
        cause = f"--items is {request.items}, but the file holds {matrix.pools} pools x {matrix.items} items"
        raise InputError("; ".join([cause, *oddities(matrix.item_labels, "item")]))
    return matrix


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows hold no cycles, and looking for some among millions of them doubles the time to read."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def _from_bytes(data: bytes, suffix: str, request: Request) -> Matrix:
    if data.startswith(b"\x93NUMPY"):
        return numpy_files.read_npy(data, request)
    if matlab.is_mat(data) or (suffix == ".mat" and 0 in data[:4]):
        return matlab.read(data, request)
    if data.startswith(b"PK\x03\x04"):
        archive = Archive(data)
        if f"{gtv.HEADER}.npy" in archive.names:
            request.allow_nothing("a gtv file")
            return gtv.read(archive)
        if all(name.endswith(".npy") for name in archive.names):
            return numpy_files.read_npz(archive, data, request)
    if data.startswith(WORKBOOK_STARTS):
        request.allow("a workbook", "sheet", *_TABLE_OPTIONS)
        return interpret_sheets(read_tables(data, request.sheet), request)
    for start, kind in _FOREIGN.items():
        if data.startswith(start):
            raise InputError(f"this is {kind}")
    return _from_text(text.split_lines(text.decode(data, request.notes)), suffix, request)


def _from_text(lines: list[str], suffix: str, request: Request) -> Matrix:
    first = next((line.lstrip() for line in lines if line.strip()), None)
    if first is None:
        raise InputError("the file is empty")
    if first[:20].lower().startswith(market.BANNER):
        return market.read(lines, request)
    if suffix == ".mtx":
        raise InputError("a Matrix Market file starts with %%MatrixMarket, and this does not")
    if suffix == ".alist" or (not request.labels and not request.names_columns and alist.is_alist(lines)):
        return alist.read(lines, request)
    if first[0] in "[{" or suffix == ".json":
        must = suffix == ".json" or bool(re.match(r'[\[\s]*\{\s*"', "".join(lines[:9])[:999]))
        if (value := json_files.parse("\n".join(lines), must=must)) is not None or must:
            return json_files.read(value, request)
    request.allow("a text file", *_TABLE_OPTIONS)
    table = printout.table_of(lines) or text.delimited(lines, [])
    lines.clear()  # a large file's text is no longer needed
    return interpret(table, request)
