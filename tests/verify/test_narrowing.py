"""How a time limit is spent, on a clock that only the proofs move."""

from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest

import gtverify as gt
from gtverify.core.budget import Deadline
from gtverify.core.verdicts import Margin
from gtverify.engines.compiled import loader, search
from gtverify.engines.question import Answers, Cover
from gtverify.verify import narrowing
from gtverify.verify.margins import bound_margin
from gtverify.verify.scheduler import Scheduler
from tests import cases, naive
from tests.fake_clock import LIMIT, creeping_runs, stopped_runs

UPPER = 60
DESIGN = cases.constant_weight(60, 12, 14, seed=1)


def narrowed(costs, time_limit, slow_from=np.inf):
    """The lower bound reached and the seconds taken, if each item is safe below `UPPER`.

    An item takes its entry of `costs` at the exact margin, and a tenth less at each smaller e. From the time
    `slow_from` on, it takes three times as long.
    """
    clock = SimpleNamespace(now=0.0)
    clock.monotonic = lambda: clock.now

    def decide(proved, e, deadline, items):
        for item in items:
            seconds = costs[item] * 0.9 ** (UPPER - 1 - e) * (3 if clock.now >= slow_from else 1)
            clock.now += min(seconds, deadline.left + 1e-6)
            if deadline.passed:
                break
            proved.record([item], e + 1, "search")
        return SimpleNamespace(counterexample=None)

    scheduler = SimpleNamespace(matrix=gt.Matrix(np.eye(len(costs))), mode="z3", decide=decide)
    with patch("gtverify.core.budget.time", clock):
        return narrowing.narrow_margin(
            scheduler, Margin(1, 0, UPPER), Deadline(time_limit)
        ).at_least, clock.now


COSTS = {
    "even": np.ones(1000),
    "uneven": np.random.default_rng(0).exponential(size=1000),
    "the lightest are hardest": 1 / np.arange(1, 1001),
    "one is hard": np.append(1000, np.ones(999)),
    "few items": np.ones(10),
    "one item": np.ones(1),
}


@pytest.mark.parametrize("name", COSTS)
@pytest.mark.parametrize("share", [0.01, 0.3, 0.6])
def test_an_exact_margin_that_fits_is_proved_and_only_the_first_share_can_be_lost(name, share):
    costs = COSTS[name] / COSTS[name].sum() * share
    lower, seconds = narrowed(costs, 1)
    assert lower == UPPER
    assert seconds <= share + min(costs.max(), narrowing._FIRST_SHARE) + 1e-3


@pytest.mark.parametrize("name", COSTS)
@pytest.mark.parametrize("needed", [1.1, 2, 10])
def test_otherwise_the_lower_bound_is_near_the_best_that_fits(name, needed):
    costs = COSTS[name] / COSTS[name].sum() * needed
    lower, seconds = narrowed(costs, 1)
    # A sample speaks well for many items that are alike, and poorly for one that stands out.
    share = 0.25 if name in ("even", "uneven") else 0.01
    assert share <= needed * 0.9 ** (UPPER - lower) <= 1
    assert lower > 0
    assert seconds <= 1 + 1e-3


@pytest.mark.parametrize("slow_from", [0.3, 0.5, 0.7])
def test_a_proof_that_falls_behind_is_finished_at_a_smaller_e(slow_from):
    lower, _ = narrowed(COSTS["even"] / 100, 1, slow_from)
    assert UPPER - 45 <= lower < narrowed(COSTS["even"] / 100, 1)[0]


@pytest.fixture
def no_first_share(monkeypatch):
    """The compiled search is loaded, and the search from above gets no time."""
    search.self_test()
    monkeypatch.setattr(loader, "loaded", {"bitsets", "search"})
    monkeypatch.setattr(narrowing, "_FIRST_SHARE", 0)
    monkeypatch.setattr(narrowing, "_MOVES_PER_PICK", (1, 40))


@pytest.mark.parametrize("jobs", [1, 3])
def test_tabu_search_finds_the_upper_bound_before_any_proof(no_first_share, monkeypatch, jobs):
    asked, decide = set(), Scheduler.decide
    monkeypatch.setattr(Scheduler, "decide", lambda *given: asked.add(given[2]) or decide(*given))
    margin = naive.margin(DESIGN, 3)
    assert gt.margin(DESIGN, 3, time_limit=LIMIT, jobs=jobs) == margin
    assert asked == {margin - 1}


def test_a_cover_from_tabu_search_is_checked_against_the_definition(no_first_share, monkeypatch):
    monkeypatch.setattr(Scheduler, "decide", None)
    monkeypatch.setattr(
        search.CompiledSearch, "answer", lambda _, items, *__: Answers(items[:0], Cover(items[0], ()))
    )
    with pytest.raises(gt.InternalError, match="were said to cover"):
        gt.margin(DESIGN, 3, time_limit=LIMIT)


@pytest.mark.parametrize(("engine", "loaded"), [("auto", set()), ("z3", {"bitsets", "search"})])
def test_tabu_search_is_no_reason_to_compile_or_to_help_z3(no_first_share, monkeypatch, engine, loaded):
    monkeypatch.setattr(loader, "loaded", loaded)
    monkeypatch.setattr(loader, "load", None)
    assert gt.margin(DESIGN, 3, engine=engine, time_limit=LIMIT) == naive.margin(DESIGN, 3)


def test_the_range_holds_the_margin_wherever_the_time_ends(no_first_share):
    margin = naive.margin(DESIGN, 3)
    for found in creeping_runs(lambda: bound_margin(DESIGN, 3, time_limit=LIMIT, jobs=1)):
        assert found.at_least <= margin <= found.at_most
    assert found.margin == margin


def test_identical_items_may_be_noticed_only_when_a_sample_without_them_is_asked_about():
    twins = gt.Matrix(np.asarray(DESIGN)[:, [*range(12), 3]], rows="pools")
    runs = stopped_runs(lambda: bound_margin(twins, 3, time_limit=LIMIT, jobs=1), jump=LIMIT / 5)
    assert {found.margin for found in runs} == {0}
