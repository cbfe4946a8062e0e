"""Loading compiled code on a thread of its own, within a deadline. This file works without numba.

numba compiles a function, or reads it from the cache, when it is first called. So to load a module is to call
its `self_test`. LLVM cannot be interrupted, but `jit.py` calls `pause_if_late` between any two functions.
"""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from importlib import import_module

from gtverify.core.budget import Deadline, Progress, garbage_collector_paused
from gtverify.engines.question import POLL_SECONDS, Stop

_GRACE_SECONDS = 1.3  # how long after a deadline the function that is being compiled is waited for

loaded: set[str] = set()
"""The modules of this folder whose compiled code this process has."""
failed = False
"""Once set, this process neither trusts compiled code nor tries to load it again."""
saving = threading.Lock()
"""Held while code is written to disk. The thread is not abandoned then, so exiting leaves no partial file."""


class _Unwind(BaseException):
    """Gets the thread out of numba, which would take an `Exception` for an error in the code."""


class _ThisThread(threading.local):
    """A compiler thread has a `stop` of its own. Any other sees this one, which never passes."""

    stop = Stop()


_this_thread = _ThisThread()


def is_abandoned() -> bool:
    """Whether this is a compiler thread that is no longer waited for."""
    return bool(_this_thread.stop.flag)


def pause_if_late() -> None:
    """End the compiling, if this is a compiler thread that is out of time or abandoned."""
    if _this_thread.stop.passed:
        raise _Unwind


def load(modules: set[str], deadline: Deadline, progress: Progress | None) -> bool:
    """Whether `modules` are ready for use, after loading them if need be."""

    def self_tests() -> None:
        for module in sorted(modules):
            if module == "lagrangian":  # it runs inside the loop of `search.py`
                import_module(f"{__package__}.search").self_test(relaxed=True)
            else:
                import_module(f"{__package__}.{module}").self_test()
            loaded.add(module)

    return not failed and (modules <= loaded or compile_in_time(self_tests, deadline, progress))


def compile_in_time(first_call: Callable[[], None], deadline: Deadline, progress: Progress | None) -> bool:
    """Whether `first_call` succeeds in time. Meanwhile this thread stays free to take Ctrl-C.

    Compiling pauses at the first function that is finished after `deadline`. What was compiled by then is in
    the cache, so the next run goes on from there. If the call fails, that is logged and `failed` is set.
    """
    global failed
    stop, patience = Stop(deadline.time_limit), Deadline(deadline.left + _GRACE_SECONDS)

    def run() -> None:
        _this_thread.stop = stop
        with garbage_collector_paused():
            first_call()

    # Python waits for such a thread at exit, as it must: it cannot safely exit while LLVM is at work.
    thread = ThreadPoolExecutor(1, "gtverify-compiler")
    try:
        running = thread.submit(run)
        while wait([running], POLL_SECONDS).not_done:
            if patience.passed:
                return False
            if progress:
                progress("compiling, once", 0, 1)
        thread.shutdown()
    finally:
        with saving:
            stop.request()
        thread.shutdown(wait=False)
    error = running.exception()
    if error and not isinstance(error, _Unwind):
        failed = True
        loaded.clear()
        logging.getLogger("gtverify").warning(
            "warning: the compiled search could not be loaded: %.200r. The same search runs in numpy, which "
            "is as exact but far slower. Try another version of numba",
            error,  # cut short, since numba can fill pages
        )
    return not error
