"""`gtverify design`: make a design of the kind that the options ask for, and say what to run next."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from gtverify import designs
from gtverify.cli import options
from gtverify.cli.certify import save_certificate
from gtverify.cli.convert import LayoutOption
from gtverify.cli.design_output import path_argument, save_design, spell_command, suggest_file
from gtverify.cli.options import flag
from gtverify.cli.output import Exit, check_outputs, emit, note, say
from gtverify.cli.samples import SampleOptions
from gtverify.core.arguments import option
from gtverify.core.budget import Deadline
from gtverify.core.display import Report, Table
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.matrix import Matrix
from gtverify.core.model import Model
from gtverify.core.progress import progress_bar
from gtverify.core.verdicts import Verdict
from gtverify.core.words import format_percent, format_upper_bound, paragraph
from gtverify.designs.measured import MAX_ITEMS, MAX_POSITIVES, estimate_pools
from gtverify.designs.planner import METHODS, Method
from gtverify.designs.plans import describe_method
from gtverify.formats.write import check_target, possible_layouts
from gtverify.rates.sampling import count_retests
from gtverify.rates.statistics import estimate_mean, estimate_share

_DEFAULT_SECONDS = 60.0
"""The time limit of the methods that might never end by themselves."""
_MIN_TRIALS, _MAX_TRIALS = 20, 500
"""Of a screen's retests. Fewer would give no interval to trust."""
_MAX_WORK = 10**6
"""Those trials times the ones of the screen's matrix."""
_MIN_PLAUSIBLE_P = 0.25
"""Below this, -p is likely to be a prevalence. A real p may be as low, so it is not refused."""

_OPTIONS_BY_KIND = {
    "a worst-case design": "p k e pools failure method effort certificate",
    "--decoder likely": "p k decoder failure specificity",
    "--prevalence": "p missed specificity weak_share max_pools",
}
"""Each kind of design, with the options that it takes out of those that depend on the kind."""


class _Summary(NamedTuple):
    """What the output needs to know of a new design, beyond its matrix."""

    fields: dict[str, object]
    """The JSON keys that are particular to its kind."""
    next_steps: dict[str, str]
    """Each command to run next, with what follows the file of the design in it."""
    advice: str = ""
    timed_out: bool = False
    """The time limit ended the search for the design, or its proof."""
    details: str = ""
    """What --verbose adds."""


