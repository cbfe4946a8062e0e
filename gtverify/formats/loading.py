"""From the content of a file to a design: which sheet, variable and layout hold it."""

import gc
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from gtverify.core.arguments import option
from gtverify.core.arrays import cells_of
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix, matrix_from_cells
from gtverify.core.orientation import role_of_label
from gtverify.formats import grids, lists, orientation, parsers, slips, variables
from gtverify.formats.cells import is_title, shown, shown_all
from gtverify.formats.left_out import frame_of
from gtverify.formats.limits import check_shape
from gtverify.formats.numbering import oddities
from gtverify.formats.options import Options
from gtverify.formats.table import NoDesignError, Part, Table

_ROWS_ARE = re.compile(
    r"(?:^|[#%(] ?|each )rows? ?(?:are|is|[=:]) ?(?:the |an? |one )?([a-z]+)", re.IGNORECASE
)
_OPENING_ROWS = 30

TableReader = Callable[[Table, Options, list[str]], Matrix | None]
"""Gives the design in a table and adds its notes, or gives None if the table is not of its kind."""


def read_design(
    data: bytes, suffix: str, options: Options, first: TableReader
) -> tuple[Matrix, tuple[str, ...]]:
    """The design in the content of a file, with notes. `first` is offered each table before the layouts."""
    notes: list[str] = []
    with _collector_paused():
        content = parsers.design_in(data, suffix, options, notes)
        if isinstance(content, dict):
            matrix = _among_variables(content, options, notes, first)
        else:
            matrix = content if isinstance(content, Matrix) else _among_sheets(content, options, notes, first)
    if options.items not in (None, matrix.items):
        cause = f"{option('items', options.items)} was given, but the file holds {matrix.pools} pools"
        raise InputError(
            "; ".join([f"{cause} x {matrix.items} items", *oddities(matrix.item_labels, "item")])
        )
    turned = slips.transposed(matrix) if orientation.note_on_shape() in notes else []
    return matrix, (*notes, *turned, *slips.slips(matrix))


def design_of(
    table: Table, options: Options, notes: list[str], first: TableReader, title: str = ""
) -> Matrix:
    """The design in one table. `title` is a name that its rows go by outside it."""
    options = replace(options, labels=options.labels or table.labels)
    if (found := first(table, options, notes)) is not None:
        return found
    frame, title = frame_of(table, options), title or _said_of_rows(table)
    # Every grid is also a faulty list, so a list is tried only where the marks or the user rule out a grid.
    matrix = None
    if not (options.names_columns or frame.rows(Part.ROSTER)):
        matrix = grids.read_grid(frame, options, title, has_list_header=lists.has_list_header(frame))
    matrix = matrix or lists.read_list(frame, options, title)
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
    attempts = {str(table.sheet): _attempt(table, options, reader) for table in tables}
    designs = {name: each for name, each in attempts.items() if not isinstance(each[0], NoDesignError)}
    name, (first, own_notes) = next(iter((designs or attempts).items()))
    if not all(_same_design(first, other) for other, _ in list(designs.values())[1:]):
        raise InputError(
            f"several sheets look like designs. Choose one with {option('sheet')}: {shown_all(designs)}"
        )
    if isinstance(first, InputError):
        others = f". The sheets, for {option('sheet')}, are {shown_all(attempts)}" if tables[1:] else ""
        raise InputError(f"sheet {shown(name)}: {first}{others}") from first
    if tables[1:]:
        notes.insert(0, f"read the sheet {shown(name)}; no other sheet holds a different design")
    notes += own_notes
    return first


def _attempt(table: Table, options: Options, reader: TableReader) -> tuple[Matrix | InputError, list[str]]:
    notes: list[str] = []
    try:
        return design_of(table, options, notes, reader), notes
    except InputError as error:
        return error, []


def _same_design(one: Matrix | InputError, other: Matrix | InputError) -> bool:
    """Whether both put the same items in the same pools, in whatever order."""

    def by_label(matrix: Matrix) -> dict[str, set[str]]:
        pools = ({matrix.pool_labels[pool] for pool in each} for each in matrix.by_item)
        return dict(zip(matrix.item_labels, pools, strict=True))

    if isinstance(one, InputError) or isinstance(other, InputError):
        return False
    return one.shape == other.shape and by_label(one) == by_label(other)


def _among_variables(
    values: parsers.Variables, options: Options, notes: list[str], reader: TableReader
) -> Matrix:
    name = variables.chosen(values, options, notes)
    beside, title = variables.beside(name, values), name.rpartition(".")[2]
    if callable(values[name]):
        table: Table = values[name]()
        bits = table.bare and all(
            cell in ("0", "1", "True", "False") for row in table.rows for cell in row.cells
        )
        rows = beside.rows_in((len(table.rows), table.rows[0].width)) if bits else beside.rows
        options = replace(options, rows=options.rows or rows, items=options.items or beside.items)
        matrix = design_of(table, options, notes, reader, title)
        if options.items not in (None, matrix.items):
            raise InputError(f"there should be {options.items} items, but the file holds {matrix.items}")
        if not bits:
            return matrix
    else:
        if len(values[name].shape) == 2:
            check_shape(*values[name].shape)
        cells = replace(cells_of(values[name]), titles=(title if is_title(title) else "", ""))
        matrix = matrix_from_cells(
            cells, orientation.role_of_rows(cells, options, beside.rows_in(cells.shape), notes)
        )
    labels = beside.labels
    if options.rows and any(len(labels[role]) != getattr(matrix, role) for role in labels):
        notes.append("left out the labels, which do not fit the matrix this way round")
        return matrix
    return Matrix(matrix, pool_labels=labels.get("pools"), item_labels=labels.get("items"))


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
