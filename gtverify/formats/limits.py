"""Guards against a file that is huge or damaged. A size is checked before memory is set aside for it."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import ZipFile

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


def check_size(what: str, size: int, limit: int, unit: str = "bytes") -> None:
    """Refuse `size` above `limit`."""
    if size > limit:
        raise InputError(f"{what} has {size:,} {unit}, past the limit of {limit:,}")


def open_zip(data: bytes, max_unpacked: int) -> ZipFile:
    """The archive in `data`. zipfile never gives more of a part than the part declares."""
    archive = ZipFile(io.BytesIO(data))
    check_size("unpacked, the file", sum(part.file_size for part in archive.infolist()), max_unpacked)
    return archive


@contextmanager
def blame_file(kind: str) -> Iterator[None]:
    """Turn whatever a parser raises into an InputError, since a damaged file can make it raise anything."""
    try:
        yield
    except (InputError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except KeyError as error:
        raise InputError(f"this {kind} is damaged: it lacks {error!s:.200}") from error
    except BaseException as error:  # a panic in a Rust library is not an Exception
        cause = repr(str(error)[:200] or "no cause given")[1:-1]  # with control characters spelled out
        raise InputError(f"this {kind} is damaged or too large: {cause}") from error
