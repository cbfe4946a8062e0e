"""The paper's random design: each item is in each pool with probability q = alpha / k.

A pool is private to an item against k given others with probability q(1 - q)^k, so their number is binomial,
and a union bound over every item and set of others bounds the chance that a draw is not (k, e)-disjunct.
That bound takes numpy's random numbers for independent.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from gtverify.core.arguments import is_number, whole_number
from gtverify.core.budget import Deadline
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.intervals import chance_above, choose, lower_tail, power, precisely
from gtverify.core.matrix import Matrix
from gtverify.core.probability import chance, estimate_least_e, log_lower_tail, log_upper_tail
from gtverify.core.recipes import check_size
from gtverify.core.sparse import CSR
from gtverify.designs.request import DesignRequest, first_true

RISK = 0.01
"""The chance that a draw is not disjunct, or breaks a limit."""

_MAX_POOLS = 2**40
_MAX_DRAWS = 20  # each fails once in a hundred at most
_ONES_PER_BLOCK = 1 << 16
_ONES_ALWAYS_DRAWN = 1 << 22


@dataclass(frozen=True)
class PaperParameters:
    """The Bernoulli design as the paper sizes it, by Chernoff's bound.

    Examples:
        >>> found = gt.designs.paper_parameters(1000, 3, 0.9, alpha=0.3)
        >>> round(found.q, 3), round(found.delta, 3)
        (0.1, 0.009)
    """

    alpha: float
    """The density times k."""
    delta: float
    """The slack in the paper's bounds on an item's weight and on its flips."""
    q: float
    """alpha / k: the density."""
    gamma: float
    """(3^-alpha - (1 - p)(1 + 3 delta))^2 / 2^(1 - alpha)."""
    pools: int
    """The least m that brings the paper's union bound, n C(n, k) exp(-m q gamma), down to the risk."""
    e: int
    """(1 - p)(1 + 3 delta) q m, rounded down."""


def paper_parameters(
    n: int, k: int, p: float, *, alpha: float | None = None, delta: float | None = None, risk: float = RISK
) -> PaperParameters:
    """Size the Bernoulli design as the paper does, by its formulas in floating point.

    The paper's step (1 - q)^k >= 3^-alpha fails for q above 0.174. Where that makes gamma too large to be a
    bound, `pools` comes from the exponent before that step.

    Args:
        n: The number of items.
        k: The most positive items.
        p: The chance that a positive shows in each of its pools.
        alpha: The density times k. By default, the one that needs the fewest pools.
        delta: The slack in the paper's bounds. By default, p / 100.
        risk: The most that the chance of drawing a matrix that is not disjunct may be.

    Returns:
        The parameters, and the pools that they call for.

    Examples:
        >>> gt.designs.paper_parameters(1000, 3, 0.9).pools > gt.designs.plan(1000, 3, p=0.9).pools
        True
    """
    n, k, p = whole_number("n", n, minimum=1), whole_number("k", k, minimum=1), chance("p", p)
    risk, delta = chance("risk", risk, one=False), p / 100 if delta is None else chance("delta", delta)
    flipped = (1 - p) * (1 + 3 * delta)

    def gamma(alpha: float) -> float:
        return float((3**-alpha - flipped) ** 2 / 2 ** (1 - alpha))

    def rate(alpha: float) -> float:
        """What each pool takes off the logarithm of the union bound."""
        alone = (1 - alpha / k) ** k
        if min(alone, 3**-alpha) <= flipped:
            return 0.0
        return alpha / k * min(gamma(alpha), (alone - flipped) ** 2 / (2 * alone))

    if alpha is None:
        alpha = max((p * step / 1000 for step in range(1, 1000)), key=rate)
    else:
        alpha = _validate_alpha(alpha, k)
    if not rate(alpha) > 1e-300:
        raise InputError(
            f"at p = {p:g}, alpha = {alpha:g} and delta = {delta:g} an item expects more flips than private "
            "pools, so no number of pools is enough. Lower alpha or delta"
        )
    pools = math.ceil((math.log(n) + _log_choose(n, min(k, n)) - math.log(risk)) / rate(alpha))
    return PaperParameters(alpha, delta, alpha / k, gamma(alpha), pools, int(flipped * alpha / k * pools))


