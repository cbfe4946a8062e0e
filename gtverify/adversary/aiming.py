"""Scenarios aimed at the places where a decoder is nearest to being wrong.

A weak spot is an item with a cover that leaves it no more private pools than the margin. With that cover
positive, the item is as close to looking positive as any item can be. Random positives almost never form one.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from random import Random

import numpy as np

from gtverify.adversary.scenarios import Flip, Scenario
from gtverify.core.clock import Deadline
from gtverify.core.errors import UndecidedError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Lists
from gtverify.core.verdicts import Counterexample, replayed
from gtverify.verify.certify import certify
from gtverify.verify.covers import Covers
from gtverify.verify.margins import bracket

Pick = Callable[[int], int]
"""Chooses a number below the one given. Lower choices give simpler values, which is how they shrink."""

_SPARE_SECONDS = 2
_MOST_POOLS = 256
_MOST_ITEM_SPOTS = 64
_FAVOURITE_SPOTS = 4
_RARELY = 16


def weak_spots(matrix: Matrix, k: int, e: int, deadline: Deadline) -> Iterator[Counterexample]:
    """The spots that leave e pools or fewer, or else e + 1. Raises `UndecidedError` at the deadline.

    A design with more to spare than that is searched for a moment only: its margin may be far harder to find
    than the guarantee that was asked for.
    """
    for level in e, e + 1:
        if first := _first_spot(matrix, k, level, deadline):
            yield from _spots_like(first, Covers(matrix, k, deadline), level)
            return
    with suppress(UndecidedError):
        spare = Deadline(_SPARE_SECONDS)
        level = bracket(matrix, k, time_limit=_SPARE_SECONDS / 2).at_most
        if first := _first_spot(matrix, k, level, spare):
            yield from _spots_like(first, Covers(matrix, k, spare), level)


def _first_spot(matrix: Matrix, k: int, level: int, deadline: Deadline) -> Counterexample | None:
    result = certify(matrix, k, level, time_limit=deadline.time_limit)
    return None if result else result.counterexample


def _spots_like(first: Counterexample, covers: Covers, level: int) -> Iterator[Counterexample]:
    """For each pool, a spot at which it is private, if there is one: a decoder that skips it errs there."""
    matrix, k = covers.matrix, covers.k
    needed, shown, tight = set(first.private_pools), {first}, []
    yield first
    for pool in _chosen_pools(matrix):
        blind = None
        for spot in covers.among([] if pool in needed else matrix.by_pool[pool].tolist(), level):
            tight.append(spot)
            if not level:
                break
            blind = blind or covers.on(_without(matrix, pool))
            if found := blind.of(spot.item, level - 1):
                aimed = replayed(matrix, k, level, spot.item, found.cover)
                needed.update(aimed.private_pools)
                shown.add(aimed)
                yield aimed
                break
    ends = covers.among([0, matrix.items - 1], level)
    yield from [spot for spot in dict.fromkeys([*ends, *tight]) if spot not in shown][:_MOST_ITEM_SPOTS]


def _chosen_pools(matrix: Matrix) -> list[int]:
    """All the pools or an even spread of them, with the two ends first."""
    spread = np.linspace(0, matrix.pools - 1, min(matrix.pools, _MOST_POOLS)).round().astype(int)
    return list(dict.fromkeys([0, matrix.pools - 1, *spread.tolist()]))


def _without(matrix: Matrix, pool: int) -> Matrix:
    lists = matrix.by_item
    kept = lists.values != pool
    return Matrix.from_lists(Lists.from_lengths(lists.sums(kept), lists.values[kept], matrix.pools))


def planned(
    matrix: Matrix, k: int, e: int, spots: Sequence[Counterexample], random: Random, *, groups: int
) -> Iterator[Scenario]:
    """The scenarios that are too telling to leave to chance, simplest first.

    Last come up to `groups` that make each item positive once.
    """

    def hardest(positives: Collection[int], sparing: Collection[int] = ()) -> Scenario:
        flips = drawn_flips(matrix, positives, e, random.randrange, sparing=sparing, full=True)
        return Scenario(matrix, positives, flips)

    yield Scenario(matrix, ())
    if not k:
        return
    by_weight = np.argsort(matrix.weights, kind="stable").tolist()
    for item in sorted({0, matrix.items - 1, by_weight[0], by_weight[-1]}):
        yield Scenario(matrix, [item])
        yield hardest([item])
    yield Scenario(matrix, by_weight[-k:])
    for spot in spots:
        yield Scenario(matrix, spot.cover)
    for spot in spots[:_FAVOURITE_SPOTS]:
        yield hardest(spot.cover, sparing=matrix.pools_of(spot.item))
        yield hardest([spot.item, *spot.cover][:k])
    # Each pool as the one that a positive cannot afford to lose, then each item as a positive.
    for pool in _chosen_pools(matrix):
        if members := matrix.by_pool[pool].tolist():
            yield hardest([random.choice(members)], sparing=[pool])
    order = random.sample(range(matrix.items), min(matrix.items, k * groups))
    for start in range(0, len(order), k):
        yield hardest(order[start : start + k])


def drawn(matrix: Matrix, k: int, e: int, spots: Sequence[Counterexample], pick: Pick) -> Scenario:
    """Any scenario can come, but most are a spot's cover, or its item hidden among part of that cover."""
    plan = pick(8) if spots else 0
    aimed: list[int] = []
    sparing: frozenset[int] = frozenset()
    if plan >= 4:
        spot = spots[pick(min(len(spots), _FAVOURITE_SPOTS) if plan % 2 else len(spots))]
        hidden = plan == 4
        aimed = [spot.item, *spot.cover][:k] if hidden else list(spot.cover)
        sparing = frozenset() if hidden else matrix.pools_of(spot.item)
    positives = drawn_positives(matrix.items, k, pick, aimed)
    return Scenario(matrix, positives, drawn_flips(matrix, positives, e, pick, sparing=sparing))


