"""`gtverify profile`: what a design guarantees, for each number of positives."""

from typing import Annotated

from gtverify.cli import options
from gtverify.cli.options import flag
from gtverify.cli.output import Exit, check_outputs, saving_picture
from gtverify.cli.reading import Reader
from gtverify.core.budget import Deadline
from gtverify.core.progress import progress_bar
from gtverify.verify.margins import profile


def command(
    file: options.File,
    max_k: Annotated[int | None, flag("--max-k K", "Stop at K. Default: at the first margin of 0.")] = None,
    min_k: Annotated[int, flag("--min-k K", "Start at K, and spend no time on a smaller k.")] = 1,
    engine: options.Engine = "auto",
    time_limit: options.TimeLimit = None,
    jobs: options.Jobs = None,
    plot: options.Plot = None,
    *,
    read: Reader,
) -> Exit:
    """Show what a design guarantees for each number of positives.

    The design is (k, e)-disjunct exactly when e is less than the margin at k. Exit 3 means that the time
    limit left a margin known only within a range.
    """
    check_outputs(plot=plot, inputs=[file])
    deadline, design = Deadline(time_limit), read(file)
    with progress_bar() as progress:
        margins = profile(
            design.matrix,
            max_k,
            min_k=min_k,
            engine=engine,
            time_limit=deadline.time_limit,
            jobs=jobs,
            progress=progress,
        )
    if plot:
        from gtverify.plots import plot_profile

        with saving_picture(plot):
            plot_profile(margins)
    rows = [vars(each) | {"margin": each.margin} for each in margins]
    design.answer({"profile": rows}, f"\n{margins}", plot)
    return Exit.UNKNOWN if any(each.margin is None for each in margins) else Exit.OK
