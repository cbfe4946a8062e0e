"""How commands declare options, and the options that mean the same in every command.

Options that several commands share and use together are the fields of a dataclass, called an option group.
A command takes the whole group as one keyword-only parameter.
"""

import functools
from collections.abc import Callable, Mapping
from dataclasses import is_dataclass
from decimal import Decimal
from inspect import Signature, signature
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from gtverify.core.arguments import option


def flag(usage: str, help: str, **settings: Any) -> Any:
    """Declare an option by its entry in --help: its names and any placeholder, as in "-o --output OUT"."""
    names = usage.split()
    metavar = None if names[-1].startswith("-") else names.pop()
    return typer.Option(*names, metavar=metavar, help=help, **settings)


def argument(name: str, help: str, **settings: Any) -> Any:
    """Declare a positional argument by its entry in --help."""
    return typer.Argument(metavar=name, help=help, **settings)


def expand_groups(command: Callable[..., int]) -> Callable[..., int]:
    """`command` with a parameter for each field of its option groups, since Typer reads only signatures."""
    groups: dict[str, Any] = {}
    parameters = []
    for name, parameter in signature(command).parameters.items():
        if is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            for field in signature(groups[name]).parameters.values():
                parameters.append(field.replace(name=f"{name}_{field.name}"))
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def expanded(**given: Any) -> int:
        for name, group in groups.items():
            given[name] = group(**{field: given.pop(f"{name}_{field}") for field in group.__annotations__})
        return command(**given)

    vars(expanded)["__signature__"] = Signature(parameters)
    return expanded


def spell_flags(values: Mapping[str, object]) -> str:
    """The options that have a value, each after a space, for a command that we suggest."""
    return "".join(f" {option(name, value)}" for name, value in values.items() if value is not None)


def chance(text: str) -> float:
    """A probability, typed as 0.01 or as 1%."""
    try:
        return float(Decimal(text[:-1]).scaleb(-2) if text.endswith("%") else text)
    except (ValueError, ArithmeticError):
        raise typer.BadParameter(f"{text!r} is not a probability such as 0.01 or 1%.") from None


File = Annotated[str, argument("FILE", "The design, or - for standard input.")]
K = Annotated[int, flag("-k K", "The most positive items.")]
E = Annotated[int, flag("-e E", "The most pools that one positive may fail to show in.")]
P = Annotated[
    float | None, flag("-p --sensitivity P", "The chance that a positive shows in a pool.", parser=chance)
]
Specificity = Annotated[
    float | None,
    flag("--specificity S", "The chance that a clean pool is negative. Default: 1.", parser=chance),
]
Prevalence = Annotated[
    float | None,
    flag("--prevalence R", "In place of -k: the chance that each item is positive.", parser=chance),
]
WeakShare = Annotated[
    float | None,
    flag(
        "--weak-share W",
        "With --prevalence: the share of the assay's misses that come from samples too weak to show in any "
        "pool. Default: 0.",
        parser=chance,
    ),
]
Failure = Annotated[
    float | None,
    flag("--failure F", "With -p: how often decoding may be wrong. Default: 0.01.", parser=chance),
]
Engine = Annotated[
    Literal["auto", "z3", "search"],
    flag("--engine", "auto tries cheap arguments first. z3 and search each decide alone."),
]
TimeLimit = Annotated[float | None, flag("--time-limit S", "Stop searching after S seconds.")]
Jobs = Annotated[int | None, flag("--jobs N", "Threads to use. Default: all cores.")]
Seed = Annotated[int, flag("--seed S", "The same seed gives the same result.")]
Plot = Annotated[Path | None, flag("--plot OUT", "Save a picture, as .png, .svg or .pdf.")]
Certificate = Annotated[
    Path | None, flag("--certificate OUT", "Save evidence that `gtverify check` can replay.")
]
Json = Annotated[bool, flag("--json", "Print one JSON object and nothing else.")]
