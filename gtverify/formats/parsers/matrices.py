"""The formats of other programs that hold a matrix and no table: npy, npz, alist and Matrix Market.

Nothing is unpickled. scipy's `mmread` is not used: it adds up an entry that is given twice, reads 0,5 as 0,
and can crash.
"""

import io
import re
from itertools import islice
from typing import Any

import numpy as np

from gtverify.core.arrays import Entries
from gtverify.core.errors import InputError
from gtverify.core.sparse import Ints
from gtverify.formats.cells import label_of, quote
from gtverify.formats.limits import MAX_UNPACKED, blame_file, check_shape, open_zip

_PART_OF_SPARSE = re.compile("format|shape|data|indices|indptr|row|col|coords|offsets|_is_array")
_COMMENT_OR_ZERO_FRACTION = re.compile(r"[#%].*|[.eE](?<=\d.)0*+(?:[eE]?[-+]?0+)?(?!\S)")
_NOT_A_DIGIT = re.compile(r"[^0-9 \t\n]")
_BANNER = re.compile(
    r"%%matrixmarket\s+matrix\s+(?:(coordinate)|array)\s+(?:(pattern)|integer|real|double)\s+"
    r"(?:(symmetric)|general)(?!\S)"
)
_OUR_COMMENT = re.compile(r"\n% (rows|pool label|item label): (.*)")


@blame_file("numpy file")
def parse_npy(data: bytes) -> Any:
    """The array in an npy file. Whatever shape it claims, numpy touches only the memory that it fills."""
    stream = io.BytesIO(data)
    array = np.lib.format.read_array(stream, allow_pickle=False)
    if stream.read(1) or not array.itemsize:
        raise ValueError("it does not hold exactly one array")
    return array


@blame_file("numpy file")
def parse_npz(data: bytes) -> dict[str, Any]:
    """The variables that numpy.savez or scipy.sparse.save_npz wrote. An array of texts becomes a list."""
    archive = open_zip(data, MAX_UNPACKED)
    variables: dict[str, Any] = {}
    for name in archive.namelist():
        array = parse_npy(archive.read(name))
        variables[name.removesuffix(".npy")] = array.ravel().tolist() if array.dtype.kind == "U" else array
    if not {"format", "shape", "data"} <= variables.keys():
        return variables

    from scipy import sparse

    check_shape(*map(int, variables["shape"]))
    matrix = sparse.load_npz(io.BytesIO(data))
    if hasattr(matrix, "check_format"):
        matrix.check_format()  # scipy's compiled code trusts the indices
        if (np.diff(matrix.indptr) < 0).any():  # which that check skips when there are no entries
            raise ValueError("its index pointers fall")
    others = {name: value for name, value in variables.items() if not _PART_OF_SPARSE.fullmatch(name)}
    return others | {"sparse": matrix.tocoo()}


def is_alist(lines: list[str]) -> bool:
    """Whether the first four lines are two sizes, two weights, and as many weights as each size says."""
    head = list(islice(filter(None, (line.partition("#")[0].strip() for line in lines)), 4))
    if len(head) < 4 or len(head[0]) > 99 or any(map(_NOT_A_DIGIT.search, head)):
        return False
    sizes, largest, *weights = (list(map(float, line.split())) for line in head)
    return sizes == list(map(len, weights)) and largest == list(map(max, weights)) and max(sizes) > 2


@blame_file("alist")
def parse_alist(lines: list[str]) -> Entries:
    """The sizes, the largest weights, all weights, the rows of each column, and the columns of each row."""
    numbers = _whole_numbers("\n".join(lines))
    width, height = numbers[:2].tolist()
    check_shape(height, width)
    weights, listed = np.split(numbers[4:], [width + height])
    listed = listed[listed != 0] - 1  # 0 is padding, never the position before the first
    column_weights, row_weights = np.split(weights, [width])
    if not column_weights.sum(dtype=float) == row_weights.sum(dtype=float) == len(listed) / 2:
        raise ValueError(f"the weights do not add up to the {len(listed):,} entries that follow")
    rows, columns = np.split(listed, 2)
    columns_by_weight = np.repeat(np.arange(width), column_weights)
    rows_by_weight = np.repeat(np.arange(height), row_weights)
    first_half = _sorted_places(rows, columns_by_weight, height, width)
    second_half = _sorted_places(rows_by_weight, columns, height, width)
    for place in np.setxor1d(first_half, second_half, assume_unique=True):  # the first, if there is any
        raise ValueError(f"the two halves disagree on row {place // width + 1}, column {place % width + 1}")
    return Entries((height, width), rows, columns_by_weight, np.ones_like(rows))


@blame_file("Matrix Market file")
def parse_market(first_line: str, lines: list[str]) -> dict[str, Any]:
    """The matrix, as a variable with no name, and the labels that our comments give."""
    banner = _BANNER.match(first_line.lower())
    if not banner:
        raise InputError("expected a %%MatrixMarket banner, for a real matrix that is general or symmetric")
    coordinates, pattern_only, symmetric = banner.groups()
    text = "\n".join(lines)
    numbers = _whole_numbers(text)
    height, width = numbers[:2].tolist()
    check_shape(height, width)
    if coordinates:  # the number of entries, and then the row, the column and any value of each
        stride = 2 if pattern_only else 3
        _check_count(numbers[3:], stride * numbers[2].item())
        rows, columns = numbers[3::stride] - 1, numbers[4::stride] - 1
        values = np.ones_like(rows) if pattern_only else numbers[5::stride]
    else:  # every value, column by column. A symmetric matrix stores only its lower triangle.
        values = numbers[2:]
        _check_count(values, height * (height + 1) // 2 if symmetric else height * width)
        columns, rows = np.triu_indices(width, 0 if symmetric else -width, height)
    if symmetric:
        if height != width:
            raise ValueError("a symmetric matrix must be square")
        off_diagonal = rows != columns
        rows, columns = np.append(rows, columns[off_diagonal]), np.append(columns, rows[off_diagonal])
        values = np.append(values, values[off_diagonal])
    _sorted_places(rows, columns, height, width)
    variables: dict[str, Any] = {"": Entries((height, width), rows, columns, values)}
    for name, cell in _OUR_COMMENT.findall(text):
        variables.setdefault(name, []).append(label_of(cell.strip()))
    return variables


def _check_count(numbers: Ints, expected: int) -> None:
    if len(numbers) != expected:
        raise ValueError(f"its sizes call for {expected:,} numbers, but {len(numbers):,} follow")


def _whole_numbers(text: str) -> Ints:
    """All the numbers outside comments. One may be written as 1.0 or 1.000e+00."""
    text = _COMMENT_OR_ZERO_FRACTION.sub("", text)
    if bad := _NOT_A_DIGIT.search(text):
        line = text.count("\n", 0, bad.start()) + 1
        raise InputError(f"line {line}: expected whole numbers from 0 up, but found {quote(bad[0])}")
    return np.fromstring(text, np.int64, sep=" ")


def _sorted_places(rows: Ints, columns: Ints, height: int, width: int) -> Ints:
    """One number for each entry, in rising order. None may be outside the matrix, or be given twice."""
    for at in np.flatnonzero((rows % height != rows) | (columns % width != columns)):
        raise ValueError(f"row {rows[at] + 1}, column {columns[at] + 1} is outside {height} x {width}")
    places = np.sort(rows * width + columns)
    for place in places[1:][np.diff(places) == 0]:
        raise ValueError(f"row {place // width + 1}, column {place % width + 1} is given twice")
    return places
