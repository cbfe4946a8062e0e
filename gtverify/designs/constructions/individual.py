"""Testing every item alone, in w pools of its own: margin(k) = w at every k."""

from collections.abc import Iterator

from gtverify.core.recipes import Subsets
from gtverify.designs.constructions.repetition import repeated
from gtverify.designs.request import Candidate, DesignRequest


def candidates(request: DesignRequest) -> Iterator[Candidate]:
    n = request.n
    once = Candidate("individual", "every item tested alone", n, n, 1, 1, 1, lambda: Subsets(n, 1, n))
    if times := request.least_weight(lost=0):
        yield repeated(once, times, once.method)
