"""Which columns of a list hold the pools and which the items, going by its header or by the user's word."""

import re
from collections.abc import Sequence

from gtverify.core.errors import InputError
from gtverify.core.orientation import ROLES, Role, opposite, role_of_label, words_of
from gtverify.core.spelling import option
from gtverify.formats.cells import (
    ENOUGH,
    in_series,
    is_count,
    is_plural,
    is_remark,
    is_title,
    mark_of,
    role_of_heading,
    role_of_title,
    shown,
    shown_all,
    stem,
    unnumbered,
)
from gtverify.formats.headers import columns_named
from gtverify.formats.layouts import Frame, Group, ListLayout, NoDesignError, which_columns
from gtverify.formats.options import Options
from gtverify.formats.prose import is_setting
from gtverify.formats.table import Row

Side = list[Group]
"""The columns that name pools, or items."""

_MOST_TITLES = 50  # rows, above a header


def find_header(frame: Frame, options: Options) -> int | None:
    """Which row of the body is the header."""
    given = [each for each in (options.pool_column, options.item_column) if each is not None]
    names = [each for each in given if not re.fullmatch(r"[\d,+ ]+", each)]
    rows = frame.body[:_MOST_TITLES] if options.top is not False and not frame.table.bare else []
    for at, row in enumerate(rows):
        if names and all(columns_named(row.cells, name) for name in names):
            return at
    found = next((at for at in range(len(rows)) if _is_header(frame, at)), None)
    if found is not None and any(
        _is_like(row, frame.body[found + 1 : found + ENOUGH]) for row in rows[:found]
    ):
        found = None
    if names:
        headings = rows[found or 0].cells if rows else ()
        missing = next((name for name in names if not columns_named(headings, name)), names[0])
        raise NoDesignError(f"there is no column {shown(missing)}. The columns are {shown_all(headings, 30)}")
    if found is None and options.top:
        return next((at for at, row in enumerate(rows) if len(row.cells) > 1), 0)
    return found


def names_both_sides(frame: Frame) -> bool:
    """Whether the header has one column of pools and one of items, which no grid has."""
    if (at := find_header(frame, Options())) is None:
        return False
    headings, body = frame.body[at].cells[:ENOUGH], frame.body[at + 1 : at + ENOUGH]
    if not set(map(role_of_title, headings)) >= set(ROLES):
        return False
    marked = [each for at, each in enumerate(headings) if all(mark_of(row.cell(at) or "0") for row in body)]
    return not in_series([each for each in marked if not is_title(each)])


def by_columns(frame: Frame, options: Options) -> ListLayout:
    """The layout of a list that has a header, or whose columns the user gave by number."""
    width = frame.width
    headings = list(frame.headings) or [""] * width
    sides: dict[Role, Side] = {}
    for role, given in zip(ROLES, (options.pool_column, options.item_column), strict=True):
        if given is not None:
            sides[role] = columns_named(frame.headings, given)
            if not sides[role] or max(map(max, sides[role])) >= width:
                raise NoDesignError(f"there is no column {shown(given)}: there are {width}, numbered from 1")
    taken = [column for side in sides.values() for group in side for column in group]
    if len(set(taken)) < len(taken):
        raise InputError(f"{option('pool_column')} and {option('item_column')} name the same column twice")
    for role in ROLES:
        if role not in sides and (titled := _titled(headings, role, taken)):
            sides[role] = titled
    if len(sides) == 2:
        role = min(ROLES, key=lambda role: _plurality(sides[role], headings, frame.body))
        return _layout(frame, sides[role], sides[opposite(role)], role, guessed=False)
    known = next(iter(sides), None)
    side: Side = sides[known] if known else [(0,)]
    other = _remaining(headings, side, known, named=bool(frame.headings))
    if not other and width > len(headings) and len(side) == 1:
        other = [(len(headings),)]
    if known and (
        not other or _plurality(side, headings, frame.body) > _plurality(other, headings, frame.body)
    ):
        return _layout(frame, other, side, opposite(known), guessed=not options.names_columns)
    return _layout(frame, side, other, known, guessed=not options.names_columns)


def _layout(frame: Frame, owner: Side, members: Side, role: Role | None, *, guessed: bool) -> ListLayout:
    if len(owner) > 1 or not members:
        raise which_columns(frame.headings)
    last = max(map(max, members))
    rest = (
        last + 1 if 0 < len(frame.headings) <= last + 1 else None
    )  # a list may run on past the last heading
    return ListLayout(frame, owner[0] if owner else (), members, rest, rows_are=role, guessed=guessed)


