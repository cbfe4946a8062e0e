"""The names that users give to pools and items."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import overload

import numpy as np

from gtverify.core.arguments import as_list, whole_number
from gtverify.core.errors import InputError


class Numbering(Sequence[str]):
    """The labels 1, 2, 3, ... of things that have no other, without storing a million strings."""

    def __init__(self, count: int) -> None:
        self._numbers = range(1, count + 1)

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[str, ...]: ...
    def __getitem__(self, index: int | slice) -> str | tuple[str, ...]:
        if isinstance(index, slice):
            return tuple(map(str, self._numbers[index]))
        return str(self._numbers[index])

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Numbering):
            return len(self) == len(other)
        return isinstance(other, tuple | list) and self[:] == tuple(other)

    def __repr__(self) -> str:
        return f"Numbering({len(self)})"


def validate_labels(labels: Iterable[object] | None, count: int, noun: str) -> Sequence[str]:
    """`count` distinct labels for the things called `noun`. Labels 1, 2, 3, ... become a `Numbering`."""
    if labels is None or (isinstance(labels, Numbering) and len(labels) == count):
        return Numbering(count)
    texts = tuple(map(str, labels))
    if len(texts) != count:
        raise InputError(f"there are {count} {noun}s but {len(texts)} {noun} labels")
    if len(set(texts)) < count:
        [(text, _)] = Counter(texts).most_common(1)
        first = texts.index(text) + 1
        second = texts.index(text, first) + 1
        raise InputError(f"{noun}s {first} and {second} have the same label, '{printable(text)}'")
    return Numbering(count) if all(text == str(number) for number, text in enumerate(texts, 1)) else texts


def select_positions(choice: Iterable[int | str], labels: Sequence[str], noun: str) -> list[int]:
    """The positions that `choice` stands for, in its order: it holds positions and labels, or is a mask."""
    entries = [choice] if isinstance(choice, str) else as_list(f"{noun}s", choice)
    if entries and all(isinstance(entry, bool | np.bool_) for entry in entries):
        if len(entries) != len(labels):
            raise InputError(f"there are {len(labels)} {noun}s, but the mask has {len(entries)} values")
        if hasattr(choice, "iloc"):  # a pandas series, whose own order need not be the matrix's
            raise InputError(f"for a mask with labels, give {noun}s=mask.index[mask]")
        return np.flatnonzero(entries).tolist()
    by_label = any(isinstance(entry, str) for entry in entries)  # positions need no table of a million labels
    position_of = {label: at for at, label in enumerate(labels)} if by_label else {}
    found = []
    for entry in entries:
        if not isinstance(entry, str):
            found.append(whole_number(f"each position in {noun}s", entry, maximum=len(labels) - 1))
        elif entry in position_of:
            found.append(position_of[entry])
        else:
            raise InputError(f"no {noun} has the label '{printable(entry)}'")
    for at, times in Counter(found).items():
        if times > 1:
            raise InputError(f"{noun} '{printable(labels[at])}' is chosen twice. A mask must hold booleans")
    return found


def printable(text: str) -> str:
    """`text` with control and direction characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(
        char if char.isprintable() or unicodedata.category(char) == "Zs" else ascii(char)[1:-1]
        for char in text
    )
