"""Whether a cell says positive or negative: in words, or as a reading against a threshold."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.formats.cells import NOTATIONS, mark_of, plain, shown, shown_all
from gtverify.formats.table import Cell

Results = Sequence[tuple[str, Cell]]
"""The label of a pool, and a result of that pool."""


def _notation(positive: str, negative: str) -> dict[str, bool]:
    return dict.fromkeys(positive.split(","), True) | dict.fromkeys(negative.split(","), False)


WORDS = _notation(
    "positive,pos,+ve,detected,reactive,present,presence,positiv,positif,positivo",
    "negative,neg,-ve,not detected,undetected,non reactive,absent,absence,negativ,négatif,negativo",
)
# A column keeps to one of these. Among 0s and 1s a dash is a missing value, and among signs an x may be too.
_NOTATIONS = [
    WORDS | _notation("1,true,yes,wahr,vrai", "0,false,no,falsch,faux"),
    WORDS | _notation("+,++,+++", "-"),
    WORDS | _notation("p", "n"),
    WORDS | NOTATIONS["yes or no"],
    NOTATIONS["T or F"],
    NOTATIONS["x or blank"],
]
_CALLS = {call for notation in _NOTATIONS for call in notation} - {""}
# How instruments and their users write that a well never crossed the threshold.
_NO_CT = re.compile(r"undet(ermined)?|und|n[/. ]?[ad]|nan|no ?(c[tqp]|amp\w*)|none|null|-+")
_NO_CT_NUMBER = 999
_TOO_MANY = "tntc"  # too numerous to count
_MAX_CYCLES = 100
_NUMBER = re.compile(r"([<>≤≥]?)(=?) ?([-+]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]{1,3})?)")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:([,.' ])[0-9]{3})(?:\1[0-9]{3})*(?:(?!\1)[.,]([0-9]+))?")
_INVERTED = re.compile(r"^(?!.*pos).*\b(neg|not\b|absent|undetected)")
_CYCLES = re.compile(r"\b(c ?\(?[tqp]|crt)(?![a-z])")


@dataclass(frozen=True)
class Threshold:
    """Readings strictly on one side of `value` are positive."""

    value: float
    below: bool

    @classmethod
    def of(cls, below: float | None, above: float | None) -> "Threshold | None":
        """From the two options, of which at most one may be given."""
        if below is not None and above is not None:
            raise InputError(f"give {option('positive_below')} or {option('positive_above')}, not both")
        value = above if below is None else below
        if value is None:
            return None
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"the threshold must be a number, not {value!r}")
        if below is not None and below <= 0:
            raise InputError(
                f"{option('positive_below')} must be above 0, since 0 means no signal, but is {below:g}"
            )
        return cls(float(value), below is not None)

    def passes(self, reading: float) -> bool:
        return reading < self.value if self.below else reading > self.value


def is_call(text: str) -> bool:
    """Whether `text` says positive or negative in some notation."""
    return _call(text) in _CALLS


def is_no(text: str) -> bool:
    """Whether `text`, under a heading such as Omit or Failed, says no."""
    return bool(re.fullmatch("0|false|no?|f|-|falsch|faux|nein|none?|off", _call(text)))


def is_reading(text: str) -> bool:
    """Whether `text` is a number, or stands where a Ct value or a count would."""
    word = plain(text)
    return word == _TOO_MANY or bool(
        _NUMBER.fullmatch(word) or _GROUPED.fullmatch(word) or _NO_CT.fullmatch(word.rstrip("."))
    )


def is_result(text: str) -> bool:
    """Whether `text` is a call or a reading."""
    return is_call(text) or is_reading(text)


def heads_cycles(heading: str) -> bool:
    """Whether `heading` speaks of Ct values, under any of their names."""
    return bool(_CYCLES.search(plain(heading)))


def needs_threshold(cause: str) -> str:
    """The message for readings with no threshold. Any guess would be wrong for some laboratory."""
    return (
        f"{cause}, and readings need a threshold: {option('positive_below')} for Ct values, or "
        f"{option('positive_above')} for counts and intensities"
    )


@dataclass(frozen=True)
class Judge:
    """Calls each result positive or negative."""

    threshold: Threshold | None
    blank_negative: bool

    def calls(self, results: Results, heading: str, notes: list[str]) -> list[bool]:
        """One call for each result. `heading` is that of their column."""
        stated = [(pool, cell) for pool, cell in results if cell.text or not self.blank_negative]
        if self.threshold:
            calls = _calls_by_threshold(stated, self.threshold, heading, notes)
        else:
            calls = _calls_by_notation(stated, heading)
        return [calls.get(cell.text, False) for _, cell in results]

    def call(self, cell: Cell) -> bool | None:
        """The call of a result that is no pool's, or None if it cannot be read."""
        try:
            return self.calls([("", cell)], "", [])[0]
        except InputError:
            return None


def _calls_by_notation(results: Results, heading: str) -> dict[str, bool]:
    marks = [_call(cell.text) for _, cell in results]
    # Blanks do not vote, or a sheet that nobody has filled in would pass for all negative.
    notation = max(_NOTATIONS, key=lambda each: sum(mark in each for mark in marks if mark))
    marked = any(map(notation.get, marks))
    for _, cell in results:
        if _NUMBER.fullmatch(plain(cell.text)) and not is_call(cell.text):
            raise cell.error(needs_threshold(f"{shown(cell.text)} is a reading"))
    calls = {}
    for (pool, cell), mark in zip(results, marks, strict=True):
        if mark not in notation or not (mark or marked):
            raise _unreadable(pool, cell)
        if mark not in WORDS and _INVERTED.search(plain(heading)):
            raise cell.error(f"under {shown(heading)}, it is unclear which mark means positive")
        calls[cell.text] = notation[mark]
    return calls


