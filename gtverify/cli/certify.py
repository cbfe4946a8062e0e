"""`gtverify certify`: prove that designs are (k, e)-disjunct, or show the counterexample."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from gtverify.cli import options
from gtverify.cli.junit import Case, save_report
from gtverify.cli.output import EXIT_OF, Exit, emit, failure, note, picture_saved, progress_bar, say
from gtverify.cli.reading import Reader, reads_matrix
from gtverify.core.arguments import quoted, seconds, whole_number
from gtverify.core.budget import Deadline
from gtverify.core.display import Report
from gtverify.core.errors import InputError
from gtverify.core.files import check_writable
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.verdicts import Counterexample, Result, Verdict
from gtverify.verify.certify import certify
from gtverify.verify.counterexamples import collect_counterexamples, describe_counterexamples

_WORST_FIRST = (Exit.FAULT, Exit.BAD_INPUT, Exit.REFUTED, Exit.UNKNOWN, Exit.OK)

_Files = Annotated[
    list[str], typer.Argument(metavar="FILE", help="One or more designs, or - for standard input.")
]
_CrossCheck = Annotated[
    bool, typer.Option("--cross-check", help="Have the search and z3 each decide; exit 4 if they disagree.")
]
_All = Annotated[bool, typer.Option("--all", help="Give a counterexample for every item that has one.")]
_Checkpoint = Annotated[
    Path | None, typer.Option("--checkpoint", metavar="PATH", help="Save progress here, and resume from it.")
]
_Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Spread the search over a Dask cluster.")
]
_Junit = Annotated[
    Path | None,
    typer.Option("--junit", metavar="OUT", help="Save a JUnit XML report, with one test per file."),
]


@dataclass(frozen=True)
class _Answer:
    code: Exit
    text: str
    fields: dict[str, object]
    headline: str = ""


@reads_matrix
def command(
    files: _Files,
    k: options.K,
    read: Reader,
    e: options.E = 0,
    every: _All = False,
    engine: options.Engine = "auto",
    cross_check: _CrossCheck = False,
    time_limit: options.TimeLimit = None,
    jobs: options.Jobs = None,
    certificate: options.Certificate = None,
    checkpoint: _Checkpoint = None,
    scheduler: _Scheduler = None,
    plot: options.Plot = None,
    junit: _Junit = None,
    json: options.Json = False,
) -> Exit:
    """Prove that a design is (k, e)-disjunct, or refute it.

    Exit 0 is proved and 1 refuted. Exit 3 means that the time limit ended before the verdict, or before its
    certificate. With several files, each gets the whole time limit, and the worst result decides the exit
    code: 4, then 2, 1, 3, 0.
    """
    whole_number("k", k), whole_number("e", e), seconds("the time limit", time_limit)
    if every and (cross_check or engine != "auto"):
        flag = "--cross-check" if cross_check else f"--engine {engine}"
        raise InputError(f"--all chooses the engine for each item itself, so it does not go with {flag}")
    _check_outputs(
        files, {"--certificate": certificate, "--checkpoint": checkpoint, "--plot": plot, "--junit": junit}
    )

    def answer(file: str) -> _Answer:
        deadline, design = Deadline(time_limit), read(file)
        with progress_bar() as progress:
            result = certify(
                design.matrix,
                k,
                e,
                engine=engine,
                cross_check=cross_check,
                time_limit=deadline.time_limit,
                jobs=jobs,
                checkpoint=checkpoint,
                scheduler=scheduler,
                progress=progress,
            )
        fields, remarks = _fields(design.matrix, result), []
        code, headline = EXIT_OF[result.verdict], str(result).partition("\n")[0]
        if certificate:
            from gtverify.cli.evidence import save_certificate

            saved = save_certificate(design.matrix, result, certificate, deadline)
            fields["certificate"] = saved.path and str(saved.path)
            remarks.append(saved.remark)
            if json and not saved.path:
                note(saved.remark)
            if saved.timed_out and code is Exit.OK:
                code, headline = Exit.UNKNOWN, saved.remark
        listing = ""
        if every:
            listing, listed = _all_counterexamples(design.matrix, result, deadline)
            fields |= listed
        if plot:
            from gtverify.plots.canvas import saved_axes
            from gtverify.plots.verdicts import plot_result, size_for

            with saved_axes(plot, size_for(result)) as ax:
                plot_result(design.matrix, result, ax=ax)
            remarks.append(picture_saved(plot))
        if len(files) == 1:
            remarks += _advice(result, quoted(printable(file)) + read.flags, checkpoint)
        text = Report([str(result), listing, "\n".join(remarks)])
        return _Answer(code, f"{design.heading}\n{text}", fields, headline)

    answers, cases = [], []
    for file in files:
        began = time.monotonic()
        try:
            found = answer(file)
        except Exception as error:  # one file's trouble hides neither the other verdicts nor the report
            if len(files) == 1 and not junit:
                raise
            code, message = failure(error)
            note(f"error: {message if file in message else f'{file}: {message}'}")
            found = _Answer(code, "", {"verdict": None, "error": message}, message)
        answers.append(found)
        cases.append(
            Case(file, found.code, found.headline, found.text or found.headline, time.monotonic() - began)
        )
        if found.text and not json:
            say(found.text if len(files) == 1 else found.text + "\n")
    if junit:
        save_report(junit, f"({k}, {e})-disjunct", cases)
    return _conclude(files, answers, json)


def _conclude(files: Sequence[str], answers: Sequence[_Answer], json: bool) -> Exit:
    """Print the JSON, or the tally of several files. The worst answer gives the exit code."""
    worst = min(answers, key=lambda each: _WORST_FIRST.index(each.code))
    if json:
        results = [{"file": file} | each.fields for file, each in zip(files, answers, strict=True)]
        emit(worst.fields if len(files) == 1 else {"verdict": worst.fields["verdict"], "results": results})
    elif len(files) > 1:
        outcomes = [each.fields["verdict"] or "not checked" for each in answers]
        counts = ", ".join(f"{outcomes.count(each)} {each}" for each in dict.fromkeys(outcomes))
        say(f"{len(files)} files: {counts}")
    return worst.code


def _check_outputs(files: Sequence[str], outputs: dict[str, Path | None]) -> None:
    given = {flag: path for flag, path in outputs.items() if path is not None}
    for flag, path in given.items():
        if len(files) > 1 and flag != "--junit":
            raise InputError(f"{flag} names one file, so it takes one design, not {len(files)}")
        check_writable(path, sparing=[*files, *(given[other] for other in given if other != flag)])
    if "--plot" in given:
        from gtverify.plots.canvas import check_target

        check_target(given["--plot"])


def _all_counterexamples(matrix: Matrix, result: Result, deadline: Deadline) -> tuple[str, dict[str, object]]:
    """The text and the JSON of --all. Part of the list goes under a key of its own, never the whole one's."""
    with progress_bar() as progress:
        found, complete = collect_counterexamples(matrix, result, deadline, progress)
    text = describe_counterexamples(found, matrix, result, complete=complete) if found else ""
    listed = [_labelled(matrix, each) for each in found]
    if complete:
        return text, {"counterexamples": listed}
    return text, {"counterexamples": None, "counterexamples_so_far": listed}


def _fields(matrix: Matrix, result: Result) -> dict[str, object]:
    return vars(result) | {
        "counterexample": result.counterexample and _labelled(matrix, result.counterexample)
    }


def _labelled(matrix: Matrix, found: Counterexample) -> dict[str, object]:
    return vars(found) | {
        "item_label": matrix.item_labels[found.item],
        "cover_labels": [matrix.item_labels[item] for item in found.cover],
        "private_pools_labels": [matrix.pool_labels[pool] for pool in found.private_pools],
    }


def _advice(result: Result, design: str, checkpoint: Path | None) -> list[str]:
    if result.verdict is Verdict.REFUTED:
        rates = f"gtverify rates {design} -k {result.k}{f' -e {result.e}' if result.e else ''} -p P"
        often = f"`{rates}` shows how often it errs at a sensitivity of P."
        guarantee = f"`gtverify profile {design}` shows what this design does guarantee."
        return [guarantee, often] if 0 < result.k <= result.items else [guarantee]
    if result.verdict is Verdict.PROVED:
        return []
    if checkpoint:
        return [f"Run the same command again to go on from {printable(str(checkpoint))}."]
    return ["Give it more time. With --checkpoint PATH, each run goes on where the last one stopped."]
