"""Writing the formats that hold a matrix and no table: gtv, JSON, npy, npz, mat, Matrix Market and alist."""

import json
import zipfile
from collections.abc import Iterable, Sequence
from typing import Any, BinaryIO

import numpy as np

from gtverify.core.errors import InputError
from gtverify.core.labels import Numbering
from gtverify.core.matrix import Matrix
from gtverify.formats.cells import cell_of
from gtverify.formats.limits import MAX_BYTES, MAX_LINES, check_size
from gtverify.formats.parsers.own_formats import KEY, VERSION, Layout


def write_gtv(matrix: Matrix, stream: BinaryIO) -> None:
    """Write the ones, the labels and the recipe."""
    labels = labels_of(matrix)
    header = {
        "version": VERSION,
        "pools": matrix.pools,
        "items": matrix.items,
        "pool_labels": labels.get("pool"),
        "item_labels": labels.get("item"),
        "recipe": None if matrix.recipe is None else matrix.recipe.to_json(),
    }
    arrays = {
        KEY: np.frombuffer(json.dumps(header).encode(), np.uint8),
        "starts": matrix.by_item.starts.astype("<i8"),
        "values": matrix.by_item.values.astype("<i4"),
    }
    _write_arrays(stream, arrays)


def write_json(matrix: Matrix, stream: BinaryIO, layout: Layout) -> None:
    """Write one row of the design to a line."""
    rows: Iterable[Any] = matrix.by_pool if layout == "pools" else matrix.by_item
    if layout == "grid":
        rows = np.asarray(matrix, np.uint8)
    elif layout == "pairs":
        rows = np.column_stack([matrix.by_pool.owners(), matrix.by_pool.values])
    design = ",".join(f"\n[{','.join(map(str, row.tolist()))}]" for row in rows)
    pools, items = json.dumps(list(matrix.pool_labels)), json.dumps(list(matrix.item_labels))
    text = (
        f'{{\n"{KEY}": {VERSION},\n"layout": "{layout}",\n'
        f'"pool_labels": {pools},\n"item_labels": {items},\n"design": [{design}\n]}}\n'
    )
    stream.write(text.encode())


def write_npy(matrix: Matrix, stream: BinaryIO) -> None:
    """Write pools x items as bytes."""
    np.save(stream, np.asarray(matrix, np.uint8))


def write_npz(matrix: Matrix, stream: BinaryIO) -> None:
    """Write what scipy.sparse.load_npz reads as pools x items, with the labels beside it."""
    arrays = {
        "format": b"csc",
        "_is_array": True,
        "shape": matrix.shape,
        "data": np.ones(len(matrix.by_item.values), np.int32),  # wide enough for products not to wrap
        "indices": matrix.by_item.values,
        "indptr": matrix.by_item.starts,
        "rows": "pools",
    }
    _write_arrays(stream, arrays | _label_arrays(matrix, str))


def write_mat(matrix: Matrix, stream: BinaryIO) -> None:
    """Write the sparse variable `design`, pools x items, with the labels beside it."""
    from scipy.io import savemat

    variables = {"design": matrix.by_item.to_scipy(1.0).T, "rows": "pools"}
    savemat(stream, variables | _label_arrays(matrix, object), do_compression=True)


def write_market(matrix: Matrix, stream: BinaryIO) -> None:
    """Write the pattern of pools x items, with the labels in comments."""
    from scipy.io import mmwrite

    comments = [" rows: pools"]
    for noun, labels in labels_of(matrix).items():
        comments += (f" {noun} label: {cell_of(label, formulas=False)}" for label in labels)
    lines = 2 + len(comments) + len(matrix.by_item.values)
    check_size("as a Matrix Market file, the design", lines, MAX_LINES, "lines")
    mmwrite(stream, matrix.by_item.to_scipy(1.0).T, "\n".join(comments), field="pattern", symmetry="general")


def write_alist(matrix: Matrix, stream: BinaryIO) -> None:
    """Write pools x items, padded with zeros."""
    halves = matrix.by_item, matrix.by_pool
    largest = [int(half.lengths.max()) for half in halves]
    check_size(
        "as an alist, the design", 2 * (largest[0] * matrix.items + largest[1] * matrix.pools), MAX_BYTES
    )
    for line in matrix.shape[::-1], largest, matrix.weights, matrix.pool_sizes:
        np.savetxt(stream, np.atleast_2d(line), "%d")
    for half, width in zip(halves, largest, strict=True):
        padded = np.zeros((len(half), width), np.int32)
        padded[np.arange(width) < half.lengths[:, None]] = half.values + 1
        np.savetxt(stream, padded, "%d")


def labels_of(matrix: Matrix) -> dict[str, Sequence[str]]:
    """The labels of each side that has others than 1, 2, 3, ..."""
    sides = {"pool": matrix.pool_labels, "item": matrix.item_labels}
    return {noun: labels for noun, labels in sides.items() if not isinstance(labels, Numbering)}


def _label_arrays(matrix: Matrix, dtype: type) -> dict[str, Any]:
    sides = labels_of(matrix)
    if any("\0" in label for labels in sides.values() for label in labels):
        raise InputError("this format cannot hold a label with a null character")
    return {f"{noun}_labels": np.array(labels, dtype) for noun, labels in sides.items()}


def _write_arrays(stream: BinaryIO, arrays: dict[str, Any]) -> None:
    """As numpy.savez_compressed, but several times faster, and the same bytes every time."""
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as part:
                np.lib.format.write_array(part, np.asarray(array), allow_pickle=False)
