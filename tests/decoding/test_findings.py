from collections import Counter
from itertools import count, product

import numpy as np

import gtverify as gt
from gtverify.core.clock import Deadline
from gtverify.core.outcomes import as_outcome
from gtverify.decoding.findings import Findings, prove
from gtverify.decoding.pools import without
from gtverify.report.decoding import describe
from tests.decoding.support import explanations, random_run


def cases(how_many):
    """The arguments of `prove` but its deadline, and the outcome. k may pass n, and f the positive pools."""
    random = np.random.default_rng(0)
    for _ in range(how_many):
        matrix, outcome, failed = random_run(random, most_items=6)
        results, k, e = (
            as_outcome(matrix, outcome, failed),
            random.choice([1, 2, 3, 7]),
            random.choice([0, 0, 1]),
        )
        false_pools = [None, None, 0, 1, 13][random.integers(5)]
        yield without(matrix, results.failed), results, gt.interpret(matrix, results, k, e), false_pools


def check_calls(proof, matrix, results):
    """Every call holds in every explanation, even with one false pool."""
    found = proof.explanations
    for chosen in explanations(matrix, results.positive, found.k, found.e, max(found.false_pools, 1)):
        assert set(proof.positives) <= set(chosen) <= {*proof.positives, *proof.retest}
    if proof.by_design:
        allowed = proof.decoding.false_pools_allowed
        assert explanations(matrix, results.positive, found.k, found.e, allowed) == [proof.decoding.positives]
    if proof.survives is not None:
        assert explanations(matrix, results.positive, found.k, found.e, proof.survives) == [found.in_all]


def test_calls_survival_and_repairs_agree_with_enumeration():
    kinds = Counter()
    for matrix, results, decoding, false_pools in cases(200):
        proof = prove(matrix, results.positive, decoding, Deadline(), false_pools)
        check_calls(proof, matrix, results)
        found, lit = proof.explanations, results.positive
        kinds["guaranteed" if proof.by_design else found.verdict] += 1
        if proof.survives is not None and proof.survives < lit.sum():
            assert len(explanations(matrix, lit, found.k, found.e, proof.survives + 1)) > 1
        if found.verdict == "none":
            asked = np.array([found.k, found.e, found.false_pools])
            repairs = {(each.k, each.e, each.false_pools) for each in proof.repairs}
            steps = sum(min(repairs)) - asked.sum()
            raised = [asked + more for more in product(range(steps + 1), repeat=3) if sum(more) <= steps]
            assert repairs == {tuple(each) for each in raised if explanations(matrix, lit, *each)}
    assert len(kinds) == 4
    assert min(kinds.values()) > 10


def test_wherever_time_runs_out_the_calls_stay_safe_and_the_words_claim_no_more(monkeypatch):
    for matrix, results, decoding, false_pools in list(cases(60)):
        whole = prove(matrix, results.positive, decoding, Deadline(), false_pools)
        for steps in (0, 2, 5, 10, 20):
            with monkeypatch.context() as patch:
                clock = count()
                patch.setattr(Deadline, "passed", property(lambda _, c=clock, s=steps: next(c) >= s))
                proof = prove(matrix, results.positive, decoding, Deadline(), false_pools)
            check_calls(proof, matrix, results)
            words = " ".join(describe(Findings(proof, None), matrix, results, 0.01).split())
            if proof.finished or "would put" in words:
                assert (proof.positives, proof.retest) == (whole.positives, whole.retest)
