"""`gtverify rates`: proved bounds on how often decoding is wrong, for any design."""

from dataclasses import asdict
from typing import Annotated

from gtverify.cli import options
from gtverify.cli.options import flag
from gtverify.cli.output import EXIT_OF, Exit, check_outputs, saving_picture
from gtverify.cli.reading import Reader
from gtverify.core.budget import Deadline
from gtverify.core.display import Report
from gtverify.core.matrix import Matrix
from gtverify.core.probability import chance
from gtverify.core.progress import progress_bar
from gtverify.plots import plot_error_rates
from gtverify.rates.error_rates import ErrorRates, error_rates, judge, sweep_prevalence


def command(
    file: options.File,
    k: Annotated[int | None, flag("-k K", "Exactly K random items are positive.")] = None,
    prevalence: options.Prevalence = None,
    p: options.P = None,
    specificity: options.Specificity = None,
    weak_share: options.WeakShare = None,
    e: Annotated[
        int | None, flag("-e E", "Report items with at most E negative pools. Default: compare each.")
    ] = None,
    at_most: Annotated[
        float | None,
        flag("--at-most X", "Judge whether the chance of any error is X or less.", parser=options.chance),
    ] = None,
    time_limit: Annotated[
        float | None, flag("--time-limit S", "After S seconds, settle for wider intervals.")
    ] = None,
    plot: options.Plot = None,
    *,
    read: Reader,
) -> Exit:
    """Prove how often decoding is wrong, for any design.

    Give -k or --prevalence. Without -p, a positive shows in all of its pools. Where the proved chance of any
    error is a wide range, a measured figure stands beside it. With --at-most, exit 0 means that the chance
    is proved to be within the limit, 1 that it is proved to be more, and 3 that neither is proved. Without
    it, exit 3 means that the time limit cut the work short. --plot draws the rates against prevalence.
    """
    check_outputs(plot=plot, inputs=[file])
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
            weak_share=weak_share or 0,
            time_limit=deadline.time_limit,
            progress=progress,
        )
        curve = sweep_prevalence(matrix, rates, deadline, progress) if plot else []
    # The few seconds for proving the matrix disjunct are our own limit, which the user cannot lengthen.
    cut_short = any(each.timed_out for each in (rates, *curve)) and deadline.passed
    if plot:
        with saving_picture(plot):
            plot_error_rates(curve)
    verdict, headline = (None, "") if at_most is None else judge(rates, at_most)
    by_e = [_to_json(row, matrix) for row in rates.by_e]
    fields = _to_json(rates, matrix) | {"by_e": by_e, "at_most": at_most, "verdict": verdict}
    design.answer(fields, Report([headline, str(rates)]), plot)
    if verdict:
        return EXIT_OF[verdict]
    return Exit.UNKNOWN if cut_short else Exit.OK


def _to_json(rates: ErrorRates, matrix: Matrix) -> dict[str, object]:
    fields = asdict(rates)
    del fields["by_e"]
    for name in "worst_miss", "worst_false_alarm":
        item, bounds = fields[name]
        fields[name] = {"item": item, "label": matrix.item_labels[item], **bounds}
    return fields
