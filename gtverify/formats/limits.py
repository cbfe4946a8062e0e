"""How much a file may ask for. Each claim is checked before memory is set aside for it."""

from gtverify.core.errors import InputError

MAX_PER_AXIS = 10**7
MAX_BYTES = 2**29
MAX_UNPACKED = 2**30
MAX_LINES = 10**7
MAX_TEXT_CELLS = 2 * 10**8
MAX_SHEET_CELLS = 10**7
MAX_SHEET_BYTES = 2**28
MAX_TRANSFERS = 10**6
MAX_RESULT_CELLS = 2 * 10**6


def check_shape(rows: int, columns: int) -> None:
    """Refuse a matrix that is empty, or too large either way round."""
    if min(rows, columns) < 1:
        raise InputError(f"the matrix is empty: {rows:,} x {columns:,}")
    if max(rows, columns) > MAX_PER_AXIS:
        raise InputError(f"a matrix of {rows:,} x {columns:,} is past the limit of {MAX_PER_AXIS:,} each way")


def check_size(what: str, size: int, most: int, unit: str = "bytes") -> None:
    """Refuse `size` above `most`."""
    if size > most:
        raise InputError(f"{what} has {size:,} {unit}, past the limit of {most:,}")
