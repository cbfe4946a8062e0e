"""From a path to the results of a design's pools: the driver that tries each layout and each naming."""

import math
import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from gtverify.core.arguments import as_list, is_number, option, optional_text
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.outcomes import Outcome
from gtverify.formats import parsers
from gtverify.formats.cells import normalize, quote, quote_all
from gtverify.formats.limits import MAX_RESULT_CELLS, check_size
from gtverify.formats.parsers.source import name_of, opened
from gtverify.formats.table import Table
from gtverify.lab.results import columns, tables
from gtverify.lab.results.calls import ResultOptions
from gtverify.lab.results.lists import list_as_table
from gtverify.lab.results.notes import notes_on
from gtverify.lab.results.pool_names import PoolNames, namings_of
from gtverify.lab.results.reading import Call, Reading, combine_calls
from gtverify.lab.results.retests import check_retests
from gtverify.lab.worklists.transfers import Worklist


def load_outcome(
    path: PathLike | Iterable[PathLike],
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
    negative_above: float | None = None,
    internal_control: str | None = None,
    positive_control: Iterable[str] = (),
    negative_control: Iterable[str] = (),
    _retests_among: Collection[str] = (),
) -> Outcome:
    """Read a sheet of results, and match them to the pools of a design.

    Replicates that disagree, a late Ct or a failed control make a pool doubtful: neither positive nor
    negative. The outcome lists such a pool in `failed`, and gives the reason in `doubtful`.

    Args:
        path: The file, or "-" for standard input. Or several files, each with its own controls.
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
        ignore: The names of lines that are not pools, in which * stands for any text.
        negative_above: A Ct from `positive_below` up to this is doubtful.
        internal_control: The target, or the column, that must be positive for a pool to count as negative.
        positive_control: Names, as in `ignore`. Unless all are positive, the negative pools are doubtful.
        negative_control: Unless all of these are negative, the positive pools are doubtful.

    Examples:
        >>> gt.load_outcome("examples/plate_results.csv", "examples/plate.csv", positive_below=36)
        <Outcome of 56 pools: 11 positive, 0 failed>
    """
    design, threshold = as_matrix(matrix), _threshold(positive_below, positive_above, negative_above)
    paths = [path] if isinstance(path, str | os.PathLike) else as_list("path", path) or [path]
    controls = {
        True: _as_names("positive_control", positive_control),
        False: _as_names("negative_control", negative_control),
    }
    ignore = _as_names("ignore", ignore) + controls[True] + controls[False]
    # For a sheet of retests, `decode` gives the names of all the samples. Any retest may lack a result.
    are_retests = bool(_retests_among)
    failed, is_whole = _as_labels("failed", failed), not are_retests and len(paths) == 1
    calls: dict[int, list[Call]] = defaultdict(list)
    notes: list[str] = []
    for file in paths:
        with opened(file) as data:
            if not is_whole:
                notes.append(f"in {name_of(file)}:")
            table = _sheet_among(parsers.results_in(data, optional_text(sheet), notes), design, notes)
            # A part of the results does not show how many rows the plate has.
            namings = namings_of(design, tables.plate_height(table) if is_whole else 0)
            options = ResultOptions(
                threshold,
                positive_below is not None,
                negative_above,
                blank_negative,
                _pools_in_option(namings, "failed", failed),
                ignore,
                controls,
                str(internal_control or "").strip(),
                optional_text(label_column),
                optional_text(result_column),
                {str(name): str(value) for name, value in (where or {}).items()},
                is_whole,
                are_retests,
            )
            readings = _readings(table, namings, options)
            if are_retests:
                for reading in readings:
                    notes += check_retests(reading, design, _retests_among)
            found, *others = (reading.call_pools() for reading in readings)
            if any(other != found for other in others):
                raise InputError(
                    f"the columns {quote_all(each.labels.title for each in readings)} name the pools in "
                    f"different ways, which give different results. Choose with {option('label_column')}"
                )
        for pool, call in found.items():
            calls[pool].append(call)
        notes += dict.fromkeys(notes_on(readings[0]))
    untested = set(range(design.pools)).difference(calls)
    if missing := sorted(untested - options.failed):
        names = quote_all(design.pool_labels[pool] for pool in missing)
        lack = f"there is no result for {len(missing):,} of the {design.pools:,} pools: {names}"
        if not are_retests:
            raise InputError(
                f"{', '.join(map(name_of, paths))}: {lack}. Name any that failed with {option('failed')}"
            )
        if isinstance(design, Worklist):  # without one, we do not know which samples were retested
            notes.append(f"warning: {lack}")
    return _outcome(
        design, {pool: combine_calls(calls[pool]) for pool in sorted(calls)}, untested | options.failed, notes
    )


