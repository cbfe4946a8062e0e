"""Everything that gtverify raises or warns of on purpose."""

from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """A file, matrix or argument that cannot be used. The message names the cause and the place.

    Examples:
        >>> gt.certify([[1, 0]], k=-1)
        Traceback (most recent call last):
        gtverify.core.errors.InputError: k must be 0 or more, not -1
    """


class UndecidedError(RuntimeError):
    """A definite answer was asked for, but a limit ran out first.

    Examples:
        >>> bool(gt.certify("examples/plate.csv", k=3, engine="z3", time_limit=1e-9))
        Traceback (most recent call last):
        gtverify.core.errors.UndecidedError: it is unknown whether the matrix is (3, 0)-disjunct: ...
    """


class InternalError(RuntimeError):
    """A fault in gtverify itself, such as engines that disagree. Never a verdict.

    Examples:
        >>> try:
        ...     print(gt.certify(np.eye(3), k=2, cross_check=True).verdict)
        ... except gt.InternalError:
        ...     print("the engines disagree")
        proved
    """


class MissingExtraError(ImportError):
    """An optional dependency is needed and is not installed."""


class OrientationWarning(UserWarning):
    """An array with more rows than columns was taken as pools x items, with nothing to confirm it.

    Examples:
        >>> import warnings
        >>> with warnings.catch_warnings(action="error", category=gt.OrientationWarning):
        ...     gt.Matrix([[1], [1]])
        Traceback (most recent call last):
        gtverify.core.errors.OrientationWarning: this array could be 2 pools x 1 items or ...
    """


def import_extra(module: str, *, purpose: str, requirement: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f'{purpose} needs {requirement}. Install it with: pip install "{requirement}"'
        ) from error
