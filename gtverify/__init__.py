"""A verification kit for group testing: designs, a decoder, Hypothesis strategies and a z3 checker.

Where to start:

- Make a design with `designs.design`, or read one with `load`.
- Prove that it is (k, e)-disjunct, or find the counterexample, with `certify`.
- Find how often it is wrong with `error_rates` and `simulate`.
- Call each item positive, negative or undecided with `diagnose`.
- Test your own decoder with `strategies.scenarios` and `testing.check_decoder`.

The public API is the names in `__all__` and the modules `designs`, `plots`, `strategies` and `testing`.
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
_NAMES_IN_MODULE = {
    "core.channels": "Measurement Scenario adversarial noiseless stochastic",
    "core.decoder": "decode decode_batch",
    "core.errors": "InputError InternalError OrientationWarning UndecidedError",
    "core.intervals": "Interval",
    "core.matrix": "Matrix",
    "core.outcomes": "Outcome",
    "core.verdicts": "Counterexample Margin Result Verdict",
    "decoding.calls": "Diagnosis",
    "decoding.diagnosis": "diagnose interpret",
    "decoding.explanations": "Explanations explain",
    "decoding.guarantee": "Decoding",
    "decoding.posterior": "Chances chances most_likely",
    "evidence.certificates": "Check certificate check",
    "evidence.export": "Export export",
    "formats.write": "save",
    "lab.loading": "load",
    "lab.plates": "Samples",
    "lab.results.loading": "load_outcome",
    "lab.samples": "load_samples",
    "lab.worklists.differences": "Difference diff",
    "lab.worklists.planning": "worklist",
    "lab.worklists.transfers": "Worklist",
    "lab.worklists.writing": "save_worklist",
    "rates.error_rates": "ErrorRates error_rates",
    "rates.simulation": "Simulation simulate",
    "verify.attack": "Attack AttackResult attack",
    "verify.certify": "certify",
    "verify.counterexamples": "counterexamples",
    "verify.margins": "margin profile",
}
_HOMES = {name: module for module, names in _NAMES_IN_MODULE.items() for name in names.split()}
_MODULES = ("designs", "plots", "strategies", "testing")

if _TYPE_CHECKING:  # type checkers and editors cannot follow `__getattr__`, so they get the same names here
    # isort: off
    from gtverify.core.channels import (
        Measurement as Measurement,
        Scenario as Scenario,
        adversarial as adversarial,
        noiseless as noiseless,
        stochastic as stochastic,
    )
    from gtverify.core.decoder import decode as decode, decode_batch as decode_batch
    from gtverify.core.errors import (
        InputError as InputError,
        InternalError as InternalError,
        OrientationWarning as OrientationWarning,
        UndecidedError as UndecidedError,
    )
    from gtverify.core.intervals import Interval as Interval
    from gtverify.core.matrix import Matrix as Matrix
    from gtverify.core.outcomes import Outcome as Outcome
    from gtverify.core.verdicts import (
        Counterexample as Counterexample,
        Margin as Margin,
        Result as Result,
        Verdict as Verdict,
    )
    from gtverify.decoding.calls import Diagnosis as Diagnosis
    from gtverify.decoding.diagnosis import diagnose as diagnose, interpret as interpret
    from gtverify.decoding.explanations import Explanations as Explanations, explain as explain
    from gtverify.decoding.guarantee import Decoding as Decoding
    from gtverify.decoding.posterior import Chances as Chances, chances as chances, most_likely as most_likely
    from gtverify.evidence.certificates import Check as Check, certificate as certificate, check as check
    from gtverify.evidence.export import Export as Export, export as export
    from gtverify.formats.write import save as save
    from gtverify.lab.loading import load as load
    from gtverify.lab.plates import Samples as Samples
    from gtverify.lab.results.loading import load_outcome as load_outcome
    from gtverify.lab.samples import load_samples as load_samples
    from gtverify.lab.worklists.differences import Difference as Difference, diff as diff
    from gtverify.lab.worklists.planning import worklist as worklist
    from gtverify.lab.worklists.transfers import Worklist as Worklist
    from gtverify.lab.worklists.writing import save_worklist as save_worklist
    from gtverify.rates.error_rates import ErrorRates as ErrorRates, error_rates as error_rates
    from gtverify.rates.simulation import Simulation as Simulation, simulate as simulate
    from gtverify.verify.attack import Attack as Attack, AttackResult as AttackResult, attack as attack
    from gtverify.verify.certify import certify as certify
    from gtverify.verify.counterexamples import counterexamples as counterexamples
    from gtverify.verify.margins import margin as margin, profile as profile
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
