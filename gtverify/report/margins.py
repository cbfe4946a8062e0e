"""A profile in words: one row for each number of positives."""

from collections.abc import Sequence

from gtverify.core.display import Report, Table
from gtverify.core.verdicts import Margin
from gtverify.report.words import counted


def tabulate(margins: Sequence[Margin], final: int) -> str:
    """`margins` as a table. `final` is the margin that no k can go below."""
    rows = [(str(each.k), _range(each), _guarantee(each)) for each in margins]
    remark = ""
    if any(each.margin is None for each in margins):
        remark = "The time limit ended first. Of a range, only the lower end is guaranteed."
    elif final and any(each.margin == final for each in margins):
        remark = f"Every item has {counted(final, 'pool')} to itself, so no larger k lowers the margin."
    return Report([Table([("k", "margin", "guarantee"), *rows], align=">>"), remark])


def describe(found: Margin) -> str:
    """One row of that table, as a sentence."""
    return f"The margin at k = {found.k} is {_range(found)}. Guarantee: {_guarantee(found)}."


def _range(found: Margin) -> str:
    return f"{found.at_least} to {found.at_most}" if found.margin is None else str(found.margin)


def _guarantee(found: Margin) -> str:
    if found.at_least == 0:
        return f"none: not {found.k}-disjunct" if found.at_most == 0 else "none proved so far"
    e = found.at_least - 1
    misses = f"each positive may fail to show in {counted(e, 'pool')}" if e else "every positive must show"
    return f"({found.k}, {e})-disjunct: {misses}"
