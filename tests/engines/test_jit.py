"""Compiling keeps to a deadline, and what it had finished is not done again."""

import runpy
import threading

import numba
import pytest

from gtverify.core.budget import Deadline
from gtverify.engines import loader

SOURCE = """
from gtverify.engines.jit import entry, step
@step
def first(x):
    return x + 1
@step
def second(x):
    return x * 2
@entry
def whole():
    return second(first(1)) + first(2)
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives the three functions as a new process would find them."""
    (tmp_path / "pieces.py").write_text(SOURCE)
    numba.config.reload_config()  # or else a setting that a test has changed would reset this
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))

    def functions():
        found = runpy.run_path(tmp_path / "pieces.py", run_name=__name__)
        return [found[name] for name in ("first", "second", "whole")]

    return functions


def test_each_run_that_is_out_of_time_compiles_one_more_function(fresh):
    runs = []
    for _ in range(4):
        functions = fresh()
        loaded = loader.load(functions[-1], Deadline(1e-9), Deadline(), None)
        runs.append((loaded, [each.stats.cache_misses.total() for each in functions]))
    # A function counts as missed once it is begun, and `whole` begins every time.
    assert runs == [(False, [1, 0, 1]), (False, [0, 1, 1]), (True, [0, 0, 1]), (True, [0, 0, 0])]
    assert functions[-1]() == 7


@pytest.mark.parametrize("interrupted", [False, True])
def test_a_compiler_that_is_no_longer_waited_for_stops_and_writes_nothing(fresh, tmp_path, interrupted):
    functions, left, threads = fresh(), threading.Event(), []

    def slow_start():
        threads.append(threading.current_thread())
        left.wait()
        functions[-1]()

    def interrupt(*_):
        raise KeyboardInterrupt

    try:
        if interrupted:
            with pytest.raises(KeyboardInterrupt):
                loader.load(slow_start, Deadline(), Deadline(), interrupt)
        else:
            assert not loader.load(slow_start, Deadline(1e-9), Deadline(1e-9), None)
    finally:
        left.set()
    threads[0].join()
    assert [len(each.signatures) for each in functions] == [1, 0, 0]
    assert not list(tmp_path.rglob("*.nb*"))


def test_a_failed_first_call_is_raised_by_the_thread_that_waits():
    with pytest.raises(loader.LoadError, match=r"^ZeroDivisionError: division by zero$"):
        loader.load(lambda: 1 / 0, Deadline(), Deadline(), None)
