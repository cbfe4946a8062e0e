"""`--certificate`, for the commands that have it."""

import os
from dataclasses import dataclass
from pathlib import Path

from gtverify.cli.output import progress_bar
from gtverify.core.budget import Deadline
from gtverify.core.errors import UndecidedError
from gtverify.core.files import atomic_write
from gtverify.core.matrix import Matrix
from gtverify.core.verdicts import Result
from gtverify.evidence.certificates import certificate_of


@dataclass(frozen=True)
class Saved:
    """What became of a certificate."""

    path: Path | None
    """None if none was written."""
    remark: str
    """One sentence for the user."""
    timed_out: bool = False
    """None was written, and the time limit has ended."""


def save_certificate(matrix: Matrix, result: Result, path: Path, deadline: Deadline) -> Saved:
    """Write the whole certificate for `result`, or nothing if a limit is reached. The verdict stands."""
    try:
        with progress_bar() as progress:
            text = certificate_of(matrix, result, deadline, progress)
    except UndecidedError as error:
        stale = f"; the earlier {path} is unchanged" if os.path.exists(path) else ""
        return Saved(None, f"No certificate was written: {error}{stale}.", timed_out=deadline.passed)
    with atomic_write(path) as stream:
        stream.write(text.encode())
    return Saved(path, f"Wrote the certificate to {path} ({len(text):,} bytes).")
