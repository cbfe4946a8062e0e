"""The design in a list."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.orientation import Role, opposite, words_of
from gtverify.core.sparse import Lists, Mask
from gtverify.core.spelling import option
from gtverify.formats.cells import UNCALCULATED, is_count, label_of, shown, shown_all, whole
from gtverify.formats.layouts import ROSTERS, ListLayout, NoDesignError, Part, Use, unflagged
from gtverify.formats.limits import check_shape
from gtverify.formats.numbering import arranged, from_roster, in_no_pool
from gtverify.formats.options import Options
from gtverify.formats.read import list_checks
from gtverify.formats.read.entries import Entries
from gtverify.formats.read.left_out import Audit
from gtverify.formats.table import Row

_Rosters = dict[Role, list[str]]
_NOTHING = re.compile(r"(0+([.,]0*)?|false|no|n|f)\s*(.?l)?", re.IGNORECASE)


def matrix_in(layout: ListLayout, options: Options, notes: list[str]) -> Matrix:
    """The design, with every label and count checked."""
    frame, entries, rosters = layout.frame, Entries(layout), _Rosters()
    for row in frame.rows(Part.ROSTER):
        rosters.setdefault(ROSTERS[row.cells[0]], []).extend(row.cells[1:])
    if not entries.members and not rosters:
        raise NoDesignError("there is no grid of 0s and 1s here, and no list of pools or items")
    list_checks.check_rows(entries)
    if (role := layout.rows_are) is None:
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
        if not (rosters or options.names_columns):
            list_checks.check_header(entries)
            list_checks.check_title(entries)
    if role == "items" and frame.body and not layout.owner:
        entries = _with_empty_items(entries, options)
    if layout.guessed and frame.headings and layout.owner:
        sides = layout.owner, [column for group in layout.members for column in group]
        names = [shown_all((frame.heading(at) or str(at + 1) for at in side), 3) for side in sides]
        frame.notes.append(f"took the {role} from {names[0]} and the {opposite(role)} from {names[1]}")
    if entries.flagged:
        frame.notes.append("read a * after a number as a flag, and not as part of its label")
    matrix = _matrix(entries, role, options, rosters)
    notes += _audit(entries, role, options, matrix).notes(Part.TOTALS) + frame.notes
    return matrix


def _no_role(rows: list[Row]) -> InputError:
    pairs = f", or {option('pool_column')} and {option('item_column')} if each is one pair"
    return NoDesignError(
        f"this is a list, and nothing in it says what a row is. Give {option('rows', 'pools')} if each lists "
        f"the items of a pool, or {option('rows', 'items')} if each lists the pools of an item"
        + (pairs if all(len(row.cells) == 2 for row in rows) else "")
    )


def _audit(entries: Entries, role: Role, options: Options, matrix: Matrix) -> Audit:
    layout, sums = entries.layout, {len(entries.member_ids), len(entries.owners), len(entries.members)}
    labels = cache(lambda: set(map(label_of, entries.members)))

    def members(row: Row) -> list[tuple[str, bool]]:
        cells = list(map(unflagged, layout.members_of(row)))
        total = len(cells) == 1 and is_count(row.cell(0)) and whole(cells[0]) in sums
        too_wide = layout.frame.table.spaced and layout.rest is None and len(row.cells) > layout.frame.width
        return [(cell, not (total or too_wide) and label_of(cell) in labels()) for cell in cells]

    bare = bool(layout.owner) or role == "items" or not all(map(str.isdecimal, entries.members))
    return Audit(layout.frame, options, matrix, role, layout.owner, members, bare)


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

    kept = np.repeat(_rows_that_hold(entries), entries.lengths)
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
        by_item = Lists.from_pairs(owners[kept], members[kept], *shape)
        return Matrix.from_lists(by_item, pool_labels=member_labels, item_labels=owner_labels)
    by_item = Lists.from_pairs(members[kept], owners[kept], *shape[::-1])
    return Matrix.from_lists(by_item, pool_labels=owner_labels, item_labels=member_labels)


def _rows_that_hold(entries: Entries) -> Mask:
    """Check the other columns. Gives every row but the pairs whose amount is 0."""
    frame, holding = entries.frame, np.ones(len(entries.rows), bool)
    for column, use in entries.layout.others.items():
        heading, cells = frame.heading(column), [row.cell(column) for row in entries.rows]
        if use is Use.AMOUNT:
            if "" in cells and any(cells):
                cause = "a blank here may or may not mean that the item is in the pool. Write 0 if it is not"
                raise frame.table.error(entries.rows[cells.index("")], column, cause)
            if (none := np.array([bool(_NOTHING.fullmatch(cell)) for cell in cells], bool)).any():
                frame.notes.append(f"left out the {none.sum():,} pairs whose {shown(heading)} is 0")
            holding &= ~none
        elif use is Use.COUNT:
            for row, cell, length in zip(entries.rows, cells, entries.lengths.tolist(), strict=True):
                if whole(cell) != length and cell != UNCALCULATED:
                    raise frame.table.error(
                        row, column, f"the count is {shown(cell)}, but the row lists {length}"
                    )
        elif "plate" in words_of(heading) and entries.paired:
            _check_plates(entries, heading, cells)
    frame.notes.extend(frame.left_out([at for at, use in entries.layout.others.items() if use is Use.UNUSED]))
    return holding


def _check_plates(entries: Entries, heading: str, plates: list[str]) -> None:
    """The plate belongs to the pool or to the item. If to neither, one well stands for several."""
    listed = [plate for plate, length in zip(plates, entries.lengths, strict=True) if length]
    sides = (entries.owner_ids, plates, entries.owners), (entries.member_ids, listed, entries.members)
    if all(len(set(zip(ids.tolist(), where, strict=True))) > len(cells) for ids, where, cells in sides):
        joined = printable(f"{heading}+{entries.frame.heading(entries.layout.members[0][0])}")
        raise InputError(
            f"the same labels occur under several values of {shown(heading)}. "
            f"Join it to the column that it belongs with, as in {option('pool_column', joined)}"
        )
