"""Our own formats, gtv and design JSON, which have one reading each. docs/formats.md specifies them."""

import json
from typing import Any

import numpy as np

from gtverify.core import recipes
from gtverify.core.arguments import one_of, whole_number
from gtverify.core.arrays import cells_of
from gtverify.core.errors import InputError, InternalError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Lists
from gtverify.formats.limits import check_shape
from gtverify.formats.parsers.numpy_files import Archive
from gtverify.formats.parsers.source import damaged

GTV_VERSION = JSON_VERSION = 1
KEY = "gtverify"
"""The name of a gtv file's header, and of the version in JSON."""
LAYOUTS = ("grid", "pools", "items", "pairs")


def gtv(archive: Archive) -> Matrix:
    """The matrix in a gtv file. Its recipe is only a claim: nothing here compares it with the bits."""
    with damaged("gtv header"):
        header = json.loads(archive.array(KEY).tobytes())
    if not isinstance(header, dict) or type(header.get("version")) is not int:
        raise InputError("this gtv file is damaged: its header has no version")
    if header["version"] != GTV_VERSION:
        raise InputError(
            f"this gtv file has version {header['version']}, but this gtverify reads version {GTV_VERSION}"
        )
    pools, items = (whole_number(f"'{key}' in the header", header.get(key)) for key in ("pools", "items"))
    check_shape(pools, items)
    starts, values = archive.array("starts"), archive.array("values")
    if (starts.dtype.str, starts.shape, values.dtype.str, values.ndim) != ("<i8", (items + 1,), "<i4", 1):
        raise InputError("this gtv file is damaged: an array has the wrong type or shape")
    try:
        by_item = Lists(starts, values, pools)
    except InternalError as error:
        raise InputError(f"this gtv file is damaged: {error}") from error
    return Matrix.from_lists(
        by_item,
        pool_labels=_labels(header, "pool_labels"),
        item_labels=_labels(header, "item_labels"),
        recipe=None if header.get("recipe") is None else recipes.recipe_from_json(header["recipe"]),
    )


def design_json(value: dict[str, Any]) -> Matrix:
    """The design in JSON that we wrote."""
    version = whole_number(f"the version under '{KEY}'", value[KEY], most=10**6)
    if version != JSON_VERSION:
        raise InputError(f"this is JSON of version {version}, but this gtverify reads version {JSON_VERSION}")
    layout = one_of("'layout'", value.get("layout"), LAYOUTS)
    pools, items, rows = value.get("pool_labels"), value.get("item_labels"), value.get("design")
    if not (isinstance(pools, list) and isinstance(items, list) and _holds_only(pools + items, str)):
        raise InputError("'pool_labels' and 'item_labels' must be lists of texts")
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


def _labels(header: dict[str, Any], key: str) -> list[str] | None:
    labels = header.get(key)
    if labels is not None and not (isinstance(labels, list) and all(isinstance(x, str) for x in labels)):
        raise InputError(f"this gtv file is damaged: '{key}' is not a list of texts")
    return labels


def _holds_only(value: Any, kind: type) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= {kind}


def _lists(rows: list[list[int]], layout: str, pools: int, items: int) -> Lists:
    for at, row in enumerate(rows):
        if layout == "pairs":
            fits = len(row) == 2 and row[0] < pools and row[1] < items
        else:
            fits = max(row, default=0) < (items if layout == "pools" else pools)
        if not fits or min(row, default=0) < 0:
            raise InputError(f"row {at} of 'design' does not fit {pools} pools x {items} items, from 0")
    flat = np.array([position for row in rows for position in row], np.int64)
    if layout == "pairs":
        return Lists.from_pairs(flat[1::2], flat[::2], items, pools)
    owners = np.repeat(np.arange(len(rows)), list(map(len, rows)))
    item, pool = (flat, owners) if layout == "pools" else (owners, flat)
    return Lists.from_pairs(item, pool, items, pools)
