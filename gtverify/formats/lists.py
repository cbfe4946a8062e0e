"""A list: each row names what is in a pool, or what an item is in. A pair is such a list, of one member."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.orientation import ROLES, Role, opposite, role_of_label, rows_by_labels, words_of
from gtverify.core.sparse import CSR, Mask
from gtverify.formats import list_checks
from gtverify.formats.cells import (
    ENOUGH,
    UNCALCULATED,
    in_series,
    is_count,
    is_missing,
    is_plural,
    is_title,
    is_well,
    mark_of,
    role_of_heading,
    role_of_title,
    shown,
    shown_all,
    whole,
)
from gtverify.formats.design_rows import (
    FAILURE,
    MAX_TITLES,
    ROSTERS,
    Candidate,
    check_left_out,
    check_no_failure,
    doubt,
    header_of,
    split_rows,
)
from gtverify.formats.headers import columns_named, ignored_columns, refuse_unless_ignored
from gtverify.formats.limits import check_shape
from gtverify.formats.list_columns import ListLayout, layouts_of
from gtverify.formats.list_entries import Entries
from gtverify.formats.numbering import arranged, from_roster, in_no_pool, is_numbering
from gtverify.formats.options import Options
from gtverify.formats.row_shapes import ListShapes
from gtverify.formats.table import Frame, NoDesignError, Part, Row

_Rosters = dict[Role, list[str]]
_NOTHING = re.compile(r"(0+([.,]0*)?|false|no|n|f)\s*(.?l)?|fail.*|error.*", re.IGNORECASE)
_AMOUNTS = {"value", "volume", "vol", "amount", "weight", "count", "freq", "included", "member", "present"}
_MEASURED = re.compile(r"\d[.,:/]\d|\d{4}-\d\d-\d\d\b")  # a decimal, a time or a date


def has_header(frame: Frame) -> bool:
    """Whether the table has one column of pools and one of items, which no grid has."""
    for row in frame.body[:MAX_TITLES]:
        cells = row.cells[:ENOUGH]
        if set(map(role_of_title, cells)) >= set(ROLES):
            marked = [
                cell
                for at, cell in enumerate(cells)
                if not is_title(cell) and mark_of(frame.body[-1].cell(at) or "0")
            ]
            if not in_series(marked) and ListShapes(frame, Options()).fits_as_header(row):
                return True
    return False


def candidates(frame: Frame, options: Options, title: str) -> list[Candidate]:
    """Each way in which the table could be a list."""
    shapes = ListShapes(frame, options)
    header = header_of(frame, shapes, options)
    if shapes.names and not (header and shapes.fits_as_header(header)):
        headings = (header_of(frame, ListShapes(frame, Options()), options) or frame.body[0]).cells
        missing = next((name for name in shapes.names if not columns_named(headings, name)), shapes.names[0])
        raise NoDesignError(f"there is no column {shown(missing)}. The columns are {shown_all(headings, 30)}")
    inner = split_rows(frame, header, shapes, options)
    layouts = layouts_of(inner, options)
    if header and not (options.labels or options.names_columns) and _may_be_row(header, inner):
        choices = {"both": "the header", "left": "a row"}
        layouts = [
            replace(layouts[0], choice=f"{option('labels', value)} if {frame.table.place(header)} is {what}")
            for value, what in choices.items()
        ]
    return [
        Candidate(partial(_matrix_in, each, shapes, options, title), each.frame, each.choice)
        for each in layouts
    ]


def _may_be_row(header: Row, frame: Frame) -> bool:
    """The header "name,P1,P2" may be an item, but "sample,Pool 1,Pool 2" numbers the places for members."""
    cells = header.cells[1:]
    numbered = is_numbering(cells) and (all(map(role_of_heading, cells)) or all(map(str.isdecimal, cells)))
    if not frame.body or is_title(header.cell(1)) or (numbered and frame.width == len(header.cells) > 2):
        return False
    return ListShapes(frame, Options()).has_members(header)


def _with_members_split(layout: ListLayout) -> ListLayout:
    """`layout` without a last row of totals, and knowing whether the members of a row share one cell."""
    frame = layout.frame
    if len(layout.owner) == 1 and frame.body and is_count(frame.body[-1].label(layout.owner)):
        frame = frame.giving(Part.TOTALS, frame.body[-1:])
    cells = [layout.member_cells(row) for row in frame.body[: 5 * ENOUGH]]
    decimals = all(re.fullmatch(r"\d+,0+", cell) for each in cells for cell in each)
    listed = {opposite(ROSTERS[row.cells[0]]) for row in frame.rows(Part.ROSTER)}
    return replace(
        layout,
        frame=frame,
        plural=not frame.headings or any(is_plural(frame.heading(group[0])) for group in layout.members),
        shared_cell=not decimals and layout.rows_are not in listed and all(len(each) <= 1 for each in cells),
    )


def _matrix_in(layout: ListLayout, shapes: ListShapes, options: Options, title: str) -> Matrix:
    """The design, with every label and count checked."""
    layout = _with_members_split(layout)
    frame, entries, rosters = layout.frame, Entries(layout), _Rosters()
    for row in frame.rows(Part.ROSTER):
        rosters.setdefault(ROSTERS[row.cells[0]], []).extend(row.cells[1:])
    if not entries.members and not rosters:
        raise NoDesignError("there is no grid of 0s and 1s here, and no list of pools or items")
    list_checks.check_rows(entries)
    if (role := _role(entries, options, title)) is None:
        raise _no_role(frame.body)
    if not rosters:  # with those, any label that is not in them is refused
        list_checks.check_members(entries)
        list_checks.check_owners(entries)
        if role == "items" and options.labels != "none":
            list_checks.check_ends(entries)
        if not options.names_columns:
            list_checks.check_is_a_design(entries, role, asked=options.rows is not None)
    if options.labels is None:
        list_checks.check_is_not_pairs(entries, role, frame.notes)
        list_checks.check_first_row(entries, options)
    if role == "items" and frame.body and not layout.owner:
        entries = _with_empty_items(entries, options)
    if layout.guessed and frame.headings and layout.owner:
        sides = layout.owner, [column for group in layout.members for column in group]
        names = [shown_all((frame.heading(at) or str(at + 1) for at in side), 3) for side in sides]
        frame.notes.append(f"took the {role} from {names[0]} and the {opposite(role)} from {names[1]}")
    if entries.flagged:
        frame.notes.append("read a * after a number as a flag, and not as part of its label")
    matrix = _matrix(entries, role, options, rosters)
    _check_totals(entries, options)
    # With no labels, a name alone could be the one member of a pool.
    named = role == "items" if layout.owner else role == "pools" and not in_series(matrix.item_labels)
    check_left_out(frame, shapes, matrix, options, named=named)
    return matrix


def _no_role(rows: list[Row]) -> InputError:
    pairs = f", or {option('pool_column')} and {option('item_column')} if each is one pair"
    return NoDesignError(
        f"this is a list, and nothing in it says what a row is. Give {option('rows', 'pools')} if each lists "
        f"the items of a pool, or {option('rows', 'items')} if each lists the pools of an item"
        + (pairs if all(len(row.cells) == 2 for row in rows) else "")
    )


def _role(entries: Entries, options: Options, title: str) -> Role | None:
    """What an owner is."""
    frame, told, asked = entries.frame, entries.layout.rows_are, options.rows
    if told and asked and (not frame.headings or entries.paired):
        frame.notes.append(f"{option('rows', asked)} does not apply here: the columns say which is which")
        return told
    if told and asked and told != asked:
        frame.notes.append(
            f"the header says that the rows are {told}, but {option('rows', asked)} overrides it"
        )
    if asked or told:
        return asked or told
    owners, members = (list(islice(side, 5 * ENOUGH)) for side in (entries.owners, entries.members))
    if role := rows_by_labels(owners, members, title if is_title(title) else ""):
        frame.notes.append(f"the labels say that each row is one of the {role}")
    return role


def _check_totals(entries: Entries, options: Options) -> None:
    """A last row of totals counts the pools, the items or the pairs."""
    frame, sums = entries.frame, {len(entries.member_ids), len(entries.owners), len(entries.members)}
    for row in frame.rows(Part.TOTALS):
        cells = entries.layout.members_of(row)
        named = row.cell(0) in entries.owners or cells[1:] or not row.filled[1:]
        if named or any(whole(cell.split()[0]) not in sums for cell in cells):
            raise doubt(frame, row, "is no total of the rows above", options)
        frame.notes.extend(frame.skipped([row]))


def _with_empty_items(entries: Entries, options: Options) -> Entries:
    """Where rows have no labels, an item in no pool is a blank row. `items` says whether blanks are such."""
    frame, rows = entries.frame, entries.rows
    inside = [row for row in frame.table.blank_rows if rows[0].line < row.line < rows[-1].line]
    if options.items is None and inside:
        remedy = f"if it is an item in no pool, give {option('items', len(rows) + len(inside))}"
        frame.notes.append(f"{frame.table.place(inside[0])} is blank; {remedy}")
    if options.items is None or options.items < len(rows) + max(len(inside), 1):
        return entries
    frame.notes.append(in_no_pool(options.items - len(rows), options.items))
    rows = sorted(rows + inside, key=lambda row: row.line)
    rows += [Row.of(rows[-1].line, ())] * (options.items - len(rows))
    return Entries(replace(entries.layout, frame=frame.recut(rows)))


def _matrix(entries: Entries, role: Role, options: Options, rosters: _Rosters) -> Matrix:
    def side(cells: Collection[str], role: Role, *, in_order: bool) -> tuple[list[str], NDArray[np.int64]]:
        if role in rosters:
            labels, positions = from_roster(cells, rosters[role], role, entries.blame)
        else:
            labels, positions = arranged(
                cells, role, options, entries.frame.notes, entries.blame, in_order=in_order
            )
        return labels, np.array(positions, np.int64)

    kept = np.repeat(_rows_that_hold(entries, role, options), entries.lengths)
    owner_labels, owner_at = None, np.arange(len(entries.rows))
    if entries.layout.owner:
        in_order = not entries.paired and (entries.layout.plural or entries.longest > 1)
        owner_labels, owner_at = side(entries.owners, role, in_order=in_order)
    member_labels, member_at = side(entries.members, opposite(role), in_order=False)
    shape = len(owner_labels or entries.rows), len(member_labels)
    check_shape(*shape)
    owners, members = np.repeat(owner_at[entries.owner_ids], entries.lengths), member_at[entries.member_ids]
    list_checks.check_repeats(entries, owners * shape[1] + members)
    if role == "items":
        by_item = CSR.from_pairs(owners[kept], members[kept], *shape)
        return Matrix.from_lists(by_item, pool_labels=member_labels, item_labels=owner_labels)
    by_item = CSR.from_pairs(members[kept], owners[kept], *shape[::-1])
    return Matrix.from_lists(by_item, pool_labels=owner_labels, item_labels=member_labels)


def _rows_that_hold(entries: Entries, role: Role, options: Options) -> Mask:
    """Check the other columns. Gives every row but the pairs whose amount is 0."""
    layout, frame, holding = entries.layout, entries.frame, np.ones(len(entries.rows), bool)
    taken, unused = {*layout.owner, *(column for group in layout.members for column in group)}, []
    # A whole grid may have been saved as pairs.
    every_pair = entries.paired and len(entries.rows) == len(entries.owners) * len(entries.members)
    ignored = ignored_columns(frame, options)
    for column, heading in enumerate(frame.headings):
        if column in taken or column in ignored:
            continue
        cells = [row.cell(column) for row in entries.rows]
        named = _AMOUNTS & set(words_of(heading)) and role_of_label(heading) is None
        if entries.longest <= 1 and (named or (every_pair and all(map(mark_of, cells)))):
            _check_amounts_known(entries, column, cells)
            none = np.array([bool(_NOTHING.fullmatch(cell)) for cell in cells], bool)
            if none.all():
                cause = f"{shown(heading)} is 0 on every row"
                refuse_unless_ignored(frame, column, f"{cause}, so the pools may be empty", options)
                continue
            if none.any():
                frame.notes.append(f"left out the {none.sum():,} pairs whose {shown(heading)} is 0")
            holding &= ~none
        elif is_count(heading) and not entries.paired:
            for row, cell, length in zip(entries.rows, cells, entries.lengths.tolist(), strict=True):
                if whole(cell) != length and cell != UNCALCULATED:
                    raise frame.table.error(
                        row, column, f"the count is {shown(cell)}, but the row lists {length}"
                    )
        else:
            unused.append(column)
            check_no_failure(frame, column, options)
            _check_tells_nothing_apart(entries, role, column, options)
    frame.notes.extend(frame.left_out(unused))
    return holding


def _check_amounts_known(entries: Entries, column: int, cells: list[str]) -> None:
    """Either every pair has its amount, or none has."""
    values = set(cells)
    unknown = {cell for cell in values if not cell or is_missing(cell) or FAILURE.match(cell)}
    unknown = {cell for cell in unknown if not _NOTHING.fullmatch(cell)}
    if unknown and unknown != values:
        at = min(map(cells.index, unknown))
        cause = f"{shown(cells[at])} here may or may not mean that the item is in the pool"
        raise entries.table.error(entries.rows[at], column, f"{cause}. Write 0 if it is not")


def _check_tells_nothing_apart(entries: Entries, role: Role, column: int, options: Options) -> None:
    """A column that is left out does not tell apart two things with one label, as a barcode or a slot may.

    It cannot if it holds measurements, differs on every row, or says one thing of each pool or of each item.
    But wells recur on every plate, so among them one thing of each pool may be the plate of its samples.
    """
    layout, frame, heading = entries.layout, entries.frame, entries.frame.heading(column)
    values = [
        row.cell(column)
        for row, length in zip(entries.rows, entries.lengths.tolist(), strict=True)
        for _ in range(length)
    ]
    distinct = set(values) - {""}
    if (
        not layout.owner
        or len(distinct) in (1, len(values) - values.count(""))
        or any(map(_MEASURED.search, distinct))
    ):
        return
    sides = {
        role: (np.repeat(entries.owner_ids, entries.lengths), entries.owners, layout.owner[-1]),
        opposite(role): (entries.member_ids, entries.members, layout.members[0][-1]),
    }
    split, wells = [], []
    for side, (ids, labels, _) in sides.items():
        pairs = {(at, value) for at, value in zip(ids.tolist(), values, strict=True) if value}
        if len(pairs) > len(dict(pairs)):
            split.append(side)
            on_plates = side == "items" or "plate" in words_of(heading)
            wells += [side] if on_plates and all(map(is_well, labels)) and min(labels)[0] in "Aa" else []
    if wells or split[1:]:
        side = min(wells, default="items")
        joined = printable(f"{heading or column + 1}+{frame.heading(sides[side][2]) or sides[side][2] + 1}")
        cause = f"the same {side} occur under several values of {shown(heading)}"
        remedy = f"If they are different {side}, give {option(side[:-1] + '_column', joined)}"
        refuse_unless_ignored(frame, column, f"{cause}. {remedy}", options)
