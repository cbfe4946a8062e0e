"""Reading only some rows of a sheet: one target, one plate, or one block under a header that comes again."""

from bisect import bisect
from dataclasses import replace

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.formats.cells import plain, shown, shown_all
from gtverify.formats.table import Frame, Part, Row
from gtverify.lab.results.calls import advice_to_drop, is_result
from gtverify.lab.results.columns import Labels, chosen_column, heads_labels


def select_rows(frame: Frame, where: dict[str, str]) -> Frame:
    """The rows that `where` asks for. The block comes first, since its header says where the columns are."""
    headers, blocks, conditions = frame.rows(Part.HEADER), _blocks(frame), dict(where)
    for name in where:
        if headers[1:] and plain(name) == "block":
            frame = _keep(frame, {row: str(blocks[row]) for row in frame.body}, name, conditions.pop(name))
    for header in [headers[blocks[row] - 1] for row in frame.body if blocks[row] > 1]:
        if _layout(header) != _layout(headers[0]):
            if len(set(map(blocks.get, frame.body))) > 1:
                cause = "this header differs from the first"
                raise frame.table.error(header, None, f"{cause}. {_advice_on_blocks(frame)}")
            frame = replace(frame, headings=header.cells)
            break
    for name, value in conditions.items():
        at = chosen_column(frame, name, "where")
        frame = _keep(frame, {row: row.label(at) for row in frame.body}, name, value)
    return frame


def _keep(frame: Frame, cells: dict[Row, str], name: str, value: str) -> Frame:
    """The rows whose cell under `name` holds `value`."""
    frame = frame.giving(Part.SKIPPED, [row for row in cells if plain(cells[row]) != plain(value)])
    if not frame.body:
        held = shown_all(dict.fromkeys(cells.values()))
        raise InputError(f"{option('where')}: {shown(name)} never holds {shown(value)}, only {held}")
    return frame


def _layout(header: Row) -> list[str]:
    """The headings, whatever word each has for the labels."""
    return ["" if heads_labels(cell) else plain(cell) for cell in header.cells]


def advice_to_select(labels: Labels, first: Row, second: Row, repeats: int) -> str:
    """What to do about two rows that disagree, among the `repeats` of a pool."""
    frame = labels.frame
    for at, heading in enumerate(frame.headings):
        # A column that tells the two rows apart, with few values in all, likely names the target or plate.
        values = list(dict.fromkeys(row.cell(at) for row in labels.found))
        apart = first.cell(at) != second.cell(at) and len(values) <= 2 * repeats
        if heading and apart and (not any(map(is_result, values)) or "plate" in plain(heading)):
            choice = option("where", {printable(heading): printable(values[0])})
            return f"Choose one {shown(heading)}, as in {choice} (here {shown_all(values)})"
    blocks = _blocks(frame)
    if blocks[first] != blocks[second]:
        return _advice_on_blocks(frame)
    return advice_to_drop()


def _blocks(frame: Frame) -> dict[Row, int]:
    """The block of each row, from 1."""
    lines = [header.line for header in frame.rows(Part.HEADER)]
    return {row: bisect(lines, row.line) for row in frame.body}


def _advice_on_blocks(frame: Frame) -> str:
    table, blocks = frame.table, []
    for number, header in enumerate(frame.rows(Part.HEADER), 1):
        titles = [f", after {shown(table.text(row))}" for row in table.rows if row.line < header.line]
        blocks.append(f"{number} at {table.place(header)}{''.join(titles[-1:])}")
    return f"Choose one block, as in {option('where', {'Block': '1'})} (here {'; '.join(blocks[:12])})"
