"""Is this matrix (k, e)-disjunct, or unambiguous, or separable?"""

from contextlib import ExitStack
from dataclasses import replace
from typing import get_args

from gtverify.core.arguments import one_of, option, whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.errors import InputError, InternalError
from gtverify.core.files import PathLike
from gtverify.core.matrix import MatrixLike, as_matrix
from gtverify.core.verdicts import Property, Result, Verdict
from gtverify.verify.checkpoint import checkpointing
from gtverify.verify.margins import recipe_margin
from gtverify.verify.scheduler import ENGINES, EngineName, Scheduler
from gtverify.verify.separability import SeparabilityChecker
from gtverify.verify.stages import ProvedBounds


def certify(
    matrix: MatrixLike,
    k: int,
    e: int = 0,
    *,
    property: Property = "disjunct",
    engine: EngineName = "auto",
    cross_check: bool = False,
    time_limit: float | None = None,
    jobs: int | None = None,
    checkpoint: PathLike | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Prove that every item keeps more than e private pools against any k others, or find one that does not.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        property: "disjunct" is the claim above. "unambiguous" claims instead that no two sets of at most k
            items can give the same outcome, and "separable" that no two sets of exactly k items can.
        engine: "auto" tries cheap arguments first. "search" and "z3" each decide alone.
        cross_check: Have the search and z3 each decide alone, and raise `InternalError` if they disagree.
        time_limit: The most seconds to take. The verdict is unknown if they end first.
        jobs: How many threads to use. The default is one for each core.
        checkpoint: A file to save progress in and to resume from. Only for disjunctness.
        scheduler: The address of a Dask cluster to spread the search over. Only for disjunctness.
        progress: Called now and then with what is being done, how much is done and how much there is.

    Examples:
        >>> bool(gt.certify("examples/plate.csv", k=2, e=2))
        True
        >>> gt.certify("examples/plate.csv", k=4).counterexample.item
        0
        >>> gt.certify([[1, 0, 1], [0, 1, 1]], k=2, property="separable").sets
        ((0, 1), (0, 2))
    """
    k, e, deadline = whole_number("k", k), whole_number("e", e), Deadline(time_limit)
    engine, design = one_of("engine", engine, ENGINES), as_matrix(matrix)
    claim = one_of("property", property, get_args(Property))
    for name, given in ("checkpoint", checkpoint), ("scheduler", scheduler):
        if given is not None and claim != "disjunct":
            raise InputError(
                f"{option(name)} is only for disjunctness, and not for {option('property', claim)}"
            )
    if cross_check and checkpoint is not None:
        raise InputError(
            "a cross-check cannot use a checkpoint, since each engine must decide every item itself"
        )

    with ExitStack() as stack:
        cluster = None
        if scheduler is not None:
            from gtverify.verify.cluster import connect

            cluster = stack.enter_context(connect(scheduler, design, deadline))

        def decide(name: EngineName) -> Result:
            runner = Scheduler(design, name, jobs, progress, cluster)  # which checks `jobs`

            def check_disjunct(size: int, until: Deadline) -> Result:
                by_recipe = recipe_margin(design, size, until, wanted=e + 1) if name == "auto" else 0
                proved = ProvedBounds(design, size, by_recipe)
                if checkpoint is not None:
                    stack.enter_context(checkpointing(checkpoint, design, proved, e))
                return runner.decide(proved, e, until)

            if claim == "disjunct":
                return check_disjunct(k, deadline)
            checker = SeparabilityChecker(design, k, e, claim, check_disjunct, progress or (lambda *_: None))
            return checker.decide(name, deadline)

        result = _combine_verdicts(decide("search"), decide("z3")) if cross_check else decide(engine)
    return result._with_context(design)


def _combine_verdicts(search: Result, z3: Result) -> Result:
    """A proof needs both engines. A checked counterexample stands even if one of them ran out of time."""
    if search.verdict is z3.verdict:
        return replace(search, method="search+z3", items_proved=min(search.items_proved, z3.items_proved))
    by_verdict = {search.verdict: search, z3.verdict: z3}
    if Verdict.UNKNOWN not in by_verdict:
        raise InternalError(
            f"the engines disagree: the search says {search.verdict}, and z3 says {z3.verdict}"
        )
    return by_verdict.get(Verdict.REFUTED, by_verdict[Verdict.UNKNOWN])
