"""margin(k): the fewest private pools of any item against at most k others, by search or by recipe."""

from collections.abc import Iterable

from gtverify.core.arguments import one_of, whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.display import ReadableList, Report, Table
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.sparse import CSR
from gtverify.core.verdicts import Margin, format_guarantee, format_margin
from gtverify.core.words import format_count
from gtverify.verify.narrowing import narrow_margin
from gtverify.verify.scheduler import ENGINES, EngineName, Scheduler

_MAX_PROFILE_LENGTH = 100_000


class Profile(ReadableList[Margin]):
    """The margins for consecutive values of k."""

    _final_margin = 0

    def __str__(self) -> str:
        rows = [(str(each.k), format_margin(each), format_guarantee(each)) for each in self]
        margins, final, remark = [each.margin for each in self], self._final_margin, ""
        if None in margins:
            remark = "The time limit ended first. Of a range, only the lower end is guaranteed."
        elif final and final in margins:
            own = format_count(final, "pool")
            remark = f"Every item has {own} to itself, so no larger k lowers the margin."
        return Report([Table([("k", "margin", "guarantee"), *rows], align=">>"), remark])


def margin(
    matrix: MatrixLike,
    k: int,
    *,
    engine: EngineName = "auto",
    time_limit: float | None = None,
    jobs: int | None = None,
) -> int:
    """The fewest private pools of any item against at most k others.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: The most positive items.
        engine: "auto" tries cheap arguments first. "search" and "z3" each decide every item alone.
        time_limit: The most seconds to take.
        jobs: How many threads to use. The default is one for each core.

    Returns:
        The exact margin. The design is (k, e)-disjunct exactly when e is less.

    Raises:
        UndecidedError: If the time limit ends first. Its message gives the range that was proved.

    Examples:
        >>> gt.margin("examples/plate.csv", k=2)
        3
    """
    found = bound_margin(matrix, k, engine=engine, time_limit=time_limit, jobs=jobs)
    if found.margin is None:
        raise UndecidedError(
            f"the time limit ended with margin({k}) between {found.at_least} and {found.at_most}"
        )
    return found.margin


def bound_margin(
    matrix: MatrixLike,
    k: int,
    *,
    engine: EngineName = "auto",
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Margin:
    """As much of margin(k) as can be proved within the time limit."""
    deadline, design, k = Deadline(time_limit), as_matrix(matrix), whole_number("k", k)
    scheduler = Scheduler(design, one_of("engine", engine, ENGINES), jobs, progress)
    by_recipe = recipe_margin(design, k, deadline) if engine == "auto" else 0
    return narrow_margin(scheduler, Margin(k, by_recipe, int(design.weights.min())), deadline)


def profile(
    matrix: MatrixLike,
    max_k: int | None = None,
    *,
    min_k: int = 1,
    engine: EngineName = "auto",
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> list[Margin]:
    """The margin at each k from `min_k` on.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        max_k: The last k. Without it, the list ends at the first margin that no larger k can lower, which
            is 0 unless every item has a pool to itself. If the time limit ends first, it goes on only as
            far as the design's recipe proves something.
        min_k: The first k. None of the time limit is spent on a smaller one.
        engine: "auto" tries cheap arguments first. "search" and "z3" each decide every item alone.
        time_limit: The most seconds to take. A margin that is not settled by then is a range.
        jobs: How many threads to use. The default is one for each core.
        progress: Called now and then with what is being done, how much is done and how much there is.

    Examples:
        >>> [each.margin for each in gt.profile("examples/plate.csv")]
        [5, 3, 1, 0]
        >>> gt.profile("examples/plate.csv", max_k=3, min_k=3)
        [Margin(k=3, at_least=1, at_most=1)]
    """
    deadline, design = Deadline(time_limit), as_matrix(matrix)
    scheduler = Scheduler(design, one_of("engine", engine, ENGINES), jobs, progress)
    first = whole_number("min_k", min_k, minimum=1, maximum=_MAX_PROFILE_LENGTH)
    last = max(first, design.items)
    if max_k is not None:
        last = whole_number("max_k", max_k, minimum=first, maximum=_MAX_PROFILE_LENGTH)
    final = final_margin(design)
    # What the recipe proves comes first, for every k, so that no search for an exact margin can starve it.
    ks = range(first, last + 1)
    by_recipe = recipe_margins(design, ks if engine == "auto" else [], deadline.share(0.5), wanted=final + 1)
    margins = Profile()
    # A margin never rises with k, so each upper bound holds for the next k too.
    at_most = int(design.weights.min())
    for k in ks:
        found = Margin(k, by_recipe.get(k, final), at_most)
        if found.margin is None and not deadline.passed:
            found = narrow_margin(scheduler, found, deadline)
        margins.append(found)
        at_most = found.at_most
        # Without `max_k`, stop once no larger k can lower the margin, or nothing more can be proved in time.
        if max_k is None and (at_most == final or (found.margin is None and k + 1 not in by_recipe)):
            break
    margins._final_margin = final
    return margins


def final_margin(matrix: Matrix) -> int:
    """The margin against all other items at once: the fewest pools that any item has to itself."""
    return int(matrix.by_item.sums((matrix.pool_sizes == 1)[matrix.by_item.values]).min())


# ---- What a recipe proves. It is only a claim until its expansion matches the bits.


def recipe_is_true(matrix: Matrix) -> bool:
    """Whether the matrix has a recipe that builds exactly its bits."""
    recipe = matrix.recipe
    try:
        return recipe is not None and recipe.shape == matrix.shape and recipe.expand() == matrix.by_item
    except InputError:  # a recipe that cannot be carried out builds no matrix, so not this one
        return False


def recipe_margin(matrix: Matrix, k: int, deadline: Deadline, *, wanted: int = 1) -> int:
    """A proved lower bound on margin(k), if the recipe is the matrix's own and gives `wanted`; else 0."""
    return recipe_margins(matrix, [k], deadline, wanted=wanted).get(k, 0)


def recipe_margins(matrix: Matrix, ks: Iterable[int], deadline: Deadline, *, wanted: int) -> dict[int, int]:
    """`recipe_margin` for each of `ks` in turn, as long as it gives `wanted`. The recipe is expanded once."""

    def search_margin(by_item: CSR, k: int) -> int:
        """For a part of the recipe that is listed cell by cell, and so has no lemma."""
        return bound_margin(Matrix.from_lists(by_item), k, time_limit=deadline.time_limit).at_least

    if matrix.recipe is None or matrix.recipe.shape != matrix.shape:
        return {}
    claims = {}
    for k in ks:
        claim = matrix.recipe.margin(k, search_margin)
        if claim < wanted:
            break
        claims[k] = claim
    return claims if claims and recipe_is_true(matrix) else {}
