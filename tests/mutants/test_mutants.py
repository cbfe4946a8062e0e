"""The quick version of benchmarks/mutants.py: one seed, on a few designs."""

from copy import copy
from dataclasses import replace
from functools import cache

import pytest

from gtverify import designs, strategies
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
