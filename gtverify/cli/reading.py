"""What the commands that take a design share: the options for reading it, and the form of their answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from gtverify.cli.options import Json, flag
from gtverify.cli.output import describe_picture, emit, note, say
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix, matrix_summary
from gtverify.core.orientation import Role
from gtverify.formats.cells import Labels
from gtverify.formats.options import Options
from gtverify.formats.parsers.source import name_of
from gtverify.lab.loading import load_with_notes


class LoadedDesign(NamedTuple):
    """A design as it was read."""

    matrix: Matrix
    name: str
    heading: str
    """What output starts with: the file and its shape, then notes on how it was read and on likely typos."""
    json: bool

    def answer(self, fields: Mapping[str, object], result: object, plot: Path | None = None) -> None:
        """Print the heading, `result` and where any picture is. With --json, print the shape and `fields`."""
        if self.json:
            emit({"pools": self.matrix.pools, "items": self.matrix.items, **fields})
        else:
            say(f"{self.heading}\n{result}\n\n{describe_picture(plot)}".rstrip())


@dataclass(kw_only=True)
class Reader:
    """The option group of a command that takes a design. Call it to read one."""

    json: Json = False
    rows: Annotated[Role | None, flag("--rows", "What one row or line of the file is.")] = None
    items: Annotated[int | None, flag("--items N", "How many items there are, if a list skips some.")] = None
    labels: Annotated[Labels | None, flag("--labels", "Where the table has labels, if in doubt.")] = None
    sheet: Annotated[str | None, flag("--sheet NAME", "The design's sheet, by name or number.")] = None
    variable: Annotated[str | None, flag("--variable NAME", "The design's name in mat, npz or JSON.")] = None
    pool_column: Annotated[
        str | None, flag("--pool-column NAME", "A list's pools, by heading or number.")
    ] = None
    item_column: Annotated[
        str | None, flag("--item-column NAME", "A list's items, by heading or number.")
    ] = None
    skip_rows: Annotated[
        str | None, flag("--skip-rows LINES", "Lines that are not data, by number, as in 1-3,12.")
    ] = None
    ignore_source: Annotated[
        str | None, flag("--ignore-source NAME,...", "A worklist's buffers, by name, plate or well.")
    ] = None
    ignore_column: Annotated[
        str | None, flag("--ignore-column NAME,...", "Unread columns that do not matter.")
    ] = None

    @property
    def options(self) -> dict[str, Any]:
        """The fields that are options of `load`."""
        return {name: value for name, value in vars(self).items() if name != "json"}

    def __call__(self, file: str) -> LoadedDesign:
        matrix, notes = load_with_notes(file, Options(**self.options))
        name = printable(name_of(file))
        if self.json:  # which has no heading to hold the notes
            for remark in notes:
                note(f"{name}: {remark}")
        heading = "\n  ".join([f"{name}: {matrix_summary(matrix)}", *notes])
        return LoadedDesign(matrix, name, heading, self.json)
