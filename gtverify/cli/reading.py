"""The options that say how to read a design, shared by every command that takes one."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar

import typer

from gtverify.cli.output import note
from gtverify.core.arguments import quoted
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix, matrix_summary
from gtverify.formats.cells import Labels
from gtverify.formats.options import Options
from gtverify.formats.parsers.source import name_of
from gtverify.lab.loading import load_with_notes

_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Loaded:
    """A design as it was read."""

    matrix: Matrix
    name: str
    notes: tuple[str, ...]
    """How it was read, and what looks like a slip."""

    @property
    def heading(self) -> str:
        """What output starts with: the file and its shape, then the notes."""
        return "\n  ".join([f"{self.name}: {matrix_summary(self.matrix)}", *self.notes])


@dataclass(frozen=True)
class Reader:
    """Reads designs under the user's options. Each field is one option."""

    rows: Annotated[
        Literal["pools", "items"] | None, typer.Option("--rows", help="What one row or line of the file is.")
    ] = None
    items: Annotated[
        int | None,
        typer.Option("--items", metavar="N", help="How many items there are, if a list skips some."),
    ] = None
    labels: Annotated[
        Labels | None, typer.Option("--labels", help="Where the table has labels, if that is in doubt.")
    ] = None
    sheet: Annotated[
        str | None, typer.Option("--sheet", metavar="NAME", help="The design's sheet, by name or number.")
    ] = None
    variable: Annotated[
        str | None, typer.Option("--variable", metavar="NAME", help="The design's name in mat, npz or JSON.")
    ] = None
    pool_column: Annotated[
        str | None,
        typer.Option("--pool-column", metavar="NAME", help="A list's pools, by heading or number."),
    ] = None
    item_column: Annotated[
        str | None,
        typer.Option("--item-column", metavar="NAME", help="A list's items, by heading or number."),
    ] = None
    skip_rows: Annotated[
        str | None,
        typer.Option(
            "--skip-rows", metavar="LINES", help="Lines that are not data, by number, as in 1-3,12."
        ),
    ] = None
    ignore_source: Annotated[
        str | None,
        typer.Option(
            "--ignore-source", metavar="NAME,...", help="A worklist's buffers, by name, plate or well."
        ),
    ] = None
    ignore_column: Annotated[
        str | None,
        typer.Option("--ignore-column", metavar="NAME,...", help="Unread columns that do not matter."),
    ] = None

    def __call__(self, file: str) -> Loaded:
        matrix, notes = load_with_notes(file, Options(**vars(self)))
        return Loaded(matrix, printable(name_of(file)), notes)

    @property
    def flags(self) -> str:
        """The options that were given, each after a space, for commands that we suggest."""
        given = {name.replace("_", "-"): value for name, value in vars(self).items() if value is not None}
        return "".join(f" --{name} {quoted(str(value))}" for name, value in given.items())


class _ReaderForJson(Reader):
    """JSON has no heading, so the notes go to stderr."""

    def __call__(self, file: str) -> Loaded:
        loaded = super().__call__(file)
        for remark in loaded.notes:
            note(f"{loaded.name}: {remark}")
        return loaded


def reads_matrix(command: Callable[..., _Answer]) -> Callable[..., _Answer]:
    """Swap the parameter `read` of a command for the reading options."""
    options = inspect.signature(Reader).parameters
    signature = inspect.signature(command, eval_str=True)
    own = [parameter for name, parameter in signature.parameters.items() if name != "read"]
    parameters = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in (*own, *options.values())]

    @functools.wraps(command)
    def with_options(**given: Any) -> _Answer:
        kind = _ReaderForJson if given.get("json") else Reader
        reader = kind(**{name: given.pop(name) for name in options})
        return command(read=reader, **given)

    vars(with_options)["__signature__"] = signature.replace(parameters=parameters)
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options
