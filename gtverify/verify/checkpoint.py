"""Checkpoints: the items proved so far, in a file that survives a kill. docs/certify.md has the format.

Work on an unfinished item is not saved, so a resumed run starts that item afresh.
"""

import hashlib
import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from gtverify.core.errors import InputError
from gtverify.core.files import PathLike, atomic_write
from gtverify.core.matrix import Matrix
from gtverify.verify.stages import ProvedBounds

_FORMAT, _VERSION = "gtverify checkpoint", 1
_METHODS = {"recipe", "bounds", "search", "z3"}
_SAVE_SECONDS = 1.0
_ADVICE = "Name a new file, or delete this one"


@contextmanager
def checkpointing(path: PathLike, matrix: Matrix, proved: ProvedBounds, e: int) -> Iterator[None]:
    """Add to `proved` what `path` holds, and save it there now and then, at Ctrl-C and at the end.

    Any other error may mean that an engine is wrong, so it saves nothing more.
    """
    header = {"format": _FORMAT, "version": _VERSION, "matrix": matrix.digest, "k": proved.k, "e": e}
    _resume(path, matrix, proved, e)
    saved_at, saved = 0.0, header  # which differs from any content, so that the first save writes

    def save(min_seconds: float = _SAVE_SECONDS) -> None:
        """Write the file if there is news, unless the last save was less than `min_seconds` ago."""
        nonlocal saved_at, saved
        if time.monotonic() - saved_at < min_seconds:
            return
        bits = np.packbits(proved.floors > e).tobytes().hex()
        content = header | {"methods": sorted(proved.methods), "proved": bits}
        if content != saved:
            text = json.dumps(content | {"checksum": _checksum(content)}, indent=1)
            with atomic_write(path) as stream:
                stream.write(f"{text}\n".encode())
        saved_at, saved = time.monotonic(), content

    save(0)
    proved.on_record = save
    try:
        yield
    except KeyboardInterrupt:
        save(0)
        raise
    save(0)


def _resume(path: PathLike, matrix: Matrix, proved: ProvedBounds, e: int) -> None:
    """Raises `InputError` if there is a file that is not whole, or is not for this very question."""
    damaged = InputError(f"the checkpoint {path} is damaged or was edited. Delete it to start again")
    try:
        content = json.loads(Path(path).read_bytes())
    except FileNotFoundError:
        return
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise InputError(
            f"{path} exists and is not a gtverify checkpoint, so it was left alone. Name a new file"
        )
    if isinstance(version := content.get("version"), int) and version > _VERSION:
        raise InputError(f"{path} is a version {version} checkpoint, which needs a newer gtverify")
    if content.pop("checksum", None) != _checksum(content) or version != _VERSION:
        raise damaged
    if content.get("matrix") != matrix.digest:
        raise InputError(f"{path} is the checkpoint of another matrix. {_ADVICE}")
    made_for, asked = (content.get("k"), content.get("e")), (proved.k, e)
    if made_for != asked:
        raise InputError(f"{path} is a checkpoint for (k, e) = {made_for}, not {asked}. {_ADVICE}")
    try:
        packed, methods = np.frombuffer(bytes.fromhex(content["proved"]), np.uint8), set(content["methods"])
    except (KeyError, TypeError, ValueError) as error:
        raise damaged from error
    if len(packed) != (matrix.items + 7) // 8 or not methods <= _METHODS:
        raise damaged
    for method in methods:
        proved.record(np.flatnonzero(np.unpackbits(packed, count=matrix.items)), e + 1, method)


def _checksum(content: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
