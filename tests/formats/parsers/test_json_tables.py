import json

import numpy as np
import pandas as pd
import pytest

import gtverify as gt

BITS = [[1, 0, 1, 0, 0], [0, 1, 1, 0, 1], [1, 1, 0, 1, 0]]
TALL = np.transpose(BITS).tolist()
LISTS = [[0, 2], [1, 2, 4], [0, 1, 3]]
FRAME = pd.DataFrame(BITS).rename(index="Pool {}".format, columns="Sample {}".format)
PAIRS = pd.DataFrame(np.argwhere(BITS), columns=["pool", "sample"])
OWN = {
    "gtverify": 1,
    "layout": "pools",
    "pool_labels": list("pqr"),
    "item_labels": list("abcde"),
    "design": LISTS,
}


def text_of(value):
    return value if isinstance(value, str) else json.dumps(value)


SAME = [
    (BITS, {}),
    (np.array(BITS, bool).tolist(), {}),
    (["10100", "01101", "11010"], {}),
    (TALL, {"rows": "items"}),
    (LISTS, {"rows": "pools"}),
    ({"name": "mine", "k": 2, "matrix": BITS}, {}),
    ({"rows": "items", "matrix": TALL}, {}),
    ({"pools": list("pqr"), "samples": list("abcde"), "matrix": TALL}, {}),
    ({"old": TALL, "new": BITS}, {"variable": "new"}),
    ([{"k": 1, "blocks": TALL}, {"k": 2, "blocks": BITS}], {"variable": "2.blocks"}),
    ([{"k": 1, "blocks": TALL}, {"k": 2, "blocks": BITS}], {"variable": "2"}),
    ({"run": {"k": 2, "rows": "items", "matrix": TALL}}, {}),
    ({"pools": LISTS, "n_items": 5}, {}),
    ({"pools": {"A": [0, 2], "B": [1, 2, 4], "C": [0, 1, 3]}}, {}),
    ({"Pool 1": ["a", "c"], "Pool 2": ["b", "c", "e"], "Pool 3": ["a", "b", "d"]}, {}),
    ({"1": [1, 3], "2": [2, 3], "3": [1, 2], "4": [3], "5": [2]}, {"rows": "items"}),
    (dict(zip("pqr", BITS, strict=True)), {}),
    ([{"samples": each, "pool": at} for at, each in enumerate(LISTS)], {}),
    (PAIRS.to_json(orient="records"), {}),
    (PAIRS.to_dict("list"), {}),
    (PAIRS.to_numpy().tolist(), {"pool_column": "1"}),
    *((FRAME.to_json(orient=orient), {}) for orient in ("columns", "index", "split", "records")),
    (PAIRS.to_json(), {}),
    (OWN, {}),
]


@pytest.mark.parametrize(("value", "options"), SAME)
def test_the_common_shapes_of_json_give_their_design(reading, value, options):
    assert np.asarray(reading(text_of(value), ".json", **options).matrix, int).tolist() == BITS


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("[[1, 0],\n [0 1]]", "not valid JSON.*line 2 column 5"),
        ("[" * 100_000, "nested too deeply"),
        ('{"Pool 1": [1], "Pool 1": [2]}', "'Pool 1' is a duplicate"),
        ("null", "expected a list of rows"),
        (TALL, "--rows pools"),
        (LISTS, "--rows pools"),
        ([[1, 0, None], [0, 1, 1]], "row 1, column 3"),
        ([[1, 0, 1], []], "row 2"),
        ([[[1]]], "nothing nested"),
        ({"old": TALL, "new": BITS}, "--variable: 'old', 'new'"),
        ([{"k": 1, "blocks": TALL}, {"k": 2, "blocks": BITS}], "--variable: '1.blocks', '2.blocks'"),
        ({"samples": BITS}, "--rows pools"),
        ({"pools": LISTS, "n_items": 4}, "names 5 items"),
        (OWN | {"gtverify": 2}, "version 2,"),
        ({"gtverify": 1}, "it lacks 'layout'"),
        ({"Pool 1": [1, 2], "Pool 2": [None, 2]}, "'null' names no item"),
        (OWN | {"design": [[0], [5], [1]]}, "out of range"),
        (OWN | {"design": [[0], [-1], [1]]}, "out of range"),
        (OWN | {"design": [[0], [1]]}, "2 pools but 3 pool labels"),
    ],
)
def test_json_in_doubt_is_refused(reading, value, message):
    with pytest.raises(gt.InputError, match=message):
        reading(text_of(value), ".json")


def test_an_empty_list_or_a_stated_count_keeps_an_item_in_no_pool(reading):
    for lists in [[2, 3], [], [1, 3]], [["b", "c"], [], ["a", "c"]]:
        assert reading(text_of(lists), ".json", rows="items").matrix.weights.tolist() == [2, 0, 2]
    assert reading(text_of({"pools": LISTS, "items": 6}), ".json").matrix.weights.tolist() == [
        2,
        2,
        2,
        1,
        1,
        0,
    ]
