import pytest
import z3
from hypothesis import given
from hypothesis import strategies as st

from proofs.axioms import AXIOMS
from proofs.finite_models import FiniteModel, holds_in_all_models
from proofs.syntax import free_variables, is_forall, open_quantifier
from proofs.variables import S, T
from proofs.vocabulary import difference, size, subset, union

OPENED = {name: open_quantifier(each.formula)[1] for name, each in AXIOMS.items() if is_forall(each.formula)}


def values(sort, count):
    entry = {"Matrix": "Set", "Weights": "Real", "Map": "Element", "Code": "Map"}.get(sort)
    if entry:
        return st.lists(values(entry, count), min_size=count, max_size=count)
    return {
        "Element": st.integers(0, count - 1),
        "Set": st.integers(0, 2**count - 1).map(lambda bits: {n for n in range(count) if bits >> n & 1}),
        "Int": st.integers(-1, count),
        "Real": st.integers(-9, 9).map(lambda n: n / 2),
    }[sort]


@pytest.mark.parametrize("name", OPENED)
@given(data=st.data())
def test_the_axiom_holds_of_larger_real_sets(name, data):
    count = 3 if name == "can_give" else 5  # that one tries every sampling matrix
    variables = {
        each: values(term.sort().name(), count) for each, term in free_variables(OPENED[name]).items()
    }
    assert FiniteModel(**data.draw(st.fixed_dictionaries(variables))).holds(OPENED[name])


@pytest.mark.parametrize(
    "false",
    [
        size(union(S, T)) == size(S) + size(T),
        size(difference(S, T)) == size(S) - size(T),
        z3.Implies(size(S) <= size(T), subset(S, T)),
        size(S) <= 1,
    ],
)
def test_a_false_axiom_would_be_caught(false):
    assert not holds_in_all_models(z3.ForAll([S, T], false), 2)
