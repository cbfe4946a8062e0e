"""Subtly wrong decoders for each contract, and the designs on which they are wrong.

Nothing here uses the aiming code, or the kit's own reading of the contracts.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from random import Random
from typing import Literal

import numpy as np
from numpy.typing import NDArray

import gtverify as gt
from gtverify import Scenario, designs

Mask = NDArray[np.bool_]
Decoder = Callable[[Mask, Mask], list[int]]
Witnessed = tuple[str, Decoder, Scenario | None]
"""A name, a decoder, and where it errs if it errs anywhere."""


@dataclass(frozen=True)
class Subject:
    """A design, what the adversary may do on it, and what the decoder promises."""

    name: str
    matrix: gt.Matrix
    k: int
    e: int
    contract: Literal["exact", "no_misses", "no_false_alarms", "explains"] = "exact"
    false_pools: int = 0
    extra: int | None = None

    def errs(self, decoder: Decoder, cells: Mask, scenario: Scenario) -> bool:
        try:
            answer, positives = set(decoder(cells, scenario.outcome)), set(scenario.positives)
        except IndexError:
            return True
        if self.contract == "explains":
            suspects = set(within(cells, scenario.outcome, self.e))
            fits = len(answer) <= self.k + (self.extra or 0) and answer <= suspects
            return not fits or unexplained(cells, scenario.outcome, list(answer)) > self.false_pools
        if self.contract == "no_misses":
            return not positives <= answer or (
                self.extra is not None and len(answer - positives) > self.extra
            )
        return not answer <= positives if self.contract == "no_false_alarms" else answer != positives


def subject(name: str, matrix: gt.Matrix, k: int) -> Subject:
    """A design at its largest e."""
    return Subject(name, matrix, k, gt.margin(matrix, k) - 1)


def one_tight_cover(items: int = 1000, pools: int = 130, weight: int = 24) -> Subject:
    """The first random design in which, at k = 2, just one item and one cover reach the margin.

    Its pools are ordered so that the first and the last are private there: ignoring them is then a bug.
    """
    for attempt in range(100):
        random = Random(attempt)
        columns = [random.sample(range(pools), weight) for _ in range(items)]
        cells = np.asarray(gt.Matrix.from_items(columns, pools=pools))
        margin = gt.margin(cells, 2)
        spot = gt.certify(cells, 2, margin).counterexample
        if margin < 2 or spot is None:
            continue
        # For each pair of others, the pools of the item that hold neither.
        absent = np.delete(~cells[cells[:, spot.item]], spot.item, axis=1).astype(np.float32)
        if np.count_nonzero(np.triu(absent.T @ absent == margin)) != 1:
            continue
        # A pool to itself raises that item's margin and no other's, so this proves the rest have more.
        if gt.certify(np.vstack([cells, np.arange(items) == spot.item]), 2, margin):
            first, *_, last = spot.private_pools
            order = [first, *(pool for pool in range(pools) if pool not in (first, last)), last]
            return Subject("random, one tight cover", gt.Matrix(cells[order]), 2, margin - 1)
    raise ValueError("no design of that size has just one tight cover")


def loose_design(items: int = 150, pools: int = 60, weight: int = 7) -> gt.Matrix:
    """A random design that is far from 3-disjunct."""
    random = Random(0)
    return gt.Matrix.from_items([random.sample(range(pools), weight) for _ in range(items)], pools=pools)


def most_false_alarms(matrix: gt.Matrix, k: int, e: int) -> int:
    """The distance decoder's, by trying every set of k positives. The design has at most 64 pools."""
    bits = np.array(
        [sum(1 << pool for pool in matrix.pools_of(item)) for item in range(matrix.items)], np.uint64
    )
    most = 0
    for some in combinations(range(matrix.items - 1), k - 1):
        lit = np.bitwise_or.reduce(bits[list(some)]) | bits[some[-1] + 1 :, None]
        most = max(most, int((np.bitwise_count(bits & ~lit) <= e).sum(axis=1).max()))
    return most - k


def loose_subjects(matrix: gt.Matrix) -> Iterator[Subject]:
    base = Subject("random, not disjunct", matrix, k=3, e=1)
    yield replace(base, contract="no_misses", extra=most_false_alarms(matrix, base.k, base.e))
    yield replace(base, contract="no_false_alarms", false_pools=1)
    yield replace(base, contract="explains", false_pools=1)


def greedy_subject(k: int = 3, e: int = 1) -> Subject:
    """The example plate, for a greedy decoder, whose answer may have any number of items."""
    plate = gt.load(Path(__file__).parents[2] / "examples" / "plate.csv")
    return Subject("the example plate", plate, k, e, "explains", extra=plate.items)


