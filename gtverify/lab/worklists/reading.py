"""The design that a worklist pipettes. A robot goes by the wells, so they decide; names only label them."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.plates import SHAPES, Place, well_in, wells_of
from gtverify.core.sparse import Lists
from gtverify.core.worklists import Worklist
from gtverify.formats.cells import is_missing, name_in, shown, shown_all, some_of
from gtverify.formats.layouts import NamedLayout, NoDesignError, Part
from gtverify.formats.numbering import loosely, natural, oddities
from gtverify.formats.options import Options
from gtverify.formats.table import Row, Table
from gtverify.lab.worklists.layout import layout_of

_SIDES = {"sample": "source", "pool": "destination"}
_MOST_HOLES = 8


def read_worklist(table: Table, options: Options, notes: list[str]) -> Worklist | None:
    """The worklist in `table`, or None if it holds none."""
    layout = None if options.names_columns else layout_of(table, options)
    return worklist_in(layout, notes) if layout else None


def worklist_in(layout: NamedLayout, notes: list[str]) -> Worklist:
    """The worklist, with every well and volume checked."""
    frame = layout.frame
    volumes = {row: _microlitres(layout, row) for row in frame.body}
    if not any(volumes.values()):
        raise NoDesignError("this worklist has no transfer")
    notes += frame.skipped([*frame.rows(Part.SKIPPED), *frame.rows(Part.PROSE)])
    source, destination = (_places(layout, side, volumes) for side in _SIDES.values())
    sources = list(dict.fromkeys(source.values()))
    destinations = sorted(
        set(destination.values()), key=lambda each: (natural(each.plate), *_down(each.well))
    )
    item_of, pool_of = ({place: at for at, place in enumerate(places)} for places in (sources, destinations))
    lines: dict[tuple[int, int], Row] = {}
    for row in (row for row in frame.body if volumes[row]):
        if source[row] in pool_of:
            raise layout.error(
                row, "source_well", "this well is also filled, and pools of pools cannot be read"
            )
        if (first := lines.setdefault((item_of[source[row]], pool_of[destination[row]]), row)) is not row:
            raise frame.table.error(row, None, f"this transfer repeats that at {frame.table.place(first)}")
    pairs = sorted(lines)
    matrix = Matrix.from_lists(
        Lists.from_pairs(
            [item for item, _ in pairs], [pool for _, pool in pairs], len(sources), len(destinations)
        ),
        item_labels=_labels(layout, "sample", source, sources, notes),
        pool_labels=_labels(layout, "pool", destination, destinations, notes),
    )
    amounts = np.array([volumes[lines[pair]] for pair in pairs])
    if amounts.min() != amounts.max():
        notes.append(f"warning: the volumes differ, from {amounts.min():g} to {amounts.max():g} uL")
    for noun, places, labels, uses in (
        ("sample", sources, matrix.item_labels, matrix.weights),
        ("pool", destinations, matrix.pool_labels, matrix.pool_sizes),
    ):
        idle = [labels[at] for at in np.flatnonzero(uses == 0).tolist()] + _holes(places)
        notes += [f"warning: no transfer has {shown_all(idle)} as its {_SIDES[noun]}"] if idle else []
        notes += oddities(labels, noun)
    return Worklist._of(matrix, (sources, destinations), amounts, {})


def _microlitres(layout: NamedLayout, row: Row) -> float:
    unit = "microlitres" if "microlitres" in layout.columns else "nanolitres"
    if len(row.cells) > len(layout.frame.headings):
        raise layout.frame.table.error(row, None, "this row has more cells than the header")
    if not re.fullmatch(
        r"[0-9]{1,9}([.,][0-9]*)?(e[-+]?[0-9]{1,2})?", cell := layout.cell(row, unit).lower()
    ):
        raise layout.error(row, unit, f"expected a volume, but found {shown(cell)}")
    return float(cell.replace(",", ".")) / (1 if unit == "microlitres" else 1000)


def _places(layout: NamedLayout, side: str, volumes: dict[Row, float]) -> dict[Row, Place]:
    """The place on one side of each row. A row of no volume may name the other side alone."""
    places = {}
    spellings: dict[str, str] = {}
    for row, volume in volumes.items():
        plate, cell = (layout.cell(row, f"{side}_{part}") for part in ("plate", "well"))
        well = cell.lstrip("0") if cell.isdecimal() else well_in(cell)
        if well and plate and not is_missing(plate):
            places[row] = Place(name_in(plate), well)
            # A second spelling would pass for another plate, and split one pool or sample in two.
            if (other := spellings.setdefault(loosely(plate), plate)) != plate:
                cause = f"{shown(plate)} and {shown(other)} may be the same plate. Spell them alike"
                raise layout.error(row, f"{side}_plate", cause)
        elif volume or plate or cell:
            part, found = ("plate", plate) if well else ("well", cell)
            raise layout.error(row, f"{side}_{part}", f"expected a {part}, but found {shown(found)}")
    if len({(place.plate, place.well.isdecimal()) for place in places.values()}) > len(
        {p for p, _ in places.values()}
    ):
        raise InputError(
            f"the {side} wells of one plate go both by number and by name, so two may be the same"
        )
    return places


def _down(well: str) -> tuple[int, str]:
    """A key that sorts wells down each column in turn."""
    letters = well.rstrip("0123456789")
    return int(well[len(letters) :]), letters


def _labels(
    layout: NamedLayout, noun: str, place_of: dict[Row, Place], places: Sequence[Place], notes: list[str]
) -> list[str]:
    """Each well takes the name that most rows give it. One with no name of its own goes by its place."""
    names = {row: name_in(layout.cell(row, noun)) for row in place_of if layout.cell(row, noun)}
    votes = Counter((place_of[row], name) for row, name in names.items())
    label: dict[Place, str] = {}
    taken: dict[str, Place] = {}
    for (place, name), count in votes.most_common():
        rival = (place, label[place]) if place in label else (taken[name], name) if name in taken else None
        if rival is None:
            label[place], taken[name] = name, place
        elif votes[rival] == count:
            row = next(row for row in names if (place_of[row], names[row]) == (place, name))
            other = f"another puts {shown(rival[1])} in {shown(str(rival[0]))}"
            raise layout.error(row, noun, f"this row puts {shown(name)} in {shown(str(place))}, but {other}")
    short = not names and len({place.plate for place in places}) == 1
    labels = {place: label.get(place) or (place.well if short else str(place)) for place in places}
    strays = [
        f"{layout.frame.table.place(row)} names {shown(names[row])} "
        f"but has the well of {shown(labels[place])}"
        for row, place in place_of.items()
        if row in names and names[row] != labels[place]
    ]
    notes += [f"warning: {some_of(strays, 3)}. The wells were followed, as a robot would"] if strays else []
    return list(labels.values())


def _holes(places: Sequence[Place]) -> list[str]:
    """The few wells that are passed over, where the rest fill their plates in order, down or across."""
    plates, used = sorted({place.plate for place in places}, key=natural), set(places)
    found = []
    for size in SHAPES:
        for wells in wells_of(size), sorted(wells_of(size), key=natural):
            order = [Place(plate, well) for plate in plates for well in wells]
            if used <= set(order):
                last = max(at for at, place in enumerate(order) if place in used)
                found.append([str(place) for place in order[:last] if place not in used])
    holes = min(found, key=len, default=[])
    return holes if len(holes) <= _MOST_HOLES else []