def _calls_by_threshold(
    results: Results, threshold: Threshold, heading: str, notes: list[str]
) -> dict[str, bool]:
    words, cycles = [plain(cell.text) for _, cell in results], heads_cycles(heading)
    if cycles and not threshold.below:
        notes.append(f"warning: {shown(heading)} looks like Ct values, for which lower means more positive")
    # The marks that are known to start decimals in this column. No Ct value runs to thousands.
    unambiguous = "".join(word for word in words if _NUMBER.fullmatch(word) and not _GROUPED.fullmatch(word))
    marks = {".", ","} if cycles else {".", ","}.intersection(unambiguous) or {"."}
    # Readers write errors as counts such as -2. Only a negative fraction shows a subtracted baseline.
    baseline = threshold.value < 0 or any(re.match(r"-\d*[.,]0*[1-9]", word) for word in words)
    calls, readings, silent = {}, [], []
    for (pool, cell), word in zip(results, words, strict=True):
        values = _values(word, marks)
        if word in WORDS or word == "+" or (word == _TOO_MANY and not threshold.below):
            calls[cell.text] = WORDS.get(word, True)
            continue
        if threshold.below and (_NO_CT.fullmatch(word.rstrip(".")) or values in ([0], [-1])):
            silent.append(cell.text)
            continue
        if not values or (threshold.below and values[0] < 0):
            raise _unreadable(pool, cell)
        result, sides = f"{shown(cell.text)}, for pool {shown(pool)},", set(map(threshold.passes, values))
        if len(sides) > 1:
            either = " or ".join(f"{value:g}" for value in values)
            cause = f"{result} could be {either}, on either side of the threshold"
            raise cell.error(f"{cause}. {advice_to_drop()}")
        if len(values) == 1:
            if values[0] < 0 and not baseline:
                raise cell.error(f"{result} may be the reader's code for an error. {advice_to_drop()}")
            # A spreadsheet set to decimal commas opens 29.881 as 29881, which would pass for a negative.
            if cycles and _MAX_CYCLES < values[0] != _NO_CT_NUMBER:
                raise cell.error(f"{result} is too large for a Ct value. Has it lost its decimal point?")
            readings.append((values[0], pool))
        calls[cell.text] = sides.pop()
    notes += _notes_on(readings, silent, threshold)
    return calls


def _notes_on(readings: list[tuple[float, str]], silent: list[str], threshold: Threshold) -> list[str]:
    """How near the threshold the readings came, and a warning for any Ct past it."""
    parts = [f"positive {'below' if threshold.below else 'above'} {threshold.value:.12g}"]
    nearest = sorted(readings, key=lambda each: abs(each[0] - threshold.value))
    for call, name in (True, "weakest positive"), (False, "nearest negative"):
        parts += [f"{name} {v:g} in {shown(pool)}" for v, pool in nearest if threshold.passes(v) is call][:1]
    if silent:
        parts.append(f"{shown_all(dict.fromkeys(silent), 4)} taken as negative")
    notes = ["; ".join(parts)]
    past = [(ct, pool) for ct, pool in readings if threshold.below and threshold.value <= ct <= _MAX_CYCLES]
    # An instrument with no word for a silent well gives it the number of the last cycle.
    late = [pool for ct, pool in past if silent or not ct.is_integer() or ct < max(past)[0]]
    if late:
        notes.append(
            f"warning: a Ct past the threshold counts as negative in {shown_all(dict.fromkeys(late), 8)}, "
            f"but may be a weak positive. {option('failed')} drops a pool"
        )
    return notes


def _call(text: str) -> str:
    word = plain(text)
    return mark_of(word) or (word[:-1] if word[:-1] in WORDS and word.endswith(".") else word)


def _values(word: str, decimal_marks: set[str]) -> list[float]:
    """What `word` may stand for: 1.234 and 1234 for "1,234", and the two ends of the range for ">= 40"."""
    number, grouped = _NUMBER.fullmatch(word), _GROUPED.fullmatch(word)
    values = [float(number[3].replace(",", "."))] if number else []
    if number and number[1]:
        end = -math.inf if number[1] in "<≤" else math.inf
        return [values[0] if number[2] or number[1] in "≤≥" else math.nextafter(values[0], end), end]
    if grouped and not (number and grouped[1] in decimal_marks):
        digits = word[: grouped.start(2) - 1] if grouped[2] else word
        values.append(float(f"{digits.replace(grouped[1], '')}.{grouped[2] or 0}"))
    return values


def advice_to_drop() -> str:
    """What to do about a pool whose result cannot be used."""
    return f"To decode without this pool, name it with {option('failed')}"


def _unreadable(pool: str, cell: Cell) -> InputError:
    if not cell.text:
        remedy = f"If blanks are negative, add {option('blank_negative', True)}"
        return cell.error(f"pool {shown(pool)} has no result. {advice_to_drop()}. {remedy}")
    cause = f"cannot tell whether {shown(cell.text)} makes pool {shown(pool)} positive"
    if is_call(cell.text):
        cause += ": the other results are written another way"
    elif _NO_CT.fullmatch(plain(cell.text)):
        cause += f": it is negative only among Ct values, under {option('positive_below')}"
    return cell.error(f"{cause}. {advice_to_drop()}")
