import copy
import pickle
from collections import Counter
from dataclasses import asdict
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pytest

import gtverify as gt
from tests.decoding.support import explanations, random_run, weights
from tests.fake_clock import LIMIT, full_run, stopped_runs

PAIRS = gt.Matrix.from_items([[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]], item_labels="abcdef")
DORFMAN = gt.Matrix.from_items([[item // 10] for item in range(200)])


def cases(how_many):
    """A design, an outcome and the limits. k may pass the items, and false_pools the positive pools."""
    random = np.random.default_rng(0)
    for _ in range(how_many):
        matrix, outcome, failed = random_run(random, most_items=6)
        noise = [{"e": 0}, {"e": 0}, {"e": 1}, {"p": 0.9}][random.integers(4)]
        false_pools = [None, None, 0, 1, 13][random.integers(5)]
        k = random.choice([1, 2, 3, 7])
        yield matrix, outcome, {"k": k, "false_pools": false_pools, "failed": failed, **noise}


def check_calls(found, matrix, outcome, failed):
    """There is a call only if some explanation exists, and it holds in all, even with one false pool."""
    limits = found._context.proof.explanations
    assert sorted(found.positive + found.negative + found.undecided) == list(range(matrix.items))
    assert set(found.retest) <= set(found.undecided)
    if not explanations(matrix, outcome, limits.k, limits.e, limits.false_pools, failed):
        assert (len(found.undecided), found.basis) == (matrix.items, None)
        return []
    fitting = explanations(matrix, outcome, limits.k, limits.e, max(limits.false_pools, 1), failed)
    for chosen in fitting:
        assert set(found.positive) <= set(chosen) <= {*found.positive, *found.retest}
    return fitting


def test_calls_survival_and_repairs_agree_with_enumeration():
    kinds = Counter()
    for matrix, outcome, limits in cases(250):
        found = full_run(lambda: gt.diagnose(matrix, outcome, **limits))  # noqa: B023
        proof, failed = found._context.proof, limits["failed"]
        asked = np.array([proof.explanations.k, proof.explanations.e, proof.explanations.false_pools])
        kinds["guaranteed" if proof.by_design else proof.explanations.verdict] += 1
        assert not found.timed_out
        if fitting := check_calls(found, matrix, outcome, failed):
            tested = {item for item in range(matrix.items) if matrix.pools_of(item) - set(failed)}
            assert set(found.positive) == set.intersection(*map(set, fitting))
            assert set(found.negative) == tested.difference(*fitting)
        else:
            repairs = {(each.k, each.e, each.false_pools) for each in proof.repairs}
            steps = sum(min(repairs)) - asked.sum()
            raised = [asked + more for more in product(range(steps + 1), repeat=3) if sum(more) <= steps]
            assert repairs == {tuple(each) for each in raised if explanations(matrix, outcome, *each, failed)}
        if proof.survives is not None:
            assert explanations(matrix, outcome, *asked[:2], proof.survives, failed) == [
                proof.explanations.in_all
            ]
            if proof.survives < np.delete(outcome, failed).sum():
                assert len(explanations(matrix, outcome, *asked[:2], proof.survives + 1, failed)) > 1
    assert len(kinds) == 4
    assert min(kinds.values()) > 10


@pytest.mark.parametrize(("time_limit", "jump"), [(LIMIT, 2 * LIMIT), (LIMIT, 3), (None, 3), (None, 60)])
def test_wherever_time_runs_out_each_call_is_true_and_is_made_by_the_full_run(time_limit, jump):
    """Three seconds end only the default time for the guarantee, and sixty all that is given by default."""
    unfinished = 0
    for matrix, outcome, limits in cases(14):

        def run(matrix=matrix, outcome=outcome, limits=limits):
            return gt.diagnose(matrix, outcome, **limits, time_limit=time_limit)

        full = full_run(run)
        for found in stopped_runs(run, jump):
            check_calls(found, matrix, outcome, limits["failed"])
            assert set(found.positive) <= set(full.positive)
            assert set(found.negative) <= set(full.negative)
            same_e = found._context.proof.decoding.e == full._context.proof.decoding.e
            assert found == full or found.timed_out or (time_limit is None and not same_e)
            unfinished += found.timed_out
    assert unfinished or jump == 3


def test_the_random_model_clears_only_items_that_are_unlikely():
    random, cleared = np.random.default_rng(1), 0
    for _ in range(60):
        matrix, outcome, failed = random_run(random, most_items=6)
        model, e = {"prevalence": 0.05, "p": 0.9, "specificity": 0.99}, [None, 0, 1][random.integers(3)]
        found = gt.diagnose(matrix, outcome, e=e, failed=failed, **model)
        table = weights(matrix, outcome, failed, **model)
        for item in found.negative:
            chance = sum(weight for chosen, weight in table.items() if item in chosen) / sum(table.values())
            assert chance < (0.01 if e is None else 0.5)
        assert (found.positive, found.basis) == ((), "likely" if found.negative else None)
        cleared += len(found.negative)
    assert cleared > 50


def test_an_item_as_likely_as_the_likeliest_is_not_cleared():
    found = gt.diagnose(DORFMAN, np.arange(20) == 3, k=1, p=0.95, decoder="likely")
    assert found.retest == tuple(range(30, 40))
    assert str(found).startswith("UNCLEAR")


@pytest.mark.parametrize("pools", [1, 4, 12])
def test_where_the_likeliest_set_says_little_the_headline_has_the_expected_number(pools):
    found = gt.diagnose(DORFMAN, np.arange(20) < pools, e=0, prevalence=0.01, p=0.95, specificity=0.99)
    words = f"about {pools - pools // 10} positive{' is' if pools == 1 else 's are'} expected"
    assert str(found).startswith(f"UNCLEAR  {words}, among the {10 * pools} items to retest\n")
    assert "falsely positive" not in str(found)


@pytest.mark.parametrize("model", [{"prevalence": 0.001, "specificity": 0.99}, {"k": 1, "decoder": "likely"}])
def test_a_large_positive_pool_clears_none_of_its_items(model):
    found = gt.diagnose(
        gt.Matrix.from_items([[item // 128] for item in range(1024)]), np.arange(8) == 1, p=0.95, **model
    )
    assert found.retest == found.undecided == tuple(range(128, 256))
    assert str(found).startswith("UNCLEAR")


def test_limits_with_no_explanation_clear_nothing_even_beside_the_chances():
    found = gt.diagnose(PAIRS, [1, 0, 0, 0], k=1, e=0, prevalence=0.01, p=0.95, specificity=0.99)
    assert (len(found.undecided), found.retest, found.timed_out) == (6, (0, 1, 2), False)


def test_an_item_that_no_pool_tested_is_never_negative():
    found = gt.diagnose(gt.Matrix.from_items([[0, 1, 2], [3], [4]]), [1, 1, 1, 0, 0], k=1, e=0, failed=[4])
    assert (found.positive, found.negative, found.retest) == ((0,), (1,), (2,))


def test_e_is_lowered_to_suit_the_design_only_if_the_outcome_fits_it():
    plate = gt.load("examples/plate.csv")
    outcome = np.asarray(plate)[:, 7].copy()
    assert "At p = 0.95, e is 0." in str(gt.diagnose(plate, outcome, k=3, p=0.95))
    outcome[outcome.argmax()] = False
    found = gt.diagnose(plate, outcome, k=3, p=0.95)
    assert found.positive == (7,)
    assert "At p = 0.95, e is 3." in str(found)


def test_a_retest_is_one_more_pool_of_one_item():
    twins = gt.Matrix.from_items([[0, 1], [0, 1], [2, 3]], item_labels="abc")
    assert gt.diagnose(twins, [1, 1, 0, 0], k=2, e=0).retest == (0, 1)
    found = gt.diagnose(twins, [1, 1, 0, 0], k=2, e=0, retests={"a": False, "b": True})
    assert (found.positive, found.negative) == ((1,), (0, 2))


@pytest.mark.parametrize("retests", [{"a": False}, {"b": True}, {"a": [True, False]}, {"b": [True, True]}])
@pytest.mark.parametrize(
    "limits",
    [
        {"k": 1, "e": 0},
        {"k": 1, "e": 1, "false_pools": 1},
        {"prevalence": 0.01, "p": 0.95},  # at specificity 1, a positive retest alone gives a chance of 1
        {"prevalence": 0.01, "p": 1, "specificity": 0.99},  # and at p = 1, a negative one gives 0
    ],
)
def test_a_retest_that_contradicts_the_pools_leaves_its_item_undecided_and_says_so(limits, retests):
    matrix = gt.Matrix.from_items([range(4), range(4, 8)], item_labels="ab")
    found = gt.diagnose(matrix, np.arange(8) < 4, **limits, retests=retests)
    assert matrix.item_labels.index(*retests) in found.retest
    assert f"The retest contradicts the pools for {min(retests)}" in str(found)


def retested_cases(how_many):
    """The arguments of a second round under the random model. Items have up to two retests."""
    random = np.random.default_rng(2)
    for _ in range(how_many):
        matrix, outcome, failed = random_run(random, most_items=5)
        retests = {label: list(random.random(random.integers(3)) < 0.6) for label in matrix.item_labels}
        yield matrix, outcome, failed, retests


def test_likely_calls_after_retests_agree_with_enumeration():
    model, seen = {"prevalence": 0.05, "p": 0.9, "specificity": 0.99}, Counter()
    for matrix, outcome, failed, retests in retested_cases(80):
        first = gt.diagnose(matrix, outcome, failed=failed, **model)
        found = gt.diagnose(matrix, outcome, failed=failed, retests=retests, **model)
        table = weights(matrix, outcome, failed, **model)
        for chosen, (item, results) in product(table, enumerate(retests.values())):
            shows = 1 - 0.99 * (0.1 if item in chosen else 1)
            table[chosen] *= np.prod([shows if result else 1 - shows for result in results])
        for item, results in enumerate(retests.values()):
            chance = sum(weight for chosen, weight in table.items() if item in chosen) / sum(table.values())
            confirmed = results[-1:] == [True]
            assert (item in found.positive) == (confirmed and chance >= 0.95 and item not in first.negative)
            if item in found.negative:
                assert chance < 0.01
                assert not confirmed
                assert results or item in first.negative
        seen.update(record["call"] for record in found.calls)
        assert found.retest == found.undecided
    assert min(seen[call] for call in ("positive", "negative", "undecided")) > 20


@pytest.mark.parametrize("limits", [{"prevalence": 0.05, "p": 0.9, "specificity": 0.99}, {"k": 2, "e": 1}])
def test_a_second_round_that_is_cut_short_makes_no_call_that_the_full_one_does_not(limits):
    for matrix, outcome, failed, retests in retested_cases(8):
        run = partial(
            gt.diagnose, matrix, outcome, **limits, failed=failed, retests=retests, time_limit=LIMIT
        )
        full = full_run(run)
        for found in stopped_runs(run, 2 * LIMIT):
            assert set(found.positive) <= set(full.positive)
            assert set(found.negative) <= set(full.negative)
            assert found == full or found.timed_out


def test_no_other_retest_stands_in_for_one_that_is_missing():
    model = {"e": 0, "prevalence": 0.001, "p": 0.999, "specificity": 0.999}
    retests = {str(item): item == 1 for item in range(1, 10)}
    found = gt.diagnose(DORFMAN, np.arange(20) == 0, **model, retests=retests)
    assert (found.positive, found.retest) == ((0,), (9,))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "give k=, the most positive items, or prevalence="),
        ({"k": 1}, "give either e="),
        ({"prevalence": 0.1}, "needs p="),
        ({"prevalence": 0.1, "p": 0.9, "false_pools": 1}, "are for a proof"),
        ({"k": 1, "e": 0, "specificity": 0.9}, "A proof takes false_pools="),
        ({"k": 1, "e": 0, "false_pools": -1}, "must be 0 or more"),
        ({"k": 1, "e": 0, "retests": {0: True}}, "the design has no item 0"),
        ({"k": 1, "e": 0, "retests": {"a": "no"}}, "must be True, False or None"),
        ({"k": 1, "e": 0, "retests": {"a": np.ones(2)}}, "must be True, False or None"),
        ({"k": 1, "e": 0, "retests": []}, "must map the label"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(gt.InputError, match=message):
        gt.diagnose(PAIRS, [1, 1, 0, 0], **arguments)


def test_a_diagnosis_has_only_the_calls_as_fields():
    found = gt.diagnose(PAIRS, [1, 1, 0, 0], k=1, e=0)
    assert list(asdict(found)) == ["positive", "negative", "undecided", "retest", "basis", "timed_out"]


def test_the_records_are_the_saved_file_and_survive_a_pickle(cli, tmp_path):
    plan = gt.worklist(PAIRS, 5)
    gt.save_worklist(plan, tmp_path / "run.csv")
    model = ("--prevalence", 0.01, "-p", 0.95)
    cli("decode", tmp_path / "run.csv", "--positive", "1,2", *model, "-o", tmp_path / "calls.csv")
    found = pickle.loads(pickle.dumps(gt.diagnose(plan, [1, 1, 0, 0], prevalence=0.01, p=0.95)))
    pd.testing.assert_frame_equal(
        pd.DataFrame(found.calls).fillna(""), pd.read_csv(tmp_path / "calls.csv").fillna("")
    )
    assert str(found).startswith("MOST LIKELY  a is positive")


@pytest.mark.parametrize(
    ("answer", "start"),
    [
        (lambda *run: gt.diagnose(*run, k=1, e=0, prevalence=0.1, p=0.9), "GUARANTEED  a is positive"),
        (lambda *run: gt.interpret(*run, k=2, e=0), "ONLY EXPLANATION  a is positive"),
        (lambda *run: gt.explain(*run, k=2), "ONLY EXPLANATION  a is positive"),
        (lambda *run: gt.chances(*run, 0.1, 0.9), "Exact chances"),
        (lambda matrix, _: gt.simulate(matrix, 1, 1, trials=5), "MEASURED"),
    ],
)
def test_a_copied_or_pickled_result_prints_as_the_original_does(answer, start):
    result = answer(PAIRS, [1, 1, 0, 0])
    assert str(result).startswith(start)
    assert str(pickle.loads(pickle.dumps(result))) == str(copy.deepcopy(result)) == str(result)


@pytest.mark.parametrize("limits", [{"k": 1, "e": 0}, {"prevalence": 0.01, "p": 0.99}])
def test_an_item_is_not_negative_while_its_latest_retest_is_doubtful(limits):
    matrix = gt.Matrix.from_items([[0, 1], [2, 3]], item_labels=["a", "b"])
    for results, undecided in (None, (1,)), ([False, None], (1,)), ([None, False], ()):
        found = gt.diagnose(matrix, [0, 0, 0, 0], retests={"b": results}, **limits)
        assert (found.undecided, found.retest, len(found.negative)) == (
            undecided,
            undecided,
            2 - len(undecided),
        )
        assert str(found).startswith("UNCLEAR") == bool(undecided)
