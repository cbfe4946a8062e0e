"""Replaying a table with a row for each transfer: ours, an Echo's, or one for Opentrons or Hamilton."""

import re
from functools import lru_cache
from itertools import pairwise

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.formats.cells import ENOUGH, is_missing, name_in, shown, whole
from gtverify.formats.headers import (
    columns_named,
    find_header,
    refuse_unless_ignored,
    without_notes,
    without_skipped,
)
from gtverify.formats.options import Options
from gtverify.formats.table import Frame, Group, Part, Row, Table
from gtverify.lab.plates import NO_PLATE, Place, well_in
from gtverify.lab.worklists import columns
from gtverify.lab.worklists.deck import Deck
from gtverify.lab.worklists.names import Names, Plate, ignored_among, plate_names
from gtverify.lab.worklists.transfers import Worklist

_WELLS = {"source well", "destination well"}
_UNSCANNED = re.compile(r"(?i)unknown|no ?read")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]*)?")


def replay_table(table: Table, options: Options, notes: list[str]) -> Worklist | None:
    """None unless `table` has a volume and wells on both sides, and no option points to other columns."""
    rows = [row for row in table.rows[:ENOUGH] if re.search("(?i)source|src", "".join(row.cells[:ENOUGH]))]
    header = find_header(rows, lambda row: False, lambda cell: columns.normalized(cell) in columns.KNOWN)
    roles = columns.roles_in(header.cells) if header else {}
    named = {"source name", "destination name"} <= roles.keys()
    if named and roles.keys() >= _WELLS and not roles.keys() & {"source plate", "source barcode"}:
        _refuse_pool_as_source(table, roles)
    if not (header and roles.keys() >= _WELLS and roles.keys() & {"volume", "delivered"}):
        return None
    chosen = {}
    for side, choice in zip(columns.SIDES, (options.item_column, options.pool_column), strict=True):
        if choice is not None:
            groups = columns_named(header.cells, choice, table.indent)
            if [group[-1] for group in groups] != [roles[f"{side} well"]]:
                return None
            chosen[side] = groups[0]
    # With no source plate, names tell samples apart better than wells do, so this is a plain list of pairs.
    if named and not (chosen or roles.keys() & {"source plate", "source barcode", "delivered", "status"}):
        return None
    return _TransferList(table, options, header, roles, chosen).replay(options.ignored_sources, notes)


def _refuse_pool_as_source(table: Table, roles: dict[str, int]) -> None:
    """With no plates to go by, a pool that is drawn from would pass for one more sample."""

    def name_and_well(row: Row, side: str) -> tuple[str, str | None]:
        return row.cell(roles[f"{side} name"]), _well(row.cell(roles[f"{side} well"]))

    pools = {name_and_well(row, "destination") for row in table.rows}
    for row in table.rows:
        name, well = source = name_and_well(row, "source")
        # Samples and pools that go by their numbers or wells coincide by chance.
        if source in pools and well and name and not name.isdecimal() and well_in(name) != well:
            cause = (
                f"{shown(name)} in {well} is also a pool. To follow a pool of pools, add columns of plates"
            )
            raise table.error(row, roles["source name"], cause)


