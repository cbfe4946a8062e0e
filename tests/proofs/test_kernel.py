"""The kernel must refuse what is false, and what is true for no good reason."""

from dataclasses import replace

import pytest
import z3

from proofs import kernel
from proofs.catalogue import THEOREMS
from proofs.finite_models import FiniteModel
from proofs.kernel import Arithmetic, Given, Obtain, ProofError, Theorem, check_models
from proofs.recipes import doubling, from_codes, from_copies
from proofs.variables import M, N, S, T, a, b, k, x, y
from proofs.vocabulary import EMPTY, difference, intersection, margin_at_least, member, size, subset

EXAMPLE = FiniteModel(S={0}, T={0}, a=1, b=1, x=0, y=0)


def theorem(conclusion, *given, **proof):
    return Theorem(says="", given=given, conclusion=conclusion, example=EXAMPLE, **proof)


FALSE = theorem(size(S) == 0)
FLAWED = {
    "a false conclusion": (FALSE, "not unsat"),
    "a contradiction": (theorem(z3.BoolVal(False)), "not unsat"),
    "a false step": (theorem(size(S) == 0, steps=[subset(S, EMPTY)]), "not unsat"),
    "false arithmetic": (theorem(a == 0, steps=[Arithmetic(a * a == 0)]), "not unsat"),
    "citing a false theorem": (theorem(size(T) == 0, steps=[FALSE.instance(S=T)]), "not unsat"),
    "citing without the hypotheses": (
        theorem(S == T, steps=[THEOREMS["lemmas/subset_of_equal_size"].instance()]),
        "not unsat",
    ),
    "obtaining what need not exist": (theorem(size(S) >= 0, steps=[Obtain(x, member(x, S))]), "not unsat"),
    "obtaining a variable of the goal": (theorem(a == 0, steps=[Obtain(a, a == 0)]), "already in use"),
    "obtaining a variable twice": (
        theorem(b == 0, steps=[Obtain(a, a == 0), Obtain(a, a == 1)]),
        "already in use",
    ),
    "obtaining a variable of its own proviso": (
        theorem(b == 0, steps=[Obtain(a, a == 0, provided=a != 0)]),
        "already in use",
    ),
    "generalising from a variable of a hypothesis": (
        theorem(z3.ForAll([x], member(x, S)), Given(member(x, S), countermodel=FiniteModel())),
        "already in use",
    ),
    "induction with no base": (theorem(size(S) >= 1, induction=S), "not unsat"),
    "induction with no step": (theorem(size(S) == 0, induction=S), "not unsat"),
    "induction that adds a variable in use": (theorem(z3.Not(member(x, S)), induction=S), "already in use"),
    "induction on a term": (
        theorem(size(difference(S, T)) >= 0, induction=difference(S, T)),
        "free variable",
    ),
}


@pytest.mark.parametrize("flaw", FLAWED)
def test_a_flawed_proof_is_refused(flaw):
    flawed, reason = FLAWED[flaw]
    with pytest.raises(ProofError, match=reason):
        _ = flawed.work


@pytest.mark.parametrize("name", [name for name, each in THEOREMS.items() if each.given])
def test_no_proof_goes_through_with_a_hypothesis_left_out(name):
    # Finite models show these to be false, so proving one would mean a flaw in the kernel or the axioms.
    whole = THEOREMS[name]
    for left_out in whole.given:
        with pytest.raises(ProofError):
            _ = replace(whole, given=[given for given in whole.given if given is not left_out]).work


@pytest.mark.parametrize(
    ("lemma", "bound"),
    [
        (from_codes.concatenate, from_codes.CONCATENATE_BOUND),
        (from_copies.delete, from_copies.DELETE_BOUND),
        (doubling.double, doubling.DOUBLE_BOUND),
        (from_codes.reed_solomon, from_codes.REED_SOLOMON_BOUND),
        (from_copies.repeat, from_copies.REPEAT_BOUND),
        (from_codes.subsets, from_codes.SUBSETS_BOUND),
    ],
    ids=lambda each: getattr(each, "says", "").partition(":")[0],
)
def test_each_recipe_lemma_concludes_its_bound_which_is_above_zero_and_tight(lemma, bound):
    assert lemma.conclusion.eq(margin_at_least(M, N, k, bound))
    assert lemma.example.holds(bound >= 1)
    assert not lemma.example.holds(margin_at_least(M, N, k, bound + 1))


def test_running_out_of_work_is_a_failure(monkeypatch):
    monkeypatch.setattr(kernel, "MAX_WORK", 10)
    with pytest.raises(ProofError, match="unknown"):
        _ = replace(THEOREMS["decoding/decoder"]).work


def test_every_step_uses_under_a_tenth_of_the_work_limit():
    assert max(max(each.work) for each in THEOREMS.values()) < kernel.MAX_WORK / 10


def test_the_work_does_not_depend_on_what_was_proved_before():
    hardest = max(THEOREMS.values(), key=lambda each: max(each.work))
    assert replace(hardest).work == hardest.work


@pytest.mark.parametrize(
    ("hollow", "reason"),
    [
        (
            theorem(a == 1, Given(a > b, FiniteModel()), Given(b > a, FiniteModel())),
            "example does not satisfy",
        ),
        (theorem(a == 1, Given(a == 1, FiniteModel(a=0))), "one of the hypotheses"),
        (
            theorem(subset(intersection(S, T), S), Given(member(y, S), FiniteModel(y=1))),
            "hypothesis 1 is needed",
        ),
        (
            theorem(a >= 1, Given(a == b, FiniteModel(a=0)), Given(b == 1, FiniteModel(a=0))),
            "hypothesis 2 is needed",
        ),
    ],
)
def test_a_theorem_that_is_vacuous_circular_or_padded_is_refused(hollow, reason):
    assert hollow.work
    with pytest.raises(ProofError, match=reason):
        check_models(hollow)
