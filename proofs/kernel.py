"""What counts as a proof. A reader has to trust this file, `syntax.py`, the vocabulary, the axioms and z3.

A proof is a list of steps. z3 must derive each from the axioms, the hypotheses and the steps before it, and
then the conclusion, so a step is only ever a hint. Anything but `unsat` is a failure. A step is a formula, or
one of `Obtain`, `Arithmetic` and `Cited`. z3 knows of a set only once some step names it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import z3

from .axioms import AXIOMS
from .letters import Set, x
from .syntax import flaw, free_letters, is_forall, is_letter, opened
from .vocabulary import EMPTY, Term, each, member, plus, substituted
from .worlds import World

WORK_LIMIT = 5_000_000
"""In z3's resource units, for one step. Unlike seconds, they do not depend on the machine's load."""

_ALWAYS = z3.BoolVal(True)


class ProofError(Exception):
    """A theorem is not established."""


@dataclass(frozen=True, eq=False)
class Given:
    """A hypothesis, and the change to the example that breaks it alone, and the conclusion with it."""

    formula: Term
    needed: World


@dataclass(frozen=True, eq=False)
class Obtain:
    """A step that shows that some value has a property, and calls it by a letter not yet in use."""

    letter: Term
    such_that: Term
    provided: Term = _ALWAYS
    """Where this is false, nothing is claimed and the letter stands for anything."""


@dataclass(frozen=True, eq=False)
class Arithmetic:
    """A step that is derived with every quantified fact left out. Among those, z3 is erratic on products."""

    claim: Term


@dataclass(frozen=True, eq=False)
class Cited:
    """A step that takes another theorem, with these terms for its letters."""

    theorem: "Theorem"
    terms: dict[str, Any]
    every: tuple[tuple[Term, Term], ...] = ()

    def for_each(self, letter: Term, among: Term) -> "Cited":
        """The same for every element of a set. A theorem holds whatever its letters stand for."""
        return Cited(self.theorem, self.terms, (*self.every, (letter, among)))


Step: TypeAlias = "Term | Obtain | Arithmetic | Cited"
_Goals = Iterator[tuple[list[Term], Term]]
"""Each formula that z3 must derive, after the facts that it may use."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Theorem:
    """The hypotheses imply the conclusion, whatever the free letters stand for.

    Steps may use the letters and the premise of a conclusion "for all ..., if ... then ...". With
    `induction` on a set S, `base` proves it for the empty set, and `steps` lead from S to S plus x.
    """

    says: str
    given: Sequence[Given] = ()
    conclusion: Term
    example: World
    """Values at which every hypothesis holds, so that they do not contradict each other."""
    induction: Term = None
    base: Sequence[Step] = ()
    steps: Sequence[Step] = ()

    def __post_init__(self) -> None:
        # A proof is remembered, so what it proved must not change afterwards.
        for part in "given", "base", "steps":
            object.__setattr__(self, part, tuple(getattr(self, part)))

    @property
    def hypotheses(self) -> list[Term]:
        return [given.formula for given in self.given]

    @cached_property
    def statement(self) -> Term:
        hypotheses, conclusion = map(_formula, self.hypotheses), _formula(self.conclusion)
        return z3.Implies(z3.And(*hypotheses), conclusion) if self.given else conclusion

    def at(self, **terms: Any) -> Cited:
        """This theorem as a step of another. Letters that are not named keep their meaning."""
        return Cited(self, terms)

    @cached_property
    def work(self) -> list[int]:
        """Prove the theorem and all that it cites, and give z3's work on each goal. Raises ProofError."""
        return [_derive(facts, goal) for facts, goal in goals(self)]


def check_models(theorem: Theorem) -> int:
    """Check that the hypotheses can all hold and that each is needed, and count the worlds that show it."""
    formulas = [*theorem.hypotheses, theorem.conclusion]
    if any(hypothesis.eq(theorem.conclusion) for hypothesis in theorem.hypotheses):
        raise ProofError("the conclusion is one of the hypotheses")
    if not all(truths := theorem.example.evaluate(*formulas)):
        raise ProofError(f"the example does not satisfy {formulas[truths.index(False)]}")
    for number, given in enumerate(theorem.given):
        truths = (theorem.example | given.needed).evaluate(*formulas)
        if truths != [other is not given for other in theorem.given] + [False]:
            raise ProofError(f"{given.needed} does not show that hypothesis {number + 1} is needed: {truths}")
    return 1 + len(theorem.given)


