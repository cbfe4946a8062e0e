"""The columns of a list: which hold the pools and which the items, going by the header or the options."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.orientation import ROLES, Role, opposite, role_of_label, role_of_labels, words_of
from gtverify.formats.cells import (
    ENOUGH,
    in_series,
    is_count,
    is_plural,
    is_remark,
    is_title,
    role_of_heading,
    shown,
    shown_all,
    stem,
    unnumbered,
    whole,
)
from gtverify.formats.headers import columns_named
from gtverify.formats.options import Options
from gtverify.formats.row_shapes import split
from gtverify.formats.table import Frame, Group, NoDesignError, Row, sample

Side = list[Group]
"""The columns that name pools, or items."""


@dataclass(frozen=True)
class ListLayout:
    """A table in which each row names an owner and its members: a pool and its items, or the reverse."""

    frame: Frame
    owner: Group
    """Empty if owners go by their position."""
    members: Sequence[Group]
    rest: int | None = None
    """The column from which all cells are members too."""
    rows_are: Role | None = None
    """If nothing says, the reader refuses."""
    plural: bool = True
    """Whether a row may have several members, for all that the header says."""
    shared_cell: bool = False
    """Whether the members of a row may share one cell."""
    guessed: bool = False
    """Whether the columns were taken only for want of any others."""
    choice: str = ""
    """The option that picks this layout among several, and when to give it."""

    def member_cells(self, row: Row) -> list[str]:
        """The filled cells of `row` in the columns of members."""
        cells = [row.label(group) for group in self.members]
        if self.rest is not None:
            cells += row.cells[self.rest :]
        return list(filter(None, cells))

    def members_of(self, row: Row) -> list[str]:
        """The members that `row` names, each with any * that flags it."""
        cells = self.member_cells(row)
        if cells and cells[0][0] in "[{(" and cells[-1][-1] in "]})":
            parts = (part.strip(" '\"") for part in ",".join(cells)[1:-1].split(","))
            return [member for part in parts for member in split(part, plural=True)]
        if self.shared_cell and len(cells) == 1 and cells[0][0] != "'" and not cells[0].isalnum():
            return split(cells[0], plural=self.plural)
        return cells


def layouts_of(frame: Frame, options: Options) -> list[ListLayout]:
    """Each layout that the columns of `frame` allow."""
    if options.names_columns:
        return [_across(frame, options)]
    return (_down(frame, options) or [_across(frame, options)]) if frame.header else _unheaded(frame, options)


def which_columns(
    headings: Sequence[str], cause: str = "cannot tell which columns hold the pools and the items"
) -> InputError:
    """The error that lists the columns of a list to choose from."""
    columns = f"from {shown_all(filter(None, headings), 30)}" if headings else "by number"
    return NoDesignError(
        f"{cause}. Name them with {option('pool_column')} and {option('item_column')}, {columns}"
    )


def _across(frame: Frame, options: Options) -> ListLayout:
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


def _down(frame: Frame, options: Options) -> list[ListLayout]:
    """The layouts in which lists run down the page, each under a heading such as Pool 1. Empty if none do.

    The same headings may instead mean "the first pool of this row's item", which is a different design.
    """
    header, body = frame.header, frame.body
    if not (header and body and header.cells[1:]):
        return []
    roles = [None if is_title(cell) else role_of_heading(cell) for cell in header.cells]
    indexed = roles[0] != roles[1] or (not roles[0] and stem(header.cells[0]) != stem(header.cells[1]))
    headings = header.cells[indexed:]
    alike = len(set(roles[indexed:])) == 1 and (
        roles[-1] or (options.top and in_series(headings, every=True))
    )
    role = roles[-1] or (options.rows and opposite(options.rows))
    if not (alike and role and headings[1:]) or (
        indexed and not in_series([row.cell(0) for row in body], every=True)
    ):
        return []
    if frame.width > len(header.cells):
        return []
    columns = frame.table.turned([header, *body], int(indexed))
    across = [[cell for cell in row.cells[indexed:] if cell] for row in body]
    down = [column.filled[1:] for column in columns]
    cells = set(chain(*down))
    note = f"read each column as one of the {role}, with its {opposite(role)} below"
    turned = replace(frame, body=columns, headings=(), notes=[*frame.notes, note])
    choice = f"{option('labels', 'top')} if each column lists the {opposite(role)} of one {role[:-1]}"
    layout = ListLayout(turned, (0,), [], rest=1, rows_are=role, choice=choice)
    if options.labels:
        return [layout] if options.labels == "top" else []
    if (told := role_of_labels(cells)) or _has_repeat(down):
        return [layout] if told == opposite(role) else []
    if not indexed and _has_repeat(across):
        return [layout]
    pools, items = (len(cells), len(across)) if role == "pools" else (len(across), len(cells))
    if options.rows == opposite(role) or (indexed and pools <= items):
        return []
    choice = f"{option('rows', opposite(role))} if each row lists the {role} of one {opposite(role)[:-1]}"
    return [layout, replace(_across(frame, options), choice=choice)]


def _has_repeat(lists: Sequence[list[str]]) -> bool:
    return any(len(set(each)) < len(each) for each in lists)


def _unheaded(frame: Frame, options: Options) -> list[ListLayout]:
    """With no header, the first column holds labels, or members like the rest."""
    labelled = ListLayout(frame, (0,), [], rest=1, guessed=True)
    plain = ListLayout(frame, (), [], rest=0, guessed=True)
    left = False if frame.table.bare and options.left is None else options.left
    left = _starts_with_labels(frame) if left is None else left
    if left is False and frame.table.grouped and options.labels is None:
        cause = "wide gaps set the members on each line apart in groups, and each group may be a list"
        remedy = f"Put each list on a line of its own, or give {option('labels', 'none')} if each line is one"
        raise NoDesignError(f"{cause}. {remedy}")
    if left is not None:
        return [labelled if left else plain]
    rows = "" if options.rows else f", and {option('rows')} for what one row is"
    return [
        replace(labelled, choice=f"{option('labels', 'left')} if the first column labels the rows"),
        replace(plain, choice=f"{option('labels', 'none')} if it holds members like the rest{rows}"),
    ]


def _starts_with_labels(frame: Frame) -> bool | None:
    """Whether each row starts with its label. None if that is in doubt."""
    table, body = frame.table, frame.body
    firsts = [row.cell(0) for row in body]
    some = sample(body)
    others = [cell for row in some for cell in row.cells[1:ENOUGH] if cell]
    if any(first.endswith(":") for first in firsts):
        for row in (row for row in body if not row.cell(0).endswith(":")):
            raise table.error(row, 0, "other rows start with a label and a colon. Put each list on one row")
        return True
    if not others:
        return False
    distinct = len(set(firsts)) == len(firsts)
    packed = all(len(row.cells) <= 2 for row in some) and any(map(_is_several, others))
    if packed and not any(map(_is_several, firsts[:ENOUGH])):
        return True
    member_kinds = set(map(stem, others))
    if 4 * sum(stem(row.cell(0)) in member_kinds for row in some) <= len(some) - 1:
        told = role_of_labels(firsts[:ENOUGH]) not in (None, role_of_labels(others))
        regular = in_series(others, least=1) and (
            distinct or (len(others) > len(some) and len(member_kinds) == 1)
        )
        numbered = distinct and in_series(firsts[:ENOUGH])
        if told or numbered or regular:
            return True
        return None if distinct or len(others) <= len(some) else False
    return _is_numbered(frame, distinct=distinct)


def _is_numbered(frame: Frame, *, distinct: bool) -> bool | None:
    """Whether a first column that looks like the others only numbers the rows."""
    body = frame.body
    numbers = [whole(row.cell(0)) for row in body]
    counting = len(body) > 1 and any(numbers == list(range(first, first + len(body))) for first in (0, 1))
    if counting and any(row.cells[0] in row.cells[1:] for row in body):
        frame.notes.append("took the numbers in the first column as labels")
        return True  # no list names a member twice
    members = set(chain(*(row.cells[1:] for row in body[:8])))
    apart = len(body) > 3 and 2 * sum(row.cell(0) in members for row in body[:8]) < len(body)
    if counting or (distinct and (len(body) > 7 or apart)):
        return None
    if len(body) > 2 and numbers == [len(row.cells) - 1 for row in body]:
        raise NoDesignError(
            f"the first column may count the members of each row. If not, give {option('labels', 'none')}"
        )
    top, lengths = body[0], {len(row.cells) for row in body[1:]}
    largest = max(whole(cell) or 0 for row in body[:ENOUGH] for cell in row.cells[:ENOUGH] or [""])
    sizes = {len(body) - 1, largest}
    if len(top.cells) < min(5, *lengths, len(body)) and sizes <= set(map(whole, top.cells)):
        remedy = f"If so give {option('skip_rows', top.line)}, and if not give {option('labels', 'none')}"
        raise frame.table.error(top, None, f"this may give the size of the design. {remedy}")
    return False


def _is_several(cell: str) -> bool:
    return in_series(split(cell[:ENOUGH].strip("[]{}()"), plural=True))
