"""`gtverify decode`: which items are positive, from the results of the pools."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from os.path import realpath
from pathlib import Path
from typing import Annotated

import numpy as np

from gtverify.cli import options
from gtverify.cli.options import flag
from gtverify.cli.output import Exit, check_outputs, note, saving_picture, with_labels
from gtverify.cli.reading import Reader
from gtverify.core.budget import Deadline
from gtverify.core.display import Report
from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.model import DecoderName
from gtverify.core.outcomes import Outcome
from gtverify.core.progress import progress_bar
from gtverify.core.words import format_percent
from gtverify.decoding.calls import Diagnosis
from gtverify.decoding.diagnosis import diagnose
from gtverify.decoding.explanations import EngineName
from gtverify.decoding.run import nonzero
from gtverify.formats.cells import quote_all
from gtverify.formats.parsers.source import name_of
from gtverify.formats.write import check_report, save_report
from gtverify.lab.loading import load_with_notes
from gtverify.lab.results.loading import listed_outcome, load_outcome
from gtverify.lab.worklists.planning import moved_samples, one_pool_each
from gtverify.lab.worklists.transfers import Worklist
from gtverify.plots import plot_plates
from gtverify.rates.statistics import clopper_pearson

# ---- The options that say how to read the results of the pools


@dataclass(kw_only=True)
class ResultOptions:
    """The option group for a file of results. Its fields are arguments of `load_outcome`."""

    positive_below: Annotated[
        float | None, flag("--positive-below X", "For Ct values. 0, Undetermined and N/A are negative.")
    ] = None
    positive_above: Annotated[float | None, flag("--positive-above X", "For counts and intensities.")] = None
    negative_above: Annotated[
        float | None, flag("--negative-above X", "A Ct from --positive-below up to X is doubtful.")
    ] = None
    internal_control: Annotated[
        str | None,
        flag(
            "--internal-control TARGET", "A target or a column. Where it fails, a negative pool is doubtful."
        ),
    ] = None
    positive_control: Annotated[
        list[str] | None, flag("--positive-control NAME,...", "If one fails, negative pools are doubtful.")
    ] = None
    negative_control: Annotated[
        list[str] | None, flag("--negative-control NAME,...", "If one fails, positive pools are doubtful.")
    ] = None
    ignore: Annotated[
        list[str] | None,
        flag("--ignore NAME,...", "Other lines of OUTCOME that are not pools. * is any text."),
    ] = None
    where: Annotated[
        list[str] | None,
        flag("--where COLUMN=VALUE", "Read only these lines of OUTCOME, such as one target."),
    ] = None
    blank_negative: Annotated[
        bool, flag("--blank-negative", "A blank result is negative, and not missing.")
    ] = False
    sheet: Annotated[str | None, flag("--result-sheet NAME", "The sheet of OUTCOME.")] = None
    label_column: Annotated[
        str | None, flag("--label-column NAME", "The column of OUTCOME that names the pools.")
    ] = None
    result_column: Annotated[
        str | None, flag("--result-column NAME", "The column of OUTCOME with the results.")
    ] = None

    def load(
        self,
        files: str | Sequence[str],
        matrix: Matrix,
        failed: Sequence[str],
        retests_among: Collection[str] = (),
    ) -> Outcome:
        given = {name: value for name, value in vars(self).items() if value is not None}
        given["where"] = _parse_conditions(self.where or ())
        return load_outcome(files, matrix, failed=failed, _retests_among=retests_among, **given)


def _parse_conditions(where: Sequence[str]) -> dict[str, str]:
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


# ---- The command


def command(
    file: options.File,
    outcome: Annotated[
        list[str] | None,
        options.argument(
            "[OUTCOME]...", "The results of the pools, in one file or several, or - for standard input."
        ),
    ] = None,
    *,
    k: Annotated[int | None, flag("-k K", "The most positive items.")] = None,
    e: Annotated[int | None, flag("-e E", "The most pools that one positive may fail to show in.")] = None,
    p: options.P = None,
    failure: options.Failure = None,
    false_pools: Annotated[
        int | None, flag("--false-pools F", "The most false pools. Default: the guarantee's, or 0.")
    ] = None,
    prevalence: options.Prevalence = None,
    specificity: options.Specificity = None,
    decoder: Annotated[DecoderName, flag("--decoder", "likely gives the likeliest set, by -p.")] = "distance",
    engine: Annotated[EngineName, flag("--engine", "What seeks the explanations. auto is search.")] = "auto",
    positive: Annotated[
        list[str] | None, flag("--positive LABEL,...", "In place of OUTCOME: the positive pools, or none.")
    ] = None,
    failed: Annotated[
        list[str] | None, flag("--failed LABEL,...", "Pools whose test failed, to leave out.")
    ] = None,
    retests: Annotated[
        list[str] | None,
        flag("--retests FILE", "The results of samples tested alone. Repeat it for later retests."),
    ] = None,
    retest_worklist: Annotated[
        list[str] | None,
        flag("--retest-worklist FILE", "Their worklist, for results by well. Repeat it likewise."),
    ] = None,
    result_options: ResultOptions,
    plot: options.Plot = None,
    out: Annotated[
        Path | None, flag("-o --output OUT", "Save each item's call, as csv, tsv or xlsx.")
    ] = None,
    time_limit: options.TimeLimit = None,
    read: Reader,
) -> Exit:
    """Name the positive items and what to retest, and say how much of that is proved.

    For a proof, give -k with -e or -p: there is no default, since -e 0 misses a positive that fails to show
    even once. For each item's chance, give --prevalence and -p. Exit 0 is an answer, proved or not. Exit 3
    means that time ran out, and then whatever was not settled is undecided.

    FILE may be the worklist or, better, the robot's report, in which a failed transfer does not count.

    To finish a screen, save the calls with -o, pipette `worklist --retest`, and decode again with --retests.
    """
    retests, retest_worklist = retests or [], retest_worklist or []
    outcome = outcome or []
    if len(retest_worklist) > len(retests):
        raise InputError("each --retest-worklist goes with one --retests")
    # A file that was given twice would count as twice the evidence.
    if len(set(map(realpath, retests)).difference(map(realpath, outcome))) < len(retests):
        raise InputError("give each file of retests once, and not also as the results of the pools")
    if bool(outcome) != (positive is None):
        raise InputError("give either a file of results, or the positive pools with --positive LABEL,...")
    if [file, *outcome, *retests].count("-") > 1:
        raise InputError("the design and the results cannot both come from standard input")
    if positive is not None and not retests and result_options != ResultOptions():
        raise InputError("--positive lists the positive pools, so the options that read a file do not apply")
    if out:
        check_report(out)
    check_outputs(out, plot=plot, inputs=[file, *outcome, *retests, *retest_worklist])

    deadline, design = Deadline(time_limit), read(file)
    matrix = design.matrix
    if plot and not isinstance(matrix, Worklist):
        raise InputError("--plot needs the wells of the pools, so give the worklist in place of the design")
    if not outcome:
        results = listed_outcome(matrix, positive or (), failed or ())
    else:
        results = result_options.load(outcome, matrix, failed or ())
    retested, retest_notes = _read_retests(matrix, retests, retest_worklist, result_options)
    with progress_bar() as progress:
        found = diagnose(
            matrix,
            results,
            k,
            e,
            p=p,
            failure=failure,
            false_pools=false_pools,
            prevalence=prevalence,
            specificity=specificity,
            decoder=decoder,
            retests=retested,
            engine=engine,
            time_limit=deadline.time_limit,
            progress=progress,
        )
    if plot and isinstance(matrix, Worklist):
        with saving_picture(plot):
            plot_plates(matrix, outcome=results)
    if out:
        calls = found.calls
        rows = [["" if cell is None else cell for cell in record.values()] for record in calls]
        save_report([list(calls[0]), *rows], out)
    notes = [*results.notes, *retest_notes]
    for remark in notes:
        if read.json and remark.startswith("warning"):
            note(remark)
    fields = {"k": k, "e": e, "output": out and str(out)} | _to_json(found) | {"notes": notes}
    fields["doubtful"] = {matrix.pool_labels[pool]: reason for pool, reason in results.doubtful.items()}
    source = printable(", ".join(map(name_of, outcome))) or "--positive"
    parts = ["\n  ".join([f"{source}: {results}", *retest_notes]), found._describe(found._context, out)]
    if found.basis and (retests or (prevalence and not found.undecided)):
        fields["prevalence_interval"], summary = _measure_prevalence(found, matrix.items)
        parts.append(summary)
    design.answer(fields, Report([*parts, f"Wrote {out}." if out else ""]), plot)
    return Exit.UNKNOWN if found.timed_out else Exit.OK


def _read_retests(
    design: Matrix, files: Sequence[str], worklists: Sequence[str], result_options: ResultOptions
) -> tuple[dict[str, list[bool | None]], list[str]]:
    """Each sample's results, oldest first, and notes on how they were read. None is a doubtful result.

    The retests are a design of their own, with one sample to a pool, so they are read as any results are.
    """
    retested: dict[str, list[bool | None]] = defaultdict(list)
    notes, samples = list[str](), set(design.item_labels)
    for file, worklist_file in zip_longest(files, worklists):
        plan = load_with_notes(worklist_file)[0] if worklist_file else one_pool_each(design.item_labels)
        if set(plan.pool_sizes) != {1}:
            raise InputError(
                f"{worklist_file} is no worklist of retests, which has one sample to each well. If a "
                "transfer failed, give the planned worklist, and change that well's result to 'invalid'"
            )
        if unknown := [name for name in plan.item_labels if name not in samples]:
            raise InputError(f"{worklist_file} retests {quote_all(unknown)}, which the design does not have")
        try:
            results = result_options.load(file, plan, (), retests_among=samples)
        except InputError as error:
            raise InputError(
                f"{error}\nThis file was read as retests: each pool is one sample, results by well need "
                "--retest-worklist, and --failed does not apply."
            ) from error
        left_out = set(results.failed)
        for sample, wells in zip(plan.item_labels, plan.by_item, strict=True):
            calls = [results.positive[well] for well in wells if well not in left_out]
            calls += [None for well in wells if well in results.doubtful]
            # No well of a round is later than another, so wells that disagree make one doubtful result.
            if calls:
                retested[sample] += calls if len(set(calls)) == 1 else [None]
        # It is no cause for alarm if every retest is positive.
        notes += [remark for remark in results.notes if "every pool is positive" not in remark]
        if isinstance(plan, Worklist) and (moved := moved_samples(design, plan.item_labels, plan.sources)):
            notes.append(f"warning: {worklist_file} draws {quote_all(moved)} from other wells than before")
    return retested, notes


def _measure_prevalence(found: Diagnosis, samples: int) -> tuple[tuple[float, float], str]:
    """The Clopper-Pearson interval, and it in words. It holds however the undecided samples turn out."""
    positives, undecided = len(found.positive), len(found.undecided)
    low, _ = clopper_pearson(samples, positives, 0.025)
    _, high = clopper_pearson(samples, positives + undecided, 0.025)
    return (low, high), (
        f"MEASURED  {positives} positive and {undecided} undecided of {samples} samples: a prevalence of "
        f"{format_percent(low)} to {format_percent(high)}\n\n"
        "  This 95% interval allows for any undecided sample to go either way. It takes the samples to be a\n"
        "  random draw and the calls to be right, so it leaves out the positives that the assay missed."
    )


def _to_json(found: Diagnosis) -> dict[str, object]:
    """The fields of the diagnosis and of its evidence, side by side, and then the labels of the positions."""
    evidence = found._context
    run, proof, posterior = evidence.run, evidence.proof, evidence.posterior
    labels = run.design.item_labels
    fields = vars(found) | {
        "positive_pools": nonzero(run.positive),
        "failed_pools": run.failed,
        "contradicted": evidence.contradicted,
    }
    if proof:
        decoding = proof.decoding
        fields |= vars(decoding) | {"false_pools_allowed": decoding.false_pools_allowed}
        fields["margin"] = {"margin": decoding.margin.margin} | vars(decoding.margin)
        repairs = [with_labels(vars(repair), run.design) for repair in proof.repairs if repair.examples]
        extras = {"survives": proof.survives, "repairs": repairs}
        fields["explanations"] = with_labels(vars(proof.explanations), run.design) | extras
    if posterior:
        fields |= vars(posterior.model)
        del fields["weak_share"]  # no decoder takes account of it
        fields |= {"most_likely": posterior.most_likely, "most_likely_exact": posterior.exact}
        if chances := posterior.chances:
            ranked = np.argsort(-chances.items, kind="stable").tolist()
            fields["chances"] = [{"item": i, "label": labels[i], "chance": chances.items[i]} for i in ranked]
            fields["chances_exact"] = chances.exact
    return with_labels(fields, run.design)
