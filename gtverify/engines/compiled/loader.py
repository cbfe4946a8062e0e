"""Loading compiled code on a thread of its own, within a deadline. This file works without numba.

numba compiles a function, or reads it from the cache, when it is first called. So to load a module is to call
its `self_test`. LLVM cannot be interrupted, but `jit.py` calls `pause_if_late` between any two functions.
"""

import gc
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from importlib import import_module
from textwrap import shorten

from gtverify.core.budget import Deadline, Progress
from gtverify.engines.question import POLL_SECONDS

_GRACE_SECONDS = 1.3  # how long after a deadline the function that is being compiled is waited for
_MAX_MESSAGE = 200  # characters: numba can fill pages

loaded: set[str] = set()
"""The modules of this folder whose compiled code this process has."""
failed = False
"""Once set, this process neither trusts compiled code nor tries to load it again."""
saving = threading.Lock()
"""Held while code is written to disk. The thread is not abandoned then, so exiting leaves no partial file."""


class _Unwind(BaseException):
    """Gets the thread out of numba, which would take an `Exception` for an error in the code."""


class _CompilerThread(threading.Thread):
    """Makes the first call of a function. It is no daemon, since Python cannot safely exit under LLVM."""

    def __init__(self, first_call: Callable[[], None], deadline: Deadline) -> None:
        super().__init__(name="gtverify-compiler")
        self._first_call, self.deadline = first_call, deadline
        self.outcome: Future[None] = Future()
        self.abandoned = False

    def run(self) -> None:
        collecting = gc.isenabled()
        gc.disable()  # the compiler makes many objects and little garbage
        try:
            self.outcome.set_result(self._first_call())
        except BaseException as error:
            self.outcome.set_exception(error)
        if collecting:
            gc.enable()


def is_abandoned() -> bool:
    """Whether this is a compiler thread that is no longer waited for."""
    return getattr(threading.current_thread(), "abandoned", False)


def pause_if_late() -> None:
    """End the compiling, if this is a compiler thread whose time is over."""
    thread = threading.current_thread()
    if isinstance(thread, _CompilerThread) and (thread.deadline.passed or thread.abandoned):
        raise _Unwind


def load(modules: set[str], deadline: Deadline, progress: Progress | None) -> bool:
    """Whether `modules` are ready for use, after loading them if need be."""

    def self_tests() -> None:
        for module in sorted(modules):
            import_module(f"{__package__}.{module}").self_test()
            loaded.add(module)

    return not failed and (modules <= loaded or compile_in_time(self_tests, deadline, progress))


def compile_in_time(first_call: Callable[[], None], deadline: Deadline, progress: Progress | None) -> bool:
    """Whether `first_call` succeeds in time. Meanwhile this thread stays free to take Ctrl-C.

    Compiling pauses at the first function that is finished after `deadline`. What was compiled by then is in
    the cache, so the next run goes on from there. If the call fails, that is logged and `failed` is set.
    """
    global failed
    thread, patience = _CompilerThread(first_call, deadline), Deadline(deadline.left + _GRACE_SECONDS)
    try:
        thread.start()
        while wait([thread.outcome], POLL_SECONDS).not_done:
            if patience.passed:
                return False
            if progress:
                progress("compiling, once", 0, 1)
        thread.join()
    finally:
        with saving:
            thread.abandoned = True
    error = thread.outcome.exception()
    if error and not isinstance(error, _Unwind):
        failed = True
        loaded.clear()
        logging.getLogger("gtverify").warning(
            "warning: the compiled search could not be loaded (%s). The same search runs in numpy, which "
            "is as exact but far slower. Try another version of numba",
            shorten(f"{type(error).__name__}: {error}", _MAX_MESSAGE),
        )
    return not error
