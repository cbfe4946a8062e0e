"""Asking the checker that is verified in Lean. docs/verified.md says what its answers rest on.

Nothing here reasons about a design, and of `checker.py` only the record of an answer is used.
"""

import json
import re
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from gtverify.checker import Check
from gtverify.core.arguments import option
from gtverify.core.errors import InputError, InternalError
from gtverify.core.files import PathLike, temporary_file_error
from gtverify.core.matrix import Matrix
from gtverify.evidence.verified_build import executable

_MAX_PER_SIDE = 2**26
_VERDICT = re.compile(r"(?:PROVED  |REFUTED  (not ))\((\d+), (\d+)\)-disjunct, by (\w+)")


def check_verified(
    matrix: Matrix, certificate: str | bytes | None, k: int | None, e: int | None, expect: str
) -> Check:
    """Have the verified checker replay a certificate or, given none, decide (k, e) itself."""
    if max(matrix.shape) > _MAX_PER_SIDE:
        raise InputError(f"the verified checker takes at most {_MAX_PER_SIDE:,} pools and as many items")
    if certificate is not None:
        answer = _ask(matrix, [], _as_utf8(certificate))
    elif k is None:
        raise InputError(f"with no certificate, say what to decide with {option('k')}")
    else:
        e = e or 0
        recipe = json.dumps(matrix.recipe and matrix.recipe.to_json())
        answer = _ask(matrix, [*matrix.shape, k, e], recipe.encode())
    if not (found := _VERDICT.fullmatch(answer)):
        return Check(False, answer.removeprefix("INVALID  "))
    shown = "refuted" if found[1] else "proved", int(found[2]), int(found[3])
    wanted = expect, shown[1] if k is None else k, shown[2] if e is None else e
    if shown == wanted:
        return Check(True, None, *shown, found[4])
    reason = f"it shows that the design is {_claim(*shown)}"
    return Check(False, f"{reason}, but the claim to check is that it is {_claim(*wanted)}", *shown, found[4])


def write_packed(matrix: Matrix, path: Path) -> None:
    """Write the design as `Reader.lean` takes it: its digest, and then the message that has that digest."""
    with path.open("wb") as stream:
        stream.write(f"gtcheck1{matrix.digest}".encode())
        stream.write(np.concatenate([matrix.shape, matrix.weights]).astype("<i8").data)
        stream.write(matrix.by_item.values.astype("<i4", copy=False).data)


@contextmanager
def _temporary_files(matrix: Matrix, evidence: bytes) -> Iterator[tuple[Path, Path]]:
    """The paths of the design and of its certificate or recipe, which last as long as the block."""
    with ExitStack() as stack:
        try:
            folder = stack.enter_context(TemporaryDirectory(prefix="gtverify-", ignore_cleanup_errors=True))
            paths = Path(folder, "design"), Path(folder, "evidence.json")
            write_packed(matrix, paths[0])
            paths[1].write_bytes(evidence)
        except OSError as error:
            raise temporary_file_error(error) from error
        yield paths


def _ask(matrix: Matrix, claim: list[int], evidence: bytes) -> str:
    """The checker's answer, which counts only if it names this design and fits the exit code."""
    program = executable()
    with _temporary_files(matrix, evidence) as (design_file, evidence_file):
        command: list[PathLike] = [program, design_file, *map(str, claim), evidence_file]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    heading, _, answer = done.stdout.strip().partition("\n")
    right_design = heading == f"{matrix.pools} pools x {matrix.items} items, SHA-256 {matrix.digest}"
    answered = _VERDICT.fullmatch(answer) or answer.startswith("INVALID  ")
    if not (right_design and answered and done.returncode == (0 if answer.startswith("PROVED") else 1)):
        raise InternalError(f"{program} ended with code {done.returncode}: {done.stderr or done.stdout}")
    return answer


def _as_utf8(text: str | bytes) -> bytes:
    """An editor may have used any of JSON's encodings. What is not text is refused by the checker."""
    if isinstance(text, bytes):
        text = text.decode(json.detect_encoding(text), "replace")
    return text.encode("utf-8", "replace")


def _claim(verdict: str, k: int, e: int) -> str:
    return f"{'' if verdict == 'proved' else 'not '}({k}, {e})-disjunct"
