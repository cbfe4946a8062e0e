"""From a path to the results of a design's pools: the driver that tries each layout and each naming."""

from collections.abc import Iterable, Mapping

import numpy as np

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.outcomes import Outcome
from gtverify.formats import parsers
from gtverify.formats.cells import plain, shown, shown_all
from gtverify.formats.limits import MAX_RESULT_CELLS, check_size
from gtverify.formats.parsers.source import opened
from gtverify.formats.table import Frame, Table
from gtverify.lab.results.calls import Judge, Threshold
from gtverify.lab.results.columns import chosen_column, label_columns, result_column, shown_columns
from gtverify.lab.results.lists import read_list
from gtverify.lab.results.options import ResultOptions
from gtverify.lab.results.pool_names import Pools, namings
from gtverify.lab.results.reading import read_rows
from gtverify.lab.results.selection import select_rows
from gtverify.lab.results.tables import by_well, frame_of, plate_height
from gtverify.lab.worklists.transfers import Worklist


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
    judge = Judge(Threshold.of(positive_below, positive_above), blank_negative)
    controls = [name.strip() for name in ",".join(_as_labels("ignore", ignore)).split(",") if name.strip()]
    conditions = {str(name): str(value) for name, value in (where or {}).items()}
    with opened(path) as data:
        ways = namings(design)
        table = _sheet_among(parsers.results_in(data, _as_text(sheet), notes), ways, notes)
        pools = max(ways, key=lambda each: _count_named(table, each))
        frame = frame_of(table, pools)
        check_size("the result sheet", frame.width * len(table.rows), MAX_RESULT_CELLS, "cells")
        is_table = label_column is not None or result_column is not None or bool(conditions)
        if isinstance(design, Worklist) and not ways[1:]:
            # Only a table shows the size of a plate: a list leaves out the wells that are negative.
            ways = namings(design, plate_height(table))
            is_table |= any(_count_named(table, wells) for wells in ways[1:])
        dropped = _pools_in_option(ways, "failed", failed)
        options = ResultOptions(
            judge, dropped, _as_text(label_column), _as_text(result_column), conditions, controls
        )
        if (is_table and frame.body) or (positive := read_list(frame, pools, options)) is None:
            positive = _read_table(frame, ways, options)
    return _outcome(design, positive, dropped, notes + frame.notes)


def listed_outcome(matrix: Matrix, positive: Iterable[str], failed: Iterable[str]) -> Outcome:
    """From the labels of the positive pools. "none" is the empty list."""
    ways = namings(matrix)
    names = [name for name in positive if plain(name) != "none" or ways[0].among([name])]
    lit, dropped = _pools_in_option(ways, "positive", names), _pools_in_option(ways, "failed", failed)
    if both := lit & dropped:
        raise InputError(f"pool {shown(matrix.pool_labels[min(both)])} is given as both positive and failed")
    return _outcome(matrix, lit, dropped, [])


def _read_table(frame: Frame, ways: list[Pools], options: ResultOptions) -> set[int]:
    """The positive pools. Every column that has a claim to name them must give the same."""
    frame = select_rows(by_well(frame, ways, options.result_column), options.where)
    chosen = chosen_column(frame, options.label_column, "label_column") if options.label_column else None
    given = chosen_column(frame, options.result_column, "result_column") if options.result_column else None
    if given and (given[1:] or given[0] in (chosen or ())):
        raise InputError(f"column {shown_columns(frame, given)} cannot hold both the labels and the results")
    candidates, readings = label_columns(frame, ways, chosen, given), []
    for labels in candidates:
        result = given[0] if given else result_column(labels, options.failed, options.judge.threshold)
        said = f"pools from {shown(labels.title)}, results from {shown_columns(frame, [result])}"
        notes = [said] if any(frame.headings) else []
        readings.append((read_rows(labels, result, options, notes), notes))
    positive, notes = readings[0]
    if any(other != positive for other, _ in readings):
        columns = shown_all(dict.fromkeys(each.title for each in candidates))
        raise InputError(
            f"the columns {columns} name the pools in different ways, which give different results. "
            f"Choose with {option('label_column')}"
        )
    frame.notes.extend(dict.fromkeys(notes))
    return positive


def _sheet_among(tables: list[Table], ways: list[Pools], notes: list[str]) -> Table:
    """The one sheet that can be meant. Trying each in turn would pass over a faulty sheet for an old one."""
    if len(tables) == 1:
        return tables[0]
    titled = [each for each in tables if "result" in plain(each.sheet or "")]
    exact = [each for each in titled if plain(each.sheet or "") in ("result", "results")]
    naming = [each for each in tables if any(2 * _count_named(each, pools) > len(pools) for pools in ways)]
    # A sheet that names most pools is not meant if the name of another speaks of results.
    for choices in exact, naming if titled in ([], naming) else []:
        if len(choices) == 1:
            notes.append(f"from the sheet {shown(choices[0].sheet or '')}")
            return choices[0]
    names, chooser = shown_all(each.sheet or "" for each in tables), option("sheet", flag="--result-sheet")
    raise InputError(f"cannot tell which sheet holds the results: {names}. Choose with {chooser}")


def _count_named(table: Table, pools: Pools) -> int:
    return len(pools.among(cell for row in table.rows for cell in row.cells))


def _pools_in_option(ways: list[Pools], keyword: str, texts: Iterable[str]) -> set[int]:
    """The pools in the values of an option, by the first naming that knows them all."""
    texts = _as_labels(keyword, texts)
    names = {pools: [name for text in texts for name in pools.names_in(text)] for pools in ways}
    pools = min(ways, key=lambda each: None in map(each.find, names[each]))
    return pools.positions(names[pools], option(keyword))


def _as_text(value: object) -> str | None:
    return None if value is None else str(value)


def _outcome(matrix: Matrix, lit: set[int], failed: set[int], notes: list[str]) -> Outcome:
    positive = np.zeros(matrix.pools, bool)
    positive[sorted(lit - failed)] = True
    if len(lit | failed) == matrix.pools > len(failed) + 1:
        notes.append("warning: every pool is positive. Is this the right column, target and threshold?")
    return Outcome(positive, tuple(sorted(failed)), tuple(notes))._with_context(matrix)


def _as_labels(name: str, values: Iterable[str]) -> list[str]:
    labels = [values] if isinstance(values, str) or not isinstance(values, Iterable) else list(values)
    for label in labels:
        if not isinstance(label, str):
            raise InputError(f"{name} holds labels, which are text, not {label!r}")
    return labels
