"""Internal: designs in files, and the tables that `lab` reads too.

`parsers` turns bytes into arrays, or into tables of cells that know their place (`table.py`). `headers.py`
says what a header is and which rows are left out. `grids.py` and `lists.py` each offer the readings that a
table allows, and `loading.py` accepts one or refuses several. `write` saves designs so that they read back.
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
