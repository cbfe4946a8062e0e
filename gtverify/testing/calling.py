"""How somebody's decoder is called, and how its answers are read."""

import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

import numpy as np

from gtverify.core.errors import InputError
from gtverify.core.labels import select_positions
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Mask

Decoder = Callable[[Mask, Mask], object]


class NoAnswerError(Exception):
    """A decoder that runs as a program gave no answer. The text goes on from "the decoder"."""


@dataclass(frozen=True)
class BadCall:
    """A call that gave no answer that can be judged. The text goes on from "the decoder"."""

    text: str
    error: BaseException | None = None


Reply = tuple[int, ...] | BadCall
"""The positions that a decoder reported, in rising order, or why there are none."""


class DecoderCaller:
    """Calls one decoder on the outcomes of one matrix. It gets copies, so that it can harm nothing."""

    def __init__(self, decoder: Decoder, matrix: Matrix) -> None:
        self._decoder, self._matrix, self._cells = decoder, matrix, np.asarray(matrix)
        self._cells_given = self._cells.copy()
        self._answers_in_positions = False

    def call(self, outcome: Mask) -> Reply:
        """On a matrix of one or two items, the first outcome must be the empty one."""
        reply = self._call(outcome)
        if isinstance(reply, BadCall):
            self._cells_given = self._cells.copy()  # it may have been altered
        return reply

    def _call(self, outcome: Mask) -> Reply:
        outcome_given = outcome.copy()
        try:
            answer = self._decoder(self._cells_given, outcome_given)
            answer = list(answer) if isinstance(answer, Iterator) else answer  # a generator runs only now
        except (Exception, SystemExit) as error:
            return BadCall(str(error) if isinstance(error, NoAnswerError) else f"raised {error!r}", error)
        for name, given, kept in (
            ("matrix", self._cells_given, self._cells),
            ("outcome", outcome_given, outcome),
        ):
            if given.dtype != bool or not np.array_equal(given, kept):
                return BadCall(f"altered the {name} that it was given")
        try:
            return tuple(sorted(self._read_positions(answer)))
        except InputError as error:
            return BadCall(f"returned {reprlib.repr(answer)}, but {error}")
        except ValueError as error:
            return BadCall(f"returned {reprlib.repr(answer)}, {error}")

    def _read_positions(self, answer: Any) -> Iterable[int]:
        """Raises `ValueError`, with what is wrong, if the answer stands for no set of items."""
        items, values = self._matrix.items, _as_array(answer)
        if values.ndim != 1 or values.dtype.kind not in "biufU":
            raise ValueError(
                f"which is neither a flat list of positions or labels nor a mask of {items} values"
            )
        if not len(values):
            self._answers_in_positions = True
            return ()
        if values.dtype.kind == "U":
            # Numpy would turn a position among the labels into text too, so the answer itself is read.
            return select_positions(list(answer), self._matrix.item_labels, "item")
        # With one or two items, [0] and [0, 1] could be either. The answer for no positives has told which.
        in_positions = isinstance(answer, Set) or (self._answers_in_positions and items <= 2)
        if len(values) == items and (values.dtype == bool or not in_positions):
            strays = np.flatnonzero((values != 0) & (values != 1))
            if not len(strays):
                return map(int, np.flatnonzero(values))
            if sorted(values) != list(range(items)):  # the only list of positions that is so long
                at = strays[0]
                raise ValueError(f"a mask that holds {values[at]} at position {at}, where only 0 or 1 can be")
        if values.dtype == bool:
            raise ValueError(f"a mask of {len(values)} values for {items} items")
        if values.dtype.kind == "f":
            raise ValueError("but positions must be integers, and a mask must be 0s and 1s")
        if values.min() < 0 or values.max() >= items:
            raise ValueError(f"but positions run from 0 to {items - 1}")
        if len(set(values)) < len(values):
            raise ValueError(f"which repeats a position and is not a mask of {items} 0s and 1s")
        return map(int, values)


def _as_array(answer: Any) -> np.ndarray:
    """The values of any collection. Anything else becomes an array with no axis."""
    if isinstance(answer, str | bytes | Mapping):
        return np.empty(())
    try:
        array_like = isinstance(answer, Sequence) or hasattr(answer, "__array__")
        values = np.asarray(answer if array_like else list(answer))
        return np.asarray(values.tolist()) if values.dtype == object else values
    except (TypeError, ValueError):
        return np.empty(())
