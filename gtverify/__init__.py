"""Prove that a group testing design is (k, e)-disjunct, or find the counterexample.

The public API is the names below and the modules `designs`, `plots`, `strategies` and `testing`.
Every other module is internal.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from gtverify.core import VERSION as _VERSION
from gtverify.core import files as _files

if _TYPE_CHECKING:
    from gtverify.core.orientation import Role as _Role

__version__ = _VERSION


def _load_design(path: _files.PathLike, rows: "_Role | None") -> "Matrix":
    """What lets `core/` take a path for a matrix without importing the readers: see `core/files.py`."""
    from gtverify.lab.loading import load

    return load(path, rows=rows)


_files.load_design = _load_design

# Names load on first use, so that the command line is already guarding its exit code when numpy is imported.
_HOMES = {
    "Attack": "verify.attack",
    "AttackResult": "verify.attack",
    "Chances": "decoding.posterior",
    "Check": "evidence.certificates",
    "Counterexample": "core.verdicts",
    "Decoding": "decoding.guarantee",
    "Diagnosis": "decoding.calls",
    "Difference": "lab.worklists.differences",
    "ErrorRates": "rates.error_rates",
    "Explanations": "decoding.explanations",
    "Export": "evidence.export",
    "InputError": "core.errors",
    "InternalError": "core.errors",
    "Interval": "core.intervals",
    "Margin": "core.verdicts",
    "Matrix": "core.matrix",
    "Measurement": "core.channels",
    "OrientationWarning": "core.errors",
    "Outcome": "core.outcomes",
    "Result": "core.verdicts",
    "Samples": "lab.plates",
    "Scenario": "verify.scenario",
    "Simulation": "rates.simulation",
    "UndecidedError": "core.errors",
    "Verdict": "core.verdicts",
    "Worklist": "lab.worklists.transfers",
    "adversarial": "core.channels",
    "attack": "verify.attack",
    "certificate": "evidence.certificates",
    "certify": "verify.certify",
    "chances": "decoding.posterior",
    "check": "evidence.certificates",
    "counterexamples": "verify.counterexamples",
    "decode": "core.decoder",
    "decode_batch": "core.decoder",
    "diagnose": "decoding.diagnosis",
    "diff": "lab.worklists.differences",
    "error_rates": "rates.error_rates",
    "explain": "decoding.explanations",
    "export": "evidence.export",
    "interpret": "decoding.diagnosis",
    "load": "lab.loading",
    "load_outcome": "lab.results.loading",
    "load_samples": "lab.samples.loading",
    "margin": "verify.margins",
    "most_likely": "decoding.posterior",
    "noiseless": "core.channels",
    "profile": "verify.margins",
    "save": "formats.write",
    "save_worklist": "lab.worklists.writing",
    "simulate": "rates.simulation",
    "stochastic": "core.channels",
    "worklist": "lab.worklists.planning",
}
_MODULES = ("designs", "plots", "strategies", "testing")

if _TYPE_CHECKING:  # type checkers and editors cannot follow `__getattr__`, so they get the same names here
    from gtverify.core.channels import Measurement as Measurement
    from gtverify.core.channels import adversarial as adversarial
    from gtverify.core.channels import noiseless as noiseless
    from gtverify.core.channels import stochastic as stochastic
    from gtverify.core.decoder import decode as decode
    from gtverify.core.decoder import decode_batch as decode_batch
    from gtverify.core.errors import InputError as InputError
    from gtverify.core.errors import InternalError as InternalError
    from gtverify.core.errors import OrientationWarning as OrientationWarning
    from gtverify.core.errors import UndecidedError as UndecidedError
    from gtverify.core.intervals import Interval as Interval
    from gtverify.core.matrix import Matrix as Matrix
    from gtverify.core.outcomes import Outcome as Outcome
    from gtverify.core.verdicts import Counterexample as Counterexample
    from gtverify.core.verdicts import Margin as Margin
    from gtverify.core.verdicts import Result as Result
    from gtverify.core.verdicts import Verdict as Verdict
    from gtverify.decoding.calls import Diagnosis as Diagnosis
    from gtverify.decoding.diagnosis import diagnose as diagnose
    from gtverify.decoding.diagnosis import interpret as interpret
    from gtverify.decoding.explanations import Explanations as Explanations
    from gtverify.decoding.explanations import explain as explain
    from gtverify.decoding.guarantee import Decoding as Decoding
    from gtverify.decoding.posterior import Chances as Chances
    from gtverify.decoding.posterior import chances as chances
    from gtverify.decoding.posterior import most_likely as most_likely
    from gtverify.evidence.certificates import Check as Check
    from gtverify.evidence.certificates import certificate as certificate
    from gtverify.evidence.certificates import check as check
    from gtverify.evidence.export import Export as Export
    from gtverify.evidence.export import export as export
    from gtverify.formats.write import save as save
    from gtverify.lab.loading import load as load
    from gtverify.lab.plates import Samples as Samples
    from gtverify.lab.results.loading import load_outcome as load_outcome
    from gtverify.lab.samples.loading import load_samples as load_samples
    from gtverify.lab.worklists.differences import Difference as Difference
    from gtverify.lab.worklists.differences import diff as diff
    from gtverify.lab.worklists.planning import worklist as worklist
    from gtverify.lab.worklists.transfers import Worklist as Worklist
    from gtverify.lab.worklists.writing import save_worklist as save_worklist
    from gtverify.rates.error_rates import ErrorRates as ErrorRates
    from gtverify.rates.error_rates import error_rates as error_rates
    from gtverify.rates.simulation import Simulation as Simulation
    from gtverify.rates.simulation import simulate as simulate
    from gtverify.verify.attack import Attack as Attack
    from gtverify.verify.attack import AttackResult as AttackResult
    from gtverify.verify.attack import attack as attack
    from gtverify.verify.certify import certify as certify
    from gtverify.verify.counterexamples import counterexamples as counterexamples
    from gtverify.verify.margins import margin as margin
    from gtverify.verify.margins import profile as profile
    from gtverify.verify.scenario import Scenario as Scenario
else:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(_import_module(f"gtverify.{_HOMES[name]}"), name)
        if name in _MODULES:
            return _import_module(f"gtverify.{name}")
        raise AttributeError(f"module 'gtverify' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*_HOMES, *_MODULES, "__version__"]
