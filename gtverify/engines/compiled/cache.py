"""Machine code kept on disk, such that no stale or damaged copy is ever run.

numba's own cache watches only the file that holds a function, and believes whatever it reads back. Old code
for new constants can prove a false claim. So numba still chooses the folder and packs the code, but the files
are ours. Each is sealed with a digest of its content and of all that the code is made from, and any failure
is only a miss.
"""

import hashlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

from gtverify.core.files import atomic_write
from gtverify.engines.compiled import loader

_PACKAGE = Path(__file__).parents[2]


def keep_on_disk(compiled: Any, function: Callable[..., Any]) -> None:
    """Give the `compiled` form of `function` this cache, if some folder can be written.

    All that it uses of numba is private. If any of that is missing, the function is left with no cache.
    """
    with suppress(Exception):
        from numba.core.caching import FunctionCache

        entries = FunctionCache(function)
        load_overload, save_overload = entries.load_overload, entries.save_overload

        def try_loading(*arguments: object) -> object:
            with suppress(Exception):
                return load_overload(*arguments)
            return None

        def try_saving(*arguments: object) -> None:
            with loader.saving, suppress(Exception):
                if not loader.is_abandoned():
                    save_overload(*arguments)

        # If numba renames this attribute, `del` fails and there is no cache. An assignment alone would
        # succeed, and leave numba's own unsealed files in use.
        del entries._cache_file
        entries._cache_file = _SealedFiles(Path(entries.cache_path), function)
        entries.load_overload, entries.save_overload = try_loading, try_saving
        compiled._cache = entries


@cache
def _stamp(home: Path) -> str:
    """A digest of the compiler, its settings, and the sources that `home` may take a constant from.

    Those are its own folder, `engines/` and `core/`. numba adds the processor and the argument types.
    """
    folders = home.parent, _PACKAGE / "engines", _PACKAGE / "core"
    sources = sorted({home, *(path for folder in folders for path in folder.rglob("*.py"))})
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    settings = sorted(pair for pair in os.environ.items() if pair[0].startswith("NUMBA_"))
    return _digest(versions, settings, [path.read_bytes() for path in sources])


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


class _SealedFiles:
    """The code of one function, in a file for each key. numba calls `save` and `load`."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        source = Path(inspect.getfile(function))
        self._folder, self._name = folder, f"{source.stem}.{function.__name__}"
        self._stamp = _stamp(source)

    def save(self, key: object, data: object) -> None:
        code = pickle.dumps(data)
        with atomic_write(self._path(key)) as stream:
            stream.write(self._seal(key, code) + b"\n" + code)

    def load(self, key: object) -> object:
        seal, _, code = self._path(key).read_bytes().partition(b"\n")
        return pickle.loads(code) if seal == self._seal(key, code) else None

    def _path(self, key: object) -> Path:
        return self._folder / f"{self._name}-{_digest(key)[:16]}.nbc"

    def _seal(self, key: object, code: bytes) -> bytes:
        return _digest(self._stamp, self._name, key, code).encode()
