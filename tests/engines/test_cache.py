"""No state of the compiler's cache changes a verdict, or stands in the way of one."""

import errno
import os
import pickle
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import gtverify as gt
from gtverify.engines.compiled import cache
from tests.engines.support import CONSTANT_FUNCTION

VERDICTS = """
import numpy as np, gtverify as gt
cells = np.eye(70)
print(gt.certify(cells, 2, engine="search").verdict)
cells[:, 69] = cells[:, 9]
print(gt.certify(cells, 2, engine="search").verdict)
"""


def python(program, folder, **settings):
    command, environment = [sys.executable, "-c", program], os.environ | settings
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).split()


def test_code_is_compiled_afresh_when_a_constant_that_it_imports_changes(tmp_path):
    package = shutil.copytree(Path(gt.__file__).parent, tmp_path / "gtverify")
    program = """
from gtverify import Matrix
from gtverify.engines.compiled import bitsets
bitsets.bitsets_of(Matrix([[1]]))
print(len(bitsets._fill_bitsets.stats.cache_misses))
"""
    python(program, tmp_path)
    assert python(program, tmp_path) == ["0"]
    simd = package / "engines" / "compiled" / "simd.py"
    simd.write_text(simd.read_text("utf-8").replace("LANES = 16", "LANES = 2 * 4"), "utf-8")
    assert python(program, tmp_path) == ["1"]


def test_with_the_compiler_switched_off_the_search_still_decides():
    assert python(VERDICTS, Path(gt.__file__).parents[1], NUMBA_DISABLE_JIT="1") == ["proved", "refuted"]


@pytest.fixture
def call(tmp_path, monkeypatch):
    """Loads a function that returns a constant, and gives its result and whether it was compiled."""
    source = tmp_path / "constant.py"
    source.write_text(CONSTANT_FUNCTION)
    numba.config.reload_config()  # or else a setting that a test has changed would reset this
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))

    def run(value):
        (tmp_path / "neighbour.py").write_text(f"VALUE = {value}")
        cache._stamp.cache_clear()
        get = runpy.run_path(source, {"VALUE": value}, __name__)["get"]
        return get(), bool(get.stats.cache_misses)

    assert [run(0x1234ABCD), run(0x1234ABCD)] == [(0x1234ABCD, True), (0x1234ABCD, False)]
    return run


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-9],
        lambda data: pickle.dumps("something else"),
        lambda data: data.replace(b"\xcd\xab\x34\x12", b"\xcc\xab\x34\x12"),
    ],
    ids=["empty", "cut", "no code", "one bit of the code"],
)
def test_a_damaged_cache_is_replaced(call, tmp_path, damage):
    (path,) = tmp_path.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert [call(0x1234ABCD), call(0x1234ABCD)] == [(0x1234ABCD, True), (0x1234ABCD, False)]


def test_a_full_disk_costs_no_answer_and_revives_no_old_code(call, monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", no_room)
    assert [call(2), call(2)] == [(2, True), (2, True)]


def test_other_settings_or_versions_of_the_compiler_are_a_miss(call, monkeypatch):
    monkeypatch.setenv("NUMBA_ANY_SETTING", "1")
    assert call(0x1234ABCD)[1]
    monkeypatch.setattr(cache.llvmlite, "__version__", "0")
    assert call(0x1234ABCD)[1]
