"""The checker's own expansion and lemmas, against `core.recipes` and the definition."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gtverify import InputError, Matrix, checker
from gtverify.core.field import Field
from gtverify.core.recipes import Concatenate, Delete, Double, Explicit, Repeat, Subsets
from tests import naive
from tests.checker.support import EXPLICIT_STAR, refusal
from tests.core.test_recipes import STEPS, alone, code

# Margins 3, 2, 1 and 1 at k = 0 to 3, all by counting. Its items differ in weight.
UNEVEN = Explicit(11, ((0, 1, 2), (0, 3, 4, 5), (1, 6, 7, 8, 9), (3, 6, 10)))
CODE = code(3, 2, 4, 9, (2,))
EXAMPLES = [
    code(2, 1, 3, 2),
    code(2, 1, 1, 1),
    code(2, 32, 2, 5),
    code(4, 3, 5, 40, (2, 3)),
    code(5, 2, 5, 6),
    code(5, 3, 6, 26, (1, 4)),
    code(8, 4, 9, 600, (5, 0, 7)),
    code(9, 3, 10, 100, (7, 5)),
    code(27, 2, 6, 60, (20,)),
    code(257, 2, 4, 600, (256,)),
    Subsets(6, 3, 20),
    Subsets(9, 2, 4),
    Subsets(70, 64, 3),
    Subsets(1, 1, 1),
    UNEVEN,
    Explicit(1, ((0,),)),
    Concatenate(CODE, UNEVEN),
    Concatenate(code(4, 2, 5, 16), CODE),
    Concatenate(CODE, Repeat(alone(3), 3)),
    Repeat(UNEVEN, 3),
    Repeat(CODE, 1),
    *(Double(alone(items)) for items in (1, 2, 3, 4, 6, 7, 11)),
    Double(Double(UNEVEN)),
    Double(Subsets(4, 2, 6)),
    Delete(CODE, (0, 4), 3),
    Delete(UNEVEN, (2,), 3),
    Delete(Repeat(UNEVEN, 2), (21,), 2),
    Delete(CODE, (), 1),
    Delete(Delete(UNEVEN, (4,), 3), (), 3),
    Delete(alone(2), (0,), 1),
    # Positions past 8 bits, in each step.
    Double(Delete(Repeat(Explicit(300, ((0, 299), (140,), (7,))), 300), (2100,), 2)),
    Concatenate(code(257, 1, 258, 2), alone(257)),
]


def evidence(step, explicit=None):
    return {"kind": "recipe", "recipe": step, "explicit": explicit}


def assert_proves_just_its_lemma(recipe, k):
    explicit = None

    def by_counting(part, k):
        nonlocal explicit
        columns = naive.columns(Matrix.from_lists(part))
        overlaps = [[len(a & b) for b in columns if b is not a] for a in columns]
        margin = min(len(a) - sum(sorted(row)[::-1][:k]) for a, row in zip(columns, overlaps, strict=True))
        explicit = {"margin": margin, "trees": []}
        return max(margin, 0)

    matrix, margin = Matrix.from_lists(recipe.expand()), recipe.margin(k, by_counting)
    assert refusal(matrix, k, margin, evidence(recipe.to_json(), explicit))
    if margin:
        assert not refusal(matrix, k, margin - 1, evidence(recipe.to_json(), explicit))


@pytest.mark.parametrize("recipe", EXAMPLES, ids=lambda recipe: recipe.step)
def test_a_recipe_proves_what_its_lemmas_give_and_no_more(recipe):
    for k in 0, 1, 2, 3, 2**64:
        assert_proves_just_its_lemma(recipe, k)


@given(st.one_of(*STEPS.values()), st.integers(0, 3))
def test_any_recipe_proves_what_its_lemmas_give_and_no_more(recipe, k):
    assert_proves_just_its_lemma(recipe, k)


@pytest.mark.parametrize("recipe", [*EXAMPLES, Double(Subsets(9, 4, 100))], ids=lambda recipe: recipe.step)
def test_a_step_asks_for_the_room_that_its_specification_gives(recipe, monkeypatch):
    asked = []
    monkeypatch.setattr(checker, "require_size", lambda *size: asked.append(size))
    checker.Builder(0, {"margin": 1, "trees": []}).build(recipe.to_json())
    while isinstance(recipe, Delete):
        recipe = recipe.of
    assert asked[-1] == (*recipe.shape, recipe.weight)


def test_two_margins_that_are_spent_do_not_multiply_to_a_proof():
    spent = Subsets(4, 3, 4), Double(alone(2))
    for recipe in map(Concatenate, [code(3, 3, 2, 27), CODE, CODE], [spent[0], *spent]):
        for k in 3, 5:
            found = refusal(Matrix.from_lists(recipe.expand()), k, 0, evidence(recipe.to_json()))
            assert found == "the recipe proves a margin of only 0"


def test_exactly_the_fields_are_accepted():
    shapes = [(2, 6), (3, 4), (4, 2), (5, 2), (6, 1), (9, 1), (25, 1)]
    for prime, degree in [(prime, degree) for prime, most in shapes for degree in range(1, most + 1)]:
        for low in product(range(prime), repeat=degree):
            try:
                order = Field(prime, (*low, 1)).order
            except InputError:
                with pytest.raises(ValueError, match="do not make a field"):
                    checker.Field(prime, [*low, 1])
            else:
                assert checker.Field(prime, [*low, 1]).order == order


@pytest.mark.parametrize(
    "items",
    [
        [[0], [1], [1]],
        [[0], [2], [1]],
        [[0, 1], [2], []],
        [[0], [1]],
        [[0], [1], [2], []],
        [[0], [1], [2], [2]],
    ],
)
def test_a_recipe_must_build_the_very_design(items):
    assert "builds another design" in refusal(
        Matrix.from_items(items, pools=3), 1, 0, evidence(alone(3).to_json())
    )


@pytest.mark.parametrize("pools", [3, 5])
def test_a_recipe_must_build_the_empty_pools_too(pools):
    matrix = Matrix.from_items([[0], [1], [2]], pools=pools)
    assert "builds another design" in refusal(matrix, 1, 0, evidence(Subsets(4, 1, 3).to_json()))


RS, ONE, TWO = CODE.to_json(), alone(1).to_json(), alone(2).to_json()
WIDE = Subsets(2**26, 1, 3).to_json()


def repeat(of, times):
    return {"step": "repeat", "of": of, "times": times}


def delete(of, pools, items):
    return {"step": "delete", "of": of, "pools": pools, "items": items}


def subsets(pools, size, items):
    return {"step": "subsets", "pools": pools, "size": size, "items": items}


def explicit(pools, columns):
    return {"step": "explicit", "pools": pools, "columns": columns}


def concatenate(outer, inner):
    return {"step": "concatenate", "outer": outer, "inner": inner}


def nested(wrap, depth, step=ONE):
    return step if depth == 1 else wrap(nested(wrap, depth - 1, step))


WRAPS = [
    lambda of: repeat(of, 1),
    lambda of: delete(of, [], 1),
    lambda of: delete({"step": "double", "of": of}, [], 1),
    lambda of: concatenate(code(2, 1, 1, 2).to_json(), of),
]


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        (None, "no known kind"),
        ([], "no known kind"),
        ({"step": "trust-me"}, "no known kind"),
        ({"step": ["subsets"]}, "no known kind"),
        (RS | {"margin": 9}, "just the keys"),
        ({"step": "double"}, "just the keys"),
        (RS | {"prime": 1}, "prime must be a whole number from 2 to 1048576"),
        (RS | {"prime": 4}, "do not make a field"),
        (RS | {"modulus": [1]}, "degree of the modulus must be a whole number from 1 to 20"),
        (RS | {"modulus": [3, 1]}, "an entry of modulus"),
        (RS | {"modulus": [1, 2]}, "monic"),
        (RS | {"modulus": [1, 0]}, "monic"),
        (RS | {"modulus": [1] * 14}, "order of the field must be a whole number from 2 to 1048576"),
        (RS | {"dimension": 0}, "dimension must be a whole number from 1 to 32"),
        (RS | {"length": 5}, "length must be a whole number from 1 to 4"),
        (RS | {"length": 4.0}, "length must be"),
        (RS | {"items": 10}, "items must be a whole number from 1 to 9"),
        (RS | {"twist": []}, "dimension - 1 entries"),
        (RS | {"twist": [0, 0]}, "dimension - 1 entries"),
        (RS | {"twist": [3]}, "an entry of twist"),
        (RS | {"dimension": 32, "twist": [0] * 31, "items": 3**32}, "too large"),
        (RS | {"dimension": 32, "twist": [0] * 31, "items": 2**26 + 1, "length": 1}, "too large"),
        (RS | {"prime": 5, "dimension": 12, "twist": [0] * 11, "items": 2**26, "length": 5}, "too large"),
        (RS | {"prime": 8209, "length": 8209}, "too large"),
        (subsets(2**26 + 1, 1, 1), "pools must be a whole number from 1 to 67108864"),
        (subsets(3, 4, 1), "size must be a whole number from 1 to 3"),
        (subsets(99, 65, 1), "size must be a whole number from 1 to 64"),
        (subsets(4, 2, 7), "items must be a whole number from 1 to 6"),
        (subsets(99, 50, 10**25), "too large"),
        (explicit(True, [[0]]), "pools must be a whole number from 1 up"),
        (explicit(2**40, [[2**32]]), "too large"),
        (explicit(2**15, [list(range(2**15)), *[[]] * 2**13]), "too large"),
        (explicit(2, []), "one item or more"),
        (explicit(2, {"0": 1}), "one item or more"),
        (explicit(2, [[0, 0, 1]]), "a column must be strictly rising"),
        (explicit(2, [[-1, 0]]), "an entry of a column"),
        (explicit(2, [[2]]), "an entry of a column"),
        (explicit(2, [[0]]), "evidence for the explicit step"),
        (concatenate(TWO, TWO), "outer must be"),
        (concatenate(delete(RS, [0], 2), RS), "outer must be"),
        (concatenate([], TWO), "outer must be"),
        (concatenate(repeat(RS, 2), RS), "outer must be"),
        (concatenate(RS, TWO), "an item for each symbol"),
        (concatenate(RS, Subsets(2**24 + 1, 1, 3).to_json()), "too large"),
        (concatenate(code(2, 14, 3, 2**14).to_json(), repeat(TWO, 2**13)), "too large"),
        (repeat(ONE, 0), "times must be a whole number from 1 up"),
        (repeat(ONE, 2**64), "too large"),
        (repeat(WIDE, 2), "too large"),
        (repeat(Subsets(16, 8, 1025).to_json(), 2**15), "too large"),
        ({"step": "double", "of": WIDE}, "too large"),
        (delete(RS, [-1], 1), "an entry of the deleted pools"),
        (delete(RS, [12], 1), "an entry of the deleted pools"),
        (delete(RS, [1, 1], 1), "strictly rising"),
        (delete(RS, [0], 7), "items must be a whole number from 1 to 6"),
        (delete(TWO, [0, 1], 1), "one pool at least"),
        (nested(WRAPS[0], 32), "builds another design"),
        (nested(WRAPS[1], 32), "builds another design"),
        (nested(WRAPS[2], 16), "builds another design"),
        (nested(WRAPS[3], 32, TWO), "builds another design"),
        (nested(WRAPS[0], 33), "nested too deeply"),
        (nested(WRAPS[1], 33), "nested too deeply"),
        (nested(WRAPS[2], 17), "nested too deeply"),
        (nested(WRAPS[3], 33, TWO), "nested too deeply"),
    ],
)
def test_a_step_that_breaks_a_hypothesis_or_a_limit_is_refused(step, reason):
    assert reason in refusal(Matrix.from_items([[0], [0]]), 1, 0, evidence(step))


def test_the_limits_on_size_are_those_that_recipes_keep_to():
    checker.require_size(2**26, 2**26, 4)
    for pools, items, weight in (2**26 + 1, 1, 1), (1, 2**26 + 1, 1), (1, 1, 2**28 + 1):
        with pytest.raises(ValueError, match="too large"):
            checker.require_size(pools, items, weight)


@pytest.mark.parametrize(
    ("part", "reason"),
    [
        ({"margin": 1, "trees": [[0, 1]]}, ""),
        ({"margin": 1, "trees": []}, "left open"),
        ({"margin": 1, "trees": [[0, 4]]}, "not a candidate"),
        ({"margin": 2, "trees": [[0, 1]]}, "left open"),
        ({"margin": 0, "trees": []}, "margin must be"),
        ({"margin": 1}, "just the keys"),
        (None, "just the keys"),
    ],
)
def test_an_explicit_part_needs_evidence_of_its_own(part, reason):
    recipe = Repeat(EXPLICIT_STAR, 2)
    found = refusal(Matrix.from_lists(recipe.expand()), 2, 1, evidence(recipe.to_json(), part))
    assert reason in found if reason else not found


def test_evidence_for_a_part_that_is_not_there_is_refused():
    assert "no such step" in refusal(
        Matrix.from_items([[0]]), 1, 0, evidence(ONE, {"margin": 1, "trees": []})
    )
