"""From a row for each well to the positive pools. Every pool must have a result, and every result a pool."""

import re
from collections import defaultdict
from itertools import filterfalse

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.formats.cells import is_count, plain, shown, shown_all, some_of
from gtverify.formats.headers import without_notes
from gtverify.formats.table import Frame, Part, Row
from gtverify.lab.plates import well_in
from gtverify.lab.results.calls import advice_to_drop, is_reading, is_result
from gtverify.lab.results.columns import Labels
from gtverify.lab.results.doubts import (
    control_warnings,
    doubt_warnings,
    is_omitted,
    mixed_plate_warnings,
    no_signal_warnings,
)
from gtverify.lab.results.options import ResultOptions
from gtverify.lab.results.pool_names import Pools
from gtverify.lab.results.selection import advice_to_select


def read_rows(labels: Labels, result: int, options: ResultOptions, notes: list[str]) -> set[int]:
    """The positive pools, by `labels` and the column `result`."""
    pools, table = labels.pools, labels.frame.table

    def is_data(row: Row) -> bool:
        """A line such as "Confidence,95", which ends before the results, may be a setting of the run."""
        return len(row.cells) > min(2, result) or bool(row.origin or re.search(r"\d", row.cell(0)))

    frame = without_notes(labels.frame, None, is_data)
    frame = frame.giving(Part.OMITTED, [row for row in frame.body if is_omitted(frame, row, labels.at)])
    frame = _without_unmatched(frame, labels, result, options, notes)
    rows = [row for row in frame.body if labels.found[row] not in options.failed]
    repeats = defaultdict(list)
    for row in rows:
        repeats[labels.found[row]].append(row)
    _check_aligned(frame, rows, result)
    _check_complete(frame, labels, set(range(len(pools))) - repeats.keys() - options.failed, notes)
    results = [(pools.labels[labels.found[row]], table.cell(row, result)) for row in rows]
    calls = dict(zip(rows, options.judge.calls(results, frame.heading(result), notes), strict=True))
    positive = {pool for pool in repeats if _call_of_pool(repeats[pool], calls, labels, result)}
    negative = repeats.keys() - positive
    _check_skipped(frame, pools, negative, options)
    notes += pools.notes
    if len(rows) > len(repeats):
        notes.append(f"{len(rows):,} results for {len(repeats):,} pools; the repeats agree")
    notes += doubt_warnings(frame, calls, labels, result) + mixed_plate_warnings(labels)
    notes += no_signal_warnings(negative, labels, result, options.judge)
    return positive


def _check_aligned(frame: Frame, rows: list[Row], result: int) -> None:
    """Refuse a row whose cells may have moved, so that another stands in the place of its result."""
    table = frame.table
    width = max((len(row.cells) for row in rows if is_reading(row.cells[-1])), default=0)
    for row in rows:
        text, after = row.cell(result), next(filter(None, row.cells[result + 1 :]), "")
        # A blank between spaces leaves no trace, so the numbers after it move up and the line ends early.
        # In a row that was gathered from a map or a line across, that shows as a blank result.
        short = (not text) if row.origin else (len(row.cells) < width and re.search("[1-9]", text))
        if table.spaced and short:
            cause = "this line is short, and spaces do not show which cell is blank"
            raise table.error(row, result, f"{cause}. Export the sheet with tabs. {advice_to_drop()}")
        # An unquoted decimal comma cuts 34,9 in two, and moves every later cell along.
        moved = (table.separator == "," and after.isdigit()) if text else is_reading(after)
        if moved and not row.origin and 0 < len(frame.headings) < len(row.cells):
            cause = "this line has more cells than the header. If a decimal comma has split a number, export"
            raise table.error(row, result, f"{cause} the sheet with semicolons or with decimal points")


def _check_skipped(frame: Frame, pools: Pools, negative: set[int], options: ResultOptions) -> None:
    """Refuse a skipped line that names a `negative` pool, and has only positive results after the name."""
    for row in filterfalse(options.control_in, frame.rows(Part.PROSE)):
        for at, name in enumerate(row.cells):
            if pools.find(name) in negative and not is_result(name):
                after = (frame.table.cell(row, column) for column in range(at + 1, len(row.cells)))
                if {options.judge.call(cell) for cell in after if cell.text} - {None} == {True}:
                    cause = f"this line is outside the table, but may say that pool {shown(name)} is positive"
                    raise frame.table.error(row, at, f"{cause}. {_advice_on_skipped()}")


