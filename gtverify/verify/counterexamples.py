"""A counterexample for each item that has one, where `certify` stops at the first."""

from collections.abc import Sequence

from gtverify.core.budget import Budget, Deadline, Progress
from gtverify.core.display import ReadableList, Report, Table
from gtverify.core.errors import InternalError, UndecidedError
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.verdicts import Counterexample, Result, Verdict, verify_counterexample
from gtverify.core.words import format_count, join_labels
from gtverify.engines.greedy import Greedy
from gtverify.engines.question import Cover, Stop
from gtverify.verify.certify import certify
from gtverify.verify.covers import CoverFinder

_MAX_PRINTED = 30


class Counterexamples(ReadableList[Counterexample]):
    """The complete list for one design and claim."""

    _context: tuple[Matrix, Result]

    def __str__(self) -> str:
        return describe_counterexamples(self, *self._context, max_rows=_MAX_PRINTED)


def counterexamples(
    matrix: MatrixLike,
    k: int,
    e: int = 0,
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> list[Counterexample]:
    """One counterexample for every item that has one. They show whether a design is weak all over.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        time_limit: The most seconds to take.
        progress: Called now and then with what is being done, how much is done and how much there is.

    Returns:
        The counterexamples, by rising item. Every other item is proved to have none, so the list is empty
        exactly when the design is (k, e)-disjunct.

    Raises:
        UndecidedError: If the time limit ends first. Part of the list is never returned.

    Examples:
        >>> gt.counterexamples(gt.Matrix.from_items([[0, 1], [1, 2], [2, 3]]), k=2)
        [Counterexample(item=1, cover=(0, 2), private_pools=())]
    """
    deadline, design = Deadline(time_limit), as_matrix(matrix)
    result = certify(design, k, e, time_limit=deadline.time_limit, progress=progress)
    found, complete = collect_counterexamples(design, result, deadline, progress)
    if not complete:
        raise UndecidedError(
            f"the time limit ended with a counterexample for {len(found):,} of {design.items:,} items, "
            "and others may have one too"
        )
    listed = Counterexamples(found)
    listed._context = design, result
    return listed


def collect_counterexamples(
    matrix: Matrix, result: Result, deadline: Deadline, progress: Progress | None
) -> tuple[list[Counterexample], bool]:
    """Go on from the verdict on `matrix` to every item, or as far as the deadline allows.

    Returns the counterexamples by rising item, and whether every other item is proved to have none.
    """
    first, k, e = result.counterexample, result.k, result.e
    if first is None:
        return [], result.verdict is Verdict.PROVED
    found, complete = {}, True
    try:
        # Every item gets a greedy try first, so that no hard item hides the easy counterexamples behind it.
        for item in range(matrix.items):
            Budget(deadline).spend()
            if progress:
                progress("trying every item greedily", item, matrix.items)
            if isinstance(cover := Greedy(matrix).decide(item, k, e, Stop()), Cover):
                found[item] = verify_counterexample(matrix, k, e, item, cover.others)
        rest = [item for item in range(matrix.items) if item not in found]
        for each in CoverFinder(matrix, k, deadline).find_all(rest, e, progress):
            found[each.item] = each
    except UndecidedError:
        complete = False
    if complete and first.item not in found:
        raise InternalError(f"item {first.item} was both proved safe and covered")
    found[first.item] = first
    return [found[item] for item in sorted(found)], complete


def describe_counterexamples(
    found: Sequence[Counterexample],
    matrix: Matrix,
    result: Result,
    *,
    complete: bool = True,
    max_rows: int | None = None,
) -> str:
    """How many items have a counterexample, what is known of the others, and a row for each."""
    count = len(found)
    heading = (
        f"{count:,} of {format_count(matrix.items, 'item')} {'has' if count == 1 else 'have'} "
        f"a counterexample at k = {result.k}, e = {result.e}."
    )
    if not complete:
        heading = f"At least {heading}\nThe time limit ended first, so this list is incomplete."
    elif count < matrix.items:
        heading += f" Every {'other ' if count else ''}item is proved safe."
    rows = [
        (
            printable(matrix.item_labels[each.item]),
            join_labels(matrix.item_labels, each.cover, "item", len(each.cover)) or "no other item",
            join_labels(matrix.pool_labels, each.private_pools, "pool") or "none",
        )
        for each in found[:max_rows]
    ]
    table = Table([("item", "is covered by", "private pools"), *rows]) if rows else ""
    return Report([heading, table, f"  ... and {count - len(rows):,} more" if count > len(rows) else ""])
