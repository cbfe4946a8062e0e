"""What the commands that take a design share: the options for reading it, and the form of their answer."""

import functools
from collections.abc import Callable, Mapping
from inspect import Parameter, Signature, signature
from typing import Annotated, Any, Literal, NamedTuple

from gtverify.cli.options import Json, flag
from gtverify.cli.output import Exit, emit, note, say
from gtverify.core.arguments import option
from gtverify.core.display import Report
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix, matrix_summary
from gtverify.formats.cells import Labels
from gtverify.formats.options import Options
from gtverify.formats.parsers.source import name_of
from gtverify.lab.loading import load_with_notes

_READING_OPTIONS = {
    "rows": (Literal["pools", "items"], flag("--rows", "What one row or line of the file is.")),
    "items": (int, flag("--items N", "How many items there are, if a list skips some.")),
    "labels": (Labels, flag("--labels", "Where the table has labels, if that is in doubt.")),
    "sheet": (str, flag("--sheet NAME", "The design's sheet, by name or number.")),
    "variable": (str, flag("--variable NAME", "The design's name in mat, npz or JSON.")),
    "pool_column": (str, flag("--pool-column NAME", "A list's pools, by heading or number.")),
    "item_column": (str, flag("--item-column NAME", "A list's items, by heading or number.")),
    "skip_rows": (str, flag("--skip-rows LINES", "Lines that are not data, by number, as in 1-3,12.")),
    "ignore_source": (str, flag("--ignore-source NAME,...", "A worklist's buffers, by name, plate or well.")),
    "ignore_column": (str, flag("--ignore-column NAME,...", "Unread columns that do not matter.")),
}
"""The type and the flag of each field of `Options`."""


class LoadedDesign(NamedTuple):
    """A design as it was read."""

    matrix: Matrix
    name: str
    heading: str
    """What output starts with: the file and its shape, then notes on how it was read and on likely typos."""
    json: bool

    def answer(self, fields: Mapping[str, object], result: object, *remarks: str) -> None:
        """Print the heading, `result` and `remarks`. With --json, print the shape and `fields` instead."""
        if self.json:
            emit({"pools": self.matrix.pools, "items": self.matrix.items, **fields})
        else:
            say(Report([f"{self.heading}\n{result}", *remarks]))


class Reader(NamedTuple):
    """Reads designs under the user's options."""

    options: dict[str, Any]
    json: bool

    def __call__(self, file: str) -> LoadedDesign:
        matrix, notes = load_with_notes(file, Options(**self.options))
        name = printable(name_of(file))
        if self.json:  # which has no heading to hold the notes
            for remark in notes:
                note(f"{name}: {remark}")
        heading = "\n  ".join([f"{name}: {matrix_summary(matrix)}", *notes])
        return LoadedDesign(matrix, name, heading, self.json)

    @property
    def flags(self) -> str:
        """The options that were given, each after a space, for commands that we suggest."""
        return "".join(f" {option(name, value)}" for name, value in self.options.items() if value is not None)


def reads_matrix(command: Callable[..., Exit]) -> Callable[..., Exit]:
    """Give a command --json and the reading options, which it receives as the `Reader` called `read`.

    Typer learns the options of a command from its signature, so this decorator rewrites the signature.
    """
    parameters = [each for name, each in signature(command).parameters.items() if name != "read"]
    parameters.append(Parameter("json", Parameter.KEYWORD_ONLY, default=False, annotation=Json))
    for name, (kind, declaration) in _READING_OPTIONS.items():
        annotation = Annotated[kind | None, declaration]  # type: ignore[valid-type]
        parameters.append(Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation))

    @functools.wraps(command)
    def with_options(json: bool, **given: Any) -> Exit:
        options = {name: given.pop(name) for name in _READING_OPTIONS}
        return command(read=Reader(options, json), **given)

    vars(with_options)["__signature__"] = Signature(parameters)
    return with_options
