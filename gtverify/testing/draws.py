"""Scenarios and their parts, built from a sequence of choices: Hypothesis's, or those of a seeded generator.

Lower choices give simpler values, and 0 usually gives nothing. Hypothesis shrinks a value by lowering and
deleting its choices, so values built this way shrink well.
"""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import cycle
from random import Random
from typing import TypeVar

import numpy as np
from hypothesis import event
from hypothesis import strategies as st

from gtverify.core.channels import AdversaryLimits
from gtverify.core.matrix import Matrix
from gtverify.verify.scenario import Flip, Scenario, keep_parts, ones_of, pools_holding

Choose = Callable[[int], int]
"""Chooses a number from 0 up to the one given, which is left out."""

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

    @st.composite
    def group_testing(draw: st.DrawFn) -> _Value:
        return build(draw)

    return group_testing()


def from_choices(build: Callable[[Choose], _Value]) -> st.SearchStrategy[_Value]:
    """A strategy for what `build` makes of Hypothesis's choices."""
    return from_draws(lambda draw: build(chooser(draw)))


def chooser(draw: st.DrawFn) -> Choose:
    """Choices that Hypothesis makes and can shrink. Past what its buffer holds, one seed makes the rest."""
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

    A scenario is one draw of bytes: a seed, and then a byte for each part, which a 0 drops. With a draw for
    each choice, Hypothesis would spend most of its examples on mutations that give the same target again.
    """
    targets = targets | {"random": [Scenario(matrix, ())]}
    weights = [
        weight if targets.get(kind) else 0 for kind, weight in zip(KINDS, WEIGHTS[contract], strict=True)
    ]
    max_parts = min(limits.k * (1 + limits.e) + limits.false_pools, _MAX_CHOICES)
    size = _SEED_BYTES + 1 + max_parts

    def build(draw: st.DrawFn) -> Scenario:
        data = draw(st.binary(min_size=size, max_size=size))
        random = Random(data[:_SEED_BYTES])
        (kind,) = random.choices(KINDS, weights)
        # A quarter of the draws keep to the favourites, and an eighth keep only a target's positives.
        scenario = random.choice(targets[kind][: FAVOURITES if random.random() < 1 / 4 else None])
        if kind == "random" or random.random() < 1 / 8:
            positives = draw_positives(matrix.items, limits.k, random.randrange, scenario.positives)
            scenario = draw_noise(matrix, limits, positives, random.randrange)
        scenario = keep_parts(scenario, cycle(data[_SEED_BYTES:]))
        event("kind of scenario", kind)
        _report_tightness(scenario)
        return scenario

    return from_draws(build)


def _report_tightness(scenario: Scenario) -> None:
    """Tell Hypothesis's statistics how near each side came to a threshold on an item's negative pools."""
    matrix, positives = scenario.matrix, list(scenario.positives)
    negative_pools = matrix.weights - matrix.by_pool.take(np.flatnonzero(scenario.outcome)).counts
    event("positives", len(positives))
    if positives:
        event("most negative pools of a positive item", int(negative_pools[positives].max()))
    if len(positives) < matrix.items:
        event("fewest negative pools of a negative item", int(np.delete(negative_pools, positives).min()))


def draw_positives(items: int, k: int, choose: Choose, start: Sequence[int] = ()) -> list[int]:
    """Most of `start`, then other items: often up to k in all, and often the first or the last."""
    chosen = [item for item in start if choose(_RARELY)]
    room, unused = min(k, items) - len(chosen), (item for item in range(items) if item not in chosen)
    for _ in range(min(room, choose(room + room // 2 + 2))):
        anywhere = choose(items)
        item = {6: 0, 7: items - 1}.get(choose(8), anywhere)  # each end once in eight times
        chosen.append(next(unused) if item in chosen else item)
    return sorted(chosen)


def draw_noise(
    matrix: Matrix,
    limits: AdversaryLimits,
    positives: Collection[int],
    choose: Choose,
    spared: Collection[int] = (),
    *,
    worst: bool = False,
) -> Scenario:
    """`positives`, with a draw of flips and one of false pools."""
    flips = draw_flips(matrix, positives, limits.e, choose, spared, worst=worst)
    return Scenario(matrix, positives, flips, draw_false_pools(matrix, positives, limits.false_pools, choose))


def draw_flips(
    matrix: Matrix,
    items: Collection[int],
    e: int,
    choose: Choose,
    spared: Collection[int] = (),
    *,
    worst: bool = False,
) -> list[Flip]:
    """At most e flips for each of `items`: often all e, and often on private pools, where they show.

    With `worst`, both of those preferences are rules. Pools in `spared` are flipped last.
    """
    if not e or not items:
        return []
    prefer_private, prefer_all = worst or choose(4) > 0, worst or choose(4) > 0
    items_in, flips = Counter(pool for pool, _ in ones_of(matrix, items)), []
    for item in items:
        pools = matrix.by_item[item].tolist()
        for _ in range(min(e, len(pools))):
            # One choice for each flip, of which 0 is "none", so that shrinking can drop any flip. Its
            # remainder says where to start looking for a pool, and its quotient serves as a coin.
            choice = choose(1 + _RARELY * len(pools))
            coin, start = divmod(choice - 1, len(pools))
            if worst or (choice and (prefer_all or coin % 2 == 0)):
                candidates = pools[start:] + pools[:start]
                pool = min(
                    candidates, key=lambda pool: (pool in spared, prefer_private and items_in[pool] > 1)
                )
                pools.remove(pool)
                flips.append((pool, item))
    return flips


def draw_false_pools(matrix: Matrix, positives: Collection[int], max_size: int, choose: Choose) -> list[int]:
    """Pools that hold none of `positives`: often `max_size` of them, and often those of one item."""
    if not max_size:
        return []
    free = sorted(set(range(matrix.pools)) - pools_holding(matrix, positives))
    preferred = matrix.pools_of(choose(matrix.items)) if choose(2) else frozenset()
    room, chosen = min(max_size, len(free)), []
    for _ in range(min(room, choose(2 * room + 1))):
        candidates = [pool for pool in free if pool in preferred] or free
        chosen.append(candidates[choose(len(candidates))])
        free.remove(chosen[-1])
    return sorted(chosen)
