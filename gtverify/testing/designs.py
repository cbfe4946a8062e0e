"""Assertions about a design or a generator of designs, each of which passes only on a proof."""

from collections.abc import Callable, Iterable
from itertools import product

from gtverify.core.arguments import one_of, seconds, whole_number
from gtverify.core.arrays import cells_of
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix, matrix_summary
from gtverify.core.orientation import ROLES, Role
from gtverify.core.probability import chance
from gtverify.core.verdicts import Counterexample, Property, Verdict
from gtverify.rates.error_rates import ErrorRates, error_rates, judge
from gtverify.testing.arguments import check_callable, failure, read_design, signature_of
from gtverify.verify.certify import certify

__tracebackhide__ = __unittest = True


def assert_disjunct(
    matrix: MatrixLike, k: int, e: int = 0, *, rows: Role | None = None, time_limit: float | None = None
) -> None:
    """Fail unless the design, an array or a path, is proved (k, e)-disjunct.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        rows: What one row of the array or file is: "pools" or "items".
        time_limit: The most seconds to take. The assertion fails if they end first.

    Examples:
        >>> gt.testing.assert_disjunct("examples/plate.csv", k=2, e=2)
    """
    _assert_proved("disjunct", matrix, k, e, rows, time_limit)


def assert_not_disjunct(
    matrix: MatrixLike, k: int, e: int = 0, *, rows: Role | None = None, time_limit: float | None = None
) -> Counterexample:
    """Fail unless the design is shown not to be (k, e)-disjunct. Returns the counterexample.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        rows: What one row of the array or file is: "pools" or "items".
        time_limit: The most seconds to take. The assertion fails if they end first.

    Examples:
        >>> gt.testing.assert_not_disjunct("examples/plate.csv", k=4).item
        0
    """
    design, heading = read_design(matrix, rows)
    result = certify(design, k, e, time_limit=time_limit)
    if result.counterexample is None:
        raise failure(f"expected a counterexample, but: {result}", heading)
    return result.counterexample


def assert_unambiguous(
    matrix: MatrixLike, k: int, e: int = 0, *, rows: Role | None = None, time_limit: float | None = None
) -> None:
    """Fail unless it is proved that no two sets of at most k positives can give the same outcome.

    That is weaker than `assert_disjunct`, and is exactly when some decoder is always right.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        rows: What one row of the array or file is: "pools" or "items".
        time_limit: The most seconds to take. The assertion fails if they end first.

    Examples:
        >>> gt.testing.assert_unambiguous(gt.Matrix.from_items([[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]]), k=2)
    """
    _assert_proved("unambiguous", matrix, k, e, rows, time_limit)


def assert_separable(
    matrix: MatrixLike, k: int, e: int = 0, *, rows: Role | None = None, time_limit: float | None = None
) -> None:
    """Fail unless it is proved that no two sets of exactly k positives can give the same outcome.

    That is weaker than `assert_unambiguous`. It says nothing of runs with fewer than k positives.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: The number of positive items.
        e: The most pools that one positive may fail to show in.
        rows: What one row of the array or file is: "pools" or "items".
        time_limit: The most seconds to take. The assertion fails if they end first.

    Examples:
        >>> gt.testing.assert_separable(gt.Matrix.from_items([[0], [1], [0, 1]]), k=1)
    """
    _assert_proved("separable", matrix, k, e, rows, time_limit)


def _assert_proved(
    claim: Property, matrix: MatrixLike, k: int, e: int, rows: Role | None, time_limit: float | None
) -> None:
    design, heading = read_design(matrix, rows)
    result = certify(design, k, e, property=claim, time_limit=time_limit)
    if result.verdict is not Verdict.PROVED:
        raise failure(str(result), heading, result.counterexample)