def command(
    *,
    n: Annotated[int | None, flag("-n N", "The number of items.")] = None,
    pools: Annotated[
        int | None, flag("--pools M", "In place of -n: as many items as M pools can take.")
    ] = None,
    sample_options: SampleOptions,
    k: Annotated[int | None, flag("-k K", "The most positive items.")] = None,
    prevalence: options.Prevalence = None,
    e: Annotated[
        int | None, flag("-e E", "The most pools that one positive may fail to show in. Default: 0.")
    ] = None,
    p: options.P = None,
    specificity: options.Specificity = None,
    weak_share: options.WeakShare = None,
    failure: options.Failure = None,
    missed: Annotated[
        float | None,
        flag(
            "--missed X",
            "With --prevalence: the share of positives that may be missed. Default: 0.01.",
            parser=options.chance,
        ),
    ] = None,
    decoder: Annotated[
        Literal["distance", "likely"],
        flag("--decoder", "likely needs fewer pools, but its failure rate is measured and not proved."),
    ] = "distance",
    method: Annotated[
        Method,
        flag(
            "--method M",
            f"One of {', '.join(METHODS)}. auto compares the constructions, and z3 then seeks fewer pools.",
        ),
    ] = "auto",
    max_pools: Annotated[int | None, flag("--max-pools M", "With --prevalence: the most pools.")] = None,
    max_pool_size: Annotated[int | None, flag("--max-pool-size S", "The most items in one pool.")] = None,
    max_pools_per_item: Annotated[
        int | None, flag("--max-pools-per-item W", "The most pools that one item is in.")
    ] = None,
    seed: options.Seed = 0,
    effort: Annotated[
        float | None, flag("--effort SECONDS", "Spend this long on removing more pools.")
    ] = None,
    time_limit: Annotated[
        float | None,
        flag(
            "--time-limit S",
            "Give z3's search, the proof and the certificate S seconds each. "
            "It also limits the search of --prevalence and --decoder likely. "
            f"Default: {_DEFAULT_SECONDS:g} for the methods bernoulli and z3, else no limit.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        flag(
            "-o --output OUT",
            "Save the design, in any format that `convert` writes. A .gtv file keeps its recipe too. "
            "Without --layout, a design that is too large for a grid is saved as a list.",
        ),
    ] = None,
    layout: LayoutOption = None,
    certificate: options.Certificate = None,
    verbose: Annotated[bool, flag("--verbose", "Also show the construction and the runners-up.")] = False,
    json: options.Json = False,
) -> Exit:
    """Make a certified design with as few pools as can be found.

    With -k, the design is proved for any K positives or fewer. For positives that fall at random, --decoder
    likely needs fewer pools. --prevalence plans a first round of pools, and retests of the items that they
    report. Exit 3 means that time ran out before the design was proved or measured, or that a time limit
    that you gave cut short the search or the certificate.
    """
    if [n, pools, sample_options.samples].count(None) != 2:
        raise InputError(
            "give either -n, the number of items; or --samples, their names; or --pools, the pools to fill"
        )
    if (k is None) == (prevalence is None):
        raise InputError(
            "give either -k, the most positive items, or --prevalence, the chance that each is one"
        )
    request = _drop_defaults(
        k=k,
        e=e,
        p=p,
        specificity=specificity,
        failure=failure,
        missed=missed,
        method=method,
        weak_share=weak_share,
        max_pools=max_pools,
    )
    others = _drop_defaults(pools=pools, effort=effort, certificate=certificate, decoder=decoder)
    kind = "--decoder likely" if decoder == "likely" else "a worst-case design"
    _check_options("--prevalence" if k is None else kind, request | others)
    request |= {"max_pool_size": max_pool_size, "max_pools_per_item": max_pools_per_item, "seed": seed}
    if sheet := sample_options.load(json):
        n = len(sheet.names)
    check_outputs(out, certificate, inputs=[sample_options.samples])
    if out:
        check_target(out, layout)
    elif layout:
        raise InputError("--layout says how to write the design, so it needs -o OUT")
    if k and p and 0 < p < _MIN_PLAUSIBLE_P:
        note(
            f"Warning: -p {p:g} means that a positive shows in only {format_percent(p)} of its pools. "
            f"If {format_percent(p)} of the items are positive, give --prevalence {p:g} in place of -k."
        )
    if prevalence is not None and p is None:
        note("Warning: without -p, the plan assumes that a positive shows in every one of its pools.")

    seconds = _DEFAULT_SECONDS if time_limit is None and method in ("bernoulli", "z3") else time_limit
    deadline = Deadline(seconds)
    design: Matrix
    try:
        with progress_bar() as progress:
            if n is None:
                assert pools is not None
                n = designs.most_items(pools, **request, progress=progress)
            if k is not None and decoder == "distance":
                min_pools = designs.lower_bound(n, k, e or 0, max_pool_size=max_pool_size)
            else:
                min_pools = max(1, n // max_pool_size) if max_pool_size else 1
            # A file that could not hold even so few pools is refused now. A bad n is left to the planner.
            if out and n > 0:
                possible_layouts(out, layout, min_pools, n)
            arguments: dict[str, Any] = request | {"time_limit": seconds, "progress": progress}
            if prevalence is not None:
                design = designs.screen(n, prevalence, **arguments)
                summary = _summarize_screen(design)
            elif decoder == "likely":
                design = designs.for_likely(n, **arguments)
                summary = _summarize_measured(design, request)
            else:
                design = designs.design(n, effort=effort, **arguments)
                summary = _summarize_worst_case(design, p)
    except UndecidedError as ended:
        if json:
            emit({"verdict": "unknown", "timed_out": True, "output": None, "remarks": [str(ended)]})
        else:
            say(f"UNKNOWN  no design was made: {ended}")
        return Exit.UNKNOWN

    fields, next_steps, advice, timed_out, details = summary
    remarks = save_design(design, out, layout, sheet.names if sheet else None) if out else []
    written_certificate = None
    if certificate and isinstance(design, designs.Design):
        deadline = Deadline(seconds)
        written_certificate, remark = save_certificate(design, design.result, certificate, deadline, json)
        remarks.append(remark)
        if written_certificate:
            next_steps["check"] = f"{path_argument(certificate)} {next_steps['certify']}"
        elif deadline.passed:
            timed_out = True
    if sheet or prevalence:
        worklist_flags = f"{options.spell_flags(vars(sample_options))} --volume 10 -o worklist.csv".lstrip()
        next_steps = {"worklist": worklist_flags} | next_steps
    file = out or suggest_file(design)
    commands = {name: spell_command(name, flags, design, file) for name, flags in next_steps.items()}
    if json:
        emit(
            {
                "pools": design.pools,
                "items": design.items,
                "pool_size": {"least": int(design.pool_sizes.min()), "most": int(design.pool_sizes.max())},
                "pools_per_item": {"least": int(design.weights.min()), "most": int(design.weights.max())},
                **fields,
                "timed_out": timed_out,
                "output": out and str(out),
                "certificate": written_certificate,
                "remarks": remarks,
                "commands": commands if out else {},
            }
        )
    else:
        advice = (
            _compare_retest_rules(design, deadline)
            if isinstance(design, designs.Screen)
            else paragraph(advice)
        )
        if not out:
            remarks.append(f"The design was not saved. Add -o {file} to keep it.")
        remarks.append(
            "\n  ".join(["Next, where results.csv will hold the results of your pools:", *commands.values()])
        )
        say(Report([str(design), details if verbose else "", advice, "\n".join(remarks)]))
    # The end of our own time limit is no failure, so long as the design is proved or measured.
    return Exit.UNKNOWN if timed_out and (time_limit or not fields["assurance"]) else Exit.OK


def _drop_defaults(**values: object) -> dict[str, Any]:
    """Only the options that the user gave. The defaults are None, "auto" for --method and "distance"."""
    return {name: value for name, value in values.items() if value not in (None, "auto", "distance")}


def _check_options(kind: str, given: Iterable[str]) -> None:
    """Refuse an option that is for another kind of design."""
    for name in given:
        kinds = [other for other, names in _OPTIONS_BY_KIND.items() if name in names.split()]
        if kind not in kinds:
            hint = "" if name == "decoder" else f". It is for {' or '.join(kinds)}"
            raise InputError(f"{option(name)} does not go with {kind}{hint}")


def _summarize_worst_case(design: designs.Design, p: float | None) -> _Summary:
    proved = design.verdict is Verdict.PROVED
    names = "k", "e", "method", "verdict", "construction", "lower_bound", "optimal", "risk"
    fields = {name: getattr(design, name) for name in names} | {
        "assurance": "proved" if proved else None,
        "individual_pools": design._individual_pools,
        "runners_up": list(map(vars, design.runners_up)),
    }
    claim = f"-k {design.k} -e {design.e}"
    flags = {"certify": claim}
    if p is not None:
        fields |= {"p": p, "failure_probability": design.failure_probability}
        flags["simulate"] = f"{claim} -p {p!r}"
    flags["decode"] = f"results.csv {claim}"
    timed_out = not proved or (design.method == "z3" and not design.optimal)
    return _Summary(fields, flags, _suggest_other_kinds(design), timed_out, describe_method(design))


def _suggest_other_kinds(design: designs.Design) -> str:
    """A pointer to the other kinds of design, where they would save a fifth of the pools or more."""
    request = design._request
    if request.e or request.k > MAX_POSITIVES or not 10 * request.k < request.n <= MAX_ITEMS:
        return ""
    if max(estimate_pools(request), request.min_pools(design.weights.max())) > 0.8 * design.pools:
        return ""
    return (
        "If the positives fall at random, --decoder likely may need far fewer pools, at a failure rate that "
        "is measured. If you can retest, --prevalence may need fewer tests still."
    )


def _summarize_screen(screen: designs.Screen) -> _Summary:
    model = screen._model
    names = "e", "expected_tests", "missed_share", "found_share", "recommended"
    fields = (
        vars(model)
        | {name: getattr(screen, name) for name in names}
        | {
            "assurance": "proved",
            "verdict": None,
            "choices": list(map(vars, screen.choices)),
            "dorfman": vars(screen.dorfman),
        }
    )
    flags = f"--prevalence {model.prevalence!r} {_assay_flags(model)} -e {screen.e}"
    weak = f" --weak-share {model.weak_share!r}" if model.weak_share else ""
    next_steps = {"rates": flags + weak, "decode": f"results.csv {flags} -o calls.csv"}
    return _Summary(fields, next_steps, "", screen.timed_out, screen._describe_runners_up())


def _compare_retest_rules(screen: designs.Screen, deadline: Deadline) -> str:
    """What `decode` costs and misses with -e and, if that can be measured quickly, without it."""
    rows = [
        ["decode", "retests on average", "positives missed", ""],
        [
            f"with -e {screen.e}",
            f"about {screen.expected_tests - screen.pools:,.1f}",
            f"at most {format_upper_bound(screen.missed_share)}",
            "as proved above",
        ],
    ]
    remark = "Without -e, each item's chance of being positive decides its retest, and nothing is proved."
    trials = min(_MAX_TRIALS, _MAX_WORK // len(screen.by_item.values))
    counts = count_retests(screen, screen._model, trials, deadline) if trials >= _MIN_TRIALS else None
    if counts and counts[-1].any():
        retests, missed, positives = counts
        cost = "{:,.1f} ({:,.1f} to {:,.1f})".format(*estimate_mean(retests))
        loss = "{} ({} to {})".format(*map(format_percent, estimate_share(missed, positives)))
        rows.append(["without -e", cost, loss, "MEASURED"])
        remark += (
            f" The brackets are approximate 95% intervals from {trials} trials. The trials estimate the "
            "chances more roughly than `decode` does, so its figures may differ."
        )
    elif deadline.passed:
        remark += " The time limit ended before that could be measured."
    return Report([Table(rows), paragraph(remark)])


def _summarize_measured(design: designs.MeasuredDesign, request: dict[str, Any]) -> _Summary:
    model, proved = design._model, None
    arguments: dict[str, Any] = request | {"p": model.p}
    if arguments.pop("specificity", 1) == 1:  # a proved design allows for no false pools
        with suppress(InputError):  # no proved design may keep to the limits
            proved = designs.plan(design.items, **arguments).pools
    fields = vars(model) | {
        "assurance": "measured",
        "verdict": None,
        "e": None,
        "measured": vars(design.measured),
        "proved_pools": proved,
    }
    flags = f"-k {design.k} {_assay_flags(model)} --decoder likely"
    advice = f"Without --decoder likely you get a proved design, of {proved:,} pools." if proved else ""
    return _Summary(fields, {"simulate": flags, "decode": f"results.csv {flags}"}, advice)


def _assay_flags(model: Model) -> str:
    return f"-p {model.p!r}" + (f" --specificity {model.specificity!r}" if model.specificity < 1 else "")
