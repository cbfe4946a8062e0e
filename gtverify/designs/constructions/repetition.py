"""Repetition: running every pool t times multiplies the margin by t."""

from collections.abc import Iterator
from dataclasses import replace

from gtverify.core.recipes import Repeat
from gtverify.designs.request import Candidate, DesignRequest, Parts

_MAX_TIMES = 64


def candidates(request: DesignRequest, parts: Parts) -> Iterator[Candidate]:
    """The best design of each small margin, repeated as often as it must be."""
    for margin in 1, 2, 3:
        if once := parts(replace(request, e=margin - 1, p=None)):
            enough = (t for t in range(1, _MAX_TIMES) if t * once.margin > request.e_for(t * once.weight))
            if (times := next(enough, 1)) > 1:
                yield repeated(once, times, "repetition")


def repeated(once: Candidate, times: int, method: str) -> Candidate:
    if times == 1:
        return once
    return Candidate(
        method,
        f"{once.construction}, with each pool run {times:,} times",
        pools=once.pools * times,
        items=once.items,
        weight=once.weight * times,
        margin=once.margin * times,
        largest_pool=once.largest_pool,
        recipe=lambda: Repeat(once.recipe(), times),
    )
