"""Bayesian decoding: the most probable set of positives (the MAP estimate), and each item's marginal chance.

Both rest on the random model, so neither is a proof, and their wording says so.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.core.display import ReadableWith, Report, Table
from gtverify.core.errors import UndecidedError
from gtverify.core.matrix import MatrixLike
from gtverify.core.model import Model, decoding_model
from gtverify.core.outcomes import OutcomeLike
from gtverify.core.probability import log_upper_tail
from gtverify.core.sparse import Floats
from gtverify.core.words import format_count, format_percent
from gtverify.decoding.exact_marginals import exact_marginals
from gtverify.decoding.factor_graph import build_graph, logistic, propagate_beliefs
from gtverify.decoding.gibbs import sample_marginals
from gtverify.decoding.map_search import find_map
from gtverify.decoding.run import Run, as_run, nonzero

MIN_POSITIVE_CHANCE = 0.95
MIN_RETEST_CHANCE = 0.01
_LOG_SIGNIFICANCE = np.log(0.01)  # of the test that warns of too low a prevalence
_MAX_ROWS = 10


@dataclass(frozen=True, eq=False)
class Chances(ReadableWith[Run], brief="exact expected"):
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

    def _describe(self, run: Run) -> str:
        ranked = np.argsort(-self.items, kind="stable")[:_MAX_ROWS]
        rows = [[run.name_items([item]), format_chance(self.items[item])] for item in ranked]
        kind = "Exact" if self.exact else "Estimated"
        heading = f"{kind} chances of being positive, likeliest first. They add up to {self.expected:.3g}."
        return Report([heading, Table(rows, align="<>", headed=False)])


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
    run, model = as_run(matrix, outcome, failed), decoding_model(k, prevalence, p, specificity)
    items, _ = find_map(run, model, Deadline(time_limit))
    if items is None:
        raise UndecidedError("the search ended before it found a set of items that could give these results")
    return list(items)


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
    run, model = as_run(matrix, outcome, failed), decoding_model(None, prevalence, p, specificity)
    return _compute_marginals(run, model, Deadline())


class Posterior:
    """What the random model makes of one run.

    Attributes:
        most_likely: The most probable set. None if the search ended before it found any possible one.
        exact: Whether every other set is proved to be no more probable.
        chances: Each item's chance. None if the model has no prevalence.
        likely: The items whose chance is high enough for a positive call.
        suspected: The items that are worth a retest: the most probable set, and all others with a fair
            chance. Given `e`, those others are what the distance decoder reports, as the proved error rates
            assume, and any that is likely positive. If time ran out, they are all the items.
    """

    def __init__(self, run: Run, model: Model, e: int | None, deadline: Deadline) -> None:
        self.model, self._run, self._e = model, run, e
        self.most_likely, self.exact = find_map(run, model, deadline)
        # Being outside the most probable set clears no item, since another set may be just as probable. So
        # the marginals are needed in any case. Without a prevalence, one that expects k positives stands in.
        prevalence = model.prevalence or min((model.k or 1) / run.design.items, 0.5)
        chances = _compute_marginals(run, replace(model, prevalence=prevalence), deadline)
        self._marginals, self.chances = chances.items, chances if model.prevalence else None
        self.timed_out = self.most_likely is None or deadline.passed
        self.likely = nonzero(chances.items >= MIN_POSITIVE_CHANCE) if self.chances else ()

        # In a large positive pool every item has a small chance, but results that raise it do not clear it.
        self._threshold = min(MIN_RETEST_CHANCE, prevalence)
        others = self._marginals >= self._threshold
        if e is not None:
            others = (run.negative_counts <= e) | (self._marginals >= 0.5)
        self._best = self.most_likely or ()
        self.suspected = {*self._best, *nonzero(others | self.timed_out)}

    def format_headline(self, retest: Sequence[int]) -> str:
        """The most probable set or, where that says little, the number of positives to expect in `retest`."""
        if self._stands_out(retest):
            return f"MOST LIKELY  {self._run.name_positives(self._best)}"
        among = f"among the {format_count(len(retest), 'item')} to retest"
        if self.chances is None:
            return f"UNCLEAR  no one answer stands out {among}"
        expected = self._marginals[list(retest)].sum()
        # A whole number, or one significant digit of a fraction.
        count = round(expected) if expected >= 0.95 else float(f"{expected:.1g}")
        return (
            f"UNCLEAR  about {count:,} {'positive is' if count == 1 else 'positives are'} expected, {among}"
        )

    def describe(self, positive: Sequence[int], retest: Sequence[int], in_headline: bool) -> list[str]:
        """Paragraphs on the most probable set, on how it was found, and on what the calls may miss.

        `in_headline` says that `format_headline` gave the report's headline.
        """
        run, model, notes = self._run, self.model, []
        if not (in_headline and self._stands_out(retest)):
            notes.append(f"In the likeliest answer, {run.name_positives(self._best)}.")
        elif pools := nonzero(run.positive & (run.count_per_pool(self._best) == 0)):
            notes.append(f"The likeliest answer takes {run.name_pools(pools)} to be falsely positive.")

        limit = "" if model.k is None else f"at most {format_count(model.k, 'positive')}, "
        prior = f"prevalence {format_percent(model.prevalence)}, " if model.prevalence else ""
        method = (
            "An exact search found no likelier set."
            if self.exact
            else "The exact search was cut short, so belief propagation and local search helped to find it, "
            "and a likelier set may exist."
        )
        notes.append(
            f"The likeliest answer is a best guess, with {limit}{prior}p = {model.p} and specificity "
            f"{model.specificity:g}. {method}"
        )
        if self.chances:
            kind = "exact under this model" if self.chances.exact else "estimates"
            if limit:
                kind += ", with no limit on the positives"
            rule = f"with a chance of {format_percent(self._threshold)} or more"
            if self._e is not None:
                rule = f"in at most {format_count(self._e, 'negative pool')}, and any that is likely positive"
            left_out = np.delete(self._marginals, [*positive, *retest]).sum()
            notes.append(
                f"The chances are {kind}. The list has every item {rule}. "
                f"The expected number of positives left out is {left_out:.2g}."
            )
        return notes

    def warn_of_prevalence(self) -> str:
        """A warning if the prevalence would seldom give as many positives as the most probable set has."""
        prevalence, items, count = self.model.prevalence, self._run.design.items, len(self._best)
        if prevalence and count > 1 and log_upper_tail(items, prevalence, count - 1) <= _LOG_SIGNIFICANCE:
            return (
                f"Warning: the likeliest answer has {count:,} positives, where a prevalence of "
                f"{format_percent(prevalence)} expects {prevalence * items:.3g}. If the prevalence is "
                "higher, the chances are too low."
            )
        return ""

    def _stands_out(self, retest: Sequence[int]) -> bool:
        """Whether each item of the best set is likely, and under half a positive is expected in the rest."""
        if not self._run.matrix.weights.all():  # the results say nothing of some item
            return False
        others = sum(self._marginals[item] for item in retest if item not in self._best)
        return all(self._marginals[item] >= 0.5 for item in self._best) and others < 0.5


def format_chance(chance: float) -> str:
    """Rounding and sampling can give a chance of 1, so none is ever shown as certain."""
    return format_percent(min(chance, 0.9999))


def _compute_marginals(run: Run, model: Model, deadline: Deadline) -> Chances:
    """Each connected component is independent of the rest, and gets the best method that it can afford."""
    graph, marginals, exact = build_graph(run, model), np.zeros(run.design.items), True
    marginals[graph.items] = logistic(-graph.costs)  # which is final for an item in no positive pool
    for component in graph.components():
        values = exact_marginals(component)
        if values is None:
            beliefs = logistic(propagate_beliefs(component))
            values, exact = sample_marginals(component, beliefs, deadline), False
        marginals[component.items] = np.minimum(values, 1)
    marginals.flags.writeable = False
    return Chances(marginals, exact)._with_context(run)
