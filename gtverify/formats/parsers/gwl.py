"""Tecan's gwl worklist, cut into records. `lab/worklists/tecan.py` replays them."""

import re
from itertools import islice

from gtverify.formats.table import Row, Table

_OPENING_LINES = 30


class Records(Table):
    """A row for each record. Its first cell says what kind it is."""


def is_gwl(lines: list[str]) -> bool:
    """Whether the file starts with our own comments, or aspirates and dispenses after any others."""
    records = islice((line for line in lines if not line.startswith("C;")), _OPENING_LINES)
    kinds = "".join(
        line[0] for line in records if re.match(r"[AD](;[^;]*){3};[0-9.]+;[^;]*;[0-9]|W.?;+$", line)
    )
    return lines[0].startswith("C;plate of ") or bool(re.search("AD.*W", kinds))


def table_of(lines: list[str]) -> Records:
    """The fields of each line. The format has no quoting."""
    return Records.of((Row.of(at, line.split(";")) for at, line in enumerate(lines, 1)), separator=";")
