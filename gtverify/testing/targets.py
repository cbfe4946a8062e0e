"""Targeted scenarios: those in which a contract is hardest to keep on one design (boundary-value testing).

A false alarm is nearest at a tight cover, and a miss where a positive has lost e pools or hides among the
others. A list is longest where the most items look positive. An explanation is hardest to find there too, and
where another set explains the outcome or only just fails to.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import islice, product
from random import Random

import numpy as np

from gtverify.core.channels import AdversaryLimits
from gtverify.core.decoder import decode
from gtverify.core.matrix import Matrix
from gtverify.core.verdicts import Counterexample
from gtverify.engines.greedy import extend_greedily
from gtverify.engines.swaps import find_swap
from gtverify.testing.draws import draw_noise
from gtverify.testing.false_alarm_search import maximize_false_alarms
from gtverify.testing.tight_covers import targeted_pools
from gtverify.verify.scenario import Scenario, ones_of, pools_holding, scenario_for_outcome

_MAX_REFUTATIONS = 32
_MAX_LOOSER_COVERS = 4
"""Every cover is a scenario, but only so many are the start of further ones."""
_MAX_SWAP_WORK = 50_000
"""Items x covers at which swaps are sought."""
_MAX_OTHER_EXPLANATIONS = 3
_MAX_ITEMS_EXCHANGED = 8


class Adversary:
    """Makes hard scenarios on one design, within the limits."""

    def __init__(self, matrix: Matrix, limits: AdversaryLimits, seed: int = 0) -> None:
        self.matrix, self.limits, self.random = matrix, limits, Random(seed)

    def find_targets(self, covers: Sequence[Counterexample]) -> dict[str, list[Scenario]]:
        """The targeted scenarios by kind, given the tight covers. In each kind, the most telling come first.

        boundaries: The first, last, lightest and heaviest item.
        covers: A negative item is as near to looking positive as it can be.
        ambiguities: Another set of positives explains the outcome, or only just fails to.
        false_alarms: As many negative items as could be found look positive at once. Only a design that is
            not disjunct has these.
        pools: For each pool, a positive that cannot afford to lose it.
        """
        refutations = [each for each in covers if len(each.private_pools) <= self.limits.level]
        # The cover is positive, and the false pools are private pools of the item that it covers.
        covering = [self.imitate(each.cover, [each.item, *each.cover]) for each in covers]
        ambiguities, false_alarms = list(self._swap_one_item(refutations)), []
        for cover in refutations[:_MAX_REFUTATIONS] or covers[:_MAX_LOOSER_COVERS]:
            ambiguities += self._confuse_item_with_cover(cover)
        if refutations:
            starts = (each.cover for each in refutations[:_MAX_REFUTATIONS])
            false_alarms = maximize_false_alarms(self.matrix, self.limits, starts, self.random)
            # The same again, with the positives flipped wherever that clears none of the other items.
            false_alarms += [
                replace(each, flips=self.imitate(each.positives, self._false_alarms_in(each)).flips)
                for each in false_alarms
            ]
            for scenario in *ambiguities, *false_alarms, *covering[:_MAX_REFUTATIONS]:
                ambiguities += islice(self._other_explanations(scenario), _MAX_OTHER_EXPLANATIONS)
        kinds = {
            "boundaries": self._try_boundaries(),
            "covers": covering,
            "ambiguities": ambiguities,
            "false_alarms": false_alarms,
            "pools": self._try_each_pool(),
        }
        return {kind: list(dict.fromkeys(scenarios)) for kind, scenarios in kinds.items()}

    def imitate(self, positives: Collection[int], others: Collection[int]) -> Scenario:
        """`positives`, made to look like `others`: flips hide pools, and false pools add those lacking."""
        wanted, flips = pools_holding(self.matrix, others), []
        positives_in = Counter(pool for pool, _ in ones_of(self.matrix, positives))
        for item in positives:
            # A flip shows only if no other positive keeps the pool positive, so the least shared go first.
            unwanted = sorted(sorted(self.matrix.pools_of(item) - wanted), key=positives_in.__getitem__)
            flips += [(pool, item) for pool in unwanted[: self.limits.e]]
        false_pools = sorted(wanted.difference(positives_in))[: self.limits.false_pools]
        return Scenario(self.matrix, positives, flips, false_pools)

    def weaken(self, positives: Collection[int], spared: Collection[int] = ()) -> Scenario:
        """Each of `positives` loses e pools: private ones where it can, and those in `spared` last."""
        return draw_noise(self.matrix, self.limits, positives, self.random.randrange, spared, worst=True)

    def _try_boundaries(self) -> Iterator[Scenario]:
        by_weight = np.argsort(self.matrix.weights, kind="stable").tolist()
        for item in sorted({0, self.matrix.items - 1, by_weight[0], by_weight[-1]}):
            if self.limits.k:
                yield Scenario(self.matrix, [item])
                yield self.weaken([item])
            yield self.imitate((), [item])
        if self.limits.k:
            yield Scenario(self.matrix, by_weight[-self.limits.k :])

    def _try_each_pool(self) -> Iterator[Scenario]:
        for pool in targeted_pools(self.matrix):
            if self.limits.k and (members := self.matrix.by_pool[pool].tolist()):
                yield self.weaken([self.random.choice(members)], spared=[pool])
            if self.limits.false_pools:
                yield Scenario(self.matrix, (), (), [pool])

    def _confuse_item_with_cover(self, found: Counterexample) -> Iterator[Scenario]:
        """The covered item looks stronger than its positive cover, or is positive itself and hides."""
        yield self.imitate(found.cover, [found.item])
        if k := self.limits.k:
            others = extend_greedily(self.matrix, found.item, (), k - 1)
            yield self.imitate([found.item, *others], others)
            yield self.imitate([found.item, *found.cover][:k], found.cover)

    def _swap_one_item(self, refutations: Sequence[Counterexample]) -> Iterator[Scenario]:
        """Sets that differ in one item, and give outcomes that are equal or nearly so."""
        k, errors = self.limits.k, self.limits.level
        count = min(_MAX_REFUTATIONS, 1 + _MAX_SWAP_WORK // self.matrix.items) if k else 0
        items = list(dict.fromkeys(each.item for each in refutations))[:count]
        for item, e in product(items, [errors, errors + 1]):
            if pair := find_swap(self.matrix, item, k, e):
                yield self.imitate(*pair)
                yield self.imitate(*reversed(pair))

    def _false_alarms_in(self, scenario: Scenario) -> list[int]:
        """The negative items that look positive."""
        return sorted(set(decode(self.matrix, scenario, self.limits.e)) - set(scenario.positives))

    def _other_explanations(self, scenario: Scenario) -> Iterator[Scenario]:
        """The same outcome from other positives: with one dropped, one added, or both."""
        outcome, positives = scenario.outcome, set(scenario.positives)
        leaving, joining = scenario.positives, self._false_alarms_in(scenario)
        for exchange in product(
            [*leaving[:_MAX_ITEMS_EXCHANGED], None], [*joining[:_MAX_ITEMS_EXCHANGED], None]
        ):
            items = positives ^ {item for item in exchange if item is not None}
            if items != positives and self.limits.explains(self.matrix, items, outcome):
                yield scenario_for_outcome(self.matrix, items, outcome)
