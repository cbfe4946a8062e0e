from collections import Counter
from itertools import count

import numpy as np
import pytest

import gtverify as gt
from gtverify.core.budget import Budget, Deadline
from gtverify.core.channels import AdversaryLimits
from gtverify.decoding import explanations as module
from gtverify.decoding.explanations import Explainer, explain
from gtverify.decoding.run import Run
from tests.cases import constant_weight, polynomials
from tests.decoding.support import explanations, random_run


def cases(how_many, seed=0):
    random = np.random.default_rng(seed)
    for _ in range(how_many):
        matrix, outcome, failed = random_run(random, most_items=11)
        limits = int(random.integers(5)), int(random.choice([0, 0, 1, 2])), int(random.choice([0, 0, 1, 2]))
        yield matrix, outcome, failed, limits, explanations(matrix, outcome, *limits, failed)


def summary(every):
    """(verdict, in all, in only some)."""
    in_all = set.intersection(*map(set, every)) if every else set()
    return ["none", "unique", "several"][min(len(every), 2)], in_all, set().union(*every) - in_all


@pytest.mark.parametrize(("engine", "how_many"), [("search", 800), ("z3", 40)])
def test_each_engine_agrees_with_enumeration(engine, how_many):
    verdicts = Counter()
    for matrix, outcome, failed, limits, every in cases(how_many):
        found = explain(matrix, outcome, *limits, failed=failed, engine=engine)
        assert (found.verdict, set(found.in_all), set(found.in_some)) == summary(every)
        assert len(set(found.examples)) == min(len(every), 2)
        assert set(found.examples) <= set(every)
        verdicts[found.verdict] += 1
    assert min(verdicts[verdict] for verdict in ("none", "unique", "several")) > how_many / 8


def test_the_engines_agree_where_the_search_must_branch():
    random, verdicts = np.random.default_rng(1), set()
    for seed in range(9):
        matrix = constant_weight(20, 60, 4, seed)
        run = gt.stochastic(matrix, random.choice(60, 4, replace=False), 0.9, seed=random)
        limits = 4, seed % 2, seed % 3 // 2
        ours, theirs = (explain(matrix, run, *limits, engine=engine) for engine in ("search", "z3"))
        assert (ours.verdict, ours.in_all, ours.in_some) == (theirs.verdict, theirs.in_all, theirs.in_some)
        verdicts.add(ours.verdict)
    assert len(verdicts) == 3


def test_a_rival_is_found_exactly_when_there_is_one():
    for matrix, outcome, _, limits, _ in cases(400, seed=2):
        if every := explanations(matrix, outcome, *limits):
            explainer = Explainer(
                Run(matrix, outcome), AdversaryLimits(*limits), Budget(Deadline()), "search"
            )
            assert explainer.is_only(every[-1]) == (len(every) == 1)


def test_wherever_time_runs_out_nothing_false_is_claimed(monkeypatch):
    partial = 0
    for matrix, outcome, failed, limits, every in cases(120, seed=3):
        verdict, in_all, in_some = summary(every)
        for steps in count():
            clock = count()
            monkeypatch.setattr(Deadline, "passed", property(lambda _, c=clock, s=steps: next(c) >= s))
            found = explain(matrix, outcome, *limits, failed=failed)
            assert set(found.in_all) <= in_all
            assert in_all | in_some <= {*found.in_all, *found.in_some}
            assert set(found.examples) <= set(every)
            if found.verdict != "unknown":
                assert (found.verdict, next(clock) <= steps) == (verdict, True)
                break
            partial += bool(found.in_all)
    assert partial


@pytest.mark.parametrize("engine", ["search", "z3"])
def test_a_time_limit_stops_a_hard_question(engine):
    found = explain(constant_weight(120, 400, 12), np.ones(120), 13, engine=engine, time_limit=0.1)
    assert (found.verdict, found.in_all, len(found.in_some)) == ("unknown", (), 400)


def test_a_disjunct_design_leaves_only_the_truth():
    matrix = polynomials(5, 2, 5)  # margin(2) = 3
    run = gt.adversarial(matrix, [3, 11], [(min(matrix.pools_of(3)), 3)], e=1)
    for false_pool in range(matrix.pools):
        found = explain(matrix, run.outcome | (np.arange(matrix.pools) == false_pool), 2, 1, 1)
        assert (found.verdict, found.examples) == ("unique", ((3, 11),))


def test_an_outcome_keeps_its_failed_pools():
    found = explain(np.eye(3), gt.Outcome(np.array([True, False, False]), (1,), ()), 2)
    assert (found.in_all, found.in_some) == ((0,), (1,))


@pytest.mark.parametrize("claim", [[], [2], [0, 1, 2]])
def test_a_wrong_claim_of_an_engine_is_a_fault_and_never_an_answer(claim, monkeypatch):
    monkeypatch.setattr(module, "branch_and_bound", lambda *_: [claim])
    with pytest.raises(gt.InternalError):
        explain(np.eye(3), [1, 1, 0], 2)


@pytest.mark.parametrize("bad", [{"k": -1}, {"e": 0.5}, {"false_pools": -1}, {"engine": "fast"}])
def test_bad_arguments_are_refused_by_name(bad):
    with pytest.raises(gt.InputError, match=f"^{next(iter(bad))} must be"):
        explain(np.eye(2), [1, 0], **{"k": 1} | bad)
