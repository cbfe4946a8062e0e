import random
from contextlib import suppress

import pytest

import gtverify as gt
from gtverify import designs
from gtverify.designs import catalogue, planner
from gtverify.designs.search import improving

NAMED = sorted(set(planner.METHODS) - {"auto", "z3"})


def drawn_request(seed):
    rng = random.Random(seed)
    k, e = 1 + seed % 6, rng.randrange(3)
    options = [
        {"e": e},
        {"e": e, "max_pool_size": 16},
        {"e": e, "max_pools_per_item": k + e + 1},
        {"p": 0.95},
    ]
    return {"n": round(5 * 400 ** rng.random()), "k": k, "seed": seed, **options[seed // 3 % 4]}


def methods_that_beat_auto(request):
    auto, better = designs.plan(**request).pools, []
    for method in NAMED:
        with suppress(gt.InputError):  # the method has no design for this request
            better += [method] if designs.plan(**request, method=method).pools < auto else []
    return better


@pytest.mark.parametrize("request_", [drawn_request(seed) for seed in range(12)], ids=str)
def test_no_named_method_beats_auto(request_):
    assert methods_that_beat_auto(request_) == []


@pytest.mark.parametrize("n", [10, 13, 30, 42])
def test_no_named_method_beats_auto_even_where_auto_skips_a_search_that_would_pay(n, monkeypatch):
    monkeypatch.setattr(catalogue, "settles", lambda request: True)
    assert methods_that_beat_auto({"n": n, "k": 1, "e": 2}) == []


def test_auto_gets_a_code_that_the_catalogue_lacks_and_a_search_by_name_finds(monkeypatch):
    monkeypatch.setattr(improving, "WORK", 100 * improving.WORK)
    assert designs.plan(315, 2).pools <= 29


def test_auto_searches_a_leading_method_that_others_crowded_out_of_the_shared_search(monkeypatch):
    monkeypatch.setattr(improving, "WORK", 25 * improving.WORK)
    assert designs.plan(3987, 2, 2, max_pool_size=16).pools <= 1247