def _advice_on_skipped() -> str:
    return (
        f"To read a table in place of a map of the plate, give {option('result_column')}. To skip the line, "
        f"name one of its cells with {option('ignore')}. {advice_to_drop()}"
    )


def _call_of_pool(rows: list[Row], calls: dict[Row, bool], labels: Labels, result: int) -> bool:
    """The call of one pool, from the calls of its `rows`. They must agree."""
    first, table = rows[0], labels.frame.table
    for row in rows:
        if calls[row] != calls[first]:
            raise table.error(
                row,
                result,
                f"pool {shown(row.label(labels.at))} has {shown(row.cell(result))} here but "
                f"{shown(first.cell(result))} at {table.place(first, result)}. "
                f"{advice_to_select(labels, first, row, len(rows))}",
            )
    return calls[first]


def _without_unmatched(
    frame: Frame, labels: Labels, result: int, options: ResultOptions, notes: list[str]
) -> Frame:
    """Account for each row that names no pool: it is a control, or it cannot change the answer."""
    pools, table = labels.pools, frame.table
    unmatched = [row for row in frame.body if row not in labels.found]
    controls = {row: name for row in unmatched if (name := options.control_in(row))}

    def matters(row: Row) -> bool:
        label, cell = row.label(labels.at), table.cell(row, result)
        if label.strip("-") and not (pools.are_wells and well_in(row.cell(labels.at[-1]).split("-")[-1])):
            return not is_count(label) and (is_result(cell.text) or pools.resembles(label))
        if row.origin and len(row.filled) == 1:
            return is_result(cell.text)  # a row of results that is longer than its row of labels
        # An unused well matters only if it is positive, or may be. With no label, other text is a remark.
        call, text = options.judge.call(cell), cell.text.strip("-")
        return (
            bool(text and (label.strip("-") or is_result(text) or "pos" in plain(text)))
            if call is None
            else call
        )

    if refused := [row for row in unmatched if row not in controls and matters(row)]:
        row, names = refused[0], list(dict.fromkeys(row.label(labels.at) for row in refused))
        remedy = f"Name any controls with {option('ignore')}"
        if not names[0]:
            raise table.error(row, result, f"{shown(row.cell(result))} has no label. {remedy}")
        doubt = "Is this the design that was pipetted? " if pools.resembles(names[0]) else ""
        raise table.error(row, labels.at[-1], f"{pools.unknown_names_message(*names)}. {doubt}{remedy}")
    if ignored := [f"{shown(name)} ({shown(row.cell(result))})" for row, name in controls.items()]:
        notes.append(f"ignored {some_of(ignored, 8)}")
    for row in controls:
        notes += control_warnings(row, result, options.judge.call(table.cell(row, result)))
    frame = frame.giving(Part.PROSE, unmatched).giving(Part.CONTROL, controls)
    if skipped := [table.place(row) for row in labels.frame.body if frame.others.get(row) is Part.PROSE]:
        notes.append(f"skipped what names no pool, at {some_of(skipped, 1)}")
    return frame


def _check_complete(frame: Frame, labels: Labels, missing: set[int], notes: list[str]) -> None:
    omitted, remedy = frame.rows(Part.OMITTED), f"with {option('failed')}"
    names = [row.label(labels.at) for row in omitted]
    for row, name in zip(omitted, names, strict=True):
        if labels.found.get(row) in missing:
            cause = f"the sheet marks pool {shown(name)} as omitted, so it has no result"
            raise frame.table.error(row, None, f"{cause}. To decode without it, name it {remedy}")
    if omitted:
        notes.append(f"left out the wells that the sheet marks as omitted: {shown_all(names)}")
    if names := [labels.pools.labels[pool] for pool in sorted(missing)]:
        raise InputError(
            f"{len(names):,} of the design's {len(labels.pools):,} pools {'have' if names[1:] else 'has'} no "
            f"result: {shown_all(names)}. Name any whose test failed {remedy}"
        )
