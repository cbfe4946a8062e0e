"""Checks on the numbers and names that callers pass in."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Any, TypeVar

from gtverify.core.errors import InputError

_Choice = TypeVar("_Choice", bound=str)


def whole_number(name: str, value: object, *, least: int = 0, most: int | None = None) -> int:
    """`value` as a Python int in least..most."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    number = int(value)
    if number < least:
        raise InputError(f"{name} must be {least} or more, not {number}")
    if most is not None and number > most:
        raise InputError(f"{name} must be at most {most:,}, not {number:,}")
    return number


def seconds(name: str, value: object) -> float:
    """`value` as a length of time above zero. None is no limit."""
    if value is None:
        return math.inf
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) > 0:
        raise InputError(f"{name} must be a number of seconds above 0, not {value!r}")
    return float(value)


def one_of(name: str, value: object, choices: Sequence[_Choice]) -> _Choice:
    """The choice that `value` names."""
    for choice in choices:
        if isinstance(value, str) and value == choice:
            return choice
    raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def positions(name: str, values: Iterable[int], count: int) -> tuple[int, ...]:
    """`values` as rising positions below `count`. A repeat is refused, since it marks a 0/1 mask."""
    found = [
        whole_number(f"each position in {name}", value, most=count - 1) for value in as_list(name, values)
    ]
    for position, times in Counter(found).items():
        if times > 1:
            raise InputError(f"{name} holds {position} {times} times, but must list positions, not a mask")
    return tuple(sorted(found))


def as_list(name: str, values: Iterable[Any]) -> list[Any]:
    """The entries of the argument called `name`."""
    try:
        iterator = iter(values)
    except TypeError:
        raise InputError(f"{name} must be a list, not {values!r}") from None
    return list(iterator)
