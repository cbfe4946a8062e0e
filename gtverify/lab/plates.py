"""Plates and their wells, and the samples that sit in them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

SHAPES = {96: (8, 12), 384: (16, 24)}
"""The rows and the columns of each size of plate."""

RACKS = {6: (2, 3), 12: (3, 4), 24: (4, 6), 48: (6, 8)} | SHAPES
"""The same for all that may hold samples. Wells alone never show that a rack is one of the small ones."""

NO_PLATE = {"source": "(source)", "destination": "(destination)"}
"""What a plate is called if its worklist names none."""


class Place(NamedTuple):
    """One well of one plate."""

    plate: str
    well: str

    def __str__(self) -> str:
        return f"{self.plate}-{self.well}"


@dataclass(frozen=True)
class Samples:
    """The samples of a sample sheet, in its order. `load_samples` reads one.

    Examples:
        >>> gt.Samples(("Ann", "Bob"), wells=("A1", "B1"))
        <Samples: 2, from 'Ann' to 'Bob'>
    """

    names: tuple[str, ...]
    """The name of each sample."""
    plates: tuple[str, ...] | None = None
    """The plate of each, if the sheet says."""
    wells: tuple[str, ...] | None = None
    """The well of each, such as "A1", if the sheet says."""
    notes: tuple[str, ...] = ()
    """How the sheet was read."""

    def __repr__(self) -> str:
        ends = f", from {self.names[0]!r} to {self.names[-1]!r}" if self.names else ""
        return f"<Samples: {len(self.names):,}{ends}>"


@cache
def wells_of(size: int) -> tuple[str, ...]:
    """The wells of a plate down each column in turn, A1, B1, ..., which is how robots number them."""
    rows, columns = RACKS[size]
    return tuple(f"{chr(ord('A') + row)}{column + 1}" for column in range(columns) for row in range(rows))


def well_in(text: str) -> str | None:
    """The well that `text` names, as A1 for a01 or A:1."""
    match = re.fullmatch(r"([A-Za-z]{1,2})[ :]?0*([1-9][0-9]?)", text)
    return match[1].upper() + match[2] if match else None


def smallest_plate(wells: Iterable[str]) -> int | None:
    """The least size of plate that has all of `wells`."""
    used = set(wells)
    return next((size for size in SHAPES if used <= set(wells_of(size))), None)
