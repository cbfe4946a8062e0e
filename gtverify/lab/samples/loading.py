"""From a path to the samples of a sample sheet, through the three steps."""

from gtverify.core.files import PathLike
from gtverify.core.plates import Samples
from gtverify.formats import parsers
from gtverify.formats.cells import shown
from gtverify.formats.parsers.source import opened
from gtverify.lab.samples.layout import layout_of, sheet_among
from gtverify.lab.samples.reading import samples_in


def load_samples(
    path: PathLike, *, column: str | int | None = None, sheet: str | int | None = None
) -> Samples:
    """Read a sample sheet. A name that is blank or repeated is an InputError that gives its place.

    Args:
        path: A text file or a workbook: one name to a row, perhaps with its well, or plates of names.
        column: The column of names, by heading or by number from 1.
        sheet: The sheet of a workbook, by name or by number from 1.

    Examples:
        >>> samples = gt.load_samples("examples/samples.csv")
        >>> named = gt.Matrix("examples/plate.csv", item_labels=samples.names)
        >>> named.item_labels[1], samples.wells[1]
        ('W12-0002', 'B1')
    """
    notes: list[str] = []
    with opened(path) as data:
        tables = parsers.samples_in(data, None if sheet is None else str(sheet), [], notes)
        table = sheet_among(tables)
        notes += [f"from the sheet {shown(table.sheet or '')}"] if tables[1:] else []
        return samples_in(layout_of(table, None if column is None else str(column)), notes)