def listed_outcome(matrix: Matrix, positive: Iterable[str], failed: Iterable[str]) -> Outcome:
    """From the labels of the positive pools. "none" is the empty list."""
    namings = namings_of(matrix)
    names = [name for name in positive if normalize(name) != "none" or namings[0].among([name])]
    listed = _pools_in_option(namings, "positive", names)
    dropped = _pools_in_option(namings, "failed", failed)
    if both := listed & dropped:
        raise InputError(f"pool {quote(matrix.pool_labels[min(both)])} is given as both positive and failed")
    return _outcome(matrix, dict.fromkeys(listed, True), dropped, [])


def _readings(table: Table, namings: list[PoolNames], options: ResultOptions) -> list[Reading]:
    """A reading of `table` for each column that has a claim to name the pools.

    A list speaks for every pool of the design, so it is read only if it is the only file.
    """
    pools = max(namings, key=lambda pools: _count_named(table, pools))
    frame = tables.frame_of(table, pools)
    check_size("the result sheet", frame.width * len(table.rows), MAX_RESULT_CELLS, "cells")
    speaks_of_columns = frame.body and (options.label_column or options.result_column or options.where)
    if (
        options.is_whole
        and not speaks_of_columns
        and (listed := list_as_table(frame, pools, options.threshold is not None))
    ):
        return [Reading(columns.LabelColumn(listed, pools, (0,)), 1, options)]
    frame = columns.select_rows(
        tables.by_well(frame, namings, options.result_column), options.where, options.internal_control
    )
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


def _threshold(below: float | None, above: float | None, negative_above: float | None) -> float | None:
    """Whichever of `below` and `above` was given, once all three are checked."""
    if below is not None and above is not None:
        raise InputError(f"give {option('positive_below')} or {option('positive_above')}, not both")
    for value in below, above, negative_above:
        if value is not None and not (is_number(value) and math.isfinite(value)):
            raise InputError(f"the threshold must be a number, not {value!r}")
    if negative_above is not None and negative_above < (below or math.inf):
        raise InputError(f"{option('negative_above')} needs {option('positive_below')}, and cannot be less")
    if below is not None and below <= 0:
        raise InputError(
            f"{option('positive_below')} must be above 0, since 0 means no signal, but is {below:g}"
        )
    return above if below is None else below


def _pools_in_option(namings: list[PoolNames], keyword: str, values: Iterable[str]) -> set[int]:
    """The pools in the values of an option, by the first naming that knows them all."""
    texts = _as_labels(keyword, values)
    names = {pools: [name for text in texts for name in pools.names_in(text)] for pools in namings}
    pools = min(namings, key=lambda pools: None in map(pools.find, names[pools]))
    return pools.positions(names[pools], option(keyword))


def _outcome(matrix: Matrix, calls: Mapping[int, Call], failed: set[int], notes: list[str]) -> Outcome:
    """The pools in neither `calls` nor `failed` are negative."""
    positive = np.array([calls.get(pool) is True for pool in range(matrix.pools)])
    doubtful = {pool: str(call) for pool, call in calls.items() if isinstance(call, str)}
    for reason in dict.fromkeys(doubtful.values()):
        pools = quote_all(matrix.pool_labels[pool] for pool in doubtful if doubtful[pool] == reason)
        notes.append(f"warning: doubtful, so neither positive nor negative: {pools}, since {reason}")
    left_out = tuple(sorted({*failed, *doubtful}))
    if 1 < positive.sum() == matrix.pools - len(failed):
        notes.append("warning: every pool is positive. Is this the right column, target and threshold?")
    return Outcome(positive, left_out, tuple(notes), doubtful)._with_context(matrix)


def _as_names(name: str, values: Iterable[str]) -> list[str]:
    return list(filter(normalize, ",".join(_as_labels(name, values)).split(",")))


def _as_labels(name: str, values: Iterable[str]) -> list[str]:
    labels = [values] if isinstance(values, str) else as_list(name, values)
    for label in labels:
        if not isinstance(label, str):
            raise InputError(f"{name} holds labels, which are text, not {label!r}")
    return labels
