"""What counts as a proof. A reader has to trust this file, `syntax.py`, the vocabulary, the axioms and z3.

A proof is a list of steps. z3 must derive each from the axioms, the hypotheses and the steps before it, and
then the conclusion, so a step is only ever a hint. Anything but `unsat` is a failure. A step is a formula, or
one of `Obtain`, `Arithmetic` and `Citation`. z3 knows of a set only once some step names it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import z3

from .axioms import AXIOMS
from .finite_models import FiniteModel
from .syntax import find_flaw, free_variables, is_forall, is_variable, open_quantifier
from .variables import Set, x
from .vocabulary import EMPTY, Term, for_all, insert, member, substitute

MAX_WORK = 5_000_000
"""In z3's resource units, for one step. Unlike seconds, they do not depend on the machine's load."""

_TRUE = z3.BoolVal(True)


class ProofError(Exception):
    """A theorem is not established."""


@dataclass(frozen=True, eq=False)
class Given:
    """A hypothesis, and the change to the example that breaks it alone, and the conclusion with it."""

    formula: Term
    countermodel: FiniteModel


@dataclass(frozen=True, eq=False)
class Obtain:
    """A step that shows that some value has a property, and calls it by a variable not yet in use."""

    variable: Term
    such_that: Term
    provided: Term = _TRUE
    """Where this is false, nothing is claimed and the variable stands for anything."""


@dataclass(frozen=True, eq=False)
class Arithmetic:
    """A step that is derived with every quantified fact left out. Among those, z3 is erratic on products."""

    claim: Term


@dataclass(frozen=True, eq=False)
class Citation:
    """A step that takes another theorem, with these terms for its variables."""

    theorem: "Theorem"
    terms: dict[str, Any]
    every: tuple[tuple[Term, Term], ...] = ()
    """Each variable that `for_all` has generalised, with the set that it ranges over."""

    def for_all(self, variable: Term, among: Term) -> "Citation":
        """The same for every element of a set. A theorem holds whatever its variables stand for."""
        return Citation(self.theorem, self.terms, (*self.every, (variable, among)))


Step: TypeAlias = "Term | Obtain | Arithmetic | Citation"
_Goals = Iterator[tuple[list[Term], Term]]
"""Each formula that z3 must derive, after the facts that it may use."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Theorem:
    """The hypotheses imply the conclusion, whatever the free variables stand for.

    Steps may use the variables and the premise of a conclusion "for all ..., if ... then ...". With
    `induction` on a set S, `base` proves it for the empty set, and `steps` lead from S to S plus x.
    """

    says: str
    given: Sequence[Given] = ()
    conclusion: Term
    example: FiniteModel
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
        hypotheses, conclusion = map(_checked_formula, self.hypotheses), _checked_formula(self.conclusion)
        return z3.Implies(z3.And(*hypotheses), conclusion) if self.given else conclusion

    def instance(self, **terms: Any) -> Citation:
        """This theorem as a step of another. Variables that are not named keep their meaning."""
        return Citation(self, terms)

    @cached_property
    def work(self) -> list[int]:
        """Prove the theorem and all that it cites, and give z3's work on each goal. Raises ProofError."""
        return [_derive(facts, goal) for facts, goal in goals(self)]


def check_models(theorem: Theorem) -> int:
    """Check that the hypotheses can all hold and that each is needed. Returns how many models show it."""
    formulas = [*theorem.hypotheses, theorem.conclusion]
    if any(hypothesis.eq(theorem.conclusion) for hypothesis in theorem.hypotheses):
        raise ProofError("the conclusion is one of the hypotheses")
    if not all(truths := theorem.example.evaluate(*formulas)):
        raise ProofError(f"the example does not satisfy {formulas[truths.index(False)]}")
    for number, given in enumerate(theorem.given):
        truths = (theorem.example | given.countermodel).evaluate(*formulas)
        if truths != [other is not given for other in theorem.given] + [False]:
            raise ProofError(
                f"{given.countermodel} does not show that hypothesis {number + 1} is needed: {truths}"
            )
    return 1 + len(theorem.given)


