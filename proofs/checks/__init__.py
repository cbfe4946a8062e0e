"""Claims that are run rather than derived. Each is a function that raises ProofError if its claim fails."""

from collections.abc import Callable
from dataclasses import dataclass

from ..kernel import ProofError


@dataclass(frozen=True)
class Check:
    """A claim, with the sizes or the grid that it is run on."""

    says: str
    run: Callable[[], None]


def check(says: str) -> Callable[[Callable[[], None]], Check]:
    """Give a function the claim that it checks, which puts it in the table."""
    return lambda run: Check(says, run)


def require(holds: object, what: object) -> None:
    """Like `assert`, but `python -O` cannot switch it off."""
    if not holds:
        raise ProofError(f"fails at {what}")
