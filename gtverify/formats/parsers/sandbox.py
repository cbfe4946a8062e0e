"""Running another library's parser in a process of its own, since a damaged file can crash it."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import TypeVar

from gtverify.core.errors import InputError
from gtverify.formats.parsers import worker

Parsed = TypeVar("Parsed")


def run_parser(parser: Callable[[bytes], Parsed], data: bytes, max_memory: int) -> Parsed:
    """What `parser`, a function of worker.py, returns or raises for `data`, within `max_memory` bytes."""
    command = [sys.executable, "-P", worker.__file__, parser.__name__, str(max_memory)]
    # The worker finds the same packages as we do. Each thread of OpenBLAS would count against its memory.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    process = subprocess.run(command, input=data, capture_output=True, env=environment)
    if process.returncode:
        raise InputError(f"this file is damaged, or is past the limit of {max_memory:,} bytes of memory")
    result: Parsed = pickle.loads(process.stdout)
    if isinstance(result, Exception):
        raise result
    return result
