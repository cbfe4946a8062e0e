"""The options that name a sample sheet, for `design` and `worklist`."""

from typing import Annotated

import typer

from gtverify.cli.output import note, say
from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.words import format_count
from gtverify.formats.parsers.source import name_of
from gtverify.lab.plates import Samples
from gtverify.lab.samples.loading import load_samples

File = Annotated[
    str | None,
    typer.Option("--samples", metavar="FILE", help="A sample sheet: names, and perhaps plates and wells."),
]
Column = Annotated[
    str | None,
    typer.Option("--sample-column", metavar="NAME", help="Its column of names, by heading or number."),
]
Sheet = Annotated[
    str | None, typer.Option("--sample-sheet", metavar="NAME", help="Its sheet, in a workbook.")
]
WellColumn = Annotated[
    str | None,
    typer.Option("--well-column", metavar="NAME", help="Its column of wells; or ROW+COLUMN; or none."),
]
PlateColumn = Annotated[
    str | None, typer.Option("--plate-column", metavar="NAME", help="Its column of plates, or none.")
]
SkipRows = Annotated[
    str | None,
    typer.Option("--sample-skip-rows", metavar="LINES", help="Its lines with no sample, such as 1-3,12."),
]

_OPTIONS = {
    "column": "sample_column",
    "sheet": "sample_sheet",
    "well_column": "well_column",
    "plate_column": "plate_column",
    "skip_rows": "sample_skip_rows",
}
"""The name on the command line of each option of `load_samples`, in the order in which commands pass them."""


def flags(file: str | None, *values: str | None) -> str:
    """The options that were given, each after a space, for a command that we suggest."""
    given = zip(["samples", *_OPTIONS.values()], [file, *values], strict=True)
    return "".join(f" {option(name, value)}" for name, value in given if value is not None)


def read_samples(file: str | None, *values: str | None, json: bool) -> Samples | None:
    """The samples, if a sheet was given. How it was read is printed."""
    if file is None:
        if given := flags(file, *values):
            raise InputError(f"{given.strip()} goes with --samples FILE")
        return None
    samples, name = load_samples(file, **dict(zip(_OPTIONS, values, strict=True))), printable(name_of(file))
    if json:
        for remark in samples.notes:
            note(f"{name}: {remark}")
    else:
        say("\n  ".join([f"{name}: {format_count(len(samples.names), 'sample')}", *samples.notes]))
    return samples
