"""Scenarios and their parts, made from a series of choices: Hypothesis's, or those of a seeded generator."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from gtverify.adversary.scenarios import Flip, Scenario, pools_holding
from gtverify.core.matrix import Matrix
from gtverify.core.rules import AdversaryLimits

Pick = Callable[[int], int]
"""Chooses a number below the one given. Lower choices give simpler values, which is how they shrink."""

_Part = TypeVar("_Part")

_FAVOURITES = 3
_RARELY = 16
_HARDLY_EVER = 100


@dataclass(frozen=True)
class Aims:
    """The telling scenarios of one design, by kind. Within a kind, the most telling come first."""

    ends: Sequence[Scenario] = ()
    """The first, last, lightest and heaviest items."""
    covers: Sequence[Scenario] = ()
    """A negative item is as near to looking positive as it can be."""
    lookalikes: Sequence[Scenario] = ()
    """Another set of positives explains the outcome, or only just fails to."""
    crowds: Sequence[Scenario] = ()
    """As many negative items as could be found look positive at once."""
    pools: Sequence[Scenario] = ()
    """For each pool, a positive that cannot afford to lose it."""


def drawn(matrix: Matrix, rules: AdversaryLimits, aims: Aims, pick: Pick) -> Scenario:
    """Any scenario can come, but most are one of `aims`, as it is or with other positives and noise."""
    by_share = [
        *[()] * 3,
        aims.ends,
        aims.pools,
        aims.lookalikes,
        aims.crowds or aims.covers,
        *[aims.covers] * 5,
    ]
    aimed: Sequence[int] = ()
    if kind := by_share[pick(len(by_share))]:
        manner = pick(8)
        aim = kind[pick(min(len(kind), _FAVOURITES) if manner % 2 else len(kind))]
        if manner:
            return thinned(aim, pick)
        aimed = aim.positives
    positives = drawn_positives(matrix.items, rules.k, pick, aimed)
    flips = drawn_flips(matrix, positives, rules.e, pick)
    return Scenario(matrix, positives, flips, drawn_false_pools(matrix, positives, rules.false_pools, pick))


def thinned(scenario: Scenario, pick: Pick) -> Scenario:
    """Nearly always `scenario` itself, but with one choice for each part, so that shrinking can drop any."""

    def kept(parts: Iterable[_Part]) -> list[_Part]:
        return [part for part in parts if pick(_HARDLY_EVER)]

    positives = kept(scenario.positives)
    flips = [flip for flip in kept(scenario.flips) if flip[1] in positives]
    return Scenario(scenario.matrix, positives, flips, kept(scenario.false_pools))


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


def drawn_false_pools(matrix: Matrix, positives: Collection[int], most: int, pick: Pick) -> list[int]:
    """At most `most` pools that hold none of `positives`: often that many, and often those of one item."""
    if not most:
        return []
    free = sorted(set(range(matrix.pools)) - pools_holding(matrix, positives))
    framed = matrix.pools_of(pick(matrix.items)) if pick(2) else frozenset()
    room, chosen = min(most, len(free)), []
    for _ in range(min(room, pick(2 * room + 1))):
        among = [pool for pool in free if pool in framed] or free
        chosen.append(among[pick(len(among))])
        free.remove(chosen[-1])
    return chosen
