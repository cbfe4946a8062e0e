"""The verified checker against the definition and against `checker.py`.

Its theorems say that it accepts nothing false. These tests cover what they do not: the handing over of a
design, and that it accepts all that it should.
"""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gtverify as gt
from gtverify import checker
from gtverify.core.recipes import Concatenate, Delete, Double, Repeat, Subsets
from tests import naive
from tests.checker.support import (
    BOUNDS,
    EXPLICIT_STAR,
    STAR,
    chained,
    claiming,
    crowded_matrices,
    spread_out,
)
from tests.checker.test_corruption import built, edits, neighbours
from tests.core.test_recipes import code

pytestmark = pytest.mark.lean

TESTS = Path(__file__).parents[2]
STORED = [(path.with_suffix(".txt"), path) for path in sorted(TESTS.glob("checker/version1/*.json"))]
STORED += [(files / "plate.csv", files / "proof.json") for files in sorted(TESTS.glob("released/*/files"))]


def from_recipe(recipe):
    return gt.Matrix.from_lists(recipe.expand(), recipe=recipe)


def decided(matrix, k, e):
    return gt.check(matrix, k=k, e=e, verified=True)


def both(matrix, certificate):
    """The answer of the verified checker, which must be that of `checker.py`."""
    text = certificate if isinstance(certificate, str | bytes) else json.dumps(certificate)
    plain, verified = (gt.check(matrix, text, verified=which) for which in (False, True))
    for field in "valid", "verdict", "k", "e", "evidence":
        assert getattr(verified, field) == getattr(plain, field), (verified.reason, plain.reason)
    return verified


