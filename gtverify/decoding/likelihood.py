"""What one outcome says under the random model: the likeliest set of positives, and each item's chance."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from gtverify.core.arguments import option
from gtverify.core.budget import Deadline
from gtverify.core.display import Readable, with_context
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.model import Model, checked_model, decoding_model
from gtverify.core.outcomes import OutcomeLike, as_outcome
from gtverify.core.sparse import Floats, Mask
from gtverify.decoding.beliefs import beliefs
from gtverify.decoding.gibbs import sampled_chances
from gtverify.decoding.likeliest import likeliest
from gtverify.decoding.odds import Suspects, logistic
from gtverify.decoding.pools import marked, pools_among, without
from gtverify.decoding.summation import exact_chances

MIN_RETEST_CHANCE = 0.01
"""An item with this chance of being positive, or more, is worth a retest."""


@dataclass(frozen=True, eq=False)
class Chances(Readable, words="likelihood.describe", brief="exact expected"):
    """Each item's chance of being positive, given one outcome and the random model.

    Examples:
        >>> gt.chances([[1, 1]], [1], prevalence=0.5, p=1)
        <Chances exact=True, expected=1.33333>
    """

    items: Floats
    """The chance of each item, by position."""
    exact: bool
    """Whether every set of positives was summed over. If not, the chances are estimates."""

    @property
    def expected(self) -> float:
        """The expected number of positive items."""
        return float(self.items.sum())


@dataclass(frozen=True)
class Guess:
    """What the random model makes of an outcome."""

    model: Model
    most_likely: tuple[int, ...] | None
    """None if the search ended before it found any set that could give the outcome."""
    exact: bool
    """Whether every other set is proved to be no likelier."""
    posterior: Chances
    """Each item's chance. If the model has no prevalence, one that expects k positives stands in."""
    retest: tuple[int, ...]
    e: int | None
    """If given, `retest` has what the distance decoder reports at this e."""
    timed_out: bool

    @property
    def chances(self) -> Chances | None:
        """The chances that are fit to show, which need a prevalence."""
        return None if self.model.prevalence is None else self.posterior


def most_likely(
    matrix: MatrixLike,
    outcome: OutcomeLike,
    k: int | None = None,
    *,
    p: float,
    prevalence: float | None = None,
    specificity: float = 1.0,
    failed: Iterable[int] = (),
    time_limit: float | None = None,
) -> list[int]:
    """The likeliest set of positive items. Of two sets that are equally likely, it is the smaller.

    An exact search runs first, on a fixed budget of work. If that ends, the answer is the best that belief
    propagation and local search find. Either way it is a guess at the truth: `explain` gives proofs.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        outcome: One 0 or 1 for each pool, or any other outcome that `decode` takes.
        k: The most positive items. Give this, `prevalence`, or both.
        p: The chance that a positive item shows in each of its pools.
        prevalence: The chance that each item is positive. Without it, all sets of at most k start equal.
        specificity: 1 minus the chance that a pool turns positive by itself.
        failed: The positions of pools to leave out, besides those that `outcome` marks as failed.
        time_limit: Seconds after which the best set so far is returned.

    Returns:
        The positions of the items, in rising order.

    Raises:
        InputError: The model makes this outcome impossible.
        UndecidedError: The search ended before it found any set that could give this outcome.

    Examples:
        >>> run = gt.stochastic("examples/plate.csv", [7, 99, 200, 301], p=0.9, seed=1)
        >>> gt.most_likely("examples/plate.csv", run, k=4, p=0.9)
        [7, 99, 200, 301]
    """
    whole, deadline = as_matrix(matrix), Deadline(time_limit)
    results = as_outcome(whole, outcome, failed)
    model = decoding_model(k=k, prevalence=prevalence, p=p, specificity=specificity)
    return list(likeliest_set(without(whole, results.failed), results.positive, model, deadline)[0])


