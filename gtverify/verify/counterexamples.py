"""A counterexample for every item that has one, where `certify` stops at the first."""

from contextlib import suppress
from dataclasses import dataclass

from gtverify.core.budget import Deadline, Progress
from gtverify.core.display import ReadableList, with_context
from gtverify.core.errors import InternalError, UndecidedError
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.verdicts import Counterexample, Result, Verdict, verify_counterexample
from gtverify.engines.greedy import greedy_cover
from gtverify.verify.certify import certify
from gtverify.verify.covers import Covers


@dataclass(frozen=True)
class Survey:
    """The counterexamples that were found, by rising item."""

    found: list[Counterexample]
    complete: bool
    """Whether every other item is proved to have none."""


class Counterexamples(ReadableList[Counterexample], words="counterexamples.describe"):
    """A complete list."""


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
    weak = survey(design, result, deadline, progress)
    if not weak.complete:
        raise UndecidedError(
            f"the time limit ended with a counterexample for {len(weak.found):,} of {design.items:,} items, "
            "and others may have one too"
        )
    return with_context(Counterexamples(weak.found), design, result.k, result.e)


def survey(matrix: Matrix, result: Result, deadline: Deadline, progress: Progress | None = None) -> Survey:
    """Go on from the verdict on `matrix` to every item, or as far as the deadline allows."""
    first, k, e = result.counterexample, result.k, result.e
    if first is None:
        return Survey([], complete=result.verdict is Verdict.PROVED)
    found, complete = {}, False

    def step(doing: str, done: int, total: int) -> None:
        if deadline.passed:
            raise UndecidedError("the time limit ended")
        if progress:
            progress(doing, done, total)

    with suppress(UndecidedError):
        # Every item gets a greedy try first, so that no hard item hides the easy counterexamples behind it.
        for item in range(matrix.items):
            step("trying every item greedily", item, matrix.items)
            if (cover := greedy_cover(matrix, item, k, e)) is not None:
                found[item] = verify_counterexample(matrix, k, e, item, cover)
        rest = [item for item in range(matrix.items) if item not in found]
        for each in Covers(matrix, k, deadline).among(rest, e, progress):
            found[each.item] = each
        complete = True
    if complete and first.item not in found:
        raise InternalError(f"item {first.item} was both proved safe and covered")
    found[first.item] = first
    return Survey([found[item] for item in sorted(found)], complete)
