from itertools import repeat

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gtverify as gt
from gtverify import designs
from gtverify.designs import measured


def decoded_by(monkeypatch, rate):
    """Stand in for the decoder with one whose true failure rate is `rate(pools, positives)`."""

    def failures(matrix, model, random, positives):
        return (random.random() < chance for chance in repeat(rate(matrix.pools, positives)))

    monkeypatch.setattr(measured, "likely_failures", failures)


def test_other_trials_stay_within_the_measured_limit():
    design = designs.for_likely(80, 2, 0.9, specificity=0.99, failure=0.1)
    rng, cells, wrong = np.random.default_rng(7), np.asarray(design), 0
    for _ in range(400):
        positives = sorted(rng.choice(80, 2, replace=False).tolist())
        shows = cells[:, positives] & (rng.random((design.pools, 2)) < 0.9)
        outcome = shows.any(axis=1) | (rng.random(design.pools) < 0.01)
        wrong += gt.most_likely(design, outcome, k=2, p=0.9, specificity=0.99) != positives
    assert 0 < wrong / 400 <= design.measured.at_most <= 0.1
    assert "MEASURED" in str(design)
    assert "proved" not in str(design).lower()


@settings(max_examples=settings().max_examples // 5)
@given(
    st.integers(3, 40), st.integers(1, 3), st.sampled_from([1.0, 0.9]), st.integers(1, 15), st.integers(3, 6)
)
def test_a_measured_design_keeps_to_every_limit(n, k, p, size, weight):
    design = designs.for_likely(n, k, p, failure=0.3, max_pool_size=size, max_pools_per_item=weight)
    assert (design.items, design.k) == (n, k)
    assert design.pool_sizes.max() <= size
    assert design.weights.max() <= weight
    assert design.measured.at_most <= 0.3


@pytest.mark.parametrize("needed", [9, 30, 90])
def test_the_search_finds_where_failures_stop(needed, monkeypatch):
    decoded_by(monkeypatch, lambda pools, _: pools < needed)
    assert designs.for_likely(30, 2, failure=0.1).pools == needed


def test_a_size_that_fails_only_with_fewer_positives_is_not_taken(monkeypatch):
    decoded_by(monkeypatch, lambda pools, positives: pools < (20 if positives == 3 else 25))
    assert designs.for_likely(30, 3, failure=0.1).pools >= 25


def test_sizes_just_over_the_rate_are_seldom_taken_however_many_are_tried(monkeypatch):
    decoded_by(monkeypatch, lambda pools, positives: 0.51 if positives and pools < 15 else 0)
    monkeypatch.setattr(measured._SizeSearch, "_smallest_promising", lambda _: 2)
    monkeypatch.setattr(measured, "CONFIDENCE", 0.9)
    assert sum(designs.for_likely(1, 1, failure=0.5, seed=seed).pools < 15 for seed in range(60)) <= 6


def test_a_time_limit_gives_no_design():
    with pytest.raises(gt.UndecidedError, match="time limit ended while trying"):
        designs.for_likely(50, 2, time_limit=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"p": 0.9, "max_pools_per_item": 1},
            "no design was found for n = 9, .* with no item in more than 1 pool",
        ),
        ({"specificity": 0.6, "max_pools_per_item": 1}, "no design was found for n = 9"),
        ({"p": 1e-300}, "no design was found for n = 9"),
        ({"failure": 1e-6}, "too many trials"),
    ],
)
def test_a_hopeless_request_is_refused(options, message):
    with pytest.raises(gt.InputError, match=message):
        designs.for_likely(9, 2, **options)
