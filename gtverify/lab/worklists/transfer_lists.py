"""Replaying a table with a row for each transfer: ours, an Echo's, or one for Opentrons or Hamilton."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from statistics import mode

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.orientation import words_of
from gtverify.formats.cells import (
    MAX_SNIFFED,
    is_missing,
    join_first,
    name_in,
    normalize,
    parse_whole,
    pattern_of,
    quote,
)
from gtverify.formats.headers import (
    columns_named,
    is_incidental,
    refuse_unless_ignored,
    without_notes,
    without_skipped,
)
from gtverify.formats.options import Options
from gtverify.formats.table import Frame, Group, Part, Row, Table
from gtverify.lab.plates import NO_PLATE, Place, well_in
from gtverify.lab.worklists.deck import Deck, NamedWells, Plate, parse_volume
from gtverify.lab.worklists.transfers import Worklist

# ---- The columns: which ones are read, and whether the rest can be left out
#
# A column that is not read can matter in two ways. It may say that a transfer was not made, or it may tell
# apart two plates that we take for one.


# For each role, the headings that give it, in order of preference.
# On an Opentrons deck the slot tells the plates apart.
_HEADINGS = {
    "source well": "source well, source well id, source position, source position id",
    "source plate": """source plate, source plate name, source plate id, source slot, source rack,
        source labware, source labware id""",
    "source barcode": "source plate barcode",
    "source name": "sample, sample name, sample id",
    "destination well": """destination well, destination well id, destination position,
        destination position id""",
    "destination plate": """destination plate, destination plate name, destination plate id, destination slot,
        destination rack, destination labware, destination labware id""",
    "destination barcode": "destination plate barcode",
    "destination name": "pool, destination sample name, pool name, pool id",
    "volume": "transfer volume, volume, source plate volume",
    "delivered": "actual volume",
    "status": "transfer status, status",
}
_SYNONYMS = {"src": "source", "dest": "destination", "dst": "destination", "target": "destination"}
_UNIT = re.compile(r"(?i)(?:[\W_]in)?(?:[\W_]+|(?<=volume))([nuµμm])l\W*$")

# Patterns for the values of a column.
_FAILURE = (
    r"(?i)fail|(?<!no )error|abort|skip|cancel|clot|insufficient|\b(dry|empty|missed|not|no (?!error)\w+)\b"
)
_ZERO = r"(?i)0+([.,]0*)?|no|false"
_SUCCESS = r"(?i)ok|done|yes|true|pass(ed)?|complete(d)?|success(ful)?|no errors?|planned|pending"
_NO_ERROR = r"(?i)0*|no|false|none|ok|no errors?"

# A heading with one of these words describes a well or its content, and not a transfer.
_ABOUT_WELL = "destination|pool|source|sample|tube"


def _normalize(heading: str) -> str:
    """`heading` in our words and without its unit: "destination well id" for DestWellID."""
    return " ".join(_SYNONYMS.get(word, word) for word in words_of(_UNIT.sub("", heading)))


def find_roles(headings: Sequence[str]) -> dict[str, Group]:
    """The column of each role, or () if `headings` have none."""
    present, roles = list(map(_normalize, headings)), {}
    for role, known in _HEADINGS.items():
        roles[role] = tuple(present.index(each) for each in re.split(r",\s+", known) if each in present)[:1]
    return roles


@lru_cache
def units_per_microlitre(heading: str) -> float:
    """By the unit in the heading of a volume. An Echo's two headings give none, and mean nanolitres."""
    if unit := _UNIT.search(normalize(heading)):
        return {"n": 1000, "m": 0.001}.get(unit[1], 1)
    return 1000 if _normalize(heading) in ("transfer volume", "actual volume") else 1


def possible_failures(heading: str, cells: list[str]) -> set[str]:
    """The values of an unread column that may say that a transfer was not made."""
    words, values = _normalize(heading), set(cells)

    def matching(pattern: str) -> set[str]:
        return {cell for cell in values if re.fullmatch(pattern, cell)}

    if re.search("fail|error|skip", words):
        return values - matching(_NO_ERROR)
    # "Dry contact" is the name of a liquid class.
    failures = {cell for cell in values if "class" not in words and re.search(_FAILURE, cell)}
    if failures or is_incidental(words, cells):
        return failures
    # What is known about a sample or a pool may have gaps, and its status may be any word.
    about_transfer = not re.search(_ABOUT_WELL, words)
    failures = values - matching(_SUCCESS) - {""} if about_transfer and "status" in words else matching(_ZERO)
    has_gaps = about_transfer and ("" in values or any(map(is_missing, values)))
    if has_gaps or "status" in words or matching(_SUCCESS):
        # Among blanks or OKs, any exception may be a failure, whatever its wording.
        return failures or values - {mode(cells)}
    return failures


