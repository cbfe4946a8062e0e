"""Scenarios and their parts, built from a sequence of choices: Hypothesis's, or those of a seeded generator.

Lower choices give simpler values, and 0 usually gives nothing. Hypothesis shrinks a value by lowering and
deleting its choices, so values built this way shrink well.
"""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import partial
from random import Random
from typing import TypeVar

from hypothesis import strategies as st

from gtverify.core.matrix import Matrix
from gtverify.core.rules import AdversaryLimits
from gtverify.verify.scenario import Flip, Scenario, count_parts, keep_parts, ones_of, pools_holding

Choose = Callable[[int], int]
"""Chooses a number from 0 up to the one given, which is left out."""

_Value = TypeVar("_Value")

_MAX_CHOICES = 256
_MAX_FAVOURITES = 3
_RARELY = 16
_HARDLY_EVER = 100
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
    matrix: Matrix, limits: AdversaryLimits, targets: dict[str, list[Scenario]]
) -> st.SearchStrategy[Scenario]:
    """The strategy for `draw_scenario`."""
    return from_choices(partial(draw_scenario, matrix, limits, targets))


def draw_scenario(
    matrix: Matrix, limits: AdversaryLimits, targets: dict[str, list[Scenario]], choose: Choose
) -> Scenario:
    """Any scenario can come, but most are one of `targets`, as it is or with other positives and noise."""
    most_alarms = "false_alarms" if targets.get("false_alarms") else "covers"
    by_share = [*["any"] * 3, "boundaries", "pools", "ambiguities", most_alarms, *["covers"] * 5]
    start: Sequence[int] = ()
    if kind := targets.get(by_share[choose(len(by_share))]):
        manner = choose(8)
        target = kind[choose(min(len(kind), _MAX_FAVOURITES) if manner % 2 else len(kind))]
        if manner:
            return make_shrinkable(target, choose)
        start = target.positives
    return draw_noise(matrix, limits, draw_positives(matrix.items, limits.k, choose, start), choose)


def make_shrinkable(scenario: Scenario, choose: Choose) -> Scenario:
    """Nearly always `scenario` itself, but with one choice for each part, so that shrinking can drop any."""
    return keep_parts(scenario, (choose(_HARDLY_EVER) for _ in range(count_parts(scenario))))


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
