"""From a path to a design, which may be a worklist."""

import logging
from collections.abc import Iterable

from gtverify.core.arguments import optional_text
from gtverify.core.files import PathLike, suffix_of
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.orientation import Role
from gtverify.formats.cells import Labels
from gtverify.formats.loading import read_design
from gtverify.formats.options import Options
from gtverify.formats.parsers.source import name_of, opened
from gtverify.lab.worklists.reading import read_worklist

_LOG = logging.getLogger("gtverify")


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
    skip_rows: str | int | Iterable[int] | None = None,
    ignore_source: str | Iterable[str] | None = None,
    ignore_column: str | int | None = None,
) -> Matrix:
    """The design in a file. A file that could mean two things is an InputError that names the remedy.

    What was skipped or assumed, and what looks like a slip, goes to the logger "gtverify".

    Args:
        path: The file, or "-" for standard input.
        rows: What one row or line is: "pools" or "items".
        items: How many items there are. A list is filled up with items in no pool.
        labels: Where the table has labels: "none", "top", "left" or "both".
        sheet: The sheet of a workbook, by name or by number from 1.
        variable: The variable of a mat or npz file, or the key in JSON. A field of a struct is "s.design".
        pool_column: The column of a list that names the pools, by heading or by number from 1. "a,b" takes
            both columns, and "plate+well" joins two into one label.
        item_column: The same for the items.
        skip_rows: The lines that are no part of the design, by number from 1, as in 12, [1, 12] or "1-3,12".
        ignore_source: The sources in a worklist that are not samples, such as buffer: by name, by plate or
            by well, as in "Buffer,Rack1-H12" or a list. Other files have no sources, and are read as usual.
        ignore_column: Columns that gtverify does not read and that do not matter, though their values suggest
            otherwise: by heading or by number from 1, as in "Operator,7".

    Examples:
        >>> gt.load("examples/plate.csv").shape
        (56, 384)
    """
    # `Options` takes a number as text, as the command line gives it.
    named = sheet, variable, pool_column, item_column, ignore_column
    sheet, variable, pools, samples, ignored = map(optional_text, named)
    options = Options(rows, items, labels, sheet, variable, pools, samples, skip_rows, ignore_source, ignored)
    matrix, notes = load_with_notes(path, options)
    # Not `warnings`: an ordinary file with a title must still load where those are errors.
    for note in notes:
        _LOG.warning("%s: %s", printable(name_of(path)), note)
    return matrix


def load_with_notes(path: PathLike, options: Options | None = None) -> tuple[Matrix, tuple[str, ...]]:
    """The design in a file, with what was skipped or assumed and what looks like a slip."""
    with opened(path) as data:
        return parse(data, suffix_of(path), options or Options())


def parse(data: bytes, suffix: str, options: Options) -> tuple[Matrix, tuple[str, ...]]:
    """As `load_with_notes`, from the content of a file."""
    return read_design(data, suffix, options, read_worklist)
