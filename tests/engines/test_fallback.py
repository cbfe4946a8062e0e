"""A numba that lacks one of the private names that we use costs the cache or speed, and never a verdict.

numba needs those names itself, so they cannot be deleted from it. Renaming one in a copy of our source has
the effect of numba renaming it: we ask for a name that it does not have, or set one that it does not read.
"""

import ast
import collections
import hashlib
import inspect
import logging
import math
import os
import pickle
import re
import runpy
import shutil
import sys
import threading
from importlib import import_module
from pathlib import Path

import numba
import numpy as np
import pytest
from llvmlite import ir

import gtverify as gt
from gtverify.engines import compiled, factory
from gtverify.engines.compiled import bitsets, cache, loader, search
from gtverify.verify import scheduler, stages
from tests import cases, naive
from tests.engines.support import CONSTANT_FUNCTION

FOR_THE_CACHE = {
    "core",
    "caching",
    "FunctionCache",
    "load_overload",
    "save_overload",
    "cache_path",
    "_cache_file",
    "load",
    "save",
    "_cache",
}
FOR_THE_COMPILER = {
    "jit": {
        "_nrt",
        "no_cfunc_wrapper",
        "no_cpython_wrapper",
        "no_rewrites",
        "forceinline",
        "get_call_template",
        "stats",
        "cache_misses",
        "unliteral",
        "config",
        "DISABLE_JIT",
    },
    "simd": {"data_model_manager", "get_field_position", "PrimitiveModel", "CPointer", "VarArg", "cast"},
}
DOCUMENTED = {
    *("njit", "nogil", "error_model", "py_func", "__version__"),
    *("types", "Type", "args", "void", "int64", "uint32", "layout"),
    *("extending", "Array", "Integer", "lower_builtin", "models", "register_model", "type_callable"),
}
SOURCES = Path(compiled.__file__).parent
COMPILED = (
    "cache",
    "jit",
    "simd",
    "bitsets",
    "index",
    "kernel",
    "lagrangian",
    "projection",
    "search",
    "tabu",
)
DESIGN = cases.constant_weight(60, 12, 14, seed=1)
MARGIN = min(naive.item_margin(DESIGN, item, 3) for item in range(DESIGN.items))


