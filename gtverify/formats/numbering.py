"""Labels that are numbered, such as S01 to S96: their order, and whether any is missing.

A list shows only what is in some pool. An item in no pool breaks every guarantee, and leaves no trace but a
gap in the numbering. So a gap among items is refused until the user says how many there are.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from itertools import islice
from typing import NamedTuple

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.labels import Numbering
from gtverify.core.orientation import Role
from gtverify.formats.cells import is_well, shown, shown_all, stem

_LAST_NUMBER = re.compile(r"(.*\D|)([0-9]{1,18})(\D*)", re.DOTALL)
_SPELLING = re.compile(r"\s+(?!\d)|(?<!\d)(?:[\s_]+0*|0+)(?=\d)")  # how S1 differs from S 1, S_1 and S01
_DIGITS = re.compile(r"([0-9]{1,18})")
_MAX_OUTLIERS = 3
_MAX_GAPS_SHOWN = 12


class _Series(NamedTuple):
    """Labels that differ only in their last number."""

    prefix: str
    suffix: str
    by_number: dict[int, str]
    outliers: list[str]
    """The few labels that stand outside the series, such as a control or a typing slip."""

    @property
    def numbers(self) -> range:
        """From the first to the last. It starts at 0 or 1, unless the numbers are names, as barcodes are."""
        low, high = min(self.by_number), max(self.by_number)
        return range(min(low, 1) if high <= 2 * len(self.by_number) else low, high + 1)

    def labels_of(self, numbers: Collection[int]) -> list[str]:
        """The labels that have these numbers, or would have them."""
        digits = min(map(len, self.by_number.values())) - len(self.prefix + self.suffix)
        return [self.by_number.get(n) or f"{self.prefix}{n:0{digits}}{self.suffix}" for n in numbers]

    def gaps(self) -> str:
        """The missing labels, for a message."""
        first = list(islice((n for n in self.numbers if n not in self.by_number), _MAX_GAPS_SHOWN))
        more = len(self.numbers) - len(self.by_number) - len(first)
        return shown_all(self.labels_of(first)) + (f" and {more:,} more" if more else "")


def _find_series(labels: Collection[str]) -> _Series | None:
    """The series that all of `labels` are in, or all but a few."""
    found: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    for match in filter(None, map(_LAST_NUMBER.fullmatch, labels)):
        found[match[1], match[3]][int(match[2])] = match[0]
    if not found:
        return None
    (prefix, suffix), by_number = max(found.items(), key=lambda each: len(each[1]))
    members = set(by_number.values())
    outliers = [label for label in labels if label not in members]
    # B1 after A12, or 2-A1 after 1-A12, starts a second series and is no outlier.
    few = len(outliers) <= min(_MAX_OUTLIERS, len(members) - 1)
    if outliers and (not few or all(map(is_well, labels)) or stem(min(members)) in map(stem, outliers)):
        return None
    return _Series(prefix, suffix, by_number, outliers)


def is_numbering(labels: Collection[str]) -> bool:
    """Whether `labels` differ only in a number, which counts up from 0 or 1."""
    series = _find_series(labels)
    return series is not None and series.numbers.start <= 1 and not (series.outliers or series.gaps())


def is_plain_series(labels: Sequence[str]) -> bool:
    """Whether `labels` are a numbering that no list could misread, as S1, S2, S3, ... are."""
    if isinstance(labels, Numbering):
        return True
    could_be_bits = not "".join(labels).strip("01")
    return (
        is_numbering(labels) and not could_be_bits and bool(re.fullmatch(r"([^\W\d]+[ _-]?)?\d+", labels[0]))
    )


def oddities(labels: Sequence[str], noun: str, *, gaps: bool = True) -> list[str]:
    """Notes on labels that hint at a pool or an item too few, or too many."""
    if isinstance(labels, Numbering) or not (series := _find_series(labels)):
        return []
    notes = []
    if gaps and series.gaps() and len(series.numbers) <= 2 * len(labels):
        notes.append(f"the {noun} labels skip {series.gaps()}")
    if series.outliers:
        notes.append(
            f"counted among the {noun}s, though unlike the other labels: {shown_all(series.outliers)}"
        )
    return notes


def fill_gaps(
    labels: list[str],
    role: Role,
    items: int | None,
    notes: list[str],
    blame: Callable[[str, str], InputError],
) -> list[str]:
    """The labels in a list, with those that their numbering or the option `items` shows to be missing.

    `blame` makes an error of a message, at the first place where a label occurs.
    """
    if role == "items" and items == len(labels):
        notes += oddities(labels, "item", gaps=False)
        return labels
    series = _find_series(labels)
    if role == "items" and items is not None:
        first = min(*series.by_number, 1) if series else 0
        numbers = range(first, first + items - len(series.outliers if series else ()))
        if series is None or series.numbers[-1] not in numbers:
            complaint = f"{option('items', items)} was given, but the file names {len(labels)} items"
            if series:
                complaint += f", up to {shown(series.by_number[series.numbers[-1]])}"
            raise InputError("; ".join([complaint, *oddities(labels, "item")]))
        notes.append(describe_empty_items(items - len(labels), items))
        return series.labels_of(numbers) + series.outliers
    if series and series.gaps() and series.numbers.start <= 1:
        if role == "items":
            complaint = (
                f"the numbering of the items skips {series.gaps()}. Give "
                f"{option('items', len(series.numbers) + len(series.outliers))} if such an item is in "
                f"no pool, or {option('items', len(labels))} if there is no such item"
            )
            last = series.numbers[-1]
            if last <= 2 * len(labels):
                raise InputError(complaint)
            raise blame(  # a number far beyond the others may have been typed for a missing one
                series.by_number[last], f"is {shown(series.by_number[last])} mistyped? If not, {complaint}"
            )
        plain_numbers = not (series.prefix or series.suffix or series.outliers)
        if plain_numbers and min(series.by_number) <= 1 and series.numbers[-1] <= 2 * len(labels):
            notes.append(f"no item is in pool {series.gaps()}")
            return series.labels_of(series.numbers)
    notes += oddities(labels, role[:-1])
    return labels


def describe_empty_items(empty: int, items: int) -> str:
    """The note on items that the option `items` has added."""
    return f"{empty:,} of the {items:,} items {'is' if empty == 1 else 'are'} in no pool"


def loosely(label: str) -> str:
    """What S1 has in common with s1, S 1, S_1 and S01."""
    return _SPELLING.sub("", unicodedata.normalize("NFKC", label).lower())


def natural(label: str) -> tuple[list[str | int], str]:
    """A key that sorts S2 before S10."""
    return [int(part) if at % 2 else part for at, part in enumerate(_DIGITS.split(label.lower()))], label
