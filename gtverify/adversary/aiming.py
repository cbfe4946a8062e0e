"""Which scenarios a decoder faces: all of them if they are few, or else those in which a contract is tight.

One plan serves every contract. A false alarm is nearest at a cover, and a miss where a positive has lost e
pools or hides among the others. A list is longest in a crowd. An explanation is hardest to find in a crowd
too, and where another set explains the outcome or only just fails to.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from random import Random

import numpy as np

from gtverify.adversary.crowds import crowds
from gtverify.adversary.draws import Aims, drawn, drawn_false_pools, drawn_flips
from gtverify.adversary.scenarios import Scenario, count_scenarios, every_scenario, pools_holding, retold
from gtverify.adversary.spots import chosen_pools, spots_in_time, weak_spots
from gtverify.core.budget import Deadline
from gtverify.core.decoder import decode
from gtverify.core.matrix import Matrix
from gtverify.core.rules import AdversaryLimits
from gtverify.core.verdicts import Counterexample, Result
from gtverify.engines.greedy import extend_greedily
from gtverify.engines.swaps import find_swap

_MAX_EXHAUSTIVE = 20_000
_MAX_EXHAUSTIVE_CELLS = 10**8
_MAX_ITEMS_ALL_TRIED = 20_000
_MIN_GROUPS = 1000
_FEW_SPOTS = 4
_MANY_SPOTS = 32
_MAX_SWAP_WORK = 50_000
"""Items x spots at which swaps are sought."""
_MAX_RIVALS = 3
_MAX_STEPS_TO_RIVALS = 8
_REVISITS = 16
_PATIENCE_SECONDS = 10


class Plan:
    """The scenarios for one design, in two rounds.

    With a `deadline`, the search for weak spots must finish by then, or it raises `UndecidedError`. With
    None, it gives up after a while and makes do, so that a design too hard to certify can still be used.
    `verdict` is that of `certify` at k and `rules.level`, if the caller has it already.
    """

    def __init__(
        self,
        matrix: Matrix,
        rules: AdversaryLimits,
        deadline: Deadline | None,
        *,
        examples: int,
        seed: int,
        pinned: Sequence[Scenario] = (),
        verdict: Result | None = None,
    ) -> None:
        self._matrix, self._rules, self._examples, self._pinned = matrix, rules, examples, pinned
        self._random, self._empty = Random(seed), Scenario(matrix, ())
        self._given: list[Scenario] = []
        affordable = min(_MAX_EXHAUSTIVE, _MAX_EXHAUSTIVE_CELLS // (matrix.pools * matrix.items))
        self.exhaustive = count_scenarios(matrix, rules, most=max(affordable, examples)) is not None
        self.aims, self.timed_out = Aims(), False
        if not self.exhaustive:
            if deadline is None:
                spots = spots_in_time(matrix, rules, lambda: Deadline(_PATIENCE_SECONDS))
            else:
                spots = weak_spots(matrix, rules, deadline, verdict)
            self.aims, self.timed_out = aimed(matrix, rules, spots.found, self._random), spots.timed_out

    @property
    def size(self) -> int:
        """How many scenarios the first round has given. An exhaustive one holds the pinned already."""
        return 1 + len(self._given) + (0 if self.exhaustive else len(self._pinned))

    def first_round(self) -> Iterator[Scenario]:
        """No positives, then the pinned scenarios, then the rest with the simplest first."""
        yield from (self._empty, *self._pinned)
        rest = (
            islice(every_scenario(self._matrix, self._rules), 1, None) if self.exhaustive else self._chosen()
        )
        for scenario in rest:
            self._given.append(scenario)
            yield scenario

    def second_round(self) -> Iterator[Scenario]:
        """Some of the first round again, for a decoder that keeps state.

        Each comes twice running, and then comes the empty outcome, which has so far only been first.
        """
        some = self._random.sample(self._given, min(len(self._given), _REVISITS))
        for scenario in *some, *self._pinned:
            yield from (scenario, scenario, self._empty)

    def _chosen(self) -> Iterator[Scenario]:
        matrix, rules, aims, random = self._matrix, self._rules, self.aims, self._random
        yield from chain(aims.ends, aims.covers, aims.lookalikes, aims.crowds, aims.pools)
        if k := rules.k:
            most = max(_MIN_GROUPS, self._examples) * k
            count = matrix.items if matrix.items <= max(most, _MAX_ITEMS_ALL_TRIED) else most
            order = random.sample(range(matrix.items), count)
            yield from (_hardest(matrix, rules, order[at : at + k], random) for at in range(0, len(order), k))
        yield from (drawn(matrix, rules, aims, random.randrange) for _ in range(self._examples))


def aimed(matrix: Matrix, rules: AdversaryLimits, spots: Sequence[Counterexample], random: Random) -> Aims:
    """The scenarios that are too telling to leave to chance, given the design's weak spots."""
    covers = [covering(matrix, rules, spot) for spot in spots]
    broken = [spot for spot in spots if len(spot.private_pools) <= rules.level]
    # A design with no broken spot is disjunct: it has no crowds, and no outcome with two explanations.
    crowded = crowds(matrix, rules, (spot.cover for spot in broken[:_MANY_SPOTS]), random) if broken else []
    lookalikes = list(_swapped(matrix, rules, broken))
    for spot in broken[:_MANY_SPOTS] or spots[:_FEW_SPOTS]:
        lookalikes += _around(matrix, rules, spot)
    if broken:
        crowded += [_leaning(each, rules) for each in crowded]
        lookalikes += [
            rival for each in (*lookalikes, *crowded, *covers[:_MANY_SPOTS]) for rival in _rivals(each, rules)
        ]
    kinds = _ends(matrix, rules, random), covers, lookalikes, crowded, _by_pool(matrix, rules, random)
    return Aims(*(list(dict.fromkeys(kind)) for kind in kinds))


