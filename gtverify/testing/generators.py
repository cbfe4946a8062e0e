"""`check_design`: every design that somebody's generator makes is certified."""

from collections.abc import Callable, Iterable
from itertools import product

from gtverify.core.arguments import one_of, seconds, whole_number
from gtverify.core.arrays import cells_of
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix, matrix_summary
from gtverify.core.orientation import ROLES, Role
from gtverify.core.verdicts import Verdict
from gtverify.testing.arguments import check_callable, failure, signature_of
from gtverify.verify.certify import certify

__tracebackhide__ = __unittest = True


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
