"""Every claim, under the heading that says how far it is established. A new one joins by itself."""

import pkgutil
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from types import ModuleType

from .axioms import AXIOMS
from .checks import Check, bounded, counterexamples, expansions, numerical, rates, require
from .finite_models import holds_in_all_models
from .kernel import ProofError, Theorem, check_models
from .vocabulary import Term


def _theorems() -> Iterator[tuple[str, Theorem]]:
    """Each theorem is known by its folder and its name in Python, such as search/counting_bound."""
    for folder in "decoding", "search", "recipes", "lemmas":
        for file in pkgutil.iter_modules(import_module(f".{folder}", __package__).__path__):
            for name, value in vars(import_module(f".{folder}.{file.name}", __package__)).items():
                if isinstance(value, Theorem):
                    yield f"{folder}/{name}", value


THEOREMS = dict(_theorems())

RELEASED_NAMES = {
    "search/uncoverable_pools": "search/reach",
    "search/lagrangian_bound": "search/price_bound",
    "lemmas/private_points": "lemmas/clear_points",
    "lemmas/copy_keeps_private_pools": "lemmas/copied",
    "lemmas/uniform_union_bound": "lemmas/equal_gains",
    "lemmas/argmax_exists": "lemmas/heaviest",
    "lemmas/count_by_fibres": "lemmas/large_fibres",
    "lemmas/subset_of_equal_size": "lemmas/no_smaller",
    "lemmas/size_of_insert": "lemmas/one_more",
    "lemmas/at_most_two": "lemmas/one_more_at_most",
    "lemmas/size_by_multipliers": "lemmas/price_and_rest",
    "lemmas/weighted_union_bound": "lemmas/prices_paid",
    "lemmas/size_of_image": "lemmas/small_image",
    "lemmas/sum_of_support": "lemmas/sum_of_part",
    "lemmas/small_subcover": "lemmas/useful_picks",
    "singleton": "single",
    "union": "either",
    "intersection": "both",
    "difference": "minus",
    "size of singleton": "size of single",
    "size of union": "size of either",
    "size of difference": "size of minus",
    "delete_pools": "without",
    "can_give": "gives",
}
"""The first name of each claim that has been renamed. Scripts look claims up by it, so the JSON keeps it."""


@dataclass(frozen=True)
class Row:
    """A claim that has been checked. Its label is that of its section, or "failed" with an error."""

    name: str
    label: str
    says: str
    error: str | None = None

    def to_json(self) -> dict[str, str | None]:
        return vars(self) | {"name": RELEASED_NAMES.get(self.name, self.name), "current_name": self.name}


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
    _ = theorem.work  # reading it runs the proof
    check_models(theorem)


def _try_on_real_sets(axiom: Term) -> None:
    for count in 1, 2:
        require(holds_in_all_models(axiom, count), f"sets of {count} elements")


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