def covering(matrix: Matrix, rules: AdversaryLimits, spot: Counterexample) -> Scenario:
    """The spot's cover is positive, and the false pools are private pools of its item."""
    return disguised(matrix, rules, spot.cover, [spot.item, *spot.cover])


def disguised(
    matrix: Matrix, rules: AdversaryLimits, positives: Collection[int], decoys: Collection[int]
) -> Scenario:
    """`positives`, made to look like `decoys`: flips hide other pools, and false pools add those lacking."""
    wanted, flips = pools_holding(matrix, decoys), []
    sharers = Counter(pool for item in positives for pool in matrix.by_item[item].tolist())
    for item in positives:
        telling = sorted(matrix.pools_of(item) - wanted, key=lambda pool: (sharers[pool], pool))
        flips += [(pool, item) for pool in telling[: rules.e]]
    return Scenario(matrix, positives, flips, sorted(wanted - sharers.keys())[: rules.false_pools])


def _hardest(
    matrix: Matrix,
    rules: AdversaryLimits,
    positives: Collection[int],
    random: Random,
    sparing: Collection[int] = (),
) -> Scenario:
    """Each of `positives` loses e pools, private ones where it can."""
    flips = drawn_flips(matrix, positives, rules.e, random.randrange, sparing=sparing, full=True)
    return Scenario(
        matrix, positives, flips, drawn_false_pools(matrix, positives, rules.false_pools, random.randrange)
    )


def _ends(matrix: Matrix, rules: AdversaryLimits, random: Random) -> Iterator[Scenario]:
    by_weight = np.argsort(matrix.weights, kind="stable").tolist()
    for item in sorted({0, matrix.items - 1, by_weight[0], by_weight[-1]}):
        if rules.k:
            yield Scenario(matrix, [item])
            yield _hardest(matrix, rules, [item], random)
        if rules.false_pools:
            yield disguised(matrix, rules, (), [item])
    if rules.k:
        yield Scenario(matrix, by_weight[-rules.k :])


def _by_pool(matrix: Matrix, rules: AdversaryLimits, random: Random) -> Iterator[Scenario]:
    for pool in chosen_pools(matrix):
        if rules.k and len(members := matrix.by_pool[pool]):
            yield _hardest(
                matrix, rules, [int(members[random.randrange(len(members))])], random, sparing=[pool]
            )
        if rules.false_pools:
            yield Scenario(matrix, (), (), [pool])


def _around(matrix: Matrix, rules: AdversaryLimits, spot: Counterexample) -> Iterator[Scenario]:
    """The spot's item looks stronger than the cover that is positive, or is positive and hides."""
    yield disguised(matrix, rules, spot.cover, [spot.item])
    if rules.k:
        others = extend_greedily(matrix, spot.item, (), rules.k - 1)
        yield disguised(matrix, rules, [spot.item, *others], others)
        yield disguised(matrix, rules, [spot.item, *spot.cover][: rules.k], spot.cover)


def _swapped(matrix: Matrix, rules: AdversaryLimits, spots: Sequence[Counterexample]) -> Iterator[Scenario]:
    """Sets that differ in one item, and give outcomes that are equal or nearly so."""
    most = min(_MANY_SPOTS, 1 + _MAX_SWAP_WORK // matrix.items) if rules.k else 0
    for item in list(dict.fromkeys(spot.item for spot in spots))[:most]:
        for level in rules.level, rules.level + 1:
            if pair := find_swap(matrix, item, rules.k, level):
                first, second = map(set, pair)
                yield disguised(matrix, rules, first, second)
                yield disguised(matrix, rules, second, first)


def _looking_positive(scenario: Scenario, e: int) -> list[int]:
    return sorted(set(decode(scenario.matrix, scenario.outcome, e)) - set(scenario.positives))


def _leaning(crowd: Scenario, rules: AdversaryLimits) -> Scenario:
    """The same crowd, with the positives flipped where that costs the rest of it nothing."""
    flips = disguised(crowd.matrix, rules, crowd.positives, _looking_positive(crowd, rules.e)).flips
    return Scenario(crowd.matrix, crowd.positives, flips, crowd.false_pools)


def _rivals(scenario: Scenario, rules: AdversaryLimits) -> Iterable[Scenario]:
    """The same outcome from other positives: with one dropped, one added, or both."""
    matrix, outcome, positives = scenario.matrix, scenario.outcome, set(scenario.positives)
    leaving, joining = (
        [*({item} for item in items[:_MAX_STEPS_TO_RIVALS]), set()]
        for items in (scenario.positives, _looking_positive(scenario, rules.e))
    )
    sets = (positives - old | new for old in leaving for new in joining if old or new)
    rivals = (retold(matrix, items, outcome) for items in sets if rules.explains(matrix, items, outcome))
    return islice(rivals, _MAX_RIVALS)
