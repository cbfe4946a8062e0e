"""What one public function returns goes into the next, and every result shows itself."""

import copy
import dataclasses
import inspect
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from tests import cases, naive

PLATE = Path(__file__).parent.parent / "examples" / "plate.csv"
HOSTILE = "<img src=x>&\x1b"
RING = gt.Matrix.from_items(
    [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]],
    pool_labels=[f"pool {HOSTILE}{at}" for at in range(5)],
    item_labels=[f"{HOSTILE}{at}" for at in range(5)],
)
ATTACKED = gt.attack(RING, k=2)
WORLD = ATTACKED.attack.worlds[0]
LIT = WORLD.outcome
OUTCOMES = {
    "list": LIT.astype(int).tolist(),
    "tuple": tuple(LIT.astype(int).tolist()),
    "shuffled series": pd.Series(LIT, RING.pool_labels)[::-1],
    "Outcome": gt.Outcome(LIT, (), ()),
    "Measurement": gt.noiseless(RING, WORLD.positives),
    "Scenario": WORLD,
    "AttackResult": ATTACKED,
    "Attack": ATTACKED.attack,
    "Attack.outcome": ATTACKED.attack.outcome,
    "pickled Attack.outcome": pickle.loads(pickle.dumps(ATTACKED.attack.outcome)),
}
TAKERS = {
    "decode": lambda outcome: gt.decode(RING, outcome),
    "decode_batch": lambda outcome: gt.decode_batch(RING, [outcome, LIT]).tolist(),
    "interpret": lambda outcome, **failed: gt.interpret(RING, outcome, k=2, e=0, **failed),
    "diagnose": lambda outcome, **failed: gt.diagnose(RING, outcome, k=2, e=0, **failed),
    "explain": lambda outcome, **failed: gt.explain(RING, outcome, k=2, **failed),
    "most_likely": lambda outcome, **failed: gt.most_likely(RING, outcome, k=2, p=0.9, **failed),
    "chances": lambda outcome, **failed: gt.chances(RING, outcome, 0.1, 0.9, **failed).items.tolist(),
}


def test_every_function_that_takes_an_outcome_is_tried_here():
    functions = {name: value for name in gt.__all__ if inspect.isfunction(value := getattr(gt, name))}
    takers = {
        name
        for name, each in functions.items()
        if {"outcome", "outcomes"} & {*inspect.signature(each).parameters}
    }
    assert takers == set(TAKERS)


@pytest.mark.parametrize("taker", TAKERS)
@pytest.mark.parametrize("kind", OUTCOMES)
def test_each_kind_of_outcome_gives_what_its_array_does(kind, taker):
    assert TAKERS[taker](OUTCOMES[kind]) == TAKERS[taker](LIT)


@pytest.mark.parametrize("taker", TAKERS)
def test_a_failed_pool_is_never_taken_for_a_negative_one(taker):
    positive = LIT & (np.arange(5) != 0)
    answer = TAKERS[taker](gt.Outcome(positive, (0,), ()))
    assert answer != TAKERS[taker](positive)
    assert answer == (TAKERS[taker](LIT) if taker.startswith("decode") else TAKERS[taker](LIT, failed=[0]))


@given(matrix=cases.matrices(), e=st.integers(0, 2), seed=st.integers(0, 99))
def test_decoding_with_failed_pools_is_decoding_without_those_pools(matrix, e, seed):
    positive, failed = np.random.default_rng(seed).random((2, matrix.pools)) < [[0.7], [0.3]]
    outcome = gt.Outcome(positive & ~failed, tuple(np.flatnonzero(failed)), ())
    expected = naive.decode(np.asarray(matrix)[~failed], positive[~failed], e)
    assert gt.decode(matrix, outcome, e) == expected
    assert np.flatnonzero(gt.decode_batch(matrix, [outcome], e)[0]).tolist() == expected


def test_an_attack_on_another_design_or_one_that_was_not_found_is_no_outcome():
    with pytest.raises(gt.InputError, match="each of 56 pools"):
        gt.decode(PLATE, ATTACKED.attack.outcome)
    with pytest.raises(gt.InputError, match="no attack was found"):
        gt.decode(RING, gt.attack(RING, k=1))


@pytest.mark.parametrize(
    "call",
    [
        gt.Matrix,
        gt.profile,
        lambda matrix: gt.certify(matrix, 3, 1),
        lambda matrix: gt.margin(matrix, 2),
        lambda matrix: gt.counterexamples(matrix, 2),
        lambda matrix: gt.attack(matrix, 3, 1),
        lambda matrix: gt.check(matrix, gt.certificate(matrix, 2)),
        lambda matrix: gt.interpret(matrix, gt.noiseless(matrix, [5]), 1, 0),
        lambda matrix: gt.simulate(matrix, 1, 0.9, trials=20, seed=0),
    ],
)
def test_a_path_goes_wherever_a_matrix_goes(call):
    assert call(PLATE) == call(str(PLATE)) == call(gt.load(PLATE))


