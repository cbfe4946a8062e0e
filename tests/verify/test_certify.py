import threading
import time

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import gtverify as gt
from gtverify.core.recipes import Delete, ReedSolomon
from gtverify.engines import factory
from gtverify.engines.compiled import loader
from gtverify.engines.compiled.search import CompiledSearch
from gtverify.engines.question import Answers, Cover
from gtverify.engines.smt import Z3
from gtverify.verify import scheduler, stages
from tests import cases, naive

every_engine = pytest.mark.parametrize("engine", ["auto", "search", "z3"])


def stages_limited_to(nodes):
    """The default stages, with another limit for each search that has one."""
    rows = stages.STAGES["auto"]
    return {"auto": [row._replace(max_nodes=nodes) if row.max_nodes < np.inf else row for row in rows]}


def assert_right(result, matrix, k, e, disjunct):
    assert result.verdict == ("proved" if disjunct else "refuted")
    assert (result.pools, result.items, result.k, result.e) == (*matrix.shape, k, e)
    if disjunct:
        assert (result.counterexample, result.items_proved) == (None, matrix.items)
        return
    found, columns = result.counterexample, naive.columns(matrix)

    def private(cover):
        return columns[found.item].difference(*(columns[other] for other in cover))

    assert found.item not in found.cover
    assert len(found.cover) <= k
    assert found.private_pools == tuple(sorted(private(found.cover)))
    assert len(found.private_pools) <= e
    assert all(len(private(set(found.cover) - {other})) > e for other in found.cover)


@given(question=cases.questions(), jobs=st.integers(1, 3))
def test_the_verdict_is_the_definitions_and_a_cover_has_no_needless_item(question, jobs):
    for engine in scheduler.ENGINES:
        assert_right(gt.certify(*question[:3], engine=engine, jobs=jobs), *question)


@given(question=cases.questions())
def test_the_paths_of_large_and_hard_matrices_give_the_same_verdict(question):
    large, sparse = (factory, "_MAX_NUMPY_WORK", -1), (factory, "_MAX_BITSET_BYTES", 0)
    hard_for_numpy = [(scheduler, "_NUMPY_WORK_PER_ITEM", 5000), (loader, "loaded", set())]
    hard_for_a_short_search = [
        (scheduler, "_NUMPY_WORK_PER_ITEM", 0),
        (stages, "STAGES", stages_limited_to(0)),
    ]
    for limits in [large], [large, sparse], [sparse, *hard_for_numpy], hard_for_a_short_search:
        with pytest.MonkeyPatch.context() as patch:
            for limit in limits:
                patch.setattr(*limit)
            assert_right(gt.certify(*question[:3], jobs=2), *question)


def test_both_verdicts_are_common_among_the_questions():
    seen = []

    @settings(max_examples=150, derandomize=True)
    @given(cases.questions())
    def collect(question):
        if question[1] >= 2 and question[0].items > 3:
            seen.append(question[3])

    collect()
    assert 0.15 < np.mean(seen) < 0.85


@given(question=cases.questions(), seed=st.integers(0, 2**32))
def test_the_verdict_survives_permuting_pools_and_items(question, seed):
    (matrix, k, e, disjunct), random = question, np.random.default_rng(seed)
    shuffled = gt.Matrix(random.permutation(random.permutation(np.asarray(matrix)), axis=1), rows="pools")
    for engine in "auto", "search":
        assert bool(gt.certify(shuffled, k, e, engine=engine)) == disjunct


@pytest.mark.parametrize(("engine", "items"), [("auto", 900), ("search", 900), ("z3", 30)])
def test_the_counterexample_is_the_same_for_any_number_of_jobs(engine, items):
    matrix = cases.constant_weight(200, items, 30, seed=3)
    e = gt.margin(matrix, 2)
    found = {gt.certify(matrix, 2, e, engine=engine, jobs=jobs).counterexample for jobs in (1, 2, 3, 8)}
    assert len(found) == 1
    assert None not in found