def _is_header(frame: Frame, at: int) -> bool:
    cells, body = frame.body[at].cells[:ENOUGH], frame.body[at + 1 : at + ENOUGH]
    if len(cells) < 2 or set(cells) <= {"0", "1"}:
        return False
    body = [row for row in body if len(row.cells) > 1] or body  # one cell alone may be a footer
    if frame.table.spaced and not _are_headings(cells, body):
        return False
    if is_title(cells[0]) or set(map(role_of_title, cells)) >= set(ROLES):
        return True
    if not any(re.search(r"\d", cell) for cell in cells):
        numbers_below = bool(body) and all(
            any(re.search(r"\d", cell) for cell in row.cells[:9]) for row in body
        )
        near = frame.body[:at] + body
        unique = set(filter(None, cells)).isdisjoint(cell for row in near for cell in row.cells[:ENOUGH])
        words = not is_setting(cells[0]) and not any("," in cell for cell in cells)
        return any(map(is_title, cells)) or (numbers_below and unique and words)
    # Headings such as "pool 1, pool 2", over cells of another kind.
    if (
        not (body and body[0].cells[1:])
        or not all(map(role_of_heading, cells[1:]))
        or stem(cells[0]) == stem(body[0].cell(0))
    ):
        return False
    return {stem(cell) for row in body for cell in row.cells[1:9]}.isdisjoint(map(stem, cells[1:]))


def _are_headings(words: Sequence[str], body: list[Row]) -> bool:
    """Where spaces separate cells, a title such as "Samples in each pool" has cells too."""
    if all(role_of_heading(word) or is_count(word) or is_remark(word) for word in words):
        return True
    if len(words) == 2 and words[0].lower() in ("id", "name") and is_plural(words[1]):
        return True
    aligned = all(len(row.cells) == len(words) for row in body)
    joined = {"in", "of", "per", "by", "to", "for"} & {word.lower() for word in words}
    return aligned and not joined and any(map(role_of_heading, words[:2]))


def _is_like(row: Row, body: list[Row]) -> bool:
    """Whether `row` could be one more row of `body`."""
    kinds = {stem(cell) for each in body[:ENOUGH] for cell in each.cells[:9] if cell}
    return len(row.cells) > 1 and all(stem(cell) in kinds for cell in row.cells[:9] if cell)


def _titled(headings: list[str], role: Role, taken: list[int]) -> Side:
    """The columns whose headings name `role`."""
    kinds: dict[str, Side] = {}
    for at, heading in enumerate(headings):
        if at not in taken and role_of_heading(heading) == role:
            kinds.setdefault(unnumbered(heading).lower(), []).append((at,))
    plural = [kind for kind in kinds if is_plural(kind)]
    if len(kinds) > 1 and len(plural) != 1:
        names = shown_all(headings[side[0][0]] for side in kinds.values())
        raise InputError(
            f"several columns could hold the {role}. Choose with {option(role[:-1] + '_column')}: {names}"
        )
    return kinds[plural[0]] if len(kinds) > 1 else next(iter(kinds.values()), [])


def _remaining(headings: list[str], side: Side, known: Role | None, *, named: bool) -> Side:
    """The other side, where only one is known: the one column that is left, a numbered run, or the wells."""
    taken = {column for group in side for column in group}
    left = [
        at
        for at, heading in enumerate(headings)
        if at not in taken and not (is_count(heading) or is_remark(heading))
    ]
    if named:
        left = [at for at in left if not known or role_of_label(headings[at]) != known]
        left = [at for at in left if headings[at]] or left
    if len(left) > 1 and named and not in_series([headings[at] for at in left], every=True):
        left = [at for at in left if known and {"well", "wells"} & set(words_of(headings[at]))]
        if len(left) != 1:
            raise which_columns(headings)
    return [(at,) for at in left]


def _plurality(side: Side, headings: list[str], body: list[Row]) -> tuple[int, bool, bool, int]:
    """The side for which this is greater holds the members."""
    column = side[0][0]
    several = any(re.search(r"\d[\s,;|]+\D*\d", row.cell(column)) for row in body[:ENOUGH])
    return len(side), column < len(headings) and is_plural(headings[column]), several, column
