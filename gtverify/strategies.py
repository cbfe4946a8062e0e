"""Hypothesis strategies for group testing, aimed by the exact checker at the cases where decoders break.

They build their values and filter nothing. Options are checked at once, and a bad one raises `InputError`.
"""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from random import Random
from typing import TypeVar

import numpy as np
from hypothesis import strategies as st
from numpy.typing import NDArray

from gtverify.adversary import draws, specimens
from gtverify.adversary.aiming import aimed, covering
from gtverify.adversary.scenarios import Flip, Scenario, retold
from gtverify.adversary.spots import spots_in_time
from gtverify.core.arguments import positions, whole_number
from gtverify.core.budget import Deadline
from gtverify.core.channels import adversarial
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.model import checked_model
from gtverify.core.rules import AdversaryLimits
from gtverify.engines.patterns import set_bits
from gtverify.rates.sampling import draw as draw_runs
from gtverify.verify.covers import CoverFinder

__all__ = [
    "disjunct_matrices",
    "false_pool_sets",
    "flip_sets",
    "matrices",
    "near_misses",
    "sampling_matrices",
    "scenarios",
    "sparse_vectors",
    "stochastic_scenarios",
]

_Value = TypeVar("_Value")

_MAX_CHOICES = 256
_MAX_MENDED_ITEMS = 10
_FEW_ITEMS = 8
_MAX_FLIPS = 1000


def sparse_vectors(n: int, *, k: int) -> st.SearchStrategy[NDArray[np.bool_]]:
    """Boolean arrays of length n with 0 to k true values. They shrink to fewer and earlier ones.

    Args:
        n: The number of items.
        k: The most positive items.

    Examples:
        >>> from hypothesis import find
        >>> find(gt.strategies.sparse_vectors(3, k=1), np.any).tolist()
        [True, False, False]
    """
    n, k = whole_number("n", n, minimum=1), whole_number("k", k)
    supports = _from_picks(lambda pick: sorted(draws.drawn_positives(n, k, pick)))
    # Hypothesis prints this call, which is short and exact where numpy would print an ellipsis.
    return st.builds(np.isin, st.just(range(n)), supports)


def flip_sets(
    matrix: MatrixLike, *, e: int, positives: Iterable[int] | None = None
) -> st.SearchStrategy[tuple[Flip, ...]]:
    """The adversary's (pool, item) pairs: ones of `matrix`, at most e per item. They shrink to none.

    They often spend all of e, and often on pools that no other flipped item is in. With `positives`, only
    those items are flipped. Without, a few items are, or all of them where that makes 1,000 flips at most.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        e: The most flips of one item.
        positives: The positions of the only items that may be flipped.

    Examples:
        >>> from hypothesis import find
        >>> find(gt.strategies.flip_sets(np.eye(2), e=1, positives=[1]), bool)
        ((1, 1),)
    """
    design, e = as_matrix(matrix), whole_number("e", e)
    given = None if positives is None else positions("positives", positives, design.items)

    def build(pick: draws.Pick) -> tuple[Flip, ...]:
        items: Collection[int] | None = given
        if items is None:
            everyone = design.items * e <= _MAX_FLIPS and pick(3) == 2
            items = range(design.items) if everyone else draws.drawn_positives(design.items, _FEW_ITEMS, pick)
        return Scenario(design, (), draws.drawn_flips(design, items, e, pick)).flips

    return _from_picks(build)


def false_pool_sets(
    matrix: MatrixLike, *, false_pools: int, positives: Iterable[int] = ()
) -> st.SearchStrategy[tuple[int, ...]]:
    """Pools that turn positive by themselves, often all that may and often one item's. They shrink to none.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        false_pools: The most pools in one set.
        positives: The positions of the positive items, whose pools are never drawn.

    Examples:
        >>> from hypothesis import find
        >>> find(gt.strategies.false_pool_sets(np.eye(3), false_pools=2, positives=[0]), bool)
        (1,)
    """
    design, most = as_matrix(matrix), whole_number("false_pools", false_pools)
    items = positions("positives", positives, design.items)
    return _from_picks(lambda pick: tuple(sorted(draws.drawn_false_pools(design, items, most, pick))))


