"""What every step of a recipe offers, and the limits that every step keeps to."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from gtverify.core.arguments import whole_number
from gtverify.core.errors import InputError
from gtverify.core.sparse import CSR

MAX_SIDE = 2**26
"""The most pools, and the most items, of any step."""
MAX_ONES = 2**28
"""The most ones of any step: a gigabyte."""

ExplicitMargin = Callable[[CSR, int], int]
"""A proved lower bound on margin(k) of a small matrix, given as the pools of each item."""


@dataclass(frozen=True)
class Recipe(ABC):
    """One step of a construction. Steps check their own parameters, and raise InputError."""

    step: ClassVar[str]
    """The step's name in JSON. Its fields are the other keys."""

    def __post_init__(self) -> None:
        self._check()
        pools, items = self.shape
        check_size(pools, items, items * self.weight)

    @abstractmethod
    def _check(self) -> None:
        """Refuse parameters that break a hypothesis of the lemma."""

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]:
        """(pools, items), without building anything."""

    @property
    @abstractmethod
    def weight(self) -> int:
        """No item is in more pools than this."""

    @abstractmethod
    def expand(self) -> CSR:
        """The pools of each item."""

    @abstractmethod
    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        """A lower bound on margin(k) of the expansion, by this step's lemma."""

    def to_json(self) -> dict[str, Any]:
        """The recipe as plain dicts, lists and ints, which `recipe_from_json` reads back."""
        return {"step": self.step} | {key.name: _as_json(getattr(self, key.name)) for key in fields(self)}


def check_size(pools: int, items: int, ones: int) -> None:
    """Refuse a design that would not fit in memory."""
    for count, most, noun in (pools, MAX_SIDE, "pools"), (items, MAX_SIDE, "items"), (ones, MAX_ONES, "ones"):
        if count > most:
            raise InputError(f"the design is too large to hold: {count:,} {noun}, and the limit is {most:,}")


def check_numbers(name: str, values: object, below: int, *, rising: bool = False) -> None:
    """Refuse anything but a tuple of numbers in 0..below-1."""
    if not isinstance(values, tuple):
        raise InputError(f"{name} must be a list of whole numbers")
    least = 0
    for at, value in enumerate(values):
        if type(value) is not int or not least <= value < below:  # the usual case needs no message built
            whole_number(f"entry {at} of {name}", value, minimum=least, maximum=below - 1)
        least = value + 1 if rising else 0


def from_table(table: NDArray[np.integer[Any]], pools: int) -> CSR:
    """The lists that are the rows of `table`."""
    return CSR(np.arange(len(table) + 1) * table.shape[1], table.reshape(-1), pools)  # type: ignore[arg-type]


def _as_json(value: Any) -> Any:
    if isinstance(value, Recipe):
        return value.to_json()
    return [_as_json(part) for part in value] if isinstance(value, tuple) else int(value)
