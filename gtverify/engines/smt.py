"""The exhaustive z3 checker: one small formula per item, satisfiable exactly when the item has a cover."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gtverify.engines.patterns import maximal_patterns, set_bits
from gtverify.engines.question import Cover, Decision, ItemEngine, Stop
from gtverify.engines.solver import Solver

_MAX_REMEMBERED = 1000


@dataclass
class Z3(ItemEngine):
    """Complete on its own: z3 decides every item, with no help from the bounds or the search."""

    _unsatisfiable: set[tuple[tuple[int, ...], int, int]] = field(default_factory=set)
    """The questions that had no model. In a regular design most items ask the very same one."""

    def decide(self, item: int, k: int, e: int, stop: Stop) -> Decision:
        item_with = maximal_patterns(self.matrix, item)
        patterns, need = tuple(sorted(item_with)), int(self.matrix.weights[item]) - e
        question = patterns, min(k, len(patterns)), need
        if question in self._unsatisfiable:
            return "safe"

        solver = Solver(stop)
        model = solver.model_of(_linear_relaxation(*question), arithmetic=True)
        if model is not None:
            model = solver.model_of(cover_formula(dict(enumerate(patterns)), k, need))
        if model is None:
            if len(self._unsatisfiable) < _MAX_REMEMBERED:
                self._unsatisfiable.add(question)
            return "safe"
        others = tuple(item_with[pattern] for at, pattern in enumerate(patterns) if f"pick{at}" in model)
        return Cover(item, others)


def cover_formula(choices: Mapping[int, int], picks: int, need: int) -> str:
    """At most `picks` of the patterns cover at least `need` pools.

    `pick{i}` says that choices[i] is picked, and `taken{p}` that pool p is covered. Each `false` keeps a
    count well formed if it has no terms.
    """
    holders: dict[int, list[str]] = {}
    for at, pattern in choices.items():
        for pool in set_bits(pattern):
            holders.setdefault(pool, []).append(f"pick{at}")
    picked, taken = [f"pick{at}" for at in choices], [f"taken{pool}" for pool in holders]
    return "\n".join(
        [
            *(f"(declare-const {name} Bool)" for name in picked + taken),
            *(f"(assert (or (not taken{pool}) {' '.join(names)}))" for pool, names in holders.items()),
            f"(assert ((_ at-most {min(picks, len(picked))}) false {' '.join(picked)}))",
            f"(assert ((_ at-least {max(need, 0)}) false {' '.join(taken)}))",
        ]
    )


def _linear_relaxation(choices: Sequence[int], picks: int, need: int) -> str:
    """`cover_formula`, as if no two picks overlapped: every cover gives a solution of it.

    `size{s}` is how many of the picks have s pools. The zeros keep a sum well formed if it has no terms.
    Clause learning stalls on counting arguments, and linear arithmetic does them at once.
    """
    available = Counter(pattern.bit_count() for pattern in choices)
    gained = " ".join(f"(* {size} size{size})" for size in available)
    return "\n".join(
        [
            *(f"(declare-const size{size} Real)" for size in available),
            *(f"(assert (<= 0 size{size} {count}))" for size, count in available.items()),
            f"(assert (<= (+ 0 0 {' '.join(f'size{size}' for size in available)}) {picks}))",
            f"(assert (>= (+ 0 0 {gained}) {max(need, 0)}))",
        ]
    )
