"""Which pool of a design a cell names: by its label or, for a worklist, by its well."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache

from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.formats.cells import label_of, parse_whole, quote, quote_all
from gtverify.lab.plates import RACKS, SHAPES, well_in, wells_of
from gtverify.lab.worklists.transfers import Worklist

HOW_TO_STATE_SIZE = "a line such as 'C;plate of 96 wells: RACK' in the worklist states its size"

# A number without its leading zeros, a word, or a sign.
_PART = re.compile(r"(?:0(?=\d))*(\d+|[^\W\d_]+|\S)")
# What only joins the parts of a label: the marks in Pool_7, #7 and 2:A1, and "plate" in Plate 2-A1.
_JOINT = re.compile(r"(?<=\w)[-_]+(?=\w)|#(?=\d)|^\W*plate(?=[\W_]*\w+[\W_]+[a-z]\d)|(?<=\w)[:/](?=[a-z]\d)")
_USUAL_PREFIXES = {"", "pool", "p", "test"}


class PoolNames:
    """Finds pools by name. Case, spacing and leading zeros may differ, where that confuses no two pools.

    Args:
        labels: The name of each pool.
        are_positions: Whether the names are the numbers that Tecan gives to wells.
        notes: What was assumed in order to give the pools these names.
    """

    def __init__(self, labels: Sequence[str], are_positions: bool = False, notes: Sequence[str] = ()) -> None:
        self.labels, self.are_positions, self.notes = labels, are_positions, notes
        self.are_wells = are_wells(label.rpartition("-")[2] for label in labels)
        """Whether the names are wells, such as A1 or 2-A1, so that every other well is unused."""
        self.examples = quote_all(labels, 4)
        """A few names, to show how they are spelled."""
        self.find = cache(self._find)
        """The position of the pool that a cell names, if any."""

        parts = list(map(_split, labels))
        prefixes = {prefix for prefix, _ in parts}
        # What may stand before the number of a pool.
        self._prefixes = prefixes | (_USUAL_PREFIXES if prefixes <= _USUAL_PREFIXES else {"", "pool"})
        # Where the labels are one series, such as P01, P02, ..., "Pool 2" and "2" can mean only one thing.
        self._is_series = len(prefixes) == 1 and all(last.isdecimal() for _, last in parts)
        keys = list(map(self._key, parts))
        counts = Counter(keys)
        self._by_key = {key: pool for pool, key in enumerate(keys) if counts[key] == 1}
        self._by_label = {label: pool for pool, label in enumerate(labels)}

    def __len__(self) -> int:
        return len(self.labels)

    def among(self, cells: Iterable[str]) -> set[int]:
        """The pools that `cells` name."""
        return {pool for pool in map(self.find, cells) if pool is not None}

    def resembles(self, cell: str) -> bool:
        """Whether `cell` is spelled as the names are, whatever its number."""
        prefix, last = _split(cell)
        return last.isdecimal() and prefix in self._prefixes

    def names_in(self, text: str) -> list[str]:
        """The names in a list that was typed. "P01 P02" is two, but "Pool 1" and "Pool 99" are one."""
        if text in self._by_label:
            return [text]
        names: list[str] = []
        for name in map(str.strip, re.split("[,;\n]", text)):
            is_several = self.find(name) is None and self.among(name.split()[:1])
            names += name.split() if is_several else filter(None, [name])
        return names

    def positions(self, names: Iterable[str], source: str) -> set[int]:
        """The pools that `source` lists. Each name must be that of a pool, and of a new one."""
        found = set()
        for name in names:
            if (pool := self.find(name)) is None:
                raise InputError(f"{source}: {self.describe_unknown([name])}")
            if pool in found:
                raise InputError(f"{source} names pool {quote(self.labels[pool])} twice")
            found.add(pool)
        return found

    def describe_unknown(self, names: Iterable[str]) -> str:
        """The message for names that are no pool's."""
        return f"the design has no pool {quote_all(dict.fromkeys(names))}. Its pools are {self.examples}"

    def _find(self, cell: str) -> int | None:
        for spelling in cell, label_of(cell):
            if spelling in self._by_label:
                return self._by_label[spelling]
        return self._by_key.get(self._key(_split(spelling))) if spelling else None

    def _key(self, parts: tuple[str, str]) -> tuple[str, str]:
        """What all spellings of a name share."""
        prefix, last = parts
        return ("", last) if self._is_series and prefix in self._prefixes else parts


