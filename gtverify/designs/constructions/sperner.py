"""Sperner families: sets of one size, so that none holds another. (1, 0)-disjunct, and optimal."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import count

from gtverify.core.recipes import Subsets
from gtverify.designs.request import Candidate, DesignRequest


def candidates(request: DesignRequest) -> Iterator[Candidate]:
    """For each size, the fewest pools that have n subsets of it."""
    n = request.n
    for size in range(2, n.bit_length() + 2) if request.k == 1 else ():
        pools = next(m for m in count(size) if math.comb(m, size) >= n)
        words = f"Sperner family of the subsets of {size} among {pools} pools"
        largest = min(n, math.comb(pools - 1, size - 1))
        yield Candidate("sperner", words, pools, n, size, 1, largest, partial(Subsets, pools, size, n))
