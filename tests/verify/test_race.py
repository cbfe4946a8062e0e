"""The stages at large k, where the plain and the Lagrangian search race for the job."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify.engines.compiled import loader
from gtverify.engines.factory import EngineFactory
from gtverify.engines.question import Answers
from gtverify.verify import scheduler, stages
from tests import cases
from tests.verify.test_certify import assert_right

SPARSE = cases.constant_weight(3000, 300, 80, seed=0)  # hard for the plain search at k = 20


def slow_down(monkeypatch, **min_nodes):
    """Have each named search leave every item open below some limit. Returns a list of who answers what."""
    build, asked = EngineFactory.build, []

    class Slowed:
        def __init__(self, *arguments):
            self.engine, (_, self.name, self.nodes, _) = build(*arguments), arguments

        def answer(self, items, *question):
            if self.nodes < min_nodes.get(self.name, 0):
                return Answers(items[:0])
            asked.extend([self.name] * len(items))
            return self.engine.answer(items, *question)

    monkeypatch.setattr(EngineFactory, "build", lambda *arguments: Slowed(*arguments))
    return asked


@given(question=cases.questions(), plain=st.integers(0, 70), relaxed=st.integers(0, 70))
def test_the_verdict_is_the_definitions_whoever_wins_and_whenever(question, plain, relaxed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stages, "_MIN_LAGRANGIAN_K", 0)
        slow_down(patch, search=2**plain, lagrangian=2**relaxed)
        for engine in "auto", "search":
            assert_right(gt.certify(*question[:3], engine=engine, jobs=2), *question)


@pytest.mark.parametrize("work", [2**11, 2**14, 2**30])
@pytest.mark.parametrize(("winner", "loser"), [("search", "lagrangian"), ("lagrangian", "search")])
def test_the_search_that_needs_less_work_takes_every_item(monkeypatch, work, winner, loser):
    asked = slow_down(monkeypatch, **{winner: work, loser: 4 * work})
    assert gt.certify(np.eye(40), 12, engine="search")
    assert asked == [winner] * 40


def test_the_items_that_the_winner_leaves_open_get_another_race(monkeypatch):
    """Counting is enough for the items of the identity, so the plain search wins on them."""
    cells = np.pad(np.asarray(SPARSE), ((0, 2000), (0, 1000)))
    cells[-2000:, -1000:] = np.repeat(np.eye(1000), 2, axis=0)
    asked = slow_down(monkeypatch)
    assert gt.certify(gt.Matrix(cells, rows="pools"), 20, engine="search", jobs=1)
    assert set(asked[:1000]) == {"search"}
    assert 50 < asked.count("lagrangian") < 400


def test_a_small_k_never_asks_the_lagrangian_search(monkeypatch):
    asked = slow_down(monkeypatch, search=2**70)
    assert gt.certify(np.eye(40), 11, engine="search")
    assert set(asked) == {"search"}


def test_the_lagrangian_search_settles_a_margin_at_large_k_on_any_number_of_threads(monkeypatch):
    asked, margin = slow_down(monkeypatch), gt.margin(SPARSE, 20)
    assert asked.count("lagrangian") > 250
    assert gt.certify(SPARSE, 20, margin - 1).method == "search"
    found = {gt.certify(SPARSE, 20, margin, jobs=jobs).counterexample for jobs in (1, 3)}
    assert [len(each.private_pools) for each in found] == [margin]


def test_the_answer_is_the_same_whether_or_not_the_searches_are_loaded_yet(monkeypatch):
    for seed in range(8):
        monkeypatch.setattr(scheduler, "_NUMPY_WORK_PER_ITEM", 8000 << seed)
        matrix = cases.constant_weight(1000, 50, 50, seed=seed)
        margin = gt.margin(matrix, 12)
        for e in margin - 1, margin, margin + 1:
            answers = set()
            for loaded in set(), {"bitsets", "search", "lagrangian"}:
                monkeypatch.setattr(loader, "loaded", loaded)
                result = gt.certify(matrix, 12, e)
                answers.add((result.verdict, result.counterexample, result.method))
            assert len(answers) == 1


@pytest.mark.parametrize(
    ("engine", "e", "expected"),
    [("auto", 5, set()), ("auto", 6, set()), ("search", 5, {"bitsets", "search"})],
)
def test_an_easy_design_loads_no_code_that_it_can_do_without(monkeypatch, engine, e, expected):
    monkeypatch.setattr(loader, "loaded", set())
    result = gt.certify(cases.constant_weight(1000, 40, 40, seed=0), 12, e, engine=engine)
    assert (bool(result), result.method != "bounds") == (e == 5, True)
    assert loader.loaded == expected
