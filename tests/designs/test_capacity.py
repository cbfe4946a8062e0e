import pytest

import gtverify as gt
from gtverify import designs


@pytest.mark.parametrize(
    ("pools", "k", "options"),
    [
        (5, 3, {}),
        (24, 2, {"e": 1}),
        (48, 2, {"p": 0.95, "max_pool_size": 20}),
        (30, 2, {"max_pools_per_item": 3}),
        (200, 2, {"method": "bernoulli"}),
        (40, 2, {"method": "reed-solomon"}),
    ],
)
def test_the_items_fit_and_one_more_does_not(pools, k, options):
    n = designs.most_items(pools, k, **options)
    assert designs.design(n, k, **options).pools <= pools < designs.plan(n + 1, k, **options).pools


@pytest.mark.parametrize(
    ("pools", "options", "message"),
    [
        (0, {}, "pools must be 1 or more"),
        (2, {"e": 2}, "even one item needs 3 pools"),
        (96, {"method": "sperner"}, "10,000,000 items or more"),
        (9, {"method": "z3"}, "needs n="),
    ],
)
def test_a_plate_with_no_answer_is_refused(pools, options, message):
    with pytest.raises(gt.InputError, match=message):
        designs.most_items(pools, 1, **options)
