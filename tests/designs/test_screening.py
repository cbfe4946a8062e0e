import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gtverify as gt
from gtverify import designs
from gtverify.core.budget import Deadline
from gtverify.rates.sampling import count_retests, draw


@settings(max_examples=settings().max_examples // 2)
@given(
    n=st.integers(1, 60),
    prevalence=st.sampled_from([0.02, 0.001, 0.1, 0.6]),
    p=st.sampled_from([0.95, 1.0, 0.7]),
    specificity=st.sampled_from([1.0, 0.9]),
    missed=st.sampled_from([0.01, 0.1, 0.0]),
    size=st.none() | st.integers(1, 20),
    weight=st.integers(1, 6),
)
def test_a_screen_keeps_to_every_limit_by_its_own_proved_rates(
    n, prevalence, p, specificity, missed, size, weight
):
    limits = {"missed": missed, "max_pool_size": size, "max_pools_per_item": weight}
    try:
        screen = designs.screen(n, prevalence, p, specificity=specificity, **limits)
    except gt.InputError:
        assert (1 - p) ** weight > missed * 0.999  # or else testing each item alone would have done
        return
    rates = gt.error_rates(screen, prevalence=prevalence, p=p, specificity=specificity, e=screen.e)
    assert screen.expected_tests == pytest.approx(screen.pools + rates.retests.at_most)
    assert screen.missed_share == pytest.approx(rates.missed.at_most / (n * prevalence))
    assert (screen.items, screen.pool_sizes.max()) == (n, screen.choices[0].pool_size)
    for choice in screen.choices:
        assert choice.pool_size <= (size or n)
        assert choice.pools_per_item <= weight
        assert choice.missed_share <= missed
        assert choice.expected_tests >= screen.expected_tests


def test_a_plate_of_384_at_one_percent_takes_under_78_tests():
    screen = designs.screen(384, 0.01, 0.95, specificity=0.99, max_pool_size=32)
    assert (screen.expected_tests < 78, screen.recommended) == (True, "screen")
    assert "Dorfman's pooling takes fewer tests, but" in str(screen)


def test_dorfman_gets_his_own_pool_size_and_cost():
    dorfman = designs.screen(110, 0.01, max_pools_per_item=1).dorfman
    assert dorfman.pool_size == 11
    assert dorfman.expected_tests == pytest.approx(110 * (1 / 11 + 1 - 0.99**11))


@pytest.mark.parametrize(
    ("prevalence", "way", "words"),
    [(0.2, "dorfman", "is the cheapest"), (0.5, "individual", "alone instead")],
)
def test_a_simpler_way_is_recommended_when_it_wins(prevalence, way, words):
    screen = designs.screen(60, prevalence)
    assert (screen.recommended, words in str(screen)) == (way, True)


def test_a_time_limit_still_gives_a_proved_screen():
    assert designs.screen(200, 0.01, 0.9, time_limit=1e-9).missed_share <= 0.01


def test_a_search_cut_short_does_not_pass_over_dorfmans_pooling():
    screen = designs.screen(23, 0.03, max_pool_size=8, max_pools_per_item=2, time_limit=1e-9)
    assert (screen.recommended, screen.choices[0]) == ("dorfman", screen.dorfman)
    assert "misses more" not in str(screen)


@pytest.mark.filterwarnings("error")
def test_pools_of_one_item_are_estimated_in_spite_of_rounding():
    assert 49 * (1 / 49) < 1
    assert designs.screen(49, 0.01, max_pool_size=1).pools == 49


def test_a_screen_keeps_within_a_number_of_pools():
    free = designs.screen(100, 0.02, 0.95, max_pool_size=16)
    held = designs.screen(100, 0.02, 0.95, max_pool_size=16, max_pools=free.pools - 3)
    assert max(each.pools for each in (*held.choices, held.dorfman)) <= free.pools - 3
    assert (held.missed_share <= 0.01, held.expected_tests >= free.expected_tests) == (True, True)


@pytest.mark.parametrize("limits", [{"max_pools": 10}, {"max_pools": 16}, {"max_pools_per_item": 2}])
def test_the_share_that_a_refusal_names_can_be_had(limits):
    request = {"n": 60, "prevalence": 0.02, "p": 0.8, "max_pool_size": 8, **limits}
    with pytest.raises(gt.InputError, match="best share found") as refusal:
        designs.screen(**request, missed=0.001)
    share = float(re.search(r"is ([\d.]+)%", str(refusal.value))[1]) / 100
    assert designs.screen(**request, missed=share).missed_share <= share
    with pytest.raises(gt.InputError):
        designs.screen(**request, missed=0.98 * share)


def test_the_share_of_weak_positives_is_the_least_that_may_be_asked_for():
    assert designs.screen(60, 0.02, 0.95, weak_share=1, missed=0.05).missed_share <= 0.05
    with pytest.raises(gt.InputError, match=r"5% of the positives .* best possible share"):
        designs.screen(60, 0.02, 0.95, weak_share=1, missed=0.049)


def test_the_measured_retests_are_about_those_that_decode_lists():
    assay = {"prevalence": 0.02, "p": 0.95, "specificity": 0.99}
    screen = designs.screen(96, **assay)
    truth, outcomes = draw(screen, screen._model, 60, np.random.default_rng(0))
    listed = sum(len(gt.diagnose(screen, outcome, **assay).retest) for outcome in outcomes.T)
    retests, missed, positives = map(sum, count_retests(screen, screen._model, 60, Deadline()))
    assert (retests, positives) == (pytest.approx(listed, rel=0.2), truth.sum())
    assert missed < 0.1 * positives


@pytest.mark.parametrize("limits", [{"missed": 0}, {"missed": 1e-4, "max_pool_size": 8}])
def test_a_hopeless_search_ends_with_its_time_limit(limits):
    proofs = []
    with pytest.raises(gt.InputError, match="best share found before the time limit ended"):
        designs.screen(
            200,
            0.01,
            0.8,
            max_pools_per_item=3,
            time_limit=1e-9,
            progress=lambda *_: proofs.append(1),
            **limits,
        )
    assert len(proofs) == 1
