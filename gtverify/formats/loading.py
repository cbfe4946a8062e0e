"""From the content of a file to a design: which sheet, variable and layout hold it, and any likely typos."""

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from gtverify.core.arguments import option
from gtverify.core.arrays import cells_of
from gtverify.core.budget import garbage_collector_paused
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.orientation import role_of_label
from gtverify.formats import grids, lists, parsers, variables
from gtverify.formats.cells import is_id_heading, quote, quote_all
from gtverify.formats.left_out import frame_of
from gtverify.formats.limits import check_shape
from gtverify.formats.numbering import numbering_notes
from gtverify.formats.options import Options
from gtverify.formats.orientation import orient
from gtverify.formats.table import NoDesignError, Part, Table

_ROWS_ARE = re.compile(
    r"(?:^|[#%(] ?|each )rows? ?(?:are|is|[=:]) ?(?:the |an? |one )?([a-z]+)", re.IGNORECASE
)
_OPENING_ROWS = 30

TableReader = Callable[[Table, Options, list[str]], Matrix | None]
"""Gives the design in a table and adds its notes, or gives None if the table is not of its kind."""


def read_design(
    data: bytes, suffix: str, options: Options, reader: TableReader
) -> tuple[Matrix, tuple[str, ...]]:
    """The design in the content of a file, with notes. `reader` is offered each table first."""
    notes: list[str] = []
    with garbage_collector_paused():
        content = parsers.design_in(data, suffix, options, notes)
        if isinstance(content, dict):
            matrix = _among_variables(content, options, notes, reader)
        else:
            matrix = (
                content if isinstance(content, Matrix) else _among_sheets(content, options, notes, reader)
            )
    if options.items not in (None, matrix.items):
        cause = f"{option('items', options.items)} was given, but the file holds {matrix.pools} pools"
        raise InputError(
            "; ".join([f"{cause} x {matrix.items} items", *numbering_notes(matrix.item_labels, "item")])
        )
    return matrix, (*notes, *find_typos(matrix))


def design_of(
    table: Table, options: Options, notes: list[str], reader: TableReader, title: str = ""
) -> Matrix:
    """The design in one table. `title` is what the file calls its rows elsewhere, such as a key in JSON."""
    options = replace(options, labels=options.labels or table.labels)
    if (found := reader(table, options, notes)) is not None:
        return found
    frame, title = frame_of(table, options), title or _said_of_rows(table)
    # Every grid is also a faulty list, so a list is tried only where the marks or the user rule out a grid.
    is_list = options.names_columns or frame.rows(Part.ROSTER)
    grid = None if is_list else grids.read_grid(frame, options, title)
    matrix = grid or lists.read_list(frame, options, title)
    notes += frame.notes
    return matrix


def _said_of_rows(table: Table) -> str:
    """What a comment or a title such as "rows are samples" calls them."""
    for row in table.rows[:_OPENING_ROWS]:
        if said := _ROWS_ARE.search(" ".join(row.cells[:20])):
            return said[1] if role_of_label(said[1]) else ""
    return ""


def _among_sheets(tables: Sequence[Table], options: Options, notes: list[str], reader: TableReader) -> Matrix:
    """Where several sheets look like designs, they must all be the same one."""
    if tables[0].sheet is None:
        return design_of(tables[0], options, notes, reader)
    designs: dict[str, tuple[Matrix, list[str]]] = {}
    errors: dict[str, InputError] = {}
    for table in tables:
        sheet_notes: list[str] = []
        try:
            designs[str(table.sheet)] = design_of(table, options, sheet_notes, reader), sheet_notes
        except InputError as error:
            errors[str(table.sheet)] = error
    # A design with a fault in it may differ from any other.
    faulty = [name for name in errors if not isinstance(errors[name], NoDesignError)]
    candidates = [*designs, *faulty]
    if candidates[1:] and (faulty or len({_unordered(matrix) for matrix, _ in designs.values()}) > 1):
        raise InputError(
            f"several sheets look like designs. Choose one with {option('sheet')}: {quote_all(candidates)}"
        )
    name, *_ = candidates or errors
    if name in errors:
        others = f". The sheets, for {option('sheet')}, are {quote_all(errors)}" if tables[1:] else ""
        raise InputError(f"sheet {quote(name)}: {errors[name]}{others}")
    if tables[1:]:
        notes.insert(0, f"read the sheet {quote(name)}; no other sheet holds a different design")
    matrix, sheet_notes = designs[name]
    notes += sheet_notes
    return matrix


