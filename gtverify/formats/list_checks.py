"""The ways in which a list can pass for another design than the one that was meant. Each is refused.

Most of them would split one item into several or invent a pool, and either makes a design look better.
"""

import re
from collections import Counter
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from gtverify.core.arguments import option
from gtverify.core.orientation import Role, opposite, role_of_label
from gtverify.formats.cells import ENOUGH, in_series, is_title, shown, stem, whole
from gtverify.formats.design_rows import doubt
from gtverify.formats.list_columns import which_columns
from gtverify.formats.list_entries import Entries
from gtverify.formats.numbering import is_numbering
from gtverify.formats.options import Options
from gtverify.formats.table import NoDesignError

_RANGE = re.compile(r"(\D+)\d+\s*(?:[-\u2013]|\.\.+|to)\s*\1\d+")
_WORDS = re.compile(r"(?!')(?=.*[^\W\d]{2})\D+")


def check_rows(entries: Entries) -> None:
    """Each row has a label of its own, or is one whole pair, and stays under the header."""
    table, rows, owner_ids = entries.table, entries.rows, entries.owner_ids
    if "" in entries.owners:
        row = rows[(owner_ids == entries.owners[""]).argmax()]
        raise table.error(row, entries.layout.owner[0], "a label is missing. Repeat it on every row")
    width = len(entries.frame.headings)
    for row in rows if width and entries.layout.rest is None else ():
        if len(row.cells) > width:
            raise table.error(row, None, f"this row has {len(row.cells)} cells, but the header has {width}")
    if not entries.paired:
        return
    repeated = np.bincount(owner_ids)[owner_ids] > 1
    if entries.longest > 1:
        first, second = (rows[at] for at in np.flatnonzero(owner_ids == owner_ids[repeated.argmax()])[:2])
        label = shown(second.label(entries.layout.owner))
        cause = f"the label {label} is a duplicate of that at {table.place(first)}"
        raise table.error(second, entries.layout.owner[0], cause)
    for at in np.flatnonzero(repeated & (entries.lengths == 0))[:1]:
        raise table.error(rows[at], None, "one of the pair is missing")


def check_members(entries: Entries) -> None:
    """No member is a heading, padding, or several members in one."""
    for cell in entries.members:
        if cell.isdecimal() or cell[0] == "'" or whole(cell) is not None:
            continue
        if is_title(cell):
            raise entries.blame(
                cell, f"{shown(cell)} is a heading. If it is a label, put an apostrophe first"
            )
        if not cell.isalnum() and _is_several(cell):
            cause = "may be one label or several. Give each its own cell, or put an apostrophe before one"
            raise entries.blame(cell, f"{shown(cell)} {cause}")
    if "0" in entries.members:
        zeros = np.flatnonzero(entries.member_ids == entries.members["0"])
        ends = np.cumsum(entries.lengths)
        leading = np.isin(zeros, ends - entries.lengths)
        if (np.isin(zeros + 1, ends) | np.isin(zeros + 1, zeros)).all() and not leading.all():
            cause = "0 comes only at the ends of rows. Delete it if it is padding, and otherwise put it first"
            raise entries.table.error(entries.row_of(zeros[leading.argmin()]), None, cause)


def check_ends(entries: Entries) -> None:
    """No remark follows an item's numbered pools, as in "S1,P1,P4,redo". It would pass for a private pool."""
    cells, last = list(entries.members), np.cumsum(entries.lengths)[entries.lengths > 0] - 1
    inner = np.unique(np.delete(entries.member_ids, last))
    if not in_series([cells[at] for at in inner], every=True):
        return
    for at in np.setdiff1d(entries.member_ids[last], inner):
        if _WORDS.fullmatch(cell := cells[at]):
            cause = "may be a remark or a pool. Delete a remark, or put an apostrophe before a label"
            raise entries.blame(cell, f"{shown(cell)} {cause}")


def check_owners(entries: Entries) -> None:
    """No label has swallowed a member, as P1 does in "P1 S1;S2" when that is cut at the semicolon."""
    cut = [
        words for cell in islice(entries.owners, ENOUGH) if len(words := cell.split()) > 1 and cell[-1] != ":"
    ]
    kinds = {stem(cell) for cell in islice(entries.members, ENOUGH) if not cell.isalpha()}
    swallowed = [words for words in cut if words[-1] in entries.members or stem(words[-1]) in kinds]
    if 2 * len({words[0] for words in swallowed}) > max(2, min(ENOUGH, len(entries.owners))):
        cell = next(cell for cell in entries.owners if cell.split() == swallowed[0])
        cause = f"{shown(cell)} may be a label and its first member. Put a colon after each label"
        raise entries.blame(cell, cause)


