"""The options that say how to read the results of the pools, and the lines that say how they were read."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
import typer

from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.outcomes import Outcome
from gtverify.core.words import format_count, join_labels
from gtverify.formats.parsers.source import name_of

File = Annotated[
    str | None, typer.Argument(metavar="[OUTCOME]", help="The results of the pools, or - for standard input.")
]
Positive = Annotated[
    list[str] | None,
    typer.Option("--positive", metavar="LABEL,...", help="In place of OUTCOME: the positive pools, or none."),
]
Below = Annotated[
    float | None,
    typer.Option(
        "--positive-below", metavar="X", help="For Ct values. 0, Undetermined and N/A are negative."
    ),
]
Above = Annotated[
    float | None, typer.Option("--positive-above", metavar="X", help="For counts and intensities.")
]
Failed = Annotated[
    list[str] | None,
    typer.Option("--failed", metavar="LABEL,...", help="Pools whose test failed, to leave out."),
]
Ignore = Annotated[
    list[str] | None,
    typer.Option(
        "--ignore", metavar="NAME,...", help="Controls in OUTCOME that are not pools. * is any text."
    ),
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        "--where", metavar="COLUMN=VALUE", help="Read only these lines of OUTCOME, such as one target."
    ),
]
Blank = Annotated[bool, typer.Option("--blank-negative", help="A blank result is negative, and not missing.")]
Sheet = Annotated[str | None, typer.Option("--result-sheet", metavar="NAME", help="The sheet of OUTCOME.")]
Labels = Annotated[
    str | None,
    typer.Option("--label-column", metavar="NAME", help="The column of OUTCOME that names the pools."),
]
Values = Annotated[
    str | None,
    typer.Option("--result-column", metavar="NAME", help="The column of OUTCOME with the results."),
]


def conditions_of(where: Sequence[str]) -> dict[str, str]:
    """The value that each --where asks of its column."""
    conditions: dict[str, str] = {}
    for condition in where:
        name, equals, value = map(str.strip, condition.partition("="))
        if not equals or name in conditions:
            raise InputError(
                f"--where takes COLUMN=VALUE, once for each column, not '{printable(condition)}'"
            )
        conditions[name] = value
    return conditions


def heading(matrix: Matrix, results: Outcome, file: str | None) -> str:
    """The positive and failed pools, and how they were read."""
    lit, labels = np.flatnonzero(results.positive).tolist(), matrix.pool_labels
    source = "--positive" if file is None else printable(name_of(file))
    tally = f"{len(lit):,} of {format_count(matrix.pools - len(results.failed), 'pool')} positive"
    lines = [
        f"{source}: {tally}" + (f": {join_labels(labels, lit, 'pool', 24)}" if lit else ""),
        *results.notes,
    ]
    if results.failed:
        lines.append(f"left out as failed: {join_labels(labels, results.failed, 'pool', 24)}")
    return "\n  ".join(lines)