def chances(
    matrix: MatrixLike,
    outcome: OutcomeLike,
    prevalence: float,
    p: float,
    *,
    specificity: float = 1.0,
    failed: Iterable[int] = (),
) -> Chances:
    """Each item's chance of being positive, given this outcome.

    The chances are exact where the positive pools join few items or few pools together. Otherwise they are
    estimated by seeded sampling or, on large designs, by belief propagation, which can be overconfident.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        outcome: One 0 or 1 for each pool, or any other outcome that `decode` takes.
        prevalence: The chance that each item is positive, before any test.
        p: The chance that a positive item shows in each of its pools.
        specificity: 1 minus the chance that a pool turns positive by itself.
        failed: The positions of pools to leave out, besides those that `outcome` marks as failed.

    Returns:
        The chances in `items`, and in `exact` whether they are exact.

    Raises:
        InputError: The model makes this outcome impossible.

    Examples:
        >>> found = gt.chances([[1, 1, 0], [0, 1, 1]], [1, 0], prevalence=0.1, p=0.9)
        >>> found.items.round(3).tolist(), found.exact
        ([0.91, 0.101, 0.011], True)
    """
    whole = as_matrix(matrix)
    results = as_outcome(whole, outcome, failed)
    model = checked_model(whole.items, k=None, prevalence=prevalence, p=p, specificity=specificity)
    found = item_chances(without(whole, results.failed), results.positive, model, Deadline())
    return with_context(found, whole)


def make_guess(matrix: Matrix, positive: Mask, model: Model, e: int | None, deadline: Deadline) -> Guess:
    """Decode by `model`. Failed pools must be empty in `matrix`.

    The items to retest are the likeliest set, and all others with a fair chance. Given `e`, those others are
    what the distance decoder reports, as the proved error rates assume, and any that is likely positive.
    """
    try:
        best, exact = likeliest_set(matrix, positive, model, deadline)
    except UndecidedError:
        best, exact = None, False
    # Being outside the likeliest set clears no item, since another set may be just as likely.
    prevalence = model.prevalence or min(max(model.k or 0, 1) / matrix.items, 0.5)
    posterior = item_chances(matrix, positive, replace(model, prevalence=prevalence), deadline)
    if e is None:
        # In a large positive pool every item has a small chance, but results that raise it do not clear it.
        suspected = posterior.items >= min(MIN_RETEST_CHANCE, prevalence)
    else:
        suspected = (matrix.weights - pools_among(matrix, positive) <= e) | (posterior.items >= 0.5)
    retest = tuple(sorted({*(best or ()), *marked(suspected)}))
    return Guess(model, best, exact, posterior, retest, e, timed_out=best is None or deadline.passed)


def likeliest_set(
    matrix: Matrix, positive: Mask, model: Model, deadline: Deadline
) -> tuple[tuple[int, ...], bool]:
    """The items, and whether no set is likelier. Failed pools must be empty in `matrix`."""
    found = likeliest(matrix, positive, model, deadline)
    if found.items is not None:
        return found.items, found.exact
    _refuse_bare_pools(matrix, positive, Suspects.of(matrix, positive, model), model)
    if not found.exact:
        raise UndecidedError("the search ended before it found a set of items that could give these results")
    raise InputError(
        f"these results are impossible with {option('k', model.k)}: no set that small could reach every "
        f"positive pool. Allow more positives, or false pools with {option('specificity')} below 1"
    )


def item_chances(matrix: Matrix, positive: Mask, model: Model, deadline: Deadline) -> Chances:
    """`chances`, for a matrix in which the failed pools are empty. Past `deadline`, estimates are rougher."""
    suspects = Suspects.of(matrix, positive, model)
    _refuse_bare_pools(matrix, positive, suspects, model)
    found, exact = np.zeros(matrix.items), True
    found[suspects.items] = logistic(-suspects.costs)  # which is final for an item in no positive pool
    for group in suspects.groups():
        values = exact_chances(group, model)
        if values is None:
            exact, rough = False, logistic(beliefs(group, model))
            values = sampled_chances(group, model, float(rough.sum()), deadline)
            values = rough if values is None else values
        found[group.items] = np.minimum(values, 1)
    found.flags.writeable = False
    return Chances(found, exact)


def _refuse_bare_pools(matrix: Matrix, positive: Mask, suspects: Suspects, model: Model) -> None:
    bare = np.flatnonzero(positive)[suspects.counts() == 0]
    if len(bare) and model.specificity == 1:
        pool, remedy = int(bare[0]), f"Allow false pools with {option('specificity')} below 1"
        cause = "it holds no item"
        if matrix.pool_sizes[pool]:
            cause = "each of its items is in a negative pool"
            remedy += f", or misses with {option('p')} below 1"
        raise InputError(
            f"these results are impossible under the model: pool '{printable(matrix.pool_labels[pool])}' is "
            f"positive, but {cause}. {remedy}"
        )
