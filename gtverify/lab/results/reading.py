"""The positive pools in a result sheet. Every working pool must have a result, and every result a pool."""

from collections import defaultdict

from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.spelling import option
from gtverify.formats.cells import shown, shown_all, some_of
from gtverify.formats.layouts import Part, ResultLayout
from gtverify.formats.table import Row
from gtverify.lab.results.doubts import control_warnings, doubts
from gtverify.lab.results.options import ResultOptions
from gtverify.lab.results.readings import is_result


def positives_in(layout: ResultLayout, options: ResultOptions) -> set[int]:
    """The positions of the positive pools. What the user should know goes to the notes of the frame."""
    frame, pools, result = layout.frame, options.pools, layout.result
    own = {row: _pool_of(row, layout, options) for row in frame.body}
    if result is None:
        lit: set[int] = set()
        for row, pool in own.items():
            if pool in lit:
                raise frame.table.error(
                    row, 0, f"pool {shown(row.cell(0))} is listed twice among the positive pools"
                )
            lit.add(pool)
        return lit
    own = {row: pool for row, pool in own.items() if pool not in options.failed}
    _check_widths(layout, list(own), result)
    _tell_of_other_rows(layout, result, options)
    _check_complete(layout, set(own.values()) | options.failed, options)
    results = [(pools.labels[pool], frame.table.cell(row, result)) for row, pool in own.items()]
    calls = dict(zip(own, options.judge(results, frame.heading(result), frame.notes), strict=True))
    _check_repeats(layout, own, calls, result, options)
    frame.notes.extend(doubts(layout, calls, pools))
    return {pool for row, pool in own.items() if calls[row]}


def _pool_of(row: Row, layout: ResultLayout, options: ResultOptions) -> int:
    label, pools, table = row.label(layout.label), options.pools, layout.frame.table
    if (pool := pools.find(label)) is not None:
        return pool
    if layout.result is None:
        raise table.error(row, 0, pools.lacks(label))
    remedy = f"If it is a control, name it with {option('ignore')}"
    if not label:
        raise table.error(row, layout.result, f"{shown(row.cell(layout.result))} has no label. {remedy}")
    doubt = "Is this the design that was pipetted? " if pools.resembles(label) else ""
    raise table.error(row, layout.label[-1], f"{pools.lacks(label)}. {doubt}{remedy}")


def _check_widths(layout: ResultLayout, rows: list[Row], result: int) -> None:
    """An unquoted decimal comma cuts 34,9 in two, and moves every later cell along."""
    frame = layout.frame
    for row in rows if frame.headings and frame.table.separator == "," else ():
        after = [cell for cell in row.cells[result + 1 :] if cell]
        if len(row.cells) > len(frame.headings) and not row.origin and after and after[0].isdigit():
            cause = "this line has more cells than the header. If a decimal comma has split a number, save"
            raise frame.table.error(row, result, f"{cause} the sheet with semicolons or with decimal points")


def _tell_of_other_rows(layout: ResultLayout, result: int, options: ResultOptions) -> None:
    frame = layout.frame
    controls = [
        (options.control_in(row.cells) or "", frame.table.cell(row, result))
        for row in frame.rows(Part.CONTROL)
    ]
    if controls:
        frame.notes.append(
            f"ignored {some_of([f'{shown(name)} ({shown(cell.text)})' for name, cell in controls], 8)}"
        )
    if idle := [frame.table.place(row, layout.label[-1]) for row in frame.rows(Part.PROSE)]:
        frame.notes.append(f"skipped what names no pool, at {some_of(idle, 1)}")
    if omitted := [row.label(layout.label) for row in frame.rows(Part.OMITTED)]:
        frame.notes.append(f"left out the wells that the sheet marks as omitted: {shown_all(omitted)}")
    frame.notes.extend(control_warnings(frame, result, options.judge))


def _check_complete(layout: ResultLayout, present: set[int], options: ResultOptions) -> None:
    frame, labels, remedy = layout.frame, options.pools.labels, f"with {option('failed')}"
    for row in frame.rows(Part.OMITTED):
        if (pool := options.pools.find(row.label(layout.label))) is not None and pool not in present:
            cause = f"the sheet marks pool {shown(labels[pool])} as omitted, so it has no result"
            raise frame.table.error(row, None, f"{cause}. To decode without it, name it {remedy}")
    if missing := [label for pool, label in enumerate(labels) if pool not in present]:
        raise InputError(
            f"{len(missing):,} of the design's {len(labels):,} pools {'have' if missing[1:] else 'has'} no "
            f"result: {shown_all(missing)}. Name any whose test failed {remedy}"
        )


def _check_repeats(
    layout: ResultLayout, own: dict[Row, int], calls: dict[Row, bool], result: int, options: ResultOptions
) -> None:
    frame, pools = layout.frame, options.pools
    seen: dict[int, dict[bool, Row]] = defaultdict(dict)
    for row, pool in own.items():
        seen[pool].setdefault(calls[row], row)
        if (other := seen[pool].get(not calls[row])) is None:
            continue
        remedy = f"Correct the sheet, or drop the pool with {option('failed')}"
        # A column that tells the two rows apart, with few values in all, likely names the target or plate.
        for at, heading in reversed(list(enumerate(frame.headings))):
            values = list(dict.fromkeys(each.cell(at) for each in own))
            apart = (
                at != result and other.cell(at) != row.cell(at) and len(values) <= 2 * len(own) // len(pools)
            )
            if heading and apart and (not is_result(row.cell(at)) or "plate" in heading.lower()):
                choice = option("where", {printable(heading): printable(values[0])})
                remedy = f"Choose one {shown(heading)}, as in {choice} (here {shown_all(values)})"
        there = frame.table.cell(other, result)
        cause = f"pool {shown(pools.labels[pool])} has {shown(row.cell(result))} here but {shown(there.text)}"
        raise frame.table.error(row, result, f"{cause} at {there.place}. {remedy}")
    if len(own) > len(seen):
        frame.notes.append(f"{len(own):,} results for {len(seen):,} pools; the repeats agree")
