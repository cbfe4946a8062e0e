"""Somebody's decoder on trial: which scenarios it faces, how its answers are read, and its smallest fault."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import chain
from random import Random
from reprlib import repr as brief
from typing import Any

import numpy as np

from gtverify.adversary import aiming
from gtverify.adversary.scenarios import Scenario, count_scenarios, every_scenario, shrunk
from gtverify.core.clock import Deadline
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Mask

Decoder = Callable[[Mask, Mask], object]

_LEAST_GROUPS = 1000
_MOST_EXHAUSTIVE = 20_000
_MOST_EXHAUSTIVE_CELLS = 10**8


@dataclass(frozen=True)
class Fault:
    """What a decoder did wrong in one scenario: gave a wrong `answer`, or what `complaint` says."""

    scenario: Scenario
    answer: tuple[int, ...] | None = None
    complaint: str = ""
    error: BaseException | None = None

    @property
    def kind(self) -> tuple[bool, type]:
        """Shrinking keeps this the same, so that it does not slide from one bug to another."""
        return self.answer is None, type(self.error)


def chosen_scenarios(
    matrix: Matrix, k: int, e: int, *, examples: int, seed: int, deadline: Deadline
) -> tuple[Iterable[Scenario], bool]:
    """The scenarios to try, and whether they are all there are. The first has no positives."""
    affordable = min(_MOST_EXHAUSTIVE, _MOST_EXHAUSTIVE_CELLS // (matrix.pools * matrix.items))
    if count_scenarios(matrix, k, e, most=max(affordable, examples)) is not None:
        return every_scenario(matrix, k, e), True
    spots, random = list(aiming.weak_spots(matrix, k, e, deadline)), Random(seed)
    drawn = (aiming.drawn(matrix, k, e, spots, random.randrange) for _ in range(examples))
    planned = aiming.planned(matrix, k, e, spots, random, groups=max(_LEAST_GROUPS, examples))
    return chain(planned, drawn), False


class Trial:
    """Calls one decoder on the outcomes of one matrix."""

    def __init__(self, decoder: Decoder, matrix: Matrix) -> None:
        self._decoder = decoder
        self._cells = np.asarray(matrix)
        self._lent = self._cells.copy()
        self._gives_positions = False
        self.tried = 0

    def first_fault(self, scenarios: Iterable[Scenario]) -> Fault | None:
        """The first fault in `scenarios`, shrunk. An outcome that was already decoded rightly is skipped."""
        passed = set()
        for scenario in scenarios:
            self.tried += 1
            key = scenario.positives, np.packbits(scenario.outcome).tobytes()
            if key not in passed and (fault := self.fault(scenario)):
                return self._shrunk(fault)
            passed.add(key)
        return None

    def fault(self, scenario: Scenario) -> Fault | None:
        """What the decoder does wrong in `scenario`, if anything."""
        outcome = scenario.outcome
        try:
            given = self._decoder(self._lent, outcome)
            given = list(given) if isinstance(given, Iterator) else given  # a generator runs only now
        except (Exception, SystemExit) as error:
            self._lent = self._cells.copy()
            return Fault(scenario, complaint=f"raised {error!r}", error=error)
        if not _same(self._lent, self._cells):
            self._lent = self._cells.copy()
            return Fault(scenario, complaint="altered the matrix that it was given")
        if not _same(outcome, scenario.outcome):
            return Fault(scenario, complaint="altered the outcome that it was given")
        answer = self._read(given)
        if isinstance(answer, str):
            return Fault(scenario, complaint=f"returned {brief(given)}, {answer}")
        return None if answer == scenario.positives else Fault(scenario, answer)

    def _shrunk(self, fault: Fault) -> Fault:
        smallest = fault

        def fails(scenario: Scenario) -> bool:
            nonlocal smallest
            found = self.fault(scenario)
            if found and found.kind == fault.kind:
                smallest = found
            return found is smallest

        shrunk(fault.scenario, fails)
        return smallest

    def _read(self, given: Any) -> tuple[int, ...] | str:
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
