"""The options that name a sample sheet, for `design` and `worklist`."""

from typing import Annotated

import typer

from gtverify.cli.output import note, say
from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.plates import Samples
from gtverify.core.spelling import option
from gtverify.formats import name_of
from gtverify.lab.samples.loading import load_samples
from gtverify.report.words import counted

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


def flags(file: str | None, column: str | None, sheet: str | None) -> str:
    """The options that were given, each after a space, for a command that we suggest."""
    given = {"samples": file, "sample_column": column, "sample_sheet": sheet}
    return "".join(f" {option(name, value)}" for name, value in given.items() if value is not None)


def read_samples(file: str | None, column: str | None, sheet: str | None, *, json: bool) -> Samples | None:
    """The samples, if a sheet was given. How it was read is printed."""
    if file is None:
        if column is not None or sheet is not None:
            raise InputError("--sample-column and --sample-sheet go with --samples FILE")
        return None
    samples, name = load_samples(file, column=column, sheet=sheet), printable(name_of(file))
    if json:
        for remark in samples.notes:
            note(f"{name}: {remark}")
    else:
        say("\n  ".join([f"{name}: {counted(len(samples.names), 'sample')}", *samples.notes]))
    return samples
