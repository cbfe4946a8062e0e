"""Internal: designs in files, and the tables that `lab` reads too.

`parsers` turns bytes into arrays, or into tables of cells that know their place (`table.py`). `headers.py`
says what a header is and which rows are left out. `grids.py` and `lists.py` each offer the readings that a
table allows, and `loading.py` accepts one or refuses several. `write` saves designs so that they read back.

This file imports nothing, so that the process in `parsers/sandbox.py` starts without numpy.
"""
