"""From a path to the results of a design's pools, through the three steps."""

from collections.abc import Iterable, Mapping

import numpy as np

from gtverify.core.display import with_context
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.outcomes import Outcome
from gtverify.core.spelling import option
from gtverify.formats import decode
from gtverify.formats.cells import plain, shown
from gtverify.formats.decode.source import opened
from gtverify.formats.infer.results import layout_of, sheet_among
from gtverify.formats.options import ResultOptions
from gtverify.formats.pool_names import Pools
from gtverify.formats.read.results import positives_in
from gtverify.formats.readings import Judge, Threshold


def load_outcome(
    path: PathLike,
    matrix: MatrixLike,
    *,
    positive_below: float | None = None,
    positive_above: float | None = None,
    failed: Iterable[str] = (),
    blank_negative: bool = False,
    sheet: str | None = None,
    label_column: str | None = None,
    result_column: str | None = None,
    where: Mapping[str, str] | None = None,
    ignore: Iterable[str] = (),
) -> Outcome:
    """Read a sheet of results, and match them to the pools of a design.

    Args:
        path: The file, or "-" for standard input.
        matrix: The design.
        positive_below: For Ct values: readings above 0 and below this are positive.
        positive_above: For counts and intensities: readings above this are positive.
        failed: The labels of the pools whose test failed.
        blank_negative: Whether a blank result is negative, and not missing.
        sheet: The sheet of a workbook, by name or by number from 1.
        label_column: The column that names the pools, by heading or number. "plate+well" joins two.
        result_column: The column with the results.
        where: Read only the rows with these values under these headings, such as one target or one plate.
        ignore: The names of controls, in which * stands for any text.

    Examples:
        >>> gt.load_outcome("examples/plate_results.csv", "examples/plate.csv", positive_below=36)
        <Outcome of 56 pools: 11 positive, 0 failed>
    """
    design = as_matrix(matrix)
    pools, notes = Pools(design.pool_labels), list[str]()
    options = ResultOptions(
        pools,
        Judge(Threshold.of(positive_below, positive_above), blank_negative),
        frozenset(pools.listed(option("failed"), _labels("failed", failed))),
        None if label_column is None else str(label_column),
        None if result_column is None else str(result_column),
        [(str(name), str(value)) for name, value in (where or {}).items()],
        [name.strip() for names in _labels("ignore", ignore) for name in names.split(",") if name.strip()],
    )
    with opened(path) as data:
        tables = decode.results_in(data, None if sheet is None else str(sheet), notes)
        table = sheet_among(tables, pools)
        notes += [f"from the sheet {shown(table.sheet or '')}"] if tables[1:] else []
        layout = layout_of(table, options)
        lit = positives_in(layout, options)
    return _outcome(design, lit, options.failed, notes + layout.frame.notes)


def listed_outcome(matrix: Matrix, positive: Iterable[str], failed: Iterable[str]) -> Outcome:
    """From the labels of the positive pools. "none" is the empty list."""
    pools = Pools(matrix.pool_labels)
    names = [name for name in positive if plain(name) != "none" or pools.find(name) is not None]
    lit, dropped = (
        set(pools.listed(option("positive"), names)),
        frozenset(pools.listed(option("failed"), failed)),
    )
    if both := lit & dropped:
        raise InputError(f"pool {shown(pools.labels[min(both)])} is given as both positive and failed")
    return _outcome(matrix, lit, dropped, [])


def _outcome(matrix: Matrix, lit: set[int], failed: frozenset[int], notes: list[str]) -> Outcome:
    positive = np.zeros(matrix.pools, bool)
    positive[sorted(lit - failed)] = True
    if len(lit | failed) == matrix.pools > len(failed) + 1:
        notes.append("warning: every pool is positive. Is this the right column, target and threshold?")
    return with_context(Outcome(positive, tuple(sorted(failed)), tuple(notes)), matrix)


def _labels(name: str, values: Iterable[str]) -> list[str]:
    labels = [values] if isinstance(values, str) or not isinstance(values, Iterable) else list(values)
    for label in labels:
        if not isinstance(label, str):
            raise InputError(f"{name} holds labels, which are text, not {label!r}")
    return labels
