"""Scenarios and their parts, built from a sequence of choices: Hypothesis's, or those of a seeded generator.

Lower choices give simpler values, and 0 usually gives nothing. Hypothesis shrinks a value by lowering and
deleting its choices, so values built this way shrink well.
"""

from collections import Counter
from collections.abc import Callable, Collection
from itertools import cycle
from random import Random
from typing import TypeVar

import numpy as np
from hypothesis import event
from hypothesis import strategies as st

from gtverify.core.channels import AdversaryLimits, Flip, Scenario, keep_parts, ones_of, pools_holding
from gtverify.core.matrix import Matrix

Choose = Callable[[int], int]
"""`choose(n)` is a number from 0 to n - 1, like `random.randrange(n)`."""

_Value = TypeVar("_Value")

KINDS = "boundaries", "covers", "ambiguities", "false_alarms", "pools", "random"
"""The kinds of scenario. `Adversary.find_targets` explains all but the last."""
WEIGHTS = {
    "exact": (5, 5, 4, 4, 3, 2),
    "no_misses": (2, 1, 8, 4, 3, 2),
    "no_false_alarms": (1, 2, 8, 6, 1, 2),
    "explains": (3, 1, 5, 8, 1, 2),
}
"""For each contract, how much attention each of `KINDS` gets."""
FAVOURITES = 3
"""The first few scenarios of a kind are its most telling, and get more attention than the rest."""

_SEED_BYTES = 4
_MAX_CHOICES = 256
_RARELY = 16
"""`choose(n)` is 0 about once in n times. A rare 0 costs few examples, and lets shrinking drop a part."""


def from_draws(build: Callable[[st.DrawFn], _Value]) -> st.SearchStrategy[_Value]:
    """A strategy whose values Hypothesis prints by their own repr, and not as a call of our functions."""

    return st.composite(build)()


def from_choices(build: Callable[[Choose], _Value]) -> st.SearchStrategy[_Value]:
    """A strategy for what `build` makes of Hypothesis's choices."""
    return from_draws(lambda draw: build(chooser(draw)))


def chooser(draw: st.DrawFn) -> Choose:
    """Choices that Hypothesis makes and can shrink. Past what its buffer holds, one seed makes the rest.

    If that seed is 0, so are the rest, which keeps the simplest example simple.
    """
    made, random = 0, None

    def choose(count: int) -> int:
        nonlocal made, random
        made += 1
        if made <= _MAX_CHOICES:
            return draw(st.integers(0, count - 1))
        if made == _MAX_CHOICES + 1 and (seed := draw(st.integers(0, 2**32))):
            random = Random(seed)
        return random.randrange(count) if random else 0

    return choose


def targeted_scenarios(
    matrix: Matrix, limits: AdversaryLimits, targets: dict[str, list[Scenario]], contract: str = "exact"
) -> st.SearchStrategy[Scenario]:
    """Any scenario can come, but most are one of `targets`, in the shares that suit the `contract`.

    A scenario is one draw of bytes: a seed that picks it, and then a byte for each of its positives, flips
    and false pools, which a 0 drops. With a draw for each choice, Hypothesis would spend most of its examples
    on mutations that give the same target again.
    """
    weights = [
        weight if kind == "random" or targets.get(kind) else 0
        for kind, weight in zip(KINDS, WEIGHTS[contract], strict=True)
    ]
    max_parts = min(limits.k * (1 + limits.e) + limits.false_pools, _MAX_CHOICES)
    size = _SEED_BYTES + max_parts

    def build(draw: st.DrawFn) -> Scenario:
        data = draw(st.binary(min_size=size, max_size=size))
        random = Random(data[:_SEED_BYTES])
        (kind,) = random.choices(KINDS, weights)
        if kind == "random":
            scenario = draw_scenario(matrix, limits, random.randrange)
        else:  # a quarter of these draws keep to the favourites
            scenario = random.choice(targets[kind][: FAVOURITES if random.random() < 1 / 4 else None])
        scenario = keep_parts(scenario, cycle(data[_SEED_BYTES:]))
        event("kind of scenario", kind)
        _report_tightness(scenario)
        return scenario

    return from_draws(build)


def _report_tightness(scenario: Scenario) -> None:
    """Tell Hypothesis's statistics the closest calls, for a decoder that counts an item's negative pools."""
    matrix, positives = scenario.matrix, list(scenario.positives)
    negative_pools = matrix.weights - matrix.by_pool.take(np.flatnonzero(scenario.outcome)).counts
    event("positives", len(positives))
    if positives:
        event("most negative pools of a positive item", int(negative_pools[positives].max()))
    if len(positives) < matrix.items:
        event("fewest negative pools of a negative item", int(np.delete(negative_pools, positives).min()))


def draw_positives(items: int, k: int, choose: Choose) -> list[int]:
    """Often k of them, and often the first item or the last."""
    chosen: list[int] = []
    unused = (item for item in range(items) if item not in chosen)
    for _ in range(choose_size(min(k, items), choose)):
        anywhere = choose(items)
        item = {6: 0, 7: items - 1}.get(choose(8), anywhere)  # each end once in eight times
        chosen.append(next(unused) if item in chosen else item)
    return sorted(chosen)


def draw_scenario(matrix: Matrix, limits: AdversaryLimits, choose: Choose) -> Scenario:
    """Any scenario within the limits."""
    positives = draw_positives(matrix.items, limits.k, choose)
    flips = draw_flips(matrix, positives, limits.e, choose)
    return Scenario(matrix, positives, flips, draw_false_pools(matrix, positives, limits.false_pools, choose))


def draw_flips(matrix: Matrix, items: Collection[int], e: int, choose: Choose) -> list[Flip]:
    """At most e flips for each of `items`: often all e, and often on private pools, where they show."""
    if not e or not items:
        return []
    prefer_private, odds_of_none = choose(4) > 0, _RARELY if choose(4) else 2
    items_in, flips = Counter(pool for pool, _ in ones_of(matrix, items)), []
    private = {pool for pool in items_in if items_in[pool] == 1 and prefer_private}
    for item in items:
        pools = matrix.by_item[item].tolist()
        for _ in range(min(e, len(pools))):
            # Both choices are always made, so that shrinking can drop one flip and leave the others alone.
            pool = _take_one(pools, private, choose)
            if choose(odds_of_none):
                flips.append((pool, item))
    return flips


def draw_false_pools(matrix: Matrix, positives: Collection[int], max_size: int, choose: Choose) -> list[int]:
    """Pools that hold none of `positives`: often `max_size` of them, and often those of one item."""
    if not max_size:
        return []
    free = sorted(set(range(matrix.pools)) - pools_holding(matrix, positives))
    preferred = matrix.pools_of(choose(matrix.items)) if choose(2) else ()
    size = choose_size(min(max_size, len(free)), choose)
    return sorted(_take_one(free, preferred, choose) for _ in range(size))


def choose_size(room: int, choose: Choose) -> int:
    """From 0 to `room`, and about half the time `room` itself."""
    return min(room, choose(2 * room + 1))


def _take_one(pools: list[int], preferred: Collection[int], choose: Choose) -> int:
    """Remove one of `pools` and return it. It is a preferred one if any is left."""
    candidates = [pool for pool in pools if pool in preferred] or pools
    pool = candidates[choose(len(candidates))]
    pools.remove(pool)
    return pool
