"""Every public name has a docstring that explains its arguments, with an example that is run here.

Examples run with `gt` and `np` imported, in a folder that holds a copy of `examples/`.
"""

import dataclasses
import doctest
import enum
import inspect
import re
import shutil
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import gtverify as gt
from tests.fake_clock import no_hurry

MODULES = [gt, *(import_module(f"gtverify.{name}") for name in ("designs", "plots", "strategies", "testing"))]
PUBLIC = {
    f"{module.__name__.replace('gtverify', 'gt')}.{name}": getattr(module, name)
    for module in MODULES
    for name in getattr(module, "__all__", ())
}


def unexplained(value):
    """The arguments with no `name:` line. A field of a dataclass may have a docstring of its own."""
    if isinstance(value, type) and issubclass(value, enum.Enum | BaseException):
        return []
    explained = set()
    for part in value.__mro__ if isinstance(value, type) else [value]:
        for names in re.findall(r"^\s+\**(\w+(?:, \w+)*): +\S", part.__doc__ or "", re.MULTILINE):
            explained.update(names.split(", "))
        if dataclasses.is_dataclass(part):
            explained.update(re.findall(r'^    (\w+): .*\n    """', inspect.getsource(part), re.MULTILINE))
    arguments = inspect.signature(value).parameters
    return [name for name in arguments if name not in {*explained, "self"} and not name.startswith("_")]


def methods(value):
    """The public methods that a class defines, other than those marked as internal."""
    names = [name for name in vars(value) if not name.startswith("_")] if isinstance(value, type) else []
    found = [
        method for name in names if inspect.isroutine(method := getattr(value, name)) and callable(method)
    ]
    return [method for method in found if not (method.__doc__ or "").startswith("Internal")]


@pytest.mark.parametrize("name", PUBLIC)
def test_every_argument_is_explained(name):
    missing = {each.__name__: unexplained(each) for each in (PUBLIC[name], *methods(PUBLIC[name]))}
    assert {each: arguments for each, arguments in missing.items() if arguments} == {}


@pytest.mark.parametrize("name", PUBLIC)
def test_there_is_an_example_and_it_prints_what_it_shows(name, tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent.parent / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    assert ">>>" in (PUBLIC[name].__doc__ or ""), "no example"
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    complaints = []
    for test in doctest.DocTestFinder().find(PUBLIC[name], name, globs={"gt": gt, "np": np}):
        with no_hurry():
            runner.run(test, out=complaints.append)
    assert runner.tries
    assert not complaints, "".join(complaints)


def test_an_argument_that_is_only_mentioned_does_not_count_as_explained():
    def function(told, untold):
        """Takes told and untold.

        Args:
            told: What it is.
        """

    assert unexplained(function) == ["untold"]
