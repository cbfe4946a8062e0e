"""The arguments that callers pass in: checks on their values, and how a message spells them.

A message that suggests an option gives it as its reader would type it: a flag on the command line, and a
keyword in Python.
"""

import json
import math
import os
import re
import reprlib
import shlex
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any, TypeGuard, TypeVar

from gtverify.core.errors import InputError

_Choice = TypeVar("_Choice", bound=str)
_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)


def whole_number(name: str, value: object, *, minimum: int = 0, maximum: int | None = None) -> int:
    """`value` as a Python int in minimum..maximum."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {reprlib.repr(value)}")
    number = int(value)
    if number < minimum:
        raise InputError(f"{name} must be {minimum} or more, not {number}")
    if maximum is not None and number > maximum:
        raise InputError(f"{name} must be at most {maximum:,}, not {number:,}")
    return number


def is_number(value: object) -> TypeGuard[float]:
    """Whether `value` is a real number. True and False are none."""
    return isinstance(value, Real) and not isinstance(value, bool)


def optional_text(value: object) -> str | None:
    """An argument that may be a name or a number, as the command line would give it."""
    return None if value is None else str(value)


def seconds(name: str, value: object) -> float:
    """`value` as a length of time above zero. None is no limit."""
    if value is None:
        return math.inf
    if not (is_number(value) and value > 0):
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
        whole_number(f"each position in {name}", value, maximum=count - 1) for value in as_list(name, values)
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


@contextmanager
def on_command_line() -> Iterator[None]:
    """Within the block, `option` gives flags."""
    token = _ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)


def option(keyword: str, value: object = None, *, flag: str | None = None) -> str:
    """`rows="items"` in Python and `--rows items` on the command line. `flag` names a flag that differs."""
    if not _ON_COMMAND_LINE.get():
        shown = json.dumps(value, ensure_ascii=False) if isinstance(value, str | dict) else value
        return f"{keyword}=" if value is None else f"{keyword}={shown}"
    flag = flag or ("-" if len(keyword) == 1 else "--") + keyword.replace("_", "-")
    value = ",".join(map("=".join, value.items())) if isinstance(value, dict) else value
    return flag if value is None or value is True else f"{flag} {quoted(str(value))}"


def quoted(word: str) -> str:
    """`word` as one argument of a command in this system's shell."""
    if os.name != "nt":
        return shlex.quote(word)
    # Double quotes are the only ones that both cmd and PowerShell know.
    return word if re.fullmatch(r"[\w./:\\+-]+", word) else '"' + word.replace('"', '""') + '"'
