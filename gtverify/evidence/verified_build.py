"""Building the verified checker from the Lean sources that ship in `gtverify/lean`, once for each version."""

import hashlib
import logging
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from gtverify.core.errors import InputError, InternalError, MissingExtraError

SOURCES = Path(__file__).parent.parent / "lean"
LEAN_VERSION = (SOURCES / "lean-toolchain").read_text("ascii").strip().rpartition(":v")[2]

_LOG = logging.getLogger(__name__)
_PROGRAM = Path(".lake", "build", "bin", "gtcheck")
_HOW_TO_INSTALL = (
    f"Install it with `micromamba create -p DIR -c conda-forge lean4={LEAN_VERSION}` and put DIR/bin on the "
    "path, or install Lean's version manager, elan"
)


def executable(announce: Callable[[str], None] = _LOG.warning) -> str:
    """The path of the checker. If it has to be built first, `announce` is told so."""
    lake = shutil.which("lake")
    if lake is None:
        raise MissingExtraError(
            f"the verified checker needs Lean {LEAN_VERSION}, and `lake` was not found. {_HOW_TO_INSTALL}"
        )
    sources = source_files()
    # The program links into the toolchain's folder, so that is part of what it was built from.
    name = hashlib.sha256(repr((sources, Path(lake).resolve())).encode()).hexdigest()[:32]
    folder = user_cache_path("gtverify") / f"lean-{name}"
    try:
        if not folder.exists():
            _build(lake, sources, folder, announce)
    except OSError as error:
        raise InputError(f"cannot build the verified checker in {folder.parent}: {error}") from error
    program = shutil.which(folder / _PROGRAM)
    if program is None:
        raise InputError(
            f"the verified checker is missing from {folder}. Delete that folder to build it again"
        )
    return program


def source_files() -> dict[str, bytes]:
    """The content of each file that the checker is built from, by its path in `SOURCES`."""
    paths = [SOURCES / "lean-toolchain", *SOURCES.glob("*.lean"), *SOURCES.glob("Verified/**/*.lean")]
    return dict(sorted((path.relative_to(SOURCES).as_posix(), path.read_bytes()) for path in paths))


def _build(lake: str, sources: dict[str, bytes], folder: Path, announce: Callable[[str], None]) -> None:
    """Build beside `folder` and rename, so that no run ever finds half a build."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent, ignore_cleanup_errors=True) as scratch:
        draft = Path(scratch, "lean")
        for name, content in sources.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_bytes(content)

        def run(*arguments: str) -> subprocess.CompletedProcess[str]:
            return subprocess.run(
                [lake, *arguments], cwd=draft, capture_output=True, encoding="utf-8", errors="replace"
            )

        asked = run("--version")
        if not re.search(rf"Lean version {re.escape(LEAN_VERSION)}\)", asked.stdout):
            raise MissingExtraError(
                f"the verified checker needs Lean {LEAN_VERSION}, but {lake} says: "
                f"{(asked.stdout or asked.stderr).strip()}. {_HOW_TO_INSTALL}"
            )
        announce(f"Building the verified checker in {folder}. This takes a minute or two, once.")
        built = run("build")
        if built.returncode:
            raise InternalError(f"the verified checker did not build:\n{built.stdout}{built.stderr}")
        with suppress(OSError):  # another run may have finished first
            draft.rename(folder)
