"""Whether a cell says positive or negative: in words, or as a reading against a threshold."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

from gtverify.core.errors import InputError
from gtverify.core.spelling import option
from gtverify.formats.cells import NOTATIONS, mark_of, plain, shown, shown_all, whole
from gtverify.formats.table import Cell

_POSITIVE = "positive,pos,+ve,detected,reactive,present,presence,positiv,positif,positivo"
_NEGATIVE = "negative,neg,-ve,not detected,undetected,non reactive,absent,absence,negativ,négatif,negativo"
WORDS = dict.fromkeys(_POSITIVE.split(","), True) | dict.fromkeys(_NEGATIVE.split(","), False)
_SIGNS = {"+": True, "++": True, "+++": True, "-": False}
_TRUTHS = {"wahr": True, "falsch": False, "vrai": True, "faux": False}
# A column keeps to one of these. Among 0s and 1s a dash is a missing value, and among signs an x may be too.
_NOTATIONS = [
    WORDS | NOTATIONS["0 or 1"] | _TRUTHS | {"yes": True, "no": False},
    WORDS | _SIGNS,
    WORDS | {"p": True, "n": False},
    WORDS | NOTATIONS["yes or no"],
    NOTATIONS["T or F"],
    NOTATIONS["x or blank"],
]
_CALLS = {call for notation in _NOTATIONS for call in notation} - {""}
# How instruments and their users write that a well never crossed the threshold.
_NO_CT = re.compile(r"undet(ermined)?|und|n[/. ]?[ad]|nan|no ?(c[tqp]|amp\w*)|none|null|-+")
_NO_CT_NUMBER = 999
_MOST_CYCLES = 100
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

    def __str__(self) -> str:
        return f"{'below' if self.below else 'above'} {self.value:.12g}"


def is_call(text: str) -> bool:
    """Whether `text` says positive or negative in some notation."""
    return _call(text) in _CALLS


def is_no(text: str) -> bool:
    """Whether `text`, under a heading such as Omit or Failed, says no."""
    return _call(text) in ("0", "false", "no", "n", "f", "-", "falsch", "faux", "nein", "non", "none", "off")


def is_reading(text: str) -> bool:
    """Whether `text` is a number, or stands where a Ct value would."""
    word = plain(text)
    return bool(_NUMBER.fullmatch(word) or _GROUPED.fullmatch(word) or _NO_CT.fullmatch(word.rstrip(".")))


def is_result(text: str) -> bool:
    """Whether `text` is a call or a reading."""
    return is_call(text) or is_reading(text)


def heads_cycles(heading: str) -> bool:
    """Whether `heading` speaks of Ct values, under any of their names."""
    return bool(_CYCLES.search(plain(heading)))


@dataclass(frozen=True)
class Judge:
    """Turns the results of the pools into positive and negative."""

    threshold: Threshold | None
    blank_negative: bool

    def __call__(self, results: Sequence[tuple[str, Cell]], heading: str, notes: list[str]) -> list[bool]:
        """One call for each (label of a pool, its result). `heading` is that of their column."""
        if self.threshold is None:
            return self._calls(results, heading)
        cycles = heads_cycles(heading)
        if cycles and not self.threshold.below:
            notes.append(
                f"warning: {shown(heading)} looks like Ct values, for which lower means more positive"
            )
        if cycles:
            _check_cycles([cell for _, cell in results])
        if not self.threshold.below and self.threshold.value >= 0:
            _check_codes(results)
        scale = _Scale(self.threshold, _decimal_mark([plain(cell.text) for _, cell in results], cycles))
        calls = [False if self._excused(cell) else scale.call(pool, cell) for pool, cell in results]
        notes.append(scale.summary())
        if not any(calls) and (late := scale.late_signals()):
            notes.append(
                f"warning: no pool is positive, yet the sheet has a Ct for {shown_all(late, 8)}. Is "
                f"{self.threshold.value:.12g} the right threshold?"
            )
        return calls

    def _excused(self, cell: Cell) -> bool:
        return self.blank_negative and not cell.text

    def _calls(self, results: Sequence[tuple[str, Cell]], heading: str) -> list[bool]:
        counts = Counter(_call(cell.text) for _, cell in results)
        if _INVERTED.search(plain(heading)) and not counts.keys() <= {*WORDS, ""}:
            raise results[0][1].error(f"under {shown(heading)}, it is unclear which mark means positive")
        # Blanks do not vote, or a sheet that nobody has filled in would pass for all negative.
        notation = max(_NOTATIONS, key=lambda each: sum(counts[call] for call in each if call))
        if "" in notation and not any(notation.get(call) for call in counts):
            notation = {call: False for call in notation if call}
        unread = [(pool, cell) for pool, cell in results if _call(cell.text) not in notation]
        for _, cell in unread:
            if _NUMBER.fullmatch(plain(cell.text)) and not is_call(cell.text):
                raise cell.error(needs_threshold(f"{shown(cell.text)} is a reading"))
        for pool, cell in unread:
            if not self._excused(cell):
                raise _unreadable(pool, cell)
        return [notation.get(_call(cell.text), False) for _, cell in results]


def needs_threshold(cause: str) -> str:
    """The message for readings with no threshold. Any guess would be wrong for some laboratory."""
    return (
        f"{cause}, and readings need a threshold: {option('positive_below')} for Ct values, or "
        f"{option('positive_above')} for counts and intensities"
    )


class _Scale:
    """Calls readings one by one, and remembers enough to show how near the threshold they came."""

    def __init__(self, threshold: Threshold, decimal_mark: str) -> None:
        self._threshold, self._decimal_mark = threshold, decimal_mark
        self._readings: dict[bool, list[tuple[float, str]]] = {True: [], False: []}
        self._silent: dict[str, None] = {}

    def call(self, pool: str, cell: Cell) -> bool:
        word, threshold = plain(cell.text), self._threshold
        if word in WORDS or word == "+":
            return WORDS.get(word, True)
        if word == "tntc" and not threshold.below:  # too numerous to count
            return True
        side, inclusive, values = _values(word, self._decimal_mark)
        if threshold.below and (_NO_CT.fullmatch(word.rstrip(".")) or (not side and values in ([0], [-1]))):
            self._silent[cell.text] = None
            return False
        if not values or (threshold.below and values[0] < 0):
            raise _unreadable(pool, cell)
        calls = {threshold.passes(value) for value in values}
        if side:  # anywhere from the value onward
            edge = values[0] if inclusive else math.nextafter(values[0], side * math.inf)
            calls = {threshold.passes(each) for each in (edge, *values[1:], side * math.inf)}
        if len(calls) > 1:
            why = "on either side of the threshold" if side else " or ".join(f"{each:g}" for each in values)
            raise cell.error(f"{shown(cell.text)}, for pool {shown(pool)}, could be {why}")
        call = calls.pop()
        if len(values) == 1 and not side:
            self._readings[call].append((values[0], pool))
        return call

    def late_signals(self) -> list[str]:
        """The pools with a Ct past the threshold, less those at a last cycle that stands for no signal."""
        late = self._readings[False] if self._threshold.below else []
        late = [(value, pool) for value, pool in late if value <= _MOST_CYCLES]
        silent = None if self._silent else max((value for value, _ in late), default=None)
        return list(dict.fromkeys(pool for value, pool in late if value != silent))

    def summary(self) -> str:
        parts = [f"positive {self._threshold}"]
        for call, name in ((True, "weakest positive"), (False, "nearest negative")):
            if readings := self._readings[call]:
                value, pool = min(readings, key=lambda each: abs(each[0] - self._threshold.value))
                parts.append(f"{name} {value:g} in {shown(pool)}")
        if self._silent:
            parts.append(f"{shown_all(self._silent, 4)} taken as negative")
        return "; ".join(parts)


def _check_cycles(cells: Sequence[Cell]) -> None:
    """A spreadsheet set to decimal commas opens 29.881 as 29881, which would pass for a clear negative."""
    for cell in cells:
        side, _, values = _values(plain(cell.text), ".,")
        if values and not side and _MOST_CYCLES < values[0] != _NO_CT_NUMBER:
            raise cell.error(
                f"{shown(cell.text)} is too large for a Ct value. Has it lost its decimal point?"
            )


def _check_codes(results: Sequence[tuple[str, Cell]]) -> None:
    """Readers write errors as counts such as -2. Only a negative fraction shows a subtracted baseline."""
    below_zero = [
        (pool, cell) for pool, cell in results if re.match(r"-[.,]?\d*[.,]?0*[1-9]", plain(cell.text))
    ]
    if below_zero and all(whole(plain(cell.text)[1:]) for _, cell in below_zero):
        pool, cell = below_zero[0]
        raise cell.error(
            f"{shown(cell.text)}, for pool {shown(pool)}, may be the reader's code for an error. If its test "
            f"failed, name it with {option('failed')}; if it is a reading below the baseline, write 0"
        )


def _call(text: str) -> str:
    word = plain(text)
    return mark_of(word) or (word[:-1] if word[:-1] in WORDS and word.endswith(".") else word)


def _decimal_mark(words: Sequence[str], cycles: bool) -> str:
    """The marks that are known to start decimals in this column. No Ct value runs to thousands."""
    telling = [word for word in words if _NUMBER.fullmatch(word) and not _GROUPED.fullmatch(word)]
    return ".," if cycles else "".join(mark for mark in ".," if any(mark in word for word in telling))


def _values(word: str, decimal_marks: str) -> tuple[int, bool, list[float]]:
    """For ">= 40": the side 1, that it is inclusive, and [40]. "1,234" may have two values."""
    number, grouped = _NUMBER.fullmatch(word), _GROUPED.fullmatch(word)
    values = [float(number[3].replace(",", "."))] if number else []
    if grouped:
        digits = word[: grouped.start(2) - 1] if grouped[2] else word
        thousands = float(f"{digits.replace(grouped[1], '')}.{grouped[2] or 0}")
        # A point starts decimals unless the rest of the column uses commas for that.
        if not number or grouped[1] not in (decimal_marks or "."):
            values.append(thousands)
    if not number or not number[1]:
        return 0, True, values
    return -1 if number[1] in "<≤" else 1, bool(number[2]) or number[1] in "≤≥", values


def _unreadable(pool: str, cell: Cell) -> InputError:
    failed = f"If its test failed, name it with {option('failed')}"
    if not cell.text:
        return cell.error(
            f"pool {shown(pool)} has no result. {failed}. "
            f"If blanks are negative, add {option('blank_negative', True)}"
        )
    if _NO_CT.fullmatch(plain(cell.text)) and not is_call(cell.text):
        failed += f". It counts as negative only among Ct values, under {option('positive_below')}"
    elif is_call(cell.text):
        failed = f"The other results are written another way. {failed}"
    return cell.error(f"cannot tell whether {shown(cell.text)} makes pool {shown(pool)} positive. {failed}")
