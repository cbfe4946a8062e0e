"""Can two different sets of at most k positives give the same outcome, with at most e flips of each positive?

Such sets are confusable, and a design with none is unambiguous (at e = 0, k-bar-separable). Two sets are
confusable exactly when each item of one has at most e private pools against the other: those are its flips.
"""

from itertools import chain
from typing import Literal, NamedTuple

import numpy as np

from gtverify.core.budget import Deadline, Progress
from gtverify.core.errors import UndecidedError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions
from gtverify.core.verdicts import Result, Verdict
from gtverify.engines.swaps import Pair, find_swap
from gtverify.verify.batches import ask_in_batches
from gtverify.verify.certify import certify
from gtverify.verify.counterexamples import CoverFinder

AttackEngine = Literal["auto", "z3"]

_MAX_SWAP_TRIES = 32


class Ambiguity(NamedTuple):
    """The verdict is "proved" if there are no confusable sets. The caller must replay any that were found."""

    verdict: Verdict
    method: str
    sets: Pair | None = None


def find_ambiguity(
    matrix: Matrix, k: int, e: int, engine: AttackEngine, deadline: Deadline, progress: Progress
) -> Ambiguity:
    """Two confusable sets, or a proof that there are none. The cheapest arguments come first."""
    if k == 0:
        return Ambiguity(Verdict.PROVED, "inspection")  # there is only one set of no positives

    def check_disjunct(size: int, until: Deadline) -> Result:
        return certify(matrix, size, e, engine=engine, time_limit=until.time_limit, progress=progress)

    # The paper's proposition: (k - 1, e)-disjunct is needed, and (k, e)-disjunct is enough. The first is
    # the easier question, but it must leave time for the second.
    if engine == "auto" and (found := check_disjunct(k - 1, deadline.share(0.5)).counterexample):
        return Ambiguity(Verdict.REFUTED, "proposition", ((found.item, *found.cover), found.cover))
    result = check_disjunct(k, deadline)
    if not result.counterexample:
        return Ambiguity(result.verdict, "proposition" if result.verdict is Verdict.PROVED else result.method)
    if engine == "z3":
        return _solve_with_z3(matrix, k, e, np.arange(matrix.items), deadline, progress)

    # The proposition is silent. Two confusable sets differ only in items that have a cover, so list those.
    first, covered = result.counterexample.item, []
    others = CoverFinder(matrix, k, deadline).find_all(
        (item for item in range(matrix.items) if item != first), e
    )
    try:
        for item in chain([first], (each.item for each in others)):
            covered.append(item)
            progress("finding the items that have a cover", item, matrix.items)
            if len(covered) <= _MAX_SWAP_TRIES and (pair := find_swap(matrix, item, k, e)):
                return Ambiguity(Verdict.REFUTED, "greedy", pair)
    except UndecidedError:
        return Ambiguity(Verdict.UNKNOWN, "search")
    return _solve_with_z3(matrix, k, e, np.sort(covered), deadline, progress)


def _solve_with_z3(
    matrix: Matrix, k: int, e: int, candidates: Positions, deadline: Deadline, progress: Progress
) -> Ambiguity:
    """`candidates` must hold every item in which two confusable sets could differ."""
    from gtverify.engines.confusion import Confusion, ConfusionSolver

    remaining = set(candidates.tolist())

    def record(safe: Positions, done: int) -> None:
        remaining.difference_update(safe.tolist())
        progress("looking for two explanations", done, len(candidates))

    engine = ConfusionSolver(matrix, candidates)
    found = ask_in_batches(engine, candidates, k, e, deadline=deadline, record=record)
    if isinstance(found, Confusion):
        return Ambiguity(Verdict.REFUTED, "z3", (found.rivals, found.others))
    return Ambiguity(Verdict.UNKNOWN if remaining else Verdict.PROVED, "z3")
