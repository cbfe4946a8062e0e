"""The paper's two designs, and the short Reed-Solomon design that sharpens the second.

Each takes e, or p and a failure rate, and returns a `Design` that `certify` has judged.
"""

from gtverify.core.field import field_of_order
from gtverify.designs import constructions
from gtverify.designs.planner import best_plan, random_plan
from gtverify.designs.plans import Design
from gtverify.designs.request import DesignRequest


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
    request = DesignRequest.checked(n, k, e, p, failure)
    return random_plan(request, alpha).build(seed=seed, time_limit=time_limit)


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
    request = DesignRequest.checked(n, k, e, p, failure)
    offers = constructions.kautz_singleton.candidates(request, _order(q))
    return best_plan(request, offers, _name("Kautz-Singleton", q)).build()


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
    request = DesignRequest.checked(n, k, e, p, failure)
    offers = constructions.reed_solomon.candidates(request, _order(q))
    return best_plan(request, offers, _name("Reed-Solomon", q)).build()


def _order(q: int | None) -> int | None:
    return None if q is None else field_of_order(q).order


def _name(family: str, q: int | None) -> str:
    return f"{family} design" if q is None else f"{family} design over GF({q})"
