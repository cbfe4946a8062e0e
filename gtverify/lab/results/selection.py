"""Reading only some rows of a sheet: one target, one plate, or one block under a header that comes again."""

import re
from collections import Counter
from dataclasses import replace

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.formats.cells import normalize, quote, quote_all
from gtverify.formats.table import Frame, Part, Row
from gtverify.lab.results.columns import chosen_column, heads_labels

# Rows that differ under such a heading measure different things, so they are not replicates.
_HEADS_TARGETS = re.compile(
    r"target|gene|assay|analyte|detector|reporter|fluor|dye|channel|filter|plate|primer|probe|amplicon|marker|"
    r"pathogen|virus|antigen|panel|^test( name)?$"
)


def select_rows(frame: Frame, where: dict[str, str], internal_control: str) -> Frame:
    """The rows that `where` asks for. The block comes first, since its header says where the columns are.

    The internal control passes a condition on the target, but no other: that of another plate proves nothing.
    """
    headers, conditions = frame.rows(Part.HEADER), dict(where)
    others = [header for header in headers if _layout(header) != _layout(headers[0])]
    block = next((name for name in where if normalize(name) == "block" and len(headers) > 1), None)
    if block:
        numbers = {row: str(_block_of(row, frame)) for row in frame.body}
        frame = _keep(frame, numbers, block, conditions.pop(block))
        if (header := headers[int(numbers[frame.body[0]]) - 1]) in others:
            frame = replace(frame, headings=header.cells)
    elif others:
        advice = _advice_on_blocks(frame)
        raise frame.table.error(others[0], None, f"this header differs from the first. {advice}")
    for name, value in conditions.items():
        at = chosen_column(frame, name, "where")
        is_target = internal_control and at == (column_of_target(frame, internal_control),)
        also = [internal_control] if is_target else []
        frame = _keep(frame, {row: row.label(at) for row in frame.body}, name, value, *also)
    return frame


def column_of_target(frame: Frame, target: str) -> int | None:
    """The column that names `target`, if any. A remark may name it too, but less often."""
    counts = Counter(
        at for row in frame.body for at, cell in enumerate(row.cells) if normalize(cell) == normalize(target)
    )
    return max(sorted(counts), key=counts.__getitem__, default=None)


def _block_of(row: Row, frame: Frame) -> int:
    return sum(header.line < row.line for header in frame.rows(Part.HEADER))


def _layout(header: Row) -> list[str]:
    """The headings, whatever word each has for the labels."""
    return ["" if heads_labels(cell) else normalize(cell) for cell in header.cells]


def _keep(frame: Frame, cells: dict[Row, str], name: str, value: str, *also: str) -> Frame:
    """The rows whose cell under `name` holds `value`, or one of `also`."""
    if normalize(value) not in map(normalize, cells.values()):
        held = quote_all(dict.fromkeys(cells.values()))
        raise InputError(f"{option('where')}: {quote(name)} never holds {quote(value)}, only {held}")
    kept = set(map(normalize, [value, *also]))
    return frame.with_part(Part.SKIPPED, (row for row in cells if normalize(cells[row]) not in kept))


def advice_to_select(frame: Frame, first: Row, second: Row) -> str:
    """How to keep only one of two rows that disagree, or a blank if they are replicates."""
    for at, heading in enumerate(frame.headings):
        if _HEADS_TARGETS.search(normalize(heading)) and first.cell(at) != second.cell(at):
            values = list(dict.fromkeys(frame.column(at)))
            choice = option("where", {printable(heading): printable(values[0])})
            return f"Choose one {quote(heading)}, as in {choice} (here {quote_all(values)})"
    return _advice_on_blocks(frame) if _block_of(first, frame) != _block_of(second, frame) else ""


def _advice_on_blocks(frame: Frame) -> str:
    table, blocks = frame.table, []
    for number, header in enumerate(frame.rows(Part.HEADER)[:12], 1):
        titles = [f", after {quote(table.text(row))}" for row in table.rows if row.line < header.line]
        blocks.append(f"{number} at {table.place(header)}{''.join(titles[-1:])}")
    return f"Choose one block, as in {option('where', {'Block': '1'})} (here {'; '.join(blocks)})"
