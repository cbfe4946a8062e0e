"""Which scenarios a decoder faces: all of them if they are few, or else the targeted ones and random ones."""

import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, combinations, islice, product
from operator import itemgetter
from random import Random
from typing import Any

from gtverify.core.arguments import as_list, whole_number
from gtverify.core.budget import Deadline
from gtverify.core.channels import AdversaryLimits, Scenario, ones_of, pools_holding
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.testing.draws import FAVOURITES, KINDS, WEIGHTS, draw_scenario
from gtverify.testing.targets import Adversary
from gtverify.testing.tight_covers import find_tight_covers

__tracebackhide__ = __unittest = True

_MAX_EXHAUSTIVE = 20_000
_MAX_EXHAUSTIVE_CELLS = 10**8
"""Scenarios x cells of the matrix, since a decoder is likely to read every cell."""
_MAX_ITEMS_ALL_TRIED = 20_000
_MIN_GROUPS = 1000
"""Of a design with more items than that, this many groups of k are tried."""
_MAX_REPEATED = 16
_FIRST_REPEAT = 8
"""How many scenarios are given again, and after how many the empty one first comes again."""


class ScenarioPlan:
    """The scenarios for one design, from the arguments that `check_decoder` and `given_scenarios` share.

    With a `deadline`, the tight covers must be found by then, or the test fails as unknown. With None, their
    search gives up after a while and makes do, so that a design too hard to certify can still be used.
    `disjunct` says that the caller has proved it so at `limits.level`, which saves a search.

    Attributes:
        scenarios: No positives, then the pinned scenarios, then the rest, with the most telling for the
            `contract` first. A scenario that comes again is there for a decoder that keeps state.
        exhaustive: Whether `scenarios` are all that the limits allow. If so, there are no `targets`, and
            `max_calls` is enough for every outcome.
        targets: The targeted scenarios among them, by kind.
        timed_out: Whether some tight covers may be missing.
    """

    def __init__(
        self,
        matrix: Matrix,
        limits: AdversaryLimits,
        deadline: Deadline | None,
        pinned: Scenario | Iterable[Scenario],
        examples: int,
        seed: int,
        *,
        contract: str = "exact",
        max_calls: int = sys.maxsize,
        disjunct: bool = False,
    ) -> None:
        examples = whole_number("examples", examples)
        adversary = Adversary(matrix, limits, whole_number("seed", seed))
        pinned, empty = _validate_pinned(pinned, matrix, limits), Scenario(matrix, ())
        if max_calls <= len(pinned):
            raise InputError(f"max_calls must be {len(pinned) + 1} or more, to reach every pinned scenario")
        # `chosen` is every scenario if they are few enough, and is otherwise left to the adversary.
        affordable = min(_MAX_EXHAUSTIVE, _MAX_EXHAUSTIVE_CELLS // (matrix.pools * matrix.items))
        chosen = every_scenario(matrix, limits, min(max(affordable, examples), max_calls))
        self.exhaustive, self.timed_out, self.targets = bool(chosen), False, {}
        if not chosen:
            covers, self.timed_out = find_tight_covers(
                matrix, limits.k, limits.level, deadline, strict=deadline is not None, disjunct=disjunct
            )
            self.targets = adversary.find_targets(covers)
            kinds = self.targets | {"random": _draw_random_scenarios(adversary, examples, contract)}
            chosen = _interleave(kinds, contract, adversary.random)
        self.scenarios = list(dict.fromkeys([empty, *pinned, *chosen]))
        if not self.exhaustive:
            # One check for state comes early, where a small `max_calls` still reaches it.
            self.scenarios.insert(len(pinned) + _FIRST_REPEAT, empty)
        # Each of these comes twice running, and is followed by the empty outcome.
        for scenario in *adversary.random.sample(chosen, min(len(chosen), _MAX_REPEATED)), *pinned:
            self.scenarios += [scenario, scenario, empty]


def _interleave(kinds: dict[str, list[Scenario]], contract: str, random: Random) -> list[Scenario]:
    """The kinds merged by weighted round robin: each comes up as often as the contract's weights say.

    After its favourites, a kind comes in a random order, since neighbours in it tend to find the same bugs.
    """
    turns = []
    for kind, weight in zip(KINDS, WEIGHTS[contract], strict=True):
        favourites, rest = kinds[kind][:FAVOURITES], kinds[kind][FAVOURITES:]
        random.shuffle(rest)
        turns += [(place / weight, scenario) for place, scenario in enumerate(favourites + rest, 1)]
    return [scenario for _, scenario in sorted(turns, key=itemgetter(0))]


def every_scenario(matrix: Matrix, limits: AdversaryLimits, max_count: int) -> list[Scenario]:
    """All the scenarios that matter, fewest positives first, or none if there are more than `max_count`.

    Flips of an item that is not positive change nothing, and a false pool of a positive only undoes flips.
    """

    def subsets(parts: Sequence[object], max_size: int) -> Iterator[tuple[Any, ...]]:
        sizes = range(min(max_size, len(parts)) + 1)
        return islice((subset for size in sizes for subset in combinations(parts, size)), max_count + 1)

    if math.comb(matrix.items, min(limits.k, matrix.items // 2, max_count)) > max_count:
        return []  # the sets of positives alone are too many
    found = []
    for positives in subsets(range(matrix.items), limits.k):
        negative = set(range(matrix.pools)) - pools_holding(matrix, positives) if limits.false_pools else ()
        flips = [subsets(ones_of(matrix, [item]), limits.e) for item in positives]
        for noise in product(subsets(sorted(negative), limits.false_pools), *flips):
            found.append((positives, noise))
            if len(found) > max_count:
                return []
    return [Scenario(matrix, positives, chain(*flips), pools) for positives, (pools, *flips) in found]


def _draw_random_scenarios(adversary: Adversary, examples: int, contract: str) -> list[Scenario]:
    """Every item as a positive, k at a time, and `examples` more. A very large design gets only a sample."""
    matrix, limits, random = adversary.matrix, adversary.limits, adversary.random
    items, k = matrix.items, limits.k
    count = items if items <= _MAX_ITEMS_ALL_TRIED else min(items, max(_MIN_GROUPS, examples) * k)
    order = random.sample(range(items), count) if k else []
    drawn = [adversary.imitate(order[at : at + k]) for at in range(0, len(order), k or 1)]
    if contract == "explains":
        # In a group, other items may explain the pools of one that a decoder never reports.
        drawn += [Scenario(matrix, [item]) for item in order]
    return drawn + [draw_scenario(matrix, limits, random.randrange) for _ in range(examples)]


def _validate_pinned(
    pinned: Scenario | Iterable[Scenario], matrix: Matrix, limits: AdversaryLimits
) -> list[Scenario]:
    """The pinned scenarios, with the labels of `matrix`. No contract covers one that is beyond the limits."""
    found = []
    for at, each in enumerate([pinned] if isinstance(pinned, Scenario) else as_list("pinned", pinned)):
        if not isinstance(each, Scenario):
            raise InputError(f"pinned[{at}] must be a Scenario, not a {type(each).__name__}")
        if each.matrix.by_item != matrix.by_item:
            raise InputError(f"pinned[{at}] is a scenario of another design")
        if not limits.explains(matrix, each.positives, each.outcome):
            allowed = f"k={limits.k}, e={limits.e} and false_pools={limits.false_pools}"
            raise InputError(f"pinned[{at}] has more positives, flips or false pools than {allowed} allow")
        found.append(replace(each, matrix=matrix))
    return found