def goals(theorem: Theorem) -> _Goals:
    """What must be derived for the theorem to stand. The theorems that it cites are proved on the way."""
    axioms = [_checked_formula(axiom.formula) for axiom in AXIOMS.values()]
    # Citing and induction put other values for a variable, which is sound only if no axiom speaks of it.
    if loose := [name for axiom in axioms for name in free_variables(axiom)]:
        raise ProofError(f"an axiom leaves the variable {loose[0]} free")
    claim, smaller = theorem.statement, theorem.induction
    if smaller is None:
        yield from _goals_of_steps(axioms, theorem.steps, claim)
        return
    if not any(smaller.eq(variable) for variable in free_variables(claim).values()) or smaller.sort() != Set:
        raise ProofError(f"induction needs a set that is a free variable of the statement, not {smaller}")
    _require_fresh(x, [claim])
    yield from _goals_of_steps(axioms, theorem.base, substitute(claim, [smaller], [EMPTY]))
    known = [*axioms, claim, z3.Not(member(x, smaller))]
    yield from _goals_of_steps(known, theorem.steps, substitute(claim, [smaller], [insert(smaller, x)]))


def _goals_of_steps(facts: list[Term], steps: Sequence[Step], goal: Term) -> _Goals:
    """First move the goal's premises to the facts, and free its "for all" variables. Then take each step."""
    while is_forall(goal) or z3.is_implies(goal):
        if z3.is_implies(goal):
            facts, goal = [*facts, goal.arg(0)], goal.arg(1)
        else:
            variables, body = open_quantifier(goal)
            for variable in variables:
                _require_fresh(variable, [*facts, goal])
            goal = body
    for step in steps:
        if isinstance(step, Citation):
            fact = _instantiate(step)
        elif isinstance(step, Obtain):
            fact = z3.Implies(_checked_formula(step.provided), _checked_formula(step.such_that))
            _require_fresh(step.variable, [*facts, goal, fact.arg(0)])
            yield [*facts, fact.arg(0)], z3.Exists([step.variable], step.such_that)
        elif isinstance(step, Arithmetic):
            fact = _checked_formula(step.claim)
            yield list(_without_quantifiers(facts)), fact
        else:
            fact = _checked_formula(step)
            yield facts, fact
        facts = [*facts, fact]
    yield facts, goal


def _instantiate(citation: Citation) -> Term:
    _ = citation.theorem.work  # A theorem can cite only those built before it, so there is no circle.
    statement = citation.theorem.statement
    variables = free_variables(statement)
    if unknown := sorted(citation.terms.keys() - variables.keys()):
        raise ProofError(f"the cited theorem has no free variable {unknown[0]}")
    values = [_checked_term(variables[name].sort().cast(value)) for name, value in citation.terms.items()]
    fact = substitute(statement, [variables[name] for name in citation.terms], values)
    for variable, among in citation.every:
        _require_variable(variable)
        fact = for_all(variable, _checked_term(among), fact)
    return fact


def _without_quantifiers(facts: Sequence[Term]) -> Iterator[Term]:
    for fact in facts:
        if z3.is_and(fact):
            yield from _without_quantifiers(fact.children())
        elif not _has_quantifier(fact):
            yield fact


def _has_quantifier(term: Term) -> bool:
    return z3.is_quantifier(term) or any(map(_has_quantifier, term.children()))


def _checked_formula(term: Term) -> Term:
    if not z3.is_bool(term):
        raise ProofError(f"{term!r} is not a z3 formula")
    return _checked_term(term)


def _checked_term(term: Term) -> Term:
    if reason := find_flaw(term):
        raise ProofError(reason)
    return term


def _require_variable(term: Term) -> None:
    if not is_variable(term):
        raise ProofError(f"{term} is not a variable, so it cannot stand for any value")


def _require_fresh(variable: Term, formulas: Sequence[Term]) -> None:
    _require_variable(variable)
    if any(variable.decl().name() in free_variables(formula) for formula in formulas):
        raise ProofError(f"the variable {variable} is already in use, so it cannot stand for a new value")


def _derive(facts: Sequence[Term], goal: Term) -> int:
    # A context of its own makes the search the same whatever was proved before.
    context = z3.Context()
    solver = z3.SimpleSolver(ctx=context)
    solver.set(rlimit=MAX_WORK, mbqi=False, auto_config=False, ctrl_c=False)
    solver.add(z3.And(*facts, z3.Not(goal)).translate(context))
    if (answer := solver.check()) != z3.unsat:
        raise ProofError(f"z3 answers {answer}, not unsat, for the negation of {goal}")
    return int(solver.statistics().get_key_value("rlimit count"))