def drawn_positives(items: int, k: int, pick: Pick, aimed: Sequence[int] = ()) -> list[int]:
    """Most of `aimed`, then other items: often up to k in all, and often the first or the last."""
    chosen = dict.fromkeys(item for item in aimed if pick(_RARELY))
    room, unused = min(k, items) - len(chosen), (item for item in range(items) if item not in chosen)
    for _ in range(min(room, pick(room + room // 2 + 2))):
        anywhere = pick(items)
        item = {6: 0, 7: items - 1}.get(pick(8), anywhere)
        chosen[next(unused) if item in chosen else item] = None
    return list(chosen)


def drawn_flips(
    matrix: Matrix,
    items: Collection[int],
    e: int,
    pick: Pick,
    *,
    sparing: Collection[int] = (),
    full: bool = False,
) -> list[Flip]:
    """At most e flips for each of `items`: often all e, and often on private pools, where they show.

    Pools in `sparing` are flipped last. With `full`, both of those preferences are rules.
    """
    if not e or not items:
        return []
    careful, spend = full or pick(4) > 0, full or pick(4) > 0
    sharers, flips = Counter(pool for item in items for pool in matrix.by_item[item].tolist()), []
    for item in items:
        pools = matrix.by_item[item].tolist()
        free = set(pools)
        preferred = free.difference(sparing) if careful else free
        private = {pool for pool in preferred if sharers[pool] == 1} if careful else free
        for _ in range(min(e, len(pools))):
            # One choice per flip, of which the lowest is "none", so that shrinking can drop any flip.
            choice = 1 + pick(len(pools)) if full else pick(1 + _RARELY * len(pools))
            if choice and (spend or (choice - 1) // len(pools) % 2 == 0):
                start, among = (choice - 1) % len(pools), private & free or preferred & free or free
                pool = next(pool for pool in pools[start:] + pools[:start] if pool in among)
                free.remove(pool)
                flips.append((pool, item))
    return flips
