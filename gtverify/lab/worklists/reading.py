"""From a table to the design that it pipettes, with warnings of what looks like a slip."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np

from gtverify.core.arguments import option
from gtverify.formats.cells import quote, quote_all
from gtverify.formats.numbering import is_numbering, natural_key, numbering_notes
from gtverify.formats.options import Options
from gtverify.formats.parsers.gwl import Records
from gtverify.formats.table import Table
from gtverify.lab.plates import RACKS, Place, wells_of
from gtverify.lab.worklists.tecan import replay_gwl
from gtverify.lab.worklists.transfer_lists import replay_table
from gtverify.lab.worklists.transfers import Worklist

_MAX_SKIPPED_WELLS = 8
_REAGENT = re.compile(r"(?i)buffer|water|diluent|trough|master ?mix")


def read_worklist(table: Table, options: Options, notes: list[str]) -> Worklist | None:
    """The worklist in `table`, or None if it holds none."""
    replay = replay_gwl if isinstance(table, Records) else replay_table
    if (plan := replay(table, options, notes)) is None:
        return None
    if not np.isclose(least := plan._volumes.min(), most := plan._volumes.max(), atol=0):
        notes.append(f"warning: the volumes differ, from {least:g} to {most:g} uL")
    is_retest = set(plan.pool_labels) == set(plan.item_labels) and set(plan.pool_sizes) == {1}
    for noun, places, labels, side, uses in (
        ("sample", plan.sources, plan.item_labels, "source", plan.weights),
        ("pool", plan.destinations, plan.pool_labels, "destination", plan.pool_sizes),
    ):
        # A well may be kept free for a control. No pool was lost there if the pools are numbered without a
        # gap. And a lost retest does no harm, since its sample stays undecided.
        is_intact = is_retest or (noun == "pool" and is_numbering(labels))
        if idle := [*compress(labels, uses == 0), *([] if is_intact else _skipped_wells(places))]:
            notes.append(f"warning: no transfer has {quote_all(idle)} as its {side}")
        notes += numbering_notes(labels, noun)
    # An archive looks like a plate of pools of one, which make any proof easy.
    pooled = {place.plate for place in compress(plan.destinations, plan.pool_sizes > 1)}
    if pooled and (single := {place.plate for place in plan.destinations} - pooled):
        remedy = f"If that is an archive, and is not tested, leave it out with {option('skip_rows')}"
        notes.append(f"warning: no well of {quote_all(sorted(single))} holds two samples. {remedy}")
    # A reagent is named like one, or goes into every pool, of two or more.
    names = [place.plate for place in plan.sources] + list(plan.item_labels)
    in_every_pool = compress(plan.item_labels, plan.weights == max(plan.pools, 2))
    reagents = [*filter(_REAGENT.search, names), *in_every_pool]
    for name in reagents[:1]:
        notes.append(f"warning: if {quote(name)} is no sample, give {option('ignore_source', name)}")
    return plan


def _skipped_wells(places: Sequence[Place]) -> list[str]:
    """The few wells that are passed over, where the rest fill their plates in order, down or across."""
    plates, used = sorted({place.plate for place in places}, key=natural_key), set(places)
    found = []
    for size in RACKS:
        for wells in wells_of(size), sorted(wells_of(size), key=natural_key):
            order = [Place(plate, well) for plate in plates for well in wells]
            # If more than a few are passed over, some well that is used lies beyond this start.
            start = order[: len(used) + _MAX_SKIPPED_WELLS]
            if used.issubset(start):
                while start[-1] not in used:
                    start.pop()
                found.append([str(place) for place in start if place not in used])
    # Of the orders that fit, the one with the fewest gaps is the likeliest.
    return min(found, key=len, default=[])
