"""The result of `error_rates`, and its wording. A printed bound is rounded outward, so that it holds."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN

from gtverify.core.display import ReadableWith, Report, Table
from gtverify.core.intervals import Interval
from gtverify.core.matrix import Matrix
from gtverify.core.model import Model
from gtverify.core.verdicts import Verdict
from gtverify.core.words import format_count, format_rounded, format_upper_bound, join_labels, paragraph

_ROWS_EACH_SIDE = 4  # of the chosen e, in the table that compares values of e


@dataclass(frozen=True)
class ErrorRates(ReadableWith[Matrix]):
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
            hold, but more time might narrow them and favour another e.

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

    def __repr__(self) -> str:
        return f"<ErrorRates e={self.e}, failure={self.failure}>"

    def _describe(self, matrix: Matrix) -> str:
        """The figures at one e, what they assume, and the other values of e if they were compared."""
        rows = [
            ["chance of any error", format_interval(self.failure, 3, percent=True), ""],
            ["missed positives", format_interval(self.missed), "on average"],
            ["false alarms", format_interval(self.false_alarms), "on average"],
            ["items reported, to retest", format_interval(self.retests), "on average"],
            [
                "sensitivity",
                format_interval(self.item_sensitivity, percent=True),
                "of positive items are reported",
            ],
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

        notes = [f"These hold when {describe_model(self)}"]
        if self.worst_case is not None:
            errs = f"wrong at most {format_upper_bound(self.worst_case)} of the time"
            notes.append(
                f"The design is ({self.k}, {self.e})-disjunct. So whichever items are positive, up to "
                f"{self.k} of them, decoding is {errs if self.worst_case else 'never wrong'}."
            )
        if self.timed_out:
            notes.append(
                "Time ran out before the work was done. The bounds hold, but may be wider than need be."
                f"{' Another e may be better.' if self.by_e else ''}"
            )
        if any(each.at_most > 1.1 * each.at_least + 1e-4 for each in (self.missed, self.false_alarms)):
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


def judge(rates: ErrorRates, limit: float) -> tuple[Verdict, str]:
    """Whether the chance of any error is at most `limit`, and a headline that says so.

    `limit` is taken as the decimal that it prints as.
    """
    claim = f"the chance of any error at e = {rates.e} is"
    if rates.failure.at_most <= limit:
        return Verdict.PROVED, f"PROVED  {claim} at most {limit!r}"
    # An e that was chosen from unfinished bounds may miss a limit that the best e meets.
    if rates.failure.at_least > limit and not (rates.by_e and rates.timed_out):
        return Verdict.REFUTED, f"REFUTED  {claim} more than {limit!r}"
    return Verdict.UNKNOWN, f"UNKNOWN  whether {claim} at most {limit!r}. `gtverify simulate` can measure it."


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


def format_interval(interval: Interval, digits: int = 6, *, percent: bool = False) -> str:
    """One number if both bounds round to it, and otherwise the range."""

    def rounded(bound: float, rounding: str) -> str:
        return format_rounded(bound, digits, rounding, percent=percent)

    low, high = interval.at_least, interval.at_most
    nearest = rounded(low, ROUND_HALF_EVEN)
    if nearest == rounded(high, ROUND_HALF_EVEN) and (nearest != "100%" or low == 1):
        return nearest
    if low <= 0.99 * high:
        digits = 3  # more would only clutter a wide range
    return f"{rounded(low, ROUND_FLOOR)} to {rounded(high, ROUND_CEILING)}"
