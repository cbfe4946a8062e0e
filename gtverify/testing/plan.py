"""Which scenarios a decoder faces: all of them if they are few, or else the targeted ones and random ones."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, islice, product
from typing import Any

from gtverify.core.arguments import as_list, whole_number
from gtverify.core.budget import Deadline
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.matrix import Matrix
from gtverify.core.rules import AdversaryLimits
from gtverify.testing.arguments import failure
from gtverify.testing.draws import draw_scenario
from gtverify.testing.targets import Adversary
from gtverify.testing.tight_covers import find_tight_covers
from gtverify.verify.scenario import Scenario, ones_of, pools_holding

__tracebackhide__ = __unittest = True

_MAX_EXHAUSTIVE = 20_000
_MAX_EXHAUSTIVE_CELLS = 10**8
"""Scenarios x cells of the matrix, since a decoder is likely to read every cell."""
_MAX_ITEMS_ALL_TRIED = 20_000
_MIN_GROUPS = 1000
_MAX_REPEATED = 16


class ScenarioPlan:
    """The scenarios for one design, from the arguments that `check_decoder` and `given_scenarios` share.

    With a `deadline`, the tight covers must be found by then, or the test fails as unknown. With None, their
    search gives up after a while and makes do, so that a design too hard to certify can still be used.
    `disjunct` says that the caller has proved it so at `limits.level`, which saves a search.

    Attributes:
        scenarios: No positives, then the pinned scenarios, then the rest.
        repeats: Some of them again, for a decoder that keeps state. Each comes twice running, and then comes
            the empty outcome, which has so far only been first.
        exhaustive: Whether `scenarios` are all that the limits allow. If so, there are no `targets`.
        targets: The targeted scenarios among them, by kind.
        timed_out: Whether some tight covers may be missing.
    """

    def __init__(
        self,
        matrix: Matrix,
        heading: str,
        limits: AdversaryLimits,
        deadline: Deadline | None,
        pinned: Scenario | Iterable[Scenario],
        examples: int,
        seed: int,
        *,
        disjunct: bool = False,
    ) -> None:
        examples, adversary = (
            whole_number("examples", examples),
            Adversary(matrix, limits, whole_number("seed", seed)),
        )
        random = adversary.random
        pinned, empty = _validate_pinned(pinned, matrix, limits), Scenario(matrix, ())
        affordable = min(_MAX_EXHAUSTIVE, _MAX_EXHAUSTIVE_CELLS // (matrix.pools * matrix.items))
        chosen = every_scenario(matrix, limits, max(affordable, examples))
        self.exhaustive, self.timed_out, self.targets = bool(chosen), False, {}
        if not chosen:
            try:
                covers, self.timed_out = find_tight_covers(
                    matrix, limits.k, limits.level, deadline, strict=deadline is not None, disjunct=disjunct
                )
            except UndecidedError:
                reason = "the time limit ended before the design's tightest covers were found"
                raise failure(f"UNKNOWN  {reason}, so the decoder was not checked", heading) from None
            self.targets = adversary.find_targets(covers)
            chosen = [*chain(*self.targets.values()), *_try_each_item(adversary, examples)]
            chosen += [draw_scenario(matrix, limits, self.targets, random.randrange) for _ in range(examples)]
        self.scenarios = list(dict.fromkeys([empty, *pinned, *chosen]))
        self.repeats = []
        for scenario in *random.sample(chosen, min(len(chosen), _MAX_REPEATED)), *pinned:
            self.repeats += [scenario, scenario, empty]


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


def _try_each_item(adversary: Adversary, examples: int) -> list[Scenario]:
    """Every item as a positive, k at a time in a random order. A very large design gets only a sample."""
    items, k = adversary.matrix.items, adversary.limits.k
    if not k:
        return []
    count = items if items <= _MAX_ITEMS_ALL_TRIED else min(items, max(_MIN_GROUPS, examples) * k)
    order = adversary.random.sample(range(items), count)
    return [adversary.weaken(order[at : at + k]) for at in range(0, count, k)]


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
        found.append(Scenario(matrix, each.positives, each.flips, each.false_pools))
    return found