def subjects() -> Iterator[Subject]:
    yield from loose_subjects(loose_design())
    yield subject("Reed-Solomon", designs.reed_solomon(1000, 3, 4), 3)
    yield subject("Reed-Solomon", designs.reed_solomon(10_000, 2, 1), 2)
    yield subject("Bernoulli", gt.Matrix(np.random.default_rng(0).random((320, 1000)) < 0.2), 3)
    yield one_tight_cover()


def misses(cells: Mask, outcome: Mask) -> NDArray[np.int64]:
    """How many negative pools each item is in."""
    counts: NDArray[np.int64] = cells[~outcome].sum(axis=0, dtype=np.int16)
    return counts


def within(cells: Mask, outcome: Mask, e: int) -> list[int]:
    return [int(item) for item in np.flatnonzero(misses(cells, outcome) <= e)]


def unexplained(cells: Mask, outcome: Mask, items: list[int]) -> int:
    return int((outcome & ~cells[:, items].any(axis=1)).sum())


def ranked(cells: Mask, outcome: Mask, e: int) -> list[int]:
    """`within`, with the fewest negative pools first."""
    return sorted(within(cells, outcome, e), key=misses(cells, outcome).__getitem__)


def sure(cells: Mask, outcome: Mask, suspects: list[int], false_pools: int) -> list[int]:
    """The suspects that are the only one in more positive pools than can be false."""
    alone = outcome & (cells[:, suspects].sum(axis=1) == 1)
    return [item for item in suspects if (alone & cells[:, item]).sum() > false_pools]


def explanations(
    cells: Mask, outcome: Mask, suspects: list[int], k: int, false_pools: int
) -> Iterator[list[int]]:
    """Those among `suspects`, smallest first."""
    sets = (list(items) for size in range(k + 1) for items in combinations(suspects, size))
    return (items for items in sets if unexplained(cells, outcome, items) <= false_pools)


def right_decoder(design: Subject) -> Decoder:
    k, e, f = design.k, design.e, design.false_pools
    if design.contract == "no_false_alarms":
        return lambda c, y: sure(c, y, within(c, y, e), f)
    if design.contract == "explains":
        return lambda c, y: next(explanations(c, y, within(c, y, e), k, f))
    return lambda c, y: within(c, y, e)


def mutants(design: Subject) -> dict[str, Decoder]:
    """The wrong decoders for the contract of `design`, by name."""
    makers = {"exact": inexact, "no_misses": missing, "no_false_alarms": alarming, "explains": unexplaining}
    return makers[design.contract](design)


def missing(design: Subject) -> dict[str, Decoder]:
    k, e, middle = design.k, design.e, design.matrix.items // 2

    def drops_the_redundant(cells: Mask, outcome: Mask) -> list[int]:
        found = within(cells, outcome, e)
        return [
            i for i in found if len(found) > k or unexplained(cells, outcome, [j for j in found if j != i])
        ]

    return {
        "threshold e - 1": lambda c, y: within(c, y, e - 1),
        "best k only": lambda c, y: ranked(c, y, e)[:k],
        "list cut at 2k items": lambda c, y: within(c, y, e)[: 2 * k],
        "drops an item that explains nothing": drops_the_redundant,
        "one item too many in the longest list": lambda c, y: ranked(c, y, e + 2)[: len(within(c, y, e)) + 1],
        "middle item ignored": lambda c, y: [item for item in within(c, y, e) if item != middle],
        "last pool read as negative": lambda c, y: within(c, np.append(y[:-1], False), e),
    }


def alarming(design: Subject) -> dict[str, Decoder]:
    k, e, f, right = design.k, design.e, design.false_pools, right_decoder(design)
    return {
        "suspects within e - 1": lambda c, y: sure(c, y, within(c, y, e - 1), f),
        "forgets the false pool": lambda c, y: sure(c, y, within(c, y, e), f - 1),
        "only the best k are suspects": lambda c, y: sure(c, y, ranked(c, y, e)[:k], f),
        "trusts a list of at most k": lambda c, y: (
            found if len(found := within(c, y, e)) <= k else right(c, y)
        ),
        "trusts an item with no negative pool": lambda c, y: list({*right(c, y), *within(c, y, 0)}),
        "trusts the smallest explanation": lambda c, y: next(explanations(c, y, within(c, y, e), k, f)),
    }


def unexplaining(design: Subject) -> dict[str, Decoder]:
    k, e, f = design.k, design.e, design.false_pools

    def greedy(cells: Mask, outcome: Mask) -> list[int]:
        suspects, chosen = within(cells, outcome, e), list[int]()
        while unexplained(cells, outcome, chosen) > f:
            chosen.append(min(suspects, key=lambda item: unexplained(cells, outcome, [*chosen, item])))
        return chosen

    def gives_up_on_a_tie(cells: Mask, outcome: Mask) -> list[int]:
        first, *others = explanations(cells, outcome, within(cells, outcome, e), k, f)
        return [] if any(len(other) == len(first) for other in others) else first

    return {
        "greedy, never taking a pick back": greedy,
        "best k by negative pools": lambda c, y: ranked(c, y, e)[:k],
        "searches the best 2k suspects": lambda c, y: next(
            explanations(c, y, ranked(c, y, e)[: 2 * k], k, f), []
        ),
        "gives up on a tie": gives_up_on_a_tie,
        "suspects within e + 1": lambda c, y: next(explanations(c, y, within(c, y, e + 1), k, f)),
        "one false pool too many": lambda c, y: next(explanations(c, y, within(c, y, e), k, f + 1)),
    }


