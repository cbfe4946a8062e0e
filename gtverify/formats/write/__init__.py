"""From a matrix to a file, in the format that its suffix names."""

import io
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import IO, get_args

from gtverify.core.arguments import one_of
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike, atomic_write, check_writable
from gtverify.core.labels import Numbering
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.spelling import option
from gtverify.formats.limits import (
    MOST_BYTES,
    MOST_LINES,
    MOST_PER_AXIS,
    MOST_SHEET_CELLS,
    MOST_TEXT_CELLS,
    check_shape,
    check_size,
)
from gtverify.formats.parsers.own_formats import LAYOUTS
from gtverify.formats.write import matrices, spreadsheets
from gtverify.formats.write.tables import Layout

_WITH_LAYOUTS: dict[str, Callable[[Matrix, IO[bytes], Layout], None]] = {
    ".csv": partial(spreadsheets.write_text, separator=","),
    ".tsv": partial(spreadsheets.write_text, separator="\t"),
    ".txt": partial(spreadsheets.write_text, separator="\t"),
    ".xlsx": spreadsheets.write_xlsx,
    ".ods": spreadsheets.write_ods,
    ".json": matrices.write_json,
}
_FIXED: dict[str, Callable[[Matrix, IO[bytes]], None]] = {
    ".gtv": matrices.write_gtv,
    ".npz": matrices.write_npz,
    ".mat": matrices.write_mat,
    ".mtx": matrices.write_market,
    ".npy": matrices.write_npy,
    ".alist": matrices.write_alist,
}
BITS_ONLY = (".npy", ".alist")
EDITABLE = tuple(_WITH_LAYOUTS)


def check_target(path: PathLike, layout: str | None = None) -> None:
    """Refuse a suffix, a layout or a place that `save` would refuse, before long work is spent."""
    suffix = Path(path).suffix.lower()
    if suffix not in _WITH_LAYOUTS and suffix not in _FIXED:
        raise InputError(
            f"cannot write {path}: the suffix must be one of {', '.join([*_WITH_LAYOUTS, *_FIXED])}"
        )
    if layout is not None and one_of("layout", layout, LAYOUTS) != "grid" and suffix in _FIXED:
        raise InputError(
            f"cannot write {path}: the layout '{layout}' needs one of {', '.join(_WITH_LAYOUTS)}"
        )
    check_writable(path)


def possible_layouts(path: PathLike, layout: Layout | None, pools: int, items: int) -> list[Layout]:
    """The layouts to try for a design of at least this shape: the one named, or else any, a grid first.

    It refuses a design that `save` is sure to refuse in each. One that passes may still have too many ones.
    """
    suffix = Path(path).suffix.lower()
    for count, noun in (items, "items"), (pools, "pools"):
        if count > MOST_PER_AXIS:
            raise InputError(
                f"cannot write {path}: {count:,} {noun} are past a file's limit of {MOST_PER_AXIS:,}"
            )
    offered: tuple[Layout, ...] = ("grid",) if suffix in _FIXED else get_args(Layout)
    possible = [each for each in offered if not _excess(suffix, each, pools, items)]
    if layout in possible:
        return [layout]
    if possible and layout is None:
        return possible
    other = f"{option('layout', possible[0])}, or " if possible else ""
    raise InputError(
        f"cannot write {path}: {_excess(suffix, layout or 'grid', pools, items)}. Try {other}a .gtv file"
    )


def _excess(suffix: str, layout: Layout, pools: int, items: int) -> str | None:
    """A limit of the format that every design of at least this shape is past, if each item is in a pool."""
    rows, columns = {"grid": (pools, items), "pools": (pools, 1)}.get(layout, (items, 1))
    sizes = []
    if suffix in (".xlsx", ".ods"):
        sizes = [
            (rows + 1, spreadsheets._SHEET_ROWS, "rows"),
            (columns + 1, spreadsheets._SHEET_COLUMNS, "columns"),
            (rows * columns, MOST_SHEET_CELLS, "cells"),
        ]
    elif suffix in _WITH_LAYOUTS:
        sizes = [(rows * columns, MOST_TEXT_CELLS, "cells")]
    elif suffix == ".npy":
        sizes = [(pools * items, MOST_BYTES, "bytes")]
    elif suffix == ".alist":
        sizes = [(pools + items, MOST_LINES, "lines")]
    where = f"in the layout '{layout}', " if suffix in _WITH_LAYOUTS else ""
    for size, most, unit in sizes:
        if size > most:
            return f"{where}the design takes {size:,} {unit} or more, past the limit of {most:,}"
    return None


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
    design, suffix = as_matrix(matrix), Path(path).suffix.lower()
    check_target(path, layout)
    content = io.BytesIO()
    try:
        check_shape(*design.shape)
        if suffix in _FIXED:
            _FIXED[suffix](design, content)
        else:
            _WITH_LAYOUTS[suffix](design, content, layout or "grid")
        check_size("the file", content.getbuffer().nbytes, MOST_BYTES)
    except InputError as error:
        advice = ". Try another layout, or .gtv" if suffix != ".gtv" else ""
        raise InputError(f"cannot write {path}: {error}{advice}") from error
    with atomic_write(path) as stream:
        stream.write(content.getbuffer())
    return _losses(design, suffix) if suffix in BITS_ONLY else []


def check_report(path: PathLike) -> None:
    """Refuse a suffix that `save_report` would refuse, before long work is spent."""
    if Path(path).suffix.lower() not in spreadsheets.REPORT_SUFFIXES:
        raise InputError(
            f"cannot write {path}: the suffix must be one of {', '.join(spreadsheets.REPORT_SUFFIXES)}"
        )


def save_report(rows: Sequence[Sequence[str | float]], path: PathLike) -> None:
    """Write a table for a spreadsheet."""
    content = io.BytesIO()
    spreadsheets.write_report(rows, content, Path(path).suffix.lower())
    with atomic_write(path) as stream:
        stream.write(content.getbuffer())


def _losses(matrix: Matrix, suffix: str) -> list[str]:
    remarks = []
    if not (isinstance(matrix.pool_labels, Numbering) and isinstance(matrix.item_labels, Numbering)):
        remarks.append(f"An {suffix} file holds no labels, so pools and items will read back as 1, 2, 3, ...")
    if matrix.pools > matrix.items:
        remarks.append(
            f"An {suffix} file cannot say what a row is: give {option('rows', 'pools')} to read it."
        )
    return remarks
