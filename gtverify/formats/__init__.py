"""Internal: designs, results, sample sheets and worklists in files.

A file is loaded in three steps, each with its own folder:

1. `decode` turns bytes into tables of cells that know their place (`table.py`), or into arrays.
2. `infer` gives every row and column of a table one role (`layouts.py`), or refuses. All guessing is there.
3. `read` turns a layout into a matrix or an outcome. It guesses nothing, and accounts for every cell.
"""

from gtverify.formats.cells import Labels
from gtverify.formats.options import Options
from gtverify.formats.parsers.own_formats import Layout
from gtverify.formats.parsers.source import name_of
from gtverify.formats.write import BITS_ONLY, EDITABLE, check_report, check_target, save, save_report

__all__ = [
    "BITS_ONLY",
    "EDITABLE",
    "Labels",
    "Layout",
    "Options",
    "check_report",
    "check_target",
    "name_of",
    "save",
    "save_report",
]
