"""Hypothesis profiles, and a way to run the command line in process."""

import gc
import json
import os
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

from gtverify.cli import run
from gtverify.formats.parsers import sandbox
from tests.fake_clock import no_hurry

# The default is seeded and quick. `--hypothesis-profile long` draws fresh seeds and many more cases.
_phases = [phase for phase in Phase if phase is not Phase.explain]  # it adds seconds to every `find`
_shared = settings(deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow], phases=_phases)
settings.register_profile("quick", _shared, derandomize=True, max_examples=60)
settings.register_profile("long", _shared, derandomize=False, max_examples=1500, print_blob=True)
settings.load_profile("quick")

# Workers fill the cores already, so each program that a test starts would only wait for its own threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Those programs import the checkout, as the tests do, and so share its compiled code.
os.environ["PYTHONPATH"] = os.pathsep.join(
    filter(None, [str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")])
)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What collecting imports lives to the end, so the garbage collector need not keep looking through it."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.set_threshold(50_000)  # the default of Python 3.11 is 700 new objects
        gc.enable()


@pytest.fixture(autouse=True)
def parse_in_process(request, monkeypatch):
    """Workbooks and mat files are parsed in this process, unless the test is marked `sandbox`."""
    if not request.node.get_closest_marker("sandbox"):
        monkeypatch.setattr(sandbox, "run_parser", lambda parser, data, max_memory: parser(data))


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """cli("certify", path, "-k", 2) gives the exit code, stdout and stderr.

    Real time counts only for a command that is given a time of its own.
    """

    def call(*arguments):
        capsys.readouterr()
        words = [os.fspath(a) if isinstance(a, os.PathLike) else str(a) for a in arguments]
        with nullcontext() if {"--time-limit", "--effort"} & set(words) else no_hurry():
            code = run(words)
        return Run(code, *capsys.readouterr())

    return call
