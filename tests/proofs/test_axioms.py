import pytest
import z3
from hypothesis import given
from hypothesis import strategies as st

from proofs.axioms import AXIOMS
from proofs.letters import S, T
from proofs.syntax import free_letters, is_forall, opened
from proofs.vocabulary import either, minus, size, subset
from proofs.worlds import World, true_throughout

OPENED = {name: opened(each.formula)[1] for name, each in AXIOMS.items() if is_forall(each.formula)}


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
    count = 3 if name == "gives" else 5  # that one tries every sampling matrix
    letters = {each: values(term.sort().name(), count) for each, term in free_letters(OPENED[name]).items()}
    assert World(**data.draw(st.fixed_dictionaries(letters))).holds(OPENED[name])


@pytest.mark.parametrize(
    "false",
    [
        size(either(S, T)) == size(S) + size(T),
        size(minus(S, T)) == size(S) - size(T),
        z3.Implies(size(S) <= size(T), subset(S, T)),
        size(S) <= 1,
    ],
)
def test_a_false_axiom_would_be_caught(false):
    assert not true_throughout(z3.ForAll([S, T], false), 2)
