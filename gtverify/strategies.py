"""Hypothesis strategies for group testing, aimed by the exact checker at the cases where decoders break.

Start with `scenarios`, which draws whole runs. The others draw the parts of a run, or designs.

They build their values and filter nothing. Options are checked at once, and a bad one raises `InputError`.
"""

from collections.abc import Collection, Iterable
from functools import partial
from itertools import repeat
from typing import get_args

import numpy as np
from hypothesis import note
from hypothesis import strategies as st
from numpy.typing import NDArray

from gtverify.core.arguments import one_of, positions, whole_number
from gtverify.core.budget import Deadline
from gtverify.core.channels import (
    AdversaryLimits,
    Flip,
    Scenario,
    adversarial,
    keep_parts,
    scenario_for_outcome,
)
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.model import checked_model
from gtverify.engines.patterns import set_bits
from gtverify.rates.sampling import draw as draw_runs
from gtverify.testing.contracts import ContractName
from gtverify.testing.draws import (
    Choose,
    chooser,
    draw_false_pools,
    draw_flips,
    draw_positives,
    from_choices,
    from_draws,
    targeted_scenarios,
)
from gtverify.testing.small_designs import draw_reed_solomon, make_disjunct, make_near_miss
from gtverify.testing.targets import Adversary
from gtverify.testing.tight_covers import find_tight_covers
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

_MAX_RANDOM_ITEMS = 10
_MAX_FLIPPED_ITEMS = 8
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
    supports = from_choices(partial(draw_positives, n, k))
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

    def build(choose: Choose) -> tuple[Flip, ...]:
        items: Collection[int]
        if given is not None:
            items = given
        elif design.items * e <= _MAX_FLIPS and choose(3) == 2:
            items = range(design.items)
        else:
            items = draw_positives(design.items, _MAX_FLIPPED_ITEMS, choose)
        return Scenario(design, (), draw_flips(design, items, e, choose)).flips  # which sorts them

    return from_choices(build)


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
    return from_choices(lambda choose: tuple(draw_false_pools(design, items, most, choose)))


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
        adversarial(matrix, (), (), e=1).sampling
    """
    design = as_matrix(matrix)
    flips = flip_sets(design, e=e, positives=positives)

    def build(draw: st.DrawFn) -> Matrix:
        drawn = draw(flips)
        code = f"adversarial(matrix, (), {drawn}, e={e}).sampling"
        return _SamplingMatrix._extending(adversarial(design, (), drawn, e=e).sampling, _code=code)

    return from_draws(build)


def scenarios(
    matrix: "MatrixLike | None" = None,
    *,
    k: int,
    e: int = 0,
    false_pools: int = 0,
    contract: ContractName = "exact",
    time_limit: float | None = 10,
) -> st.SearchStrategy[Scenario]:
    """At most k positives with at most e flips each, and their outcome. They shrink to no positives.

    Most are among the scenarios that `check_decoder` aims at on `matrix`, which this call finds. Without a
    matrix, each scenario has its own from `disjunct_matrices`, on which the distance decoder at e is right.
    `pytest --hypothesis-show-statistics` shows which kinds were drawn, and how tight they were.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        false_pools: The most pools that may be positive with no positive item inside.
        contract: Aim at the scenarios that break this contract of `check_decoder`. It changes only how often
            each scenario comes. "exact" aims at misses and false alarms alike.
        time_limit: The most seconds to search for tight covers. Those found by then are aimed at.

    Examples:
        >>> from hypothesis import given
        >>> @given(gt.strategies.scenarios(np.eye(3), k=2))
        ... def test_decoder(scenario):
        ...     cells = np.asarray(scenario.matrix)
        ...     decoded = np.flatnonzero(~cells[~scenario.outcome].any(axis=0))
        ...     assert tuple(decoded) == scenario.positives
        >>> test_decoder()
    """
    limits, deadline = AdversaryLimits.checked(k, e, false_pools), Deadline(time_limit)
    one_of("contract", contract, get_args(ContractName))
    if matrix is not None:
        design = as_matrix(matrix)
        covers, _ = find_tight_covers(design, limits.k, limits.level, deadline)
        targets = Adversary(design, limits).find_targets(covers)
        return targeted_scenarios(design, limits, targets, contract)
    designs = disjunct_matrices(k=limits.k, e=limits.level)

    def build(draw: st.DrawFn) -> Scenario:
        design = draw(designs)
        cover = CoverFinder(design, limits.k).find_tightest(draw(st.integers(0, design.items - 1)))
        targets = Adversary(design, limits).find_targets([cover])
        scenario = draw(targeted_scenarios(design, limits, targets, contract))
        if repr(scenario).startswith("Scenario(matrix"):
            note(f"matrix = {design!r}")  # it is too large for the scenario to print
        return scenario

    return from_draws(build)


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

    def build(choose: Choose) -> Scenario:
        truth, outcome = draw_runs(design, model, 1, np.random.default_rng(choose(2**32)))
        run = scenario_for_outcome(design, np.flatnonzero(truth).tolist(), outcome[:, 0])
        # Each part has a choice that is hardly ever 0, so that shrinking can drop it.
        return keep_parts(run, map(choose, repeat(100)))

    return from_choices(build)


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
    pools, items = (
        _size_range("pools", min_pools, max_pools, 12),
        _size_range("items", min_items, max_items, 12),
    )

    def build(draw: st.DrawFn) -> Matrix:
        count = draw(st.integers(*pools))
        # A column is one draw, so that shrinking can delete it.
        few = st.lists(st.integers(0, count - 1), max_size=4)
        any_number = st.integers(0, 2**count - 1).map(set_bits)
        most = few.map(lambda absent: [pool for pool in range(count) if pool not in absent])
        columns = st.lists(few | any_number | most, min_size=items[0], max_size=items[1])
        return Matrix.from_items(draw(columns), pools=count)

    return from_draws(build)


def disjunct_matrices(
    *, k: int, e: int = 0, min_items: int = 1, max_items: int | None = None
) -> st.SearchStrategy[Matrix]:
    """(k, e)-disjunct matrices, regular and irregular, most with no pool to spare.

    Some are random matrices of up to 10 items, and the rest are damaged Reed-Solomon designs. Both are made
    disjunct by adding pools. They shrink to `min_items` items with e + 1 pools each. `max_items` is 32 by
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
    min_items, max_items = _size_range("items", min_items, max_items, 32)
    codes = from_choices(partial(draw_reed_solomon, k, e, min_items, max_items))
    if min_items > _MAX_RANDOM_ITEMS:
        return codes
    largest = min(max_items, _MAX_RANDOM_ITEMS)
    bases = st.integers(min_items, largest).flatmap(lambda n: matrices(min_items=n, max_items=largest))
    return from_draws(lambda draw: make_disjunct(np.asarray(draw(bases)), k, e, chooser(draw))) | codes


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
    return from_draws(lambda draw: make_near_miss(draw(designs), int(k), int(e), chooser(draw)))


class _SamplingMatrix(Matrix):
    """It prints as the code that makes it from `matrix`, which is short and shows the flips."""

    _code: str

    def __repr__(self) -> str:
        return self._code


def _size_range(noun: str, low: int, high: int | None, default_high: int) -> tuple[int, int]:
    low = whole_number(f"min_{noun}", low, minimum=1)
    if high is None:
        return low, max(default_high, 2 * low)
    return low, whole_number(f"max_{noun}", high, minimum=low)