@dataclass(frozen=True)
class BernoulliDesign:
    """The parameters of a draw. Tails in floating point choose them, and the risk is then proved."""

    request: DesignRequest
    pools: int
    density: float
    weight: int
    """A draw with an item in more pools is drawn again."""

    method = "bernoulli"

    @property
    def construction(self) -> str:
        return f"Bernoulli design of density {self.density:.3g} (alpha = {self.density * self.request.k:.3g})"

    def risk(self) -> float:
        """At most the chance that a draw which is kept is not (k, e)-disjunct."""
        n, pools, e = self.request.n, self.pools, self.request.e_for(self.weight)
        others = min(self.request.k, n - 1)
        with precisely():
            q = Decimal(self.density)
            private = q * power(1 - q, others)
            covered = n * choose(n - 1, others) * lower_tail(pools, private, 1 - private, e)
            too_heavy = n * lower_tail(pools, 1 - q, q, pools - self.weight - 1)
            too_full = pools * lower_tail(n, 1 - q, q, n - self.request.pool_limit - 1)
            kept = 1 - too_heavy - too_full
            return chance_above(covered / kept) if kept > RISK else 1.0

    def draws(self, seed: int, deadline: Deadline) -> Iterator[Matrix]:
        """Independent matrices that keep to the limits."""
        check_size(self.pools, self.request.n, round(self.pools * self.request.n * self.density))
        rng = np.random.default_rng(seed)
        for _ in range(_MAX_DRAWS):
            matrix = Matrix.from_lists(_draw(self.pools, self.request.n, self.density, rng, deadline))
            if matrix.weights.max() <= self.weight and self.request.allows(matrix):
                yield matrix


def smallest_bernoulli(request: DesignRequest, alpha: float | None = None) -> BernoulliDesign | None:
    """The fewest pools at this alpha, or at the best of a range of them."""
    if alpha is not None:
        return _smallest_at(request, _validate_alpha(alpha, request.k) / request.k)
    others = max(1, min(request.k, request.n - 1))
    # The chance of a private pool peaks at the first density. With p, sparser designs suffer fewer flips.
    densest = min(
        1 / (others + 1), 0.6 * request.p / others if request.p else 1, request.pool_limit / request.n
    )
    best = None
    # Lower the density by a tenth at a time, until the pools have clearly passed their minimum.
    for step in range(80):
        if found := _smallest_at(request, densest * 0.9**step):
            if best is None or found.pools < best.pools:
                best = found
            elif found.pools > 1.1 * best.pools:
                break
    return best


def _smallest_at(request: DesignRequest, density: float) -> BernoulliDesign | None:
    n, others = request.n, min(request.k, request.n - 1)
    log_cases, private = math.log(n) + _log_choose(n - 1, others), density * (1 - density) ** others
    if request.p and private <= (1 - request.p) * density:  # an item expects more flips than private pools
        return None
    # The risk is split evenly between a cover, an item too heavy for its e or its limit, and a pool too full.
    weight_matters = bool(request.p or request.max_pools_per_item)
    log_share = math.log(RISK / (1 + weight_matters + request.limits_pools))

    def max_weight(pools: int) -> int:
        if not weight_matters:
            return pools
        return first_true(
            lambda w: w >= pools or math.log(n) + log_upper_tail(pools, density, w) <= log_share
        )

    def is_enough(pools: int) -> bool:
        e = request.e
        if request.p:
            e = estimate_least_e(max_weight(pools), min(request.k, n), request.p, request.failure)
        return log_cases + log_lower_tail(pools, private, e) <= log_share

    pools = first_true(lambda pools: pools >= _MAX_POOLS or is_enough(pools))
    if pools >= _MAX_POOLS or math.log(pools) + log_upper_tail(n, density, request.pool_limit) > log_share:
        return None
    weight = max_weight(pools)
    if request.max_pools_per_item and weight > request.max_pools_per_item:
        return None
    return BernoulliDesign(request, pools, density, weight)


def _draw(pools: int, items: int, density: float, rng: np.random.Generator, deadline: Deadline) -> CSR:
    """One matrix, as the pools of each item. A small one is finished whatever the deadline."""
    step = max(1, int(_ONES_PER_BLOCK / (pools * density)))
    lengths, values = [], []
    for first in range(0, items, step):
        if deadline.passed and first * pools * density > _ONES_ALWAYS_DRAWN:
            raise UndecidedError(f"the time limit ended with {first:,} of {items:,} items drawn")
        # How many ones, and then where: the same law as a coin for each cell, in time linear in the ones.
        count = min(step, items - first)
        cells = count * pools
        ones = np.sort(rng.choice(cells, rng.binomial(cells, density), replace=False))
        lengths.append(np.bincount(ones // pools, minlength=count))
        values.append((ones % pools).astype(np.int32))
    return CSR.from_lengths(np.concatenate(lengths), np.concatenate(values), pools)


def _validate_alpha(alpha: object, k: int) -> float:
    if not (is_number(alpha) and 0 < alpha < k):
        raise InputError(
            f"alpha must be above 0 and below k = {k}, since alpha / k is a density, not {alpha!r}"
        )
    return float(alpha)


def _log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