def sampling_matrices(
    matrix: MatrixLike, *, e: int, positives: Iterable[int] | None = None
) -> st.SearchStrategy[Matrix]:
    """`matrix` with a draw of `flip_sets` turned to 0. They shrink to `matrix` itself.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        e: The most flips of one item.
        positives: The positions of the only items that may be flipped.

    Examples:
        >>> from hypothesis import find
        >>> find(gt.strategies.sampling_matrices(np.eye(2), e=1), lambda each: True)
        Matrix.from_items([[0], [1]], pools=2)
    """
    design = as_matrix(matrix)
    flips = flip_sets(design, e=e, positives=positives)
    return _from_draws(lambda draw: _Sampling(design, draw(flips), e))


def scenarios(
    matrix: "MatrixLike | None" = None,
    *,
    k: int,
    e: int = 0,
    false_pools: int = 0,
    time_limit: float | None = 10,
) -> st.SearchStrategy[Scenario]:
    """At most k positives with at most e flips each, and their outcome. They shrink to no positives.

    Most are among the scenarios that `check_decoder` aims at on `matrix`, which this call finds. Without a
    matrix, each scenario has its own from `disjunct_matrices`, on which the distance decoder at e is right.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        false_pools: The most pools that may be positive with no positive item inside.
        time_limit: The most seconds to search for tight covers. Those found by then are aimed at.

    Examples:
        >>> from hypothesis import find
        >>> find(gt.strategies.scenarios(np.eye(2), k=1), lambda each: each.outcome[1]).positives
        (1,)
    """
    rules, deadline = AdversaryLimits.checked(k, e, false_pools), Deadline(time_limit)
    if matrix is None:
        designs = disjunct_matrices(k=rules.k, e=rules.level)
        return _from_draws(lambda draw: _scenario_on(draw(designs), rules, _picks_of(draw)))
    design = as_matrix(matrix)
    spots = spots_in_time(design, rules, lambda: deadline)
    return _aimed_scenarios(design, rules, aimed(design, rules, spots.found, Random(0)))


def _aimed_scenarios(matrix: Matrix, rules: AdversaryLimits, aims: draws.Aims) -> st.SearchStrategy[Scenario]:
    """`scenarios`, for a caller that has found the aims already."""
    return _from_picks(partial(draws.drawn, matrix, rules, aims))


def stochastic_scenarios(
    matrix: MatrixLike,
    *,
    p: float,
    k: int | None = None,
    prevalence: float | None = None,
    specificity: float = 1.0,
) -> st.SearchStrategy[Scenario]:
    """Runs of the stochastic channel, with no limit on flips or false pools. They shrink to no positives.

    Hypothesis favours simple runs and repeats parts of earlier ones, so they do not measure a failure rate.
    `testing.check_failure_rate` does that.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        p: The chance that a positive item shows in each of its pools.
        k: This many items are positive, or fewer as a run shrinks. Give this or `prevalence`.
        prevalence: Each item is positive with this chance.
        specificity: Each pool also turns positive by itself, with 1 minus this chance.

    Examples:
        >>> from hypothesis import find
        >>> runs = gt.strategies.stochastic_scenarios("examples/plate.csv", k=2, p=0.8)
        >>> len(find(runs, lambda each: len(each.flips) > 1).flips)
        2
    """
    design = as_matrix(matrix)
    model = checked_model(design.items, k=k, prevalence=prevalence, p=p, specificity=specificity)

    def build(pick: draws.Pick) -> Scenario:
        truth, outcome = draw_runs(design, model, 1, np.random.default_rng(pick(2**32)))
        return draws.thinned(retold(design, np.flatnonzero(truth).tolist(), outcome[:, 0]), pick)

    return _from_picks(build)


def matrices(
    *, min_pools: int = 1, max_pools: int | None = None, min_items: int = 1, max_items: int | None = None
) -> st.SearchStrategy[Matrix]:
    """Any matrices, sparse and dense, with empty and repeated rows and columns. They shrink to one 0.

    Each maximum is 12 by default, or twice its minimum if that is more.

    Args:
        min_pools, max_pools: The range of the number of pools.
        min_items, max_items: The range of the number of items.

    Examples:
        >>> from hypothesis import find
        >>> find(gt.strategies.matrices(min_pools=2), lambda each: True).shape
        (2, 1)
    """
    pools, items = _sizes("pools", min_pools, max_pools, 12), _sizes("items", min_items, max_items, 12)

    def build(draw: st.DrawFn) -> Matrix:
        count = draw(st.integers(*pools))
        # A column is one draw, so that shrinking can delete it.
        few = st.lists(st.integers(0, count - 1), max_size=4)
        any_number = st.integers(0, 2**count - 1).map(set_bits)
        most = few.map(lambda absent: [pool for pool in range(count) if pool not in absent])
        columns = st.lists(few | any_number | most, min_size=items[0], max_size=items[1])
        return Matrix.from_items(draw(columns), pools=count)

    return _from_draws(build)


