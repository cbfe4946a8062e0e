"""The pools or the items that a list names: their order, and whether any is missing or misspelt.

A list shows only what is in some pool. An item in no pool breaks every guarantee and leaves no trace but a
gap in the numbering, so a gap among items is refused until the user says how many there are.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from string import ascii_lowercase

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.labels import Numbering
from gtverify.core.orientation import Role
from gtverify.formats.cells import in_series, is_missing, is_well, label_of, shown, shown_all, stem, whole
from gtverify.formats.options import Options

_NUMBERED = re.compile(r"(.*\D|)([0-9]{1,18})(\D*)", re.DOTALL)
_PLAIN = re.compile(r"0|[1-9][0-9]{0,17}")
_SLIGHT = re.compile(r"\s+(?!\d)|(?<!\d)(?:[\s_]+0*|0+)(?=\d)")  # how S1 differs from S 1, S_1 and S01
_DIGITS = re.compile(r"([0-9]{1,18})")

Blame = Callable[[str, str], InputError]
"""Makes an error of a message, at the first place where a cell occurs."""


@dataclass(frozen=True)
class _Series:
    """Labels that differ only in a number."""

    before: str
    after: str
    digits: int
    numbers: list[int]

    @classmethod
    def of(cls, labels: Collection[str]) -> "_Series | None":
        if _are_numbers(labels):
            return cls("", "", 1, sorted(map(int, labels)))
        frames: set[tuple[str, str]] = set()
        numbers, digits = [], 18
        for label in labels:
            match = _NUMBERED.fullmatch(label)
            if not match or (frames and match.group(1, 3) not in frames):
                return None
            frames.add((match[1], match[3]))
            numbers.append(int(match[2]))
            digits = min(digits, len(match[2]))
        return cls(*frames.pop(), digits, sorted(numbers)) if len(set(numbers)) == len(labels) > 0 else None

    def label(self, number: int) -> str:
        return f"{self.before}{number:0{self.digits}}{self.after}"

    @property
    def dense(self) -> bool:
        return self.numbers[-1] <= 2 * len(self.numbers)

    @property
    def first(self) -> int:
        """Where the numbering starts. Numbers that are far from 0 and 1 are names, such as barcodes."""
        return min(self.numbers[0], 1) if self.dense else self.numbers[0]

    def gaps(self) -> str:
        """The missing labels, for a message."""
        missing = self.numbers[-1] + 1 - self.first - len(self.numbers)
        if not missing:
            return ""
        names = ", ".join(shown(self.label(number)) for number in islice(self._missing(), 12))
        return f"{names} and {missing - 12:,} more" if missing > 12 else names

    def _missing(self) -> Iterator[int]:
        for low, high in pairwise([self.first - 1, *self.numbers]):
            yield from range(low + 1, high)


def arranged(
    cells: Collection[str], role: Role, options: Options, notes: list[str], blame: Blame, *, in_order: bool
) -> tuple[list[str], list[int]]:
    """Every label of one side, and the position of each of the distinct `cells` among them.

    With `in_order` the cells keep their order; otherwise it is natural, so that S2 comes before S10.
    """
    plain = _are_numbers(cells)
    names = list(cells) if plain else _names(cells, role[:-1], options, blame)
    labels = list(dict.fromkeys(names))
    if not in_order:
        labels.sort(key=int if plain else natural)
    labels = _completed(
        labels, role, options, notes, lambda label, why: blame(list(cells)[names.index(label)], why)
    )
    position = {label: at for at, label in enumerate(labels)}
    return labels, [position[name] for name in names]


def from_roster(
    cells: Collection[str], roster: list[str], role: Role, blame: Blame
) -> tuple[list[str], list[int]]:
    """As `arranged`, where the file lists the whole side."""
    labels = list(map(label_of, roster))
    position = {label: at for at, label in enumerate(labels)}
    for cell in cells:
        if label_of(cell) not in position:
            raise blame(cell, f"{shown(cell)} is not in the row '# all {role}'")
    return labels, [position[label_of(cell)] for cell in cells]


def is_numbering(labels: Collection[str]) -> bool:
    """Whether `labels` differ only in a number, which counts up from 0 or 1."""
    series = _Series.of(labels)
    return series is not None and series.first <= 1 and not series.gaps()


def is_plain_series(labels: Sequence[str]) -> bool:
    """Whether `labels` are a numbering that no list could misread, as S1, S2, S3, ... are."""
    if isinstance(labels, Numbering):
        return True
    series = _Series.of(labels)
    if series is None or series.after or not is_numbering(labels) or not "".join(labels).strip("01"):
        return False
    return bool(re.fullmatch(r"([^\W\d]+[ _-]?)?", series.before))


def oddities(labels: Sequence[str], noun: str) -> list[str]:
    """Notes on labels that hint at a row or a column too few, or too many."""
    if isinstance(labels, Numbering):
        return []
    series, odd = _sorted_out(labels)
    gaps = series.gaps() if series and series.dense else ""
    return ([f"the {noun} labels skip {gaps}"] if gaps else []) + _unlike(odd, noun)


def _sorted_out(labels: Sequence[str]) -> tuple[_Series | None, list[str]]:
    """The numbering of `labels`, and the few that stand outside it, such as a control or a slip."""
    if (series := _Series.of(labels)) or all(map(is_well, labels)) or not in_series(labels):
        return series, []
    usual, count = Counter(map(stem, labels)).most_common(1)[0]
    if count < max(2, len(labels) - 3, len(labels) / 2):
        return None, []
    odd = [label for label in labels if stem(label) != usual]
    return _Series.of([label for label in labels if label not in odd]), odd


def _unlike(odd: list[str], noun: str) -> list[str]:
    return [f"counted among the {noun}s, though unlike the other labels: {shown_all(odd)}"] if odd else []


def _are_numbers(labels: Collection[str]) -> bool:
    """Whether `labels` are all plain, as in 7 and not 07: the usual case, which needs no checks."""
    return bool(labels) and all(map(_PLAIN.fullmatch, labels))


def in_no_pool(empty: int, items: int) -> str:
    """The note on items that the option `items` has added."""
    return f"{empty:,} of the {items:,} items {'is' if empty == 1 else 'are'} in no pool"


def loosely(label: str) -> str:
    """What S1 has in common with s1, S 1, S_1 and S01."""
    return _SLIGHT.sub("", unicodedata.normalize("NFKC", label).lower())


def natural(label: str) -> tuple[list[str | int], str]:
    """A key that sorts S2 before S10."""
    return [int(part) if at % 2 else part for at, part in enumerate(_DIGITS.split(label.lower()))], label


def _names(cells: Collection[str], noun: str, options: Options, blame: Blame) -> list[str]:
    """The label in each cell. Padding or a second spelling would pass for one more pool or item."""
    plain = [cell for cell in cells if cell[0] != "'"]
    words = [cell for cell in plain if not cell.isdecimal() and whole(cell.removesuffix(":")) is None]
    for cell in words:
        if is_missing(cell):
            raise blame(cell, f"{shown(cell)} names no {noun}. Leave the cell blank if there is none")
    # Block designs count on from 9 with letters.
    digits = (
        "9" in cells and "10" not in cells and "".join(sorted(words)).lower() == ascii_lowercase[: len(words)]
    )
    odd = [] if digits else [word for word in words if options.labels != "none" or not word.isalnum()]
    if odd and 2 * len(words) <= len(plain):
        cause = f"the other {noun}s are numbers, but {shown(odd[0])} is not"
        remedy = f"put an apostrophe before it, or give {option('labels', 'none')} if every cell is a member"
        raise blame(odd[0], f"{cause}. If it is a label, {remedy}")
    spellings: dict[str, str] = {}
    for cell in plain:
        name = label_of(cell)
        other = spellings.setdefault(loosely(name), name)
        if other != name:
            raise blame(cell, f"{shown(cell)} and {shown(other)} may be the same {noun}. Spell them alike")
    return list(map(label_of, cells))


def _completed(labels: list[str], role: Role, options: Options, notes: list[str], blame: Blame) -> list[str]:
    """`labels`, with those that the numbering or `items` shows to be missing. `blame` takes a label."""
    (series, odd), noun = _sorted_out(labels), role[:-1]
    notes.extend(_unlike(odd, noun))
    if role == "items" and options.items is not None:
        return (
            labels if options.items == len(labels) else _extended(labels, series, odd, options.items, notes)
        )
    if series is None or not series.gaps():
        return labels
    if role == "items" and series.first <= 1:
        raise _gap_error(labels, series, odd, blame)
    bare = not (odd or series.before or series.after)
    if role == "pools" and series.dense and series.numbers[0] <= 1 and bare:
        notes.append(f"no item is in pool {series.gaps()}")
        return _filled(labels, series, series.numbers[-1] + 1 - series.first)
    if series.numbers[-1] - series.numbers[0] < 2 * len(labels):
        notes.append(f"the {noun} labels skip {series.gaps()}")
    return labels


def _gap_error(labels: list[str], series: _Series, odd: list[str], blame: Blame) -> InputError:
    """It stands at the label that may have been mistyped, where there is one."""
    count = series.numbers[-1] + 1 - series.first + len(odd)
    message = (
        f"the numbering of the items skips {series.gaps()}. Give {option('items', count)} if such an item is "
        f"in no pool, or {option('items', len(labels))} if there is no such item"
    )
    *before, last = series.numbers
    stray = len(before) > 2 and before[-1] + 1 - series.first == len(before) and last > before[-1] + 2
    if not odd and not stray:
        return InputError(message)
    suspect = odd[0] if odd else max(labels, key=natural)
    return blame(suspect, f"is {shown(suspect)} mistyped? If not, {message}")


def _extended(
    labels: list[str], series: _Series | None, odd: list[str], count: int, notes: list[str]
) -> list[str]:
    numbered = count - len(odd)
    if count < len(labels) or series is None or series.numbers[-1] >= numbered + min(series.numbers[0], 1):
        last = f", up to {shown(series.label(series.numbers[-1]))}" if series else ", with no one numbering"
        besides = f", and also {shown_all(odd)}" if series and odd else ""
        raise InputError(
            f"{option('items', count)} was given, but the file names {len(labels)} items{last}{besides}"
        )
    notes.append(in_no_pool(count - len(labels), count))
    return _filled([label for label in labels if label not in odd], series, numbered) + odd


def _filled(labels: list[str], series: _Series, count: int) -> list[str]:
    known = dict(zip(series.numbers, sorted(labels, key=natural), strict=True))
    first = min(series.numbers[0], 1)
    return [known.get(number) or series.label(number) for number in range(first, first + count)]
