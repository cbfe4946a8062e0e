"""Which pool of a design a cell names: by its label or, for a worklist, by its well."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cache

from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.formats.cells import label_of, shown, shown_all, whole
from gtverify.lab.plates import RACKS, SHAPES, well_in
from gtverify.lab.worklists.transfers import Worklist

_Parts = tuple[str | int, ...]
_PART = re.compile(r"([0-9]{1,18})|([^\W\d_]+|\S)")
# What only joins the parts of a label: the marks in Pool_7, #7 and 2:A1, and "plate" in Plate 2-A1.
_JOINT = re.compile(r"(?<=\w)[-_]+(?=\w)|#(?=\d)|^\W*plate(?=[\W_]*\w+[\W_]+[a-z]\d)|(?<=\w)[:/](?=[a-z]\d)")
HOW_TO_STATE_SIZE = "a line such as 'C;plate of 96 wells: RACK' in the worklist states its size"
_POOL_WORDS: set[_Parts] = {(), ("pool",), ("p",), ("test",)}


class Pools:
    """Finds pools by label. Case, spacing and leading zeros may differ, where that confuses no two pools."""

    def __init__(
        self, labels: Sequence[str], *, are_positions: bool = False, notes: Sequence[str] = ()
    ) -> None:
        self.labels = labels
        self.notes = notes
        """What was assumed in order to give the pools these labels."""
        self.are_positions = are_positions
        """Whether the labels are the numbers that Tecan gives to wells."""
        self.are_wells = are_wells([label.rpartition("-")[2] for label in labels])
        """Whether the labels are wells, such as A1 or 2-A1, so that every other well is unused."""
        parts = [_parts(label) for label in labels]
        self._exact = {label: pool for pool, label in enumerate(labels)}
        self._loose = _unique(parts)
        # Where the labels are one series, such as P01, P02, ..., "Pool 2" and "2" can mean only one thing.
        self._stems = {each[:-1] for each in parts}
        series = len(self._stems) == 1 and all(each and isinstance(each[-1], int) for each in parts)
        self._numbered = _unique(each[-1] for each in parts) if series else {}
        self._prefixes = _POOL_WORDS if self._stems <= _POOL_WORDS else {(), ("pool",)}
        self.find = cache(self._search)
        """The position of the pool that a cell names, if any."""

    def __len__(self) -> int:
        return len(self.labels)

    def among(self, cells: Iterable[str]) -> set[int]:
        """The pools that `cells` name."""
        return {pool for cell in cells if (pool := self.find(cell)) is not None}

    def resembles(self, cell: str) -> bool:
        """Whether `cell` is spelled as the labels are, whatever its number."""
        parts = _parts(cell)
        return bool(parts) and isinstance(parts[-1], int) and parts[:-1] in self._stems | self._prefixes

    def names_in(self, text: str) -> list[str]:
        """The names in the value of an option. "P01 P02" is two, but "Pool 1" and "Pool 99" are one."""
        if text in self._exact:
            return [text]
        names = [name.strip() for name in re.split("[,;\n]", text)]
        spaced = {name for name in names if self.find(name) is None and self.among(name.split()[:1])}
        return [each for name in names if name for each in (name.split() if name in spaced else [name])]

    def positions(self, names: Iterable[str], source: str) -> set[int]:
        """The pools that `source` lists. Each name must be that of a pool, and of a new one."""
        found = set()
        for name in names:
            if (pool := self.find(name)) is None:
                raise InputError(f"{source}: {self.unknown_names_message(name)}")
            if pool in found:
                raise InputError(f"{source} names pool {shown(self.labels[pool])} twice")
            found.add(pool)
        return found

    def unknown_names_message(self, *names: str) -> str:
        """The message for names that are no pool's."""
        return f"the design has no pool {shown_all(names)}. Its pools are {self.examples}"

    @property
    def examples(self) -> str:
        """A few labels, to show how they are spelled."""
        if len(self) <= 4:
            return shown_all(self.labels)
        return f"{shown_all(self.labels[:2])}, ..., {shown(self.labels[-1])}"

    def _search(self, cell: str) -> int | None:
        for text in (cell, label_of(cell)):
            if text in self._exact:
                return self._exact[text]
        parts = _parts(label_of(cell))
        if not parts:
            return None
        return self._loose.get(parts, self._numbered.get(parts[-1]) if parts[:-1] in self._prefixes else None)


def are_wells(cells: Iterable[str]) -> bool:
    """Whether `cells` are all wells of a plate. P1, P2, ... alone are taken for the names of pools."""
    rows = {(well_in(cell) or "?")[0] for cell in cells}
    return rows <= set("ABCDEFGHIJKLMNOP") and bool(rows - {"P"})


def namings(matrix: Matrix, sheet_rows: int = 0) -> list[Pools]:
    """The pools by label and, for a worklist, by well: with the plate's name or number, if there are several.

    `sheet_rows` is how many rows of a plate the result sheet reaches.
    """
    labels = list(matrix.pool_labels)
    if not isinstance(matrix, Worklist):
        return [Pools(labels)]
    plates, places = zip(*matrix.destinations, strict=True)
    numbered = all(map(str.isdecimal, places)) and labels in (
        list(places),
        list(map(str, matrix.destinations)),
    )
    numbers = {plate: number for number, plate in enumerate(dict.fromkeys(plates), 1)}
    wells, notes = _wells(places, sheet_rows)
    ways = [list(map("{}-{}".format, names, wells)) for names in (plates, map(numbers.get, plates))]
    others = dict.fromkeys(map(tuple, ways if len(numbers) > 1 else [wells]))
    return [
        Pools(labels, are_positions=numbered),
        *(Pools(way, notes=notes) for way in others if way and list(way) != labels),
    ]


def _wells(places: Sequence[str], sheet_rows: int) -> tuple[Sequence[str], list[str]]:
    """The well at each place, and a note on the size of plate that was taken. No wells if none can be.

    Tecan numbers the positions of a plate down each column in turn. The plate has at least the rows of the
    sheet, and the sheet reaches every pool. That must leave one choice, and one that suits a usual plate:
    a sheet with few rows may only have lost a line.
    """
    positions, choices = [int(place) - 1 for place in places if place.isdecimal()], {}
    for size, (rows, _) in RACKS.items():
        if all(at % rows < sheet_rows <= rows for at in positions):
            wells = {str(at + 1): f"{chr(ord('A') + at % rows)}{at // rows + 1}" for at in positions}
            choices[size] = tuple(map(wells.get, places, places))
    usual = [size for size in SHAPES if size in choices]
    if not usual or len(set(choices.values())) > 1:
        return (), []
    note = f"the plate of pools is taken to have {usual[0]} wells, by the sheet's rows; {HOW_TO_STATE_SIZE}"
    # The top of the first column is the same on a plate of either size.
    return choices[usual[0]], [note] if max(positions, default=0) >= SHAPES[96][0] else []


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