def disjunct_matrices(
    *, k: int, e: int = 0, min_items: int = 1, max_items: int | None = None
) -> st.SearchStrategy[Matrix]:
    """(k, e)-disjunct matrices, regular and irregular, most with no pool to spare.

    They are random matrices mended with new pools, and damaged and mended Reed-Solomon designs, which alone
    serve above 10 items. They shrink to `min_items` items with e + 1 pools each. `max_items` is 32 by
    default, or twice `min_items` if that is more.

    Args:
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        min_items, max_items: The range of the number of items.

    Examples:
        >>> from hypothesis import find
        >>> bool(gt.certify(find(gt.strategies.disjunct_matrices(k=2, min_items=3), lambda each: True), k=2))
        True
    """
    k, e = whole_number("k", k), whole_number("e", e)
    least, most = _sizes("items", min_items, max_items, 32)
    coded = _from_picks(partial(specimens.coded, k, e, least, most))
    if least > _MAX_MENDED_ITEMS:
        return coded
    most_mended = min(most, _MAX_MENDED_ITEMS)
    bases = st.integers(least, most_mended).flatmap(lambda n: matrices(min_items=n, max_items=most_mended))
    return _from_draws(lambda draw: specimens.mended(draw(bases), k, e, _picks_of(draw))) | coded


def near_misses(
    *, k: int, e: int = 0, min_items: int = 1, max_items: int | None = None
) -> st.SearchStrategy[Matrix]:
    """Matrices whose margin at k is exactly e: changing one cell would make them (k, e)-disjunct.

    Sizes are those of `disjunct_matrices`.

    Args:
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        min_items, max_items: The range of the number of items.

    Examples:
        >>> from hypothesis import find
        >>> gt.margin(find(gt.strategies.near_misses(k=2, e=1), lambda each: True), k=2)
        1
    """
    designs = disjunct_matrices(k=k, e=e, min_items=min_items, max_items=max_items)
    return _from_draws(lambda draw: specimens.spoiled(draw(designs), int(k), int(e), _picks_of(draw)))


class _Sampling(Matrix):
    """A sampling matrix that prints as code even when it is too large to print cell by cell."""

    _code: str

    def __init__(self, matrix: Matrix, flips: tuple[Flip, ...], e: int) -> None:
        super().__init__(adversarial(matrix, (), flips, e=e).sampling)
        object.__setattr__(self, "_code", f"adversarial(matrix, (), {flips}, e={e}).sampling")

    def __repr__(self) -> str:
        cells = super().__repr__()
        return self._code if cells.startswith("<") else cells


def _scenario_on(matrix: Matrix, rules: AdversaryLimits, pick: draws.Pick) -> Scenario:
    spot = CoverFinder(matrix, rules.k).find_tightest(pick(matrix.items))
    return draws.drawn(matrix, rules, draws.Aims(covers=[covering(matrix, rules, spot)]), pick)


def _sizes(noun: str, least: int, most: int | None, default: int) -> tuple[int, int]:
    least = whole_number(f"min_{noun}", least, minimum=1)
    return least, max(default, 2 * least) if most is None else whole_number(
        f"max_{noun}", most, minimum=least
    )


def _from_draws(build: Callable[[st.DrawFn], _Value]) -> st.SearchStrategy[_Value]:
    """Values that Hypothesis prints by their own repr, and not as a call of our private functions."""

    @st.composite
    def group_testing(draw: st.DrawFn) -> _Value:
        return build(draw)

    return group_testing()


def _from_picks(build: Callable[[draws.Pick], _Value]) -> st.SearchStrategy[_Value]:
    return _from_draws(lambda draw: build(_picks_of(draw)))


def _picks_of(draw: st.DrawFn) -> draws.Pick:
    """Choices that Hypothesis makes and can shrink. Past what its buffer holds, one seed makes the rest."""
    made, random = 0, None

    def pick(count: int) -> int:
        nonlocal made, random
        made += 1
        if made <= _MAX_CHOICES:
            return draw(st.integers(0, count - 1))
        if made == _MAX_CHOICES + 1 and (seed := draw(st.integers(0, 2**32))):
            random = Random(seed)
        return random.randrange(count) if random else 0

    return pick
