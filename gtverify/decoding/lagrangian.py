"""A Lagrangian relaxation of maximum coverage, which rules out candidates (reduced-cost fixing).

Give each pool a Lagrange multiplier m between 0 and 1, and let a pattern's score be the sum of its pools'
multipliers. A covered pool counts 1, which is m + (1 - m), and its m is in the score of at least one pick.
So the picks cover no more pools than the sum of their scores, plus the sum of 1 - m over all pools.

That holds for any multipliers (`lagrangian_bound` in `proofs/search/`), so the subgradient method that looks
for good ones need not be trusted.
"""

import numpy as np

from gtverify.core.sparse import Floats

_ITERATIONS = 30
_MOMENTUM = 0.6
_DENOMINATOR = 1024  # multipliers that are whole multiples of 1/1024 add up exactly in floating point


def prune_by_relaxation(
    patterns: dict[int, int], picks: int, need: int, multipliers: Floats
) -> tuple[dict[int, int], Floats]:
    """Those of `patterns` that may be among `picks` that cover `need` pools, and better `multipliers`.

    There must be more patterns than picks. Those that are kept come with the most promising first.
    """
    items, width = list(patterns), (len(multipliers) + 7) // 8  # the bytes in a pattern
    packed = np.frombuffer(b"".join(patterns[item].to_bytes(width, "little") for item in items), np.uint8)
    bits = np.unpackbits(packed.reshape(-1, width), axis=1, bitorder="little")
    pools, multipliers = np.flatnonzero(bits.any(axis=0)), multipliers.copy()
    incidence = bits[:, pools].astype(float)  # patterns x the pools that any of them covers

    # Subgradient descent on the bound, with momentum.
    current, direction, times_on_top = multipliers[pools], np.zeros(len(pools)), np.zeros(len(items))
    lowest, best = np.inf, current  # a step may raise the bound
    for _ in range(_ITERATIONS):
        scores = incidence @ current
        top = scores.argpartition(-picks)[-picks:]
        times_on_top[top] += 1
        bound = len(pools) - current.sum() + scores[top].sum()
        if bound < lowest:
            lowest, best = bound, current
        if bound < need:
            break
        # A pool's multiplier rises if the top patterns miss it, and falls if they cover it twice.
        direction = _MOMENTUM * direction + 1 - incidence[top].sum(axis=0)
        direction[(current == 1) & (direction > 0)] = 0
        step = (bound - need + 1) / max(direction @ direction, 1)  # Polyak's, aimed at a bound of need - 1
        current = (current + step * direction).clip(0, 1)

    # From here on the arithmetic is exact.
    multipliers[pools] = best = np.round(best * _DENOMINATOR) / _DENOMINATOR
    scores = incidence @ best
    top_scores = np.sort(scores)[-picks:]
    # The bound if a pattern must be picked. One from outside the top can at best replace the least of them.
    bounds = (1 - best).sum() + top_scores[1:].sum() + np.minimum(scores, top_scores[0])
    ranked = np.lexsort((-scores, -times_on_top))
    return {items[at]: patterns[items[at]] for at in ranked if bounds[at] >= need}, multipliers
