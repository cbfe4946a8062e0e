"""Proved intervals for how often the distance decoder errs, on any matrix and with no sampling.

An item is reported unless more than e of its pools are negative, and only its dark pools can be. Each of them
is negative independently, with one chance if the item is positive and another if it is not. So both kinds of
error are sums, with no negative term, over the law that `dark_pools` bounds.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import count

import numpy as np

from gtverify.core.arguments import whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.intervals import (
    TINY,
    UNIT,
    Interval,
    as_typed,
    binomial,
    chance_above,
    enclosing,
    float_above,
    lower_tail,
    power,
    precisely,
)
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.model import Model, checked_model
from gtverify.core.probability import failure_bound, uniform_failure_bound
from gtverify.core.sparse import Floats
from gtverify.core.verdicts import Verdict
from gtverify.rates.dark_pools import dark_pools
from gtverify.rates.error_rates import ErrorRates
from gtverify.verify.certify import certify

_PROOF_SECONDS = 5.0
_MAX_PROOFS = 64
_MAX_ROWS = 256
_CURVE_POINTS = 11
_Bounds = tuple[Fraction, Fraction]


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
    model = checked_model(design.items, k=k, prevalence=prevalence, p=p, specificity=specificity)
    e = None if e is None else whole_number("e", e)
    analysis = Analysis(design, model, deadline, progress)
    if e is not None:
        return analysis.at(e)
    table = tuple(analysis.table())
    best = min(table, key=lambda at: (at.failure.at_most, at.missed.at_most + at.false_alarms.at_most))
    return replace(best, by_e=table, timed_out=analysis.timed_out)._with_context(design)


def by_prevalence(
    matrix: Matrix, rates: ErrorRates, deadline: Deadline, progress: Progress | None = None
) -> list[ErrorRates]:
    """The rates with the same assay and e, from an eighth of the prevalence of `rates` to four times it."""
    middle = rates.prevalence or (rates.k or 0) / matrix.items
    prevalences = np.geomspace(middle / 8, min(4 * middle, (1 + middle) / 2, 0.999), _CURVE_POINTS).tolist()
    models = (Model(p=rates.p, specificity=rates.specificity, prevalence=each) for each in prevalences)
    return [Analysis(matrix, model, deadline, progress).at(rates.e) for model in models]


class Analysis:
    """The work that all values of e share. From the sums over items on, its arithmetic is exact."""

    def __init__(
        self, matrix: Matrix, model: Model, deadline: Deadline, progress: Progress | None = None
    ) -> None:
        self._matrix, self._model = matrix, model
        self._blocks = dark_pools(matrix, model, deadline, progress)
        self.timed_out = any(block.timed_out for block in self._blocks)
        self._proofs_end = Deadline(min(_PROOF_SECONDS, deadline.time_limit or math.inf))
        self._share = (
            Fraction(model.k or 0, matrix.items)
            if model.prevalence is None
            else Fraction(repr(model.prevalence))
        )

    def table(self) -> Iterator[ErrorRates]:
        """e = 0, 1, 2, ..., until nothing is missed or half of the negative items may be reported."""
        negatives = (1 - self._share) * self._matrix.items
        for e in count(step=1 + self._heaviest // _MAX_ROWS):
            yield (rates := self.at(e))
            if rates.missed.at_most == 0 or rates.false_alarms.at_most > negatives / 2:
                return

    def at(self, e: int) -> ErrorRates:
        model, items, share = self._model, self._matrix.items, self._share
        (lost, worst_miss), (alarms, worst_alarm) = self._misses(e), self._alarms(e)
        overrun = Fraction(1)
        if model.specificity == 1 and model.k is None:
            overrun = self._overrun(e)
        # A false alarm that is proved possible is a counterexample, and saves the search for a proof.
        elif model.specificity == 1 and model.k and not alarms[0] and self._is_disjunct(model.k, e):
            overrun, alarms, worst_alarm = Fraction(0), (Fraction(0), Fraction(0)), (0, Interval(0.0, 0.0))
        missed = [share * items * each for each in lost]
        false_alarms = [(1 - share) * items * each for each in alarms]
        any_lost, two_lost = self._own_losses(e)
        least_failure = max(
            missed[0] - two_lost,
            missed[0] / (model.k or items),
            false_alarms[0] / max(items - (model.k or 0), 1),
            share * Fraction(worst_miss[1].at_least),
            (1 - share) * Fraction(worst_alarm[1].at_least),
        )
        most_failure = min(missed[1], any_lost) + min(false_alarms[1], overrun)
        rates = ErrorRates(
            model.k,
            model.prevalence,
            model.p,
            model.specificity,
            e,
            missed=Interval._around(*missed),
            false_alarms=Interval._around(*false_alarms),
            failure=Interval._around(least_failure, min(most_failure, Fraction(1))),
            retests=Interval._around(
                share * items - missed[1] + false_alarms[0], share * items - missed[0] + false_alarms[1]
            ),
            item_sensitivity=Interval._around(1 - lost[1], 1 - lost[0]),
            item_specificity=Interval._around(1 - alarms[1], 1 - alarms[0]),
            worst_miss=worst_miss,
            worst_false_alarm=worst_alarm,
            worst_case=float_above(any_lost) if model.k and not overrun else None,
            timed_out=self.timed_out,
        )
        return rates._with_context(self._matrix)

    def screening(self, e: int) -> tuple[float, float]:
        """At most the expected pools and retests, and the share of positives that are not reported."""
        (least_lost, most_lost), (_, alarms) = self._misses(e)[0], self._alarms(e)[0]
        reported = self._matrix.items * (self._share * (1 - least_lost) + (1 - self._share) * alarms)
        return float_above(self._matrix.pools + reported), float_above(most_lost)

    def _misses(self, e: int) -> tuple[_Bounds, tuple[int, Interval]]:
        """The chance that a positive item is missed: its mean over the items, and the worst."""
        with precisely():
            clean, p = as_typed(self._model.specificity), as_typed(self._model.p)
            tipping = _tipping(self._heaviest, e, clean * (1 - p), 1 - clean + clean * p)
        return self._over_items([_weighed(1 - block.fewer[::-1, -1], tipping) for block in self._blocks])

    def _alarms(self, e: int) -> tuple[_Bounds, tuple[int, Interval]]:
        """The same for the chance that a negative item is reported."""
        with precisely():
            clean = as_typed(self._model.specificity)
            tipping = _tipping(self._heaviest, e, clean, 1 - clean)
            unaided = {
                weight: enclosing([sum(binomial(weight, clean, 1 - clean, e), Decimal(0))])
                for weight in {block.weight for block in self._blocks}
            }
        return self._over_items(
            [unaided[block.weight] + _weighed(block.fewer[:, 0], tipping) for block in self._blocks]
        )

    @property
    def _heaviest(self) -> int:
        return max(block.weight for block in self._blocks)

    def _over_items(self, by_block: list[Floats]) -> tuple[_Bounds, tuple[int, Interval]]:
        # This covers the roundings of `_weighed`, and those of applying it.
        slack = 2 * (self._heaviest + 8) * UNIT
        chances = np.minimum(np.concatenate(by_block, axis=1) * [[1 - slack], [1 + slack]], 1)
        counts = np.concatenate([block.counts for block in self._blocks])
        items = np.concatenate([block.items for block in self._blocks])
        low, high = (Fraction(math.fsum(row * counts)) / self._matrix.items for row in chances)
        rounding = Fraction(4 * UNIT)  # a term meets one in its product, and one in fsum
        low, high = low * (1 - rounding), high * (1 + rounding)
        worst = int(chances[1].argmax())
        worst_chance = Interval._around(*map(Fraction, chances[:, worst]))
        return (low, min(high, Fraction(1))), (int(items[worst]), worst_chance)

    def _own_losses(self, e: int) -> _Bounds:
        """At most the chance that a positive fails to show in over e pools, and the expected pairs that do.

        Only such an item can be missed, and items do so independently. With k, the first bound is for the k
        heaviest items, so it holds whichever are positive.
        """
        k, p, weights = self._model.k, self._model.p, self._matrix.weights
        expected = self._share * sum(
            items * Fraction(uniform_failure_bound(weight, 1, e, p))
            for weight, items in np.transpose(np.unique(weights, return_counts=True)).tolist()
        )
        any_lost = failure_bound(weights, k, e, p) if k else 1.0
        # It holds as a float and as printed. The lower of the two rounds up to the same float again.
        return min(Fraction(any_lost), Fraction(as_typed(any_lost))), expected**2 / 2

    def _is_disjunct(self, k: int, e: int) -> bool:
        verdict = certify(self._matrix, k, e, time_limit=self._proofs_end.time_limit).verdict
        self.timed_out |= verdict is Verdict.UNKNOWN
        return verdict is Verdict.PROVED

    def _has_time_to_prove(self) -> bool:
        passed = self._proofs_end.passed
        self.timed_out |= passed
        return not passed

    def _overrun(self, e: int) -> Fraction:
        """At most the chance of more positives than the matrix is proved for, which a false alarm needs."""
        k = 0
        while k < _MAX_PROOFS and self._has_time_to_prove() and self._is_disjunct(k + 1, e):
            k += 1
        if not k:
            return Fraction(1)
        with precisely():
            rate, items = as_typed(self._model.prevalence or 0.0), self._matrix.items
            return Fraction(chance_above(lower_tail(items, 1 - rate, rate, items - k - 1)))


def _tipping(weight: int, e: int, negative: Decimal, positive: Decimal) -> Floats:
    """Bounds on the chance that the d-th dark pool is the one that makes e + 1 negative, for d from 1."""
    chances = [Decimal(0)] * min(e, weight) + [power(negative, min(e, weight) + 1)]
    for d in range(e + 1, weight):
        chances.append(chances[-1] * positive * d / (d - e))
    return enclosing(chances[:weight])


def _weighed(chances: Floats, tipping: Floats) -> Floats:
    """For each kind of item, the sum over d of its chance times that of tipping. No product underflows."""
    low, high = chances
    ordinary = [np.where(low > TINY, low, 0), np.where(high > 0, np.maximum(high, TINY), 0)]
    return np.array([each @ row[: each.shape[1]] for each, row in zip(ordinary, tipping, strict=True)])