def check_is_a_design(entries: Entries, role: Role, *, asked: bool) -> None:
    """Where the columns were not named: a sample sheet or uncut lists would read as individual testing."""
    layout, headings, cells = entries.layout, entries.frame.headings, list(entries.members)
    single = entries.longest == 1 and not entries.paired
    if single and entries.layout.plural and not is_numbering(cells):
        cause = f"every row lists just one, as in {shown(cells[0])}. Separate several with commas, or else"
        raise NoDesignError(f"{cause} {_name_columns()}")
    once = len(entries.member_ids) == len(cells) if role == "pools" else single
    if once and layout.guessed and headings:
        raise which_columns(headings, "no item would be in two pools, so this may be no design")
    if not layout.owner and not headings:
        if once and not asked:
            raise NoDesignError(
                f"no item would be in two pools. If this is a design, give {option('rows', role)}"
            )
        kinds = {role_of_label(cell): cell for cell in cells if cell[0] != "'"}
        if role in kinds and opposite(role) in kinds:
            cause = f"{shown(kinds[role])} is among the {opposite(role)}. Put each list on one row"
            raise entries.blame(kinds[role], cause)


def check_is_not_pairs(entries: Entries, role: Role, notes: list[str]) -> None:
    """Pairs with no header would read as a great many pools of two items, or items in two pools."""
    if entries.layout.owner or entries.frame.headings or (entries.lengths != 2).any():
        return
    if len(entries.rows) > len(entries.members) if role == "pools" else _columns_count_alike(entries):
        raise NoDesignError(
            f"if each row is one pair, {_name_columns()}. If it is two {opposite(role)}, give "
            f"{option('labels', 'none')}"
        )
    if role == "items":
        notes.append(f"read each row as an item in two pools. If it is one pair, {_name_columns()}")


def check_first_row(entries: Entries, options: Options) -> None:
    """With no header, a word and one number above longer rows are no setting, as "Plate,1" is."""
    if entries.frame.header or not entries.layout.owner or entries.paired or not entries.rows:
        return
    first, unlike = entries.rows[0], (entries.lengths[1:] > 1).all() or in_series(list(entries.owners))
    if unlike and len(first.cells) == 2 and first.cells[0].isalpha() and first.cells[1].isdecimal():
        raise doubt(
            entries.frame, first, "may be a setting or a row", options, f"give {option('labels', 'left')}"
        )


def check_repeats(entries: Entries, pairs: NDArray[np.int64]) -> None:
    """No owner has a member twice. `pairs` has one number for each owner and member."""
    rising = np.sort(pairs)
    for twice in rising[1:][rising[1:] == rising[:-1]][:1]:
        both = np.flatnonzero(pairs == twice)[:2]
        first, second = map(entries.row_of, both)
        cause = f"this pair is a duplicate of that at {entries.table.place(first)}"
        if first is second:
            cause = f"{shown(list(entries.members)[entries.member_ids[both[1]]])} is listed twice"
            cause += f". If each row is one pair, {_name_columns()}" if len(second.cells) == 2 else ""
        raise entries.table.error(second, None, cause)


def _columns_count_alike(entries: Entries) -> bool:
    """Whether both columns count up from the same number, as those of pairs do.

    Items in two pools each seldom look so: where the lower pool comes first, the lowest is never second.
    """
    cells = list(entries.members)
    left, right = ({cells[at] for at in np.unique(ids)} for ids in entries.member_ids.reshape(-1, 2).T)
    return is_numbering(left) and is_numbering(right) and (left <= right or right <= left)


def _is_several(cell: str) -> bool:
    kinds = Counter(map(stem, re.split(r"[\s,;|]+", cell)))
    return bool(_RANGE.fullmatch(cell)) or any("0" in kind and count > 1 for kind, count in kinds.items())


def _name_columns() -> str:
    return f"name its columns with {option('pool_column')} and {option('item_column')}"
