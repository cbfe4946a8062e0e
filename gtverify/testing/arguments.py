"""What the assertions share: checking their arguments, and heading a failure with the design read."""

import inspect
import os
from collections.abc import Callable, Sequence

from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix, matrix_summary
from gtverify.core.orientation import Role
from gtverify.core.verdicts import Counterexample
from gtverify.core.words import join_words

__tracebackhide__ = __unittest = True


def check_callable(name: str, function: object, arguments: Sequence[str], *, by_name: bool = False) -> None:
    """A function that cannot even be called is a mistake in the test, and not a fault that it found."""
    if not callable(function):
        raise InputError(f"the {name} comes first and must be a function, not a {type(function).__name__}")
    bind = signature_of(function).bind
    try:
        bind(**dict.fromkeys(arguments)) if by_name else bind(*arguments)
    except TypeError as error:
        advice = "Wrap it in a lambda or functools.partial"
        raise InputError(f"the {name} must take {join_words(arguments)}: {error}. {advice}") from None


def signature_of(function: Callable[..., object]) -> inspect.Signature:
    """A function that has none to read, as some that are written in C, is taken to accept any arguments."""
    try:
        return inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):
        return inspect.signature(lambda *_: None)


def read_design(matrix: MatrixLike, rows: Role | None) -> tuple[Matrix, str]:
    """The design, and a line that says what was read."""
    design = as_matrix(matrix, rows=rows, refuse_tall=True)
    source = f"{printable(os.fspath(matrix))}: " if isinstance(matrix, str | os.PathLike) else ""
    return design, source + matrix_summary(design)


def failure(text: str, heading: str, counterexample: Counterexample | None = None) -> AssertionError:
    """The verdict leads, since test runners show only the first line in their summaries."""
    verdict, _, rest = text.partition("\n")
    positions = f"\n\n  As positions from 0: {counterexample!r}" if counterexample else ""
    return AssertionError(f"{verdict}  ({heading})\n{rest}{positions}".rstrip())
