"""Our own formats, gtv and design JSON, which have one reading each. docs/formats.md specifies them."""

import json
from typing import Any, Literal, get_args

import numpy as np

from gtverify.core import recipes
from gtverify.core.arguments import one_of, whole_number
from gtverify.core.arrays import cells_of
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import CSR
from gtverify.formats.limits import check_shape
from gtverify.formats.parsers.numpy_files import Archive
from gtverify.formats.parsers.source import damaged

VERSION = 1
KEY = "gtverify"
"""The name of a gtv file's header, and of the version in JSON."""
Layout = Literal["grid", "pools", "items", "pairs"]
LAYOUTS: tuple[Layout, ...] = get_args(Layout)

_LABELS = ("pool_labels", "item_labels")


def gtv(archive: Archive) -> Matrix:
    """The matrix in a gtv file. Its recipe is only a claim: nothing here compares it with the bits."""
    with damaged("gtv file"):
        header = json.loads(archive.array(KEY).tobytes())
        _check_version(header.get("version"))
        pools, items = (whole_number(f"'{key}' in the header", header.get(key)) for key in ("pools", "items"))
        check_shape(pools, items)
        starts, values = archive.array("starts"), archive.array("values")
        if (starts.dtype.str, starts.shape, values.dtype.str, values.ndim) != ("<i8", (items + 1,), "<i4", 1):
            raise ValueError("an array has the wrong type or shape")
        by_item = CSR(starts, values, pools)
    labels = {key: _texts(header, key) for key in _LABELS if header.get(key) is not None}
    recipe = None if header.get("recipe") is None else recipes.recipe_from_json(header["recipe"])
    return Matrix.from_lists(by_item, **labels, recipe=recipe)


def design_json(value: dict[str, Any]) -> Matrix:
    """The design in JSON that we wrote."""
    _check_version(value[KEY])
    layout, rows = one_of("'layout'", value.get("layout"), LAYOUTS), value.get("design")
    pools, items = (_texts(value, key) for key in _LABELS)
    if not (isinstance(rows, list) and all(_holds_only(row, int) for row in rows)):
        raise InputError("'design' must be a list of lists of whole numbers")
    check_shape(len(pools), len(items))
    owners = items if layout == "items" else pools
    if layout != "pairs" and len(rows) != len(owners):
        raise InputError(f"'design' has {len(rows)} rows, but there are {len(owners)} labels for them")
    by_item = (
        cells_of(rows).by_item("pools") if layout == "grid" else _lists(rows, layout, len(pools), len(items))
    )
    return Matrix.from_lists(by_item, pool_labels=pools, item_labels=items)


def _check_version(value: object) -> None:
    if (version := whole_number("the version", value, maximum=10**6)) != VERSION:
        raise InputError(f"this file has version {version}, but this gtverify reads version {VERSION}")


def _texts(record: dict[str, Any], key: str) -> Any:
    if not _holds_only(record.get(key), str):
        raise InputError(f"'{key}' must be a list of texts")
    return record[key]


def _holds_only(value: Any, kind: type) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= {kind}


def _lists(rows: list[list[int]], layout: str, pools: int, items: int) -> CSR:
    for at, row in enumerate(rows):
        if layout == "pairs":
            fits = len(row) == 2 and row[0] < pools and row[1] < items
        else:
            fits = max(row, default=0) < (items if layout == "pools" else pools)
        if not fits or min(row, default=0) < 0:
            raise InputError(f"row {at} of 'design' does not fit {pools} pools x {items} items, from 0")
    flat = np.array([position for row in rows for position in row], np.int64)
    if layout == "pairs":
        return CSR.from_pairs(flat[1::2], flat[::2], items, pools)
    owners = np.repeat(np.arange(len(rows)), list(map(len, rows)))
    item, pool = (flat, owners) if layout == "pools" else (owners, flat)
    return CSR.from_pairs(item, pool, items, pools)
