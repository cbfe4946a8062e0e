"""The quick version of benchmarks/mutants.py: one seed, on a few designs."""

from copy import copy
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gtverify import Scenario, designs, strategies
from tests.mutants import detectors
from tests.mutants import wrong_decoders as wrong


@cache
def needle():
    return wrong.one_tight_cover(items=120, pools=90, weight=18)


@cache
def loose():
    return list(wrong.loose_subjects(wrong.loose_design(items=70, pools=40, weight=6)))


@pytest.mark.parametrize(
    "make",
    [
        lambda: wrong.subject("", designs.reed_solomon(1000, 3, 4), 3),
        needle,
        *(lambda at=at: loose()[at] for at in range(3)),
    ],
    ids=["tight everywhere", "tight in one place", "no_misses", "no_false_alarms", "explains"],
)
def test_a_right_decoder_passes_and_every_mutant_is_caught(make):
    design = make()
    assert not detectors.check(wrong.right_decoder(design), design, 0).exhaustive
    decoders, catches = wrong.mutants(design), detectors.by_check(design, 0)
    assert len(decoders) >= 6
    assert [name for name, decoder in decoders.items() if not catches(decoder)] == []


def test_given_scenarios_catches_every_mutant_too():
    catches = detectors.by_hypothesis(needle(), 0)
    assert [name for name, decoder in wrong.mutants(needle()).items() if not catches(copy(decoder))] == []


def test_climbing_finds_the_longest_list_that_trying_every_set_does():
    design = loose()[0]
    assert detectors.by_check(replace(design, extra=design.extra - 1), 0)(wrong.right_decoder(design))


def test_the_strategy_finds_the_one_tight_cover_that_uniform_scenarios_miss():
    design = needle()
    lenient, strategy = (
        wrong.mutants(design)["threshold e + 1"],
        strategies.scenarios(design.matrix, k=2, e=design.e),
    )
    assert detectors.by_list(design, detectors.sampled(strategy, 0))(lenient)
    assert not detectors.by_list(design, detectors.unaimed(design, 0, 1000))(lenient)


@pytest.mark.parametrize("at", range(3), ids=["no_misses", "no_false_alarms", "explains"])
def test_100_examples_aimed_at_a_contract_or_100_calls_catch_all_mutants_but_one_at_most(at):
    design = loose()[at]
    aimed = detectors.by_list(design, detectors.sampled(detectors.aimed_strategy(design), 0))
    for catches in aimed, detectors.by_check(design, 0, max_calls=100):
        assert sum(not catches(decoder) for decoder in wrong.mutants(design).values()) <= 1


def test_a_small_budget_goes_to_the_most_telling_scenarios():
    catches = detectors.by_check(needle(), 0, max_calls=30)
    missed = {name for name, decoder in wrong.mutants(needle()).items() if not catches(decoder)}
    assert missed <= {"middle item ignored"}


def test_a_greedy_decoder_that_drops_one_item_is_caught_for_every_item_of_the_plate():
    """At k = 5, other items can explain the pools of the dropped one in many scenarios that hold it."""
    design, outcomes = wrong.greedy_subject(k=5), []
    cells, right = np.asarray(design.matrix), wrong.greedy_without(None, design.e)
    detectors.check(lambda *given: outcomes.append(given[1].tobytes()) or right(*given), design, 0)
    for item in range(design.matrix.items):
        alone = Scenario(design.matrix, [item])
        assert alone.outcome.tobytes() in outcomes
        assert design.errs(wrong.greedy_without(item, design.e), cells, alone)
    assert detectors.by_check(design, 0)(wrong.greedy_without(200, design.e))