@pytest.mark.parametrize("nodes", [2, 1 << 17])
def test_the_answer_is_the_same_whether_or_not_the_search_is_loaded_yet(monkeypatch, nodes):
    """The budgets are such that either the numpy or the short search may be the one to give up on an item."""
    monkeypatch.setattr(stages, "STAGES", stages_limited_to(nodes))
    methods = set()
    for seed in range(24):
        monkeypatch.setattr(scheduler, "_NUMPY_WORK_PER_ITEM", 4000 << seed % 6)
        monkeypatch.setattr(scheduler, "_NUMPY_WORK_PER_STAGE", 100_000 << seed % 4 * 2)
        matrix = cases.constant_weight(60, 24, 14, seed=seed)
        margin = gt.margin(matrix, 3)
        for e in range(max(margin - 1, 0), margin + 2):
            answers = set()
            for loaded in set(), {"bitsets", "search"}:
                monkeypatch.setattr(loader, "loaded", loaded)
                result = gt.certify(matrix, 3, e)
                answers.add((result.verdict, result.counterexample, result.method))
            assert len(answers) == 1
            methods.add((result.verdict, result.method))
    assert methods >= {("proved", "search"), ("refuted", "search"), ("refuted", "greedy")}


def test_a_search_that_there_is_no_time_to_compile_proves_nothing(monkeypatch):
    monkeypatch.setattr(loader, "loaded", set())
    monkeypatch.setattr(loader, "compile_in_time", lambda _, deadline, __: time.sleep(deadline.left))
    result = gt.certify(np.eye(3), 1, engine="search", time_limit=0.05)
    assert (result.verdict, result.items_proved) == ("unknown", 0)


@every_engine
@pytest.mark.parametrize(
    ("items", "k", "expected"),
    [
        pytest.param([{0, 1, 2}, {0, 1, 3}, {2, 4, 5}], 2, (0, (1, 2), ()), id="the item is at position 0"),
        pytest.param([{0}, {0}], 5, (0, (1,), ()), id="k is more than there are items"),
        pytest.param([set(), {0}], 1, (0, (), ()), id="the cover is empty"),
    ],
)
def test_edge_cases_are_refuted(engine, items, k, expected):
    assert gt.certify(gt.Matrix.from_items(items), k, engine=engine).counterexample == gt.Counterexample(
        *expected
    )


@every_engine
@pytest.mark.parametrize(
    ("items", "k", "margin"),
    [
        pytest.param([{0}, {1}, {2}, {0, 1, 2}], 2, 0, id="more items than pools"),
        pytest.param([{0, 1}], 3, 2, id="no other item"),
        pytest.param([{0, 1}, {0, 2}, {1}, {1, 2}], 1, 0, id="a grid with an offset one short"),
        pytest.param([range(300), range(40, 340), range(340, 700)], 1, 40, id="overlaps past 255"),
        pytest.param([range(256), range(256, 512), range(600)], 1, 0, id="an overlap of exactly 256"),
        pytest.param([{0, 1}, {2, 3}], 10**30, 2, id="k past 64 bits"),
    ],
)
def test_edge_cases_have_the_right_margin(engine, items, k, margin):
    matrix = gt.Matrix.from_items(items)
    assert gt.margin(matrix, k, engine=engine) == margin
    assert not gt.certify(matrix, k, 10**30, engine=engine)


def test_a_recipe_proves_its_own_bits_and_no_others():
    recipe = ReedSolomon(5, (0, 1), 2, 5, 25, (0,))
    assert gt.certify(gt.Matrix.from_lists(recipe.expand(), recipe=recipe), 4).method == "recipe"
    cells = recipe.expand().dense().T
    cells[cells[:, 7].argmax(), 7] = False
    edited = gt.Matrix.from_lists(gt.Matrix(cells).by_item, recipe=recipe)
    assert gt.certify(edited, 4).counterexample.item == 7


