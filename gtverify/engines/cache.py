"""Machine code kept on disk, such that no stale or damaged copy is ever run.

numba's own cache watches only the file that holds a function, and believes whatever it reads back. Old code
for new constants can prove a false claim. So this one keeps numba's files, and changes three things: they are
stamped with all that the code is made from, each entry is sealed, and any failure is only a miss.
"""

import hashlib
import inspect
import os
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from weakref import WeakSet

import llvmlite
import numba
import numpy as np
from numba.core import caching, serialize

_PACKAGE = Path(__file__).parents[1]
_saving = threading.Lock()
_abandoned: WeakSet[threading.Thread] = WeakSet()


def keep_on_disk(compiled: Any) -> None:
    """Give a numba function this cache, if its sources can be read and some folder can be written."""
    with suppress(Exception):
        compiled._cache = _Cache(compiled.py_func)


def stop_saving(thread: threading.Thread) -> None:
    """On return `thread` is not saving and never will be, so ending the process leaves no partial file."""
    with _saving:
        _abandoned.add(thread)


@cache
def _stamp(home: Path) -> str:
    """A digest of the compiler, its settings, and the sources that `home` may take a constant from.

    Those are its own folder, `engines/` and `core/`. numba adds the processor and the argument types.
    """
    folders = home.parent, _PACKAGE / "engines", _PACKAGE / "core"
    sources = sorted({home, *(path for folder in folders for path in folder.rglob("*.py"))})
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    settings = sorted(pair for pair in os.environ.items() if pair[0].startswith("NUMBA_"))
    return _digest(repr((versions, settings)).encode(), *(path.read_bytes() for path in sources))


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


class _SealedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """numba writes the index before the code, so a full disk can leave a new index that names old code."""

    def save(self, key: object, data: object) -> None:
        code = serialize.dumps(data)
        super().save(key, (self._seal(key, code), code))

    def load(self, key: object) -> object:
        seal, code = super().load(key) or (None, b"")
        return pickle.loads(code) if seal == self._seal(key, code) else None

    def _seal(self, key: object, code: bytes) -> str:
        return _digest(repr((self._source_stamp, key)).encode(), code)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = _stamp(Path(inspect.getfile(function)))
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: object, context: object) -> object:
        with suppress(Exception):
            return super().load_overload(signature, context)
        with suppress(OSError):
            self.flush()  # a damaged index would fail every save too
        return None

    def save_overload(self, signature: object, code: object) -> None:
        with _saving, suppress(Exception):
            if threading.current_thread() not in _abandoned:
                super().save_overload(signature, code)
