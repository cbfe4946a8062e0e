"""Assertions for the tests of a design, a decoder or a design generator, under pytest and unittest alike.

A failure is an `AssertionError` that shows the counterexample. An answer that a time limit cut short fails
too. A bad argument is an `InputError`, so that a test which expects a failure cannot pass on a mistake.
"""

import inspect
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product

from gtverify.adversary.attack import attack
from gtverify.adversary.trials import Decoder, Trial, chosen_scenarios
from gtverify.core.arguments import one_of, seconds, whole_number
from gtverify.core.arrays import cells_of
from gtverify.core.clock import Deadline
from gtverify.core.display import Readable
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.orientation import ROLES, Role
from gtverify.core.verdicts import Counterexample, Verdict
from gtverify.report.trials import describe
from gtverify.report.verdicts import explain
from gtverify.report.words import listed, summary
from gtverify.verify.certify import certify

__all__ = [
    "DecoderReport",
    "assert_disjunct",
    "assert_not_disjunct",
    "assert_unambiguous",
    "check_decoder",
    "check_design",
]

# pytest and unittest each look for a name that hides this module's frames from their tracebacks.
__tracebackhide__ = True
__unittest = True


@dataclass(frozen=True)
class DecoderReport(Readable, words="trials.passed"):
    """What a decoder passed.

    Args:
        scenarios: How many scenarios it faced.
        exhaustive: Whether those were all there are. Otherwise the pass is evidence, and not a proof.

    Examples:
        >>> gt.testing.check_decoder(gt.decode, np.eye(3), k=1)
        DecoderReport(scenarios=4, exhaustive=True)
    """

    scenarios: int
    exhaustive: bool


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
    design, heading = _read(matrix, rows)
    result = certify(design, k, e, time_limit=time_limit)
    if result.verdict is not Verdict.PROVED:
        raise _failure(explain(design, result), heading, result.counterexample)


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
    design, heading = _read(matrix, rows)
    result = certify(design, k, e, time_limit=time_limit)
    if result.counterexample is None:
        raise _failure(f"expected a counterexample, but: {explain(design, result)}", heading)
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
    design, heading = _read(matrix, rows)
    result = attack(design, k, e, any_decoder=True, time_limit=time_limit)
    if result.verdict is not Verdict.PROVED:
        raise _failure(str(result), heading)


def check_decoder(
    decoder: Decoder,
    matrix: MatrixLike,
    k: int,
    e: int = 0,
    *,
    rows: Role | None = None,
    examples: int = 200,
    seed: int = 0,
    time_limit: float | None = None,
) -> DecoderReport:
    """Fail, with a small example, if `decoder` errs on at most k positives with at most e flips each.

    It is called as `decoder(cells, outcome)` with boolean arrays, of pools x items and of pools, and returns
    the positions of the positives or a mask. It faces every scenario if there are few enough. Otherwise it
    faces a planned set, aimed at the design's tightest covers, and `examples` more that `seed` draws.
    `time_limit` bounds the analysis of the design, in seconds. Hypothesis settings play no part.

    A design on which no decoder could pass is an `InputError`.

    Args:
        decoder: The function to test.
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        rows: What one row of the array or file is: "pools" or "items".
        examples: How many random scenarios to add to the planned ones.
        seed: The same seed gives the same scenarios.
        time_limit: The most seconds for the analysis of the design.

    Examples:
        >>> gt.testing.check_decoder(lambda cells, outcome: outcome, np.eye(4), k=2).exhaustive
        True
    """
    _check_callable("decoder", decoder, ["cells", "outcome"])
    k, e = whole_number("k", k), whole_number("e", e)
    examples, seed = whole_number("examples", examples), whole_number("seed", seed)
    deadline, (design, heading) = Deadline(time_limit), _read(matrix, rows)

    ambiguity = attack(design, k, e, any_decoder=True, time_limit=deadline.time_limit)
    if ambiguity.verdict is Verdict.REFUTED:
        raise InputError(f"no decoder could pass on this design ({heading})\n{ambiguity}")
    if ambiguity.verdict is Verdict.UNKNOWN:
        raise _failure(str(ambiguity), heading)
    try:
        scenarios, exhaustive = chosen_scenarios(
            design, k, e, examples=examples, seed=seed, deadline=deadline
        )
    except UndecidedError:
        reason = "UNKNOWN  the time limit ended before the design's tightest covers were found"
        raise _failure(f"{reason}, so the decoder was not checked", heading) from None

    trial = Trial(decoder, design)
    if fault := trial.first_fault(scenarios):
        repeats = trial.fault(fault.scenario) is not None
        raise AssertionError(describe(fault, k, e, repeats=repeats)) from fault.error
    return DecoderReport(trial.tried, exhaustive)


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
    ranges = {"n": _numbers("n", n, least=1), "k": _numbers("k", k)}
    ranges |= {} if e is None else {"e": _numbers("e", e)}
    _check_callable("generator", generator, list(ranges), by_name=_takes_names(generator, ranges))
    cases = [dict(zip(ranges, values, strict=True)) for values in product(*ranges.values())]
    for done, case in enumerate(cases):
        arguments = ", ".join(f"{name}={value}" for name, value in case.items())
        call = f"{getattr(generator, '__name__', 'generator')}({arguments}), case {done + 1} of {len(cases)}"
        design = _generated(generator, case, role, call)
        if design.items != case["n"]:
            raise AssertionError(f"{call}, gave {summary(design)}, but n is {case['n']}")
        result = certify(design, case["k"], case.get("e", 0), time_limit=time_limit)
        if result.verdict is not Verdict.PROVED:
            raise _failure(f"{call}: {explain(design, result)}", summary(design), result.counterexample)
    return len(cases)


