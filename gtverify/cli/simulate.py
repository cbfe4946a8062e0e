"""`gtverify simulate`: how often decoding fails when positives show only by chance."""

from dataclasses import asdict
from typing import Annotated

from gtverify.cli import options
from gtverify.cli.options import flag
from gtverify.cli.output import Exit, check_outputs, saving_picture
from gtverify.cli.reading import Reader
from gtverify.core.model import DecoderName
from gtverify.core.progress import progress_bar
from gtverify.plots import plot_simulations
from gtverify.rates.simulation import simulate, sweep_p

_SECONDS = 20


def command(
    file: options.File,
    k: Annotated[int | None, flag("-k K", "How many items are positive in each trial.")] = None,
    p: options.P = None,
    e: Annotated[
        int | None, flag("-e E", "Decode at this e. Default: the largest the design is proved for.")
    ] = None,
    prevalence: options.Prevalence = None,
    specificity: options.Specificity = None,
    weak_share: options.WeakShare = None,
    decoder: Annotated[
        DecoderName, flag("--decoder", "The distance decoder, or the likeliest set.")
    ] = "distance",
    trials: Annotated[int, flag("--trials T", "How many trials to run.")] = 10_000,
    seed: options.Seed = 0,
    time_limit: Annotated[
        float | None,
        flag("--time-limit S", f"Seconds for the proof behind e and the bound. Default: {_SECONDS}."),
    ] = None,
    plot: options.Plot = None,
    *,
    read: Reader,
) -> Exit:
    """Estimate how often decoding fails, beside the proved bound.

    In each trial K random items are positive, or each with chance R, and a positive shows in each of its
    pools with probability P. --plot repeats the trials at other values of P. Exit 3 means that a time limit
    that you gave ended before the proof behind e and the bound. The trials are run all the same.
    """
    check_outputs(plot=plot, inputs=[file])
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
            weak_share=weak_share or 0,
            decoder=decoder,
            trials=trials,
            seed=seed,
            time_limit=_SECONDS if time_limit is None else time_limit,
            progress=progress,
        )
        if plot:
            with saving_picture(plot):
                ax = plot_simulations(matrix, sweep_p(matrix, run, seed, progress))
                ax.axvline(run.p, color="black", linewidth=0.6, linestyle=":")
    fields = asdict(run) | {"rate": run.rate, "interval": run.interval, "seed": seed}
    design.answer(fields, run, plot)
    return Exit.UNKNOWN if run.timed_out and time_limit else Exit.OK
