"""Whether two designs put the same items in the same pools and, if both are worklists, in the same way."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from gtverify.core.display import Readable, Report, Table
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.words import format_count, join_words
from gtverify.lab.plates import NO_PLATE
from gtverify.lab.worklists.transfers import Worklist

_MAX_ROWS_SHOWN = 40


@dataclass(frozen=True)
class Only:
    """What one design has and the other lacks, by label."""

    items: tuple[str, ...]
    pools: tuple[str, ...]
    transfers: tuple[tuple[str, str], ...]
    """Each is an item and a pool that holds it."""


@dataclass(frozen=True)
class Difference(Readable, brief="same"):
    """How two designs differ.

    Examples:
        >>> found = gt.diff([[1, 1], [0, 1]], [[1, 0], [0, 1]])
        >>> found.same, found.only_first.transfers
        (False, (('2', '1'),))
    """

    only_first: Only
    """The `items`, `pools` and `transfers` that only the first has. A transfer is (item, pool), by label."""
    only_second: Only
    """The same for the second."""
    wells: tuple[tuple[str, str, str, str], ...] = ()
    """What two worklists have in different places: ("item" or "pool", label, first place, second place)."""
    volumes: tuple[tuple[str, str, float, float], ...] = ()
    """The transfers that they make with different volumes: (item, pool, first uL, second uL)."""

    @property
    def same(self) -> bool:
        """Whether they are the same design."""
        return self.only_first == self.only_second == Only((), (), ()) and not (self.wells or self.volumes)

    def __str__(self) -> str:
        return self._describe(["the first", "the second"])

    def _describe(self, names: Sequence[str]) -> str:
        """Each item whose pools differ, then each well and volume. `names` are those of the two designs."""
        if self.same:
            return "SAME  every item is in the same pools in both"
        first, second = self.only_first, self.only_second
        pools_of = defaultdict[str, tuple[list[str], ...]](lambda: ([], []))
        for at, side in enumerate([first, second]):
            for item, pool in side.transfers:
                pools_of[f"{item} goes into"][at].append(pool)
        lists = {
            "the items": (first.items, second.items),
            "the pools": (first.pools, second.pools),
            **pools_of,
        }
        rows = [
            [title, join_words(a) or "-", join_words(b) or "-"] for title, (a, b) in lists.items() if a or b
        ]
        rows += ([f"{noun} {label} is in", a, b] for noun, label, a, b in self.wells)
        rows += ([f"{item} gives {pool}", f"{a:g} uL", f"{b:g} uL"] for item, pool, a, b in self.volumes)
        changes = {"transfer": first.transfers + second.transfers, "well": self.wells, "volume": self.volumes}
        counts = [format_count(len(found), noun) for noun, found in changes.items() if found]
        header = ["", f"only in {names[0]}", f"only in {names[1]}"]
        table = Table([header, *(list(map(printable, row)) for row in rows[:_MAX_ROWS_SHOWN])])
        more = f"  and {len(rows) - _MAX_ROWS_SHOWN:,} more" if rows[_MAX_ROWS_SHOWN:] else ""
        return Report([f"DIFFERENT  in {join_words(counts) or '0 transfers'}", table, more])


def diff(first: MatrixLike, second: MatrixLike) -> Difference:
    """Compare two designs by label, in whatever order they have their pools and items.

    That finds the slips which leave a design disjunct, such as two samples that have traded places.
    If both are worklists, their plates, wells and volumes are compared too. If only one of them names its
    samples or its pools, those are matched by plate and well.

    Args:
        first, second: The designs, such as the one that was certified and the worklist that was run.

    Examples:
        >>> print(gt.diff("examples/plate.csv", gt.worklist("examples/plate.csv", volume=5)))
        SAME  every item is in the same pools in both
    """
    one, other = as_matrix(first), as_matrix(second)
    wells, volumes = [], []
    if isinstance(one, Worklist) and isinstance(other, Worklist):
        other = _with_names_from(other, one)
        one = _with_names_from(one, other)
        their_places = _places(other)
        for key, ours in _places(one).items():
            theirs = their_places.get(key, ours)
            # A part of a place counts only if both files give it.
            if any(a and b and a != b for a, b in zip(ours, theirs, strict=True)):
                wells.append((*key, "-".join(filter(None, ours)), "-".join(filter(None, theirs))))
        their_volumes = {(each.sample, each.pool): each.volume_ul for each in other.transfers}
        for item, _, _, pool, _, _, volume in one.transfers:
            if not math.isclose(volume, amount := their_volumes.get((item, pool), volume), rel_tol=1e-6):
                volumes.append((item, pool, volume, amount))
    return Difference(_only(one, other), _only(other, one), tuple(wells), tuple(volumes))


def _with_names_from(plan: Worklist, other: Worklist) -> Worklist:
    """`plan`, in which each unnamed well, as in a robot's report, takes the name that `other` gives it."""
    ours = _places(plan)
    # A name that both files use is never moved, since that would hide two samples that traded places.
    name_at = {
        (noun, plate, well): label
        for (noun, label), (plate, _, well) in _places(other).items()
        if (noun, label) not in ours
    }
    labels = [
        name_at.get((noun, plate, well), label) if label in (well, f"{plate}-{well}") else label
        for (noun, label), (plate, _, well) in ours.items()
    ]
    named = Matrix(plan, item_labels=labels[: plan.items], pool_labels=labels[plan.items :])
    return Worklist._extending(plan, **vars(plan) | vars(named))


def _places(plan: Worklist) -> dict[tuple[str, str], tuple[str, str, str]]:
    """The plate, its barcode and the well of each item and pool. What the file does not give is blank."""
    sides = ("item", plan.item_labels, plan.sources), ("pool", plan.pool_labels, plan.destinations)
    return {
        (noun, label): ("" if plate in NO_PLATE.values() else plate, plan._barcodes.get(plate, ""), well)
        for noun, labels, places in sides
        for label, (plate, well) in zip(labels, places, strict=True)
    }


def _only(one: Matrix, other: Matrix) -> Only:
    ours, theirs = _pools_by_item(one), _pools_by_item(other)
    their_pools = set(other.pool_labels)
    return Only(
        tuple(item for item in ours if item not in theirs),
        tuple(pool for pool in one.pool_labels if pool not in their_pools),
        tuple((item, pool) for item in ours for pool in ours[item] if pool not in theirs.get(item, ())),
    )


def _pools_by_item(matrix: Matrix) -> dict[str, list[str]]:
    return {
        item: [matrix.pool_labels[pool] for pool in pools]
        for item, pools in zip(matrix.item_labels, matrix.by_item, strict=True)
    }
