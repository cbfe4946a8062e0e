"""How results show themselves: a brief `repr`, a `str` in the command line's words, and HTML for Jupyter.

Each result has its own `__str__`. That may return a `Report` or a `Table`, which are strings that remember
their parts, so that a notebook can show the same text with real tables.
"""

import reprlib
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, Generic, Self, TypeVar

_Context = TypeVar("_Context")
_Entry = TypeVar("_Entry")
_MAX_ENTRIES_IN_REPR = 8


class Readable:
    """The base of results. In `class Check(Readable, brief="k e")`, `brief` lists what the `repr` shows."""

    __slots__ = ()

    def __init_subclass__(cls, brief: str = "") -> None:
        super().__init_subclass__()

        def brief_repr(self: object) -> str:
            shown = (f"{name}={_abbreviate(getattr(self, name))}" for name in brief.split())
            return f"<{type(self).__name__} {', '.join(shown)}>"

        if brief:
            cls.__repr__ = brief_repr  # type: ignore[method-assign]

    def _repr_html_(self) -> str:
        # Notebooks typeset what lies between two dollar signs, except under these classes.
        return f'<div class="tex2jax_ignore mathjax_ignore">{_to_html(str(self))}</div>'


class ReadableWith(Readable, Generic[_Context]):
    """A result whose text needs more than its fields: usually the matrix, for its labels.

    That context is kept in a slot, so it is no part of equality, `vars` or `dataclasses.asdict`. Copies and
    pickles keep it. A result that a user builds from its fields has none, and prints as its `repr`.
    """

    __slots__ = ("_context",)
    _context: _Context

    def _with_context(self, context: _Context) -> Self:
        object.__setattr__(self, "_context", context)
        return self

    def _describe(self, context: _Context, /) -> str:
        """The text of this result."""
        raise NotImplementedError

    def __str__(self) -> str:
        return self._describe(self._context) if hasattr(self, "_context") else repr(self)

    def __setstate__(self, state: Any) -> None:
        """As Python's own, which would fail on the slot of a frozen dataclass."""
        fields, slots = state if isinstance(state, tuple) else (state, {})
        for name, value in (fields | slots).items():
            object.__setattr__(self, name, value)


class ReadableList(Readable, list[_Entry]):
    """A result that is a list."""

    def __repr__(self) -> str:
        shown = [repr(entry) for entry in self[:_MAX_ENTRIES_IN_REPR]]
        if len(self) > len(shown):
            shown.append(f"... {len(self) - len(shown):,} more")
        return f"[{', '.join(shown)}]"


class _StructuredText(str):
    """A string that also holds the parts that it was made from."""

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        """A copy or a pickle is the plain text."""
        return str, (self[:],)


class Table(_StructuredText):
    """Rows of cells, of which the first holds the headings if `headed`.

    Its text is `drawn`, or else the cells in indented columns. `align` has a <, ^ or > for each column.
    """

    rows: Sequence[Sequence[str]]
    headed: bool

    def __new__(
        cls, rows: Sequence[Sequence[str]], *, align: str = "", headed: bool = True, drawn: str | None = None
    ) -> Self:
        table = super().__new__(cls, _align_columns(rows, align) if drawn is None else drawn)
        table.rows, table.headed = rows, headed
        return table


class Report(_StructuredText):
    """Those of `parts` that are not empty, with a blank line between them."""

    parts: list[str]

    def __new__(cls, parts: Iterable[str]) -> Self:
        kept = [part for part in parts if part]
        report = super().__new__(cls, "\n\n".join(kept))
        report.parts = kept
        return report


def _to_html(text: str) -> str:
    """A `Table` as a table, and any other text as it is laid out."""
    if isinstance(text, Report):
        return "".join(map(_to_html, text.parts))
    if not isinstance(text, Table):
        return f"<pre>{escape(text)}</pre>"
    html = ""
    for at, row in enumerate(text.rows):
        tag = "th" if text.headed and at == 0 else "td"
        html += "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
    return f"<table>{html}</table>"


def _align_columns(rows: Sequence[Sequence[str]], align: str) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    formats = [f"{side}{width}" for side, width in zip(align.ljust(len(widths), "<"), widths, strict=False)]
    return "\n".join(("  " + "  ".join(map(format, row, formats))).rstrip() for row in rows)


def _abbreviate(value: object) -> str:
    if isinstance(value, float):
        return f"{value:g}"
    if isinstance(value, tuple):
        return reprlib.repr(tuple(value))
    return str(value) if isinstance(value, str) else repr(value)