def assert_error_rates(
    matrix: MatrixLike,
    k: int | None = None,
    p: float = 1.0,
    *,
    at_most: float,
    e: int | None = None,
    prevalence: float | None = None,
    specificity: float = 1.0,
    rows: Role | None = None,
    time_limit: float | None = None,
) -> ErrorRates:
    """Fail unless the distance decoder's chance of any error on this design is proved to be within a limit.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: Exactly this many items are positive, drawn uniformly. Give this or `prevalence`.
        p: The chance that a positive item shows in each of its pools.
        at_most: The limit. If it lies between the bounds that can be proved, the assertion fails as unknown.
        e: The decoder reports the items with at most this many negative pools. The default is the best e.
        prevalence: Each item is positive with this chance.
        specificity: Each pool also turns positive by itself, with 1 minus this chance.
        rows: What one row of the array or file is: "pools" or "items".
        time_limit: Seconds after which the remaining items get wide bounds.

    Returns:
        The rates, as `error_rates` gives them.

    Examples:
        >>> gt.testing.assert_error_rates("examples/plate.csv", k=2, p=0.95, at_most=0.01).e
        2
    """
    limit, (design, heading) = chance("at_most", at_most, zero=True), read_design(matrix, rows)
    rates = error_rates(
        design, k, p, e=e, prevalence=prevalence, specificity=specificity, time_limit=time_limit
    )
    verdict, headline = judge(rates, limit)
    if verdict is not Verdict.PROVED:
        raise failure(f"{headline}\n\n{rates}", heading)
    return rates


# ---- Every design that somebody's generator makes


def check_design(
    generator: Callable[..., MatrixLike],
    *,
    n: int | Iterable[int],
    k: int | Iterable[int],
    e: int | Iterable[int] | None = None,
    rows: Role | None = None,
    time_limit: float | None = None,
) -> int:
    """Fail unless `generator(n, k, e)` gives a (k, e)-disjunct design of n items for every combination.

    Each of n, k and e is a number or several. Without `e`, the call is `generator(n, k)` and e is 0.
    Arguments go by name where the generator has those names. The smallest case comes first, and `time_limit`
    is for each case. Returns how many cases were proved.

    Args:
        generator: The function that makes a design.
        n: The numbers of items to try.
        k, e: The claims to try.
        rows: What one row of its arrays is: "pools" or "items".
        time_limit: The most seconds for each case.

    Examples:
        >>> gt.testing.check_design(lambda n, k: np.eye(n), n=range(1, 4), k=[1, 2])
        6
    """
    seconds("the time limit", time_limit)
    role = None if rows is None else one_of("rows", rows, ROLES)
    ranges = {"n": _whole_numbers("n", n, minimum=1), "k": _whole_numbers("k", k)}
    ranges |= {} if e is None else {"e": _whole_numbers("e", e)}
    parameters = signature_of(generator).parameters.values()
    by_name = {each.name for each in parameters if each.kind is not each.POSITIONAL_ONLY} >= set(ranges)
    check_callable("generator", generator, list(ranges), by_name=by_name)
    cases = [dict(zip(ranges, values, strict=True)) for values in product(*ranges.values())]
    for done, case in enumerate(cases):
        arguments = ", ".join(f"{name}={value}" for name, value in case.items())
        call = f"{getattr(generator, '__name__', 'generator')}({arguments}), case {done + 1} of {len(cases)}"
        try:
            made = generator(**case) if by_name else generator(*case.values())
        except Exception as error:
            raise AssertionError(f"{call}, raised {error!r}") from error
        design = _read_generated(made, role, call)
        if design.items != case["n"]:
            raise AssertionError(f"{call}, gave {matrix_summary(design)}, but n is {case['n']}")
        result = certify(design, case["k"], case.get("e", 0), time_limit=time_limit)
        if result.verdict is not Verdict.PROVED:
            raise failure(f"{call}: {result}", matrix_summary(design), result.counterexample)
    return len(cases)


def _read_generated(made: MatrixLike, rows: Role | None, call: str) -> Matrix:
    """What is no matrix is the generator's fault. One of unclear orientation is a mistake in the test."""
    try:
        if not isinstance(made, Matrix):
            cells_of(made)
    except InputError as error:
        raise AssertionError(f"{call}, did not give a design: {error}") from None
    try:
        return as_matrix(made, rows=rows, refuse_tall=True)
    except InputError as error:
        raise InputError(f"{call}: {error}") from None


def _whole_numbers(name: str, given: int | Iterable[int], minimum: int = 0) -> list[int]:
    values = given if isinstance(given, Iterable) else [given]
    numbers = sorted({whole_number(name, value, minimum=minimum) for value in values})
    if not numbers:
        raise InputError(f"{name} is empty, so there is nothing to check")
    return numbers
