"""`gtverify rates`: proved bounds on how often decoding is wrong, for any design."""

from dataclasses import asdict
from typing import Annotated

import typer

from gtverify.cli import options
from gtverify.cli.output import EXIT_OF, Exit, emit, picture_saved, say
from gtverify.cli.reading import Reader, reads_matrix
from gtverify.core.budget import Deadline
from gtverify.core.matrix import Matrix
from gtverify.core.probability import chance
from gtverify.core.progress import progress_bar
from gtverify.plots import plot_error_rates
from gtverify.plots.canvas import check_target, saved_axes
from gtverify.rates.error_rates import ErrorRates, judge
from gtverify.rates.proved import error_rates, sweep_prevalence

_K = Annotated[int | None, typer.Option("-k", metavar="K", help="Exactly K random items are positive.")]
_E = Annotated[
    int | None,
    typer.Option(
        "-e", metavar="E", help="Report items with at most E negative pools. Default: compare each."
    ),
]
_AtMost = Annotated[
    float | None,
    typer.Option(
        "--at-most",
        metavar="X",
        parser=options.chance,
        help="Judge whether the chance of any error is X or less.",
    ),
]
_TimeLimit = Annotated[
    float | None,
    typer.Option("--time-limit", metavar="S", help="After S seconds, settle for wider intervals."),
]


@reads_matrix
def command(
    file: options.File,
    read: Reader,
    k: _K = None,
    prevalence: options.Prevalence = None,
    p: options.P = None,
    specificity: options.Specificity = None,
    e: _E = None,
    at_most: _AtMost = None,
    time_limit: _TimeLimit = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> Exit:
    """Prove how often decoding is wrong, for any design.

    Give -k or --prevalence. Without -p, a positive shows in all of its pools. With --at-most, exit 0 means
    that the chance of any error is proved to be within the limit, 1 that it is proved to be more, and 3 that
    neither is proved. Without it, exit 3 means that the time limit left the intervals wider. --plot draws the
    rates against prevalence.
    """
    if plot:
        check_target(plot, sparing=[file])
    if at_most is not None:
        chance("--at-most", at_most, zero=True)
    deadline, design = Deadline(time_limit), read(file)
    matrix = design.matrix
    with progress_bar() as progress:
        rates = error_rates(
            matrix,
            k,
            1.0 if p is None else p,
            e=e,
            prevalence=prevalence,
            specificity=1.0 if specificity is None else specificity,
            time_limit=deadline.time_limit,
            progress=progress,
        )
        curve = sweep_prevalence(matrix, rates, deadline, progress) if plot else []
    # The few seconds for proving the matrix disjunct are our own limit, which the user cannot lengthen.
    cut_short = any(each.timed_out for each in (rates, *curve)) and deadline.passed
    if plot:
        with saved_axes(plot) as ax:
            plot_error_rates(curve, ax=ax)
    verdict, headline = (None, "") if at_most is None else judge(rates, at_most)
    if json:
        shape = {"pools": matrix.pools, "items": matrix.items}
        by_e = [_fields(row, matrix) for row in rates.by_e]
        emit(shape | _fields(rates, matrix) | {"by_e": by_e, "at_most": at_most, "verdict": verdict})
    else:
        say(design.heading)
        if verdict:
            say(headline + "\n")
        say(str(rates))
        if plot:
            say(f"\n{picture_saved(plot)}")
    if verdict:
        return EXIT_OF[verdict]
    return Exit.UNKNOWN if cut_short else Exit.OK


def _fields(rates: ErrorRates, matrix: Matrix) -> dict[str, object]:
    fields = {name: value for name, value in asdict(rates).items() if name != "by_e"}
    for name in "worst_miss", "worst_false_alarm":
        item, bounds = fields[name]
        fields[name] = {"item": item, "label": matrix.item_labels[item], **bounds}
    return fields