def foreign_names(source):
    """The attributes, imports from numba and compiler options in `source`."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Attribute(attr=name):
                yield name
            case ast.Import(names=names):
                yield from (
                    part for each in names if "numba" in each.name for part in each.name.split(".")[1:]
                )
            case ast.ImportFrom(module=module, names=names) if module.startswith("numba"):
                yield from (*module.split(".")[1:], *(each.name for each in names))
            case ast.Call(func=ast.Name("_compiler") | ast.Attribute(attr="njit"), keywords=options):
                yield from (option.arg for option in options if option.arg)
            case ast.Assign(targets=[ast.Name("_OPTIONS")], value=options):
                yield from ast.literal_eval(options)


def test_every_name_that_is_used_of_numba_is_listed():
    sources = {path: path.read_text("utf-8") for path in SOURCES.parents[1].rglob("*.py")}
    users = {
        path: text
        for path, text in sources.items()
        if re.search(r"(?m)^ *(import|from) (numba|llvmlite)\b", text)
    }
    assert {path.stem for path in users} == {"cache", *FOR_THE_COMPILER}
    function = ir.Function(ir.Module(), ir.FunctionType(ir.VoidType(), []), "any")
    owners = [
        ir,
        ir.IRBuilder,
        ir.Module,
        ir.Type,
        function,
        function.attributes,
        ir.Constant(ir.IntType(1), 0),
    ]
    owners += [np, np.ndarray, np.ufunc, collections.Counter, str, int, Path, hashlib, hashlib.sha256()]
    owners += [inspect, math, os, pickle, sys, cache, loader]
    of_others = {name for owner in owners for name in dir(owner)}
    private = FOR_THE_CACHE.union(*FOR_THE_COMPILER.values())
    for path, text in users.items():
        ours = set(re.findall(r"self\.(\w+)", text))
        assert set(foreign_names(text)) - of_others - ours - DOCUMENTED - private == set(), path


@pytest.fixture
def rename(tmp_path, monkeypatch):
    """Has the next import of `modules` find a copy with no cache, in which `module` has `name` renamed."""
    bitsets.self_test(), search.self_test()
    numba.config.reload_config()  # or else a setting that a test has changed would reset this
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(loader, "loaded", set())
    monkeypatch.setattr(loader, "failed", False)

    def install(name, module, modules=COMPILED):
        folder = shutil.copytree(SOURCES, tmp_path / "compiled", ignore=lambda *_: ["__pycache__"])
        path = folder / f"{module}.py"
        text, count = re.subn(rf"(?<!gtverify\.)\b{name}\b", f"{name}_renamed", path.read_text("utf-8"))
        assert count
        path.write_text(text, "utf-8")
        monkeypatch.setattr(compiled, "__path__", [str(folder)])
        for each in modules:
            monkeypatch.delitem(sys.modules, import_module(f"gtverify.engines.compiled.{each}").__name__)
            monkeypatch.delattr(compiled, each)

    return install


def assert_right_verdicts(**options):
    results = [gt.certify(DESIGN, 3, e, **options) for e in (MARGIN - 1, MARGIN)]
    method = "search+z3" if options.get("cross_check") else "search"
    assert [(each.verdict, each.method) for each in results] == [("proved", method), ("refuted", method)]


def logged(caplog):
    return [record.getMessage() for record in caplog.records if record.levelno >= logging.WARNING]


@pytest.mark.parametrize(
    ("module", "name"),
    [(module, name) for module, names in FOR_THE_COMPILER.items() for name in sorted(names)],
)
def test_without_a_name_for_the_compiler_the_search_warns_once_and_decides(rename, caplog, module, name):
    rename(name, module)
    assert_right_verdicts(engine="search")
    (warning,) = logged(caplog)
    assert "the compiled search could not be loaded" in warning


@pytest.mark.parametrize("name", sorted(FOR_THE_CACHE))
def test_without_a_name_for_the_cache_only_the_cache_is_lost(rename, tmp_path, caplog, name):
    """The search keeps the code that it has. To save compiling it for each name, a small function is."""
    rename(name, "cache", ["cache", "jit"])
    source = tmp_path / "constant.py"
    source.write_text(CONSTANT_FUNCTION)
    # Any cache at all would give the first value twice, since no file changes.
    assert [runpy.run_path(source, {"VALUE": value}, __name__)["get"]() for value in (1, 2)] == [1, 2]
    assert_right_verdicts(engine="search")
    assert logged(caplog) == []


@pytest.mark.parametrize("large", [False, True])
def test_code_that_fails_its_self_test_is_not_used_by_any_command(monkeypatch, caplog, large):
    def answers():
        items = [each.item for each in gt.counterexamples(DESIGN, 3, MARGIN)]
        return gt.margin(DESIGN, 3), items, gt.attack(DESIGN, 3, MARGIN).verdict

    expected = answers()
    monkeypatch.setattr(search, "_search_items", lambda *_: (-1, 0))
    monkeypatch.setattr(loader, "loaded", set())
    monkeypatch.setattr(loader, "failed", False)
    monkeypatch.setattr(scheduler, "_NUMPY_WORK_PER_ITEM", 0)
    monkeypatch.setattr(stages, "_MAX_SMALL_ITEMS", 0)
    if large:
        monkeypatch.setattr(factory, "_MAX_NUMPY_WORK", -1)
    assert answers() == expected
    assert_right_verdicts(cross_check=True, jobs=3)
    (warning,) = logged(caplog)
    assert "failed its self-test" in warning


def test_an_error_in_a_progress_callback_is_not_taken_for_a_failure_to_load(monkeypatch):
    def cancel(*_):
        cancelled.set()
        raise TimeoutError

    cancelled = threading.Event()
    monkeypatch.setattr(search, "self_test", cancelled.wait)
    monkeypatch.setattr(loader, "loaded", set())
    with pytest.raises(TimeoutError):
        gt.certify(DESIGN, 3, engine="search", progress=cancel)
    assert not loader.failed
