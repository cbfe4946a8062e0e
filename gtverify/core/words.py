"""Numbers, lists and paragraphs as messages and reports give them."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, Context
from textwrap import fill

from gtverify.core.intervals import as_typed
from gtverify.core.labels import printable

LINE_WIDTH = 100


def format_count(count: int, noun: str) -> str:
    """As in "1 pool" and "1,200 pools"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def format_percent(chance: float) -> str:
    """As in "0.62%", with enough digits that only 0 and 1 come out as 0% and 100%."""
    if 0.9995 <= chance < 1:
        return "over 99.9%"
    return f"{chance:.2g}" if 0 < chance < 1e-6 else f"{100 * chance:.3g}%"


def format_upper_bound(chance: float) -> str:
    """An upper bound on a chance, as a percentage that is still one."""
    return format_rounded(chance, 3, ROUND_CEILING, percent=True)


def format_rounded(value: float, digits: int, rounding: str, *, percent: bool = False) -> str:
    """`value`, as it prints, to so many significant digits, by one of the roundings of `decimal`."""
    number = float(Context(digits, rounding).multiply(as_typed(float(value)), 100 if percent else 1))
    return f"{number:,.10g}%" if percent else f"{number:,.10g}"


def join_words(words: Sequence[str], max_shown: int = 12) -> str:
    """As in "a, b and c", cut to `max_shown` words and a count of the rest."""
    if len(words) > max_shown:
        return f"{', '.join(words[:max_shown])} and {len(words) - max_shown:,} more"
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def join_labels(labels: Sequence[str], positions: Iterable[int], noun: str, max_shown: int = 12) -> str:
    """The things at `positions` by label: "S01 and S07", or "items 1 and 7" where labels are numbers."""
    names = [printable(labels[position]) for position in positions]
    bare = names and all(name.isdigit() for name in names)
    return (f"{noun}{'s' if len(names) > 1 else ''} " if bare else "") + join_words(names, max_shown)


def format_range(low: int, high: int, noun: str) -> str:
    """As in "6 pools" and "3 to 6 pools"."""
    return format_count(high, noun) if low == high else f"{low:,} to {format_count(high, noun)}"


def are_positive(labels: Sequence[str], positions: Sequence[int], noun: str) -> str:
    """As in "P01 and P09 are positive"."""
    who = join_labels(labels, positions, noun, max_shown=24) or f"no {noun}"
    return f"{who} {'are' if len(positions) > 1 else 'is'} positive"


def paragraph(text: str) -> str:
    """`text` indented and wrapped, without breaking a label."""
    return fill(
        text,
        LINE_WIDTH,
        initial_indent="  ",
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
