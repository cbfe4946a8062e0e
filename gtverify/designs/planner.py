"""The planner of worst-case designs: from a request to the plan with the fewest pools, and on to a design.

`search/portfolio.py` finds the best candidate of each method. The winner becomes a `Plan`, which z3 may then
try to beat. Building the plan certifies it, and any effort that is left goes to shaving off more pools.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal, get_args

from gtverify.core.arguments import one_of, option, seconds, whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.probability import uniform_failure_bound
from gtverify.core.recipes import MAX_ONES, MAX_SIDE
from gtverify.core.verdicts import Verdict
from gtverify.designs.constructions.bernoulli import BernoulliDesign, smallest_bernoulli
from gtverify.designs.lower_bounds import lower_bound_for
from gtverify.designs.plans import Design, Plan, RunnerUp
from gtverify.designs.request import Candidate, DesignRequest, first_true
from gtverify.designs.search.exhaustive import find_design
from gtverify.designs.search.portfolio import Portfolio
from gtverify.designs.search.shaving import shave_pools
from gtverify.formats.limits import MAX_PER_AXIS

Method = Literal[
    "auto",
    "bernoulli",
    "kautz-singleton",
    "reed-solomon",
    "z3",
    "individual",
    "sperner",
    "steiner",
    "affine",
    "projective",
    "inversive",
    "witt",
    "code",
    "pruned-reed-solomon",
    "concatenation",
    "doubling",
    "repetition",
    "extension",
    "arc",
]
METHODS: tuple[Method, ...] = get_args(Method)

_SEARCH_SHARE = 0.85
"""The share of the effort that goes to the portfolio. Shaving gets the rest."""


def plan(
    n: int,
    k: int,
    e: int | None = None,
    *,
    p: float | None = None,
    failure: float | None = None,
    method: Method = "auto",
    max_pool_size: int | None = None,
    max_pools_per_item: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Plan:
    """Find what `design` would make, without building or certifying it.

    Args:
        n: The number of items.
        k: The most positive items.
        e: The most pools that one positive may fail to show in. By default, 0.
        p: In place of `e`, the chance that a positive shows in each of its pools.
        failure: With `p`, how often decoding may be wrong. By default, 0.01.
        method: The construction to use. "auto" compares them all, and "z3" then seeks fewer pools.
        max_pool_size: The most items in one pool.
        max_pools_per_item: The most pools that one item is in.
        seed: Seeds the searches and the Bernoulli design.
        time_limit: Seconds for z3's search.

    Returns:
        The size of the design and how it is made.

    Examples:
        >>> gt.designs.plan(10**6, 4, method="reed-solomon").pools
        272
    """
    request = DesignRequest.from_arguments(n, k, e, p, failure, max_pool_size, max_pools_per_item)
    return _choose_plan(request, method, seed, time_limit)


def design(
    n: int,
    k: int,
    e: int | None = None,
    *,
    p: float | None = None,
    failure: float | None = None,
    method: Method = "auto",
    max_pool_size: int | None = None,
    max_pools_per_item: int | None = None,
    seed: int = 0,
    effort: float | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Design:
    """Make a certified design with as few pools as can be found, for any k positives or fewer.

    Args:
        n: The number of items.
        k: The most positive items.
        e: The most pools that one positive may fail to show in. By default, 0.
        p: In place of `e`, the chance that a positive shows in each of its pools.
        failure: With `p`, how often decoding may be wrong. By default, 0.01.
        method: The construction to use. "auto" compares them all, and "z3" then seeks fewer pools.
        max_pool_size: The most items in one pool.
        max_pools_per_item: The most pools that one item is in.
        seed: Seeds the searches and the Bernoulli design.
        effort: Seconds of extra search. Without it, the same arguments give the same design.
        time_limit: Seconds for building and proving the design, and as many again for z3's search.
        progress: Called with what is being done, how much is done and how much there is.

    Raises:
        UndecidedError: The time limit ended before a large Bernoulli design was drawn.

    Returns:
        The design, with what `certify` said of it.

    Examples:
        >>> gt.designs.design(68, 2)
        <Design pools=17, items=68, k=2, e=0, verdict=proved>
    """
    request = DesignRequest.from_arguments(n, k, e, p, failure, max_pool_size, max_pools_per_item)
    if effort is not None and seconds("effort", effort) > 10**7:
        raise InputError(f"effort must be at most 10,000,000 seconds, not {effort!r}")
    end = Deadline(effort)

    def report_effort() -> None:
        if progress and effort:
            progress("seconds spent on removing pools", int(effort - end.left), math.ceil(effort))

    search_end = end.share(_SEARCH_SHARE) if effort else None
    chosen = _choose_plan(request, method, seed, time_limit, progress, search_end, report_effort)
    best = built = chosen.build(seed=seed, time_limit=time_limit, progress=progress)
    if effort and built.verdict is Verdict.PROVED:
        shaved = shave_pools(request, built, built.e, built.lower_bound, end, seed, report_effort)
        for matrix, result in shaved:
            words = f"{built.construction}, shaved to {matrix.pools:,} pools"
            best = chosen._make_design(matrix, result, words)
    return best


def most_items(
    pools: int,
    k: int,
    e: int | None = None,
    *,
    p: float | None = None,
    failure: float | None = None,
    method: Method = "auto",
    max_pool_size: int | None = None,
    max_pools_per_item: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> int:
    """Find how many items `design` can fit into a plate.

    Args:
        pools: The most pools.
        k, e, p, failure, method, max_pool_size, max_pools_per_item, seed: As for `design`.
        progress: Called with what is being done, how much is done and how much there is.

    Returns:
        An n at which `plan`, with the same arguments, needs at most `pools`, while at n + 1 it needs more.

    Examples:
        >>> gt.designs.most_items(17, 2)
        68
    """
    pools, seed = whole_number("pools", pools, minimum=1), whole_number("seed", seed)
    one_item = DesignRequest.from_arguments(1, k, e, p, failure, max_pool_size, max_pools_per_item)
    if one_of("method", method, METHODS) == "z3":
        raise InputError(f"z3 finds the fewest pools for a given number of items, so it needs {option('n')}")

    def is_too_many(n: int, *, search: bool = True) -> bool:
        if not 0 < n <= MAX_PER_AXIS:  # no items always fit, and no file holds more than this
            return n > 0
        if progress:
            progress(f"trying {n:,} items", 0, 1)
        request = replace(one_item, n=n)
        if method == "bernoulli":
            smallest = smallest_bernoulli(request)
            return not smallest or smallest.pools > pools
        portfolio = Portfolio(request, method)
        if search:
            portfolio.search(seed, enough=pools)
        return portfolio.fewest_pools > pools

    # The constructions alone are quick to ask. The searches start a sixteenth above what those give.
    by_formula = first_true(partial(is_too_many, search=False), 0) - 1
    items = first_true(is_too_many, by_formula, step=1 + by_formula // 16) - 1
    if items == MAX_PER_AXIS:
        raise InputError(f"{pools:,} pools can take {items:,} items or more. Say how many with {option('n')}")
    if not items:
        needed = _choose_plan(one_item, method, seed).pools
        raise InputError(f"even one item needs {needed:,} pools, which is more than {pools:,}")
    return items


def _choose_plan(
    request: DesignRequest,
    method: str,
    seed: int,
    time_limit: float | None = None,
    progress: Progress | None = None,
    effort: Deadline | None = None,
    on_step: Callable[[], None] = lambda: None,
) -> Plan:
    method, seed = one_of("method", method, METHODS), whole_number("seed", seed)
    seconds("the time limit", time_limit)
    if method == "bernoulli":
        return plan_bernoulli(request)
    if method == "z3" and request.p:
        raise InputError("z3 finds the fewest pools for a given e, so give e and not p")
    portfolio = Portfolio(request, "auto" if method == "z3" else method)
    portfolio.search(seed, effort=effort, on_step=on_step)
    if method != "z3":
        kind = "design" if method == "auto" else f"design of the method {method}"
        return plan_cheapest(request, portfolio.found, kind)

    # Ask z3 for one pool fewer than the best design so far, until there is none or time runs out.
    best, deadline = plan_cheapest(request, portfolio.found), Deadline(time_limit)
    with suppress(UndecidedError):
        while best.pools > lower_bound_for(request, request.e):
            if progress:
                progress(f"z3 is trying {best.pools - 1} pools", 0, 1)
            smaller = find_design(request, best.pools - 1, deadline)
            if smaller is None:
                return replace(best, method="z3", _smallest=True)
            best = plan_cheapest(request, [*portfolio.found, smaller])
    return replace(best, method="z3")


def plan_cheapest(request: DesignRequest, offers: Iterable[Candidate], kind: str = "design") -> Plan:
    """The cheapest offer that meets the request, or the first among equals. `kind` is for the refusal."""
    best_by_method: dict[str, Candidate] = {}
    for offer in filter(request.is_met_by, offers):
        held = best_by_method.get(offer.method, offer)
        best_by_method[offer.method] = min(held, offer, key=Candidate.cost)
    if not best_by_method:
        raise _explain_refusal(request, kind)
    # A design that pruning could not improve is offered under two methods.
    distinct: dict[str, Candidate] = {}
    for offer in sorted(best_by_method.values(), key=Candidate.cost):
        distinct.setdefault(offer.construction, offer)
    return _make_plan(request, *distinct.values())


def plan_bernoulli(request: DesignRequest, alpha: float | None = None) -> Plan:
    smallest = smallest_bernoulli(request, alpha)
    if smallest is None:
        advice = "" if alpha is None else f" at alpha = {alpha:g}. Try a smaller alpha"
        raise InputError(f"no Bernoulli design meets {request}{advice}")
    return replace(_make_plan(request, smallest), _risk=smallest.risk())


def _make_plan(request: DesignRequest, best: Candidate | BernoulliDesign, *others: Candidate) -> Plan:
    n, k, e = request.n, request.k, request.e_for(best.weight)
    failure = request.p and uniform_failure_bound(best.weight, min(k, n), e, request.p)
    runners_up = tuple(
        RunnerUp(other.method, other.construction, other.pools, request.e_for(other.weight))
        for other in others
    )
    return Plan(
        best.method,
        best.construction,
        best.pools,
        n,
        k,
        e,
        failure,
        runners_up,
        _request=request,
        _draws=best.draws,
    )


def _explain_refusal(request: DesignRequest, kind: str) -> InputError:
    needed = replace(request, max_pools_per_item=None).min_weight()
    if needed and needed > request.weight_limit:
        return InputError(f"no design meets {request}: even an item tested alone needs {needed:,} pools")
    if needed and kind != "design":
        return InputError(f"no {kind} meets {request}. Try the method auto")
    return InputError(
        f"no {kind} meets {request}: it would be too large to hold, "
        f"with over {MAX_SIDE:,} pools or {MAX_ONES:,} ones"
    )
