"""The layout of a result sheet: which sheet, which columns, and which rows are controls or were omitted."""

import re

from gtverify.core.errors import InputError
from gtverify.core.orientation import role_of_label
from gtverify.core.plates import well_in
from gtverify.core.spelling import option
from gtverify.formats.cells import is_count, plain, shown, shown_all
from gtverify.formats.layouts import Frame, Group, Part, ResultLayout
from gtverify.formats.limits import MOST_RESULT_CELLS, check_size
from gtverify.formats.table import Row, Table
from gtverify.lab.results import lists as result_lists
from gtverify.lab.results.columns import Column, label_column, named, result_column
from gtverify.lab.results.options import ResultOptions
from gtverify.lab.results.pool_names import Pools
from gtverify.lab.results.readings import is_no, is_result
from gtverify.lab.results.rows import by_well, label_groups, without_surroundings

_AROUND = r"(?:(?:is|well|user|manually|auto) ?)?(?:%s)(?: ?(?:well|flag|result|from analysis|by \w+))?\??"
_OMITTED = re.compile(
    _AROUND % "omit(ted)?|excluded?|mask(ed)?|ignored?|skip(ped)?|reject(ed)?|discard(ed)?|disabled"
)
_KEPT = re.compile(_AROUND % "included?|used?|valid|enabled|accepted")


def ways_to_name(tables: list[Table], ways: list[Pools]) -> list[Pools]:
    """Those of `ways` by which some column names most of the pools, or else the first way."""

    def is_used(table: Table, pools: Pools) -> bool:
        try:
            frame = by_well(without_surroundings(Frame(table, table.rows), pools), pools)
        except InputError:
            return False
        for at in label_groups(frame, pools):
            cells = [row.label(at) for row in frame.body]
            if not pools.are_wells and role_of_label(frame.heading(at[-1])) != "pools":
                # Neither the well numbers 1 to 96 nor the wells P1 to P24 are the pools P01, P02, ...
                rows = {cell[0] for cell in cells if well_in(cell)} - {label[:1] for label in pools.labels}
                cells = [] if len(rows) > 2 else [cell for cell in cells if not cell.isdecimal()]
            if 2 * len(pools.among(cells)) > len(pools):
                return True
        return False

    used = [pools for pools in ways if ways[1:] and any(is_used(table, pools) for table in tables)]
    return used or ways[:1]


def sheet_among(tables: list[Table], pools: Pools) -> Table:
    """The one sheet that can be meant. Trying each in turn would pass over a faulty sheet for an old one."""
    cells = [(each, [cell for row in each.rows for cell in row.cells]) for each in tables]
    naming = [each for each, texts in cells if 2 * len(pools.among(texts)) > len(pools)]
    titled = [each for each in tables if "result" in plain(each.sheet or "")]
    exact = [each for each in titled if plain(each.sheet or "") in ("result", "results")]
    for choices in (tables, exact, naming if titled in ([], naming) else []):
        if len(choices) == 1:
            return choices[0]
    names, chooser = shown_all(each.sheet or "" for each in tables), option("sheet", flag="--result-sheet")
    raise InputError(f"cannot tell which sheet holds the results: {names}. Choose with {chooser}")


def layout_of(table: Table, options: ResultOptions) -> ResultLayout:
    """The layout of the results in `table`."""
    pools, frame = options.pools, Frame(table, table.rows)
    check_size("the result sheet", frame.width * len(table.rows), MOST_RESULT_CELLS, "cells")
    frame = without_surroundings(frame, pools)
    if not frame.width:
        raise InputError("the file holds no results. If no pool is positive, write 'Positive pools: none'")
    if not options.names_columns and (listed := result_lists.layout_of(frame, options)):
        return listed
    frame = _selected(by_well(frame, pools), options)
    labels, results = _columns(frame, options)
    if any(frame.headings):
        frame.notes.append(f"pools from {shown(labels.name)}, results from {shown(results.name)}")
    result = results.at[0]
    frame = frame.giving(Part.PROSE, _settings_below(frame, result))
    strangers = [row for row in frame.body if pools.find(row.label(labels.at)) is None]
    controls = [row for row in strangers if options.control_in(row.cells) is not None]
    frame = frame.giving(Part.OMITTED, [row for row in frame.body if _is_omitted(row, frame, labels.at)])
    frame = frame.giving(
        Part.PROSE, [row for row in strangers if _is_idle(frame, row, labels.at, result, options)]
    )
    return ResultLayout(frame.giving(Part.CONTROL, controls), labels.at, result)


def _selected(frame: Frame, options: ResultOptions) -> Frame:
    for name, value in options.where:
        column = named(frame, name, "where")
        others = [
            row for row, cell in zip(frame.body, column.cells, strict=True) if plain(cell) != plain(value)
        ]
        if len(others) == len(frame.body):
            cause = f"column {shown(column.name)} never holds {shown(value)}, only {shown_all(column.words)}"
            raise InputError(f"{option('where')}: {cause}")
        frame = frame.giving(Part.SKIPPED, others)
    return frame


def _columns(frame: Frame, options: ResultOptions) -> tuple[Column, Column]:
    """The labels and the results."""
    pools = options.pools
    results = None if options.result_column is None else named(frame, options.result_column, "result_column")
    if options.label_column is None:
        groups = [at for at in label_groups(frame, pools) if not results or results.at[0] not in at]
        labels = label_column([Column.of(frame, at, frame.body) for at in groups], pools)
    else:
        labels = named(frame, options.label_column, "label_column")
    own = {row: pool for row in frame.body if (pool := pools.find(row.label(labels.at))) is not None}
    if not own:
        raise InputError(
            f"column {shown(labels.name)} names none of the design's pools, which are {pools.sample}"
        )
    if results is None:
        rows = [row for row in own if own[row] not in options.failed] or list(own)
        others = [Column.of(frame, (at,), rows) for at in range(frame.width) if at not in labels.at]
        results = result_column(others, options.judge.threshold)
    if results.at[0] in labels.at or results.at[1:]:
        raise InputError(f"column {shown(results.name)} cannot hold both the labels and the results")
    return labels, results


def _settings_below(frame: Frame, result: int) -> list[Row]:
    """Past a blank row, a name and a value that stop short of the results are one of the run's settings."""
    gap = min((row.line for row in frame.table.blank_rows if row.line > frame.body[0].line), default=None)
    below = [row for row in frame.body if gap and row.line > gap and not row.origin]
    return [row for row in below if len(row.cells) <= min(2, result) and not re.search(r"\d", row.cell(0))]


def _is_omitted(row: Row, frame: Frame, label: Group) -> bool:
    """Whether the operator excluded the well in the instrument's software."""
    for at, cell in enumerate(row.cells):
        heading = plain(frame.heading(at))
        if cell and at not in label and _OMITTED.fullmatch(plain(cell)):
            return True
        if cell and (_KEPT.fullmatch(heading) if is_no(cell) else _OMITTED.fullmatch(heading)):
            return True
    return False


def _is_idle(frame: Frame, row: Row, labels: Group, result: int, options: ResultOptions) -> bool:
    """Whether a row that names no pool can be passed over without losing a positive or a misspelled pool."""
    label, cell = row.label(labels), frame.table.cell(row, result)
    if not label.strip("-") and not cell.text.strip("-"):
        return True
    if label and not (options.pools.are_wells and well_in(row.cell(labels[-1]))):
        return is_count(label) or not (is_result(cell.text) or options.pools.resembles(label))
    try:
        return not options.judge([("", cell)], "", [])[0]
    except InputError:
        return not is_result(cell.text)
