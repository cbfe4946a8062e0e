"""From a path to the results of a design's pools: the driver that tries each layout and each naming."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real

import numpy as np

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.outcomes import Outcome
from gtverify.formats import parsers
from gtverify.formats.cells import normalize, quote, quote_all
from gtverify.formats.limits import MAX_RESULT_CELLS, check_size
from gtverify.formats.parsers.source import opened
from gtverify.formats.table import Table
from gtverify.lab.results import columns, tables
from gtverify.lab.results.calls import ResultOptions
from gtverify.lab.results.lists import list_as_table
from gtverify.lab.results.notes import notes_on
from gtverify.lab.results.pool_names import PoolNames, namings_of
from gtverify.lab.results.reading import Reading
from gtverify.lab.results.selection import select_rows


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
            Where a header comes again, "Block" is the number of the block under it, from 1.
        ignore: The names of controls, in which * stands for any text.

    Examples:
        >>> gt.load_outcome("examples/plate_results.csv", "examples/plate.csv", positive_below=36)
        <Outcome of 56 pools: 11 positive, 0 failed>
    """
    design, notes = as_matrix(matrix), list[str]()
    with opened(path) as data:
        table = _sheet_among(parsers.results_in(data, _as_text(sheet), notes), design, notes)
        namings = namings_of(design, lambda: tables.plate_height(table))
        options = ResultOptions(
            _threshold(positive_below, positive_above),
            positive_below is not None,
            blank_negative,
            _pools_in_option(namings, "failed", failed),
            list(filter(None, map(normalize, ",".join(_as_labels("ignore", ignore)).split(",")))),
            _as_text(label_column),
            _as_text(result_column),
            {str(name): str(value) for name, value in (where or {}).items()},
        )
        readings = _readings(table, namings, options)
        positive, *others = (reading.positive_pools() for reading in readings)
        if any(other != positive for other in others):
            raise InputError(
                f"the columns {quote_all(each.labels.title for each in readings)} name the pools in "
                f"different ways, which give different results. Choose with {option('label_column')}"
            )
    return _outcome(design, positive, options.failed, [*notes, *dict.fromkeys(notes_on(readings[0]))])


def listed_outcome(matrix: Matrix, positive: Iterable[str], failed: Iterable[str]) -> Outcome:
    """From the labels of the positive pools. "none" is the empty list."""
    namings = namings_of(matrix)
    names = [name for name in positive if normalize(name) != "none" or namings[0].among([name])]
    listed = _pools_in_option(namings, "positive", names)
    dropped = _pools_in_option(namings, "failed", failed)
    if both := listed & dropped:
        raise InputError(f"pool {quote(matrix.pool_labels[min(both)])} is given as both positive and failed")
    return _outcome(matrix, listed, dropped, [])


def _readings(table: Table, namings: list[PoolNames], options: ResultOptions) -> list[Reading]:
    """A reading of `table` for each column that has a claim to name the pools."""
    pools = max(namings, key=lambda pools: _count_named(table, pools))
    frame = tables.frame_of(table, pools)
    check_size("the result sheet", frame.width * len(table.rows), MAX_RESULT_CELLS, "cells")
    speaks_of_columns = frame.body and (options.label_column or options.result_column or options.where)
    if not speaks_of_columns and (listed := list_as_table(frame, pools, options.threshold is not None)):
        return [Reading(columns.LabelColumn(listed, pools, (0,)), 1, options)]
    frame = select_rows(tables.by_well(frame, namings, options.result_column), options.where)
    chosen = columns.chosen_column(frame, options.label_column, "label_column")
    result = columns.chosen_column(frame, options.result_column, "result_column")
    if result[1:] or set(result) & set(chosen):
        raise InputError(f"column {options.result_column!r} cannot hold both the labels and the results")
    return [
        Reading(labels, result[0] if result else columns.result_column(labels, options), options)
        for labels in columns.label_columns(frame, namings, chosen, result)
    ]


def _sheet_among(sheets: list[Table], design: Matrix, notes: list[str]) -> Table:
    """The one sheet that can be meant. Trying each in turn would pass over a faulty sheet for an old one."""
    if len(sheets) == 1:
        return sheets[0]
    namings = namings_of(design)
    titled = [each for each in sheets if "result" in normalize(each.sheet or "")]
    exact = [each for each in titled if normalize(each.sheet or "") in ("result", "results")]
    naming = [each for each in sheets if any(2 * _count_named(each, pools) > len(pools) for pools in namings)]
    # A sheet that names most pools is not meant if the name of another speaks of results.
    choices = exact or (naming if titled in ([], naming) else [])
    if len(choices) == 1:
        notes.append(f"from the sheet {quote(choices[0].sheet or '')}")
        return choices[0]
    names, chooser = quote_all(each.sheet or "" for each in sheets), option("sheet", flag="--result-sheet")
    raise InputError(f"cannot tell which sheet holds the results: {names}. Choose with {chooser}")


def _count_named(table: Table, pools: PoolNames) -> int:
    return len(pools.among(cell for row in table.rows for cell in row.cells))


def _threshold(below: float | None, above: float | None) -> float | None:
    """The value of whichever option was given."""
    if below is not None and above is not None:
        raise InputError(f"give {option('positive_below')} or {option('positive_above')}, not both")
    value = above if below is None else below
    if value is not None and (
        isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value)
    ):
        raise InputError(f"the threshold must be a number, not {value!r}")
    if below is not None and below <= 0:
        raise InputError(
            f"{option('positive_below')} must be above 0, since 0 means no signal, but is {below:g}"
        )
    return value


def _pools_in_option(namings: list[PoolNames], keyword: str, values: Iterable[str]) -> set[int]:
    """The pools in the values of an option, by the first naming that knows them all."""
    texts = _as_labels(keyword, values)
    names = {pools: [name for text in texts for name in pools.names_in(text)] for pools in namings}
    pools = min(namings, key=lambda pools: None in map(pools.find, names[pools]))
    return pools.positions(names[pools], option(keyword))


def _outcome(matrix: Matrix, listed: set[int], failed: set[int], notes: list[str]) -> Outcome:
    positive = np.isin(range(matrix.pools), list(listed - failed))
    if len(listed | failed) == matrix.pools > len(failed) + 1:
        notes.append("warning: every pool is positive. Is this the right column, target and threshold?")
    return Outcome(positive, tuple(sorted(failed)), tuple(notes))._with_context(matrix)


def _as_text(value: object) -> str | None:
    return None if value is None else str(value)


def _as_labels(name: str, values: Iterable[str]) -> list[str]:
    labels = [values] if isinstance(values, str) or not isinstance(values, Iterable) else list(values)
    for label in labels:
        if not isinstance(label, str):
            raise InputError(f"{name} holds labels, which are text, not {label!r}")
    return labels
