"""`gtverify certify`: prove that designs are (k, e)-disjunct, or show the counterexample."""

import os
import textwrap
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from gtverify.cli import options
from gtverify.cli.options import flag
from gtverify.cli.output import (
    EXIT_OF,
    Exit,
    check_outputs,
    describe_failure,
    describe_picture,
    emit,
    escape_lines,
    note,
    saving_picture,
    say,
    with_labels,
)
from gtverify.cli.reading import Reader
from gtverify.core.arguments import quoted, seconds, whole_number
from gtverify.core.budget import Deadline
from gtverify.core.display import Report
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.files import atomic_write
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.progress import progress_bar
from gtverify.core.verdicts import Counterexample, Property, Result, Verdict
from gtverify.core.words import LINE_WIDTH
from gtverify.verify.certify import certify
from gtverify.verify.counterexamples import collect_counterexamples, describe_counterexamples

# ---- The report on all the files together: a tally, JSON, and JUnit XML for CI services


_WORST_FIRST = (Exit.FAULT, Exit.BAD_INPUT, Exit.REFUTED, Exit.UNKNOWN, Exit.OK)
# An unknown verdict fails, since CI services count a skipped test as a pass.
_TAGS = {Exit.REFUTED: "failure", Exit.UNKNOWN: "failure", Exit.BAD_INPUT: "error", Exit.FAULT: "error"}


@dataclass
class FileAnswer:
    """What became of one file."""

    file: str
    code: Exit
    headline: str
    text: str
    fields: dict[str, object]
    """Its JSON."""
    seconds: float = 0


def conclude(answers: list[FileAnswer], json: bool) -> Exit:
    """Print the JSON, or the tally of several files. The worst answer gives the exit code."""
    worst = min(answers, key=lambda each: _WORST_FIRST.index(each.code))
    if json:
        results = [{"file": each.file} | each.fields for each in answers]
        emit(worst.fields if len(answers) == 1 else {"verdict": worst.fields["verdict"], "results": results})
    elif len(answers) > 1:
        counts = Counter(each.fields["verdict"] or "not checked" for each in answers)
        say(f"{len(answers)} files: {', '.join(f'{count} {verdict}' for verdict, count in counts.items())}")
    return worst.code


def save_junit_report(path: Path, claim: str, answers: list[FileAnswer]) -> None:
    """One suite, with a test case for each file. The characters that XML forbids are spelled out."""
    tags = [_TAGS.get(answer.code) for answer in answers]
    totals = {
        "name": "gtverify certify",
        "tests": str(len(answers)),
        "failures": str(tags.count("failure")),
        "errors": str(tags.count("error")),
        "time": f"{sum(answer.seconds for answer in answers):.3f}",
    }
    root = Element("testsuites", totals)
    suite = SubElement(root, "testsuite", totals, skipped="0")
    for answer, tag in zip(answers, tags, strict=True):
        name, spent = f"{printable(answer.file)} is {claim}", f"{answer.seconds:.3f}"
        case = SubElement(suite, "testcase", name=name, classname="gtverify.certify", time=spent)
        about = {"type": answer.code.name.lower(), "message": printable(answer.headline)} if tag else {}
        SubElement(case, tag or "system-out", about).text = escape_lines(answer.text)
    indent(root)
    with atomic_write(path) as stream:
        ElementTree(root).write(stream, encoding="utf-8", xml_declaration=True)


# ---- The command

_MAX_SECONDS_TO_COMPARE = 2