def goals(theorem: Theorem) -> _Goals:
    """What must be derived for the theorem to stand. The theorems that it cites are proved on the way."""
    axioms = [_formula(axiom.formula) for axiom in AXIOMS.values()]
    # Citing and induction put other values for a letter, which is sound only if no axiom speaks of it.
    if loose := [name for axiom in axioms for name in free_letters(axiom)]:
        raise ProofError(f"an axiom leaves the letter {loose[0]} free")
    claim, smaller = theorem.statement, theorem.induction
    if smaller is None:
        yield from _argument(axioms, theorem.steps, claim)
        return
    if not any(smaller.eq(letter) for letter in free_letters(claim).values()) or smaller.sort() != Set:
        raise ProofError(f"induction needs a set that is a free letter of the statement, not {smaller}")
    _require_unused(x, [claim])
    yield from _argument(axioms, theorem.base, substituted(claim, [smaller], [EMPTY]))
    known = [*axioms, claim, z3.Not(member(x, smaller))]
    yield from _argument(known, theorem.steps, substituted(claim, [smaller], [plus(smaller, x)]))


def _argument(facts: list[Term], steps: Sequence[Step], goal: Term) -> _Goals:
    while is_forall(goal) or z3.is_implies(goal):
        if z3.is_implies(goal):
            facts, goal = [*facts, goal.arg(0)], goal.arg(1)
        else:
            letters, body = opened(goal)
            for letter in letters:
                _require_unused(letter, [*facts, goal])
            goal = body
    for step in steps:
        if isinstance(step, Cited):
            fact = _instance(step)
        elif isinstance(step, Obtain):
            fact = z3.Implies(_formula(step.provided), _formula(step.such_that))
            _require_unused(step.letter, [*facts, goal, fact.arg(0)])
            yield [*facts, fact.arg(0)], z3.Exists([step.letter], step.such_that)
        elif isinstance(step, Arithmetic):
            fact = _formula(step.claim)
            yield list(_without_quantifiers(facts)), fact
        else:
            fact = _formula(step)
            yield facts, fact
        facts = [*facts, fact]
    yield facts, goal


def _instance(cited: Cited) -> Term:
    _ = cited.theorem.work  # A theorem can cite only those built before it, so there is no circle.
    statement = cited.theorem.statement
    letters = free_letters(statement)
    if unknown := sorted(cited.terms.keys() - letters.keys()):
        raise ProofError(f"the cited theorem has no free letter {unknown[0]}")
    values = [_well_formed(letters[name].sort().cast(value)) for name, value in cited.terms.items()]
    fact = substituted(statement, [letters[name] for name in cited.terms], values)
    for letter, among in cited.every:
        _require_letter(letter)
        fact = each(letter, _well_formed(among), fact)
    return fact


def _without_quantifiers(facts: Sequence[Term]) -> Iterator[Term]:
    for fact in facts:
        if z3.is_and(fact):
            yield from _without_quantifiers(fact.children())
        elif not _quantified(fact):
            yield fact


def _quantified(term: Term) -> bool:
    return z3.is_quantifier(term) or any(map(_quantified, term.children()))


def _formula(term: Term) -> Term:
    if not z3.is_bool(term):
        raise ProofError(f"{term!r} is not a z3 formula")
    return _well_formed(term)


def _well_formed(term: Term) -> Term:
    if reason := flaw(term):
        raise ProofError(reason)
    return term


def _require_letter(term: Term) -> None:
    if not is_letter(term):
        raise ProofError(f"{term} is not a letter, so it cannot stand for any value")


def _require_unused(letter: Term, formulas: Sequence[Term]) -> None:
    _require_letter(letter)
    if any(letter.decl().name() in free_letters(formula) for formula in formulas):
        raise ProofError(f"the letter {letter} is already in use, so it cannot stand for a new value")


def _derive(facts: Sequence[Term], goal: Term) -> int:
    # A context of its own makes the search the same whatever was proved before.
    context = z3.Context()
    solver = z3.SimpleSolver(ctx=context)
    solver.set(rlimit=WORK_LIMIT, mbqi=False, auto_config=False, ctrl_c=False)
    solver.add(z3.And(*facts, z3.Not(goal)).translate(context))
    if (answer := solver.check()) != z3.unsat:
        raise ProofError(f"z3 answers {answer}, not unsat, for the negation of {goal}")
    return int(solver.statistics().get_key_value("rlimit count"))
