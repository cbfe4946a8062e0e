"""A bound on what a few picks can cover, by putting a price between 0 and 1 on each pool.

Say that a pattern is worth the prices of its pools. A covered pool counts 1, which is its price and the rest.
The picks pay each covered pool's price at least once, so they cover no more than their worth plus the rest
of every pool. That holds at any prices (`price_bound` in `proofs/search/`), so the descent that looks for
good ones need not be trusted.
"""

import numpy as np

from gtverify.core.sparse import Floats

_ROUNDS = 30
_MOMENTUM = 0.6
_TICKS = 1024  # prices that are whole multiples of 1/1024 add up exactly in floating point


def priced(patterns: dict[int, int], picks: int, need: int, prices: Floats) -> tuple[dict[int, int], Floats]:
    """Those of `patterns` that may be among `picks` that cover `need` pools, and better `prices`.

    There must be more patterns than picks. Those that are kept come with the most promising first.
    """
    items, width = list(patterns), -(-len(prices) // 8)
    packed = np.frombuffer(b"".join(patterns[item].to_bytes(width, "little") for item in items), np.uint8)
    cells = np.unpackbits(packed.reshape(-1, width), axis=1, bitorder="little")
    pools, prices = np.flatnonzero(cells.any(axis=0)), prices.copy()
    holds = cells[:, pools].astype(np.float64)
    rough, votes = _descend(holds, picks, need, prices[pools])
    prices[pools] = np.round(rough * _TICKS) / _TICKS
    worth = holds @ prices[pools]
    top = np.sort(worth)[-picks:]
    # An item from outside the top can at best take the place of the least of them.
    most = (1 - prices[pools]).sum() + top[1:].sum() + np.minimum(worth, top[0])
    ranked = np.lexsort((-worth, -votes))
    return {items[at]: patterns[items[at]] for at in ranked[most[ranked] >= need].tolist()}, prices


def _descend(holds: Floats, picks: int, need: int, prices: Floats) -> tuple[Floats, Floats]:
    """Prices that give a low bound, by subgradient descent, and how often each pattern was in the top."""
    least, best, heading, votes = np.inf, prices, np.zeros(len(prices)), np.zeros(len(holds))
    for _ in range(_ROUNDS):
        worth = holds @ prices
        top = worth.argpartition(-picks)[-picks:]
        votes[top] += 1
        bound = len(prices) - prices.sum() + worth[top].sum()
        if bound < least:
            least, best = bound, prices
        if bound < need:
            break
        # A pool gets dearer if the top patterns miss it, and cheaper if they cover it twice.
        heading = _MOMENTUM * heading + 1 - holds[top].sum(axis=0)
        heading[(prices == 1) & (heading > 0)] = 0
        step = (bound - need + 1) / max(heading @ heading, 1)
        prices = np.minimum(np.maximum(prices + step * heading, 0), 1)
    return best, votes
