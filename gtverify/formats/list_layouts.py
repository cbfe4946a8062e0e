"""How a list is laid out: which of its rows are data, and which columns hold the pools and the items.

Each row of a list names an *owner* and its *members*: a pool and its items, or an item and its pools. A pair
is an owner with one member. Nothing here checks a cell. `lists.py` does, once the layout is known.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.orientation import ROLES, Role, opposite, role_of_label, role_of_labels, words_of
from gtverify.formats.cells import (
    MAX_SNIFFED,
    is_count,
    is_id_heading,
    is_plural,
    is_remark,
    is_well,
    mark_of,
    numbered_alike,
    parse_whole,
    pattern_of,
    quote,
    quote_all,
    role_of_heading,
    role_of_id_heading,
    strip_number,
)
from gtverify.formats.headers import DATE, columns_named, is_note
from gtverify.formats.left_out import MAX_TITLES
from gtverify.formats.numbering import counts_up, is_numbering
from gtverify.formats.options import Options
from gtverify.formats.table import Frame, Group, NoDesignError, Row, sample_rows

_STAR = re.compile(r"(?<=\d)\*+$")
_DIGIT = re.compile(r"\d")
_OUR_HEADERS = ("pool", "items"), ("item", "pools"), ("pool", "item")


def without_star(member: str) -> str:
    """`member` without the * that some programs put after the number of a positive item."""
    return member if member.startswith("'") else _STAR.sub("", member)


def split_members(cell: str, *, plural: bool = True) -> list[str]:
    """The members in one cell. "S1 S2" is two and "Sample 1" is one. "Smith, J" is one unless `plural`."""
    if cell.isalnum():
        return [cell]
    parts = [part for part in map(str.strip, re.split("[,;|]", cell)) if part]
    if len(parts) != 1:
        return parts if plural or _all_numbered_alike(parts) else [cell]
    words = parts[0].split()
    letters_or_wells = plural and all(re.fullmatch(r"[^\W\d_]", word) or is_well(word) for word in words)
    return words if letters_or_wells or _all_numbered_alike(words) else parts


def _all_numbered_alike(words: list[str]) -> bool:
    return numbered_alike(list(map(without_star, words)), every=True)


def _labels_in(cells: Sequence[str]) -> list[str]:
    """The first labels in `cells`, without brackets, quotes and the like."""
    parts = chain(*(split_members(cell[:MAX_SNIFFED].strip("[]{}()")) for cell in cells[: MAX_SNIFFED // 4]))
    return list(filter(None, (part.strip("'\":*") for part in parts)))


class ListRows:
    """Classifies the rows of a list. A row is data if other rows have its labels, or ones numbered alike."""

    def __init__(self, frame: Frame, named_columns: Sequence[str] = ()) -> None:
        """`named_columns` are the headings that the user has given, which the header must hold."""
        self.named_columns = named_columns
        self._spaced, rows = frame.table.spaced, frame.body
        self._rows = (
            rows if len(rows) <= MAX_SNIFFED else rows[: MAX_SNIFFED // 2] + rows[-MAX_SNIFFED // 2 :]
        )
        self._middle = self._rows[len(self._rows) // 2].line
        self._written_by_us = rows[0].cells in _OUR_HEADERS and not frame.table.blank_rows[1:]

        # A dated title is no evidence that a dated footer is data, unless most rows have dates.
        undated = [row for row in self._rows if not DATE.search(" ".join(row.cells[:MAX_SNIFFED]))]
        self._evidence = set(undated if 2 * len(undated) > len(self._rows) else self._rows)
        self._labels, self._stems, self._first_stems = Counter[str](), Counter[str](), Counter[str]()
        """How many rows have each label, each pattern of label, and each pattern in their first cell."""
        for row in self._evidence:
            labels = _labels_in(row.cells)
            self._labels.update(set(labels))
            self._stems.update(set(map(pattern_of, labels)))
            self._first_stems.update(map(pattern_of, labels[:1]))

    def _occurs_elsewhere(self, label: str, row: Row) -> bool:
        """Whether another row has `label`, or one numbered alike. Near the top, a number must be equal."""
        exactly = label.isdecimal() and row.line < self._middle
        rows_with_it = self._labels[label] if exactly else self._stems[pattern_of(label)]
        return rows_with_it > (row in self._evidence)  # the row itself may be among those counted

    def has_members(self, row: Row) -> bool:
        """Whether other rows have half of what follows the first cell.

        Where spaces separate cells, a title such as "Plate 1 of 2" has numbers too, so it takes one more.
        """
        known = [self._occurs_elsewhere(label, row) for label in _labels_in(row.rest)]
        return any(known) and (all(known) or 2 * sum(known) >= len(known) + 2 * self._spaced)

    def is_data(self, row: Row) -> bool:
        first, rest = row.first, row.filled[1:]
        if first.startswith("'") or self.has_members(row):
            return True
        if row.is_comment or self.fits_as_header(row):
            return False
        if not first and row.line > self._middle and not is_note(row):
            return True  # a member with no owner, or the end of a list that runs down its column
        label = "".join(_labels_in([first])[:1])
        if max(self._labels[label], self._first_stems[pattern_of(label)]) > (row in self._evidence):
            return not (self._spaced and rest and first.isalpha())  # that would be a sentence
        # We write an item in no pool as its label and a separator.
        in_no_pool = self._written_by_us and row.width > 1 and not (rest and is_note(row))
        return in_no_pool or bool(rest and is_count(first))

    def fits_as_header(self, row: Row) -> bool:
        """Whether `row` has the columns that the user named, or known headings, or words above numbers."""
        if self.named_columns:
            return all(columns_named(row.cells, name) for name in self.named_columns)
        cells, below = row.cells[:MAX_SNIFFED], [each for each in self._rows if each.line > row.line]
        body = [each for each in below if each.rest] or below  # one cell alone may be a footer
        if len(cells) < 2 or (self._spaced and not _are_headings(cells, body)):
            return False
        if is_id_heading(cells[0]) or _names_both_roles(cells):
            return True
        unique = bool(body) and not any(self._occurs_elsewhere(label, row) for label in _labels_in(cells))
        if _DIGIT.search("".join(cells)):
            return unique and all(map(role_of_heading, cells[1:]))  # as in "pool 1, pool 2"
        above_numbers = all(_DIGIT.search("".join(each.cells[:9])) for each in body)
        wide_enough = is_plural(cells[-1]) or all(len(each.cells) <= len(cells) for each in body)
        return any(map(is_id_heading, cells)) or (unique and above_numbers and wide_enough)

    def is_heading(self, cell: str) -> bool:
        return is_id_heading(cell) or cell in self.named_columns


def has_list_header(frame: Frame) -> bool:
    """Whether the table has one column of pools and one of items, which no grid has.

    A grid may have both headings too, but then its other headings are numbered, and stand above marks.
    """
    for row in frame.body[:MAX_TITLES]:
        # Where spaces separate cells, a title may name both as well.
        if _names_both_roles(row.cells) and (not frame.table.spaced or ListRows(frame).fits_as_header(row)):
            last, headings = frame.body[-1], enumerate(row.cells[:MAX_SNIFFED])
            above_marks = [
                cell for at, cell in headings if not is_id_heading(cell) and mark_of(last.cell(at) or "0")
            ]
            return not numbered_alike(above_marks)
    return False


def _names_both_roles(cells: Sequence[str]) -> bool:
    """Whether one of `cells` heads pools and another items."""
    return set(map(role_of_id_heading, cells[:MAX_SNIFFED])) >= set(ROLES)


def _are_headings(words: Sequence[str], body: list[Row]) -> bool:
    """Whether `words` head the columns of `body`, and are no title such as "Samples in each pool"."""
    known = [role_of_heading(word) or is_count(word) or is_remark(word) for word in words]
    if all(known) or (len(words) == 2 and words[0].lower() in ("id", "name") and is_plural(words[1])):
        return True
    is_phrase = {"in", "of", "per", "by", "to", "for"} & set(map(str.lower, words))
    return any(known[:2]) and not is_phrase and all(len(row.cells) == len(words) for row in body)


@dataclass(frozen=True)
class ListLayout:
    """Where each row of `frame` has its owner and its members."""

    frame: Frame
    owner: Group
    """Empty if owners have no labels, and go by their position."""
    members: Sequence[Group] = ()
    rest: int | None = None
    """The column from which all cells are members too."""
    rows_are: Role | None = None
    """What the owners are, if the header or the options say so."""
    guessed: bool = False
    """Whether the columns were taken only because there are no others."""

    def member_cells(self, row: Row) -> list[str]:
        """The filled cells of `row` in the columns of members."""
        cells = list(map(row.label, self.members))
        if self.rest is not None:
            cells += row.cells[self.rest :]
        return list(filter(None, cells))


def find_layout(frame: Frame, options: Options) -> ListLayout:
    """The one layout that `frame` allows. Several are refused, with the option that picks each."""
    header = frame.header
    if options.names_columns:
        return _layout_by_columns(frame, options)
    if not header:
        return _layout_without_header(frame, options)
    if not options.labels and _could_be_first_row(header, frame):
        place = frame.table.place(header)
        raise InputError(_several_readings(both=f"{place} is the header", left=f"{place} is a row"))
    return _layout_down_the_page(frame, header, options) or _layout_by_columns(frame, options)


def _several_readings(**meanings: str) -> str:
    """A message from the values of the option `labels`, and when to give each."""
    choices = ", or ".join(f"{option('labels', value)} if {meaning}" for value, meaning in meanings.items())
    return f"this table can be read in several ways. Give {choices}"


def _could_be_first_row(header: Row, frame: Frame) -> bool:
    """The header "name,P1,P2" may be an item, but "sample,Pool 1,Pool 2" numbers the places for members."""
    cells = header.rest
    numbered = is_numbering(cells) and (all(map(role_of_heading, cells)) or all(map(str.isdecimal, cells)))
    if not frame.body or is_id_heading(header.cell(1)) or (numbered and frame.width == len(header.cells) > 2):
        return False
    return ListRows(frame).has_members(header)


def ask_for_columns(
    frame: Frame, cause: str = "cannot tell which columns hold the pools and the items"
) -> InputError:
    """The error that lists the columns to choose from."""
    columns = f"from {quote_all(filter(None, frame.headings), 30)}" if frame.headings else "by number"
    return NoDesignError(
        f"{cause}. Name the columns with {option('pool_column')} and {option('item_column')}, {columns}"
    )


def _layout_by_columns(frame: Frame, options: Options) -> ListLayout:
    """The layout of a list that has a header, or whose columns the user gave by number."""
    columns: dict[Role, list[Group]] = {}
    for role, given in zip(ROLES, (options.pool_column, options.item_column), strict=True):
        if given is not None:
            columns[role] = columns_named(frame.headings, given)
            if max(chain(*columns[role]), default=frame.width) >= frame.width:
                raise ask_for_columns(frame, f"there is no column {quote(given)}")
    taken = [column for groups in columns.values() for column in chain(*groups)]
    if len(set(taken)) < len(taken):
        raise InputError(f"{option('pool_column')} and {option('item_column')} name the same column twice")
    for role in ROLES:
        if role not in columns and (found := _columns_headed(frame, role, taken)):
            columns[role] = found

    guessed = len(columns) < 2 and not options.names_columns
    if len(columns) == 1:
        known = next(iter(columns))
        columns[opposite(known)] = _other_columns(frame, columns[known], known)
    rows_are = min(columns, key=lambda role: _owner_first_key(frame, columns[role]), default=None)
    owner: list[Group] = columns[rows_are] if rows_are else [(0,)]
    members = columns[opposite(rows_are)] if rows_are else _other_columns(frame, owner, None)
    if len(owner) > 1 or not members:
        raise ask_for_columns(frame)
    after = max(chain(*members)) + 1
    rest = after if 0 < len(frame.headings) <= after else None  # a list may run on past the last heading
    return ListLayout(frame, owner[0] if owner else (), members, rest, rows_are, guessed)


def _columns_headed(frame: Frame, role: Role, taken: list[int]) -> list[Group]:
    """The columns whose headings name `role`: one, or a numbered run such as "Pool 1" and "Pool 2"."""
    runs: dict[str, list[Group]] = {}
    for at, heading in enumerate(frame.headings):
        if at not in taken and role_of_heading(heading) == role:
            runs.setdefault(strip_number(heading).lower(), []).append((at,))
    names = list(filter(is_plural, runs)) or list(runs)
    if len(names) > 1:
        headings = quote_all(frame.heading(run[0][0]) for run in runs.values())
        raise InputError(
            f"several columns could hold the {role}. Choose with {option(role[:-1] + '_column')}: {headings}"
        )
    return runs[names[0]] if names else []


def _other_columns(frame: Frame, known: list[Group], role: Role | None) -> list[Group]:
    """Given the columns of `role`, the others: the one that is left, a numbered run, or the wells."""
    headings, taken = frame.headings, set(chain(*known))
    if not headings:
        return [(at,) for at in range(frame.width) if at not in taken]
    free = {}
    for at, heading in enumerate(headings):
        describes_known = role and role_of_label(heading) == role  # as "Pool volume" does
        if not (at in taken or is_count(heading) or is_remark(heading) or describes_known):
            free[at] = heading
    columns = [at for at in free if free[at]] or list(free)
    if columns[1:] and not numbered_alike([free[at] for at in columns], every=True):
        columns = [at for at in columns if role and {"well", "wells"} & set(words_of(free[at]))]
        if len(columns) != 1:
            raise ask_for_columns(frame)
    if not columns and len(known) == 1 and frame.width > len(headings):
        return [(len(headings),)]  # the members may have no heading at all
    return [(at,) for at in columns]


def _owner_first_key(frame: Frame, groups: list[Group]) -> tuple[int, ...]:
    """A sort key by which owners come before members.

    Members have more columns, or else a plural heading, or else several to a cell, or else stand to
    the right.
    """
    if not groups:
        return ()
    column = groups[0][0]
    several = any(re.search(r"\d[\s,;|]+\D*\d", row.cell(column)) for row in frame.body[:MAX_SNIFFED])
    return len(groups), is_plural(frame.heading(column)), several, column


def _layout_down_the_page(frame: Frame, header: Row, options: Options) -> ListLayout | None:
    """The layout in which each column is a list, under a heading such as Pool 1. None if that is not meant.

    The same headings may instead mean "the first pool of this row's item", which is a different design.
    """
    body = frame.body
    roles = [None if is_id_heading(cell) else role_of_heading(cell) for cell in header.cells]
    if not body or len(roles) < max(2, frame.width) or options.labels not in (None, "top"):
        return None
    # The lists start in the second column if the first has a heading of another kind, and numbers the rows.
    start = int(
        roles[0] != roles[1] or (not roles[0] and pattern_of(header.first) != pattern_of(header.cell(1)))
    )
    headings, role = header.cells[start:], roles[-1] or (options.rows and opposite(options.rows))
    alike = len(set(roles[start:])) == 1 and (
        roles[-1] or (options.top and numbered_alike(headings, every=True))
    )
    if not (alike and role and headings[1:]) or (start and not numbered_alike(frame.column(0), every=True)):
        return None

    columns = frame.table.transpose([header, *body], start)
    if not options.top:
        down = [column.filled[1:] for column in columns]
        across = [list(filter(None, row.cells[start:])) for row in body]
        members = set(chain(*down))
        pools, items = (len(members), len(body)) if role == "pools" else (len(body), len(members))
        # The members may say what they are. Otherwise the way in which a list would repeat one is wrong.
        said = role_of_labels(members)
        if said == role or (not said and _any_repeats(down)):
            return None
        if not said and (start or not _any_repeats(across)):
            if options.rows == opposite(role) or (start and pools <= items):
                return None
            raise InputError(
                _several_readings(top=f"each column lists the {opposite(role)} of one {role[:-1]}")
                + f", or {option('rows', opposite(role))} if each row lists {role}"
            )
    frame.notes.append(f"read each column as one of the {role}, with its {opposite(role)} below")
    return ListLayout(replace(frame, body=columns, headings=()), (0,), rest=1, rows_are=role)


def _any_repeats(lists: Sequence[list[str]]) -> bool:
    return any(len(set(each)) < len(each) for each in lists)


def _layout_without_header(frame: Frame, options: Options) -> ListLayout:
    """With no header, the first column holds the owners, or members like the rest."""
    labelled = options.left
    if labelled is None:
        labelled = False if frame.table.bare else _starts_with_labels(frame, options)
    if labelled is None:
        rows = "" if options.rows else f", and {option('rows')} for what one row is"
        raise NoDesignError(
            _several_readings(
                left="the first column labels the rows", none=f"it holds members like the rest{rows}"
            )
        )
    if not labelled and frame.table.grouped and options.labels is None:
        raise NoDesignError(
            "wide gaps set the members on each line apart in groups, and each group may be a list. Put each "
            f"list on a line of its own, or give {option('labels', 'none')} if each line is one"
        )
    return ListLayout(frame, (0,) if labelled else (), rest=int(labelled), guessed=True)


def _starts_with_labels(frame: Frame, options: Options) -> bool | None:
    """Whether each row starts with the label of its owner. None if that is in doubt."""
    body, some = frame.body, sample_rows(frame.body)
    firsts = frame.column(0)
    others = [cell for row in some for cell in row.cells[1:MAX_SNIFFED] if cell]
    if any(first.endswith(":") for first in firsts):
        for row in body:
            if not row.first.endswith(":"):
                cause = "other rows start with a label and a colon. Put each list on one row"
                raise frame.table.error(row, 0, cause)
        return True
    if not others:
        return False
    lists_in_one_cell = all(len(row.cells) <= 2 for row in some) and any(map(_holds_several, others))
    if lists_in_one_cell and not any(map(_holds_several, firsts[:MAX_SNIFFED])):
        return True

    distinct, stems = len(set(firsts)) == len(firsts), set(map(pattern_of, others))
    if 4 * sum(pattern_of(row.first) in stems for row in some) < len(
        some
    ):  # the first column is of another kind
        said = role_of_labels(firsts[:MAX_SNIFFED]) not in (None, role_of_labels(others))
        numbered = distinct and (numbered_alike(firsts) or numbered_alike(others, least=1))
        regular = len(others) > len(some) and len(stems) == 1 and numbered_alike(others)
        if said or numbered or regular:
            return True
        return None if distinct or len(others) <= len(some) else False

    # The first column looks like the others, but it may number the rows, or count their members.
    numbers_rows = len(body) > 1 and counts_up(firsts)
    if numbers_rows and any(row.first in row.rest for row in body):
        frame.notes.append("took the numbers in the first column as labels")
        return True  # no list names a member twice
    if len(body) > 2 and all(parse_whole(row.first) == len(row.cells) - 1 for row in body):
        raise NoDesignError(
            f"the first column may count the members of each row. If not, give {option('labels', 'none')}"
        )
    seldom_members = len(body) > 3 and 2 * len(set(firsts) & set(others)) < len(body)
    if numbers_rows or (distinct and (len(body) > 7 or seldom_members)):
        return None
    # A first row that is shorter than the others may give the number of rows and the highest member.
    sizes = {len(body) - 1, max(parse_whole(cell) or 0 for cell in firsts[:MAX_SNIFFED] + others)}
    top = body[0].cells
    if len(top) < min(5, len(body), *(len(row.cells) for row in body[1:])) and sizes <= set(
        map(parse_whole, top)
    ):
        remedy = f"If so give {options.skipping(body[0].line)}, and if not give {option('labels', 'none')}"
        raise frame.table.error(body[0], None, f"this may give the size of the design. {remedy}")
    return False


def _holds_several(cell: str) -> bool:
    return numbered_alike(_labels_in([cell]))
