"""Replaying a gwl file, in which liquid goes from well to well by way of a tip."""

import re
from collections import defaultdict

from gtverify.core.plates import RACKS, Place, wells_of
from gtverify.core.spelling import option
from gtverify.core.worklists import Worklist
from gtverify.formats.cells import shown, whole
from gtverify.formats.options import Options
from gtverify.formats.table import Frame, Row
from gtverify.lab.worklists.deck import REAGENT, Deck, Liquid, hint, pour
from gtverify.lab.worklists.names import Names, ignored_among, plate_names

_PLATE = re.compile(rf"C;plate of ({'|'.join(map(str, RACKS))}) wells: (.+)")
_NAME = re.compile(r"C;(sample|pool) in ([A-P][0-9]{1,2}) of (.+?): (.+)")
# After B; may come any command of a script, and some of those pipette.
_IDLE = re.compile(r"[CS](;.*)?|B(;(Wash|Comment|UserPrompt|StartTimer|WaitTimer)\(.*)?")
_VOLUME = re.compile(r"[0-9]{1,9}([.,][0-9]+)?")
_RACK_FIELDS = {"A": [1], "D": [1], "R": [1, 6]}
_MAX_POSITION = 9999


def replay_gwl(frame: Frame, options: Options, notes: list[str]) -> Worklist:
    """A aspirates, D dispenses, F flushes, W washes, and R hands out a reagent."""
    table = frame.table
    texts = {row: ";".join(row.cells) for row in frame.body}
    sizes = {found[2]: int(found[1]) for found in map(_PLATE.fullmatch, texts.values()) if found}
    racks = {
        (row.cell(at), row.cell(at + 1)): row
        for row in frame.body
        for at in _RACK_FIELDS.get(row.cells[0], ())
    }
    # A record may give only the label, or only the ID, of a rack for which others give both.
    completed = {}
    for rack in racks:
        fits = [each for each in racks if all(each) and set(rack) <= {*each, ""}] if "" in rack else []
        completed[rack] = fits[0] if len(fits) == 1 else rack
    plates = plate_names(table, {completed[rack]: row for rack, row in racks.items()})

    def wells_in(row: Row, at: int) -> list[Place]:
        """From field `at` come a rack's label, ID and type, a position and, after R, the last position."""
        plate = plates[completed[row.cell(at), row.cell(at + 1)]]
        first, last = whole(row.cell(at + 3)), whole(row.cell(at + 3 + (row.cells[0] == "R")))
        if not (plate and first and last and first <= last <= sizes.get(plate, _MAX_POSITION)):
            raise table.error(row, at + 3, f"this is no position in the rack {shown(plate)}")
        skipped = set(map(whole, row.cells[16:] if at > 1 else ()))
        return [
            Place(plate, wells_of(sizes[plate])[position - 1] if plate in sizes else str(position))
            for position in range(first, last + 1)
            if position not in skipped
        ]

    def volume_in(row: Row, at: int) -> float:
        if not _VOLUME.fullmatch(row.cell(at)):
            raise table.error(row, at, f"expected a volume, but found {shown(row.cell(at))}")
        return float(row.cell(at).replace(",", "."))

    places = {row: wells_in(row, 1)[0] for row in frame.body if row.cells[0] in _RACK_FIELDS}
    names: dict[str, Names] = {"sample": {}, "pool": {}}
    for row, text in texts.items():
        if found := _NAME.fullmatch(text):
            names[found[1]][row] = Place(found[3], found[2]), found[4]
    sources = names["sample"] | {row: (place, "") for row, place in places.items() if row.cells[0] != "D"}
    deck = Deck(table, ignored_among(sources, options.ignored_sources, notes))
    for row, (place, _) in names["sample"].items():
        deck.aspirate(row, place, 0)
    for row, (place, _) in names["pool"].items():
        deck.dispense(row, place, {})

    # By tip mask: what the tip holds, and the wells that it has drawn from since it was washed.
    tips, origins = defaultdict[str, Liquid](dict), defaultdict[str, list[Place]](list)
    tubes: dict[Place, str] = {}
    mask = ""
    for row, text in texts.items():
        kind = row.cells[0]
        if kind in ("A", "D"):
            place, volume, mask = places[row], volume_in(row, 6), row.cell(9) or mask
            if (tube := row.cell(5)) and tubes.setdefault(place, tube) != tube:
                raise table.error(row, 5, f"another line has the tube {shown(tubes[place])} in this position")
            if kind == "D":
                deck.dispense(row, place, deck.take(row, tips[mask], volume, "a tip"), origins[mask])
                continue
            liquid = deck.aspirate(row, place, volume)
            if tips[mask].keys() - {REAGENT, *liquid}:
                raise table.error(row, None, f"the tip was not washed with W; since another sample. {hint()}")
            pour(liquid, tips[mask])
            origins[mask].append(place)
        elif re.fullmatch("W[1-4D]?", text):
            tips.clear()
            origins.clear()
        elif text == "F":
            # The tips are empty now, but not clean.
            tips.update({each: dict.fromkeys(held, 0.0) for each, held in tips.items()})
        elif kind == "R":
            # The robot chooses which of the wells to draw from, so only a reagent can be followed.
            if places[row] not in deck.ignored:
                remedy = f"If it is no sample, give {option('ignore_source', places[row].plate)}"
                raise table.error(row, None, f"this hands out a reagent. {remedy}")
            for place in wells_in(row, 6):
                deck.dispense(row, place, {REAGENT: volume_in(row, 11)})
        elif not _IDLE.fullmatch(text):
            remedy = f"If it moves no sample, give {option('skip_rows', row.line)}"
            raise table.error(row, None, f"{shown(text)} is no record that gtverify can follow. {remedy}")
    return deck.worklist((names["sample"], names["pool"]), plates, notes)
