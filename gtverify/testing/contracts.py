"""How a decoder is called, what it promises of its answer, and what a user is told if it breaks that."""

import reprlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from textwrap import shorten
from typing import Any, Literal, get_args

import numpy as np

from gtverify.core.arguments import one_of, positions, whole_number
from gtverify.core.channels import AdversaryLimits, Scenario, describe_choices, unexplained_pools
from gtverify.core.display import Report
from gtverify.core.errors import InputError
from gtverify.core.labels import select_positions
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Mask
from gtverify.core.words import format_count, join_labels, paragraph
from gtverify.testing.arguments import failure

# ---- How somebody's decoder is called, and how its answers are read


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


# ---- The contracts

ContractName = Literal["exact", "no_misses", "no_false_alarms", "explains"]


class DecoderError(AssertionError):
    """A decoder failed a check. Its `scenario` can go into `pinned=`, which makes it a regression test.

    Examples:
        >>> try:
        ...     gt.testing.check_decoder(lambda cells, outcome: [], np.eye(3), k=2)
        ... except gt.testing.DecoderError as error:
        ...     error.scenario.positives
        (0,)
    """

    def __init__(self, message: str, scenario: Scenario) -> None:
        super().__init__(message)
        self.scenario = scenario

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.scenario)


class Contract:
    """One promise on one design. Only "explains" reads `limits`: the others compare with the positives."""

    def __init__(self, name: object, extra: object, matrix: Matrix, limits: AdversaryLimits) -> None:
        self._name = one_of("contract", name, get_args(ContractName))
        if extra is not None and name not in ("no_misses", "explains"):
            raise InputError(f'extra goes with contract="no_misses" or "explains", not with "{name}"')
        self._extra = None if extra is None else whole_number("extra", extra)
        self._limits = limits
        # A failure shows positions, which count from 0. Labels that are bare numbers would be mistaken for
        # them, so positions take their place.
        self._matrix = Matrix(
            matrix,
            pool_labels=_replace_numbers(matrix.pool_labels),
            item_labels=_replace_numbers(matrix.item_labels),
        )

    def is_broken(self, reply: Reply, positives: Collection[int], outcome: Mask) -> bool:
        return isinstance(reply, BaseException) or any(self._violations(reply, positives, outcome))

    def make_error(
        self, reply: Reply, scenario: Scenario, heading: str, after: Scenario | None = None, preface: str = ""
    ) -> DecoderError:
        """It says what went wrong and where, with code that repeats it.

        `after` is for a failure that depends on earlier calls: it is the one that may have led to it.
        """
        positives, cause = scenario.positives, None
        parts = [paragraph(f"Here {describe_choices(replace(scenario, matrix=self._matrix))}.")]
        if isinstance(reply, NoAnswerError):
            headline = str(reply)
        elif isinstance(reply, BaseException):
            headline, cause = f"raised {reply!r}", reply
        else:
            headline = (
                f"returned {_format_positions(reply)} where the positives are {_format_positions(positives)}"
            )
            parts.append(paragraph(" ".join(self._violations(reply, positives, scenario.outcome))))
        if after:
            parts.append(
                "  On the same outcome at another time it did not fail: it keeps state or draws at random."
            )
        text = Report([f"{preface}the decoder {headline}", *parts, _code_to_repeat(after, scenario)])
        error = DecoderError(str(failure(text, heading)), scenario)
        error.__cause__ = cause
        return error

    def _violations(self, answer: Sequence[int], positives: Collection[int], outcome: Mask) -> Iterator[str]:
        """A sentence for each part of the promise that `answer` breaks. This is the contracts' definition."""
        matrix, limits = self._matrix, self._limits

        def count_negative_pools(item: int) -> int:
            return int((~outcome[matrix.by_item[item]]).sum())

        def blame(verb: str, items: list[int]) -> str:
            who, first = join_labels(matrix.item_labels, items, "item"), items[0]
            pools = f"{count_negative_pools(first)} of its {format_count(matrix.weights[first], 'pool')}"
            return f"It {verb} {who}, {'the first of which' if items[1:] else 'which'} has {pools} negative."

        if self._name == "explains":
            if len(answer) > (allowed := limits.k + (self._extra or 0)):
                yield f"It reported {format_count(len(answer), 'item')}, but k + extra is {allowed}."
            if cleared := [item for item in answer if count_negative_pools(item) > limits.e]:
                yield blame("reported", cleared)
            if len(pools := unexplained_pools(matrix, answer, outcome)) > limits.false_pools:
                yield f"It reported no item of positive {join_labels(matrix.pool_labels, pools, 'pool')}."
            return
        missed, alarms = sorted(set(positives) - set(answer)), sorted(set(answer) - set(positives))
        if missed and self._name != "no_false_alarms":
            yield blame("missed", missed)
        if alarms and self._name != "no_misses":
            yield blame("wrongly reported", alarms)
        if self._extra is not None and len(alarms) > self._extra:
            yield f"It reported {format_count(len(alarms), 'negative item')}, but extra is {self._extra}."


def _replace_numbers(labels: Sequence[str]) -> Sequence[object]:
    """Positions from 0 if any label is a bare number, and otherwise the labels."""
    return range(len(labels)) if any(map(str.isdigit, labels)) else labels


def _format_positions(items: Sequence[int]) -> str:
    return shorten(str(list(items)), width=80, placeholder=" ...]")


def _code_to_repeat(*scenarios: Scenario | None) -> str:
    lines = [
        "  This code repeats it, with positions from 0. For a regression test, pass pinned=[scenario].\n",
        "import numpy as np",
        "from gtverify import Matrix, Scenario  # any `matrix` below stands for your design, or its path",
    ]
    for scenario in filter(None, scenarios):
        lines += [f"scenario = {scenario!r}", "decoder(np.asarray(scenario.matrix), scenario.outcome)"]
    return "\n    ".join(lines)
