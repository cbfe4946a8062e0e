"""MacKay's alist: the sizes, the weights, then the rows of each column and the columns of each row."""

import re
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from gtverify.core.arrays import Entries
from gtverify.core.errors import InputError
from gtverify.formats.cells import shown
from gtverify.formats.limits import check_shape

_NOT_A_NUMBER = re.compile(r"[^0-9 \t]+|[0-9]{19,}")


def is_alist(lines: list[str]) -> bool:
    """Whether the first four lines are two sizes, two weights, and as many weights as each size says."""
    head = list(islice(filter(None, map(_content, lines)), 4))
    if len(head) < 4 or len(head[0]) > 99 or any(map(_NOT_A_NUMBER.search, head)):
        return False
    sizes, most, *weights = (list(map(int, line.split())) for line in head)
    return sizes == list(map(len, weights)) and most == list(map(max, weights)) and max(sizes) > 2


def entries(lines: list[str]) -> Entries:
    """The ones in the lines of an alist file."""
    numbers = _numbers(lines)
    if len(numbers) < 4:
        raise InputError("an alist starts with two sizes and two weights")
    width, height = numbers[:2].tolist()
    check_shape(height, width)
    weights, listed = numbers[4 : 4 + width + height], numbers[4 + width + height :]
    listed = listed[listed != 0] - 1  # 0 is padding, never the position before the first
    if len(weights) < width + height or weights.max() > max(width, height):
        raise InputError(f"expected the weights of {width:,} columns and then of {height:,} rows")
    ones = int(weights[:width].sum())
    if not ones == weights[width:].sum() == len(listed) / 2:
        raise InputError(
            f"the weights call for {ones:,} entries by column and {weights[width:].sum():,} by row, "
            f"but {len(listed):,} follow in all"
        )
    rows, columns = listed[:ones], np.repeat(np.arange(width), weights[:width])
    again = np.repeat(np.arange(height), weights[width:]), listed[ones:]
    by_column, by_row = sorted_places(rows, columns, height, width), sorted_places(*again, height, width)
    if len(odd := np.setxor1d(by_column, by_row, assume_unique=True)):
        row, column = divmod(int(odd[0]), width)
        raise InputError(f"the two halves disagree on row {row + 1}, column {column + 1}")
    return Entries((height, width), rows, columns, np.ones(ones, bool))


def _content(line: str) -> str:
    return line.partition("#")[0].strip()


def _numbers(lines: list[str]) -> NDArray[np.int64]:
    contents = list(map(_content, lines))
    for number, line in enumerate(contents, 1):
        if bad := _NOT_A_NUMBER.search(line):
            raise InputError(f"line {number}: expected whole numbers, but found {shown(bad[0])}")
    return np.fromstring(" ".join(filter(None, contents)), np.int64, sep=" ")


def sorted_places(
    rows: NDArray[np.int64], columns: NDArray[np.int64], height: int, width: int
) -> NDArray[np.int64]:
    """One number for each entry, in rising order. None may be outside the matrix, or be given twice."""
    for at in np.flatnonzero((rows >= height) | (columns >= width))[:1]:
        raise InputError(f"row {rows[at] + 1}, column {columns[at] + 1} is outside {height} x {width}")
    places = np.sort(rows * width + columns)
    for place in places[1:][places[1:] == places[:-1]][:1]:
        raise InputError(f"row {place // width + 1}, column {place % width + 1} is given twice")
    return places
