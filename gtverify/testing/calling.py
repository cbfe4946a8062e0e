"""How somebody's decoder is called, and how its answers are read."""

import reprlib
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from typing import Any

import numpy as np

from gtverify.core.arguments import positions
from gtverify.core.errors import InputError
from gtverify.core.labels import select_positions
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Mask

Decoder = Callable[[Mask, Mask], object]


class NoAnswerError(Exception):
    """A call gave no answer that can be judged. The text completes a sentence that starts "the decoder"."""


Reply = tuple[int, ...] | BaseException
"""The positions that a decoder reported, in rising order, or the error that came in their place."""


class DecoderCaller:
    """Calls one decoder on the outcomes of one matrix. It gets copies, so that it can harm nothing."""

    def __init__(self, decoder: Decoder, matrix: Matrix) -> None:
        self._decoder, self._matrix, self._cells = decoder, matrix, np.asarray(matrix)
        self._cells_given = self._cells.copy()
        self._answers_in_positions = False

    def call(self, outcome: Mask) -> Reply:
        """On a matrix of one or two items, the first outcome must be the empty one."""
        outcome_given = outcome.copy()
        try:
            answer = self._decoder(self._cells_given, outcome_given)
            answer = list(answer) if isinstance(answer, Iterator) else answer  # a generator runs only now
            _check_unaltered("matrix", self._cells_given, self._cells)
            _check_unaltered("outcome", outcome_given, outcome)
        except (Exception, SystemExit) as error:
            self._cells_given = self._cells.copy()  # it may have been altered
            return error
        try:
            return tuple(sorted(self._read_positions(answer)))
        except InputError as error:
            return NoAnswerError(f"returned {reprlib.repr(answer)}, but {error}")

    def _read_positions(self, answer: Any) -> Sequence[int]:
        """Raises `InputError` if the answer stands for no set of items."""
        items, values = self._matrix.items, _as_array(answer)
        if values.ndim != 1 or values.dtype.kind not in "biufU":  # booleans, numbers or text
            raise InputError(
                f"that is neither a flat list of positions or labels nor a mask of {items} values"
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
                return np.flatnonzero(values).tolist()
            if sorted(values) != list(range(items)):  # the only list of positions that is so long
                at = strays[0]
                raise InputError(f"a mask can hold only 0 or 1, and this has {values[at]} at position {at}")
        if values.dtype == bool or len(set(values)) < len(values):
            raise InputError(f"positions must be distinct integers, and a mask must have {items} values")
        return positions("an answer", values.tolist(), items)


def _check_unaltered(name: str, given: Mask, original: Mask) -> None:
    if given.dtype != bool or not np.array_equal(given, original):
        raise NoAnswerError(f"altered the {name} that it was given")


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
