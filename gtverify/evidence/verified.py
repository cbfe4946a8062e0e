"""Asking the checker that is verified in Lean. docs/verified.md says what its answers rest on.

Nothing here reasons about a design. Of `checker.py`, only the record of an answer and its wording are used.
"""

import json
import re
import subprocess
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from gtverify.checker import Check, claim
from gtverify.core.arguments import option
from gtverify.core.errors import InputError, InternalError
from gtverify.core.files import temporary_file_error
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
        # An editor may have used any of JSON's encodings. What is not text is refused by the checker.
        if isinstance(certificate, bytes):
            certificate = certificate.decode(json.detect_encoding(certificate), "replace")
        answer = _run_checker(matrix, [], certificate.encode("utf-8", "replace"))
    elif k is None:
        raise InputError(f"with no certificate, say what to decide with {option('k')}")
    else:
        e = e or 0
        recipe = json.dumps(matrix.recipe and matrix.recipe.to_json())
        answer = _run_checker(matrix, [*matrix.shape, k, e], recipe.encode())
    if not (found := _VERDICT.fullmatch(answer)):
        return Check(False, answer.removeprefix("INVALID  "))
    shown = "refuted" if found[1] else "proved", int(found[2]), int(found[3])
    wanted = expect, shown[1] if k is None else k, shown[2] if e is None else e
    if shown == wanted:
        return Check(True, None, *shown, found[4])
    reason = f"it shows that the design is {claim(*shown)}"
    return Check(False, f"{reason}, but the claim to check is that it is {claim(*wanted)}", *shown, found[4])


def write_packed(matrix: Matrix, path: Path) -> None:
    """Write the design as `Reader.lean` takes it: its digest, and then the message that has that digest."""
    with path.open("wb") as stream:
        stream.write(f"gtcheck1{matrix.digest}".encode())
        stream.write(np.concatenate([matrix.shape, matrix.weights]).astype("<i8").data)
        stream.write(matrix.by_item.values.astype("<i4", copy=False).data)


def _run_checker(matrix: Matrix, question: list[int], evidence: bytes) -> str:
    """The checker's answer, which counts only if it names this design and fits the exit code.

    `evidence` is a certificate. With a `question`, which is the shape, k and e, it is the design's recipe.
    """
    program = executable()
    with ExitStack() as stack:
        try:
            folder = stack.enter_context(TemporaryDirectory(prefix="gtverify-", ignore_cleanup_errors=True))
            design_file, evidence_file = Path(folder, "design"), Path(folder, "evidence.json")
            write_packed(matrix, design_file)
            evidence_file.write_bytes(evidence)
        except OSError as error:
            raise temporary_file_error(error) from error
        command = [program, design_file, *question, evidence_file]
        done = subprocess.run(
            list(map(str, command)), capture_output=True, encoding="utf-8", errors="replace"
        )
    heading, _, answer = done.stdout.strip().partition("\n")
    right_design = heading == f"{matrix.pools} pools x {matrix.items} items, SHA-256 {matrix.digest}"
    answered = _VERDICT.fullmatch(answer) or answer.startswith("INVALID  ")
    if not (right_design and answered and done.returncode == (0 if answer.startswith("PROVED") else 1)):
        raise InternalError(f"{program} ended with code {done.returncode}: {done.stderr or done.stdout}")
    return answer
