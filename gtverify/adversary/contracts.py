"""What a decoder promises of its answer, and whether a design lets any decoder promise to be exact."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, Self, get_args

from gtverify.adversary.aiming import disguised
from gtverify.adversary.attack import Attack
from gtverify.adversary.scenarios import Scenario, retold
from gtverify.core.arguments import one_of, whole_number
from gtverify.core.errors import InputError
from gtverify.core.rules import AdversaryLimits

ContractName = Literal["exact", "no_misses", "no_false_alarms", "explains"]


@dataclass(frozen=True)
class Contract:
    """A promise. `extra` is the most negative items that an answer with no misses may hold."""

    name: ContractName
    extra: int | None = None

    @classmethod
    def checked(cls, name: object, extra: object) -> Self:
        chosen: ContractName = one_of("contract", name, get_args(ContractName))
        if extra is not None and chosen != "no_misses":
            raise InputError(f'extra goes with contract="no_misses", not with "{chosen}"')
        return cls(chosen, None if extra is None else whole_number("extra", extra))

    def kept(self, answer: Collection[int], scenario: Scenario, rules: AdversaryLimits) -> bool:
        """Whether `answer` keeps the promise in `scenario`."""
        if self.name == "explains":
            return rules.explains(scenario.matrix, answer, scenario.outcome)
        return self.matches(answer, scenario.positives)

    def matches(self, answer: Collection[int], positives: Collection[int]) -> bool:
        """The same for the three promises that compare the answer with the positives alone."""
        missed, false_alarms = set(positives) - set(answer), set(answer) - set(positives)
        if self.name == "no_misses":
            return not missed and (self.extra is None or len(false_alarms) <= self.extra)
        return not false_alarms and (self.name == "no_false_alarms" or not missed)


def second_explanation(scenario: Scenario, items: Collection[int], rules: AdversaryLimits) -> Scenario | None:
    """The scenario in which `items` give the same outcome, if they differ and the rules allow it."""
    matrix, outcome = scenario.matrix, scenario.outcome
    differs = set(items) != set(scenario.positives)
    return retold(matrix, items, outcome) if differs and rules.explains(matrix, items, outcome) else None


def confusable(attack: Attack, rules: AdversaryLimits) -> tuple[Scenario, Scenario] | None:
    """Two scenarios within `rules` that give one outcome, from two that do so with `rules.level` flips each.

    Sets that flips and false pools confuse are also confused by that many flips alone, since an item of one
    has at most e negative pools and `false_pools` unexplained ones outside the other. The converse can fail,
    as false pools are shared among the items, so None shows nothing.
    """
    first, second = attack.worlds
    world = disguised(first.matrix, rules, first.positives, second.positives)
    rival = second_explanation(world, second.positives, rules)
    return (world, rival) if rival else None
