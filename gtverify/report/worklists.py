"""A worklist in words, and how it differs from a design."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gtverify.core.display import Report, Table
from gtverify.core.labels import printable
from gtverify.core.plates import Place
from gtverify.core.words import format_count, join_words
from gtverify.core.worklists import Worklist
from gtverify.lab.worklists.differences import Difference

_MAX_LINES = 40


def describe(plan: Worklist) -> str:
    """The plates, and the volumes drawn and filled."""
    rows = [
        ["Samples", _plates(plan, plan.sources), f"{_range(plan.drawn)} drawn from each"],
        ["Pools", _plates(plan, plan.destinations), f"{_range(plan.filled)} put in each"],
    ]
    return Report(
        [
            f"{format_count(len(plan._volumes), 'transfer')} of {_range(plan._volumes)}",
            Table(rows, headed=False),
        ]
    )


def describe_difference(found: Difference, names: Sequence[str] = ("the first", "the second")) -> str:
    """Each item whose pools differ, then each well and volume. `names` are what to call the two designs."""
    if found.same:
        return "SAME  every item is in the same pools in both"
    sides = found.only_first, found.only_second
    changes: dict[str, tuple[list[str], list[str]]] = {}
    for at, side in enumerate(sides):
        for item, pool in side.transfers:
            changes.setdefault(item, ([], []))[at].append(printable(pool))
    rows = [[printable(item), *(", ".join(each) or "-" for each in pools)] for item, pools in changes.items()]
    lacks = [
        f"  Only {name} has the {noun}{'s' if labels[1:] else ''} {join_words(list(map(printable, labels)))}."
        for name, side in zip(names, sides, strict=True)
        for noun, labels in (("item", side.items), ("pool", side.pools))
        if labels
    ]
    moved = [[f"{noun} {printable(label)}", *map(printable, both)] for noun, label, *both in found.wells]
    amounts = [
        [printable(f"{item} into {pool}"), *(f"{each:g} uL" for each in both)]
        for item, pool, *both in found.volumes
    ]
    counts = {
        "transfer": sum(len(side.transfers) for side in sides),
        "well": len(moved),
        "volume": len(amounts),
    }
    parts = [format_count(count, noun) for noun, count in counts.items() if count] or ["0 transfers"]
    return Report(
        [
            f"DIFFERENT  in {join_words(parts)}",
            "\n".join(lacks),
            *_table(["item", *(f"pools only in {name}" for name in names)], rows),
            *_table(["well of", *(f"in {name}" for name in names)], moved),
            *_table(["volume of", *(f"in {name}" for name in names)], amounts),
        ]
    )


def _table(header: list[str], rows: list[list[str]]) -> list[Table | str]:
    more = f"  and {len(rows) - _MAX_LINES:,} more" if rows[_MAX_LINES:] else ""
    return [Table([header, *rows[:_MAX_LINES]]), more] if rows else []


def _plates(plan: Worklist, places: Sequence[Place]) -> str:
    plates = list(dict.fromkeys(place.plate for place in places))
    size = f" ({plan._sizes[plates[0]]} wells)" if plates[0] in plan._sizes else ""
    return f"{len(places):,} on {join_words(list(map(printable, plates)), 4)}{size}"


def _range(volumes: NDArray[np.float64]) -> str:
    least, most = (volumes.min(), volumes.max()) if len(volumes) else (0, 0)
    return f"{most:g} uL" if least == most else f"{least:g} to {most:g} uL"
