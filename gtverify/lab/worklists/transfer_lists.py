"""Replaying a table with a row for each transfer: ours, an Echo's, or one for Opentrons or Hamilton."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.formats.cells import ENOUGH, is_missing, name_in, shown, whole
from gtverify.formats.headers import columns_named, refuse_unless_ignored, without_notes, without_skipped
from gtverify.formats.options import Options
from gtverify.formats.table import Frame, Group, Part, Row, Table
from gtverify.lab.plates import NO_PLATE, Place, well_in
from gtverify.lab.worklists.columns import (
    SIDES,
    conflicting_rows,
    possible_failures,
    roles_in,
    units_per_microlitre,
)
from gtverify.lab.worklists.deck import Deck, Names, Plate, parse_volume
from gtverify.lab.worklists.transfers import Worklist

_SECTIONS = "[DETAILS]", "[EXCEPTIONS]"
_NOT_MADE = re.compile(r"(?i)fail(ed|ure)?|skipped|aborted|cancell?ed")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]*)?")


def replay_table(table: Table, options: Options, notes: list[str]) -> Worklist | None:
    """None unless `table` has a volume and wells on both sides, and no option points to other columns."""
    for header in table.rows[:ENOUGH]:
        if re.search("(?i)source|src", "".join(header.cells[:ENOUGH])):
            roles = roles_in(header.cells)
            if roles["source well"] and roles["destination well"]:
                return _TransferList(without_skipped(table, options), header, roles, options).replay(notes)
    return None


@dataclass
class _TransferList:
    frame: Frame
    header: Row
    roles: dict[str, Group]
    """The columns of each role, such as "source well"."""
    options: Options

    def replay(self, notes: list[str]) -> Worklist | None:
        """Each row draws from one well and dispenses into another."""
        self._check_renamed_pools()
        has_volumes = self.roles["volume"] or self.roles["delivered"]
        if not (has_volumes and self._take_chosen_columns()) or self._is_list_of_pairs():
            return None
        volumes = {row: self._delivered(row, section) for row, section in self._transfers(notes).items()}
        deck = Deck(
            self.frame.table, {self._plate(row, side): row for side in SIDES for row in volumes}, notes
        )
        sources, pools = (self._names(side, volumes, deck.plate_names) for side in SIDES)
        deck.ignore(self.options.ignored_sources, sources.values())
        made = {}
        for row, volume in volumes.items():
            origins = [sources[row][0]] if row in sources else []
            liquid = deck.aspirate(row, origins[0], volume) if origins else {}
            if row in pools:
                deck.dispense(row, pools[row][0], liquid, origins)
            if volume and origins[0] not in deck.ignored:
                made[row] = volume
        self._check_unread(made, sources, pools, notes)
        return deck.worklist(sources, pools, sort=self.options.names_columns)

    def _cell(self, row: Row, role: str) -> str:
        return row.label(self.roles[role])

    def _refusal(self, row: Row, role: str, expected: str) -> InputError:
        cause = f"expected {expected}, but found {shown(self._cell(row, role))}"
        remedy = (
            f"If this row moved no sample and starts no other table, give {option('skip_rows', row.line)}"
        )
        return self.frame.table.error(row, min(self.roles[role], default=None), f"{cause}. {remedy}")

    def _check_renamed_pools(self) -> None:
        """A pool that is drawn from under another plate's name, or under none, would pass for a sample."""
        rows = [
            row for row in self.frame.body if row.line > self.header.line and self._cell(row, "source name")
        ]
        drawn, filled = (
            [(self._cell(row, f"{side} name"), _well(self._cell(row, f"{side} well"))) for row in rows]
            for side in SIDES
        )
        # In a pool of pools, the first source is no pool and the last pool is no source. Otherwise samples
        # and pools share names by chance, as when both are called 1, 2, 3.
        if not rows or drawn[0][0] in dict(filled) or filled[-1][0] in dict(drawn):
            return
        last_filling = dict(zip(filled, rows, strict=True))
        for row, source in zip(rows, drawn, strict=True):
            filling = last_filling.get(source, row)
            if filling.line < row.line and self._plate(row, "source") != self._plate(filling, "destination"):
                remedy = "To follow a pool of pools, give its plate the same name on both sides"
                raise self.frame.table.error(row, None, f"{shown(source[0])} is also a pool. {remedy}")

    def _take_chosen_columns(self) -> bool:
        """False unless each side that the user chose is its column of wells, perhaps after plates."""
        roles = self.roles
        for side, choice in zip(SIDES, (self.options.item_column, self.options.pool_column), strict=True):
            if choice is not None:
                groups = columns_named(self.header.cells, choice, self.frame.table.indent)
                if [group[-1:] for group in groups] != [roles[f"{side} well"]]:
                    return False
                # A column of names is then checked as an unread one, so two samples cannot share a well.
                roles[f"{side} name"] = groups[0]
                roles[f"{side} plate"] = tuple(dict.fromkeys(roles[f"{side} plate"] + groups[0][:-1]))
        return True

    def _is_list_of_pairs(self) -> bool:
        """With no source plate, names tell samples apart better than wells do. A report is still replayed."""
        present = {role for role, columns in self.roles.items() if columns}
        if self.options.names_columns or present & {"source plate", "source barcode", "delivered"}:
            return False
        rows = [row for row in self.frame.body if row.line > self.header.line]
        return present >= {"source name", "destination name"} and not any(
            possible_failures(heading, [row.cell(at) for row in rows])
            for at, heading in self._unread().items()
        )

    def _unread(self) -> dict[int, str]:
        """The headings of the columns with no role, and of the status, of which we know only some values."""
        read = {at for role in self.roles if role != "status" for at in self.roles[role]}
        return {at: heading for at, heading in enumerate(self.header.cells) if at not in read}

    def _transfers(self, notes: list[str]) -> dict[Row, str]:
        """The rows of transfers, each with its section if this is a report. A section repeats the header."""
        sections, section = {}, ""
        for before, row in pairwise([self.header, *self.frame.body]):
            if row.cells[0].upper() in _SECTIONS and not row.cells[1:]:
                section = row.cells[0].upper()
            elif row.cells != self.header.cells or before in sections:
                sections[row] = section
        frame = self.frame.recut(list(sections))
        # Sorting a sheet can leave transfers above its header.
        above = [row for row in frame.body if row.line < self.header.line and self._is_transfer(row)]
        self.frame = frame = without_notes(frame.giving(Part.HEADER, above), self.header, self._is_transfer)
        notes += frame.skipped(frame.rows(Part.SKIPPED) + frame.rows(Part.PROSE))
        return {row: sections[row] for row in above + frame.body}

    def _is_transfer(self, row: Row) -> bool:
        wells = [self._cell(row, f"{side} well") for side in SIDES]
        return any(map(well_in, wells)) or all(map(whole, wells)) or len([*filter(well_in, row.cells)]) > 1

    def _delivered(self, row: Row, section: str) -> float:
        """The microlitres that arrived. Where a report says, what was asked for does not count."""
        if len(row.cells) > len(self.header.cells):
            raise self.frame.table.error(row, None, "this row has more cells than the header")
        has_failed = section == "[EXCEPTIONS]" or _NOT_MADE.fullmatch(self._cell(row, "status"))
        if has_failed and not self._cell(row, "delivered"):
            return 0
        return self._microlitres(row, "delivered" if self.roles["delivered"] else "volume")

    def _microlitres(self, row: Row, role: str) -> float:
        cell, units = self._cell(row, role), units_per_microlitre(self._cell(self.header, role))
        if _THOUSANDS.fullmatch(cell):
            # No robot moves a thousandth of a nanolitre, and semicolons go with decimal commas.
            if self.frame.table.separator != ("," if units > 1 else ";"):
                raise self._refusal(row, role, "a volume whose comma cannot mean both thousands and decimals")
            cell = cell.replace(",", "" if units > 1 else ".")
        if (volume := parse_volume(cell)) is None:
            raise self._refusal(row, role, "a volume")
        return volume / units

    def _plate(self, row: Row, side: str) -> Plate:
        name, barcode = self.roles[f"{side} plate"], self.roles[f"{side} barcode"]
        return _parse_plate(row.label(name), row.label(barcode)) if name or barcode else (NO_PLATE[side], "")

    def _names(self, side: str, volumes: dict[Row, float], plates: dict[Plate, str]) -> Names:
        """The well and the name on one side of each row. A row of no volume may give the other side alone."""
        names, is_numbered = Names(), dict[str, bool]()
        for row, volume in volumes.items():
            cell, name = self._cell(row, f"{side} well"), self._cell(row, f"{side} name")
            if not (volume or cell or (side == "source" and name)):
                continue
            if not (plate := plates[self._plate(row, side)]):
                raise self._refusal(row, f"{side} plate", "a plate")
            # Wells that go both by number and by name could be the same.
            well = _well(cell)
            if not well or is_numbered.setdefault(plate, well.isdecimal()) != well.isdecimal():
                raise self._refusal(row, f"{side} well", "a well like the others")
            names[row] = Place(plate, well), name_in(name)
        # Wells that the user chose as labels are of no use if they recur on another plate.
        labels = dict(names.values())
        if self.roles[f"{side} well"][0] in self.roles[f"{side} name"] and len(set(labels.values())) < len(
            labels
        ):
            return {row: (place, "") for row, (place, _) in names.items()}
        return names

    def _check_unread(self, made: dict[Row, float], sources: Names, pools: Names, notes: list[str]) -> None:
        """Refuse a column that can matter to the transfers that were `made`."""
        notes += self.frame.left_out([at for at in self._unread() if at not in self.roles["status"]])
        # Where a report gives less than was asked for, the fault is accounted for.
        has_both = self.roles["volume"] and self.roles["delivered"]
        in_full = [row for row in made if not has_both or made[row] >= self._microlitres(row, "volume")]
        for column, heading in self._unread().items():
            cells = {row: row.cell(column) for row in made}
            failures = possible_failures(heading, [cells[row] for row in in_full])
            if rows := [row for row in in_full if cells[row] in failures]:
                skip = option("skip_rows", rows[0].line)
                cause = f"may report a failure. If nothing arrived, give {skip}, and retest that sample"
            elif rows := conflicting_rows(heading, cells, sources, pools):
                source, pool = (f"{heading}+{self._cell(self.header, f'{side} well')}" for side in SIDES)
                choices = f"{option('item_column', source)} or {option('pool_column', pool)}"
                cause = f"may tell two plates apart. If so, give {choices}"
            else:
                continue
            complaint = f"{self.frame.table.place(rows[0], column)}: {shown(cells[rows[0]])} {cause}"
            refuse_unless_ignored(self.frame, column, complaint, self.options)


@lru_cache(maxsize=4096)
def _parse_plate(name: str, barcode: str) -> Plate:
    is_unknown = is_missing(barcode) or re.match("(?i)unknown|no ?read", barcode)
    return "" if is_missing(name) else name_in(name), "" if is_unknown else barcode


@lru_cache(maxsize=4096)
def _well(cell: str) -> str | None:
    """By its number from 1, or by name."""
    return str(number) if (number := whole(cell)) else well_in(cell)
