"""Somebody's decoder on trial: how it is called, how its answers are read, and its smallest fault."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from reprlib import repr as brief
from typing import Any

import numpy as np

from gtverify.adversary.contracts import Contract
from gtverify.adversary.scenarios import Scenario, shrunk
from gtverify.core.matrix import Matrix
from gtverify.core.rules import AdversaryLimits
from gtverify.core.sparse import Mask

Decoder = Callable[[Mask, Mask], object]
Answer = tuple[int, ...]


class NoAnswerError(Exception):
    """A decoder that runs as a program gave no answer. The text goes on from "the decoder"."""


class HangError(NoAnswerError, TimeoutError):
    """It gave none in time."""


@dataclass(frozen=True)
class Complaint:
    """Why a call gave no answer that can be judged. The text goes on from "the decoder"."""

    text: str
    error: BaseException | None = None


@dataclass(frozen=True)
class Fault:
    """What a decoder gave in a scenario in which it broke its contract."""

    scenario: Scenario
    given: Answer | Complaint
    steady: bool = True
    """False if it gave something else for the same outcome at another time."""
    after: Scenario | None = None
    """For a fault that is not steady, that of the earlier call that may have led to it."""

    @property
    def error(self) -> BaseException | None:
        return self.given.error if isinstance(self.given, Complaint) else None

    @property
    def kind(self) -> tuple[type, type]:
        """Shrinking keeps this the same, so that it does not slide from one bug to another."""
        return type(self.given), type(self.error)


class Trial:
    """Holds one decoder to a contract."""

    def __init__(self, caller: "Caller", contract: Contract, rules: AdversaryLimits) -> None:
        self._caller, self._contract, self._rules = caller, contract, rules

    def first_fault(self, scenarios: Iterable[Scenario], again: Iterable[Scenario]) -> Fault | None:
        """The first fault in `scenarios`, shrunk, or else in `again`, which are some of the same.

        In the first round, an outcome that the decoder has had is judged by the answer that it gave then.
        """
        answers: dict[bytes, Answer | Complaint] = {}
        previous = None
        for scenario in scenarios:
            outcome, before = scenario.outcome, previous
            if (key := _key(outcome)) not in answers:
                answers[key], previous = self._caller.answer(outcome), scenario
            if fault := self._judged(scenario, answers[key]):
                fault = self._narrowed(fault, before)
                earlier = answers.get(_key(fault.scenario.outcome))
                was_right = earlier is not None and not self._judged(fault.scenario, earlier)
                return replace(fault, steady=False, after=scenario) if was_right else fault
        for scenario in again:
            if fault := self._fault(scenario):
                return replace(fault, steady=False, after=previous)
            previous = scenario
        return None

    def _fault(self, scenario: Scenario) -> Fault | None:
        return self._judged(scenario, self._caller.answer(scenario.outcome))

    def _judged(self, scenario: Scenario, given: Answer | Complaint) -> Fault | None:
        kept = not isinstance(given, Complaint) and self._contract.kept(given, scenario, self._rules)
        return None if kept else Fault(scenario, given)

    def _narrowed(self, fault: Fault, previous: Scenario | None) -> Fault:
        """The smallest fault like `fault`, if it repeats."""
        if isinstance(fault.error, TimeoutError):
            return fault  # each further try would wait as long again
        if not self._fault(fault.scenario):
            return replace(fault, steady=False, after=previous)
        smallest = fault

        def fails(scenario: Scenario) -> bool:
            nonlocal smallest
            found = self._fault(scenario)
            if found and found.kind == fault.kind:
                smallest = found
            return found is smallest

        shrunk(fault.scenario, fails)
        return smallest


class Caller:
    """Calls one decoder on the outcomes of one matrix, and reads its answers."""

    def __init__(self, decoder: Decoder, matrix: Matrix) -> None:
        self._decoder = decoder
        self._cells = np.asarray(matrix)
        self._lent = self._cells.copy()
        self._gives_positions = False

    def learn_form(self) -> None:
        """For a caller whose first outcome may not be the empty one, whose answer `_read` can need."""
        if self._cells.shape[1] <= 2:
            self.answer(np.zeros(len(self._cells), bool))

    def answer(self, outcome: Mask) -> Answer | Complaint:
        """The positions that the decoder reports, in rising order."""
        lent = outcome.copy()
        try:
            given = self._decoder(self._lent, lent)
            given = list(given) if isinstance(given, Iterator) else given  # a generator runs only now
        except (Exception, SystemExit) as error:
            self._lent = self._cells.copy()
            return Complaint(str(error) if isinstance(error, NoAnswerError) else f"raised {error!r}", error)
        if not _same(self._lent, self._cells):
            self._lent = self._cells.copy()
            return Complaint("altered the matrix that it was given")
        if not _same(lent, outcome):
            return Complaint("altered the outcome that it was given")
        answer = self._read(given)
        return Complaint(f"returned {brief(given)}, {answer}") if isinstance(answer, str) else answer

    def _read(self, given: Any) -> Answer | str:
        """The positions that an answer stands for, or what is wrong with it."""
        items = self._cells.shape[1]
        values = _flat(given)
        if values is None:
            return f"which is neither a flat list of positions nor a mask of {items} values"
        if not len(values):
            self._gives_positions = True
            return ()
        # With one or two items, [0] and [0, 1] could be either. The answer for no positives has told which.
        positional = isinstance(given, Set) or (self._gives_positions and items <= 2)
        zero_one = len(values) == items and bool(((values == 0) | (values == 1)).all())
        if zero_one and (values.dtype == bool or not positional):
            return tuple(np.flatnonzero(values).tolist())
        if values.dtype == bool:
            return f"a mask of {len(values)} values for {items} items"
        if values.dtype.kind == "f":
            return "but positions must be integers, and a mask must be 0s and 1s"
        if values.min() < 0 or values.max() >= items:
            return f"but positions run from 0 to {items - 1}"
        if len(set(values.tolist())) < len(values):
            return f"which repeats a position and is not a mask of {items} 0s and 1s"
        return tuple(sorted(values.tolist()))


def _key(outcome: Mask) -> bytes:
    return np.packbits(outcome).tobytes()


def _same(lent: Mask, kept: Mask) -> bool:
    return lent.dtype == kept.dtype and np.array_equal(lent, kept)


def _flat(given: Any) -> np.ndarray | None:
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        return None
    try:
        array_like = isinstance(given, Sequence) or hasattr(given, "__array__")
        values = np.asarray(given if array_like else list(given))
        values = np.asarray(values.tolist()) if values.dtype == object else values
    except (TypeError, ValueError):
        return None
    return values if values.ndim == 1 and values.dtype.kind in "biuf" else None
