"""Small pieces of English."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, Context

from gtverify.core.intervals import as_typed
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix


def counted(count: int, noun: str) -> str:
    """As in "1 pool" and "1,200 pools"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(chance: float) -> str:
    """As in "0.62%", with enough digits that only 0 and 1 come out as 0% and 100%."""
    if 0.9995 <= chance < 1:
        return "over 99.9%"
    return f"{chance:.2g}" if 0 < chance < 1e-6 else f"{100 * chance:.3g}%"


def at_most(chance: float) -> str:
    """An upper bound on a chance, as a percentage that is still one."""
    return rounded(chance, 3, ROUND_CEILING, percent=True)


def rounded(value: float, digits: int, rounding: str, *, percent: bool = False) -> str:
    """`value`, as it prints, to so many significant digits, by one of the roundings of `decimal`."""
    number = float(Context(digits, rounding).multiply(as_typed(float(value)), 100 if percent else 1))
    return f"{number:,.10g}%" if percent else f"{number:,.10g}"


def listed(words: Sequence[str], most: int = 12) -> str:
    """As in "a, b and c", cut to `most` words and a count of the rest."""
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def named(labels: Sequence[str], positions: Iterable[int], noun: str, most: int = 12) -> str:
    """The things at `positions` by label: "S01 and S07", or "items 1 and 7" where labels are numbers."""
    names = [printable(labels[position]) for position in positions]
    bare = names and all(name.isdigit() for name in names)
    return (f"{noun}{'s' if len(names) > 1 else ''} " if bare else "") + listed(names, most)


def span(least: int, most: int, noun: str) -> str:
    """As in "6 pools" and "3 to 6 pools"."""
    return counted(most, noun) if least == most else f"{least:,} to {counted(most, noun)}"


def summary(matrix: Matrix) -> str:
    """As in "48 pools x 384 items, each item in 6 pools"."""
    weights = span(int(matrix.weights.min()), int(matrix.weights.max()), "pool")
    return f"{counted(matrix.pools, 'pool')} x {counted(matrix.items, 'item')}, each item in {weights}"
