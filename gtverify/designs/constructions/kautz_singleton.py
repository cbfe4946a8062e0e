"""The paper's explicit design: a Reed-Solomon code of dimension k' at all n' points of GF(n'), in n'^2 pools.

It is sized by the paper's condition n' - k k' > e, which is k more than the lemma needs.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from gtverify.designs.constructions import reed_solomon
from gtverify.designs.request import Candidate, DesignRequest


def candidates(request: DesignRequest, q: int | None = None) -> Iterator[Candidate]:
    """For each dimension the square design, over GF(q) or else over the smallest field that serves."""
    for dimension in range(1, max(2, request.n.bit_length()) + 1):
        least = request.least_weight(lost=request.k * dimension)
        if least is None:
            return
        for order in [q] if q else islice(reed_solomon.orders(request, dimension, least + 1), 1):
            if order >= least and order**dimension >= request.n:
                yield replace(
                    reed_solomon.candidate(request.k, order, dimension, order, request.n),
                    method="kautz-singleton",
                    construction=f"Kautz-Singleton design over GF({order}) of dimension {dimension}",
                )
