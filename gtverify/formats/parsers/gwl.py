"""Tecan's gwl worklist, as a table of transfers. Whatever else would move liquid is refused."""

import re
from itertools import islice

from gtverify.core.errors import InputError
from gtverify.core.plates import wells_of
from gtverify.core.worklists import Transfer
from gtverify.formats.cells import shown
from gtverify.formats.table import Row, Table

_PIPETTING = re.compile(r"([AD]);([^;]+);[^;]*;[^;]*;0*([1-9][0-9]{0,3});[^;]*;([0-9]+(?:[.,][0-9]+)?)(;.*)?")
_PLATE = re.compile(r"C;plate of (96|384) wells: (.+)")
_NAME = re.compile(r"C;(sample|pool) in ([A-P][0-9]{1,2}) of (.+?): (.+)")
_OPENING_LINES = 30


def is_gwl(lines: list[str]) -> bool:
    """Whether the file starts with our own comments, or with a transfer after any others."""
    records = list(
        islice((line for line in lines if line.strip() and not line.startswith("C;")), _OPENING_LINES)
    )
    paired = [line[0] for line in records if _PIPETTING.fullmatch(line) and ";;" in line][:2] == ["A", "D"]
    return bool(_PLATE.fullmatch(lines[0])) or (
        paired and any(re.fullmatch("W.?;", line) for line in records)
    )


def table_of(lines: list[str]) -> Table:
    """A row for each transfer, and one of no volume for each sample or pool that a comment names."""
    sizes = {found[2]: int(found[1]) for found in map(_PLATE.fullmatch, lines) if found}
    rows, tip, dirty = [Row.of(0, Transfer._fields)], None, None

    def place(rack: str, position: int) -> tuple[str, str]:
        if position > sizes.get(rack, position):
            raise InputError(f"line {number}: the plate {shown(rack)} has no position {position}")
        return rack, wells_of(sizes[rack])[position - 1] if rack in sizes else str(position)

    for number, line in enumerate(map(str.strip, lines), 1):
        if named := _NAME.fullmatch(line):
            side, other = [named[4], named[3], named[2]], [""] * 3
            rows.append(Row.of(number, [*(side + other if named[1] == "sample" else other + side), "0"]))
        elif (step := _PIPETTING.fullmatch(line)) and step[1] == "A":
            tip = place(step[2], int(step[3]))
            if dirty not in (None, tip):
                raise InputError(
                    f"line {number}: the tip was not washed since another sample. Put W; before this line"
                )
            dirty = tip
        elif step and tip:
            rows.append(Row.of(number, ["", *tip, "", *place(step[2], int(step[3])), step[4]]))
        elif re.fullmatch("W[1-4D]?;*", line):
            tip = dirty = None
        elif line and not re.match("[CBFS];", line):
            cause = "dispenses from an empty tip" if step else "is no record that gtverify can follow"
            raise InputError(f"line {number}: {shown(line)} {cause}")
    return Table(rows, separator=";")
