"""Paths: writing a file so that it is either whole or untouched, and the hook that loads a design."""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from gtverify.core.errors import InputError

PathLike = str | os.PathLike[str]

load_design: Callable[[PathLike, Any], Any]
"""Gives the matrix in a file, from its path and what one row is.

`Matrix("plate.csv")` needs the readers, and they need `Matrix`. So `core/` only declares this function, and
`gtverify/__init__.py` supplies it (dependency injection).
"""


def suffix_of(path: PathLike) -> str:
    """The suffix that names the format of a file, such as ".csv", in whatever case it was typed."""
    return Path(path).suffix.lower()


def check_writable(path: PathLike, *, sparing: Iterable[PathLike] = ()) -> None:
    """Refuse a path that cannot be written, or is one of the files in `sparing`, before long work is done."""
    target = Path(os.path.realpath(path))
    try:
        exists = target.exists()
    except OSError as error:  # such as a name that is too long
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    for other in map(os.path.realpath, sparing):
        # Two paths may differ and still name one file, by a hard link or where case does not count.
        if Path(other) == target or (exists and os.path.exists(other) and target.samefile(other)):
            raise InputError(f"cannot write {path}: this command also uses that file. Name a new one")
    if exists and not target.is_file():
        raise InputError(
            f"cannot write {path}: it is {'a folder' if target.is_dir() else 'not a plain file'}"
        )
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {Path(path).parent} does not exist")
    if not os.access(target.parent, os.W_OK) or (exists and not os.access(target, os.W_OK)):
        raise InputError(f"cannot write {path}: permission denied")


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """A binary stream whose content replaces `path` only if the block ends without an exception.

    It goes to a draft in the same folder, which is then renamed. A symbolic link is followed, not replaced.
    """
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".gtverify-{os.urandom(6).hex()}.tmp")
    try:
        check_writable(path)
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def temporary_file_error(error: OSError) -> InputError:
    """What to raise when making or writing a temporary file failed with `error`."""
    # Where no folder would do, none is chosen, and the error lists those that were tried.
    place = f" in {tempfile.tempdir}" if tempfile.tempdir else ""
    return InputError(
        f"cannot write a temporary file{place}: {error.strerror or error}. Set TMPDIR to another folder"
    )