def _generated(
    generator: Callable[..., MatrixLike], case: dict[str, int], rows: Role | None, call: str
) -> Matrix:
    by_name = _takes_names(generator, case)
    try:
        made = generator(**case) if by_name else generator(*case.values())
    except Exception as error:
        raise AssertionError(f"{call}, raised {error!r}") from error
    try:
        if not isinstance(made, Matrix):
            cells_of(made)
    except InputError as error:
        raise AssertionError(f"{call}, did not give a design: {error}") from None
    try:
        return as_matrix(made, rows=rows, refuse_tall=True)
    except InputError as error:
        raise InputError(f"{call}: {error}") from None


def _takes_names(function: Callable[..., object], names: Iterable[str]) -> bool:
    parameters = signature.parameters if (signature := _signature(function)) else {}
    return {name for name, each in parameters.items() if each.kind is not each.POSITIONAL_ONLY} >= set(names)


def _numbers(name: str, given: int | Iterable[int], least: int = 0) -> list[int]:
    values = given if isinstance(given, Iterable) else [given]
    numbers = sorted({whole_number(name, value, least=least) for value in values})
    if not numbers:
        raise InputError(f"{name} is empty, so there is nothing to check")
    return numbers


def _check_callable(name: str, function: object, arguments: Sequence[str], *, by_name: bool = False) -> None:
    """A function that cannot even be called is a mistake in the test, and not a fault that it found."""
    if not callable(function):
        raise InputError(f"the {name} comes first and must be a function, not a {type(function).__name__}")
    if signature := _signature(function):
        try:
            signature.bind(**dict.fromkeys(arguments)) if by_name else signature.bind(*arguments)
        except TypeError as error:
            advice = "Wrap it in a lambda or functools.partial"
            raise InputError(f"the {name} must take {listed(arguments)}: {error}. {advice}") from None


def _signature(function: Callable[..., object]) -> inspect.Signature | None:
    try:
        return inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):
        return None


def _read(matrix: MatrixLike, rows: Role | None) -> tuple[Matrix, str]:
    """The design, and a line that says what was read."""
    design = as_matrix(matrix, rows=rows, refuse_tall=True)
    source = f"{printable(os.fspath(matrix))}: " if isinstance(matrix, str | os.PathLike) else ""
    return design, source + summary(design)


def _failure(text: str, heading: str, counterexample: Counterexample | None = None) -> AssertionError:
    """The verdict leads, since test runners show only the first line in their summaries."""
    verdict, _, rest = text.partition("\n")
    positions = f"\n\n  As positions from 0: {counterexample!r}" if counterexample else ""
    return AssertionError(f"{verdict}  ({heading})\n{rest}{positions}".rstrip())
