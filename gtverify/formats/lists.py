"""Reads a list, in which each row names an owner and its members: a pool and its items, or the reverse.

Most of this file refuses the ways in which a list can pass for another design than the one that was meant.
Nearly all of them would split one item into several or invent a pool, and either makes a design look better.
"""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Collection
from itertools import chain, compress, count, filterfalse, islice
from string import ascii_lowercase

import numpy as np

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.orientation import ROLES, Role, opposite, role_of_label, rows_by_labels, words_of
from gtverify.core.sparse import CSR, Ints, Mask, Positions
from gtverify.formats.cells import (
    MAX_SNIFFED,
    is_count,
    is_id_heading,
    is_missing,
    is_plural,
    is_well,
    label_of,
    mark_of,
    numbered_alike,
    parse_whole,
    pattern_of,
    quote,
)
from gtverify.formats.headers import column_name, ignored_columns, is_incidental, refuse_unless_ignored
from gtverify.formats.left_out import (
    FAILURE,
    ROSTERS,
    check_left_out,
    check_no_failure,
    check_total,
    header_of,
    is_zero,
    row_in_doubt,
    split_rows,
)
from gtverify.formats.limits import check_shape
from gtverify.formats.list_layouts import (
    ListLayout,
    ListRows,
    ask_for_columns,
    find_layout,
    split_members,
    without_star,
)
from gtverify.formats.numbering import Series, fill_up, find_series, is_numbering, natural_key, spelling_key
from gtverify.formats.options import Options
from gtverify.formats.table import Frame, NoDesignError, Part, Row

_AMOUNT_HEADINGS = {
    "value",
    "volume",
    "vol",
    "amount",
    "weight",
    "count",
    "freq",
    "included",
    "member",
    "present",
}
_ABSENT = re.compile(r"(?i)false|no|n|f|absent|fail.*|error.*")
_MEASUREMENT = re.compile(r"\d[.,:/]\d|\d{4}-\d\d-\d\d\b")  # a decimal, a time or a date
_RANGE = re.compile(r"(\D+)\d+\s*(?:[-\u2013]|\.\.+|to)\s*\1\d+")  # as in S1-S8
_WORDS = re.compile(r"(?!')(?=.*[^\W\d]{2})\D+")
_ONE_WORD = re.compile(r"[\w-]+")


def read_list(frame: Frame, options: Options, title: str) -> Matrix:
    """The design in a list. `title` is what the file calls its rows outside the table."""
    given = filter(None, (options.pool_column, options.item_column))
    named_columns = [name for name in given if not re.fullmatch(r"[\d,+ ]+", name)]
    classifier = ListRows(frame, named_columns)
    header = header_of(frame, classifier, options)
    if named_columns and not header:  # the usual header serves to tell the user what there is
        header = header_of(frame, ListRows(frame), options) or frame.body[0]
    layout = find_layout(split_rows(frame, header, classifier, options), options)
    reader = _ListReader(layout, options)
    role = reader.role_of_owners(title)
    matrix = reader.read(role)
    # A name alone on a row could be an item: the owner, or where owners have no labels, a pool's one member.
    names_are_items = (
        role == "items" if layout.owner else role == "pools" and not numbered_alike(matrix.item_labels)
    )
    check_left_out(reader.frame, classifier, matrix, options, names_are_items=names_are_items, is_list=True)
    return matrix