def _split(name: str) -> tuple[str, str]:
    """("pool", "7") for "Pool_07", ("", "7") for "7.0", and ("2 a", "1") for "2-A1" and "Plate 2:A01"."""
    text = unicodedata.normalize("NFKC", name).casefold().strip("\u200b\ufeff ")
    parts = _PART.findall(_JOINT.sub(" ", text)) if parse_whole(text) is None else [str(parse_whole(text))]
    return " ".join(parts[:-1]), "".join(parts[-1:])


def are_wells(cells: Iterable[str]) -> bool:
    """Whether `cells` are all wells of a plate. P1, P2, ... alone are taken for the names of pools."""
    rows = {(well_in(cell) or "?")[0] for cell in cells}
    return rows <= set("ABCDEFGHIJKLMNOP") and bool(rows - {"P"})


def namings_of(matrix: Matrix, sheet_height: int = 0) -> list[PoolNames]:
    """The ways to name the pools: first by label and then, for a worklist, by well.

    On several plates, a well goes with the name or the number of its plate. `sheet_height` is how many
    rows of a plate the result sheet reaches.
    """
    labels = tuple(matrix.pool_labels)
    if not isinstance(matrix, Worklist):
        return [PoolNames(labels)]
    plates, wells = zip(*matrix.destinations, strict=True)
    # A worklist for Tecan has positions in place of wells, and they label its pools unless it names them.
    are_positions = "".join(wells).isdecimal() and labels in (wells, tuple(map(str, matrix.destinations)))
    notes = []
    if positions := [int(well) for well in wells if well.isdecimal()]:
        if not (size := _tecan_plate_size(positions, sheet_height)):
            return [PoolNames(labels, are_positions)]
        wells = tuple(wells_of(size)[int(well) - 1] if well.isdecimal() else well for well in wells)
        if max(positions) > SHAPES[96][0]:  # the top of the first column is the same on every plate
            notes.append(f"the plate is taken to have {size} wells, by the sheet's rows; {HOW_TO_STATE_SIZE}")
    numbers = {plate: number for number, plate in enumerate(dict.fromkeys(plates), 1)}
    # 2-A1 may start with the name of the plate, or with its number.
    with_plates = [tuple(map("{}-{}".format, names, wells)) for names in (plates, map(numbers.get, plates))]
    others = dict.fromkeys(with_plates if len(numbers) > 1 else [wells])
    by_well = [PoolNames(names, notes=notes) for names in others if names != labels]
    return [PoolNames(labels, are_positions), *by_well]


def _tecan_plate_size(positions: list[int], sheet_height: int) -> int:
    """How many wells the plate has, or 0 if the sheet leaves that open.

    Tecan numbers the positions down each column in turn. The plate has at least the rows of the sheet, and
    the sheet reaches every pool. All sizes that allow this must give the same wells, and one must be usual,
    since a sheet with few rows may only have lost a line.
    """
    # For each size, the column and the row of each position.
    places = {
        size: tuple(divmod(at - 1, rows) for at in positions)
        for size, (rows, _) in RACKS.items()
        if all((at - 1) % rows < sheet_height <= rows for at in positions)
    }
    usual = [size for size in SHAPES if size in places and 0 < min(positions) <= max(positions) <= size]
    return usual[0] if usual and len(set(places.values())) == 1 else 0
