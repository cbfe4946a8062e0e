"""Compiling keeps to a deadline, and what it had finished is not done again."""

import runpy
import threading

import numba
import pytest

from gtverify.core.budget import Deadline
from gtverify.engines.compiled import loader

SOURCE = """
from gtverify.engines.compiled.jit import entry_point, internal
@internal
def first(x):
    return x + 1
@internal
def second(x):
    return x * 2
@entry_point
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


def test_each_run_that_is_out_of_time_compiles_one_more_function(fresh, monkeypatch):
    monkeypatch.setattr(loader, "_GRACE_SECONDS", 600)
    runs = []
    for _ in range(4):
        functions = fresh()
        loaded = loader.compile_in_time(functions[-1], Deadline(1e-9), None)
        runs.append((loaded, [each.stats.cache_misses.total() for each in functions]))
    # A function counts as missed once it is begun, and `whole` begins every time.
    assert runs == [(False, [1, 0, 1]), (False, [0, 1, 1]), (True, [0, 0, 1]), (True, [0, 0, 0])]
    assert functions[-1]() == 7


@pytest.mark.parametrize("interrupted", [False, True])
def test_a_compiler_that_is_no_longer_waited_for_stops_and_writes_nothing(
    fresh, tmp_path, monkeypatch, interrupted
):
    monkeypatch.setattr(loader, "_GRACE_SECONDS", 1e-9)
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
                loader.compile_in_time(slow_start, Deadline(), interrupt)
        else:
            assert not loader.compile_in_time(slow_start, Deadline(1e-9), None)
    finally:
        left.set()
    threads[0].join()
    assert [len(each.signatures) for each in functions] == [1, 0, 0]
    assert not list(tmp_path.rglob("*.nb*"))


def test_a_failed_first_call_is_logged_and_nothing_compiled_is_trusted_afterwards(monkeypatch, caplog):
    monkeypatch.setattr(loader, "failed", False)
    monkeypatch.setattr(loader, "loaded", {"bitsets"})
    assert not loader.compile_in_time(lambda: 1 / 0, Deadline(), None)
    assert "ZeroDivisionError('division by zero')" in caplog.text
    assert not loader.load({"bitsets"}, Deadline(), None)