class _TransferList:
    """`roles` has the column of each role, and `chosen` the columns that the user gave for a side."""

    def __init__(
        self, table: Table, options: Options, header: Row, roles: dict[str, int], chosen: dict[str, Group]
    ) -> None:
        self.table, self.roles, self.chosen = table, roles, chosen
        self.options = options
        frame, self.exceptions = _without_sections(without_skipped(table, options), header)
        # Sorting a sheet can leave transfers above its header.
        above = [row for row in frame.body if row.line < header.line and self._is_transfer(row)]
        self.frame = without_notes(frame.giving(Part.HEADER, above), header, self._is_transfer)
        rows = above + self.frame.body
        # An Echo leaves the status of a success blank. In a log that says OK, a blank row may never have run.
        statuses = {self._cell(row, "status") for row in rows}
        self.successes = {status for status in statuses if columns.SUCCESS.fullmatch(status)}
        if len(self.successes) > 1 and "delivered" not in roles:
            self.successes.discard("")
        self.volumes = {row: self._delivered(row) for row in rows}

    def replay(self, ignored: list[str], notes: list[str]) -> Worklist:
        """Each row draws from one well and dispenses into another."""
        notes += self.frame.skipped(self.frame.rows(Part.SKIPPED) + self.frame.rows(Part.PROSE))
        plates = {side: self._plates(side) for side in columns.SIDES}
        unique = plate_names(self.table, {each[row]: row for each in plates.values() for row in each})
        sources, pools = (
            self._names(side, {row: unique[plate] for row, plate in each.items()})
            for side, each in plates.items()
        )
        deck = Deck(self.table, ignored_among(sources.values(), ignored, notes))
        for row, volume in self.volumes.items():
            origins = [sources[row][0]] if row in sources else []
            liquid = deck.aspirate(row, origins[0], volume) if origins else {}
            if row in pools:
                deck.dispense(row, pools[row][0], liquid, origins)
        made = [row for row, volume in self.volumes.items() if volume and sources[row][0] not in deck.ignored]
        self._check_unread(made, [[side[row][0] for row in made] for side in (sources, pools)], notes)
        return deck.worklist((sources, pools), unique, notes, sort=bool(self.chosen))

    def _cell(self, row: Row, role: str) -> str:
        return row.cell(self.roles[role]) if role in self.roles else ""

    def _refusal(self, row: Row, role: str, expected: str) -> InputError:
        cause = f"expected {expected}, but found {shown(self._cell(row, role))}"
        remedy = f"If this row moved no sample, give {option('skip_rows', row.line)}"
        return self.table.error(row, self.roles.get(role), f"{cause}. {remedy}")

    def _is_transfer(self, row: Row) -> bool:
        wells = [self._cell(row, f"{side} well") for side in columns.SIDES]
        return any(map(well_in, wells)) or all(map(whole, wells)) or len([*filter(well_in, row.cells)]) > 1

    def _delivered(self, row: Row) -> float:
        """The microlitres that arrived. Where a report says, what was asked for does not count."""
        if len(row.cells) > len(self.frame.headings):
            raise self.table.error(row, None, "this row has more cells than the header")
        status = self._cell(row, "status")
        if status in self.successes and row not in self.exceptions:
            return self._microlitres(row, "delivered" if "delivered" in self.roles else "volume")
        if self._cell(row, "delivered"):
            delivered = self._microlitres(row, "delivered")
            if not delivered or ("volume" in self.roles and delivered < self._microlitres(row, "volume")):
                return delivered
            raise self._refusal(row, "delivered", "less than was asked for, as the transfer has a fault")
        if row in self.exceptions or columns.FAILURE.search(status):
            return 0
        raise self._refusal(row, "status", "a success or a failure")

    def _microlitres(self, row: Row, role: str) -> float:
        cell = self._cell(row, role)
        units = columns.units_per_microlitre(self.frame.heading(self.roles[role]))
        if _THOUSANDS.fullmatch(cell):
            # No robot moves a thousandth of a nanolitre, and semicolons go with decimal commas.
            if self.table.separator != ("," if units > 1 else ";"):
                raise self._refusal(row, role, "a volume whose comma cannot mean both thousands and decimals")
            cell = cell.replace(",", "" if units > 1 else ".")
        if not columns.VOLUME.fullmatch(cell):
            raise self._refusal(row, role, "a volume")
        return float(cell.replace(",", ".")) / units

    def _plates(self, side: str) -> dict[Row, Plate]:
        """The plate on one side of each row. The user's columns add to the one that we know."""
        plate, barcode = self.roles.get(f"{side} plate"), f"{side} barcode"
        group = self.chosen.get(side, ())[:-1]
        group = group if plate is None or plate in group else (plate, *group)
        if not group and barcode not in self.roles:
            return dict.fromkeys(self.volumes, (NO_PLATE[side], ""))
        return {row: _plate(row.label(group), self._cell(row, barcode)) for row in self.volumes}

    def _names(self, side: str, plates: dict[Row, str]) -> Names:
        """The well and the name on one side of each row. A row of no volume may give the other side alone."""
        places: dict[Row, Place] = {}
        numbered: dict[str, bool] = {}
        for row, plate in plates.items():
            cell = self._cell(row, f"{side} well")
            names_sample = side == "source" and self._cell(row, "source name")
            if not (cell or self.volumes[row] or names_sample or self._cell(row, f"{side} plate")):
                continue
            if not plate:
                raise self._refusal(row, f"{side} plate", "a plate")
            # Wells that go both by number and by name could be the same.
            well = _well(cell)
            if not well or numbered.setdefault(plate, well.isdecimal()) != well.isdecimal():
                raise self._refusal(row, f"{side} well", "a well like the others")
            places[row] = Place(plate, well)
        if side not in self.chosen:
            return {row: (place, name_in(self._cell(row, f"{side} name"))) for row, place in places.items()}
        # The user's columns are the labels, if they tell all the wells apart.
        labels = {place: row.label(self.chosen[side]) for row, place in places.items()}
        distinct = len(set(labels.values())) == len(labels)
        return {row: (place, labels[place] if distinct else "") for row, place in places.items()}

    def _check_unread(self, rows: list[Row], places: list[list[Place]], notes: list[str]) -> None:
        """Refuse a column that can matter. `places` has the sources of `rows`, and their destinations."""
        # Where the user's columns are the labels, names can still show that one well stands for two.
        replaced = [f"{side} name" for side in self.chosen]
        read = {at for role, at in self.roles.items() if role not in replaced}.union(*self.chosen.values())
        headings = self.frame.headings
        unread = [column for column in range(len(headings)) if column not in read]
        notes += self.frame.left_out(unread)
        for column in unread:
            heading, cells = headings[column], [row.cell(column) for row in rows]
            source, pool = (f"+{headings[self.roles[f'{side} well']]}" for side in columns.SIDES)
            if (at := columns.first_possible_failure(heading, cells)) is not None:
                skip = option("skip_rows", rows[at].line)
                cause = f"may report a failure. If so, give {skip}, and retest a sample that has no other row"
            elif (at := columns.first_conflict(heading, cells, *places)) is not None:
                choices = option("item_column", heading + source), option("pool_column", heading + pool)
                cause = f"may tell two plates apart. If so, give {' or '.join(choices)}"
            else:
                continue
            complaint = f"{self.table.place(rows[at], column)}: {shown(cells[at])} {cause}"
            refuse_unless_ignored(self.frame, column, complaint, self.options)


