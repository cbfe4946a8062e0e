"""Internal: designs and results in files. The rest of the package uses only the names below.

A file is loaded in three steps, each with its own folder:

1. `decode` turns bytes into tables of cells that know their place (`table.py`), or into arrays.
2. `infer` gives every row and column of a table one role (`layouts.py`), or refuses. All guessing is there.
3. `read` turns a layout into a matrix or an outcome. It guesses nothing, and accounts for every cell.
"""

from gtverify.formats.cells import Labels
from gtverify.formats.decode.source import name_of
from gtverify.formats.loading import load, load_with_notes
from gtverify.formats.loading_results import listed_outcome, load_outcome
from gtverify.formats.options import Options
from gtverify.formats.write import BITS_ONLY, EDITABLE, check_target, save
from gtverify.formats.write.tables import Layout

__all__ = [
    "BITS_ONLY",
    "EDITABLE",
    "Labels",
    "Layout",
    "Options",
    "check_target",
    "listed_outcome",
    "load",
    "load_outcome",
    "load_with_notes",
    "name_of",
    "save",
]
