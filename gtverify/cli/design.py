"""`gtverify design`: make a design with few pools, certify it, and say what to run next."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from gtverify import designs
from gtverify.cli import options
from gtverify.cli.convert import LayoutOption, write_design
from gtverify.cli.output import EXIT_OF, Exit, emit, note, progress_bar, say
from gtverify.core.clock import Deadline
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.files import check_writable
from gtverify.core.matrix import Matrix
from gtverify.core.spelling import quoted
from gtverify.designs.planner import METHODS, Method
from gtverify.formats import BITS_ONLY, EDITABLE, Layout, check_target, load_with_notes
from gtverify.formats.limits import MOST_PER_AXIS
from gtverify.report.words import percent

_OPEN_ENDED_SECONDS = 60.0
_LOW_P = 0.25  # a prevalence typed as -p, most likely; but a real p may be this low, so it only warns
_LARGE = 20_000  # items, from which a proof without the recipe takes a noticeable time

_N = Annotated[int | None, typer.Option("-n", metavar="N", help="The number of items.")]
_Pools = Annotated[
    int | None,
    typer.Option("--pools", metavar="M", help="In place of -n: as many items as M pools can take."),
]
_E = Annotated[
    int | None,
    typer.Option("-e", metavar="E", help="The most pools that one positive may fail to show in. Default: 0."),
]
_Method = Annotated[
    Method,
    typer.Option("--method", metavar="M", help=f"One of {', '.join(METHODS)}. auto takes the fewest pools."),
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
        f"Default: {_OPEN_ENDED_SECONDS:g} for the methods bernoulli and z3, else no limit.",
    ),
]
_Out = Annotated[
    Path | None,
    typer.Option(
        "-o",
        "--output",
        metavar="OUT",
        help="Save the design, in any format that `convert` writes. A .gtv file keeps its recipe too.",
    ),
]


def command(
    *,
    n: _N = None,
    pools: _Pools = None,
    k: options.K,
    e: _E = None,
    p: options.P = None,
    failure: options.Failure = None,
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

    Exit 0 is proved. Exit 3 is unknown: the time limit ended before the design was proved.
    """
    if (n is None) == (pools is None):
        raise InputError("give either -n, the number of items, or --pools, the number of pools to fill")
    _check_outputs(n, out, layout, certificate)
    if p is not None and 0 < p < _LOW_P:
        note(
            f"Warning: -p {p:g} means that a positive shows in only {percent(p)} of its pools. "
            f"If {percent(p)} of the items are positive, give --prevalence {p:g} in place of -k."
        )
    if time_limit is None and method in ("bernoulli", "z3"):
        time_limit = _OPEN_ENDED_SECONDS
    limits = {"max_pool_size": max_pool_size, "max_pools_per_item": max_pools_per_item}
    try:
        with progress_bar() as progress:
            asked: dict[str, Any] = {"p": p, "failure": failure, "method": method, "seed": seed, **limits}
            items = designs.most_items(pools or 0, k, e, **asked, progress=progress) if n is None else n
            design = designs.design(
                items, k, e, **asked, effort=effort, time_limit=time_limit, progress=progress
            )
    except UndecidedError as ended:
        if json:
            emit({"verdict": "unknown", "output": None, "remarks": [str(ended)]})
        else:
            say(f"UNKNOWN  no design was made: {ended}")
        return Exit.UNKNOWN

    remarks, proof = _save(design, out, layout) if out else [], None
    if certificate:
        from gtverify.cli.evidence import save_certificate

        saved = save_certificate(design, design.result, certificate, Deadline(time_limit))
        remarks, proof = [*remarks, saved.remark], saved.path
        if json and not proof:
            note(saved.remark)
    file = out or Path("design.gtv" if design.items > _LARGE else "design.csv")
    commands = _commands(design, file, proof, p)

    if json:
        files = {"output": out and str(out), "certificate": proof and str(proof), "remarks": remarks}
        emit(_fields(design, p) | files | {"commands": commands if out else {}})
    else:
        remarks += [] if out else [f"The design was not saved. Add -o {file} to keep it."]
        lead = "Next, with the results of your pools in results.csv:"
        closing = "\n".join([*remarks, lead, *(f"  {line}" for line in commands.values())])
        say(f"{design}\n\n{closing}")
    return EXIT_OF[design.verdict]


