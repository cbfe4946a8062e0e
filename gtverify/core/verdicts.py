"""Answers, with the evidence that they carry."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from gtverify.core.display import Readable, ReadableWith, Report, Table
from gtverify.core.errors import InternalError, UndecidedError
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix, private_pools
from gtverify.core.words import LINE_WIDTH, format_count, join_labels, paragraph

Property = Literal["disjunct", "unambiguous", "separable"]

Pair = tuple[tuple[int, ...], tuple[int, ...]]
"""Two sets of positives."""

_MAX_GRID_BANDS = 3

_METHOD_IN_WORDS = {
    "recipe": "the design's construction, which was rebuilt and matches every bit",
    "bounds": "counting how many pools each item shares with the others",
    "search": "an exhaustive search",
    "z3": "z3, item by item",
    "search+z3": "an exhaustive search, and by z3",
}


class Verdict(StrEnum):
    """`proved` covers every case, `refuted` has a replayed counterexample, `unknown` ran out of time.

    Examples:
        >>> gt.certify(np.eye(3), k=2).verdict == gt.Verdict.PROVED == "proved"
        True
    """

    PROVED = "proved"
    REFUTED = "refuted"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Counterexample(ReadableWith[tuple[Matrix, int]]):
    """An item that some others leave too few private pools. All are positions from 0, in rising order.

    Args:
        item: The item that is covered.
        cover: At most k other items, of which none is needless.
        private_pools: The pools of `item` that hold none of `cover`. There are at most e.

    Examples:
        >>> gt.certify("examples/plate.csv", k=3, e=1).counterexample
        Counterexample(item=0, cover=(72, 74, 78), private_pools=(48,))
    """

    item: int
    cover: tuple[int, ...]
    private_pools: tuple[int, ...]

    def _describe(self, context: tuple[Matrix, int]) -> str:
        """Why the item is not safe at e, in a sentence and a grid."""
        matrix, e = context
        pools = sorted(matrix.pools_of(self.item))
        if len(pools) > 24:  # they may not all fit in the grid, so the private ones lead
            pools.sort(key=lambda pool: pool not in self.private_pools)
        grid = membership_grid(matrix, [self.item, *self.cover], pools, self.private_pools)
        return Report([paragraph(_explain_cover(matrix, self, e)), grid])


@dataclass(frozen=True)
class Result(ReadableWith[Matrix], brief="verdict k e method"):
    """Whether a matrix has a property. Its truth value is the verdict, and raises if that is unknown.

    Args:
        verdict: Proved, refuted, or unknown if the time limit ended first.
        pools, items: The size of the design.
        k, e: The claim.
        method: What reached the verdict: inspection, recipe, bounds, greedy, search or z3. Several are
            joined with "+". It is "proposition" where disjunctness has settled another property.
        counterexample: None unless the claim is that the design is disjunct, and is refuted.
        items_proved: How many items were shown to keep more than e private pools. For the other properties,
            it is all the items if the claim is proved, and otherwise 0.
        property: Disjunct, unambiguous or separable.
        sets: Two sets of items that can give the same outcome, if one of the last two properties is refuted.

    Examples:
        >>> result = gt.certify("examples/plate.csv", k=2, e=2)
        >>> result
        <Result verdict=proved, k=2, e=2, method=bounds>
        >>> print(result)
        PROVED  (2, 2)-disjunct
        ...
    """

    verdict: Verdict
    pools: int
    items: int
    k: int
    e: int
    method: str
    counterexample: Counterexample | None
    items_proved: int
    property: Property = "disjunct"
    sets: Pair | None = None

    def __bool__(self) -> bool:
        if self.verdict is Verdict.UNKNOWN:
            raise UndecidedError(
                f"it is unknown whether the matrix is ({self.k}, {self.e})-{self.property}: the time limit "
                f"ended with {self.items_proved} of {self.items} items proved"
            )
        return self.verdict is Verdict.PROVED

    def _describe(self, matrix: Matrix) -> str:
        """The verdict, and why it holds, in the labels of `matrix`."""
        claim = f"({self.k}, {self.e})-disjunct"
        if found := self.counterexample:
            parts = [f"REFUTED  not {claim}", found._describe((matrix, self.e))]
        elif self.verdict is Verdict.PROVED:
            parts = [f"PROVED  {claim}", paragraph(_state_guarantee(self))]
        else:
            so_far = f"{self.items_proved:,} of {format_count(self.items, 'item')} proved safe"
            reason = f"The time limit ended with {so_far} and no counterexample found. That is not a proof."
            parts = [f"UNKNOWN  whether {claim}", paragraph(reason)]
        return Report(parts)


@dataclass(frozen=True)
class Margin(Readable):
    """What is proved of margin(k), the fewest private pools of any item against at most k others.

    Args:
        k: The most positive items.
        at_least, at_most: The margin lies between these. They meet unless a time limit ended first.

    Examples:
        >>> gt.profile("examples/plate.csv")[1]
        Margin(k=2, at_least=3, at_most=3)
    """

    k: int
    at_least: int
    at_most: int

    @property
    def margin(self) -> int | None:
        """The exact margin, or None if the time limit cut the search short."""
        return self.at_least if self.at_least == self.at_most else None

    def __str__(self) -> str:
        return f"The margin at k = {self.k} is {format_margin(self)}. Guarantee: {format_guarantee(self)}."


def verify_counterexample(matrix: Matrix, k: int, e: int, item: int, cover: Iterable[int]) -> Counterexample:
    """An engine's claim, checked against the definition and stripped of needless items."""
    item, kept = int(item), {int(other) for other in cover}
    in_range = all(0 <= position < matrix.items for position in (item, *kept))
    if not in_range or item in kept or len(kept) > k or len(private_pools(matrix, item, kept)) > e:
        raise InternalError(f"items {sorted(kept)} were said to cover item {item} at ({k}, {e}), but do not")
    # One pass is enough: an item that is needed now is still needed once others have gone.
    for other in sorted(kept, reverse=True):
        if len(private_pools(matrix, item, kept - {other})) <= e:
            kept.remove(other)
    found = Counterexample(item, tuple(sorted(kept)), tuple(sorted(private_pools(matrix, item, kept))))
    return found._with_context((matrix, e))


