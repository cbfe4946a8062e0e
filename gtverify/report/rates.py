"""Proved error rates in words. A bound is always rounded away from the figure that it bounds."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN

from gtverify.core.display import Report, Table
from gtverify.core.intervals import Interval
from gtverify.core.matrix import Matrix
from gtverify.core.model import Model
from gtverify.core.verdicts import Verdict
from gtverify.core.words import format_count, format_rounded, format_upper_bound, join_labels, paragraph
from gtverify.rates.proved import ErrorRates

_ROWS_EACH_SIDE = 4


def describe(rates: ErrorRates, matrix: Matrix) -> str:
    """The figures at one e, what they assume, and the other values of e if they were compared."""
    rows = [
        ["chance of any error", figure(rates.failure, 3, percent=True), ""],
        ["missed positives", figure(rates.missed), "on average"],
        ["false alarms", figure(rates.false_alarms), "on average"],
        ["items reported, to retest", figure(rates.retests), "on average"],
        ["sensitivity", figure(rates.item_sensitivity, percent=True), "of positive items are reported"],
        ["specificity", figure(rates.item_specificity, percent=True), "of negative items are not"],
    ]
    for heading, (item, chance), state in (
        ("likeliest miss", rates.worst_miss, "positive"),
        ("likeliest false alarm", rates.worst_false_alarm, "negative"),
    ):
        if chance.at_most:
            who = join_labels(matrix.item_labels, [item], "item")
            rows.append([heading, figure(chance, 3, percent=True), f"for {who}, when it is {state}"])
    model = Model(p=rates.p, specificity=rates.specificity, k=rates.k, prevalence=rates.prevalence)
    chosen = ", which has the lowest bound on errors" if rates.by_e else ""
    return Report(
        [
            f"Proved error rates for one run, decoded at e = {rates.e}{chosen}",
            Table(rows, headed=False),
            paragraph(f"These hold when {assumptions(model)}"),
            paragraph(_worst_case(rates)),
            paragraph(_timed_out(rates)),
            paragraph(_width(rates)),
            _by_e(rates),
        ]
    )


def judgement(rates: ErrorRates, verdict: Verdict, limit: float) -> str:
    """Whether the chance of any error is within `limit`."""
    claim = f"the chance of any error at e = {rates.e} is"
    if verdict is Verdict.UNKNOWN:
        return f"UNKNOWN  whether {claim} at most {limit!r}. `gtverify simulate` can measure it."
    side = "at most" if verdict is Verdict.PROVED else "more than"
    return f"{verdict.upper()}  {claim} {side} {limit!r}"


def assumptions(model: Model) -> str:
    """The random model, as the end of one sentence and a second one."""
    k, prevalence, p, specificity = model.k, model.prevalence, model.p, model.specificity
    who = (
        f"the positives are exactly {format_count(k, 'item')}, drawn at random"
        if k
        else f"each item is positive with probability {prevalence!r}, independently"
    )
    shows = "all of its pools" if p == 1 else f"each of its pools with probability {p!r}"
    clean = "is always negative" if specificity == 1 else f"is negative with probability {specificity!r}"
    return f"{who}. A positive shows in {shows}, and a pool in which none shows {clean}."


def figure(interval: Interval, digits: int = 6, *, percent: bool = False) -> str:
    """One number if both bounds round to it, and otherwise the range."""
    low, high = (
        format_rounded(end, digits, ROUND_HALF_EVEN, percent=percent) for end in vars(interval).values()
    )
    if low == high and (low != "100%" or interval.at_least == 1):
        return low
    digits = digits if interval.at_least > 0.99 * interval.at_most else 3
    high = format_rounded(interval.at_most, digits, ROUND_CEILING, percent=percent)
    return f"{format_rounded(interval.at_least, digits, ROUND_FLOOR, percent=percent)} to {high}"


def _worst_case(rates: ErrorRates) -> str:
    if rates.worst_case is None:
        return ""
    errs = f"wrong at most {format_upper_bound(rates.worst_case)} of the time"
    return (
        f"The design is ({rates.k}, {rates.e})-disjunct. So whichever items are positive, up to {rates.k} of "
        f"them, decoding is {errs if rates.worst_case else 'never wrong'}."
    )


def _timed_out(rates: ErrorRates) -> str:
    if not rates.timed_out:
        return ""
    choice = " Another e may be better." if rates.by_e else ""
    return f"Time ran out before the work was done. The bounds hold, but may be wider than need be.{choice}"


def _width(rates: ErrorRates) -> str:
    if all(each.at_most <= 1.1 * each.at_least + 1e-4 for each in (rates.missed, rates.false_alarms)):
        return ""
    return (
        "The ranges are wide because the exact sums would take too long. A long --time-limit may narrow them "
        "for a large design, and `gtverify simulate` can measure where the figures lie."
    )


def _by_e(rates: ErrorRates) -> str:
    rows = [
        [
            str(row.e),
            figure(row.failure, 3, percent=True),
            *(figure(each, 3) for each in (row.missed, row.false_alarms, row.retests)),
        ]
        for row in rates.by_e
        if abs(row.e - rates.e) <= _ROWS_EACH_SIDE
    ]
    return (
        Table([["e", "any error", "missed", "false alarms", "retests"], *rows], align=">>>>>")
        if rows[1:]
        else ""
    )
