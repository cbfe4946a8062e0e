"""Building and running the checker that is verified in Lean.

Its sources ship in `gtverify/lean`, and docs/verified.md says what its answers rest on.
Nothing here reasons about a design. Of `checker.py`, it uses only a limit on size, the record of an
answer, and the comparison of that answer with the claim that was asked about.
"""

import hashlib
import json
import logging
import re
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from platformdirs import user_cache_path

from gtverify.checker import MAX_PER_SIDE, Check, compare_claims
from gtverify.core.errors import InputError, InternalError, MissingExtraError
from gtverify.core.files import temporary_file_error
from gtverify.core.matrix import Matrix

SOURCES = Path(__file__).parent.parent / "lean"
LEAN_VERSION = (SOURCES / "lean-toolchain").read_text("ascii").strip().rpartition(":v")[2]

_PROGRAM = ".lake/build/bin/gtcheck"
_HOW_TO_INSTALL = (
    f"Install it with `micromamba create -p DIR -c conda-forge lean4={LEAN_VERSION}` and put DIR/bin on the "
    "path, or install Lean's version manager, elan"
)
_VERDICT = re.compile(r"(?:PROVED  |REFUTED  (not ))\((\d+), (\d+)\)-disjunct, by (\w+)")


def check_verified(
    matrix: Matrix, certificate: bytes | None, k: int | None, e: int | None, expect: str
) -> Check:
    """Have the verified checker replay a certificate or, given none, decide (k, e) itself."""
    if max(matrix.shape) > MAX_PER_SIDE:
        raise InputError(f"the verified checker takes at most {MAX_PER_SIDE:,} pools and as many items")
    question: list[object] = []
    if certificate is None:
        e = e or 0
        question = [*matrix.shape, k, e]
        evidence = json.dumps(matrix.recipe and matrix.recipe.to_json())  # a true recipe spares it the search
    else:
        # An editor may have used any of JSON's encodings. What is not text is refused by the checker.
        evidence = certificate.decode(json.detect_encoding(certificate), "replace")
    program = executable()
    try:
        with TemporaryDirectory(prefix="gtverify-", ignore_cleanup_errors=True) as folder:
            design_file, evidence_file = Path(folder, "design"), Path(folder, "evidence.json")
            write_packed(matrix, design_file)
            evidence_file.write_bytes(evidence.encode())
            done = _run(program, design_file, *question, evidence_file)
    except OSError as error:
        raise temporary_file_error(error) from error

    # The answer counts only if it names this design and fits the exit code.
    heading, _, answer = done.stdout.strip().partition("\n")
    right_design = heading == f"{matrix.pools} pools x {matrix.items} items, SHA-256 {matrix.digest}"
    if right_design and done.returncode == (0 if answer.startswith("PROVED") else 1):
        if found := _VERDICT.fullmatch(answer):
            negation, its_k, its_e, kind = found.groups()
            shown = "refuted" if negation else "proved", int(its_k), int(its_e), kind
            return compare_claims(shown, k, e, expect)
        if answer.startswith("INVALID  "):
            return Check(False, answer.removeprefix("INVALID  "))
    raise InternalError(f"{program} ended with code {done.returncode}: {done.stderr or done.stdout}")


def write_packed(matrix: Matrix, path: Path) -> None:
    """Write the design as `Reader.lean` takes it: its digest, and then the message that has that digest."""
    with path.open("wb") as stream:
        stream.write(f"gtcheck1{matrix.digest}".encode())
        stream.write(np.concatenate([matrix.shape, matrix.weights]).astype("<i8").data)
        stream.write(matrix.by_item.values.astype("<i4", copy=False).data)


def executable() -> Path:
    """The path of the checker. It is built on first use, once for each version of its sources."""
    lake = shutil.which("lake")
    if lake is None:
        raise MissingExtraError(
            f"the verified checker needs Lean {LEAN_VERSION}, and `lake` was not found. {_HOW_TO_INSTALL}"
        )
    paths = [SOURCES / "lean-toolchain", *SOURCES.glob("*.lean"), *SOURCES.glob("Verified/**/*.lean")]
    sources = dict(sorted((path.relative_to(SOURCES).as_posix(), path.read_bytes()) for path in paths))
    # The program links into the toolchain's folder, so that is part of what it was built from.
    name = hashlib.sha256(repr((sources, Path(lake).resolve())).encode()).hexdigest()[:32]
    folder = user_cache_path("gtverify") / f"lean-{name}"
    try:
        if not folder.exists():
            _build(lake, sources, folder)
    except OSError as error:
        raise InputError(f"cannot build the verified checker in {folder.parent}: {error}") from error
    return folder / _PROGRAM


def _build(lake: str, sources: dict[str, bytes], folder: Path) -> None:
    """Build beside `folder` and rename, so that no run ever finds half a build."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=folder.parent, ignore_cleanup_errors=True) as scratch:
        draft = Path(scratch, "lean")
        for name, content in sources.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_bytes(content)

        asked = _run(lake, "--version", cwd=draft)
        if f"Lean version {LEAN_VERSION})" not in asked.stdout:
            raise MissingExtraError(
                f"the verified checker needs Lean {LEAN_VERSION}, but {lake} says: "
                f"{(asked.stdout or asked.stderr).strip()}. {_HOW_TO_INSTALL}"
            )
        # Unless logging has been set up, a warning goes to stderr.
        logging.getLogger(__name__).warning(
            f"Building the verified checker in {folder}. This takes a minute or two, once."
        )
        built = _run(lake, "build", cwd=draft)
        if built.returncode:
            raise InternalError(f"the verified checker did not build:\n{built.stdout}{built.stderr}")
        with suppress(OSError):  # another run may have finished first
            draft.rename(folder)


def _run(*command: object, cwd: Path | None = None) -> subprocess.CompletedProcess[str]:
    words = [str(word) for word in command]
    try:
        return subprocess.run(words, cwd=cwd, capture_output=True, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(
            f"cannot run {words[0]}: {error.strerror}. "
            f"To build the checker afresh, delete the lean-* folders in {user_cache_path('gtverify')}"
        ) from error
