"""Our own formats, gtv and design JSON, which have one reading each. docs/formats.md specifies them."""

import json
from itertools import chain
from typing import Any, Literal, get_args

import numpy as np

from gtverify.core.arguments import one_of, option, whole_number
from gtverify.core.arrays import cells_of
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.recipes import recipe_from_json
from gtverify.core.sparse import CSR
from gtverify.formats.limits import blame_file, check_shape
from gtverify.formats.options import Options

VERSION = 1
KEY = "gtverify"
"""The name of a gtv file's header, and of the version in JSON."""
Layout = Literal["grid", "pools", "items", "pairs"]
LAYOUTS: tuple[Layout, ...] = get_args(Layout)


@blame_file("gtv file")
def parse_gtv(arrays: dict[str, Any], options: Options) -> Matrix:
    """The matrix in the arrays of a gtv file. Its recipe is only a claim: nothing here checks it."""
    header = json.loads(arrays[KEY].tobytes())
    _check_readable(header["version"], options)
    pools, items = whole_number("'pools'", header["pools"]), header["items"]
    check_shape(pools, items)
    starts, values = arrays["starts"], arrays["values"]
    if (starts.dtype, starts.shape, values.dtype, values.ndim) != ("<i8", (items + 1,), "<i4", 1):
        raise ValueError("an array has the wrong type or shape")
    recipe = None if header.get("recipe") is None else recipe_from_json(header["recipe"])
    return Matrix.from_lists(CSR(starts, values, pools), **_labels(header), recipe=recipe)


@blame_file("JSON file")
def parse_json(value: dict[str, Any], options: Options) -> Matrix:
    """The design in JSON that we wrote. `CSR` checks the positions, and `Matrix` the number of labels."""
    _check_readable(value[KEY], options)
    layout, rows = one_of("'layout'", value["layout"], LAYOUTS), value["design"]
    pools, items = len(value["pool_labels"]), len(value["item_labels"])
    check_shape(pools, items)
    if set(map(type, chain(*rows))) - {int}:
        raise ValueError("'design' must be a list of lists of whole numbers")
    if layout == "grid":
        by_item = cells_of(rows).by_item("pools")
    elif layout == "pairs":
        pool, item = np.reshape(rows, (len(rows), 2)).T
        by_item = CSR.from_pairs(item, pool, items, pools)
    else:
        owners, members = np.repeat(np.arange(len(rows)), list(map(len, rows))), list(chain(*rows))
        if layout == "pools":
            by_item = CSR.from_pairs(members, owners, items, len(rows))
        else:
            by_item = CSR.from_pairs(owners, members, len(rows), pools)
    return Matrix.from_lists(by_item, **_labels(value))


def _check_readable(version: object, options: Options) -> None:
    if version != VERSION:
        raise InputError(f"this file has version {version!r:.20}, but this gtverify reads version {VERSION}")
    options.allow("a file in gtverify's own format")
    if options.rows == "items":
        raise InputError(f"{option('rows', 'items')} does not apply: this file says which are the pools")


def _labels(record: dict[str, Any]) -> dict[str, Any]:
    """The labels of both sides, as arguments of `Matrix`."""
    labels = {key: record[key] for key in ("pool_labels", "item_labels") if record.get(key) is not None}
    if not all(isinstance(side, list) and set(map(type, side)) == {str} for side in labels.values()):
        raise ValueError("the labels must be lists of texts")
    return labels