def _unordered(matrix: Matrix) -> Hashable:
    """A value that is equal for designs that put the same items in the same pools, in whatever order."""
    pools = (frozenset(matrix.pool_labels[pool] for pool in each) for each in matrix.by_item)
    return matrix.pools, frozenset(zip(matrix.item_labels, pools, strict=True))


def _among_variables(
    values: parsers.Variables, options: Options, notes: list[str], reader: TableReader
) -> Matrix:
    """The design among the named values of an npz, mat or JSON file, with any labels that stand beside it."""
    name = variables.choose_design(values, options, notes)
    value, metadata, title = values[name], variables.metadata_of(name, values), name.rpartition(".")[2]
    if callable(value):  # a table in JSON
        table: Table = value()
        is_array = table.bare and all({*row.cells} <= {"0", "1", "True", "False"} for row in table.rows)
        rows = metadata.rows_in((len(table.rows), table.rows[0].width)) if is_array else metadata.rows
        options = replace(options, rows=options.rows or rows, items=options.items or metadata.items)
        matrix = design_of(table, options, notes, reader, title)
        if options.items not in (None, matrix.items):
            raise InputError(f"there should be {options.items} items, but the file holds {matrix.items}")
        if not is_array:
            return matrix
    else:
        if len(value.shape) == 2:
            check_shape(*value.shape)
        cells = replace(cells_of(value), titles=(title if is_id_heading(title) else "", ""))
        matrix, _ = orient(cells, options.rows, metadata.rows_in(cells.shape), notes)
    labels = metadata.labels
    if options.rows and any(len(labels[role]) != getattr(matrix, role) for role in labels):
        notes.append("left out the labels, which do not fit the matrix this way round")
        return matrix
    return Matrix(matrix, pool_labels=labels.get("pools"), item_labels=labels.get("items"))


# ---- Warnings about likely typing errors: the few items and pools that break the pattern of a regular design
#
# A typo can leave the design disjunct, or make it look better, so no verdict is sure to point to it.


_MAX_TYPOS = 6
_MIN_ITEMS_PER_TYPO = 20
_MIN_POOLS_PER_TYPO = 5
_MAX_TINY_POOL = 2
_MIN_RATIO_TO_TINY = 4


def find_typos(matrix: Matrix) -> Iterator[str]:
    """A note on items in an unusual number of pools, and one on unusually small pools."""
    # An item that is dropped from a pool, or typed in place of another, is in a pool too few or too many.
    weights = matrix.weights
    usual = np.bincount(weights).argmax()
    odd = np.flatnonzero(weights != usual).tolist()
    if 0 < len(odd) <= min(_MAX_TYPOS, matrix.items // _MIN_ITEMS_PER_TYPO):
        names = ", ".join(f"{quote(matrix.item_labels[item])} is in {weights[item]:,}" for item in odd)
        yield f"nearly every item is in {usual:,} pool{'' if usual == 1 else 's'}, but {names}"

    # A mistyped pool reads as a new one, and gives its item a private pool that nobody has pipetted.
    sizes = matrix.pool_sizes
    is_tiny, others = (sizes > 0) & (sizes <= _MAX_TINY_POOL), sizes[sizes > _MAX_TINY_POOL]
    are_few = 0 < is_tiny.sum() <= min(_MAX_TYPOS, len(others) // _MIN_POOLS_PER_TYPO)
    if are_few and others.min() >= _MIN_RATIO_TO_TINY * sizes[is_tiny].max():
        suspects = []
        for pool in np.flatnonzero(is_tiny).tolist():
            items = matrix.by_pool[pool]
            if not is_tiny[matrix.by_item.take(items).values].all():  # or its items are just tested alone
                names = quote_all(matrix.item_labels[item] for item in items)
                suspects.append(f"pool {quote(matrix.pool_labels[pool])} holds only {names}")
        if suspects:
            yield (
                f"warning: {'; '.join(suspects)}. Most pools hold {others.min():,} items or more, "
                "so is a label mistyped?"
            )
