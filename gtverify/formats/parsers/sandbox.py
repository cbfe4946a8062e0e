"""Running another library's parser in a process of its own, since a damaged file can crash it."""

import os
import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

from gtverify.core.errors import InputError, InternalError
from gtverify.formats.limits import MAX_SHEET_CELLS, MAX_UNPACKED

_KINDS = {"workbook": "workbook", "mat": "mat file", "market": "Matrix Market file"}


def parsed(parser: str, data: bytes) -> Any:
    """What the function `parser` of worker.py makes of `data`."""
    kind, memory = _KINDS[parser], 900 * 2**20 if parser == "workbook" else 3 * MAX_UNPACKED
    worker = Path(__file__).with_name("worker.py")
    command = [sys.executable, "-P", str(worker), parser, str(memory), str(MAX_SHEET_CELLS)]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    environment |= {"RUST_BACKTRACE": "0", "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, input=data, capture_output=True, env=environment, check=False)
    if done.returncode == 0:
        return pickle.loads(done.stdout)
    complaint = done.stderr.decode(errors="replace").strip()
    cause = complaint.rpartition("\n")[2]
    if cause.startswith(("ImportError", "ModuleNotFoundError")):
        raise InternalError(f"cannot read a {kind}: {cause}")
    if cause == "OverflowError":
        limit = f"{MAX_SHEET_CELLS:,} cells, from A1 to each sheet's furthest cell"
        raise InputError(f"this {kind} is past the limit of {limit}")
    if "MemoryError" in complaint or "memory allocation" in complaint:
        raise InputError(f"reading this {kind} is past the limit of {memory:,} bytes of memory")
    reason = cause.split(": ", 1)[-1][:200] or "its parser crashed"
    raise InputError(f"this {kind} is damaged{' or protected' if parser == 'workbook' else ''}: {reason}")