def test_a_recipe_that_cannot_be_carried_out_is_ignored():
    recipe = Delete(ReedSolomon(5, (0, 1), 2, 5, 25, (0,)), (0,), 24)  # only 20 items are left
    assert (
        gt.certify(gt.Matrix.from_lists(gt.Matrix(np.eye(24)).by_item, recipe=recipe), 4).method == "bounds"
    )


@every_engine
def test_a_search_that_is_cut_short_is_unknown_and_has_no_truth_value(engine):
    result = gt.certify(cases.hard(), 12, 20, engine=engine, time_limit=0.3)
    assert (result.verdict, result.counterexample) == ("unknown", None)
    assert result.items_proved < result.items
    with pytest.raises(gt.UndecidedError, match="time limit"):
        bool(result)


def test_a_hard_item_does_not_hide_an_easy_counterexample():
    cells = np.asarray(cases.hard())
    heaviest = (cells[:, :12].sum(axis=1) > 0) & (np.arange(3300) % 6 == 0)
    matrix = gt.Matrix(np.column_stack([cells, heaviest]), rows="pools")
    assert matrix.weights.argmax() == 300
    assert gt.certify(matrix, 12, 20, time_limit=100).counterexample.item == 300


def test_ctrl_c_ends_the_threads_of_a_search():
    def interrupt(doing, done, total):
        if "checking" in doing and total > 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        gt.certify(cases.hard(), 12, 20, engine="search", progress=interrupt)
    for thread in threading.enumerate():
        if thread.name.startswith("gtverify"):
            thread.join(60)
            assert not thread.is_alive()


@settings(max_examples=settings().max_examples // 4)  # each engine's own verdict is tested above
@given(question=cases.questions())
def test_a_cross_check_names_both_engines(question):
    result = gt.certify(*question[:3], cross_check=True)
    assert_right(result, *question)
    assert result.method == "search+z3"


@pytest.mark.parametrize("liar", [CompiledSearch, Z3])
def test_a_cross_check_catches_an_engine_that_calls_everything_safe(liar, monkeypatch):
    twins = gt.Matrix.from_items([{0}, {0}])
    gt.certify(twins, 1, engine="search")
    monkeypatch.setattr(liar, "answer", lambda self, items, k, e, stop: Answers(items))
    with pytest.raises(gt.InternalError, match="disagree"):
        gt.certify(twins, 1, cross_check=True)


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        (lambda items: Answers(items[:0]), "left item 0 open"),
        (lambda items: Answers(items[:0], Cover(0, (1,))), "but do not"),
        (lambda items: Answers(items[:0], Cover(0, (0,))), "but do not"),
        (lambda items: Answers(np.arange(3)), "not asked about"),
    ],
)
def test_an_engine_that_misbehaves_gives_no_verdict(answer, complaint, monkeypatch):
    monkeypatch.setattr(Z3, "answer", lambda self, items, k, e, stop: answer(items))
    with pytest.raises(gt.InternalError, match=complaint):
        gt.certify(np.eye(3), 1, engine="z3")


@pytest.mark.parametrize("convert", [np.ndarray.tolist, scipy.sparse.csr_array, pd.DataFrame, np.float32])
def test_any_kind_of_array_stands_for_a_matrix(convert):
    assert gt.margin(convert(np.asarray(cases.polynomials(5, 2, 4), int)), 2) == 2


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"k": -1}, "k must"),
        ({"k": 1.5}, "k must"),
        ({"k": True}, "k must"),
        ({"e": -1}, "e must"),
        ({"engine": "fast"}, "auto, z3, search"),
        ({"jobs": 0}, "jobs must"),
        ({"time_limit": 0}, "time limit"),
        ({"time_limit": float("nan")}, "time limit"),
    ],
)
def test_a_bad_argument_is_a_value_error_that_names_it(arguments, named):
    with pytest.raises(ValueError, match=named):
        gt.certify(np.eye(3), **({"k": 1} | arguments))
