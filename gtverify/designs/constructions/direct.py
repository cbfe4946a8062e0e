"""The direct constructions, which need no other design as a part. The two simplest are here in full."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import count

from gtverify.core.recipes import Repeat, Subsets
from gtverify.designs.constructions import catalogue, packings, reed_solomon
from gtverify.designs.request import Candidate, DesignRequest
from gtverify.designs.search.pruning import prune_by_averaging

Constructions = dict[str, Callable[[DesignRequest], Iterator[Candidate]]]


def offer_individual(request: DesignRequest) -> Iterator[Candidate]:
    """Every item alone, in w pools of its own: margin(k) = w at every k."""
    n = request.n
    once = Candidate("individual", "every item tested alone", n, n, 1, 1, 1, partial(Subsets, n, 1, n))
    if times := request.min_weight():
        yield once if times == 1 else repeat_pools(once, times, once.method)


def offer_sperner(request: DesignRequest) -> Iterator[Candidate]:
    """For each size, n subsets of that size among the fewest pools. None holds another, so margin(1) = 1."""
    n = request.n
    for size in range(2, n.bit_length() + 2) if request.k == 1 else ():
        pools = next(m for m in count(size) if math.comb(m, size) >= n)
        name = f"Sperner family of the subsets of {size} among {pools} pools"
        largest = min(n, math.comb(pools - 1, size - 1))
        yield Candidate("sperner", name, pools, n, size, 1, largest, partial(Subsets, pools, size, n))


def repeat_pools(once: Candidate, times: int, method: str) -> Candidate:
    """Running every pool t times multiplies the margin by t."""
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


DIRECT_EXACT_SIZE: Constructions = {
    "individual": offer_individual,
    "sperner": offer_sperner,
    "reed-solomon": reed_solomon.offer_shortest,
}
"""By method, the constructions that give n items."""

DIRECT_OVERSIZED: Constructions = {
    method: partial(packings.offer_packings, method)
    for method in ("steiner", "affine", "projective", "inversive", "witt", "arc")
} | {"pruned-reed-solomon": reed_solomon.offer_for_pruning, "code": catalogue.offer_codes}
"""By method, the constructions that give n items or more, to be pruned."""


def collect_offers(
    request: DesignRequest, constructions: Constructions, method: str = "auto"
) -> list[Candidate]:
    """What the construction of this method offers, or with "auto" what they all do."""
    chosen = (offer for name, offer in constructions.items() if method in ("auto", name))
    return [candidate for offer in chosen for candidate in offer(request) if candidate.fits_in_memory]


@lru_cache(maxsize=1024)
def best_direct(request: DesignRequest) -> Candidate | None:
    """The best direct design that needs no search."""
    offers = collect_offers(request, DIRECT_EXACT_SIZE)
    offers += [prune_by_averaging(request, parent) for parent in collect_offers(request, DIRECT_OVERSIZED)]
    return min(filter(request.is_met_by, offers), key=Candidate.cost, default=None)
