"""`gtverify decode`: which items are positive, from the results of the pools."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import typer

from gtverify.cli import options
from gtverify.cli import results as sheet
from gtverify.cli.output import Exit, emit, note, progress_bar, say
from gtverify.cli.reading import Reader, reads_matrix
from gtverify.core.arguments import whole_number
from gtverify.core.clock import Deadline
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.files import check_writable
from gtverify.core.matrix import Matrix
from gtverify.core.model import Model, decoding_model
from gtverify.core.outcomes import Outcome
from gtverify.core.probability import DEFAULT_FAILURE
from gtverify.decoding.explanations import EngineName, Explanations, Uniqueness
from gtverify.decoding.findings import Findings, guess, prove
from gtverify.decoding.interpretation import interpret
from gtverify.decoding.pools import marked, without
from gtverify.formats import check_report, listed_outcome, load_outcome, save_report
from gtverify.report.calls import calls
from gtverify.report.decoding import describe

_SECONDS_TO_EXPLAIN = 10.0

_K = Annotated[int | None, typer.Option("-k", metavar="K", help="The most positive items.")]
_E = Annotated[
    int | None, typer.Option("-e", metavar="E", help="The most pools that one positive may fail to show in.")
]
_FalsePools = Annotated[
    int | None,
    typer.Option("--false-pools", metavar="F", help="The most false pools. Default: the guarantee's, or 0."),
]
_Engine = Annotated[EngineName, typer.Option("--engine", help="What seeks the explanations. auto is search.")]
_Decoder = Annotated[
    Literal["distance", "likely"], typer.Option("--decoder", help="likely gives the likeliest set, by -p.")
]
_Out = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="OUT", help="Save each item's call, as csv, tsv or xlsx."),
]


@reads_matrix
def command(
    file: options.File,
    read: Reader,
    outcome: sheet.File = None,
    k: _K = None,
    e: _E = None,
    p: options.P = None,
    failure: options.Failure = None,
    false_pools: _FalsePools = None,
    prevalence: options.Prevalence = None,
    specificity: options.Specificity = None,
    decoder: _Decoder = "distance",
    engine: _Engine = "auto",
    positive: sheet.Positive = None,
    positive_below: sheet.Below = None,
    positive_above: sheet.Above = None,
    failed: sheet.Failed = None,
    ignore: sheet.Ignore = None,
    where: sheet.Where = None,
    blank_negative: sheet.Blank = False,
    result_sheet: sheet.Sheet = None,
    label_column: sheet.Labels = None,
    result_column: sheet.Values = None,
    out: _Out = None,
    time_limit: options.TimeLimit = None,
    json: options.Json = False,
) -> Exit:
    """Name the positive items and what to retest, and say how much of that is proved.

    For a proof, give -k with -e or -p: there is no default, since -e 0 misses a positive that fails to show
    even once. For each item's chance, give --prevalence and -p. Exit 0 is an answer, proved or not. Exit 3
    means that time ran out before the guarantee, or a question put by --false-pools or --engine, was settled.
    """
    model = _model(k, e, p, prevalence, specificity, decoder)
    proving = k is not None and (decoder == "distance" or e is not None)
    asked_to_explain = false_pools is not None or engine != "auto"
    if not proving and (asked_to_explain or failure is not None):
        raise InputError("--false-pools, --engine and --failure are for a proof, so give -k and -e as well")
    if false_pools is not None:
        whole_number("--false-pools", false_pools)
    if (outcome is None) == (positive is None):
        raise InputError("give either a file of results, or the positive pools with --positive LABEL,...")
    if file == outcome == "-":
        raise InputError("the design and the results cannot both come from standard input")
    about_a_file = (positive_below, positive_above, ignore, where, result_sheet, label_column, result_column)
    if positive is not None and (blank_negative or any(each is not None for each in about_a_file)):
        raise InputError("--positive lists the positive pools, so the options that read a file do not apply")
    if out:
        check_report(out)
        check_writable(out, sparing=filter(None, (file, outcome)))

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
            where=sheet.conditions_of(where or ()),
            ignore=ignore or (),
        )
    working, proof, best = without(matrix, results.failed), None, None
    if model:
        reporting_at = None if proving or e is None else whole_number("e", e)
        try:
            best = guess(working, results.positive, model, reporting_at, deadline.share(0.5))
        except UndecidedError as error:
            note(f"UNKNOWN  {error}")
            return Exit.UNKNOWN
    if proving and k is not None:
        with progress_bar() as progress:
            limit, chance = deadline.share(0.8).time_limit, p if e is None else None
            decoding = interpret(
                matrix, results, k, e, p=chance, failure=failure, time_limit=limit, progress=progress
            )
        rest = deadline if time_limit else Deadline(_SECONDS_TO_EXPLAIN)
        proof = prove(working, results.positive, decoding, rest, false_pools, engine)
    found = Findings(proof, best)
    if out:
        save_report(calls(found, matrix), out)
    if json:
        for remark in results.notes:
            if remark.startswith("warning"):
                note(remark)
        emit({"k": k, "e": e, "output": out and str(out)} | _fields(matrix, results, found))
    else:
        answer = describe(found, working, results, failure or DEFAULT_FAILURE, out)
        say(f"{design.heading}\n{sheet.heading(matrix, results, outcome)}\n\n{answer}")
        if out:
            say(f"\nWrote {out}.")
    unexplained = proof and asked_to_explain and proof.explanations.verdict is Uniqueness.UNKNOWN
    return Exit.UNKNOWN if unexplained or (proof and proof.decoding.guaranteed is None) else Exit.OK


def _model(
    k: int | None,
    e: int | None,
    p: float | None,
    prevalence: float | None,
    specificity: float | None,
    decoder: str,
) -> Model | None:
    """The random model, if the options ask to decode by it."""
    if prevalence is not None or decoder == "likely":
        if p is None:
            raise InputError("--prevalence and --decoder likely need -p, the chance that a positive shows")
        return decoding_model(
            k=k, prevalence=prevalence, p=p, specificity=1 if specificity is None else specificity
        )
    if k is None:
        raise InputError(
            "give -k, the most positive items, or --prevalence, the chance that each is positive"
        )
    if specificity is not None:
        raise InputError(
            "--specificity goes with --prevalence or --decoder likely. A proof takes --false-pools"
        )
    if (e is None) == (p is None):
        raise InputError(
            "give either -e, the most pools that one positive may fail to show in, or -p, the chance that it "
            "shows in a pool. -e 0 says that the test never misses"
        )
    return None


def _fields(matrix: Matrix, results: Outcome, found: Findings) -> dict[str, object]:
    fields: dict[str, Any] = {"pools": matrix.pools, "items": matrix.items, "retest": found.retest}
    fields |= {"positive_pools": marked(results.positive), "failed_pools": results.failed}
    labels = matrix.item_labels
    if proof := found.proof:
        decoding = proof.decoding
        fields |= vars(decoding) | {"false_pools_allowed": decoding.false_pools_allowed}
        fields["margin"] = {"margin": decoding.margin.margin} | vars(decoding.margin)
        repairs = [_explanations(repair, labels) for repair in proof.repairs]
        extras = {"survives": proof.survives, "repairs": repairs}
        fields["explanations"] = _explanations(proof.explanations, labels) | extras
    if best := found.guess:
        fields |= vars(best.model) | {"most_likely": best.most_likely, "most_likely_exact": best.exact}
    if chances := found.chances:
        ranked = np.argsort(-chances.items, kind="stable").tolist()
        fields["chances"] = [{"item": i, "label": labels[i], "chance": chances.items[i]} for i in ranked]
        fields["chances_exact"] = chances.exact
    fields |= _labels(fields, labels, "positives", "sure", "possible", "near_misses", "most_likely", "retest")
    fields |= _labels(fields, matrix.pool_labels, "unexplained_pools", "failed_pools", "positive_pools")
    return fields | {"notes": results.notes}


def _explanations(found: Explanations, labels: Sequence[str]) -> dict[str, object]:
    examples = [[labels[item] for item in example] for example in found.examples]
    return vars(found) | _labels(vars(found), labels, "in_all", "in_some") | {"examples_labels": examples}


def _labels(fields: dict[str, Any], labels: Sequence[str], *keys: str) -> dict[str, object]:
    return {f"{key}_labels": [labels[at] for at in fields[key]] for key in keys if key in fields}