def conflicting_rows(heading: str, column: int, wells: dict[Row, tuple[Place, Place]]) -> list[Row]:
    """The rows at which an unread column differs from an earlier row of the same well, as plates would.

    `wells` has the source and the destination of each transfer.
    """
    words, cells = _normalize(heading), [row.cell(column) for row in wells]
    if re.search(r"status|vol(ume)?\b", words) or is_incidental(words, cells):
        return []
    # A column that differs on every row is a serial number, and one that is one to one with the pools names
    # them. With only two pools, it could as well be two racks.
    pairs = {(pool, row.cell(column)) for row, (_, pool) in wells.items()}
    distinct = len(set(cells))
    names_pools = distinct == len(pairs) == len(dict(pairs)) > 2
    if (distinct == len(cells) or names_pools) and not re.search(_ABOUT_WELL, words):
        return []
    side, first = 1 if re.search("destination|pool", words) else 0, dict[Place, str]()
    return [
        row
        for row, cell in zip(wells, cells, strict=True)
        if first.setdefault(wells[row][side], cell) != cell
    ]


# ---- The rows

_SIDES = "source", "destination"
_SECTIONS = "[DETAILS]", "[EXCEPTIONS]"  # an Echo's report lists the transfers that failed in the second
_NOT_MADE = re.compile(r"(?i)fail(ed|ure)?|skipped|aborted|cancell?ed")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]*)?")


_Ends = dict[Row, tuple[Plate, str | None, str]]
"""The plate, the well and the name that each row gives on one side. None is a cell that names no well."""


def replay_table(table: Table, options: Options, notes: list[str]) -> Worklist | None:
    """The worklist in `table`, or None if it is for the readers of grids and lists."""
    for header in table.rows[:MAX_SNIFFED]:
        if re.search(
            "(?i)source|src", "".join(header.cells[:MAX_SNIFFED])
        ):  # spares a wide grid the slower test
            roles = find_roles(header.cells)
            if roles["source well"] and roles["destination well"]:
                return _TransferList(without_skipped(table, options), header, roles, options).read(notes)
    return None


