"""Nothing but a declared variable may pass for a fresh or a bound one."""

import pytest
import z3

from proofs import kernel, variables, vocabulary
from proofs.axioms import AXIOMS, Axiom
from proofs.finite_models import FiniteModel
from proofs.kernel import Arithmetic, Given, Obtain, ProofError, Theorem
from proofs.syntax import free_variables, is_variable
from proofs.variables import Element, M, N, S, Set, T, a, b, e, k, x
from proofs.vocabulary import EMPTY, disjunct, member, singleton, size

EVERY_MATRIX = disjunct(M, N, k, e)
NAMESAKE = z3.Int("size")
NUMBERED, SPELLED = z3.Const(7, Element), z3.Const("k!7", Element)  # different, with one name
LOOSE = z3.Var(0, Set)


def theorem(conclusion, **proof):
    return Theorem(says="", conclusion=conclusion, example=FiniteModel(), **proof)


def obtaining_a_set(name):
    return theorem(EVERY_MATRIX, steps=[size(singleton(x)) == 1, Obtain(name, size(name) == 1)])


ANOTHER_SIZE = theorem(z3.Exists([T], size(T) != size(S)), steps=[size(singleton(x)) != size(EMPTY)])
BOGUS = {
    "obtaining the empty set": (obtaining_a_set(EMPTY), "empty is not a variable"),
    "obtaining it by its name": (obtaining_a_set(z3.Const("empty", Set)), "empty is not a variable"),
    "quantifying over the empty set": (theorem(z3.ForAll([EMPTY], size(EMPTY) == 0)), "must bind"),
    "quantifying over it further in": (
        theorem(z3.ForAll([a], z3.Implies(a > 0, z3.ForAll([x, EMPTY], z3.Not(member(x, EMPTY)))))),
        "must bind",
    ),
    "obtaining the namesake of a function twice": (
        theorem(EVERY_MATRIX, steps=[Obtain(NAMESAKE, NAMESAKE == 0), Obtain(NAMESAKE, NAMESAKE == 1)]),
        "neither a variable",
    ),
    "generalising from the namesake of a function": (
        theorem(z3.ForAll([NAMESAKE], NAMESAKE == 0), given=[Given(NAMESAKE == 0, FiniteModel())]),
        "must bind",
    ),
    "binding two constants of one name": (
        theorem(z3.ForAll([NUMBERED, SPELLED], NUMBERED == SPELLED)),
        "must bind",
    ),
    "binding one variable twice": (theorem(z3.ForAll([x, x], x == x)), "must bind"),
    "citing with a variable that the theorem would capture": (
        theorem(EVERY_MATRIX, steps=[ANOTHER_SIZE.instance(S=LOOSE)]),
        "no quantifier binds",
    ),
    "citing with a set for the empty one": (
        theorem(size(S) == 0, steps=[theorem(size(EMPTY) == 0).instance(empty=S)]),
        "no free variable empty",
    ),
    "citing for each value of a term": (
        theorem(a == a, steps=[ANOTHER_SIZE.instance().for_all(EMPTY, S)]),
        "not a variable",
    ),
    "obtaining a term": (theorem(size(S) == 1, steps=[Obtain(size(S), size(S) == 1)]), "not a variable"),
    "obtaining a number": (theorem(a == 1, steps=[Obtain(z3.IntVal(0), a == 1)]), "not a variable"),
    "induction on the empty set": (theorem(size(EMPTY) == 0, induction=EMPTY), "free variable"),
    "induction on a number": (theorem(a == a, induction=a), "needs a set"),
    "a Python truth for a conclusion": (theorem(True), "not a z3 formula"),
}

FOREIGN = {
    "a variable's name in another sort": z3.Int("S") == 0,
    "a symbol's name with another signature": z3.Function("size", Element, z3.IntSort())(x) == 0,
    "a function with a definition of its own": z3.RecFunction("loop", z3.IntSort(), z3.IntSort())(a) == 0,
    "a variable that nothing binds": size(LOOSE) == 0,
    "an operator that no finite model runs": a / b == 0,
    "a lambda": z3.Lambda([a], a) == z3.Lambda([a], a),
    "a term of another context": z3.BoolVal(True, z3.Context()),
}
PLACES = {
    "hypothesis": lambda formula: theorem(a == a, given=[Given(formula, FiniteModel())]),
    "conclusion": theorem,
    "step": lambda formula: theorem(a == a, steps=[formula]),
    "arithmetic": lambda formula: theorem(a == a, steps=[Arithmetic(formula)]),
    "property": lambda formula: theorem(a == a, steps=[Obtain(k, formula)]),
    "proviso": lambda formula: theorem(a == a, steps=[Obtain(k, k == 0, provided=formula)]),
}


@pytest.mark.parametrize("trick", BOGUS)
def test_a_bogus_proof_is_refused(trick):
    bogus, reason = BOGUS[trick]
    with pytest.raises(ProofError, match=reason):
        _ = bogus.work


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("kind", FOREIGN)
def test_a_formula_from_outside_the_language_is_refused_wherever_it_stands(kind, place):
    with pytest.raises(ProofError, match=r"neither a variable|no quantifier binds|another z3 context"):
        _ = PLACES[place](FOREIGN[kind]).work


@pytest.mark.parametrize(
    ("constant", "reason"), [(k, "leaves the variable k free"), (z3.Int("zero"), "neither a variable")]
)
def test_no_axiom_may_speak_of_a_constant_outside_the_vocabulary(constant, reason, monkeypatch):
    monkeypatch.setattr(kernel, "AXIOMS", AXIOMS | {"zero": Axiom("", constant == 0)})
    with pytest.raises(ProofError, match=reason):
        _ = theorem(constant == 0).work


def test_a_constant_of_the_vocabulary_is_no_variable_even_if_declared_as_one(monkeypatch):
    constant = z3.Const("everything", Set)
    monkeypatch.setitem(vocabulary.SYMBOLS, "everything", vocabulary.Symbol(constant.decl(), frozenset))
    monkeypatch.setitem(variables.VARIABLES, "everything", constant)
    assert not is_variable(constant)


def test_a_term_of_another_context_with_the_same_id_does_not_hide_a_variable():
    context, term = z3.Context(), a == 918_273
    numbers = [z3.IntVal(0, context)]
    while numbers[-1].get_id() < term.get_id():
        numbers.append(z3.IntVal(len(numbers), context))
    assert numbers[-1].get_id() == term.get_id()
    assert not free_variables(numbers[-1])
    assert list(free_variables(term)) == ["a"]


def test_a_theorem_does_not_change_with_the_list_of_its_hypotheses():
    given = [Given(a > 1, FiniteModel())]
    proved = theorem(a > 0, given=given)
    assert proved.work
    given.clear()
    assert len(proved.hypotheses) == 1
