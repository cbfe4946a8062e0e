"""From a matrix to a file, in the format that its suffix names."""

import io
import math
from collections.abc import Collection

from gtverify.core.arguments import one_of, option
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike, atomic_write, check_writable, suffix_of
from gtverify.core.matrix import MatrixLike, as_matrix
from gtverify.formats.limits import (
    MAX_BYTES,
    MAX_LINES,
    MAX_PER_AXIS,
    MAX_SHEET_BYTES,
    MAX_TEXT_CELLS,
    check_shape,
    check_size,
    open_zip,
)
from gtverify.formats.parsers.own_formats import LAYOUTS, Layout
from gtverify.formats.write import matrices, spreadsheets, tables

EDITABLE = (".csv", ".tsv", ".txt", *spreadsheets.WORKBOOKS, ".json")
"""The formats that have layouts."""
_MATRIX_WRITERS = {
    ".gtv": matrices.write_gtv,
    ".npz": matrices.write_npz,
    ".mat": matrices.write_mat,
    ".mtx": matrices.write_market,
    ".npy": matrices.write_npy,
    ".alist": matrices.write_alist,
}
BITS_ONLY = (".npy", ".alist")
"""The formats that hold no labels, and cannot say what a row is."""


def check_target(path: PathLike, layout: str | None = None) -> None:
    """Refuse a suffix, a layout or a place that `save` would refuse, before long work is spent."""
    suffix = _suffix(path, [*EDITABLE, *_MATRIX_WRITERS])
    if layout is not None and one_of("layout", layout, LAYOUTS) != "grid" and suffix in _MATRIX_WRITERS:
        raise InputError(f"cannot write {path}: the layout '{layout}' needs one of {', '.join(EDITABLE)}")
    check_writable(path)


def possible_layouts(path: PathLike, layout: Layout | None, pools: int, items: int) -> list[Layout]:
    """The layouts to try for a design of at least this shape: the one named, or else any, a grid first.

    It refuses a design that `save` is sure to refuse in each. One that passes may still have too many ones.
    """
    suffix = suffix_of(path)
    possible, refusals = [], {}
    for each in LAYOUTS[:1] if suffix in _MATRIX_WRITERS else LAYOUTS:
        try:
            _check_fits(suffix, each, pools, items, ones=items if each == "pairs" else 0)
            possible.append(each)
        except InputError as refusal:
            refusals[each] = refusal
    if possible and layout not in refusals:
        return [layout] if layout else possible
    other = f"{option('layout', possible[0])}, or " if possible else ""
    advice = "" if max(pools, items) > MAX_PER_AXIS else f". Try {other}a .gtv file"
    raise InputError(f"cannot write {path}: {refusals[layout or 'grid']}{advice}")


def save(matrix: MatrixLike, path: PathLike, *, layout: Layout | None = None) -> list[str]:
    """Write a design in the format that the suffix of `path` names, so that `load` gives it back.

    Args:
        matrix: The design.
        path: The file to write, whole or not at all. Its suffix is csv, tsv, txt, xlsx, ods, json, gtv, npz,
            mat, mtx, npy or alist.
        layout: For text, workbooks and JSON: a "grid" (the default), the items of each of the "pools", the
            pools of each of the "items", or "pairs".

    Returns:
        A remark on each thing that the format cannot hold.

    Examples:
        >>> plate = gt.load("examples/plate.csv")
        >>> gt.save(plate, "pipetting.xlsx", layout="pools")
        []
        >>> gt.load("pipetting.xlsx") == plate
        True
    """
    design, suffix, layout = as_matrix(matrix), suffix_of(path), layout or "grid"
    check_target(path, layout)
    content, workbook = io.BytesIO(), suffix in spreadsheets.WORKBOOKS
    try:
        _check_fits(suffix, layout, *design.shape, len(design.by_item.values))
        if suffix in _MATRIX_WRITERS:
            _MATRIX_WRITERS[suffix](design, content)
        elif suffix == ".json":
            matrices.write_json(design, content, layout)
        else:
            spreadsheets.write_table(tables.rows_of(design, layout, workbook), content, suffix, "design")
        if workbook:
            open_zip(content.getvalue(), MAX_SHEET_BYTES)
        check_size("the file", len(content.getbuffer()), MAX_BYTES)
    except InputError as error:
        advice = ". Try another layout, or .gtv" if suffix != ".gtv" else ""
        raise InputError(f"cannot write {path}: {error}{advice}") from error
    with atomic_write(path) as stream:
        stream.write(content.getbuffer())
    remarks = []
    if suffix in BITS_ONLY and matrices.labels_of(design):
        remarks.append(f"An {suffix} file holds no labels, so pools and items will read back as 1, 2, 3, ...")
    if suffix in BITS_ONLY and design.pools > design.items:
        remarks.append(
            f"An {suffix} file cannot say what a row is: give {option('rows', 'pools')} to read it."
        )
    return remarks


def check_report(path: PathLike) -> None:
    """Refuse a suffix that `save_report` would refuse, before long work is spent."""
    _suffix(path, spreadsheets.REPORT_SUFFIXES)


def save_report(rows: spreadsheets.Rows, path: PathLike) -> None:
    """Write a table for a spreadsheet."""
    content = io.BytesIO()
    spreadsheets.write_report(rows, content, suffix_of(path))
    with atomic_write(path) as stream:
        stream.write(content.getbuffer())


def _suffix(path: PathLike, known: Collection[str]) -> str:
    if (suffix := suffix_of(path)) not in known:
        raise InputError(f"cannot write {path}: the suffix must be one of {', '.join(known)}")
    return suffix


def _check_fits(suffix: str, layout: Layout, pools: int, items: int, ones: int) -> None:
    """Refuse a design that is too large for a format, wherever its ones are."""
    check_shape(pools, items)
    what = f"in the layout '{layout}', the design" if suffix in EDITABLE else "the design"
    rows = {"items": items, "pairs": ones}.get(layout, pools)
    columns = items if layout == "grid" else math.ceil(ones / max(rows, 1))
    if suffix in spreadsheets.WORKBOOKS:
        spreadsheets.check_sheet(what, rows + 1, columns + 1)
    elif suffix in EDITABLE:
        check_size(what, rows + 1, MAX_LINES, "lines")
        check_size(what, (rows + 1) * (columns + 1), MAX_TEXT_CELLS, "cells")
    elif suffix == ".npy":
        check_size(what, pools * items, MAX_BYTES)
    elif suffix == ".alist":
        check_size(what, 4 + pools + items, MAX_LINES, "lines")
