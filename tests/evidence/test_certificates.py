"""Every verdict gets a certificate that the checker accepts, or a plain reason why not."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify import checker
from gtverify.core.budget import Deadline
from gtverify.core.recipes import Delete, Repeat, Subsets
from gtverify.evidence import trees
from gtverify.evidence.certificates import certificate_of
from tests import naive
from tests.checker.support import EXPLICIT_STAR, STAR, chained, crowded_matrices, spread_out
from tests.core.test_recipes import STEPS, code, exact


def built(recipe):
    return gt.Matrix.from_lists(recipe.expand(), recipe=recipe)


def accepted_evidence(matrix, k, e, expect="proved"):
    text = gt.certificate(matrix, k, e)
    assert gt.check(matrix, text, k=k, e=e, expect=expect).reason is None
    return json.loads(text)["evidence"]


def proved(matrix, k, e):
    return gt.Result(gt.Verdict.PROVED, *matrix.shape, k, e, "search", None, matrix.items)


@given(crowded_matrices, st.integers(0, 4) | st.just(10**20), st.booleans())
def test_each_side_of_the_margin_has_a_certificate(matrix, k, sparse):
    margin = naive.margin(matrix, k)
    matrix = spread_out(matrix) if sparse else matrix
    assert accepted_evidence(matrix, k, margin, "refuted")["kind"] == "counterexample"
    assert not margin or accepted_evidence(matrix, k, margin - 1)["kind"] in ("bounds", "trees")


@pytest.mark.parametrize(
    ("pools", "items", "weight", "k"), [(160, 14, 44, 5), (200, 12, 90, 4), (70, 40, 28, 2)]
)
def test_designs_that_need_deep_or_wide_trees_have_them(pools, items, weight, k):
    matrix = gt.Matrix(np.random.default_rng(0).random((pools, items)).argsort(axis=0) < weight, rows="pools")
    assert accepted_evidence(matrix, k, gt.margin(matrix, k) - 1)["kind"] == "trees"


@given(st.one_of(*STEPS.values()), st.integers(0, 3))
def test_a_recipe_is_the_evidence_exactly_where_its_lemmas_reach(recipe, k):
    matrix = built(recipe)
    for e in range(naive.margin(matrix, k))[-3:]:
        assert (accepted_evidence(matrix, k, e)["kind"] == "recipe") == (e < recipe.margin(k, exact))


def test_an_explicit_part_carries_the_least_margin_that_is_enough():
    matrix = built(Repeat(EXPLICIT_STAR, 3))
    assert accepted_evidence(matrix, 2, 2)["explicit"] == {"margin": 1, "trees": [[0, 1]]}
    assert accepted_evidence(matrix, 0, 2)["explicit"] == {"margin": 1, "trees": []}
    assert accepted_evidence(matrix, 0, 3)["explicit"] == {"margin": 2, "trees": []}


@pytest.mark.parametrize("recipe", [Subsets(9, 1, 5), Subsets(5, 1, 5), Delete(Subsets(10, 1, 5), (0,), 5)])
def test_a_false_recipe_is_passed_over(recipe):
    matrix = gt.Matrix.from_lists(STAR.by_item, recipe=recipe)
    assert gt.check(matrix, certificate_of(matrix, proved(matrix, 2, 0), Deadline())).evidence == "trees"


def test_a_recipe_certificate_holds_for_the_bare_bits():
    matrix = built(code(5, 2, 4, 25))
    assert gt.check(np.asarray(matrix), gt.certificate(matrix, 3)).evidence == "recipe"


def test_a_false_verdict_gets_no_certificate():
    with pytest.raises(gt.InternalError, match="item 0 was proved safe"):
        certificate_of(STAR, proved(STAR, 3, 0), Deadline())


def test_the_limit_on_branches_is_exact(monkeypatch):
    monkeypatch.setattr(trees, "MAX_BRANCHES", 1)
    assert accepted_evidence(STAR, 2, 0) == {"kind": "trees", "trees": [[0, 1]]}
    monkeypatch.setattr(trees, "MAX_BRANCHES", 0)
    with pytest.raises(
        gt.UndecidedError, match=r"verdict is proved, with no certificate: .* limit of 0 branches"
    ):
        gt.certificate(STAR, 2)


def test_trees_that_are_bound_to_pass_the_limit_are_given_up_early(monkeypatch):
    matrix = gt.Matrix(np.kron(np.eye(200, dtype=bool), np.asarray(STAR)), rows="pools")
    monkeypatch.setattr(trees, "MAX_BRANCHES", 200)
    result = proved(matrix, 2, 0)
    assert len(json.loads(certificate_of(matrix, result, Deadline()))["evidence"]["trees"]) == 200
    monkeypatch.setattr(trees, "MAX_BRANCHES", 60)
    with pytest.raises(gt.UndecidedError, match=r"would have about \d+ branches, going by \d+ of the items"):
        certificate_of(matrix, result, Deadline())


def test_the_builder_keeps_to_the_checkers_limits(monkeypatch):
    monkeypatch.setattr(checker, "MAX_TREE_DEPTH", 5)
    assert accepted_evidence(chained(5), 7, 0)["kind"] == "trees"
    with pytest.raises(gt.UndecidedError, match="limit of 5 levels"):
        gt.certificate(chained(6), 8)
    monkeypatch.setattr(checker, "MAX_BYTES", 100)
    with pytest.raises(gt.UndecidedError, match="limit of 100 bytes"):
        gt.certificate(STAR, 1)


def test_the_deadline_stops_the_builder_but_not_a_counterexample():
    with pytest.raises(gt.UndecidedError, match="time limit ended before its evidence"):
        certificate_of(STAR, proved(STAR, 2, 0), Deadline(1e-9))
    assert gt.check(STAR, certificate_of(STAR, gt.certify(STAR, 3), Deadline(1e-9)), expect="refuted")


@pytest.mark.parametrize(
    ("matrix", "certificate", "options", "reason"),
    [
        (np.ones((3, 2)), "{}", {}, "rows="),
        (STAR, {}, {}, "JSON text, not a path or a parsed value"),
        (STAR, __file__, {}, "JSON text, not a path"),
        (STAR, Path("proof.json"), {}, "JSON text, not a path"),
        (STAR, "{}", {"k": True}, "k must be"),
        (STAR, "{}", {"e": -1}, "e must be"),
        (STAR, "{}", {"expect": "unknown"}, "expect must be"),
    ],
)
def test_check_refuses_bad_arguments(matrix, certificate, options, reason):
    with pytest.raises(gt.InputError, match=reason):
        gt.check(matrix, certificate, **options)


def test_a_byte_order_mark_changes_nothing():
    marked = gt.certificate(STAR, 2).encode("utf-8-sig")
    assert gt.check(STAR, marked)
    assert gt.check(STAR, marked.decode())
