"""What the user has said about a result sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from gtverify.formats.cells import plain
from gtverify.lab.results.pool_names import Pools
from gtverify.lab.results.readings import Judge


@dataclass(frozen=True)
class ResultOptions:
    """The options of `load_outcome`, which explains them."""

    pools: Pools
    judge: Judge
    failed: frozenset[int]
    label_column: str | None
    result_column: str | None
    where: Sequence[tuple[str, str]]
    ignore: Sequence[str]

    @property
    def names_columns(self) -> bool:
        """Whether the user spoke of a column, so that the sheet must be a table."""
        return self.label_column is not None or self.result_column is not None or bool(self.where)

    def control_in(self, cells: Sequence[str]) -> str | None:
        """The first of `cells` that the user has named as a control."""
        return next(
            (c for c in cells if any(fnmatchcase(plain(c), plain(name)) for name in self.ignore)), None
        )