def _check_outputs(n: int | None, out: Path | None, layout: Layout | None, certificate: Path | None) -> None:
    if out:
        check_target(out, layout)
        if n and n > MOST_PER_AXIS:
            raise InputError(f"cannot write {out}: {n:,} items are past a file's limit of {MOST_PER_AXIS:,}")
    elif layout:
        raise InputError("--layout says how to write the design, so it needs -o OUT")
    if certificate:
        check_writable(certificate, sparing=[out] if out else [])


def _save(design: designs.Design, out: Path, layout: Layout | None) -> list[str]:
    labelled = Matrix(design, pool_labels=_labels("P", design.pools), item_labels=_labels("S", design.items))
    replaces = _holds_another(out, design)
    remarks = [f"Wrote {out}.", *write_design(labelled, out, layout)]
    if replaces:
        remarks.append(
            f"Warning: {out} held a different design. Pools that were pipetted from that one cannot be "
            "decoded with this one."
        )
    if design.recipe is not None and design.items > _LARGE and out.suffix.lower() != ".gtv":
        remarks.append(
            "Only a .gtv file holds the recipe, which makes a design of this size quick to certify."
        )
    return remarks


def _holds_another(out: Path, design: Matrix) -> bool:
    """Labels are not compared: every design has the same ones, which is why a mix-up would go unnoticed."""
    with suppress(InputError):
        if out.is_file():
            old = load_with_notes(out.absolute())[0]
            return Matrix.from_lists(old.by_item) != Matrix.from_lists(design.by_item)
    return False


def _labels(prefix: str, count: int) -> list[str]:
    """Padded with zeros, so that a spreadsheet sorts them in order."""
    return [prefix + str(number).zfill(len(str(count))) for number in range(1, count + 1)]


def _commands(design: designs.Design, out: Path, certificate: Path | None, p: float | None) -> dict[str, str]:
    file, claim = _argument(out), f"-k {design.k} -e {design.e}"
    if design.pools > design.items and out.suffix.lower() in BITS_ONLY:
        claim += " --rows pools"
    # Only the count reveals that the last item has been deleted from a file that people edit.
    count = f" --items {design.items}" if out.suffix.lower() in EDITABLE else ""
    commands = {"certify": f"{file} {claim}{count}"}
    if certificate:
        commands["check"] = f"{file} {_argument(certificate)} {claim}"
    if p is not None:
        commands["simulate"] = f"{file} {claim} -p {p!r}"
    commands["decode"] = f"{file} results.csv {claim}{count}"
    return {name: f"gtverify {name} {arguments}" for name, arguments in commands.items()}


def _argument(path: Path) -> str:
    return quoted(os.path.join(os.curdir, path) if str(path).startswith("-") else str(path))


def _fields(design: designs.Design, p: float | None) -> dict[str, object]:
    fields: dict[str, object] = {
        "pools": design.pools,
        "items": design.items,
        "k": design.k,
        "e": design.e,
        "method": design.method,
        "assurance": "proved",
        "verdict": design.verdict,
        "construction": design.construction,
        "pool_size": {"least": int(design.pool_sizes.min()), "most": int(design.pool_sizes.max())},
        "pools_per_item": {"least": int(design.weights.min()), "most": int(design.weights.max())},
        "lower_bound": design.lower_bound,
        "optimal": design.optimal,
        "individual_pools": design._individual_pools,
        "risk": design.risk,
        "runners_up": [vars(other) for other in design.runners_up],
    }
    return fields if p is None else fields | {"p": p, "failure_probability": design.failure_probability}
