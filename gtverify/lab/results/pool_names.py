"""Which pool of a design a cell names."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence

from gtverify.core.errors import InputError
from gtverify.formats.cells import label_of, shown, shown_all, whole

_Parts = tuple[str | int, ...]
_PART = re.compile(r"([0-9]{1,18})|([^\W\d_]+|\S)")
_JOINT = re.compile(r"(?<=\w)[-_]+(?=\w)|#(?=\d)|^plate(?=[\W_]*\w+[\W_]+[a-z]\d)|(?<=\w)[:/](?=[a-z]\d)")
_POOL_WORDS: set[_Parts] = {(), ("pool",), ("p",), ("test",)}


class Pools:
    """Finds pools by label. Case, spacing and leading zeros may differ, where that confuses no two pools."""

    def __init__(self, labels: Sequence[str], *, are_wells: bool = False) -> None:
        self.labels = labels
        self.are_wells = are_wells
        """Whether the labels are the wells that a worklist filled, so that every other well is empty."""
        parts = [_parts(label) for label in labels]
        self._exact = {label: pool for pool, label in enumerate(labels)}
        self._loose = _unique(parts)
        # Where the labels are one series, such as P01, P02, ..., "Pool 2" and "2" can mean only one thing.
        self._stems = {each[:-1] for each in parts}
        series = len(self._stems) == 1 and all(each and isinstance(each[-1], int) for each in parts)
        self._numbered = _unique(each[-1] for each in parts) if series else {}
        self._prefixes = _POOL_WORDS if self._stems <= _POOL_WORDS else {(), ("pool",)}
        self._found: dict[str, int | None] = {}

    def __len__(self) -> int:
        return len(self.labels)

    def find(self, cell: str) -> int | None:
        """The position of the pool that `cell` names, if any."""
        if cell not in self._found:
            self._found[cell] = self._search(cell)
        return self._found[cell]

    def among(self, cells: Iterable[str]) -> set[int]:
        """The pools that `cells` name."""
        return {pool for cell in cells if (pool := self.find(cell)) is not None}

    def resembles(self, cell: str) -> bool:
        """Whether `cell` is spelled as the labels are, whatever its number."""
        parts = _parts(cell)
        return bool(parts) and isinstance(parts[-1], int) and parts[:-1] in self._stems | self._prefixes

    def listed(self, option: str, texts: Iterable[str]) -> list[int]:
        """The pools named in the values of `option`, each of which may be a list with commas."""
        found: list[int] = []
        for text in texts:
            for name in [text] if text in self._exact else self._split(text):
                if (pool := self.find(name)) is None:
                    raise InputError(f"{option}: {self.lacks(name)}")
                if pool in found:
                    raise InputError(f"{option} names pool {shown(self.labels[pool])} twice")
                found.append(pool)
        return sorted(found)

    def lacks(self, cell: str) -> str:
        """The message for a name that is no pool's."""
        return f"the design has no pool {shown(cell)}. Its pools are {self.sample}"

    @property
    def unnamed(self) -> str:
        """The message for a sheet with no labels in it."""
        return f"no cell names a pool of the design. Its pools are {self.sample}"

    @property
    def sample(self) -> str:
        """A few labels, to show how they are spelled."""
        if len(self) <= 4:
            return shown_all(self.labels)
        return f"{shown_all(self.labels[:2])}, ..., {shown(self.labels[-1])}"

    def _split(self, text: str) -> list[str]:
        names = [name.strip() for name in re.split("[,;\n]", text)]
        # "P01 P02" is two names, but "Pool 1" is one, and "Pool 99" is one that is wrong.
        spaced = {name for name in names if self.find(name) is None and self.among(name.split()[:1])}
        return [each for name in names if name for each in (name.split() if name in spaced else [name])]

    def _search(self, cell: str) -> int | None:
        for text in (cell, label_of(cell)):
            if text in self._exact:
                return self._exact[text]
        parts = _parts(label_of(cell))
        if not parts or parts in self._loose:
            return self._loose.get(parts) if parts else None
        return self._numbered.get(parts[-1]) if parts[:-1] in self._prefixes else None


def _parts(label: str) -> _Parts:
    """("pool", 7) for "Pool_07", (7,) for "7.0", and (2, "a", 1) for both "2-A1" and "Plate 2:A01"."""
    text = unicodedata.normalize("NFKC", label).casefold().strip("\u200b\ufeff ")
    if (number := whole(text)) is not None:
        return (number,)
    return tuple(int(digits) if digits else word for digits, word in _PART.findall(_JOINT.sub(" ", text)))


def _unique(keys: Iterable[Hashable]) -> dict[Hashable, int]:
    """The position of each key that occurs once."""
    every = list(keys)
    counts = Counter(every)
    return {key: position for position, key in enumerate(every) if counts[key] == 1}
