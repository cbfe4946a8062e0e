"""Replaying a gwl file, in which liquid goes from well to well by way of a tip."""

import re
from collections import defaultdict
from collections.abc import Sequence

from gtverify.core.arguments import option
from gtverify.formats.cells import shown, whole
from gtverify.formats.options import Options
from gtverify.formats.table import Frame, Row, Table
from gtverify.lab.plates import RACKS, Place, wells_of
from gtverify.lab.worklists.columns import VOLUME
from gtverify.lab.worklists.deck import REAGENT, Deck, Liquid, pour, reagent_hint
from gtverify.lab.worklists.names import Names, ignored_among, plate_names
from gtverify.lab.worklists.transfers import Worklist

_PLATE = re.compile(rf"C;plate of ({'|'.join(map(str, RACKS))}) wells: (.+)")
_NAME = re.compile(r"C;(sample|pool) in ([A-P][0-9]{1,2}) of (.+?): (.+)")
_WASH = re.compile("W[1-4D]?")
# A script's wash may be of some tips only, so it counts as a flush.
_FLUSH = re.compile(r"F|B;Wash\(.*")
# After B; may come any command of a script, and some of those pipette.
_IDLE = re.compile(r"[CS](;.*)?|B(;(Comment|UserPrompt|StartTimer|WaitTimer)\(.*)?")
# The fields at which each kind of record starts to describe a rack.
_RACK_FIELDS = {"A": [1], "D": [1], "R": [1, 6]}
_MAX_POSITION = 9999


def replay_gwl(frame: Frame, options: Options, notes: list[str]) -> Worklist:
    """A aspirates, D dispenses, F flushes, W washes, and R hands out a reagent."""
    table = frame.table
    # Most records come many times, and are parsed once.
    distinct: dict[Sequence[str], Row] = {}
    for row in frame.body:
        distinct.setdefault(row.cells, row)
    racks = _Racks(table, list(distinct.values()))
    names: dict[str, Names] = {"sample": {}, "pool": {}}
    sources: list[tuple[Place, str]] = []
    steps, tubes = {}, dict[Place, str]()
    for cells, row in distinct.items():
        kind, text = cells[0], ";".join(cells)
        if found := _NAME.fullmatch(text):
            names[found[1]][row] = Place(found[3], found[2]), found[4]
        elif kind in _RACK_FIELDS:
            place, *others = racks.wells_in(row, 1)
            steps[cells] = place, _volume_in(table, row, 11 if kind == "R" else 6)
            if kind != "D":
                sources += ((each, "") for each in (place, *others))
            if kind != "R" and row.cell(5) and tubes.setdefault(place, cells[5]) != cells[5]:
                raise table.error(row, 5, f"another line has the tube {shown(tubes[place])} in this position")
        elif not any(record.fullmatch(text) for record in (_WASH, _FLUSH, _IDLE)):
            remedy = f"If it moves no sample, give {option('skip_rows', row.line)}"
            raise table.error(row, None, f"{shown(text)} is no record that gtverify can follow. {remedy}")

    deck = Deck(table, ignored_among([*names["sample"].values(), *sources], options.ignored_sources, notes))
    # Our comments declare each sample and pool, which then stays even if no record uses it.
    for row, (place, _) in names["sample"].items():
        deck.aspirate(row, place, 0)
    for row, (place, _) in names["pool"].items():
        deck.dispense(row, place, {})
    # By tip mask: what the tip holds, and the wells that it has drawn from since it was washed.
    tips, origins = defaultdict[str, Liquid](dict), defaultdict[str, set[Place]](set)
    mask = ""
    for row in frame.body:
        kind = row.cells[0]
        if kind == "A":
            (place, volume), mask = steps[row.cells], row.cell(9) or mask
            liquid = deck.aspirate(row, place, volume)
            if tips[mask].keys() - {REAGENT, *liquid}:
                cause = "the tip was not washed with W; since another sample"
                raise table.error(row, None, f"{cause}. {reagent_hint()}")
            pour(liquid, tips[mask])
            origins[mask].add(place)
        elif kind == "D":
            (place, volume), mask = steps[row.cells], row.cell(9) or mask
            deck.dispense(row, place, deck.take(row, tips[mask], volume, "a tip"), origins[mask])
            # Liquids that were drawn one after the other lie in layers, so a part of them is no mixture.
            # Less than 1% is left by rounding.
            layers = sum(left > volume / 100 for left in tips[mask].values())
            if len(origins[mask]) > 1 and layers > 1:
                raise table.error(row, None, "this gives only a part of two liquids that share a tip")
        elif kind[0] == "W":
            tips.clear()
            origins.clear()
        elif _FLUSH.fullmatch(";".join(row.cells)):
            # The tips are empty now, but not clean.
            tips.update({each: dict.fromkeys(held, 0.0) for each, held in tips.items()})
        elif kind == "R":
            # The robot chooses which of the wells to draw from, so only a reagent can be followed.
            source, volume = steps[row.cells]
            if not deck.ignored.issuperset(racks.wells_in(row, 1)):
                remedy = f"If it is no sample, give {option('ignore_source', source.plate)}"
                raise table.error(row, None, f"this hands out a reagent. {remedy}")
            for place in racks.wells_in(row, 6):
                deck.dispense(row, place, {REAGENT: volume})
    return deck.worklist((names["sample"], names["pool"]), racks.names, notes)


class _Racks:
    """The racks that some records use. Positions become wells only where our own comments give a size."""

    def __init__(self, table: Table, rows: list[Row]) -> None:
        self.table = table
        comments = (_PLATE.fullmatch(";".join(row.cells)) for row in rows)
        self.sizes = {found[2]: int(found[1]) for found in comments if found}
        racks = {
            (row.cell(at), row.cell(at + 1)): row for row in rows for at in _RACK_FIELDS.get(row.cells[0], ())
        }
        # A record may give only the label, or only the ID, of a rack for which others give both.
        full, self.completed = list(filter(all, racks)), {}
        for rack in racks:
            fits = [each for each in full if set(rack) <= {*each, ""}] if "" in rack else []
            self.completed[rack] = fits[0] if len(fits) == 1 else rack
        self.names = plate_names(table, {self.completed[rack]: row for rack, row in racks.items()})

    def wells_in(self, row: Row, at: int) -> list[Place]:
        """From field `at` come a rack's label, ID and type, a position and, after R, the last position."""
        plate = self.names[self.completed[row.cell(at), row.cell(at + 1)]]
        size = self.sizes.get(plate)
        first, last = whole(row.cell(at + 3)), whole(row.cell(at + 3 + (row.cells[0] == "R")))
        if not (plate and first and last and first <= last <= (size or _MAX_POSITION)):
            raise self.table.error(row, at + 3, f"this is no position in the rack {shown(plate)}")
        # The fields at the end of an R record are destinations to pass over.
        excluded = set(map(whole, row.cells[16:] if at > 1 else ()))
        return [
            Place(plate, wells_of(size)[position - 1] if size else str(position))
            for position in range(first, last + 1)
            if position not in excluded
        ]


def _volume_in(table: Table, row: Row, at: int) -> float:
    if not VOLUME.fullmatch(row.cell(at)):
        raise table.error(row, at, f"expected a volume, but found {shown(row.cell(at))}")
    return float(row.cell(at).replace(",", "."))
