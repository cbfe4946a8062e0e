"""`gtverify design`: make a design of the kind that the options ask for, and say what to run next."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from gtverify import designs
from gtverify.cli import options, samples
from gtverify.cli.convert import LayoutOption
from gtverify.cli.handover import Handover, Made
from gtverify.cli.output import Exit, emit, note, progress_bar, say
from gtverify.core.arguments import option
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.files import check_writable
from gtverify.core.model import Model
from gtverify.core.verdicts import Verdict
from gtverify.core.words import format_percent
from gtverify.designs.planner import METHODS, Method
from gtverify.report.measured import saving

_OPEN_ENDED_SECONDS = 60.0
_LOW_P = 0.25  # Below this, -p is likely to be a prevalence. A real p may be as low, so it is not refused.

_KINDS = {
    "a worst-case design": "-k -e --pools --failure --method --effort --certificate",
    "--decoder likely": "-k --decoder --failure --specificity",
    "--prevalence": "--missed --specificity",
}
"""Each kind of design, with those of its flags that some other kind does not take."""

_N = Annotated[int | None, typer.Option("-n", metavar="N", help="The number of items.")]
_Pools = Annotated[
    int | None,
    typer.Option("--pools", metavar="M", help="In place of -n: as many items as M pools can take."),
]
_K = Annotated[int | None, typer.Option("-k", metavar="K", help="The most positive items.")]
_Prevalence = Annotated[
    float | None,
    typer.Option(
        "--prevalence",
        metavar="R",
        parser=options.chance,
        help="In place of -k: plan pools and retests for this share of positives.",
    ),
]
_Missed = Annotated[
    float | None,
    typer.Option(
        "--missed",
        metavar="X",
        parser=options.chance,
        help="With --prevalence: the share of positives that may be missed. Default: 0.01.",
    ),
]
_Decoder = Annotated[
    Literal["distance", "likely"],
    typer.Option(
        "--decoder", help="likely needs fewer pools, but its failure rate is measured and not proved."
    ),
]
_E = Annotated[
    int | None,
    typer.Option("-e", metavar="E", help="The most pools that one positive may fail to show in. Default: 0."),
]
_Method = Annotated[
    Method,
    typer.Option(
        "--method",
        metavar="M",
        help=f"One of {', '.join(METHODS)}. auto compares the constructions, and z3 then seeks fewer pools.",
    ),
]
_MaxPoolSize = Annotated[
    int | None, typer.Option("--max-pool-size", metavar="S", help="The most items in one pool.")
]
_MaxPoolsPerItem = Annotated[
    int | None, typer.Option("--max-pools-per-item", metavar="W", help="The most pools that one item is in.")
]
_Effort = Annotated[
    float | None, typer.Option("--effort", metavar="SECONDS", help="Spend this long on removing more pools.")
]
_TimeLimit = Annotated[
    float | None,
    typer.Option(
        "--time-limit",
        metavar="S",
        help="Give z3's search, the proof and the certificate S seconds each. "
        "It also limits the search of --prevalence and --decoder likely. "
        f"Default: {_OPEN_ENDED_SECONDS:g} for the methods bernoulli and z3, else no limit.",
    ),
]
_Out = Annotated[
    Path | None,
    typer.Option(
        "-o",
        "--output",
        metavar="OUT",
        help="Save the design, in any format that `convert` writes. A .gtv file keeps its recipe too. "
        "Without --layout, a design that is too large for a grid is saved as a list.",
    ),
]


def command(
    *,
    n: _N = None,
    pools: _Pools = None,
    sample_file: samples.File = None,
    sample_column: samples.Column = None,
    sample_sheet: samples.Sheet = None,
    well_column: samples.WellColumn = None,
    plate_column: samples.PlateColumn = None,
    sample_skip_rows: samples.SkipRows = None,
    k: _K = None,
    prevalence: _Prevalence = None,
    e: _E = None,
    p: options.P = None,
    specificity: options.Specificity = None,
    failure: options.Failure = None,
    missed: _Missed = None,
    decoder: _Decoder = "distance",
    method: _Method = "auto",
    max_pool_size: _MaxPoolSize = None,
    max_pools_per_item: _MaxPoolsPerItem = None,
    seed: options.Seed = 0,
    effort: _Effort = None,
    time_limit: _TimeLimit = None,
    out: _Out = None,
    layout: LayoutOption = None,
    certificate: options.Certificate = None,
    json: options.Json = False,
) -> Exit:
    """Make a certified design with as few pools as can be found.

    With -k, the design is proved for any K positives or fewer. For positives that fall at random, --decoder
    likely needs fewer pools. --prevalence plans a first round of pools, and retests of the items that they
    report. Exit 3 means that time ran out before the design was proved or measured, or that a time limit
    that you gave cut short the search or the certificate.
    """
    if sum(each is not None for each in (n, pools, sample_file)) != 1:
        raise InputError(
            "give either -n, the number of items; or --samples, their names; or --pools, the pools to fill"
        )
    if (k is None) == (prevalence is None):
        raise InputError(
            "give either -k, the most positive items, or --prevalence, the chance that each is one"
        )
    given = _given(
        k=k,
        e=e,
        p=p,
        specificity=specificity,
        failure=failure,
        missed=missed,
        method=None if method == "auto" else method,
        effort=effort,
    )
    others = _given(pools=pools, certificate=certificate, decoder=None if decoder == "distance" else decoder)
    kind = (
        "--prevalence" if k is None else "--decoder likely" if decoder == "likely" else "a worst-case design"
    )
    _check_flags(kind, [option(name) for name in (*given, *others) if name != "p"])
    handover = Handover(out, layout, certificate, json)
    sample_options = sample_file, sample_column, sample_sheet, well_column, plate_column, sample_skip_rows
    if sheet := samples.read_samples(*sample_options, json=json):
        for path in filter(None, (out, certificate)):
            check_writable(path, sparing=[sample_file or ""])
        flags = samples.flags(*sample_options)
        n, handover = len(sheet.names), replace(handover, names=sheet.names, sheet=flags)
    handover.check()
    if k and p and 0 < p < _LOW_P:
        note(
            f"Warning: -p {p:g} means that a positive shows in only {format_percent(p)} of its pools. "
            f"If {format_percent(p)} of the items are positive, give --prevalence {p:g} in place of -k."
        )
    if prevalence is not None and p is None:
        note("Warning: without -p, the plan assumes that a positive shows in every one of its pools.")
    seconds = _OPEN_ENDED_SECONDS if time_limit is None and method in ("bernoulli", "z3") else time_limit
    given |= {"max_pool_size": max_pool_size, "max_pools_per_item": max_pools_per_item, "seed": seed}
    try:
        with progress_bar() as progress:
            if n is None:
                n = designs.most_items(others["pools"], **_without(given, "effort"), progress=progress)
            if k is not None and decoder == "distance":
                handover.check_shape(designs.lower_bound(n, k, e or 0, max_pool_size=max_pool_size), n)
            else:
                handover.check_shape(n // max_pool_size if max_pool_size else 1, n)
            asked: dict[str, Any] = given | {"time_limit": seconds, "progress": progress}
            if prevalence is not None:
                made = _screen(designs.screen(n, prevalence, **asked))
            elif decoder == "likely":
                made = _measured(designs.for_likely(n, **asked), {"p": 1.0, **given})
            else:
                made = _worst_case(designs.design(n, **asked), p)
    except UndecidedError as ended:
        if json:
            emit({"verdict": "unknown", "timed_out": True, "output": None, "remarks": [str(ended)]})
        else:
            say(f"UNKNOWN  no design was made: {ended}")
        return Exit.UNKNOWN
    timed_out = handover.deliver(made, seconds)
    return Exit.UNKNOWN if timed_out and (time_limit or not made.fields["assurance"]) else Exit.OK


def _given(**values: object) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _without(given: dict[str, Any], left_out: str) -> dict[str, Any]:
    return {name: value for name, value in given.items() if name != left_out}


def _check_flags(kind: str, flags: list[str]) -> None:
    for flag in flags:
        if flag not in _KINDS[kind].split():
            homes = " or ".join(other for other, own in _KINDS.items() if flag in own.split())
            raise InputError(
                f"{flag} does not go with {kind}" + ("" if flag in homes else f". It is for {homes}")
            )


def _worst_case(design: designs.Design, p: float | None) -> Made:
    proved = design.verdict is Verdict.PROVED
    names = "k", "e", "method", "verdict", "construction", "lower_bound", "optimal", "risk"
    fields = {name: getattr(design, name) for name in names} | {
        "assurance": "proved" if proved else None,
        "individual_pools": design._individual_pools,
        "runners_up": [vars(other) for other in design.runners_up],
    }
    claim = f"-k {design.k} -e {design.e}"
    flags = {"certify": claim, "check": claim}
    if p is not None:
        fields |= {"p": p, "failure_probability": design.failure_probability}
        flags["simulate"] = f"{claim} -p {p!r}"
    timed_out = not proved or (design.method == "z3" and not design.optimal)
    return Made(design, fields, flags | {"decode": claim}, saving(design), timed_out)


def _screen(screen: designs.Screen) -> Made:
    model = screen._findings.model
    fields = {
        name: getattr(screen, name) for name in ("e", "expected_tests", "missed_share", "recommended")
    } | {
        "assurance": "proved",
        "verdict": None,
        "choices": [vars(choice) for choice in screen.choices],
        "dorfman": vars(screen.dorfman),
    }
    flags = f"--prevalence {model.prevalence!r} {_assay(model)} -e {screen.e}"
    return Made(screen, vars(model) | fields, {"rates": flags, "decode": flags}, timed_out=screen.timed_out)


def _measured(design: designs.MeasuredDesign, given: dict[str, Any]) -> Made:
    model, proved = design._model, None
    if model.specificity == 1:
        with suppress(InputError):  # no proved design may keep to the limits
            proved = designs.plan(design.items, **_without(given, "specificity")).pools
    fields = {"e": None, "assurance": "measured", "verdict": None, "measured": vars(design.measured)}
    flags = f"-k {design.k} {_assay(model)} --decoder likely"
    advice = f"Without --decoder likely you get a proved design, of {proved:,} pools." if proved else ""
    return Made(
        design, vars(model) | fields | {"proved_pools": proved}, {"simulate": flags, "decode": flags}, advice
    )


def _assay(model: Model) -> str:
    return f"-p {model.p!r}" + (f" --specificity {model.specificity!r}" if model.specificity < 1 else "")
