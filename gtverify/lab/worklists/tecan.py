"""Replaying a gwl file, in which liquid goes from well to well by way of a tip.

The records that move liquid have these fields, which the code counts from 0:

    A or D; rack label; rack ID; rack type; position; tube ID; volume; liquid class; tip type; tip mask
    R; the source's label; ID; type; first position; last position; the same five for the destination;
        volume; liquid class; three settings; then any destinations to pass over
"""

import re
from collections import defaultdict

from gtverify.core.arguments import option
from gtverify.formats.cells import parse_whole, quote
from gtverify.formats.headers import without_skipped
from gtverify.formats.options import Options
from gtverify.formats.table import Row, Table
from gtverify.lab.plates import Place, wells_of
from gtverify.lab.worklists.deck import REAGENT, Deck, Liquid, NamedWells, parse_volume, pour
from gtverify.lab.worklists.transfers import Worklist

# Our own comments, which give the size of a plate and the name in a well.
_PLATE = re.compile(r"C;plate of (6|12|24|48|96|384) wells: (.+)")
_NAME = re.compile(r"C;(sample|pool) in ([A-P][0-9]{1,2}) of (.+?): (.+)")
# The records that move nothing. After B; may come any command of a script, and some of those pipette.
_IDLE = re.compile(r"[CS](;.*)?|B(;(Comment|UserPrompt|StartTimer|WaitTimer)\(.*)?")
# The fields at which each kind of record starts to describe a rack.
_RACK_FIELDS = {"A": [1], "D": [1], "R": [1, 6]}
_MAX_POSITION = 9999


def replay_gwl(table: Table, options: Options, notes: list[str]) -> Worklist:
    """A aspirates, D dispenses, F flushes, W washes, and R hands out a reagent."""
    texts = {row: ";".join(row.cells) for row in without_skipped(table, options).body}
    # Most records come many times, so each is parsed at just one of its rows.
    distinct = {text: row for row, text in texts.items()}
    deck = _TecanDeck(table, distinct, notes)
    steps, samples, pools = {}, NamedWells(), NamedWells()
    for text, row in distinct.items():
        if found := _NAME.fullmatch(text):
            noun, well, plate, name = found.groups()
            (samples if noun == "sample" else pools)[row] = Place(plate, well), name
        elif row.first in _RACK_FIELDS:
            steps[text] = deck.parse(row)
    sources = [(place, "") for text, (places, _) in steps.items() if text[0] != "D" for place in places]
    deck.ignore(options.ignored_sources, [*samples.values(), *sources])
    # Our comments declare each sample and pool, which then stays even if no record uses it.
    for row, (place, _) in samples.items():
        deck.aspirate(row, place, 0)
    for row, (place, _) in pools.items():
        deck.dispense(row, place, {})

    # By tip mask: what the tip holds, and the wells that it has drawn from since it was washed.
    tips, origins = defaultdict[str, Liquid](dict), defaultdict[str, set[Place]](set)
    mask = ""
    for row, text in texts.items():
        kind = row.first
        if kind in ("A", "D"):
            [place], volume = steps[text]
            mask = row.cell(9) or mask  # a record with no mask uses the tip of the one before
            tip = tips[mask]
        if kind == "A":
            liquid = deck.aspirate(row, place, volume)
            if tip.keys() - {REAGENT, *liquid}:
                raise deck.contamination(row, "the tip was not washed since another sample")
            pour(liquid, tip)
            origins[mask].add(place)
        elif kind == "D":
            deck.dispense(row, place, deck.take(row, tip, volume, "a tip"), origins[mask])
            # Liquids that were drawn one after the other lie in layers, so a part of them is no mixture.
            # Less than 1% is left by rounding.
            if len(origins[mask]) > 1 and sum(left > volume / 100 for left in tip.values()) > 1:
                raise table.error(row, None, "this gives only a part of two liquids that share a tip")
        elif kind == "R":
            # The robot chooses which of the wells to draw from, so only a reagent can be followed.
            places, volume = steps[text]
            if not deck.ignored.issuperset(places):
                remedy = f"If it is no sample, give {option('ignore_source', places[0].plate)}"
                raise table.error(row, None, f"this hands out a reagent. {remedy}")
            for place in deck.wells_in(row, 6):
                deck.dispense(row, place, {REAGENT: volume})
        elif re.fullmatch("W[1-4D]?", text):
            tips.clear()
            origins.clear()
        elif re.fullmatch(r"F|B;Wash\(.*", text):
            # The tips are empty now, but not clean. A script's wash may be of some tips only.
            for tip in tips.values():
                tip.update(dict.fromkeys(tip, 0))
        elif not _IDLE.fullmatch(text):
            remedy = f"If it moves no sample, give {options.skipping(row.line)}"
            raise table.error(row, None, f"{quote(text)} is no record that gtverify can follow. {remedy}")
    return deck.worklist(samples, pools)


class _TecanDeck(Deck):
    """The racks that some records use. Positions become wells only where our own comments give a size."""

    def __init__(self, table: Table, records: dict[str, Row], notes: list[str]) -> None:
        racks = {
            (row.cell(at), row.cell(at + 1)): row
            for row in records.values()
            for at in _RACK_FIELDS.get(row.first, ())
        }
        # A record may give only the label, or only the ID, of a rack for which others give both.
        full, self._completed = list(filter(all, racks)), {}
        for rack in racks:
            fits = [each for each in full if "".join(rack) in each] if "" in rack else []
            self._completed[rack] = fits[0] if len(fits) == 1 else rack
        super().__init__(table, {self._completed[rack]: row for rack, row in racks.items()}, notes)
        self._sizes = {found[2]: int(found[1]) for found in map(_PLATE.fullmatch, records) if found}
        # The type of each rack, and the ID of the tube in each well.
        self._known: dict[str | Place, str] = {}

    def parse(self, row: Row) -> tuple[list[Place], float]:
        """The wells at the start of an A, D or R record, and its volume."""
        places, is_reagent = self.wells_in(row, 1), row.first == "R"
        # Two types for one label are two racks, and so are two tubes in one well.
        for at, key in () if is_reagent else ((3, places[0].plate), (5, places[0])):
            if (cell := row.cell(at)) and self._known.setdefault(key, cell) != cell:
                cause = f"another line has {quote(self._known[key])} for {quote(str(key))}"
                raise self.table.error(row, at, f"{cause}. Two racks need two labels")
        at = 11 if is_reagent else 6
        if (volume := parse_volume(row.cell(at))) is None:
            raise self.table.error(row, at, f"expected a volume, but found {quote(row.cell(at))}")
        return places, volume

    def wells_in(self, row: Row, at: int) -> list[Place]:
        """From field `at` come a rack's label, ID and type, a position and, after R, the last position."""
        plate = self.plate_names[self._completed[row.cell(at), row.cell(at + 1)]]
        size = self._sizes.get(plate)
        first = parse_whole(row.cell(at + 3))
        last = parse_whole(row.cell(at + 4)) if row.first == "R" else first
        if not (plate and first and last and first <= last <= (size or _MAX_POSITION)):
            raise self.table.error(row, at + 3, f"this is no position in the rack {quote(plate)}")
        # The fields at the end of an R record are destinations to pass over.
        excluded = set(map(parse_whole, row.cells[16:] if at > 1 else ()))
        return [
            Place(plate, wells_of(size)[position - 1] if size else str(position))
            for position in range(first, last + 1)
            if position not in excluded
        ]
