"""Options that mean the same in every command."""

from pathlib import Path
from typing import Annotated, Literal

import typer


def chance(text: str) -> float:
    """A probability, typed as 0.01 or as 1%."""
    try:
        return float(f"{text[:-1].strip()}e-2" if text.endswith("%") else text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a probability such as 0.01 or 1%.") from None


File = Annotated[str, typer.Argument(metavar="FILE", help="The design, or - for standard input.")]
K = Annotated[int, typer.Option("-k", metavar="K", help="The most positive items.")]
E = Annotated[
    int, typer.Option("-e", metavar="E", help="The most pools that one positive may fail to show in.")
]
P = Annotated[
    float | None,
    typer.Option(
        "-p", "--sensitivity", metavar="P", parser=chance, help="The chance that a positive shows in a pool."
    ),
]
Specificity = Annotated[
    float | None,
    typer.Option(
        "--specificity",
        metavar="S",
        parser=chance,
        help="The chance that a clean pool is negative. Default: 1.",
    ),
]
Prevalence = Annotated[
    float | None,
    typer.Option(
        "--prevalence",
        metavar="R",
        parser=chance,
        help="In place of -k: the chance that each item is positive.",
    ),
]
Failure = Annotated[
    float | None,
    typer.Option(
        "--failure",
        metavar="F",
        parser=chance,
        help="With -p: how often decoding may be wrong. Default: 0.01.",
    ),
]
Engine = Annotated[
    Literal["auto", "z3", "search"],
    typer.Option("--engine", help="auto tries cheap arguments first. z3 and search each decide alone."),
]
TimeLimit = Annotated[
    float | None, typer.Option("--time-limit", metavar="S", help="Stop searching after S seconds.")
]
Jobs = Annotated[int | None, typer.Option("--jobs", metavar="N", help="Threads to use. Default: all cores.")]
Seed = Annotated[int, typer.Option("--seed", metavar="S", help="The same seed gives the same result.")]
Plot = Annotated[
    Path | None, typer.Option("--plot", metavar="OUT", help="Save a picture, as .png, .svg or .pdf.")
]
Certificate = Annotated[
    Path | None,
    typer.Option("--certificate", metavar="OUT", help="Save evidence that `gtverify check` can replay."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
