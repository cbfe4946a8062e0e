"""Whether two designs put the same items in the same pools and, if both are worklists, in the same way."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import filterfalse

from gtverify.core.display import Readable
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.plates import NO_PLATE
from gtverify.core.worklists import Worklist


@dataclass(frozen=True)
class Only:
    """What one design has and the other lacks, by label."""

    items: tuple[str, ...]
    pools: tuple[str, ...]
    transfers: tuple[tuple[str, str], ...]
    """Each is an item and a pool that holds it."""


@dataclass(frozen=True)
class Difference(Readable, words="worklists.describe_difference", brief="same"):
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


def diff(first: MatrixLike, second: MatrixLike) -> Difference:
    """Compare two designs by label, in whatever order they have their pools and items.

    That finds the slips which leave a design disjunct, such as two samples that have traded places.
    If both are worklists, their plates, wells and volumes are compared too.

    Args:
        first, second: The designs, such as the one that was certified and the worklist that was run.

    Examples:
        >>> print(gt.diff("examples/plate.csv", gt.worklist("examples/plate.csv", volume=5)))
        SAME  every item is in the same pools in both
    """
    one, other = as_matrix(first), as_matrix(second)
    only = _only(one, other), _only(other, one)
    if not (isinstance(one, Worklist) and isinstance(other, Worklist)):
        return Difference(*only)
    places, theirs = _places(one), _places(other)
    wells = (
        (*key, "-".join(filter(None, place)), "-".join(filter(None, theirs[key])))
        for key, place in places.items()
        if any(a and b and a != b for a, b in zip(place, theirs.get(key, place), strict=True))
    )
    amounts = {(each.sample, each.pool): each.volume_ul for each in other.transfers}
    volumes = (
        (item, pool, volume, amounts[item, pool])
        for item, _, _, pool, _, _, volume in one.transfers
        if not math.isclose(volume, amounts.get((item, pool), volume), rel_tol=1e-6)
    )
    return Difference(*only, tuple(wells), tuple(volumes))


def _places(plan: Worklist) -> dict[tuple[str, str], tuple[str, str, str]]:
    """The plate, its barcode and the well of each item and pool. What the file does not give is blank."""
    sides = ("item", plan.item_labels, plan.sources), ("pool", plan.pool_labels, plan.destinations)
    return {
        (noun, label): ("" if plate in NO_PLATE.values() else plate, plan._barcodes.get(plate, ""), well)
        for noun, labels, places in sides
        for label, (plate, well) in zip(labels, places, strict=True)
    }


def _only(one: Matrix, other: Matrix) -> Only:
    positions = {label: at for at, label in enumerate(other.item_labels)}
    pools, their_pools = list(one.pool_labels), list(other.pool_labels)
    transfers: list[tuple[str, str]] = []
    for item, own in zip(one.item_labels, one.by_item, strict=True):
        theirs = (
            {their_pools[at] for at in other.by_item[positions[item]].tolist()}
            if item in positions
            else set()
        )
        transfers += ((item, pools[at]) for at in own.tolist() if pools[at] not in theirs)
    return Only(_lacking(one.item_labels, positions), _lacking(pools, their_pools), tuple(transfers))


def _lacking(labels: Iterable[str], others: Iterable[str]) -> tuple[str, ...]:
    return tuple(filterfalse(set(others).__contains__, labels))
