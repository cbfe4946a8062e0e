"""Whether a cell says positive or negative: as a mark or a word, or as a reading against a threshold."""

import math
import re
from functools import cache
from itertools import filterfalse
from typing import NamedTuple

from gtverify.core.arguments import option
from gtverify.formats.cells import NOTATIONS, mark_of, normalize, quote


def _notation(positive: str, negative: str) -> dict[str, bool]:
    return dict.fromkeys(positive.split(","), True) | dict.fromkeys(negative.split(","), False)


WORDS = _notation(
    "positive,pos,+ve,detected,reactive,present,presence,positiv,positif,positivo",
    "negative,neg,-ve,not detected,undetected,non reactive,absent,absence,negativ,négatif,negativo",
)
"""The calls that mean the same in any column."""

# A column keeps to one of these. Among 0s and 1s a dash is a missing value, and among signs an x may be too.
_NOTATIONS = [
    WORDS | _notation("1,true,yes,wahr,vrai", "0,false,no,falsch,faux"),
    WORDS | _notation("+,++,+++", "-"),
    WORDS | _notation("p", "n"),
    WORDS | NOTATIONS["yes or no"],
    NOTATIONS["T or F"],
    NOTATIONS["x or blank"],
]
# How instruments and their users write that a well never crossed the threshold.
_NO_CT = re.compile(r"(undet(ermined)?|und|n[/. ]?[ad]|nan|no ?(c[tqp]|amp\w*)|none|null|-+)\.*")
_NO_CT_NUMBER = 999
MAX_CYCLES = 100
_TOO_NUMEROUS_TO_COUNT = "tntc"
# A relation, an equals sign and the digits, as in ">= 40".
_NUMBER = re.compile(r"([<>≤≥]?)(=?) ?([-+]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]{1,3})?)")
# The grouped digits, their separator and the decimals, as in 1,234.5 or 1.234,5.
_WITH_THOUSANDS = re.compile(r"([1-9][0-9]{0,2}([,.' ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?")
# A heading such as "Negative" or "Not detected", under which a 1 may mean either.
_HEADS_NEGATIVES = re.compile(r"^(?!.*pos).*\b(neg|not\b|absent|undetected)")


class ResultOptions(NamedTuple):
    """What the user has said about the results. `load_outcome` explains it."""

    threshold: float | None
    below: bool
    """Whether the positive readings are those below the threshold, as Ct values are."""
    negative_above: float | None
    blank_negative: bool
    failed: set[int]
    ignore: list[str]
    controls: dict[bool, list[str]]
    """The names of the controls, by whether they should be positive."""
    internal_control: str
    label_column: str | None
    result_column: str | None
    where: dict[str, str]
    is_whole: bool
    """Whether this one file has all the results. It does not if it is one of several, or holds retests."""
    are_retests: bool


class Unclear(NamedTuple):
    """The call of a result that is neither positive nor negative."""

    advice: str


