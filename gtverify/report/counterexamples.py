"""Every item that has a counterexample, as a count and a table."""

from collections.abc import Sequence

from gtverify.core.display import Report, Table
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.verdicts import Counterexample
from gtverify.core.words import format_count, join_labels

_MAX_PRINTED = 30


def describe(found: Sequence[Counterexample], matrix: Matrix, k: int, e: int) -> str:
    """What `gtverify.counterexamples` prints as."""
    rest = len(found) - _MAX_PRINTED
    heading = tally(len(found), matrix, k, e, complete=True)
    return Report(
        [heading, tabulate(found[:_MAX_PRINTED], matrix), f"  ... and {rest:,} more" if rest > 0 else ""]
    )


def tally(count: int, matrix: Matrix, k: int, e: int, *, complete: bool) -> str:
    """How many items have a counterexample, and what is known of the others."""
    share = f"{count:,} of {format_count(matrix.items, 'item')} {'has' if count == 1 else 'have'}"
    claim = f"{share} a counterexample at k = {k}, e = {e}."
    if not complete:
        return f"At least {claim}\nThe time limit ended first, so this list is incomplete."
    if count == matrix.items:
        return claim
    return f"{claim} Every {'other ' if count else ''}item is proved safe."


def tabulate(found: Sequence[Counterexample], matrix: Matrix) -> str:
    """One row for each counterexample."""
    rows = [
        (
            printable(matrix.item_labels[each.item]),
            join_labels(matrix.item_labels, each.cover, "item", len(each.cover)) or "no other item",
            join_labels(matrix.pool_labels, each.private_pools, "pool") or "none",
        )
        for each in found
    ]
    return Table([("item", "is covered by", "private pools"), *rows]) if rows else ""
