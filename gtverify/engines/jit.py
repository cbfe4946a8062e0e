"""How loops are compiled and loaded.

Every function is compiled and cached by itself, so compiling can pause between any two, and a later run goes
on from there. Under NUMBA_DISABLE_JIT=1 the loops run as plain Python.
"""

import gc
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

import numba

from gtverify.core.clock import Deadline, Progress
from gtverify.engines import cache

_Function = TypeVar("_Function", bound=Callable[..., Any])

# No compiled function allocates, so reference counting is off: it would cost more than a small node does.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "no_rewrites": True,
}
_POLL_SECONDS = 0.05


def _compiler(**options: bool) -> Callable[[_Function], _Function]:
    def declare(function: Callable[..., Any]) -> Any:
        compiled = numba.njit(**_OPTIONS, **options)(function)
        if numba.config.DISABLE_JIT:
            return compiled
        cache.keep_on_disk(compiled)
        template = compiled.get_call_template

        def compile_for_caller(arguments: Any, keywords: Any) -> Any:
            misses = compiled.stats.cache_misses.total()
            # numba would compile a further copy for each constant that is passed.
            found = template(tuple(map(numba.types.unliteral, arguments)), keywords)
            thread = threading.current_thread()
            if compiled.stats.cache_misses.total() > misses and isinstance(thread, _Loader):
                thread.pause_if_late()
            return found

        compiled.get_call_template = compile_for_caller
        return compiled

    return declare


entry = _compiler()
"""For a function that Python calls."""
step = _compiler(no_cpython_wrapper=True)
"""For a function that only compiled code calls."""
inlined = _compiler(no_cpython_wrapper=True, forceinline=True)
"""For such a function, if a call would cost more than its work."""


class _Paused(BaseException):
    """Unwinds the compiler. numba would take an `Exception` for an error in the code."""


class _Loader(threading.Thread):
    """Makes the first call of a function. It is no daemon, since Python cannot safely exit under LLVM."""

    def __init__(self, first_call: Callable[[], None], deadline: Deadline) -> None:
        super().__init__(name="gtverify-compiler")
        self._first_call, self._deadline = first_call, deadline
        self.loaded: Future[bool] = Future()
        self.wanted = True

    def run(self) -> None:
        collecting = gc.isenabled()
        gc.disable()  # the compiler makes many objects and little garbage
        try:
            self._first_call()
            self.loaded.set_result(True)
        except _Paused:
            self.loaded.set_result(False)
        except BaseException as error:
            self.loaded.set_exception(error)
        finally:
            if collecting:
                gc.enable()

    def pause_if_late(self) -> None:
        if self._deadline.passed or not self.wanted:
            raise _Paused


def load(
    self_test: Callable[[], None], deadline: Deadline, patience: Deadline, progress: Progress | None
) -> bool:
    """Have `self_test` make the first call of a function, while this thread stays free to take Ctrl-C.

    Returns False if that was not done in time. Compiling pauses at the first function that is finished after
    `deadline`, and is waited for until `patience` ends. What was compiled by then is in the cache.
    """
    loader = _Loader(self_test, deadline)
    try:
        loader.start()
        while wait([loader.loaded], _POLL_SECONDS).not_done:
            if patience.passed:
                return False
            if progress:
                progress("compiling, once", 0, 1)
        loader.join()
        return loader.loaded.result()
    finally:
        loader.wanted = False
        cache.stop_saving(loader)
