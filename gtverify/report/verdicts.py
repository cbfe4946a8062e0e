"""A verdict in words: the answer first, then why, then the counterexample as a picture."""

from collections.abc import Sequence
from textwrap import fill

from gtverify.core.display import Report, Table
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.verdicts import Counterexample, Result, Verdict
from gtverify.report.words import counted, named

_WIDTH = 100
_MOST_BANDS = 3

_GROUNDS = {
    "recipe": "the design's construction, which was rebuilt and matches every bit",
    "bounds": "counting how many pools each item shares with the others",
    "search": "an exhaustive search",
    "z3": "z3, item by item",
    "search+z3": "exhaustive search and by z3",
}


def describe(result: Result, matrix: Matrix) -> str:
    """The verdict, and why it holds, in the labels of `matrix`."""
    claim = f"({result.k}, {result.e})-disjunct"
    if found := result.counterexample:
        parts = [f"REFUTED  not {claim}", covered(found, matrix, result.e)]
    elif result.verdict is Verdict.PROVED:
        parts = [f"PROVED  {claim}", paragraph(_promise(result))]
    else:
        so_far = f"{result.items_proved:,} of {counted(result.items, 'item')} proved safe"
        reason = f"The time limit ended with {so_far} and no counterexample found. That is not a proof."
        parts = [f"UNKNOWN  whether {claim}", paragraph(reason)]
    return Report(parts)


def covered(found: Counterexample, matrix: Matrix, e: int) -> str:
    """Why an item is not safe at e, in a sentence and a picture."""
    drawing = picture(matrix, [found.item, *found.cover], _private_first(matrix, found), found.private_pools)
    return Report([paragraph(_cause(matrix, found, e)), drawing])


def paragraph(text: str) -> str:
    """`text` indented and wrapped, without breaking a label."""
    return fill(
        text,
        _WIDTH,
        initial_indent="  ",
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def picture(matrix: Matrix, items: Sequence[int], pools: Sequence[int], private: Sequence[int] = ()) -> str:
    """A grid with an x where one of `items` is in one of `pools`, and a mark under each pool in `private`."""
    rows = [(printable(matrix.item_labels[item]), "x", ".", matrix.pools_of(item)) for item in items]
    if private:
        rows.append(("private", "^", " ", frozenset(private)))
    headings = [printable(matrix.pool_labels[pool]) for pool in pools]
    margin, cell = max(len(row[0]) for row in rows) + 4, max(map(len, headings), default=0) + 1
    across = max(1, (_WIDTH - margin) // cell)
    shown = min(len(pools), across * _MOST_BANDS)

    bands = []
    for first in range(0, shown, across):
        band = slice(first, first + across)
        lines = [("", headings[band])]
        lines += [
            (name, [yes if pool in held else no for pool in pools[band]]) for name, yes, no, held in rows
        ]
        drawn = [
            f"  {name}".ljust(margin) + "".join(f" {m:^{cell - 1}}" for m in marks) for name, marks in lines
        ]
        cells = [[name, *marks] for name, marks in lines]
        bands.append(Table(cells, drawn="\n".join(line.rstrip() for line in drawn)))
    return Report([*bands, f"  ... and {len(pools) - shown:,} more pools" if shown < len(pools) else ""])


def _private_first(matrix: Matrix, found: Counterexample) -> list[int]:
    """The item's pools. Where they may not all fit in the picture, the private ones lead."""
    pools = sorted(matrix.pools_of(found.item))
    return pools if len(pools) <= 24 else sorted(pools, key=lambda pool: pool not in found.private_pools)


def _promise(result: Result) -> str:
    k, e = result.k, result.e
    misses = f", even if each fails to show in {'up to ' if e > 1 else ''}{counted(e, 'pool')}" if e else ""
    if k == 0:
        promise = f"Every item is in more than {counted(e, 'pool')}."
    elif k == 1:
        promise = f"One positive item is always identified exactly{misses.replace('each', 'it')}."
    else:
        promise = f"Up to {k:,} positive items are always identified exactly{misses}."
    return f"{promise} Shown for every case by {_GROUNDS[result.method]}."


def _cause(matrix: Matrix, found: Counterexample, e: int) -> str:
    item = named(matrix.item_labels, [found.item], "item")
    opening = f"Item {item[5:]}" if matrix.item_labels[found.item].isdigit() else item
    cover = named(matrix.item_labels, found.cover, "item")
    pools = matrix.pools_of(found.item)
    if not pools:
        return f"{opening} is in no pool, so no test says anything about it."
    if not found.cover:
        return (
            f"{opening} is in only {counted(len(pools), 'pool')}, and a positive may fail to show in {e}. "
            "So it can be positive while every pool is negative."
        )
    if len(found.cover) == 1 and matrix.pools_of(found.cover[0]) == pools:
        pair = named(matrix.item_labels, sorted([found.item, *found.cover]), "item")
        pair = pair.removeprefix("items ")
        return f"Items {pair} are identical: they are in the same pools, so no test tells them apart."
    condition = f"If {cover} {'are' if len(found.cover) > 1 else 'is'} positive"
    if not found.private_pools:
        return f"{condition}, every pool of {item} is too, so {item} is reported positive."
    return (
        f"{condition}, all but {len(found.private_pools)} of the {len(pools)} pools of {item} are too. "
        f"A positive may fail to show in {counted(e, 'pool')}, so {item} is reported positive."
    )
