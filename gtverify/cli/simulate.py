"""`gtverify simulate`: how often decoding fails when positives show only by chance."""

from typing import Annotated

import typer

from gtverify.cli import options
from gtverify.cli.output import Exit, emit, picture_saved, say
from gtverify.cli.reading import Reader, reads_matrix
from gtverify.core.errors import InputError
from gtverify.core.model import DecoderName
from gtverify.core.progress import progress_bar
from gtverify.rates.simulation import simulate, sweep_p

_K = Annotated[int | None, typer.Option("-k", metavar="K", help="How many items are positive in each trial.")]
_Decoder = Annotated[
    DecoderName, typer.Option("--decoder", help="The distance decoder, or the likeliest set.")
]
_E = Annotated[
    int | None,
    typer.Option("-e", metavar="E", help="Decode at this e. Default: the largest the design is proved for."),
]
_Trials = Annotated[int, typer.Option("--trials", metavar="T", help="How many trials to run.")]
_SECONDS = 20
_TimeLimit = Annotated[
    float | None,
    typer.Option(
        "--time-limit",
        metavar="S",
        help=f"Seconds for the proof behind e and the bound. Default: {_SECONDS}.",
    ),
]


@reads_matrix
def command(
    file: options.File,
    read: Reader,
    k: _K = None,
    p: options.P = None,
    e: _E = None,
    prevalence: options.Prevalence = None,
    specificity: options.Specificity = None,
    decoder: _Decoder = "distance",
    trials: _Trials = 10_000,
    seed: options.Seed = 0,
    time_limit: _TimeLimit = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> Exit:
    """Estimate how often decoding fails, beside the proved bound.

    In each trial K random items are positive, or each with chance R, and a positive shows in each of its
    pools with probability P. --plot repeats the trials at other values of P. Exit 3 means that a time limit
    that you gave ended before the proof behind e and the bound. The trials are run all the same.
    """
    if p is None:
        raise InputError("give -p, the chance that a positive shows in a pool")
    if plot:
        from gtverify.plots import plot_simulations
        from gtverify.plots.canvas import check_target, saved_axes

        check_target(plot, sparing=[file])
    design = read(file)
    matrix = design.matrix
    with progress_bar() as progress:
        run = simulate(
            matrix,
            k,
            p,
            e=e,
            prevalence=prevalence,
            specificity=1 if specificity is None else specificity,
            decoder=decoder,
            trials=trials,
            seed=seed,
            time_limit=_SECONDS if time_limit is None else time_limit,
            progress=progress,
        )
        if plot:
            with saved_axes(plot) as ax:
                plot_simulations(matrix, sweep_p(matrix, run, seed, progress), ax=ax)
                ax.axvline(run.p, color="black", linewidth=0.6, linestyle=":")
    if json:
        shape = {"pools": matrix.pools, "items": matrix.items}
        emit(shape | vars(run) | {"rate": run.rate, "interval": run.interval, "seed": seed})
    else:
        say(f"{design.heading}\n{run}")
        if plot:
            say(f"\n{picture_saved(plot)}")
    return Exit.UNKNOWN if run.timed_out and time_limit else Exit.OK
