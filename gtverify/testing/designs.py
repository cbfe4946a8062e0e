"""Assertions about one design, each of which passes only on a proof."""

from gtverify.core.matrix import MatrixLike
from gtverify.core.orientation import Role
from gtverify.core.probability import chance
from gtverify.core.verdicts import Counterexample, Property, Verdict
from gtverify.rates.error_rates import ErrorRates, error_rates, judge
from gtverify.testing.arguments import failure, read_design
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
