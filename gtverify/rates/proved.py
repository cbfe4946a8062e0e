"""Proved intervals for how often the distance decoder errs, on any matrix and with no sampling.

An item is reported unless more than e of its pools are negative, and only its unmasked pools can be: those in
which no other item shows. Each of them is negative independently, with one chance if the item is positive and
another if it is not. So both kinds of error are sums, with no negative term, over the distribution that
`masking.py` bounds. The chance of any error then lies between a Bonferroni bound and a union bound.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import count
from typing import Any

import numpy as np

from gtverify.core.arguments import whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.intervals import (
    TINY,
    UNIT,
    Interval,
    as_typed,
    chance_above,
    enclose,
    float_above,
    lower_tail,
    power,
    precisely,
    round_outward,
)
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.model import Model, checked_model
from gtverify.core.probability import failure_bound, uniform_failure_bound
from gtverify.core.sparse import Floats
from gtverify.core.verdicts import Verdict
from gtverify.rates.error_rates import ErrorRates
from gtverify.rates.masking import bound_masking
from gtverify.verify.certify import certify

_SECONDS_TO_CERTIFY = 5.0
_MAX_CERTIFIED_K = 64
_MAX_ROWS = 256
_CURVE_POINTS = 11

_ItemChance = tuple[Any, tuple[int, Interval]]
"""A chance that each item has. First comes its mean over the items, as an array of a lower and an upper bound
in exact fractions. Then comes the item with the highest upper bound, and its own interval."""


def error_rates(
    matrix: MatrixLike,
    k: int | None = None,
    p: float = 1.0,
    *,
    e: int | None = None,
    prevalence: float | None = None,
    specificity: float = 1.0,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> ErrorRates:
    """Prove how often the distance decoder errs on any matrix, disjunct or not.

    Args:
        matrix: The design.
        k: Exactly this many items are positive, drawn uniformly. Give this or `prevalence`.
        p: The chance that a positive item shows in each of its pools.
        e: The decoder reports the items with at most this many negative pools. By default it is the e with
            the lowest bound on the chance of any error, and then on the number of errors.
        prevalence: Each item is positive with this chance.
        specificity: Each pool also turns positive by itself, with 1 minus this chance.
        time_limit: Seconds after which the remaining items get wide bounds. The intervals hold all the same.
        progress: Called with what is being done, how much is done and how much there is.

    Returns:
        Intervals that hold the true figures, rounding included.

    Examples:
        >>> rates = gt.error_rates("examples/plate.csv", prevalence=0.01, p=0.95, specificity=0.99, e=1)
        >>> round(rates.missed.at_most, 3), round(rates.false_alarms.at_most, 1)
        (0.075, 11.7)
    """
    design, deadline = as_matrix(matrix), Deadline(time_limit)
    model = checked_model(design.items, k, prevalence, p, specificity)
    e = None if e is None else whole_number("e", e)
    analysis = ErrorAnalysis(design, model, deadline, progress)
    if e is not None:
        return analysis.at(e)
    table = tuple(analysis.at_each_e())
    best = min(table, key=lambda at: (at.failure.at_most, at.missed.at_most + at.false_alarms.at_most))
    return replace(best, by_e=table, timed_out=analysis.timed_out)._with_context(design)


def sweep_prevalence(
    matrix: Matrix, rates: ErrorRates, deadline: Deadline, progress: Progress | None
) -> list[ErrorRates]:
    """The rates with the same assay and e, from an eighth of the prevalence of `rates` to four times it."""
    middle = rates.prevalence or (rates.k or 0) / matrix.items
    prevalences = np.geomspace(middle / 8, min(4 * middle, (1 + middle) / 2, 0.999), _CURVE_POINTS).tolist()
    models = (Model(p=rates.p, specificity=rates.specificity, prevalence=each) for each in prevalences)
    return [ErrorAnalysis(matrix, model, deadline, progress).at(rates.e) for model in models]


class ErrorAnalysis:
    """The work that all values of e share. From the sums over items on, its arithmetic is exact."""

    def __init__(
        self, matrix: Matrix, model: Model, deadline: Deadline, progress: Progress | None = None
    ) -> None:
        self._matrix, self._model, self._max_weight = matrix, model, int(matrix.weights.max())
        self._blocks, done = [], 0
        for block in bound_masking(matrix, model, deadline):
            self._blocks.append(block)
            done += sum(block.counts)
            if progress:
                progress("bounding each item's errors", done, matrix.items)
        self.timed_out = any(block.timed_out for block in self._blocks)
        self._certify_by = Deadline(min(_SECONDS_TO_CERTIFY, deadline.time_limit or math.inf))
        # The expected numbers of positive and of negative items.
        self._positives = Fraction(model.k) if model.k else Fraction(repr(model.prevalence)) * matrix.items
        self._negatives = matrix.items - self._positives

    def at_each_e(self) -> Iterator[ErrorRates]:
        """e = 0, 1, 2, ..., until nothing is missed or half of the negative items may be reported."""
        for e in count(step=1 + self._max_weight // _MAX_ROWS):
            yield (rates := self.at(e))
            if rates.missed.at_most == 0 or rates.false_alarms.at_most > self._negatives / 2:
                return

    def at(self, e: int) -> ErrorRates:
        """The rates of the decoder that reports the items with at most e negative pools."""
        k, p, weights, n = self._model.k, self._model.p, self._matrix.weights, self._matrix.items
        positives, negatives = self._positives, self._negatives
        (miss, worst_miss), (alarm, worst_alarm) = self._miss_chance(e), self._alarm_chance(e)

        # With no false pools, a (k, e)-disjunct design gives a false alarm only if over k items are positive.
        any_alarm = Fraction(1)
        if self._model.specificity == 1:
            if not k:
                any_alarm = self._chance_of_too_many_positives(e)
            # A false alarm that is proved possible is a counterexample, and saves the search for a proof.
            elif not alarm[0] and self._is_disjunct(k, e):
                any_alarm, alarm, worst_alarm = Fraction(0), 0 * alarm, (0, Interval(0.0, 0.0))
        missed, false_alarms = miss * positives, alarm * negatives

        # Only a positive that fails to show in over e pools can be missed, and items do so independently. So
        # the expected number of pairs that do is at most half the square of the expected number that do.
        expected_lost = (positives / n) * sum(
            items * Fraction(uniform_failure_bound(weight, 1, e, p))
            for weight, items in enumerate(np.bincount(weights).tolist())
            if items
        )
        # This bound is for the k heaviest items, so it holds whichever are positive. It holds as a float and
        # as printed, and the lower of the two rounds up to the same float again.
        bound = failure_bound(weights, k, e, p) if k else 1.0
        any_miss = min(Fraction(bound), Fraction(as_typed(bound)))

        least_failure = max(
            missed[0] - expected_lost**2 / 2,  # Bonferroni's inequality
            missed[0] / (k or n),  # a mean number of errors, over the most that one run can have
            false_alarms[0] / max(n - (k or 0), 1),
            positives / n * Fraction(worst_miss[1].at_least),  # the chance of one particular error
            negatives / n * Fraction(worst_alarm[1].at_least),
        )
        most_failure = min(missed[1], any_miss) + min(false_alarms[1], any_alarm)
        # Subtracting a pair of bounds swaps the lower and the upper, hence each [::-1].
        return ErrorRates(
            **vars(self._model),
            e=e,
            missed=round_outward(*missed),
            false_alarms=round_outward(*false_alarms),
            failure=round_outward(least_failure, min(most_failure, Fraction(1))),
            retests=round_outward(*positives - missed[::-1] + false_alarms),
            item_sensitivity=round_outward(*1 - miss[::-1]),
            item_specificity=round_outward(*1 - alarm[::-1]),
            worst_miss=worst_miss,
            worst_false_alarm=worst_alarm,
            worst_case=float_above(any_miss) if k and not any_alarm else None,
            timed_out=self.timed_out,
        )._with_context(self._matrix)

    def bound_screen_cost(self, e: int) -> tuple[float, float]:
        """Upper bounds on the expected tests of both rounds, and on the share of positives missed."""
        miss, alarm = self._miss_chance(e)[0], self._alarm_chance(e)[0]
        reported = self._positives * (1 - miss[0]) + self._negatives * alarm[1]
        return float_above(self._matrix.pools + reported), float_above(miss[1])

    def _miss_chance(self, e: int) -> _ItemChance:
        """The chance that an item is not reported, given that it is positive.

        Take its unmasked pools in turn. It is missed if the one that makes e + 1 negative ones exists.
        """
        with precisely():
            specificity, p = as_typed(self._model.specificity), as_typed(self._model.p)
            negative, positive = specificity * (1 - p), 1 - specificity + specificity * p
            waiting = _negative_binomial(self._max_weight, e, negative, positive)
        return self._summarise([_dot(1 - block.cdf[::-1, -1], waiting) for block in self._blocks])

    def _alarm_chance(self, e: int) -> _ItemChance:
        """The chance that an item is reported, given that it is negative.

        Either at most e of its pools would be negative even if none were masked, or too few are unmasked.
        """
        with precisely():
            specificity = as_typed(self._model.specificity)
            waiting = _negative_binomial(self._max_weight, e, specificity, 1 - specificity)
            by_false_pools = {
                weight: enclose([lower_tail(weight, specificity, 1 - specificity, e)])
                for weight in {block.cdf.shape[-1] for block in self._blocks}
            }
        return self._summarise(
            [by_false_pools[block.cdf.shape[-1]] + _dot(block.cdf[:, 0], waiting) for block in self._blocks]
        )

    def _summarise(self, by_block: list[Floats]) -> _ItemChance:
        """The mean and the worst, from a lower and an upper bound for each class of items in each block."""
        slack = 2 * (self._max_weight + 8) * UNIT  # for the roundings of `_dot`, and those of applying it
        chances = np.minimum(np.hstack(by_block) * [[1 - slack], [1 + slack]], 1)
        counts = np.hstack([block.counts for block in self._blocks])
        items = np.hstack([block.items for block in self._blocks])
        low, high = (Fraction(math.fsum(row * counts)) / self._matrix.items for row in chances)
        rounding = Fraction(4 * UNIT)  # a term meets one in its product, and one in fsum
        mean = np.array([low * (1 - rounding), min(high * (1 + rounding), 1)])
        worst = chances[1].argmax()
        return mean, (int(items[worst]), round_outward(*map(Fraction, chances[:, worst])))

    def _is_disjunct(self, k: int, e: int) -> bool:
        verdict = certify(self._matrix, k, e, time_limit=self._certify_by.time_limit).verdict
        self.timed_out |= verdict is Verdict.UNKNOWN
        return verdict is Verdict.PROVED

    def _chance_of_too_many_positives(self, e: int) -> Fraction:
        """At most the chance of more positives than the largest k at which the matrix is proved disjunct."""
        k = 0
        while k < _MAX_CERTIFIED_K:
            self.timed_out |= (late := self._certify_by.passed)
            if late or not self._is_disjunct(k + 1, e):
                break
            k += 1
        with precisely():
            prevalence, n = as_typed(self._model.prevalence or 0), self._matrix.items
            return Fraction(chance_above(lower_tail(n, 1 - prevalence, prevalence, n - k - 1)) if k else 1)


def _negative_binomial(weight: int, e: int, negative: Decimal, positive: Decimal) -> Floats:
    """For d from 1 to `weight`, bounds on the chance that pool number d is negative pool number e + 1.

    Each pool is `negative` or `positive` with these chances, independently.
    """
    chances = [Decimal(0)] * min(e, weight) + [power(negative, min(e, weight) + 1)]
    for d in range(e + 1, weight):
        chances.append(chances[-1] * positive * d / (d - e))
    return enclose(chances[:weight])


def _dot(chances: Floats, waiting: Floats) -> Floats:
    """Bounds on the sum over d of `chances` times `waiting`, for each class of items.

    Chances below `TINY` are first rounded outward, so that no product underflows.
    """
    low, high = chances
    low, high = np.where(low > TINY, low, 0), np.where(high > 0, np.maximum(high, TINY), 0)
    return np.array([low @ waiting[0, : low.shape[1]], high @ waiting[1, : high.shape[1]]])
