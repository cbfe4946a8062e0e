"""Loading compiled code on a thread of its own, within a deadline. This file works without numba."""

import gc
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from textwrap import shorten

from gtverify.core.budget import Deadline, Progress

_POLL_SECONDS = 0.05
_MAX_MESSAGE = 200  # characters: numba can fill pages

saving = threading.Lock()
"""Held while code is written to disk. A loader is not abandoned then, so exiting leaves no partial file."""


class LoadError(Exception):
    """The code could not be imported or compiled, or failed its self-test. The message is one line."""


class _Paused(BaseException):
    """Unwinds the compiler. numba would take an `Exception` for an error in the code."""


class _Loader(threading.Thread):
    """Makes the first call of a function. It is no daemon, since Python cannot safely exit under LLVM."""

    def __init__(self, first_call: Callable[[], None], deadline: Deadline) -> None:
        super().__init__(name="gtverify-compiler")
        self._first_call, self.deadline = first_call, deadline
        self.loaded: Future[bool] = Future()
        self.abandoned = False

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


def is_abandoned() -> bool:
    """Whether this thread is a loader that is no longer waited for."""
    thread = threading.current_thread()
    return isinstance(thread, _Loader) and thread.abandoned


def pause_if_late() -> None:
    """End the compiling, if this thread is a loader whose time is over."""
    thread = threading.current_thread()
    if isinstance(thread, _Loader) and (thread.deadline.passed or thread.abandoned):
        raise _Paused


def load(
    self_test: Callable[[], None], deadline: Deadline, patience: Deadline, progress: Progress | None
) -> bool:
    """Have `self_test` make the first call of a function, while this thread stays free to take Ctrl-C.

    Returns False if that was not done in time, and raises `LoadError` if it failed. Compiling pauses at the
    first function that is finished after `deadline`, and is waited for until `patience` ends. What was
    compiled by then is in the cache.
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
        if error := loader.loaded.exception():
            raise LoadError(shorten(f"{type(error).__name__}: {error}", _MAX_MESSAGE)) from error
        return loader.loaded.result()
    finally:
        with saving:
            loader.abandoned = True
