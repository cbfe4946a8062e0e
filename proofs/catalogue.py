"""Every claim, under the heading that says how far it is established. A new file or check joins by itself."""

import pkgutil
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from types import ModuleType

from .axioms import AXIOMS
from .checks import Check, bounded, counterexamples, expansions, numerical, rates, require
from .kernel import ProofError, Theorem, check_models
from .vocabulary import Term
from .worlds import true_throughout

THEOREMS: dict[str, Theorem] = {
    f"{folder}/{module.name}": import_module(f".{folder}.{module.name}", __package__).THEOREM
    for folder in ("decoding", "search", "recipes", "lemmas")
    for module in pkgutil.iter_modules(import_module(f".{folder}", __package__).__path__)
}


@dataclass(frozen=True)
class Row:
    """A claim that has been checked. Its label is that of its section, or "failed" with an error."""

    name: str
    label: str
    says: str
    error: str | None = None


@dataclass(frozen=True)
class Section:
    """Claims that are established in the same way. `label` stands beside each that is."""

    heading: str
    label: str
    checks: dict[str, Check]

    def rows(self) -> Iterator[Row]:
        """Check each claim in turn."""
        for name, claim in self.checks.items():
            try:
                claim.run()
            except ProofError as error:
                yield Row(name, "failed", claim.says, str(error))
            else:
                yield Row(name, self.label, claim.says)


def _prove(theorem: Theorem) -> None:
    _ = theorem.work
    check_models(theorem)


def _try_on_real_sets(axiom: Term) -> None:
    for count in 1, 2:
        require(true_throughout(axiom, count), f"sets of {count} elements")


def _checks(*modules: ModuleType) -> Iterator[tuple[str, Check]]:
    for module in modules:
        yield from ((name, value) for name, value in vars(module).items() if isinstance(value, Check))


SECTIONS = (
    Section(
        "Proved by z3 for every size. Finite models show that hypotheses can hold and each is needed.",
        "proved",
        {name: Check(theorem.says, partial(_prove, theorem)) for name, theorem in THEOREMS.items()},
    ),
    Section(
        "Assumed, with induction on a finite set. Each axiom is run on all sets over 1 and 2 elements.",
        "assumed",
        {
            name: Check(axiom.says, partial(_try_on_real_sets, axiom.formula))
            for name, axiom in AXIOMS.items()
        },
    ),
    Section("Not proved: checked only up to a size.", "bounded", dict(_checks(bounded, rates, expansions))),
    Section("Not proved: checked only numerically.", "numerical", dict(_checks(numerical))),
    Section("Counterexamples, in exact arithmetic.", "shown", dict(_checks(counterexamples))),
)
