"""Labels that are numbered, such as S01 to S96: their order, and whether any is missing.

A gap in the numbering is the only trace that an item in no pool leaves in a list.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.labels import Numbering
from gtverify.formats.cells import is_well, parse_whole, pattern_of, quote, quote_all

_LAST_NUMBER = re.compile(r"(.*\D|)([0-9]{1,18})(\D*)", re.DOTALL)
_SPELLING = re.compile(r"\s+(?!\d)|(?<!\d)(?:[\s_]+0*|0+)(?=\d)")  # how S1 differs from S 1, S_1 and S01
_DIGITS = re.compile(r"([0-9]{1,18})")
_MAX_OUTLIERS = 3
_MAX_GAPS_SHOWN = 12


class Series(NamedTuple):
    """Labels that differ only in their last number."""

    prefix: str
    suffix: str
    by_number: dict[int, str]
    numbers: range
    """From the first to the last. It starts at 0 or 1, unless the numbers are names, as barcodes are."""
    outliers: list[str]
    """The few labels that stand outside the series, such as a control or a typo."""

    def labels_of(self, numbers: Collection[int]) -> list[str]:
        """The labels that have these numbers, or would have them, with as many leading zeros as the rest."""
        digits = min(map(len, self.by_number.values())) - len(self.prefix + self.suffix)
        return [self.by_number.get(n) or f"{self.prefix}{n:0{digits}}{self.suffix}" for n in numbers]

    @property
    def has_gaps(self) -> bool:
        """Whether any of `numbers` has no label."""
        return len(self.by_number) < len(self.numbers)

    def gaps(self) -> str:
        """The missing labels, for a message."""
        first = list(islice((n for n in self.numbers if n not in self.by_number), _MAX_GAPS_SHOWN))
        more = len(self.numbers) - len(self.by_number) - len(first)
        return quote_all(self.labels_of(first)) + (f" and {more:,} more" if more else "")

    def notes(self, noun: str) -> list[str]:
        """Notes on the gaps, unless they outnumber the labels, and on the outliers."""
        notes = []
        if self.has_gaps and len(self.numbers) <= 2 * (len(self.by_number) + len(self.outliers)):
            notes.append(f"the {noun} labels skip {self.gaps()}")
        if self.outliers:
            notes.append(
                f"counted among the {noun}s, though unlike the other labels: {quote_all(self.outliers)}"
            )
        return notes


def find_series(labels: Collection[str]) -> Series | None:
    """The series that all of `labels` are in, or all but a few."""
    found: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    for match in filter(None, map(_LAST_NUMBER.fullmatch, labels)):
        prefix, number, suffix = match.groups()
        found[prefix, suffix][int(number)] = match.string
    if not found:
        return None
    (prefix, suffix), by_number = max(found.items(), key=lambda each: len(each[1]))
    members = set(by_number.values())
    outliers = [label for label in labels if label not in members]
    # B1 after A12, or 2-A1 after 1-A12, starts a second series and is no outlier.
    few = len(outliers) <= min(_MAX_OUTLIERS, len(members) - 1)
    if outliers and (
        not few or all(map(is_well, labels)) or pattern_of(min(members)) in map(pattern_of, outliers)
    ):
        return None
    low, high = min(by_number), max(by_number)
    numbers = range(min(low, 1) if high <= 2 * len(by_number) else low, high + 1)
    return Series(prefix, suffix, by_number, numbers, outliers)


def is_numbering(labels: Collection[str]) -> bool:
    """Whether `labels` differ only in a number, which counts up from 0 or 1."""
    series = find_series(labels)
    return series is not None and series.numbers.start <= 1 and not (series.outliers or series.has_gaps)


def is_plain_series(labels: Sequence[str]) -> bool:
    """Whether `labels` are a numbering that no list could misread, as S1, S2, S3, ... are."""
    if isinstance(labels, Numbering):
        return True
    could_be_bits = not "".join(labels).strip("01")
    return (
        is_numbering(labels) and not could_be_bits and bool(re.fullmatch(r"([^\W\d]+[ _-]?)?\d+", labels[0]))
    )


def numbering_notes(labels: Sequence[str], noun: str) -> list[str]:
    """Notes on labels that hint at a pool or an item too few, or too many."""
    series = None if isinstance(labels, Numbering) else find_series(labels)
    return series.notes(noun) if series else []


def counts_up(cells: Iterable[str]) -> bool:
    """Whether `cells` are the numbers 0, 1, 2, ... or 1, 2, 3, ..."""
    numbers = list(map(parse_whole, cells))
    return any(numbers == list(range(start, start + len(numbers))) for start in (0, 1))


def fill_up(labels: list[str], items: int) -> list[str]:
    """The `labels` of the items in a list, with those that are missing if there are `items` in all."""
    complaint = f"{option('items', items)} was given, but the file names {len(labels)} items"
    if series := find_series(labels):
        first, last = min(*series.by_number, 1), max(series.by_number)
        numbers = range(first, first + items - len(series.outliers))
        if last in numbers:
            return series.labels_of(numbers) + series.outliers
        complaint = "; ".join([f"{complaint}, up to {quote(series.by_number[last])}", *series.notes("item")])
    raise InputError(complaint)


def spelling_key(label: str) -> str:
    """What S1 has in common with s1, S 1, S_1 and S01."""
    return _SPELLING.sub("", unicodedata.normalize("NFKC", label).lower())


def natural_key(label: str) -> tuple[list[str | int], str]:
    """A key that sorts S2 before S10."""
    return [int(part) if at % 2 else part for at, part in enumerate(_DIGITS.split(label.lower()))], label
