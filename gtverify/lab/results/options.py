"""What the user has said about a result sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from gtverify.formats.cells import plain
from gtverify.formats.table import Row
from gtverify.lab.results.calls import Judge


@dataclass(frozen=True)
class ResultOptions:
    """The options of `load_outcome`, which explains them."""

    judge: Judge
    failed: set[int]
    label_column: str | None
    result_column: str | None
    where: dict[str, str]
    ignore: Sequence[str]

    def control_in(self, row: Row) -> str:
        """The first cell of `row` that the user has named as a control, or a blank."""
        named = (cell for cell in row.cells for name in self.ignore if fnmatchcase(plain(cell), plain(name)))
        return next(named, "")
