"""Targeted scenarios: those in which a contract is hardest to keep on one design (boundary-value testing).

A decoder is likeliest to give a false alarm when a tight cover is positive. It is likeliest to miss a
positive that has lost e pools, or whose pools the other positives share. Its list is longest when the most
items look positive. An explanation is hardest to find then too, and when another set explains the outcome
or nearly does.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import product
from random import Random

import numpy as np

from gtverify.core.budget import Budget, Deadline
from gtverify.core.channels import AdversaryLimits, Scenario, ones_of, pools_holding
from gtverify.core.decoder import decode
from gtverify.core.matrix import Matrix
from gtverify.core.verdicts import Counterexample
from gtverify.engines.greedy import extend_greedily
from gtverify.engines.swaps import find_swap
from gtverify.testing.false_alarm_search import maximize_false_alarms
from gtverify.testing.tight_covers import targeted_pools

# Every cover is a scenario, but only so many are the start of further ones. A refutation is a cover that
# shows the design not to be disjunct.
_MAX_REFUTATIONS = 32
_MAX_LOOSER_COVERS = 4
_MAX_SWAP_WORK = 50_000
"""Items x covers at which swaps are sought."""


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
        ambiguities, false_alarms = list(self._swap_one_item(refutations)), []
        for cover in refutations[:_MAX_REFUTATIONS] or covers[:_MAX_LOOSER_COVERS]:
            ambiguities += self._confuse_item_with_cover(cover)
        if refutations:
            starts = (each.cover for each in refutations[:_MAX_REFUTATIONS])
            false_alarms = maximize_false_alarms(self.matrix, self.limits, starts, self.random)
            # The same again, with the positives flipped wherever that clears none of the other items.
            for each in false_alarms.copy():
                alarms = set(decode(self.matrix, each, self.limits.e)).difference(each.positives)
                false_alarms.append(replace(each, flips=self.imitate(each.positives, alarms).flips))
        kinds = {
            "boundaries": self._try_boundaries(),
            # The cover is positive, and the false pools are private pools of the item that it covers.
            "covers": [self.imitate(each.cover, [each.item, *each.cover]) for each in covers],
            "ambiguities": ambiguities,
            "false_alarms": false_alarms,
            "pools": self._try_each_pool(),
        }
        # Most kinds need a positive, so at k = 0 some scenarios are beyond the limit.
        return {
            kind: [each for each in dict.fromkeys(scenarios) if len(each.positives) <= self.limits.k]
            for kind, scenarios in kinds.items()
        }

    def imitate(
        self, positives: Collection[int], others: Collection[int] = (), pools: Collection[int] = ()
    ) -> Scenario:
        """`positives`, with an outcome as near as the limits allow to `pools` and the pools of `others`.

        Flips hide the pools that are not wanted, and false pools add those that are lacking. So if nothing is
        wanted, each positive loses e pools.
        """
        wanted, flips = pools_holding(self.matrix, others).union(pools), []
        positives_in = Counter(pool for pool, _ in ones_of(self.matrix, positives))
        # A flip shows only if no other positive keeps the pool positive, so the least shared pools go first.
        order = {pool: (count, self.random.random()) for pool, count in positives_in.items()}
        for item in positives:
            unwanted = sorted(self.matrix.pools_of(item) - wanted, key=order.__getitem__)
            flips += [(pool, item) for pool in unwanted[: self.limits.e]]
        false_pools = sorted(wanted.difference(positives_in))[: self.limits.false_pools]
        return Scenario(self.matrix, positives, flips, false_pools)

    def _try_boundaries(self) -> Iterator[Scenario]:
        by_weight = np.argsort(self.matrix.weights, kind="stable").tolist()
        for item in sorted({0, self.matrix.items - 1, by_weight[0], by_weight[-1]}):
            yield Scenario(self.matrix, [item])
            yield self.imitate([item])
            yield self.imitate((), [item])
        yield Scenario(self.matrix, by_weight[::-1][: self.limits.k])

    def _try_each_pool(self) -> Iterator[Scenario]:
        for pool in targeted_pools(self.matrix):
            if members := self.matrix.by_pool[pool].tolist():
                yield self.imitate([self.random.choice(members)], pools=[pool])
            yield self.imitate((), pools=[pool])

    def _confuse_item_with_cover(self, found: Counterexample) -> Iterator[Scenario]:
        """The covered item looks stronger than its positive cover, or is positive itself and hides."""
        others = extend_greedily(self.matrix, found.item, (), self.limits.k - 1)
        yield self.imitate(found.cover, [found.item])
        yield self.imitate([found.item, *others], others)
        yield self.imitate([found.item, *found.cover][: self.limits.k], found.cover)

    def _swap_one_item(self, refutations: Sequence[Counterexample]) -> Iterator[Scenario]:
        """Sets that differ in one item, and give outcomes that are equal or nearly so."""
        count = min(_MAX_REFUTATIONS, 1 + _MAX_SWAP_WORK // self.matrix.items)
        items = list(dict.fromkeys(each.item for each in refutations))[:count]
        for item, slack in product(items, [0, 1]):
            k, e = self.limits.k, self.limits.level + slack
            if pair := find_swap(self.matrix, item, k, e, Budget(Deadline())):
                yield self.imitate(*pair)
                yield self.imitate(*reversed(pair))