def command(
    files: Annotated[list[str], options.argument("FILE...", "Designs, or - for standard input.")],
    k: options.K,
    e: options.E = 0,
    claim: Annotated[
        Property,
        flag(
            "--property",
            "disjunct: the items are a cover-free family, or superimposed code. "
            "unambiguous (union-free): no two sets of at most k items can give one outcome. "
            "separable: no two sets of exactly k items can.",
        ),
    ] = "disjunct",
    list_all: Annotated[bool, flag("--all", "List every item that has a cover, using one thread.")] = False,
    engine: options.Engine = "auto",
    cross_check: Annotated[
        bool, flag("--cross-check", "Have the search and z3 each decide; exit 4 if they disagree.")
    ] = False,
    time_limit: options.TimeLimit = None,
    jobs: options.Jobs = None,
    certificate: options.Certificate = None,
    checkpoint: Annotated[
        Path | None, flag("--checkpoint PATH", "Save progress here, and resume from it.")
    ] = None,
    scheduler: Annotated[
        str | None, flag("--scheduler ADDRESS", "Spread the search over a Dask cluster.")
    ] = None,
    plot: options.Plot = None,
    junit: Annotated[
        Path | None, flag("--junit OUT", "Save a JUnit XML report, with one test per file.")
    ] = None,
    *,
    read: Reader,
) -> Exit:
    """Prove or refute that a design is (k, e)-disjunct, unambiguous or separable.

    Exit 0 is proved and 1 refuted. Exit 3 means that the time limit ended before the verdict, or before its
    certificate. With several files, each gets the whole time limit, and the worst result decides the exit
    code: 4, then 2, 1, 3, 0.

    --certificate, --checkpoint, --scheduler, --all and --plot are only for disjunctness. To confirm another
    property, use --cross-check.
    """
    whole_number("k", k), whole_number("e", e), seconds("the time limit", time_limit)
    if list_all and (cross_check or engine != "auto"):
        other = "--cross-check" if cross_check else f"--engine {engine}"
        raise InputError(f"--all chooses the engine for each item itself, so it does not go with {other}")
    if list_all and claim != "disjunct":
        raise InputError(f"--all is only for disjunctness, and not for --property {claim}")
    for name, path in ("--certificate", certificate), ("--checkpoint", checkpoint), ("--plot", plot):
        if path and claim != "disjunct":
            raise InputError(f"{name} is only for disjunctness, and not for --property {claim}")
        if path and len(files) > 1:
            raise InputError(f"{name} names one file, so it takes one design, not {len(files)}")
    check_outputs(certificate, checkpoint, junit, plot=plot, inputs=files)

    def certify_file(file: str) -> FileAnswer:
        deadline, design = Deadline(time_limit), read(file)
        matrix = design.matrix
        with progress_bar() as progress:
            result = certify(
                matrix,
                k,
                e,
                property=claim,
                engine=engine,
                cross_check=cross_check,
                time_limit=deadline.time_limit,
                jobs=jobs,
                checkpoint=checkpoint,
                scheduler=scheduler,
                progress=progress,
            )
        code, headline = EXIT_OF[result.verdict], str(result).partition("\n")[0]
        fields = with_labels(vars(result), matrix)
        fields["counterexample"] = result.counterexample and _to_json(matrix, result.counterexample)
        remarks, listing = [], ""
        if claim == "disjunct":
            del fields["property"], fields["sets"]
        else:
            fields.setdefault("sets_labels")
            remarks += [] if read.json else _compare_properties(matrix, result, deadline, jobs)
        if certificate:
            written, remark = save_certificate(matrix, result, certificate, deadline, read.json)
            fields["certificate"] = written
            remarks.append(remark)
            if not written and deadline.passed and code is Exit.OK:
                code, headline = Exit.UNKNOWN, remark
        if list_all:
            with progress_bar() as progress:
                found, complete = collect_counterexamples(matrix, result, deadline, progress)
            if found:
                listing = describe_counterexamples(found, matrix, result, complete=complete)
            # Part of the list goes under a key of its own, so that it cannot pass for the whole.
            key = "counterexamples" if complete else "counterexamples_so_far"
            fields["counterexamples"] = None
            fields[key] = [_to_json(matrix, each) for each in found]
        if plot:
            from gtverify.plots import plot_result

            with saving_picture(plot):
                plot_result(matrix, result)
            remarks.append(describe_picture(plot))
        if result.verdict is Verdict.UNKNOWN and engine == "z3":
            remarks.append("z3 is slow on large or dense designs. Try it without `--engine z3`.")
        if len(files) == 1 and claim == "disjunct":
            remarks += _next_steps(
                result, quoted(printable(file)) + options.spell_flags(read.options), checkpoint
            )
        text = Report([f"{design.heading}\n{result}", listing, "\n".join(remarks)])
        if not read.json:
            say(text if len(files) == 1 else text + "\n")
        return FileAnswer(file, code, headline, text, fields)

    answers = []
    for file in files:
        began = time.monotonic()
        try:
            answer = certify_file(file)
        except Exception as error:  # one file's trouble hides neither the other verdicts nor the report
            if len(files) == 1 and not junit:
                raise
            code, message = describe_failure(error)
            note(f"error: {message if file in message else f'{file}: {message}'}")
            answer = FileAnswer(file, code, message, message, {"verdict": None, "error": message})
        answer.seconds = time.monotonic() - began
        answers.append(answer)
    if junit:
        save_junit_report(junit, f"({k}, {e})-{claim}", answers)
    return conclude(answers, read.json)


def save_certificate(
    matrix: Matrix, result: Result, path: Path, deadline: Deadline, json: bool
) -> tuple[str | None, str]:
    """Write the whole certificate for `result`, or nothing if a limit is reached. The verdict stands.

    Returns the path if it was written, and a sentence for the user.
    """
    from gtverify.evidence.certificates import certificate_of

    try:
        with progress_bar() as progress:
            text = certificate_of(matrix, result, deadline, progress)
    except UndecidedError as error:
        stale = f"; the earlier {path} is unchanged" if os.path.exists(path) else ""
        remark = f"No certificate was written: {error}{stale}."
        if json:
            note(remark)
        return None, remark
    with atomic_write(path) as stream:
        stream.write(text.encode())
    return str(path), f"Wrote the certificate to {path} ({len(text):,} bytes)."


def _to_json(matrix: Matrix, found: Counterexample) -> dict[str, object]:
    return with_labels(vars(found), matrix) | {"item_label": matrix.item_labels[found.item]}


def _compare_properties(matrix: Matrix, result: Result, deadline: Deadline, jobs: int | None) -> list[str]:
    """Separable and unambiguous are easily confused. So if `result` leaves the other open, say more."""
    if (result.property, result.verdict) not in (("separable", "proved"), ("unambiguous", "refuted")):
        return []
    if result.k >= matrix.items:  # every design is then separable, so there is nothing to compare
        return []
    k, e, seconds_left = result.k, result.e, deadline.within(_MAX_SECONDS_TO_COMPARE).time_limit
    other: Property = "unambiguous" if result.property == "separable" else "separable"
    verdict = certify(matrix, k, e, property=other, time_limit=seconds_left, jobs=jobs).verdict
    if verdict is Verdict.UNKNOWN:
        remark = f"This does not settle whether it is {other}. `--property {other}` asks that."
    elif verdict is result.verdict:
        remark = f"It is {'also' if verdict is Verdict.PROVED else 'not even'} ({k}, {e})-{other}."
    else:
        remark = (
            f"It is separable for sets of exactly {k:,}, but not for sets of at most {k:,}. So to identify "
            f"the positives, you must know how many there are. `--property {other}` gives the other verdict."
        )
    return [textwrap.fill(remark, LINE_WIDTH)]


def _next_steps(result: Result, design: str, checkpoint: Path | None) -> list[str]:
    """What to do after this verdict. `design` is the file as it is typed, with its options."""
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