def _without_sections(frame: Frame, header: Row) -> tuple[Frame, set[Row]]:
    """`frame` without the title and the header of each section of a report, and the rows that failed."""
    exceptions, headings, section = set[Row](), [], ""
    for before, row in pairwise([header, *frame.body]):
        if _is_section(row):
            section = row.cells[0].upper()
            headings.append(row)
        elif row.cells == header.cells and _is_section(before):
            headings.append(row)
        elif row.line < header.line and columns.roles_in(row.cells).keys() >= _WELLS:
            skip = option("skip_rows", row.line)
            remedy = f"If both have the same columns, and every transfer was made, give {skip}"
            cause = f"there is another header at {frame.table.place(header)}"
            raise frame.table.error(row, None, f"{cause}. {remedy}")
        elif section == "[EXCEPTIONS]":
            exceptions.add(row)
    return frame.giving(Part.HEADER, headings), exceptions


def _is_section(row: Row) -> bool:
    return len(row.cells) == 1 and row.cells[0].upper() in ("[DETAILS]", "[EXCEPTIONS]")


@lru_cache(maxsize=4096)
def _plate(name: str, barcode: str) -> Plate:
    unknown = is_missing(barcode) or _UNSCANNED.match(barcode)
    return "" if is_missing(name) else name_in(name), "" if unknown else barcode


@lru_cache(maxsize=4096)
def _well(cell: str) -> str | None:
    """By its number from 1, or by name."""
    return str(number) if (number := whole(cell)) else well_in(cell)
