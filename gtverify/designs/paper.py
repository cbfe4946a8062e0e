"""The paper's two designs, the short Reed-Solomon design that sharpens the second, and its reduction.

Each design takes e, or p and a failure rate, and comes with what `certify` said of it.
"""

from collections.abc import Callable, Iterable, Iterator

from gtverify.core.field import field_of_order
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.designs.constructions.reed_solomon import offer_shortest, offer_square
from gtverify.designs.planner import plan_bernoulli, plan_cheapest
from gtverify.designs.plans import Design
from gtverify.designs.request import Candidate, DesignRequest


def bernoulli(
    n: int,
    k: int,
    e: int | None = None,
    *,
    p: float | None = None,
    failure: float | None = None,
    alpha: float | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Design:
    """Make the paper's random design, sized by exact binomial tails, and drawn again if it is refuted.

    Args:
        n: The number of items.
        k: The most positive items.
        e: The most pools that one positive may fail to show in. By default, 0.
        p: In place of `e`, the chance that a positive shows in each of its pools.
        failure: With `p`, how often decoding may be wrong. By default, 0.01.
        alpha: Each item is in each pool with chance alpha / k. By default, the one with the fewest pools.
        seed: Seeds the draw.
        time_limit: Seconds for the draw and the proof. If they end during the proof, the verdict is unknown.

    Raises:
        UndecidedError: The time limit ended before a large matrix was drawn.

    Returns:
        The design, with what `certify` said of it.

    Examples:
        >>> print(gt.designs.bernoulli(20, 1).verdict)
        proved
    """
    request = DesignRequest.from_arguments(n, k, e, p, failure)
    return plan_bernoulli(request, alpha).build(seed=seed, time_limit=time_limit)


def kautz_singleton(
    n: int,
    k: int,
    e: int | None = None,
    *,
    p: float | None = None,
    failure: float | None = None,
    q: int | None = None,
) -> Design:
    """Make the paper's explicit design, which has q^2 pools.

    Args:
        n: The number of items.
        k: The most positive items.
        e: The most pools that one positive may fail to show in. By default, 0.
        p: In place of `e`, the chance that a positive shows in each of its pools.
        failure: With `p`, how often decoding may be wrong. By default, 0.01.
        q: The order of the field, a prime power. By default, the least that the paper allows.

    Returns:
        The design, proved.

    Examples:
        >>> gt.designs.kautz_singleton(384, 2, p=0.95).pools
        121
    """
    request = DesignRequest.from_arguments(n, k, e, p, failure)
    return _build_over_field(request, offer_square, q, "Kautz-Singleton design")


def reed_solomon(
    n: int,
    k: int,
    e: int | None = None,
    *,
    p: float | None = None,
    failure: float | None = None,
    q: int | None = None,
) -> Design:
    """Make the shortest Reed-Solomon design.

    Args:
        n: The number of items.
        k: The most positive items.
        e: The most pools that one positive may fail to show in. By default, 0.
        p: In place of `e`, the chance that a positive shows in each of its pools.
        failure: With `p`, how often decoding may be wrong. By default, 0.01.
        q: The order of the field, a prime power. By default, the one that needs the fewest pools.

    Returns:
        The design, proved.

    Examples:
        >>> gt.designs.reed_solomon(384, 2, p=0.95).shape
        (56, 384)
    """
    request = DesignRequest.from_arguments(n, k, e, p, failure)
    return _build_over_field(request, offer_shortest, q, "Reed-Solomon design")


def _build_over_field(
    request: DesignRequest, offer: Callable[..., Iterator[Candidate]], q: int | None, kind: str
) -> Design:
    if q is not None:
        q = field_of_order(q).order
        kind += f" over GF({q})"
    return plan_cheapest(request, offer(request, q), kind).build()


def reduced(matrix: MatrixLike, items: Iterable[int]) -> Matrix:
    """Remove t items and every pool that holds one, which turns (k, e)-disjunct into (k - t, e)-disjunct.

    A cover in what is left, with those t items added, would be a cover in the whole.

    Args:
        matrix: The design.
        items: The positions of the items to remove.

    Returns:
        What is left, with its labels.

    Examples:
        >>> smaller = gt.designs.reduced("examples/plate.csv", [0])
        >>> smaller.shape, bool(gt.certify(smaller, k=1, e=2))
        ((49, 383), True)
    """
    whole, gone = as_matrix(matrix), list(items)
    pools = set(range(whole.pools)).difference(*map(whole.pools_of, gone))
    return whole.select(pools=sorted(pools), items=sorted(set(range(whole.items)).difference(gone)))
