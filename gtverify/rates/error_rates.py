"""Proved intervals for how often the distance decoder errs, on any matrix.

An item is reported unless more than e of its pools are negative, and only its unmasked pools can be: those in
which no other item shows. Each of them is negative independently, with one chance if the item is positive and
another if it is not. So both kinds of error are sums, with no negative term, over the distribution that
`masking.py` bounds. The chance of any error then lies between a Bonferroni bound and a union bound.
Where those two are far apart, it is also measured. No proved figure rests on that.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from fractions import Fraction
from itertools import count
from typing import Any

import numpy as np

from gtverify.core.arguments import whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.decoder import batch_decoder
from gtverify.core.display import ReadableWith, Report, Table
from gtverify.core.intervals import (
    TINY,
    UNIT,
    Interval,
    as_typed,
    chance_above,
    enclose,
    float_above,
    lower_tail,
    precisely,
    round_outward,
)
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.model import Model, checked_model, describe_weak_samples
from gtverify.core.probability import failure_bound, uniform_failure_bound
from gtverify.core.sparse import Floats
from gtverify.core.verdicts import Verdict
from gtverify.core.words import (
    format_count,
    format_percent,
    format_rounded,
    format_upper_bound,
    join_labels,
    paragraph,
)
from gtverify.rates.masking import bound_masking
from gtverify.rates.sampling import block_size, draw
from gtverify.rates.statistics import FailureEstimate, clopper_pearson
from gtverify.verify.certify import certify

_SECONDS_TO_CERTIFY = 5.0
_MAX_CERTIFIED_K = 64
_MAX_VALUES_OF_E = 256
_ROWS_EACH_SIDE = 4  # of the chosen e, in the table that compares values of e
_CURVE_POINTS = 11
_MAX_TRIALS = 10_000
_MAX_WORK_TO_MEASURE = 10**9  # trials times the ones of the matrix

_ItemChance = tuple[Any, tuple[int, Interval]]
"""(mean, worst) of a chance that differs from item to item. The mean is an array of two exact fractions, a
lower and an upper bound. The worst is the item with the highest upper bound, and its own interval."""


@dataclass(frozen=True)
class ErrorRates(ReadableWith[Matrix], brief="e failure"):
    """What is proved of one run of the distance decoder at `e`, when the positives fall at random.

    Attributes:
        k: The number of positive items, or None with a prevalence.
        prevalence: The chance that each item is positive, or None with `k`.
        p: The chance that a positive item shows in each of its pools.
        specificity: The chance that a pool does not turn positive by itself.
        e: The decoder reports the items with at most this many negative pools.
        missed: The expected number of positive items that are not reported.
        false_alarms: The expected number of negative items that are reported.
        failure: The chance of any error.
        retests: The expected number of items that are reported.
        item_sensitivity: The share of positive items that are reported.
        item_specificity: The share of negative items that are not reported.
        worst_miss: The position of the item with the highest bound on its chance of being missed when it is
            positive, and that chance.
        worst_false_alarm: The same for being reported when it is negative.
        worst_case: A bound on the chance of any error that holds whichever `k` items, or fewer, are positive.
            It is None unless the matrix was proved (k, e)-disjunct and `specificity` is 1.
        by_e: If no `e` was given, the rates at each e that was compared.
        timed_out: The time limit ended, or the five seconds for proving the matrix disjunct. The intervals
            hold, but more time might narrow them, favour another e, or give `measured`.
        weak_share: The share of the assay's misses that come from positives too weak to show in any pool.
        found_share: At least the share of positive items that are reported and then test positive alone.
        measured: The `trials`, `failures` and 95% `interval` of a simulation of the chance of any error.
            It is None if `failure` is narrow, if the time limit ended first, and in `by_e`.

    Examples:
        >>> rates = gt.error_rates("examples/plate.csv", k=2, p=0.95)
        >>> rates.e, rates.false_alarms.at_most, round(rates.worst_case, 4)
        (2, 0.0, 0.0075)
    """

    k: int | None
    prevalence: float | None
    p: float
    specificity: float
    e: int
    missed: Interval
    false_alarms: Interval
    failure: Interval
    retests: Interval
    item_sensitivity: Interval
    item_specificity: Interval
    worst_miss: tuple[int, Interval]
    worst_false_alarm: tuple[int, Interval]
    worst_case: float | None
    by_e: tuple["ErrorRates", ...] = ()
    timed_out: bool = False
    weak_share: float = 0.0
    found_share: float = 0.0
    measured: FailureEstimate | None = None

    @property
    def _e_in_doubt(self) -> bool:
        """Whether e was chosen from unfinished bounds. A measurement that was cut short does not count."""
        return any(row.timed_out for row in self.by_e)

    def _describe(self, matrix: Matrix) -> str:
        """The figures at one e, what they assume, and the other values of e if they were compared."""
        notes = [f"These hold when {describe_model(self)}", describe_weak_samples(self.p, self.weak_share)]
        beside = ""
        if measured := self.measured:
            low, high = map(format_percent, measured.interval)
            beside = f"MEASURED {format_percent(measured.failures / measured.trials)}"
            notes.append(
                f"The measured figure is not proved. It is from {measured.trials:,} trials, and its 95% "
                f"interval is {low} to {high}."
            )
        rows = [
            ["chance of any error", format_interval(self.failure, 3, percent=True), beside],
            ["missed positives", format_interval(self.missed), "on average"],
            ["false alarms", format_interval(self.false_alarms), "on average"],
            ["items reported, to retest", format_interval(self.retests), "on average"],
            [
                "sensitivity",
                format_interval(self.item_sensitivity, percent=True),
                "of positive items are reported",
            ],
            ["  with a positive retest", f"at least {format_found(self.found_share)}", "of positive items"],
            [
                "specificity",
                format_interval(self.item_specificity, percent=True),
                "of negative items are not",
            ],
        ]
        for heading, (item, chance), state in (
            ("likeliest miss", self.worst_miss, "positive"),
            ("likeliest false alarm", self.worst_false_alarm, "negative"),
        ):
            if chance.at_most:
                who = join_labels(matrix.item_labels, [item], "item")
                rows.append(
                    [heading, format_interval(chance, 3, percent=True), f"for {who}, when it is {state}"]
                )

        if self.worst_case is not None:
            errs = f"wrong at most {format_upper_bound(self.worst_case)} of the time"
            notes.append(
                f"The design is ({self.k}, {self.e})-disjunct. So whichever items are positive, up to "
                f"{self.k} of them, decoding is {errs if self.worst_case else 'never wrong'}."
            )
        if self.timed_out:
            notes.append(
                "Time ran out before the work was done. The bounds hold, but may be wider than need be."
                f"{' Another e may be better.' if self._e_in_doubt else ''}"
            )
        if _is_wide(self.missed) or _is_wide(self.false_alarms):
            notes.append(
                "The ranges are wide because the exact sums would take too long. A long --time-limit may "
                "narrow them for a large design, and `gtverify simulate` can measure where the figures lie."
            )

        comparison = [
            [
                str(row.e),
                format_interval(row.failure, 3, percent=True),
                *(format_interval(each, 3) for each in (row.missed, row.false_alarms, row.retests)),
            ]
            for row in self.by_e
            if abs(row.e - self.e) <= _ROWS_EACH_SIDE
        ]
        headings = ["e", "any error", "missed", "false alarms", "retests"]
        chosen = ", which has the lowest bound on errors" if self.by_e else ""
        return Report(
            [
                f"Proved error rates for one run, decoded at e = {self.e}{chosen}",
                Table(rows, headed=False),
                *map(paragraph, notes),
                Table([headings, *comparison], align=">>>>>") if len(comparison) > 1 else "",
            ]
        )


def error_rates(
    matrix: MatrixLike,
    k: int | None = None,
    p: float = 1.0,
    *,
    e: int | None = None,
    prevalence: float | None = None,
    specificity: float = 1.0,
    weak_share: float = 0.0,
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
        weak_share: With `prevalence`, the share of the assay's misses that come from positives too weak to
            show in any pool.
        time_limit: Seconds after which the remaining items get wide bounds. The intervals hold all the same.
        progress: Called with what is being done, how much is done and how much there is.

    Returns:
        Intervals that hold the true figures, rounding included. If that for the chance of any error is wide,
        `measured` estimates it, always from the same seed.

    Examples:
        >>> rates = gt.error_rates("examples/plate.csv", prevalence=0.01, p=0.95, specificity=0.99, e=1)
        >>> round(rates.missed.at_most, 3), round(rates.false_alarms.at_most, 1)
        (0.075, 11.7)
    """
    design, deadline = as_matrix(matrix), Deadline(time_limit)
    model = checked_model(design.items, k, prevalence, p, specificity, weak_share)
    e = None if e is None else whole_number("e", e)
    analysis = ErrorAnalysis(design, model, deadline, progress)
    if e is None:
        table = tuple(analysis.at_each_e())
        best = min(table, key=lambda at: (at.failure.at_most, at.missed.at_most + at.false_alarms.at_most))
    else:
        table, best = (), analysis.at(e)
    measured, timed_out = None, analysis.timed_out
    if _is_wide(best.failure):
        measured = _measure_failure(design, model, best.e, deadline)
        timed_out |= not measured
    return replace(best, by_e=table, timed_out=timed_out, measured=measured)._with_context(design)