LABELLED = {
    "Matrix": RING,
    "Result": gt.certify(RING, 2),
    "Counterexample": gt.certify(RING, 2).counterexample,
    "counterexamples": gt.counterexamples(RING, 2),
    **{kind: OUTCOMES[kind] for kind in ("Measurement", "Scenario", "AttackResult", "Attack")},
}


@pytest.mark.parametrize("kind", LABELLED)
def test_a_result_shows_the_labels_as_harmless_text(kind):
    text, html = str(LABELLED[kind]), LABELLED[kind]._repr_html_()
    assert ("<img src=x>&\\x1b" in text, "\x1b" in text + html) == (True, False)
    assert ("&lt;img src=x&gt;&amp;" in html, "<img" in html) == (True, False)


@pytest.mark.parametrize("kind", LABELLED)
def test_a_copied_or_pickled_result_prints_as_the_original_does(kind):
    result = LABELLED[kind]
    for twin in pickle.loads(pickle.dumps(result)), copy.deepcopy(result), copy.copy(result):
        assert twin == result or kind == "Measurement"
        assert str(twin) == str(result)
    if kind in ("Result", "Counterexample"):
        assert vars(result).keys() == dataclasses.asdict(result).keys()


def test_a_check_and_an_export_print_the_same_once_copied_or_pickled(tmp_path):
    proof = gt.certificate(RING, 1)
    for result, phrase in [
        (gt.check(RING, proof), "VALID  (1, 0)-disjunct"),
        (gt.check(RING, proof, k=2), "use k=1 e=0"),
        (gt.export(RING, tmp_path / "ring.cnf", 1), "ring.cnf: DIMACS"),
    ]:
        assert phrase in " ".join(line.strip() for line in str(result).splitlines())
        assert str(pickle.loads(pickle.dumps(result))) == str(copy.deepcopy(result)) == str(result)


def test_a_result_prints_what_the_command_line_does(cli, tmp_path):
    out = tmp_path / "question.opb"
    for result, line in [
        (gt.certify(PLATE, 3, 1), ["certify", "-k", 3, "-e", 1]),
        (gt.profile(PLATE), ["profile"]),
        (gt.attack(PLATE, 3, 1), ["attack", "-k", 3, "-e", 1]),
        (gt.export(PLATE, out, 1), ["export", "-k", 1, "-o", out]),
    ]:
        assert f"\n{result}\n" in cli(line[0], PLATE, *line[1:]).out
        assert len(repr(result)) < 250
        assert ("<table>" in result._repr_html_()) == (line[0] != "export")


@given(matrix=cases.matrices(), data=st.data())
def test_a_selection_is_that_of_the_array_with_its_labels(matrix, data):
    pools, items = (data.draw(st.lists(st.integers(0, n - 1), min_size=1, unique=True)) for n in matrix.shape)
    labels = [str(pool + 1) for pool in pools], [str(item + 1) for item in items]
    cells = np.asarray(matrix)[np.ix_(pools, items)]
    expected = gt.Matrix(cells, rows="pools", pool_labels=labels[0], item_labels=labels[1])
    assert matrix.select(pools=pools, items=items) == expected
    assert matrix.select(pools=labels[0]).select(items=labels[1]) == expected
    assert matrix.select(items=np.isin(range(matrix.items), items)) == matrix.select(items=sorted(items))


def test_a_selection_keeps_neither_the_recipe_nor_the_guarantee():
    design = gt.designs.design(100, 2)
    part = design.select(pools=range(3))
    assert (bool(design.recipe), part.recipe, type(part)) == (True, None, gt.Matrix)
    assert not gt.certify(part, 2)


@pytest.mark.parametrize(
    ("items", "message"),
    [
        ([], "empty"),
        ([5], "at most 4"),
        (["x"], "label 'x'"),
        ([1, 0, 1, 0, 0], "twice"),
        ([True], "mask has 1"),
    ],
)
def test_a_selection_that_means_nothing_is_refused(items, message):
    with pytest.raises(gt.InputError, match=message):
        RING.select(items=items)


@given(matrix=cases.matrices())
def test_scipy_and_pandas_get_the_same_matrix(matrix):
    cells, sparse = np.asarray(matrix, int), matrix.to_scipy()
    assert np.array_equal((sparse.T @ sparse).toarray(), cells.T @ cells)
    assert gt.Matrix(sparse, rows="pools") == gt.Matrix(matrix.to_pandas()) == matrix
    assert gt.Matrix(matrix.to_pandas().T) == matrix
