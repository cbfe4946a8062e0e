"""From a path to the results of a design's pools, through the three steps."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gtverify.core.display import with_context
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.outcomes import Outcome
from gtverify.core.spelling import option
from gtverify.core.worklists import Worklist
from gtverify.formats import parsers
from gtverify.formats.cells import plain, shown
from gtverify.formats.parsers.source import opened
from gtverify.formats.table import Table
from gtverify.lab.results.layout import layout_of, sheet_among, ways_to_name
from gtverify.lab.results.options import ResultOptions
from gtverify.lab.results.pool_names import Pools
from gtverify.lab.results.reading import positives_in
from gtverify.lab.results.readings import Judge, Threshold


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
    ways, notes = _ways_to_name(design), list[str]()
    options = ResultOptions(
        ways[0],
        Judge(Threshold.of(positive_below, positive_above), blank_negative),
        frozenset(_listed(ways, "failed", _labels("failed", failed))),
        None if label_column is None else str(label_column),
        None if result_column is None else str(result_column),
        [(str(name), str(value)) for name, value in (where or {}).items()],
        [name.strip() for names in _labels("ignore", ignore) for name in names.split(",") if name.strip()],
    )
    with opened(path) as data:
        tables = parsers.results_in(data, None if sheet is None else str(sheet), notes)
        readings, refusals = [], []
        for pools in ways_to_name(tables, ways):
            try:
                readings.append(_read(tables, replace(options, pools=pools)))
            except InputError as refusal:
                refusals.append(refusal)
        if refusals and not (readings and label_column):
            raise refusals[0]
        if any(lit != readings[0][0] for lit, _ in readings):
            cause = "the names of the pools and their wells in the worklist give different results"
            raise InputError(f"{cause}. Choose the column to go by with {option('label_column')}")
    return _outcome(design, readings[0][0], options.failed, notes + readings[0][1])


def listed_outcome(matrix: Matrix, positive: Iterable[str], failed: Iterable[str]) -> Outcome:
    """From the labels of the positive pools. "none" is the empty list."""
    ways = _ways_to_name(matrix)
    names = [name for name in positive if plain(name) != "none" or ways[0].find(name) is not None]
    lit, dropped = set(_listed(ways, "positive", names)), frozenset(_listed(ways, "failed", list(failed)))
    if both := lit & dropped:
        raise InputError(f"pool {shown(matrix.pool_labels[min(both)])} is given as both positive and failed")
    return _outcome(matrix, lit, dropped, [])


def _ways_to_name(matrix: Matrix) -> list[Pools]:
    """By label and, for a worklist, by well: with the plate's name or number, if there are several."""
    ways = [Pools(matrix.pool_labels)]
    if isinstance(matrix, Worklist):
        numbers = {
            plate: at for at, plate in enumerate(dict.fromkeys(each.plate for each in matrix.destinations), 1)
        }
        for form in ["{plate}-{well}", "{number}-{well}"] if len(numbers) > 1 else ["{well}"]:
            labels = [
                form.format(plate=plate, number=numbers[plate], well=well)
                for plate, well in matrix.destinations
            ]
            ways = [each for each in ways if list(each.labels) != labels] + [Pools(labels, are_wells=True)]
    return ways


def _listed(ways: list[Pools], keyword: str, names: list[str]) -> list[int]:
    """The pools that `names` give, in the first way that fits them all."""
    for pools in ways:
        with suppress(InputError):
            return pools.listed(option(keyword), names)
    return ways[0].listed(option(keyword), names)


def _read(tables: list[Table], options: ResultOptions) -> tuple[set[int], list[str]]:
    table = sheet_among(tables, options.pools)
    layout = layout_of(table, options)
    lit = positives_in(layout, options)
    return lit, ([f"from the sheet {shown(table.sheet or '')}"] if tables[1:] else []) + layout.frame.notes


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
