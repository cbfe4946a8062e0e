"""A profile in words: one row for each number of positives."""

from collections.abc import Sequence

from gtverify.core.display import Report, Table
from gtverify.core.verdicts import Margin, format_guarantee, format_margin
from gtverify.core.words import format_count


def tabulate(margins: Sequence[Margin], final: int) -> str:
    """`margins` as a table. `final` is the margin that no k can go below."""
    rows = [(str(each.k), format_margin(each), format_guarantee(each)) for each in margins]
    remark = ""
    if any(each.margin is None for each in margins):
        remark = "The time limit ended first. Of a range, only the lower end is guaranteed."
    elif final and any(each.margin == final for each in margins):
        remark = f"Every item has {format_count(final, 'pool')} to itself, so no larger k lowers the margin."
    return Report([Table([("k", "margin", "guarantee"), *rows], align=">>"), remark])