class _ListReader:
    """Numbers the distinct owners and members in the order of their first use, and checks them as arrays."""

    def __init__(self, layout: ListLayout, options: Options) -> None:
        frame = layout.frame
        if len(layout.owner) == 1 and frame.body and is_count(frame.body[-1].label(layout.owner)):
            frame = frame.with_part(Part.TOTALS, frame.body[-1:])
        self.frame, self.layout, self.options = frame, layout, options
        self.table, self.rows, self.notes = frame.table, frame.body, frame.notes
        self.rosters: dict[Role, list[str]] = defaultdict(list)
        for row in frame.rows(Part.ROSTER):
            self.rosters[ROSTERS[row.first]] += row.rest

        member_headings = (frame.heading(group[0]) for group in layout.members)
        self.plural = not frame.headings or any(map(is_plural, member_headings))
        """Whether the header allows several members to a row."""
        some = [layout.member_cells(row) for row in self.rows[: 5 * MAX_SNIFFED]]
        decimals = all(re.fullmatch(r"\d+,0+", cell) for cell in chain(*some))  # 3,0 is then one number
        in_roster = layout.rows_are and opposite(layout.rows_are) in self.rosters
        self.share_a_cell = not (decimals or in_roster or any(cells[1:] for cells in some))
        """Whether the members of a row are all in one cell."""

        # Each of these gives the next number to a label that it has not seen.
        self.owners: dict[str, int] = defaultdict(count().__next__)
        self.members: dict[str, int] = defaultdict(count().__next__)
        self.owner_ids: Positions = np.arange(len(self.rows))
        if layout.owner:
            self.owner_ids = np.array([self.owners[row.label(layout.owner)] for row in self.rows], np.int32)
        self.member_ids, self.lengths = self._number_members()
        """The members of all rows, end to end, and how many each row has."""
        self.longest = self.lengths.max(initial=0)
        self.paired = bool(layout.owner) and len(self.owners) < len(self.rows)
        """Whether an owner has several rows, as in a list of pairs."""
        if not self.members and not self.rosters:
            raise NoDesignError("there is no grid of 0s and 1s here, and no list of pools or items")
        self._check_rows()

    def _number_members(self) -> tuple[Positions, Positions]:
        # Plain pairs need no cutting, and are read several times faster as a column.
        columns = list(chain(*self.layout.members))
        if len(columns) == 1 and {len(row.cells) for row in self.rows} == {len(self.frame.headings)}:
            cells = self.frame.column(columns[0])
            if all(map(_ONE_WORD.fullmatch, set(cells))):
                numbers = np.fromiter(map(self.members.__getitem__, cells), np.int32)
                return numbers, np.ones_like(numbers)
        ids, lengths = array("i"), array("i")
        for members in map(self._members_of, self.rows):
            ids.extend(map(self.members.__getitem__, members))
            lengths.append(len(members))
        return np.asarray(ids), np.asarray(lengths)

    def _members_of(self, row: Row) -> list[str]:
        """The labels of the members in `row`, without any brackets around them."""
        cells = self.layout.member_cells(row)
        if cells and cells[0][0] in "[{(" and cells[-1][-1] in "]})":
            parts = ",".join(cells)[1:-1].split(",")
            cells = [member for part in parts for member in split_members(part.strip(" '\""))]
        elif self.share_a_cell and len(cells) == 1 and not cells[0].startswith("'"):
            cells = split_members(cells[0], plural=self.plural)
        if "*" not in "".join(cells):
            return cells
        note = "read a * after a number as a flag, and not as part of its label"
        if (members := list(map(without_star, cells))) != cells and note not in self.notes:
            self.notes.append(note)
        return members

    def _error_at_label(self, cell: str, message: str) -> InputError:
        """An error at the first place where `cell` is an owner or a member."""
        for row in self.rows:
            if label_of(cell) in map(label_of, [row.label(self.layout.owner), *self._members_of(row)]):
                return self.table.error(row, row.cells.index(cell) if cell in row.cells else None, message)
        return InputError(message)

    def _row_of(self, entry: int) -> Row:
        """The row in which `member_ids[entry]` stands."""
        return self.rows[np.searchsorted(np.cumsum(self.lengths), entry, "right")]

    def role_of_owners(self, title: str) -> Role:
        """Whether each row is a pool or an item."""
        stated, asked = self.layout.rows_are, self.options.rows
        if stated and asked and (not self.frame.headings or self.paired):
            self.notes.append(f"{option('rows', asked)} does not apply here: the columns say which is which")
            return stated
        if asked and stated not in (None, asked):
            self.notes.append(
                f"the header says that the rows are {stated}, but {option('rows', asked)} overrides it"
            )
        if role := asked or stated:
            return role
        owners, members = (list(islice(side, 5 * MAX_SNIFFED)) for side in (self.owners, self.members))
        if role := rows_by_labels(owners, members, title if is_id_heading(title) else ""):
            self.notes.append(f"the labels say that each row is one of the {role}")
            return role
        raise NoDesignError(
            f"this is a list, and nothing in it says what a row is. Give {option('rows', 'pools')} if each "
            f"lists the items of a pool, or {option('rows', 'items')} if each lists the pools of an item, or "
            f"{option('pool_column')} and {option('item_column')} if each is one pair"
        )

    def read(self, role: Role) -> Matrix:
        """The design, where each owner is one of `role`."""
        frame, layout, options = self.frame, self.layout, self.options
        if not self.rosters:  # with those, any label that is not in them is refused
            self._check_members(role)
            if not options.names_columns:
                self._check_is_a_design(role)
        if options.labels is None and not frame.header:
            self._check_without_header(role)
        if layout.guessed and frame.headings and layout.owner:
            first, second = (quote(column_name(frame, group)) for group in (layout.owner, layout.members[0]))
            self.notes.append(f"took the {role} from {first} and the {opposite(role)} from {second}")
        kept = np.repeat(self._check_other_columns(role), self.lengths)

        owner_labels = None
        if layout.owner:
            in_order = not self.paired and (self.plural or self.longest > 1)
            owner_labels, positions = self._arrange(self.owners, role, in_order=bool(in_order))
            owner_count, owners = len(owner_labels), positions[self.owner_ids]
        else:
            owner_count, owners = self._place_unlabelled_rows(role)
        member_labels, positions = self._arrange(self.members, opposite(role), in_order=False)
        check_shape(owner_count, len(member_labels))
        owners, members = np.repeat(owners, self.lengths), positions[self.member_ids]
        self._check_no_repeats(owners * len(member_labels) + members)
        self._check_totals()
        by_owner = CSR.from_pairs(owners[kept], members[kept], owner_count, len(member_labels))
        if role == "items":
            return Matrix.from_lists(by_owner, pool_labels=member_labels, item_labels=owner_labels)
        return Matrix.from_lists(by_owner.transposed(), pool_labels=owner_labels, item_labels=member_labels)

    def _arrange(self, cells: Collection[str], role: Role, *, in_order: bool) -> tuple[list[str], Ints]:
        """All labels of one role, and the position of each of `cells` among them.

        Unless they are `in_order` already, the labels are sorted, with S2 before S10.
        """
        names = list(map(label_of, cells))
        if role in self.rosters:
            labels = list(map(label_of, self.rosters[role]))
        else:
            self._check_no_padding(cells, role[:-1])
            labels = list(dict.fromkeys(names))
            series = find_series(labels)
            if series and not series.outliers:  # only their numbers differ, so each has one spelling
                rising = [series.by_number[number] for number in sorted(series.by_number)]
            else:
                self._check_spelling(cells, role[:-1])
                rising = sorted(labels, key=natural_key)
            labels = self._fill_gaps(labels if in_order else rising, role, series)
        positions = {label: at for at, label in enumerate(labels)}
        for name in set(names) - positions.keys():
            raise self._error_at_label(name, f"{quote(name)} is not in the row '# all {role}'")
        return labels, np.array([positions[name] for name in names], np.int64)

    def _fill_gaps(self, labels: list[str], role: Role, series: Series | None) -> list[str]:
        """`labels`, with those that their `series` or the option `items` shows to be missing.

        An item in no pool breaks every guarantee, and leaves no trace in a list but a gap in the numbering.
        So a gap among items is refused until the user says how many there are. An empty pool is harmless.
        """
        items = self.options.items
        if role == "items" and items and items != len(labels):
            self._note_empty_items(items, len(labels))
            return fill_up(labels, items)
        if not series:
            return labels
        if role == "items" and items:  # the user's count shows that no number is missing
            series = series._replace(numbers=range(0))
        numbers = series.numbers
        if series.has_gaps and numbers.start <= 1 and role == "items":
            last = series.by_number[numbers[-1]]
            raise self._error_at_label(
                last,
                f"the numbering of the items runs to {quote(last)}, and skips {series.gaps()}. Give "
                f"{option('items', len(numbers) + len(series.outliers))} if such an item is in no pool, or "
                f"{option('items', len(labels))} if there is no such item and no label is mistyped",
            )
        are_numbers = role == "pools" and not (series.prefix or series.suffix or series.outliers)
        if series.has_gaps and are_numbers and min(series.by_number) <= 1 and numbers[-1] <= 2 * len(labels):
            self.notes.append(f"no item is in pool {series.gaps()}")
            return series.labels_of(numbers)
        self.notes += series.notes(role[:-1])
        return labels

    def _note_empty_items(self, items: int, listed: int) -> None:
        self.notes.append(
            f"{items - listed:,} of the {items:,} items {'is' if items - listed == 1 else 'are'} in no pool"
        )

    def _place_unlabelled_rows(self, role: Role) -> tuple[int, Ints]:
        """How many owners there are, and the position of each row among them.

        An item in no pool is then a blank line. Blank lines count only if the option `items` needs them all.
        """
        lines, items = [row.line for row in self.rows], self.options.items
        blank = self.frame.inner_blank_rows if role == "items" else []
        if items is None and blank:
            remedy = f"if it is an item in no pool, give {option('items', len(lines) + len(blank))}"
            self.notes.append(f"{self.table.place(blank[0])} is blank; {remedy}")
        if role == "pools" or items is None or items < len(lines) + max(len(blank), 1):
            return len(lines), np.arange(len(lines))
        self._note_empty_items(items, len(lines))
        return items, np.arange(len(lines)) + np.searchsorted([row.line for row in blank], lines)

    def _check_rows(self) -> None:
        """Each row has a label of its own, or is one whole pair, and stays under the header."""
        table, rows, owner, width = self.table, self.rows, self.layout.owner, len(self.frame.headings)
        if "" in self.owners:
            row = rows[(self.owner_ids == self.owners[""]).argmax()]
            raise table.error(row, owner[0], "a label is missing. Repeat it on every row")
        if self.layout.rest is None and 0 < width < self.frame.width:
            row = next(row for row in rows if len(row.cells) > width)
            raise table.error(row, None, f"this row has {len(row.cells)} cells, but the header has {width}")
        repeated = np.bincount(self.owner_ids)[self.owner_ids] > 1
        if self.paired and self.longest > 1:
            same = np.flatnonzero(self.owner_ids == self.owner_ids[repeated.argmax()])
            first = rows[same[0]]
            cause = f"the label {quote(first.label(owner))} is a duplicate of that at {table.place(first)}"
            raise table.error(rows[same[1]], owner[0], cause)
        for at in np.flatnonzero(repeated & (self.lengths == 0)):
            raise table.error(rows[at], None, "one of the pair is missing")

    def _check_members(self, role: Role) -> None:
        """No member is a heading, padding, a remark, or several members in one."""
        cells, ends = list(self.members), np.cumsum(self.lengths)
        # A word after an item's numbered pools, as in "S1,P1,P4,redo", would pass for a private pool.
        are_inner = np.bincount(np.delete(self.member_ids, ends[self.lengths > 0] - 1)) > 0
        inner = list(compress(cells, are_inner))  # the members that are somewhere not the last of their row
        no_words = role == "items" and self.options.labels != "none" and numbered_alike(inner, every=True)
        for cell in cells:
            if (
                (cell.isalnum() and cell[-1].isdecimal())
                or cell.startswith("'")
                or parse_whole(cell) is not None
            ):
                continue
            if is_id_heading(cell):
                cause = "is a heading among the data. Delete its row"
            elif no_words and _WORDS.fullmatch(cell):
                cause = "may be a remark or a pool. Move remarks to a column with a heading"
            elif not cell.isalnum() and _is_several(cell):
                cause = "may be one label or several. Write out each label, with commas between them"
            else:
                continue
            raise self._error_at_label(
                cell, f"{quote(cell)} {cause}. If it is one label, put an apostrophe before it"
            )
        # Zeros may pad the rows to one length. A member 0 would somewhere stand before another member.
        zeros = np.flatnonzero(self.member_ids == self.members.get("0", -1))
        leading = np.isin(zeros, ends - self.lengths)
        if not leading.all() and np.isin(zeros + 1, np.append(ends, zeros)).all():
            cause = "0 comes only at the ends of rows. Delete it if it is padding, and otherwise put it first"
            raise self.table.error(self._row_of(zeros[leading.argmin()]), None, cause)
        # A label swallows a member when "P1 S1;S2" is cut at the semicolon.
        stems = {pattern_of(cell) for cell in cells[:MAX_SNIFFED] if not cell.isalpha()}
        swallowed = {}
        for cell in (owners := list(islice(self.owners, MAX_SNIFFED))):
            first, *rest = cell.split()
            if (
                rest
                and not cell.endswith(":")
                and (rest[-1] in self.members or pattern_of(rest[-1]) in stems)
            ):
                swallowed[first] = cell
        if 2 * len(swallowed) > max(2, len(owners)):
            cell = next(iter(swallowed.values()))
            cause = "may be a label and its first member. Put a colon after each label"
            raise self._error_at_label(cell, f"{quote(cell)} {cause}")

    def _check_no_padding(self, cells: Collection[str], noun: str) -> None:
        """A cell such as NA, or a word among numbers, would pass for one more pool or item."""
        unquoted = [cell for cell in cells if cell[0] != "'"]
        words = [
            cell
            for cell in filterfalse(str.isdecimal, unquoted)
            if cell[0].isalpha() or parse_whole(cell.removesuffix(":")) is None
        ]
        for cell in filter(is_missing, words):
            raise self._error_at_label(
                cell, f"{quote(cell)} names no {noun}. Leave the cell blank if there is none"
            )
        odd = [word for word in words if self.options.labels != "none" or not word.isalnum()]
        if odd and 2 * len(words) <= len(unquoted):
            # Tables of block designs count on from 9 with the letters a, b, c, ...
            if (
                "9" in cells
                and "10" not in cells
                and ascii_lowercase.startswith("".join(sorted(words)).lower())
            ):
                return
            raise self._error_at_label(
                odd[0],
                f"the other {noun}s are numbers, but {quote(odd[0])} is not. If it is a label, put an "
                f"apostrophe before it, or give {option('labels', 'none')} if every cell is a member",
            )

    def _check_spelling(self, cells: Collection[str], noun: str) -> None:
        """A second spelling of a label, such as s1 for S01, would pass for one more pool or item."""
        spellings: dict[str, str] = {}
        for cell in cells:
            name = label_of(cell)
            if cell[0] != "'" and (other := spellings.setdefault(spelling_key(name), name)) != name:
                cause = f"may be the same {noun}. Spell them alike"
                raise self._error_at_label(cell, f"{quote(cell)} and {quote(other)} {cause}")

    def _check_is_a_design(self, role: Role) -> None:
        """A sample sheet, or lists that were not cut into their members, would read as individual testing."""
        frame, cells = self.frame, list(self.members)
        single = self.longest == 1 and not self.paired
        if single and self.plural and not is_numbering(cells):
            cause = f"every row lists just one, as in {quote(cells[0])}. Separate several with commas"
            raise ask_for_columns(frame, f"{cause}, unless each row is one pair")
        unpooled = len(self.member_ids) == len(cells) if role == "pools" else single
        bare = not (self.layout.owner or frame.headings)
        cause = "no item would be in two pools, so this may be no design"
        if unpooled and bare and self.options.rows is None:
            raise NoDesignError(f"{cause}. If it is, give {option('rows', role)}")
        if unpooled and self.layout.guessed and frame.headings:
            raise ask_for_columns(frame, cause)
        # A line such as "Pool 1" above each list would pass for a list of its own.
        by_role = {role_of_label(cell): cell for cell in cells if bare and not cell.startswith("'")}
        if role in by_role and opposite(role) in by_role:
            cause = f"is among the {opposite(role)}. Put each list on one row"
            raise self._error_at_label(by_role[role], f"{quote(by_role[role])} {cause}")

    def _check_without_header(self, role: Role) -> None:
        """With no header, a setting may pass for the first row, and pairs for lists of two members."""
        if self.layout.owner:
            first = self.rows[0]
            unlike = not self.paired and ((self.lengths[1:] > 1).all() or numbered_alike(list(self.owners)))
            if unlike and len(first.cells) == 2 and first.cells[0].isalpha() and first.cells[1].isdecimal():
                or_else = f"give {option('labels', 'left')}"
                raise row_in_doubt(self.frame, first, "may be a setting or a row", self.options, or_else)
        elif (self.lengths == 2).all():
            # Both columns of pairs count up from one number. Items in two pools seldom do so, since the lower
            # pool comes first, and so the lowest is never second.
            left, right = set(self.frame.column(0)), set(self.frame.column(1))
            count_alike = is_numbering(left) and is_numbering(right) and (left <= right or right <= left)
            columns = f"name its columns with {option('pool_column')} and {option('item_column')}"
            if len(self.rows) > len(self.members) if role == "pools" else count_alike:
                remedy = f"If it is two {opposite(role)}, give {option('labels', 'none')}"
                raise NoDesignError(f"if each row is one pair, {columns}. {remedy}")
            if role == "items":
                self.notes.append(f"read each row as an item in two pools. If it is one pair, {columns}")

    def _check_no_repeats(self, pairs: Ints) -> None:
        """No owner has a member twice. `pairs` has one number for each owner and member."""
        rising = np.sort(pairs)
        for twice in rising[1:][rising[1:] == rising[:-1]]:
            first, second, *_ = np.flatnonzero(pairs == twice).tolist()
            cause = f"{quote(list(self.members)[self.member_ids[second]])} is listed twice"
            cause += f" for one label, here and at {self.table.place(self._row_of(first))}"
            if not self.layout.owner and self.longest == 2:
                cause += (
                    f". If each row is one pair, give {option('pool_column')} and {option('item_column')}"
                )
            raise self.table.error(self._row_of(second), None, cause)

    def _check_totals(self) -> None:
        """A last row of totals counts the pools, the items or the pairs."""
        sums = {len(self.member_ids), len(self.owners), len(self.members)}
        for row in self.frame.rows(Part.TOTALS):
            cells = self._members_of(row)
            could_be_data = row.first in self.owners or cells[1:] or not row.filled[1:]
            if could_be_data or any(parse_whole(cell.split()[0]) not in sums for cell in cells):
                raise row_in_doubt(self.frame, row, "is no total of the rows above", self.options)
            self.notes += self.frame.skipped([row])

    def _check_other_columns(self, role: Role) -> Mask:
        """Account for the columns that name no pool or item. Gives False for a pair whose amount is 0."""
        frame, layout, options, unused = self.frame, self.layout, self.options, []
        taken, ignored = {*layout.owner, *chain(*layout.members)}, ignored_columns(frame, options)
        others = [at for at in range(frame.width if layout.rest is None else layout.rest) if at not in taken]
        if not set(ignored) <= set(others):
            raise InputError(
                f"{option('ignore_column')} names a column that this list needs, or does not have"
            )
        kept = np.ones(len(self.rows), bool)
        # A whole grid may have been saved as pairs, with its marks in a third column.
        every_pair = self.paired and len(self.rows) == len(self.owners) * len(self.members)
        for column in sorted(set(others) - set(ignored)):
            heading, cells = frame.heading(column), frame.column(column)
            is_amount = _AMOUNT_HEADINGS & set(words_of(heading)) and role_of_label(heading) is None
            if self.longest <= 1 and (is_amount or (every_pair and all(map(mark_of, cells)))):
                kept &= self._pairs_with_an_amount(column, cells)
            elif is_count(heading) and not self.paired:
                for row, length in zip(self.rows, self.lengths, strict=True):
                    check_total(frame, row, column, length)
            else:
                unused.append(column)
                check_no_failure(frame, column, options)
                self._check_tells_nothing_apart(role, column, cells)
        self.notes += frame.left_out(unused)
        return kept

    def _pairs_with_an_amount(self, column: int, cells: list[str]) -> Mask:
        """False for each pair whose amount is 0. Either every pair has its amount, or none has."""
        heading, values = quote(column_name(self.frame, (column,))), set(cells)
        zero = {cell for cell in values if is_zero(cell) or _ABSENT.fullmatch(cell)}
        unknown = {cell for cell in values - zero if not cell or is_missing(cell) or FAILURE.match(cell)}
        if any(map(str.isdigit, "".join(values))):  # among numbers, a word such as "skip" is no amount
            unknown.update(filter(_WORDS.fullmatch, values - zero))
        if unknown and unknown != values:
            at = min(map(cells.index, unknown))
            cause = "here may or may not mean that the item is in the pool. Write 0 if it is not"
            raise self.table.error(self.rows[at], column, f"{quote(cells[at])} {cause}")
        kept = np.array([cell not in zero for cell in cells], bool)
        if not kept.any():
            complaint = f"{heading} is 0 on every row, so the pools may be empty"
            refuse_unless_ignored(self.frame, column, complaint, self.options)
        if zero:
            self.notes.append(f"left out the {np.count_nonzero(~kept):,} pairs whose {heading} is 0")
        return kept

    def _check_tells_nothing_apart(self, role: Role, column: int, cells: list[str]) -> None:
        """A column that is left out must not tell apart two things with one label, as a barcode may.

        It cannot if it holds measurements or remarks, differs on every row, or has one value for each pool or
        for each item. But wells recur on every plate, so where the labels are wells, a remark or a value for
        each pool may be the plate.
        """
        layout, heading = self.layout, self.frame.heading(column)
        values = np.repeat(np.array(cells, object), self.lengths)
        distinct = set(values) - {""}
        is_unique = len(distinct) == np.count_nonzero(values)
        if not layout.owner or len(distinct) <= 1 or is_unique or any(map(_MEASUREMENT.search, distinct)):
            return
        sides = {
            role: (np.repeat(self.owner_ids, self.lengths), self.owners, layout.owner),
            opposite(role): (self.member_ids, self.members, layout.members[0]),
        }
        divided = 0
        for side in ROLES:
            ids, labels, label_columns = sides[side]
            pairs = {(at, value) for at, value in zip(ids.tolist(), values, strict=True) if value}
            if len(pairs) == len(dict(pairs)):
                continue
            divided += 1
            on_plates = side == "items" or "plate" in words_of(heading)
            are_wells = on_plates and all(map(is_well, labels)) and min(labels)[0] in "Aa"
            if are_wells or (divided == 2 and not is_incidental(heading, cells)):
                joined = printable(column_name(self.frame, (column, *label_columns)))
                complaint = (
                    f"the same {side} occur under several values of {quote(heading or str(column + 1))}. "
                    f"If they are different {side}, give {option(side[:-1] + '_column', joined)}"
                )
                refuse_unless_ignored(self.frame, column, complaint, self.options)


def _is_several(cell: str) -> bool:
    """Whether `cell` is a range, or holds two labels that are numbered alike."""
    stems = Counter(map(pattern_of, re.split(r"[\s,;|]+", cell)))
    return bool(_RANGE.fullmatch(cell)) or any("0" in each and times > 1 for each, times in stems.items())
