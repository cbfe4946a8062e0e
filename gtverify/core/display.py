"""How every result shows itself: a terse `repr`, a `str` in the command line's words, and HTML for Jupyter.

The words themselves are in `report/`. They are plain text, in which a `Table` remembers its cells.
"""

import inspect
import reprlib
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, ClassVar, Self, TypeVar

from gtverify.core.upward import reporter

_Shown = TypeVar("_Shown", bound="_Worded")
_Entry = TypeVar("_Entry")
_MOST_ENTRIES = 8


class _Worded:
    """All of `Readable` but its slot, which a list cannot inherit."""

    __slots__ = ()
    _words: ClassVar[str]

    def __init_subclass__(cls, words: str = "", brief: str = "") -> None:
        super().__init_subclass__()

        def terse(self: object) -> str:
            shown = (f"{name}={_shortened(getattr(self, name))}" for name in brief.split())
            return f"<{type(self).__name__} {', '.join(shown)}>"

        if words:
            cls._words = words
        if brief:
            cls.__repr__ = terse  # type: ignore[method-assign]

    def _text(self) -> str:
        describe, context = reporter(self._words), getattr(self, "_context", ())
        try:
            inspect.signature(describe).bind(self, *context)
        except TypeError:
            return repr(self)
        return describe(self, *context)

    def __str__(self) -> str:
        return str(self._text())

    def _repr_html_(self) -> str:
        return html(self._text())


class Readable(_Worded):
    """The base of results: `class Result(Readable, words="verdicts.describe", brief="verdict k e")`.

    `words` names a function in `report/`, which is given the result and then whatever `with_context` stored.
    `brief` lists the attributes that the `repr` shows. Without it, the class keeps its own `repr`.

    The context is in a slot, so it is no part of equality, `vars`, `asdict`, a copy or a pickle. A result
    that needs a context and has none prints as its `repr`.
    """

    __slots__ = ("_context",)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)


class ReadableList(_Worded, list[_Entry]):
    """The same for a result that is a list."""

    def __repr__(self) -> str:
        rest = [f"... {len(self) - _MOST_ENTRIES:,} more"] if len(self) > _MOST_ENTRIES else []
        return f"[{', '.join([*map(repr, self[:_MOST_ENTRIES]), *rest])}]"

    def __getstate__(self) -> None:
        return None


def with_context(result: _Shown, *context: object) -> _Shown:
    """`result`, which from now on hands `context`, usually the matrix, to the function that words it."""
    object.__setattr__(result, "_context", context)
    return result


class Table(str):
    """Rows of cells, of which the first holds the headings if `headed`.

    Its text is `drawn`, or else the cells in indented columns. `align` has a <, ^ or > for each column.
    """

    rows: Sequence[Sequence[str]]
    headed: bool

    def __new__(
        cls, rows: Sequence[Sequence[str]], *, align: str = "", headed: bool = True, drawn: str | None = None
    ) -> Self:
        table = super().__new__(cls, _in_columns(rows, align) if drawn is None else drawn)
        table.rows, table.headed = rows, headed
        return table


class Report(str):
    """Those of `parts` that are not empty, with a blank line between them."""

    parts: list[str]

    def __new__(cls, parts: Iterable[str]) -> Self:
        kept = [part for part in parts if part]
        report = super().__new__(cls, "\n\n".join(kept))
        report.parts = kept
        return report


def html(text: str) -> str:
    """`text` for a notebook, with every character of it escaped."""
    # Notebooks typeset what lies between two dollar signs, except under these classes.
    return f'<div class="tex2jax_ignore mathjax_ignore">{_markup(text)}</div>'


def _markup(text: str) -> str:
    if isinstance(text, Report):
        return "".join(map(_markup, text.parts))
    if not isinstance(text, Table):
        return f"<pre>{escape(text)}</pre>"
    tags = ["th" if text.headed else "td", *["td"] * len(text.rows)]
    rows = (
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for tag, row in zip(tags, text.rows, strict=False)
    )
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


def _in_columns(rows: Sequence[Sequence[str]], align: str) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    formats = [f"{side}{width}" for side, width in zip(align.ljust(len(widths), "<"), widths, strict=False)]
    return "\n".join(("  " + "  ".join(map(format, row, formats))).rstrip() for row in rows)


def _shortened(value: object) -> str:
    if isinstance(value, float):
        return f"{value:g}"
    if isinstance(value, tuple):
        return reprlib.repr(tuple(value))
    return str(value) if isinstance(value, str) else repr(value)