def greedy_without(item: int | None, e: int = 0) -> Decoder:
    """Greedy set cover among the items with at most e negative pools, which never picks `item`.

    With None it is right: it explains every outcome, though not always with the fewest items.
    """

    def decoder(cells: Mask, outcome: Mask) -> list[int]:
        suspects, chosen, left = [each for each in within(cells, outcome, e) if each != item], [], outcome
        while (gains := cells[:, suspects][left].sum(axis=0)).any():
            chosen.append(suspects[gains.argmax()])
            left = left & ~cells[:, chosen[-1]]
        return chosen

    return decoder


@dataclass
class Stale:
    """A decoder that returns early on the empty outcome, and so gives what it gave last."""

    decoder: Decoder
    last: tuple[int, ...] = ()

    def __call__(self, cells: Mask, outcome: Mask) -> list[int]:
        if outcome.any():
            self.last = tuple(self.decoder(cells, outcome))
        return list(self.last)


def inexact(design: Subject) -> dict[str, Decoder]:
    """Those that a witness shows to be wrong on `design`."""
    matrix, k, e = design.matrix, design.k, design.e
    dense, last_pool, last_item = np.asarray(matrix), matrix.pools - 1, matrix.items - 1

    def cover(cells: Mask, e: int) -> Scenario | None:
        found = gt.certify(cells, k, e).counterexample
        return Scenario(matrix, found.cover) if found else None

    def faint(*items: int, sparing: int = -1) -> Scenario:
        """Each of `items` loses e of its private pools."""
        alone = np.flatnonzero(dense[:, items].sum(axis=1) == 1).tolist()
        private = {item: [p for p in alone if dense[p, item] and p != sparing] for item in items}
        return Scenario(matrix, items, [(pool, item) for item in items for pool in private[item][:e]])

    def ignores_item(name: str, item: int) -> Witnessed:
        return (name, lambda c, y: [i for i in within(c, y, e) if i != item], Scenario(matrix, [item]))

    def ignores_pool(name: str, pool: int) -> Witnessed:
        is_it = np.arange(matrix.pools) == pool
        return (name, lambda c, y: within(c, y | is_it, e), cover(dense[~is_it], e))

    def shared_budget(cells: Mask, outcome: Mask) -> list[int]:
        counts = misses(cells, outcome)
        found = ranked(cells, outcome, e)
        return [item for item, spent in zip(found, counts[found].cumsum(), strict=True) if spent <= e]

    def crashes_on_empty(cells: Mask, outcome: Mask) -> list[int]:
        np.flatnonzero(outcome)[0]
        return within(cells, outcome, e)

    def loses_last_pool(cells: Mask, outcome: Mask) -> list[int]:
        return within(cells, np.append(outcome[:-1], False), e)

    def lenient_when_full(cells: Mask, outcome: Mask) -> list[int]:
        return within(cells, outcome, e + (len(within(cells, outcome, e)) == k))

    tightest, several = cover(dense, e + 1), faint(*range(k))
    every: list[Witnessed] = [
        ("threshold e + 1", lambda c, y: within(c, y, e + 1), tightest),
        ("threshold e - 1", lambda c, y: within(c, y, e - 1), faint(0)),
        ("threshold e + 1 once k are found", lenient_when_full, tightest),
        ignores_item("first item ignored", 0),
        ignores_item("middle item ignored", last_item // 2),
        ignores_item("last item ignored", last_item),
        ignores_pool("first pool ignored", 0),
        ignores_pool("middle pool ignored", last_pool // 2),
        ignores_pool("last pool ignored", last_pool),
        (
            "last pool read as negative",
            loses_last_pool,
            faint(min(matrix.items_of(last_pool)), sparing=last_pool),
        ),
        ("always k answers", lambda c, y: np.argsort(misses(c, y))[:k].tolist(), Scenario(matrix, [])),
        ("at most k - 1 answers", lambda c, y: within(c, y, e)[: k - 1], several),
        ("one flip budget for all items", shared_budget, several),
        ("crash on the empty outcome", crashes_on_empty, Scenario(matrix, [])),
    ]
    wrong = {name: each for name, each, witness in every if witness and design.errs(each, dense, witness)}
    return wrong | {"last answer again on the empty outcome": Stale(right_decoder(design))}
