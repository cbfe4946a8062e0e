"""What the user has said about a file. An option always beats a guess."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from gtverify.core.arguments import one_of, option, whole_number
from gtverify.core.errors import InputError
from gtverify.core.orientation import ROLES, Role
from gtverify.formats.cells import Labels
from gtverify.formats.limits import MAX_PER_AXIS

TABLE_OPTIONS = ("labels", "pool_column", "item_column", "skip_rows", "ignore_column")

_RANGE = re.compile(r"\s*([0-9]{1,9})(?:\s*-\s*([0-9]{1,9}))?\s*")


@dataclass(frozen=True)
class Options:
    """The options of `load`, which explains them."""

    rows: Role | None = None
    items: int | None = None
    labels: Labels | None = None
    sheet: str | None = None
    variable: str | None = None
    pool_column: str | None = None
    item_column: str | None = None
    skip_rows: str | int | Iterable[int] | None = None
    ignore_source: str | Iterable[str] | None = None
    ignore_column: str | None = None

    def __post_init__(self) -> None:
        if self.rows is not None:
            one_of("rows", self.rows, ROLES)
        if self.labels is not None:
            one_of("labels", self.labels, ("none", "top", "left", "both"))
        if self.items is not None:
            whole_number("items", self.items, minimum=1, maximum=MAX_PER_AXIS)
        if isinstance(self.skip_rows, Iterable) and not isinstance(self.skip_rows, str):
            object.__setattr__(self, "skip_rows", ",".join(map(str, self.skip_rows)) or None)

    @property
    def top(self) -> bool | None:
        """Whether the table has a header, if the user said."""
        return None if self.labels is None else self.labels in ("top", "both")

    @property
    def left(self) -> bool | None:
        """Whether each row starts with its label, if the user said."""
        return None if self.labels is None else self.labels in ("left", "both")

    @property
    def names_columns(self) -> bool:
        """Whether the user chose the pool column or the item column."""
        return self.pool_column is not None or self.item_column is not None

    @property
    def ignored_sources(self) -> list[str]:
        """The names in `ignore_source`."""
        names = self.ignore_source or ()
        return [str(name).strip() for name in (names.split(",") if isinstance(names, str) else names)]

    def lines_to_skip(self) -> list[range]:
        """The lines that `skip_rows` names."""
        parts = [] if self.skip_rows is None else str(self.skip_rows).split(",")
        found = filter(None, map(_RANGE.fullmatch, parts))
        ranges = [range(int(each[1]), int(each[2] or each[1]) + 1) for each in found]
        if len(ranges) < len(parts) or not all(each and each.start for each in ranges):
            raise InputError(
                f"{option('skip_rows')} takes line numbers from 1, such as 1-3,12, not {self.skip_rows!r}"
            )
        return ranges

    def skipping(self, *lines: int) -> str:
        """For a message: the option that skips these lines, and those that are skipped already."""
        value = ",".join(map(str, filter(None, [self.skip_rows, *lines])))
        return option("skip_rows", int(value) if value.isdecimal() else value)

    def allow(self, kind: str, *names: str) -> None:
        """Refuse the options that mean nothing for a `kind` of file, rather than ignore them."""
        for name in ("sheet", "variable", *TABLE_OPTIONS):
            if name not in names and getattr(self, name) is not None:
                raise InputError(f"{option(name)} does not apply to {kind}")