def format_margin(found: Margin) -> str:
    """As in "3" and "0 to 3"."""
    return f"{found.at_least} to {found.at_most}" if found.margin is None else str(found.margin)


def format_guarantee(found: Margin) -> str:
    """What the proved end of a margin guarantees."""
    if found.at_least == 0:
        return f"none: not {found.k}-disjunct" if found.at_most == 0 else "none proved so far"
    e = found.at_least - 1
    misses = (
        f"each positive may fail to show in {format_count(e, 'pool')}" if e else "every positive must show"
    )
    return f"({found.k}, {e})-disjunct: {misses}"


def membership_grid(
    matrix: Matrix, items: Sequence[int], pools: Sequence[int], private: Sequence[int]
) -> str:
    """A grid with an x where one of `items` is in one of `pools`, and a mark under each pool in `private`."""
    # Bare numbers would not say which side is the pools, and which the items.
    corner = "pool" if all(matrix.pool_labels[pool].isdigit() for pool in pools) else ""
    names = [corner, *(join_labels(matrix.item_labels, [item], "item") for item in items)]
    pools_of_items = list(map(matrix.pools_of, items))
    columns = [
        [printable(matrix.pool_labels[pool]), *("x" if pool in each else "." for each in pools_of_items)]
        for pool in pools
    ]
    if private:
        names.append("private")
        for pool, column in zip(pools, columns, strict=True):
            column.append("^" if pool in private else " ")

    # A grid that is wider than a line is cut into bands, one below the other.
    name_width = max(map(len, names))
    width = max((len(column[0]) for column in columns), default=0)
    per_band = max(1, (LINE_WIDTH - 4 - name_width) // (width + 1))
    bands = []
    for first in range(0, len(pools), per_band)[:_MAX_GRID_BANDS]:
        rows = list(zip(names, *columns[first : first + per_band], strict=True))
        lines = (
            f"  {name:{name_width}}   " + " ".join(f"{mark:^{width}}" for mark in marks)
            for name, *marks in rows
        )
        bands.append(Table(rows, drawn="\n".join(map(str.rstrip, lines))))
    hidden = len(pools) - per_band * _MAX_GRID_BANDS
    return Report([*bands, f"  ... and {hidden:,} more pools" if hidden > 0 else ""])


def _state_guarantee(result: Result) -> str:
    """What a proved result promises, and how it was proved."""
    k, e = result.k, result.e
    misses = (
        f", even if each fails to show in {'up to ' if e > 1 else ''}{format_count(e, 'pool')}" if e else ""
    )
    if k == 0:
        promise = f"Every item is in more than {format_count(e, 'pool')}."
    elif k == 1:
        promise = f"One positive item is always identified exactly{misses.replace('each', 'it')}."
    else:
        promise = f"Up to {k:,} positive items are always identified exactly{misses}."
    return f"{promise} Shown for every case by {_METHOD_IN_WORDS[result.method]}."


def _explain_cover(matrix: Matrix, found: Counterexample, e: int) -> str:
    """What can go wrong for the item of a counterexample."""
    item = join_labels(matrix.item_labels, [found.item], "item")
    opening = item.capitalize() if matrix.item_labels[found.item].isdigit() else item
    cover = join_labels(matrix.item_labels, found.cover, "item")
    pools = matrix.pools_of(found.item)
    if not pools:
        return f"{opening} is in no pool, so no test says anything about it."
    if not found.cover:
        return (
            f"{opening} is in only {format_count(len(pools), 'pool')}, and a positive may fail to show "
            f"in {e}. So it can be positive while every pool is negative."
        )
    if len(found.cover) == 1 and matrix.pools_of(found.cover[0]) == pools:
        pair = join_labels(matrix.item_labels, sorted([found.item, *found.cover]), "item")
        pair = pair.removeprefix("items ")
        return f"Items {pair} are identical: they are in the same pools, so no test tells them apart."
    condition = f"If {cover} {'are' if len(found.cover) > 1 else 'is'} positive"
    if not found.private_pools:
        return f"{condition}, every pool of {item} is too, so {item} is reported positive."
    return (
        f"{condition}, all but {len(found.private_pools)} of the {len(pools)} pools of {item} are too. "
        f"A positive may fail to show in {format_count(e, 'pool')}, so {item} is reported positive."
    )
