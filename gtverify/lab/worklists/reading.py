"""From a table to the design that it pipettes, with warnings of what looks like a slip."""

import re
from collections.abc import Sequence

import numpy as np

from gtverify.core.arguments import option
from gtverify.formats.cells import shown, shown_all
from gtverify.formats.headers import without_skipped
from gtverify.formats.numbering import natural, oddities
from gtverify.formats.options import Options
from gtverify.formats.parsers.gwl import Records
from gtverify.formats.table import Table
from gtverify.lab.plates import SHAPES, Place, wells_of
from gtverify.lab.worklists.tecan import replay_gwl
from gtverify.lab.worklists.transfer_lists import replay_table
from gtverify.lab.worklists.transfers import Worklist

_MAX_SKIPPED_WELLS = 8
_REAGENT = re.compile(r"(?i)buffer|water|diluent|trough|master ?mix")


def read_worklist(table: Table, options: Options, notes: list[str]) -> Worklist | None:
    """The worklist in `table`, or None if it holds none."""
    plan: Worklist | None
    if isinstance(table, Records):
        plan = replay_gwl(without_skipped(table, options), options, notes)
    elif (plan := replay_table(table, options, notes)) is None:
        return None
    if not np.isclose(least := plan._volumes.min(), most := plan._volumes.max(), atol=0):
        notes.append(f"warning: the volumes differ, from {least:g} to {most:g} uL")
    for noun, places, labels, side, uses in (
        ("sample", plan.sources, plan.item_labels, "source", plan.weights),
        ("pool", plan.destinations, plan.pool_labels, "destination", plan.pool_sizes),
    ):
        if idle := [labels[at] for at in np.flatnonzero(uses == 0).tolist()] + _skipped_wells(places):
            notes.append(f"warning: no transfer has {shown_all(idle)} as its {side}")
        notes += oddities(labels, noun)
    # Each such well is a pool of one, which makes any proof easy.
    pooled = {place.plate for place, size in zip(plan.destinations, plan.pool_sizes, strict=True) if size > 1}
    if pooled and (single := sorted({place.plate for place in plan.destinations} - pooled)):
        remedy = f"If that is an archive, and is not tested, leave it out with {option('skip_rows')}"
        notes.append(f"warning: no well of {shown_all(single)} holds two samples. {remedy}")
    if reagent := _likely_reagent(plan):
        notes.append(f"warning: if {shown(reagent)} is no sample, give {option('ignore_source', reagent)}")
    return plan


def _likely_reagent(plan: Worklist) -> str | None:
    """A plate or a source that is named like a reagent, or that reaches each of several pools just once."""
    reached: dict[str, list[int]] = {}
    for place, label, own in zip(plan.sources, plan.item_labels, plan.by_item, strict=True):
        for name in dict.fromkeys((place.plate, label)):
            reached.setdefault(name, []).extend(own)
    for name, pools in reached.items():
        everywhere = 1 < len(pools) == len(set(pools)) == plan.pools
        if _REAGENT.search(name) or (everywhere and len(pools) < len(plan._volumes)):
            return name
    return None


def _skipped_wells(places: Sequence[Place]) -> list[str]:
    """The few wells that are passed over, where the rest fill their plates in order, down or across."""
    plates, used = sorted({place.plate for place in places}, key=natural), set(places)
    found = []
    for size in SHAPES:
        for wells in wells_of(size), sorted(wells_of(size), key=natural):
            order = [Place(plate, well) for plate in plates for well in wells]
            if used <= set(order):
                last = max(at for at, place in enumerate(order) if place in used)
                found.append([str(place) for place in order[:last] if place not in used])
    fewest = min(found, key=len, default=[])
    return fewest if len(fewest) <= _MAX_SKIPPED_WELLS else []
