"""A matrix in words: its size, and its top left corner as a grid."""

from gtverify.core.display import Report, Table
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.report.words import summary

_MOST_SHOWN = 12


def describe(matrix: Matrix) -> str:
    """What a `Matrix` prints as."""
    return Report([summary(matrix), corner(matrix)])


def corner(matrix: Matrix) -> Table:
    """The first pools and items, with an x where the item is in the pool."""
    pools, items = (range(min(count, _MOST_SHOWN)) for count in matrix.shape)
    columns = [matrix.pools_of(item) for item in items]
    rows = [["", *(printable(matrix.item_labels[item]) for item in items)]]
    rows += [
        [printable(matrix.pool_labels[pool]), *("x" if pool in column else "." for column in columns)]
        for pool in pools
    ]
    if matrix.items > len(items):
        rows = [[*row, "..."] for row in rows]
    if matrix.pools > len(pools):
        rows.append(["...", *[""] * (len(rows[0]) - 1)])
    return Table(rows, align="<".ljust(len(rows[0]), "^"))