def _is_wide(interval: Interval) -> bool:
    return interval.at_most > 1.1 * interval.at_least + 1e-4


def _measure_failure(matrix: Matrix, model: Model, e: int, deadline: Deadline) -> FailureEstimate | None:
    """None if time runs out, since the interval holds only for a number of trials fixed beforehand."""
    trials = min(_MAX_TRIALS, _MAX_WORK_TO_MEASURE // (matrix.items + len(matrix.by_item.values)))
    decode, step, random = batch_decoder(matrix, e), block_size(matrix, model), np.random.default_rng(0)
    failures = 0
    for done in range(0, trials, step):
        if deadline.passed:
            return None
        truth, outcomes = draw(matrix, model, min(step, trials - done), random)
        failures += int((decode(outcomes) != truth).any(axis=0).sum())
    return FailureEstimate(trials, failures, clopper_pearson(trials, failures))


def sweep_prevalence(
    matrix: Matrix, rates: ErrorRates, deadline: Deadline, progress: Progress | None
) -> list[ErrorRates]:
    """The rates with the same assay and e, from an eighth of the prevalence of `rates` to four times it."""
    middle = rates.prevalence or (rates.k or 0) / matrix.items
    prevalences = np.geomspace(middle / 8, min(4 * middle, (1 + middle) / 2, 0.999), _CURVE_POINTS).tolist()
    models = (
        Model(p=rates.p, specificity=rates.specificity, prevalence=each, weak_share=rates.weak_share)
        for each in prevalences
    )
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
        self._certify_by = deadline.within(_SECONDS_TO_CERTIFY)
        # The expected numbers of positive and of negative items.
        self._positives = Fraction(model.k) if model.k else Fraction(repr(model.prevalence)) * matrix.items
        self._negatives = matrix.items - self._positives

    def at_each_e(self) -> Iterator[ErrorRates]:
        """e = 0, 1, 2, ..., until nothing is missed or half of the negative items may be reported."""
        for e in count(step=1 + self._max_weight // _MAX_VALUES_OF_E):
            yield (rates := self.at(e))
            if rates.missed.at_most == 0 or rates.false_alarms.at_most > self._negatives / 2:
                return

    def at(self, e: int, verdict: Verdict | None = None) -> ErrorRates:
        """The rates of the decoder that reports the items with at most e negative pools.

        With a fixed k, `verdict` is whether the matrix is (k, e)-disjunct, if the caller already knows.
        """
        k, p, weights, n = self._model.k, self._model.p, self._matrix.weights, self._matrix.items
        positives, negatives = self._positives, self._negatives
        weak = self._model.weak
        (miss, worst_miss), (alarm, worst_alarm) = self._miss_chance(e, weak), self._alarm_chance(e)

        # `any_alarm` and `any_miss` are upper bounds on the chance of at least one error of that kind.
        # With no false pools, a (k, e)-disjunct design gives a false alarm only if over k items are positive.
        any_alarm = Fraction(1)
        if self._model.specificity == 1:
            if not k:
                any_alarm = self._chance_of_too_many_positives(e)
            # A false alarm that is proved possible is a counterexample, and saves the search for a proof.
            elif not alarm[0] and (verdict or self._certify(k, e)) is Verdict.PROVED:
                any_alarm, alarm, worst_alarm = Fraction(0), 0 * alarm, (0, Interval(0.0, 0.0))
        missed, false_alarms = miss * positives, alarm * negatives

        # Only a positive that fails to show in over e pools can be missed, and items do so independently. So
        # the expected number of pairs that do is at most half the square of the expected number that do.
        # Every weak positive may, and any other shows in each pool with chance p or more.
        expected_lost = positives * Fraction(weak) + (positives / n) * sum(
            items * Fraction(uniform_failure_bound(weight, 1, e, p))
            for weight, items in enumerate(np.bincount(weights).tolist())
            if items
        )
        # This bound is for the k heaviest items, so it holds whichever are positive. Both the float and the
        # decimal that it prints as are bounds. We take the lower, which `float_above` turns into that float.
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
            found_share=self._bound_found_share(e),
        )._with_context(self._matrix)

    def bound_screen_cost(self, e: int) -> tuple[float, float, float]:
        """At most the expected tests of both rounds and the share missed, and at least the share found."""
        miss, alarm = self._miss_chance(e, self._model.weak)[0], self._alarm_chance(e)[0]
        reported = self._positives * (1 - miss[0]) + self._negatives * alarm[1]
        return float_above(self._matrix.pools + reported), float_above(miss[1]), self._bound_found_share(e)

    def _bound_found_share(self, e: int) -> float:
        """At least the chance that a positive is reported, and then shows in a retest, as in one more pool.

        It must not be weak, and must show in that pool, which together have chance p. So the share is p times
        the chance that a positive that is not weak is reported. Negating it twice rounds it down.
        """
        miss = self._miss_chance(e, weak=Decimal(0))[0]
        return 0 - float_above(Fraction(as_typed(self._model.p)) * (miss[1] - 1))

    def _miss_chance(self, e: int, weak: Decimal) -> _ItemChance:
        """The chance that an item is not reported, given that it is positive, and weak with chance `weak`.

        Take its unmasked pools in turn. It is missed if the one that makes e + 1 negative ones exists.
        """
        if_strong, if_weak = self._negative_binomial(e, self._model.strong_p), self._negative_binomial(e)
        with precisely():
            waiting = enclose([(1 - weak) * a + weak * b for a, b in zip(if_strong, if_weak, strict=True)])
        # 1 - cdf is the chance of more than d unmasked pools. The last state is that the item is positive.
        return self._summarise([_dot(1 - block.cdf[::-1, -1], waiting) for block in self._blocks])

    def _alarm_chance(self, e: int) -> _ItemChance:
        """The chance that an item is reported, given that it is negative.

        Either at most e of its pools would be negative even if none were masked, or too few are unmasked.
        """
        waiting = enclose(self._negative_binomial(e))
        with precisely():
            specificity = as_typed(self._model.specificity)
            by_false_pools = {
                weight: enclose([lower_tail(weight, specificity, 1 - specificity, e)])
                for weight in {block.cdf.shape[-1] for block in self._blocks}
            }
        return self._summarise(
            [by_false_pools[block.cdf.shape[-1]] + _dot(block.cdf[:, 0], waiting) for block in self._blocks]
        )

    def _negative_binomial(self, e: int, shows: Decimal = Decimal(0)) -> list[Decimal]:
        """For d = 1, 2, ..., the chance that unmasked pool number d is negative pool number e + 1.

        The item shows in each pool with chance `shows`, which is 0 if the item is negative or weak.
        """
        weight = self._max_weight
        with precisely():
            specificity = as_typed(self._model.specificity)
            negative, positive = specificity * (1 - shows), 1 - specificity + specificity * shows
            chances = [Decimal(0)] * min(e, weight) + [negative ** (min(e, weight) + 1)]
            for d in range(e + 1, weight):
                chances.append(chances[-1] * positive * d / (d - e))
            return chances[:weight]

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

    def _certify(self, k: int, e: int) -> Verdict:
        verdict = certify(self._matrix, k, e, time_limit=self._certify_by.time_limit).verdict
        self.timed_out |= verdict is Verdict.UNKNOWN
        return verdict

    def _chance_of_too_many_positives(self, e: int) -> Fraction:
        """At most the chance of more positives than the largest k at which the matrix is proved disjunct."""
        k = 0
        while k < _MAX_CERTIFIED_K:
            self.timed_out |= (late := self._certify_by.passed)
            if late or self._certify(k + 1, e) is not Verdict.PROVED:
                break
            k += 1
        with precisely():
            prevalence, n = self._model.strong_prevalence, self._matrix.items
            return Fraction(chance_above(lower_tail(n, 1 - prevalence, prevalence, n - k - 1)) if k else 1)


def _dot(chances: Floats, waiting: Floats) -> Floats:
    """Bounds on the sum over d of `chances` times `waiting`, for each class of items.

    Chances below `TINY` are first rounded outward, so that no product underflows.
    """
    low, high = chances
    low, high = np.where(low > TINY, low, 0), np.where(high > 0, np.maximum(high, TINY), 0)
    return np.array([low @ waiting[0, : low.shape[1]], high @ waiting[1, : high.shape[1]]])


def judge(rates: ErrorRates, limit: float) -> tuple[Verdict, str]:
    """Whether the chance of any error is at most `limit`, and a headline that says so.

    `limit` is taken as the decimal that it prints as.
    """
    claim = f"the chance of any error at e = {rates.e} is"
    if rates.failure.at_most <= limit:
        return Verdict.PROVED, f"PROVED  {claim} at most {limit!r}"
    # An e that was chosen from unfinished bounds may miss a limit that the best e meets.
    if rates.failure.at_least > limit and not rates._e_in_doubt:
        return Verdict.REFUTED, f"REFUTED  {claim} more than {limit!r}"
    return Verdict.UNKNOWN, f"UNKNOWN  whether {claim} at most {limit!r}"


def describe_model(model: Model | ErrorRates) -> str:
    """The random model, as the end of one sentence and a second one."""
    who = (
        f"the positives are exactly {format_count(model.k, 'item')}, drawn at random"
        if model.k is not None
        else f"each item is positive with probability {model.prevalence!r}, independently"
    )
    shows = "all of its pools" if model.p == 1 else f"each of its pools with probability {model.p!r}"
    clean = (
        "always negative" if model.specificity == 1 else f"negative with probability {model.specificity!r}"
    )
    return f"{who}. A positive shows in {shows}, and a pool in which none shows is {clean}."


def format_found(share: float) -> str:
    """A lower bound on a share, as a percentage that is still one."""
    return format_rounded(share, 3, ROUND_FLOOR, percent=True)


def format_interval(interval: Interval, digits: int = 6, *, percent: bool = False) -> str:
    """One number if both bounds round to it, and otherwise the range, rounded outward so that it holds.

    An end of 0% or 100% says nothing, and is left out.
    """

    def rounded(bound: float, rounding: str) -> str:
        return format_rounded(bound, digits, rounding, percent=percent)

    low, high = interval.at_least, interval.at_most
    nearest = rounded(low, ROUND_HALF_EVEN)
    if nearest == rounded(high, ROUND_HALF_EVEN) and (nearest != "100%" or low == 1):
        return nearest
    if low <= 0.99 * high:
        digits = 3  # more would only clutter a wide range
    least, most = rounded(low, ROUND_FLOOR), rounded(high, ROUND_CEILING)
    if most == "100%":
        return f"at least {least}" if low else "no bound"
    return f"{least} to {most}" if low else f"at most {most}"