@dataclass
class _TransferList:
    frame: Frame
    header: Row
    roles: dict[str, Group]
    """The columns of each role, such as "source well"."""
    options: Options

    def read(self, notes: list[str]) -> Worklist | None:
        """Each row draws from one well and dispenses into another."""
        exceptions = self._find_transfers()
        frame, ends = self.frame, list(map(self._ends, _SIDES))
        self._check_pools_are_no_samples(*ends)
        if not self._goes_by_wells():
            if not self.options.pool_column:  # or else the user has said what makes a pool
                self._check_pools_share_no_well(ends[1])
            # The list reader sees to volumes of 0, but knows less of how a robot reports a failure.
            self._check_unread(
                [row for row in frame.body if parse_whole(self._cell(row, "delivered")) != 0], {}
            )
            return None
        if self.options.names_columns:  # the chosen columns have now taken the roles of names and plates
            ends = list(map(self._ends, _SIDES))
        volumes = {row: self._delivered(row, row in exceptions) for row in frame.body}
        deck = Deck(frame.table, {plate: row for side in ends for row, (plate, _, _) in side.items()}, notes)
        sources, pools = self._wells(ends, volumes, deck)
        deck.ignore(self.options.ignored_sources, sources.values())
        made = {}  # the source and the pool of each row that moved a sample
        for row, volume in volumes.items():
            origins = [sources[row][0]] if row in sources else []
            liquid = deck.aspirate(row, origins[0], volume) if origins else {}
            if row in pools:
                pool, _ = pools[row]
                deck.dispense(row, pool, liquid, origins)
            if volume and origins[0] not in deck.ignored:
                made[row] = origins[0], pool
        if failed := [
            frame.table.place(row)
            for row in volumes
            if not volumes[row] and parse_volume(self._cell(row, "volume")) != 0
        ]:
            notes.append(f"warning: left out each transfer that delivered nothing: {join_first(failed, 6)}")
        # Where a report gives less than was asked for, its remark on the fault is accounted for.
        has_both = self.roles["volume"] and self.roles["delivered"]
        in_full = [row for row in made if not has_both or volumes[row] >= self._microlitres(row, "volume")]
        notes += frame.skipped(frame.rows(Part.SKIPPED, Part.PROSE)) + self._check_unread(in_full, made)
        return deck.worklist(sources, pools, sort=self.options.names_columns)

    def _find_transfers(self) -> set[Row]:
        """Leave only the transfers in the body of the frame. Gives the rows under [EXCEPTIONS]."""
        rows, exceptions, section = list[Row](), set(), ""
        for before, row in pairwise([self.header, *self.frame.body]):
            if row.first.upper() in _SECTIONS and not row.rest:
                section = row.first.upper()
            # The header may come again only under the name of a section. Elsewhere it stays, to be refused.
            elif row.cells != self.header.cells or before in rows[-1:]:
                rows.append(row)
                if section == "[EXCEPTIONS]":
                    exceptions.add(row)
        # Sorting a sheet can leave transfers above its header, and those are no titles.
        above = [row for row in rows if row.line < self.header.line and self._is_transfer(row)]
        frame = self.frame.with_body(rows).with_part(Part.HEADER, above)
        frame = without_notes(frame, self.header, self._is_transfer)
        self.frame = frame.with_body(above + frame.body)
        return exceptions

    def _is_transfer(self, row: Row) -> bool:
        """Whether `row` has a well where one belongs, numbers for both, or two wells in other columns."""
        wells = [self._cell(row, f"{side} well") for side in _SIDES]
        return (
            any(map(well_in, wells)) or all(map(parse_whole, wells)) or len([*filter(well_in, row.cells)]) > 1
        )

    def _goes_by_wells(self) -> bool:
        """False for a table that is better read as a list of pairs, by the names of its samples and pools.

        Columns that the user chose are taken for the names, if they end with the wells as "Rack+Well" does.
        """
        roles, options = self.roles, self.options
        for side, choice in zip(_SIDES, (options.item_column, options.pool_column), strict=True):
            if choice is not None:
                groups = columns_named(self.header.cells, choice, self.frame.table.indent)
                if [group[-1:] for group in groups] != [roles[f"{side} well"]]:
                    return False
                # The file's own names are then checked as an unread column, so two cannot share a well.
                roles[f"{side} name"] = groups[0]
                roles[f"{side} plate"] = tuple(dict.fromkeys(roles[f"{side} plate"] + groups[0][:-1]))
        # With no source plate, names tell samples apart better than wells do.
        has_names = roles["source name"] and roles["destination name"]
        needs_wells = options.names_columns or options.ignore_source
        by_names = has_names and not (roles["source plate"] or roles["source barcode"] or needs_wells)
        return bool(roles["delivered"] or (roles["volume"] and not by_names))

    def _cell(self, row: Row, role: str) -> str:
        return row.label(self.roles[role])

    def _refusal(self, row: Row, role: str, expected: str) -> InputError:
        cause = f"expected {expected}, but found {quote(self._cell(row, role))}"
        remedy = (
            f"If this row moved no sample and starts no other table, give {self.options.skipping(row.line)}"
        )
        return self.frame.table.error(row, min(self.roles[role], default=None), f"{cause}. {remedy}")

    def _delivered(self, row: Row, is_exception: bool) -> float:
        """The microlitres that arrived. Where a report says, what was asked for does not count."""
        if len(row.cells) > len(self.header.cells):
            raise self.frame.table.error(row, None, "this row has more cells than the header")
        has_failed = is_exception or _NOT_MADE.fullmatch(self._cell(row, "status"))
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

    def _ends(self, side: str) -> _Ends:
        plate, barcode, well, name = (
            self.roles[f"{side} {part}"] for part in ("plate", "barcode", "well", "name")
        )
        return {
            row: (
                _parse_plate(row.label(plate), row.label(barcode))
                if plate or barcode
                else (NO_PLATE[side], ""),
                _parse_well(row.label(well)),
                name_in(row.label(name)),
            )
            for row in self.frame.body
        }

    def _wells(self, sides: list[_Ends], volumes: dict[Row, float], deck: Deck) -> Iterator[NamedWells]:
        """The checked wells of the sources, and then of the pools."""
        is_numbered: dict[Plate, bool] = {}
        for side, ends in zip(_SIDES, sides, strict=True):
            wells = NamedWells()
            for row, (plate, well, name) in ends.items():
                # A row of no volume may leave one side blank, unless a named sample would then vanish.
                if not (volumes[row] or self._cell(row, f"{side} well") or (side == "source" and name)):
                    continue
                if not any(plate):
                    raise self._refusal(row, f"{side} plate", "a plate")
                # On one plate, the wells 2 and B1 could be the same.
                if not well or is_numbered.setdefault(plate, well.isdecimal()) != well.isdecimal():
                    raise self._refusal(row, f"{side} well", "a well like the others")
                wells[row] = Place(deck.plate_names[plate], well), name
            # Wells that the user chose as names are of no use if they recur on another plate.
            names = dict(wells.values()).values()
            if self.roles[f"{side} well"][0] in self.roles[f"{side} name"] and len(set(names)) < len(names):
                wells = {row: (place, "") for row, (place, _) in wells.items()}
            yield wells

    def _check_pools_share_no_well(self, pools: _Ends) -> None:
        """Two names in one well would be read as two pools. With no plate given, they may be on two."""
        names: dict[object, str] = {}
        for row, (plate, well, name) in pools.items():
            has_plate = any(plate) and NO_PLATE["destination"] not in plate
            if has_plate and well and name and names.setdefault((plate, well), name) != name:
                complaint = f"{self.frame.table.place(row)}: {quote(name)} has the well of another pool"
                refuse_unless_ignored(self.frame, self.roles["destination well"][0], complaint, self.options)

    def _check_pools_are_no_samples(self, sources: _Ends, pools: _Ends) -> None:
        """A pool that is drawn from under another plate's name, or under none, would pass for a sample."""
        # Samples and pools may share names by chance, as when both are called 1, 2, 3. That shows in names
        # which are drawn from before their pool is complete. Just one such name may be a pool that is topped
        # up later, unless it is numbered like the first source, which is no pool.
        last_filling = {name: row.line for row, (_, _, name) in pools.items() if name}
        early = {name for row, (_, _, name) in sources.items() if row.line <= last_filling.get(name, 0)}
        plates = {(well, name): plate for plate, well, name in pools.values() if name}
        for row, (plate, well, name) in sources.items():
            if plates.get((well, name), plate) != plate:
                first = self._cell(self.frame.body[0], "source name")
                if len(early) > 1 or pattern_of(first) in map(pattern_of, early):
                    return
                remedy = "To follow a pool of pools, give its plate the same name on both sides"
                raise self.frame.table.error(row, None, f"{quote(name)} is also a pool. {remedy}")

    def _check_unread(self, in_full: list[Row], made: dict[Row, tuple[Place, Place]]) -> list[str]:
        """Refuse a column that may report a failure of a transfer that we take to be delivered `in_full`,
        or that may tell apart the wells of those that were `made`. Gives the note on those left out.
        """
        frame = self.frame
        unread = sorted(set(range(len(frame.headings))).difference(*self.roles.values()))
        for column in *self.roles["status"], *unread:  # we know only some values of a status
            heading = frame.heading(column)
            failures = possible_failures(heading, [row.cell(column) for row in in_full])
            if rows := [row for row in in_full if row.cell(column) in failures]:
                skip = self.options.skipping(rows[0].line)
                cause = f"may report a failure. If nothing arrived, give {skip}, and retest that sample"
            elif rows := conflicting_rows(heading, column, made):
                source, pool = (f"{heading}+{self._cell(self.header, f'{side} well')}" for side in _SIDES)
                choices = f"{option('item_column', source)} or {option('pool_column', pool)}"
                cause = f"may tell two plates apart. If so, give {choices}"
            else:
                continue
            complaint = f"{frame.table.place(rows[0], column)}: {quote(rows[0].cell(column))} {cause}"
            refuse_unless_ignored(frame, column, complaint, self.options)
        return frame.left_out(unread)


@lru_cache(maxsize=4096)
def _parse_plate(name: str, barcode: str) -> Plate:
    is_unknown = is_missing(barcode) or re.match("(?i)unknown|no ?read", barcode)
    return "" if is_missing(name) else name_in(name), "" if is_unknown else barcode


@lru_cache(maxsize=4096)
def _parse_well(cell: str) -> str | None:
    """A well's number from 1, or its name."""
    return str(number) if (number := parse_whole(cell)) else well_in(cell)
