"""From a path to the samples of a sample sheet."""

from collections.abc import Iterable

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike
from gtverify.core.orientation import role_of_label
from gtverify.formats import parsers
from gtverify.formats.cells import role_of_title, shown, shown_all
from gtverify.formats.parsers.source import opened
from gtverify.formats.table import Table
from gtverify.lab.plates import Samples
from gtverify.lab.samples.columns import SampleOptions
from gtverify.lab.samples.reading import samples_in


def load_samples(
    path: PathLike,
    *,
    column: str | int | None = None,
    sheet: str | int | None = None,
    well_column: str | int | None = None,
    plate_column: str | int | None = None,
    skip_rows: str | int | Iterable[int] | None = None,
) -> Samples:
    """Read a sample sheet. A name that is blank or repeated is an InputError that gives its place.

    Args:
        path: A text file or a workbook: one name to a row, perhaps with its well, or plates of names.
        column: The column of names, by heading or by number from 1.
        sheet: The sheet of a workbook, by name or by number from 1.
        well_column: The column of wells, or two as in "Row+Column". "none" says that no column holds them.
        plate_column: The column of plates, or "none".
        skip_rows: Lines that hold no sample, by number from 1, as in "1-3,12".

    Examples:
        >>> samples = gt.load_samples("examples/samples.csv")
        >>> named = gt.Matrix("examples/plate.csv", item_labels=samples.names)
        >>> named.item_labels[1], samples.wells[1]
        ('W12-0002', 'B1')
    """
    choices = column, sheet, well_column, plate_column
    names, page, wells, plates = (None if each is None else str(each) for each in choices)
    options = SampleOptions(item_column=names, well_column=wells, plate_column=plates, skip_rows=skip_rows)
    notes: list[str] = []
    with opened(path) as data:
        tables = parsers.samples_in(data, page, options.lines_to_skip(), notes)
        table = _sheet_among(tables)
        notes += [f"from the sheet {shown(table.sheet or '')}"] if tables[1:] else []
        return samples_in(table, options, notes)


def _sheet_among(tables: list[Table]) -> Table:
    """The only sheet, or the only one whose name or whose header speaks of samples."""
    named = [each for each in tables if role_of_label(each.sheet or "") == "items"]
    headed = [each for each in tables if any("items" in map(role_of_title, row.cells) for row in each.rows)]
    for choices in tables, named, headed:
        if len(choices) == 1:
            return choices[0]
    names, chooser = shown_all(each.sheet or "" for each in tables), option("sheet", flag="--sample-sheet")
    raise InputError(f"cannot tell which sheet holds the samples: {names}. Choose with {chooser}")