@st.composite
def random_matrices(draw):
    """Items in no pool, or in enough to fill several words, and at times among many empty pools."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.sampled_from([1, 6, 20, 126, 250, 600])), draw(st.integers(1, 9))
    matrix = gt.Matrix(random.random(shape) < draw(st.sampled_from([0.1, 0.3, 0.5])), rows="pools")
    return spread_out(matrix) if shape[0] < 200 and draw(st.booleans()) else matrix


@settings(max_examples=150)
@given(random_matrices() | crowded_matrices | built, st.integers(0, 5) | st.just(2**70))
def test_it_decides_as_the_definition_does_on_each_side_of_the_margin(matrix, k):
    margin = naive.margin(matrix, k)
    assert decided(matrix, k, margin).verdict == "refuted"
    assert margin == 0 or decided(matrix, k, margin - 1).verdict == "proved"


@pytest.mark.parametrize(("pools", "weight", "k"), [(200, 30, 3), (500, 64, 5), (600, 130, 4)])
def test_a_deep_search_finds_the_margin_of_the_engines(pools, weight, k):
    matrix = gt.Matrix(np.random.default_rng(k).random((pools, 50)).argsort(0) < weight, rows="pools")
    margin = gt.margin(matrix, k)
    assert [decided(matrix, k, e).verdict for e in (margin - 1, margin)] == ["proved", "refuted"]
    assert both(matrix, gt.certificate(matrix, k, margin - 1)).evidence == "trees"


@pytest.mark.parametrize(("design", "certificate"), STORED, ids=lambda path: path.name)
def test_it_accepts_each_stored_certificate_without_the_python_checker(design, certificate, monkeypatch):
    matrix, text = gt.load(design, rows="pools"), certificate.read_text()
    for name in "check", "Design", "Case":
        monkeypatch.delattr(checker, name)
    stated = json.loads(text)
    found = gt.check(matrix, text, k=stated["k"], e=stated["e"], expect=stated["verdict"], verified=True)
    assert (found.valid, found.evidence) == (True, stated["evidence"]["kind"])


@settings(max_examples=20)
@given(crowded_matrices | built, st.integers(1, 3), st.booleans(), st.randoms(use_true_random=False))
def test_it_refuses_just_the_corrupted_certificates_that_the_python_checker_does(matrix, k, refuted, random):
    margin = naive.margin(matrix, k)
    text = gt.certificate(matrix, k, margin if refuted else max(0, margin - 1))
    honest = json.loads(text)
    step = {"proved": 1, "refuted": -1}[both(matrix, honest).verdict]
    assert both(matrix, honest | {"e": honest["e"] + step}).verdict is None
    assert both(matrix, honest | {"verdict": "refuted" if step == 1 else "proved"}).verdict is None
    both(matrix, honest | {"k": k + step})
    for certificate in edits(text, random):
        both(matrix, certificate)
    for other in neighbours(matrix, random):
        assert other.digest == matrix.digest or both(other, honest).verdict is None
        both(other, honest | {"pools": other.pools, "items": other.items, "sha256": other.digest})


@pytest.mark.parametrize(
    "recipe",
    [
        *(code(q, 3, q + 1, 300, (q - 1, 2)) for q in (7, 16, 27, 49)),
        *(code(q, 2, 5, 3 * q, (3,)) for q in (343, 1009, 1024)),
        Subsets(12, 6, 924),
        *(Double(code(7, 2, 3, items)) for items in (20, 21, 49)),
        Double(Double(EXPLICIT_STAR)),
        Delete(Concatenate(code(5, 3, 6, 125), EXPLICIT_STAR), (7, 17), 70),
    ],
    ids=lambda recipe: f"{recipe.step}-{recipe.shape}",
)
def test_a_recipe_proves_its_margin_with_or_without_a_certificate(recipe):
    matrix, k = from_recipe(recipe), 1 if recipe.step == "subsets" else 2
    e = recipe.margin(k, lambda part, k: gt.margin(gt.Matrix.from_lists(part), k)) - 1
    certificate = json.loads(gt.certificate(matrix, k, e))
    assert both(matrix, certificate).evidence == decided(matrix, k, e).evidence == "recipe"
    assert both(matrix, certificate | {"e": e + 1}).verdict is None


@pytest.mark.parametrize(
    ("prime", "modulus"), [(4, [0, 1]), (9, [0, 1]), (2, [1, 0, 1]), (3, [2, 0, 1]), (2, [1, 0, 1, 0, 1])]
)
def test_a_ring_that_is_no_field_is_refused(prime, modulus):
    step = code(prime ** (len(modulus) - 1), 1, 1, 2).to_json() | {"prime": prime, "modulus": modulus}
    matrix = gt.Matrix.from_items([[0], [1]], pools=prime ** (len(modulus) - 1))
    found = both(matrix, claiming(matrix, 1, 0, {"kind": "recipe", "recipe": step, "explicit": None}))
    assert found.reason == "prime and modulus do not make a field"


@pytest.mark.parametrize("key", ["times", "pools", "items", "size", "prime", "dimension", "length"])
def test_a_recipe_past_the_limits_is_refused_before_it_takes_memory(key):
    recipe = Repeat(Concatenate(code(3, 2, 3, 9), Subsets(4, 2, 3)), 2)
    matrix = from_recipe(recipe)
    text = json.dumps(
        claiming(matrix, 1, 0, {"kind": "recipe", "recipe": recipe.to_json(), "explicit": None})
    )
    head, tail = text.split('"evidence"')
    assert both(matrix, text)
    assert (
        both(matrix, head + '"evidence"' + re.sub(rf'"{key}": \d+', f'"{key}": {2**64}', tail)).verdict
        is None
    )


def test_a_recipe_that_is_false_to_the_bits_leaves_the_verdict_to_the_search():
    twins = gt.Matrix.from_items([[0], [1], [1]], pools=3)
    found = decided(gt.Matrix.from_lists(twins.by_item, recipe=Subsets(3, 1, 3)), 1, 0)
    assert (found.verdict, found.evidence) == ("refuted", "search")


@pytest.mark.parametrize("depth", [200, 201])
def test_trees_have_the_same_limit_of_depth(depth):
    matrix, branches = chained(depth), []
    for item in range(4, 4 + depth):
        branches = [[item, *branches]]
    evidence = {"kind": "trees", "trees": [[0, *branches]]}
    assert both(matrix, claiming(matrix, depth + 2, 0, evidence)).valid == (depth == 200)


def test_malformed_json_is_refused():
    text = json.dumps(claiming(STAR, 1, 0, BOUNDS))
    assert both(STAR, text)
    changes = ['"k": 1.0', '"k": 1e0', '"k": 01', '"k": true', '"k": -1', '"k": 1, "k": 1', '"k": 1, "x": 1']
    broken = [text.replace('"k": 1', change) for change in [*changes, '"k" 1', '"k": [1,]', '"k": 1,']]
    cut = [text[:length] for length in range(0, len(text), 17)]
    for each in *broken, *cut, text + "}", text + text, text + "\0", "[" * 100_000, b"\xff" * 9, "\ud800":
        assert both(STAR, each).verdict is None


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_certificate_is_accepted_however_an_editor_saved_it(encoding):
    assert both(STAR, gt.certificate(STAR, 2).replace("\n", "\r\n").encode(encoding))