class Caller:
    """Calls the results of one column. Its heading and all its `results` show how each is to be read."""

    def __init__(self, options: ResultOptions, heading: str, results: list[str]) -> None:
        self.options, self.heading = options, heading
        self.call = cache(self._call)
        """Whether a result is positive. None is a late Ct: one between the two thresholds."""
        # Blanks do not vote, or a sheet that nobody has filled in would pass for all negative.
        marks = [_mark(text) for text in results if text]
        self._notation = max(_NOTATIONS, key=lambda notation: sum(mark in notation for mark in marks))
        self._has_positives = any(map(self._notation.get, marks))
        # The numbers that leave no doubt show what starts the decimals. No Ct value runs to thousands.
        numbers = " ".join(
            filterfalse(_WITH_THOUSANDS.fullmatch, filter(_NUMBER.fullmatch, map(normalize, results)))
        )
        self._decimal_points = ".," if heads_cycles(heading) else re.findall("[.,]", numbers) or "."
        # Plate readers write errors as counts such as -2. Only a negative fraction shows that a baseline was
        # subtracted, so that a reading can be below 0.
        self._has_baseline = re.search(r"-\d*[.,]0*[1-9]", numbers)

    def _call(self, text: str) -> bool | Unclear | None:
        if self.options.blank_negative and not text:
            return False
        if self.options.threshold is not None:
            return self._call_reading(normalize(text), self.options.threshold)
        mark = _mark(text)
        if mark not in self._notation or not (mark or self._has_positives):
            return Unclear(advice_on_thresholds() if is_reading(text) and not is_call(text) else "")
        if mark not in WORDS and _HEADS_NEGATIVES.search(normalize(self.heading)):
            return Unclear(f"Under {quote(self.heading)}, it is unclear which mark means positive")
        return self._notation[mark]

    def _call_reading(self, word: str, threshold: float) -> bool | Unclear | None:
        below, values = self.options.below, self.values(word)
        is_exact = len(values) == 1
        if word in WORDS or word == "+" or (word == _TOO_NUMEROUS_TO_COUNT and not below):
            return WORDS.get(word, True)
        if below and (_NO_CT.fullmatch(word) or values in ([0], [-1])):
            return False
        calls = {value < threshold if below else value > threshold for value in values}
        if len(calls) != 1:
            return Unclear(
                f"It could be {values[0]:g} or {values[1]:g}, on either side of the threshold"
                if calls
                else ""
            )
        if values[0] < 0 and (below or (is_exact and threshold >= 0 and not self._has_baseline)):
            return Unclear("It may be the reader's code for an error")
        # A spreadsheet set to decimal commas opens 29.881 as 29881, which would pass for a negative.
        if heads_cycles(self.heading) and is_exact and MAX_CYCLES < values[0] != _NO_CT_NUMBER:
            return Unclear("It is too large for a Ct value, and may have lost its decimal point")
        is_late = threshold <= values[0] <= (self.options.negative_above or -math.inf)
        return None if is_late else calls.pop()

    def values(self, word: str) -> list[float]:
        """What `word` may stand for: 1.234 and 1234 for "1,234", and both ends of the range for ">= 40"."""
        values = []
        if number := _NUMBER.fullmatch(word):
            relation, or_equal, digits = number.groups()
            value = float(digits.replace(",", "."))
            if relation:
                end = -math.inf if relation in "<≤" else math.inf
                return [value if or_equal or relation in "≤≥" else math.nextafter(value, end), end]
            values.append(value)
        if grouped := _WITH_THOUSANDS.fullmatch(word):
            digits, separator, decimals = grouped.groups("0")
            if not (number and separator in self._decimal_points):
                values.append(float(f"{digits.replace(separator, '')}.{decimals}"))
        return values


def is_call(text: str) -> bool:
    """Whether `text` says positive or negative in some notation."""
    return bool(text) and any(_mark(text) in notation for notation in _NOTATIONS)


def is_no(text: str) -> bool:
    """Whether `text`, under a heading such as Omit or Failed, says no."""
    return bool(re.fullmatch("0|false|no?|f|-|falsch|faux|nein|none?|off", _mark(text)))


def is_reading(text: str) -> bool:
    """Whether `text` is a number, or stands where a Ct value or a count would."""
    word = normalize(text)
    return word == _TOO_NUMEROUS_TO_COUNT or any(
        pattern.fullmatch(word) for pattern in (_NUMBER, _WITH_THOUSANDS, _NO_CT)
    )


def is_result(text: str) -> bool:
    """Whether `text` is a call or a reading."""
    return is_call(text) or is_reading(text)


def heads_cycles(heading: str) -> bool:
    """Whether `heading` speaks of Ct values, under any of their names."""
    return bool(re.search(r"\b(c ?\(?[tqp]|crt)(?![a-z])", normalize(heading)))


def advice_on_thresholds() -> str:
    """What to do about readings with no threshold. Any guess would be wrong for some laboratory."""
    return (
        f"Readings need a threshold: {option('positive_below')} for Ct values, or "
        f"{option('positive_above')} for counts and intensities"
    )


def _mark(text: str) -> str:
    """`text` as the notations spell it, such as "1" for 1.0 and "neg" for "Neg."."""
    word = normalize(text)
    return mark_of(word) or re.sub(r"(?<=[a-z]{2})\.$", "", word)
