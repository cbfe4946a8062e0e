"""`gtverify decode`: which items are positive, from the results of the pools."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
import typer

from gtverify.cli import options
from gtverify.cli.output import Exit, emit, note, progress_bar, say
from gtverify.cli.reading import Reader, reads_matrix
from gtverify.core.clock import Deadline
from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.outcomes import Outcome
from gtverify.core.probability import DEFAULT_FAILURE
from gtverify.decoding.interpretation import Decoding, interpret
from gtverify.formats import listed_outcome, load_outcome, name_of
from gtverify.report.decoding import describe
from gtverify.report.words import counted, named

_Outcome = Annotated[
    str | None, typer.Argument(metavar="[OUTCOME]", help="The results of the pools, or - for standard input.")
]
_E = Annotated[
    int | None, typer.Option("-e", metavar="E", help="The most pools that one positive may fail to show in.")
]
_Positive = Annotated[
    list[str] | None,
    typer.Option("--positive", metavar="LABEL,...", help="In place of OUTCOME: the positive pools, or none."),
]
_Below = Annotated[
    float | None,
    typer.Option(
        "--positive-below", metavar="X", help="For Ct values. 0, Undetermined and N/A are negative."
    ),
]
_Above = Annotated[
    float | None, typer.Option("--positive-above", metavar="X", help="For counts and intensities.")
]
_Failed = Annotated[
    list[str] | None,
    typer.Option("--failed", metavar="LABEL,...", help="Pools whose test failed, to leave out."),
]
_Ignore = Annotated[
    list[str] | None,
    typer.Option(
        "--ignore", metavar="NAME,...", help="Controls in OUTCOME that are not pools. * is any text."
    ),
]
_Where = Annotated[
    list[str] | None,
    typer.Option(
        "--where", metavar="COLUMN=VALUE", help="Read only these lines of OUTCOME, such as one target."
    ),
]
_Blank = Annotated[
    bool, typer.Option("--blank-negative", help="A blank result is negative, and not missing.")
]
_Sheet = Annotated[str | None, typer.Option("--result-sheet", metavar="NAME", help="The sheet of OUTCOME.")]
_Labels = Annotated[
    str | None,
    typer.Option("--label-column", metavar="NAME", help="The column of OUTCOME that names the pools."),
]
_Results = Annotated[
    str | None,
    typer.Option("--result-column", metavar="NAME", help="The column of OUTCOME with the results."),
]


@reads_matrix
def command(
    file: options.File,
    k: options.K,
    read: Reader,
    outcome: _Outcome = None,
    e: _E = None,
    p: options.P = None,
    failure: options.Failure = None,
    positive: _Positive = None,
    positive_below: _Below = None,
    positive_above: _Above = None,
    failed: _Failed = None,
    ignore: _Ignore = None,
    where: _Where = None,
    blank_negative: _Blank = False,
    result_sheet: _Sheet = None,
    label_column: _Labels = None,
    result_column: _Results = None,
    time_limit: options.TimeLimit = None,
    json: options.Json = False,
) -> Exit:
    """Name the positive items, what to retest, and whether the answer is guaranteed.

    Give -e or -p: there is no default, since -e 0 misses a positive that fails to show even once. Exit 0 is
    an answer, guaranteed or not. Exit 3 means that the time limit ended before the guarantee was settled.
    """
    if (e is None) == (p is None):
        raise InputError(
            "give either -e, the most pools that one positive may fail to show in, or -p, the chance that it "
            "shows in a pool. -e 0 says that the test never misses"
        )
    if (outcome is None) == (positive is None):
        raise InputError("give either a file of results, or the positive pools with --positive LABEL,...")
    if file == outcome == "-":
        raise InputError("the design and the results cannot both come from standard input")
    about_a_file = (positive_below, positive_above, ignore, where, result_sheet, label_column, result_column)
    if positive is not None and (blank_negative or any(each is not None for each in about_a_file)):
        raise InputError("--positive lists the positive pools, so the options that read a file do not apply")

    deadline, design = Deadline(time_limit), read(file)
    matrix = design.matrix
    if outcome is None:
        results = listed_outcome(matrix, positive or (), failed or ())
    else:
        results = load_outcome(
            outcome,
            matrix,
            positive_below=positive_below,
            positive_above=positive_above,
            failed=failed or (),
            blank_negative=blank_negative,
            sheet=result_sheet,
            label_column=label_column,
            result_column=result_column,
            where=_conditions(where or ()),
            ignore=ignore or (),
        )
    with progress_bar() as progress:
        found = interpret(
            matrix,
            results.positive,
            k,
            e,
            p=p,
            failure=failure,
            failed=results.failed,
            time_limit=deadline.time_limit,
            progress=progress,
        )
    if json:
        for remark in results.notes:
            if remark.startswith("warning"):
                note(remark)
        emit(_fields(matrix, results, found))
    else:
        answer = describe(matrix, results.positive, found, failure or DEFAULT_FAILURE)
        say(f"{design.heading}\n{_heading(matrix, results, outcome)}\n\n{answer}")
    return Exit.UNKNOWN if found.guaranteed is None else Exit.OK


def _conditions(where: Sequence[str]) -> dict[str, str]:
    conditions: dict[str, str] = {}
    for condition in where:
        name, equals, value = map(str.strip, condition.partition("="))
        if not equals or name in conditions:
            raise InputError(
                f"--where takes COLUMN=VALUE, once for each column, not '{printable(condition)}'"
            )
        conditions[name] = value
    return conditions


def _heading(matrix: Matrix, results: Outcome, file: str | None) -> str:
    lit, labels = np.flatnonzero(results.positive).tolist(), matrix.pool_labels
    source = "--positive" if file is None else printable(name_of(file))
    tally = f"{len(lit):,} of {counted(matrix.pools - len(results.failed), 'pool')} positive"
    lines = [f"{source}: {tally}" + f": {named(labels, lit, 'pool', 24)}" * bool(lit), *results.notes]
    if results.failed:
        lines.append(f"left out as failed: {named(labels, results.failed, 'pool', 24)}")
    return "\n  ".join(lines)


def _fields(matrix: Matrix, results: Outcome, found: Decoding) -> dict[str, object]:
    fields: dict[str, Any] = {"pools": matrix.pools, "items": matrix.items} | vars(found)
    fields["margin"] = {"margin": found.margin.margin} | vars(found.margin)
    fields["false_pools_allowed"] = found.false_pools_allowed
    fields["positive_pools"] = np.flatnonzero(results.positive).tolist()
    for labels, keys in (
        (matrix.item_labels, ("positives", "sure", "possible", "near_misses")),
        (matrix.pool_labels, ("unexplained_pools", "failed_pools", "positive_pools")),
    ):
        fields |= {f"{key}_labels": [labels[at] for at in fields[key]] for key in keys}
    return fields | {"notes": results.notes}
