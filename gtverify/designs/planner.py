"""From a request to the plan with the fewest pools, and on to a certified design."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal, TypeVar, get_args

import numpy as np

from gtverify.core.arguments import one_of, seconds, whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.errors import InputError
from gtverify.core.recipes import MAX_ONES, MAX_SIDE, Explicit
from gtverify.core.verdicts import Verdict
from gtverify.designs import catalogue, methods
from gtverify.designs.constructions import bernoulli
from gtverify.designs.lower_bounds import lower_bound
from gtverify.designs.plans import Design, Plan, RunnerUp
from gtverify.designs.request import Candidate, DesignRequest
from gtverify.designs.search import smallest
from gtverify.designs.search.improving import Standings, finalists, improve
from gtverify.designs.search.pruning import promised
from gtverify.designs.search.shaving import shaved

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
_Item = TypeVar("_Item")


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
    request = DesignRequest.checked(n, k, e, p, failure, max_pool_size, max_pools_per_item)
    return _Planner(request, method, seed, time_limit).plan()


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
    request = DesignRequest.checked(n, k, e, p, failure, max_pool_size, max_pools_per_item)
    return _Planner(request, method, seed, time_limit, effort, progress).design()


def fits(request: DesignRequest, pools: int, method: Method, seed: int, *, search: bool) -> bool:
    """Whether `design` needs at most `pools`. Without `search` it is quick, and may miss a design."""
    if method == "bernoulli":
        size = bernoulli.sizing(request)
        return size is not None and size.pools <= pools
    standings = _Planner(request, method, seed, None).standings(enough=pools, search=search)
    return standings.fewest_pools() <= pools


def best_plan(request: DesignRequest, offers: Iterable[Candidate], kind: str) -> Plan:
    """The cheapest offer that meets the request. `kind` names the offers, should none do."""
    standings = Standings(request)
    standings.enter(offers)
    return _winner(standings, kind)


def random_plan(request: DesignRequest, alpha: float | None = None) -> Plan:
    """The Bernoulli design."""
    size = bernoulli.sizing(request, alpha)
    if size is None:
        advice = "" if alpha is None else f" at alpha = {alpha:g}. Try a smaller alpha"
        raise InputError(f"no Bernoulli design meets {request}{advice}")
    return Plan._of_random(request, size)


class _Planner:
    def __init__(
        self,
        request: DesignRequest,
        method: str,
        seed: int,
        time_limit: float | None,
        effort: float | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._request, self._method = request, one_of("method", method, METHODS)
        self._seed, self._time_limit, self._progress = whole_number("seed", seed), time_limit, progress
        seconds("the time limit", time_limit)
        if effort is not None and seconds("effort", effort) > 10**7:
            raise InputError(f"effort must be at most 10,000,000 seconds, not {effort!r}")
        self._effort, self._end = effort, None if effort is None else Deadline(effort)
        if method == "z3" and request.p is not None:
            raise InputError("z3 finds the fewest pools for a given e, so give e and not p")

    def plan(self) -> Plan:
        if self._method == "bernoulli":
            return random_plan(self._request)
        kind = "design" if self._method in ("auto", "z3") else f"design of the method {self._method}"
        found = _winner(self.standings(), kind)
        return self._smallest(found) if self._method == "z3" else found

    def design(self) -> Design:
        chosen = self.plan()
        best = chosen.build(seed=self._seed, time_limit=self._time_limit, progress=self._progress)
        if self._end is None or best.verdict is not Verdict.PROVED:
            return best
        first, rng = best, np.random.default_rng(self._seed)
        steps = shaved(self._request, first, first.e, least=first.lower_bound, deadline=self._end, rng=rng)
        for matrix, result in filter(None, self._shown(steps)):
            words = f"{first.construction}, shaved to {matrix.pools:,} pools"
            best = Design._of(chosen, matrix, result, words)
        return best

    def standings(self, *, enough: int = 0, search: bool = True) -> Standings:
        """The best of each method. The search ends once it is down to `enough` pools."""
        request, every = self._request, self._method in ("auto", "z3")
        standings, wholes = Standings(request), []
        for name, make in methods.EXACT.items():
            standings.enter(make(request) if every or name == self._method else [])
        for name, make in methods.WHOLES.items():
            wholes += methods.holdable(make(request)) if every or name == self._method else []
        standings.enter(promised(request, whole) for whole in wholes)
        codes = every or self._method == "code"
        if every and not self._end and catalogue.settles(request):
            return standings
        if search and (wholes or codes) and (lightest := request.least_weight(lost=0)):
            least = self._least(request.e_for(lightest))
            until = self._end and self._end.share(_SEARCH_SHARE)
            steps = improve(standings, wholes, codes=codes, least=least, seed=self._seed, effort=until)
            for _ in self._shown(steps):
                if standings.fewest_pools() <= enough:
                    return standings
            for method in _contenders(standings, wholes) if every else []:
                standings.enter(_Planner(request, method, self._seed, None).standings(enough=enough).ranking)
        return standings

    def _smallest(self, start: Plan) -> Plan:
        """Ask z3 for one pool fewer than the best design so far, until there is none."""
        request, deadline = self._request, Deadline(self._time_limit)
        best = replace(start, method="z3")
        while best.pools > self._least(request.e):
            if self._progress:
                self._progress(f"z3 is trying {best.pools - 1} pools", 0, 1)
            answer = smallest.solve(request, best.pools - 1, deadline)
            if not isinstance(answer, Explicit):
                return replace(best, _smallest=answer == "impossible")
            runners_up = RunnerUp(start.method, start.construction, start.pools, start.e), *start.runners_up
            best = replace(Plan._of(request, smallest.candidate(request, answer)), runners_up=runners_up)
        return best

    def _least(self, e: int) -> int:
        return lower_bound(self._request.n, self._request.k, e, max_pool_size=self._request.max_pool_size)

    def _shown(self, steps: Iterator[_Item]) -> Iterator[_Item]:
        for step in steps:
            if self._progress and self._effort and self._end:
                spent = int(self._effort - self._end.left)
                self._progress("seconds spent on removing pools", spent, math.ceil(self._effort))
            yield step


def _contenders(standings: Standings, wholes: list[Candidate]) -> list[str]:
    """The methods that pruning might still bring below the best. Each gets the search that it gets by name.

    Codes do not, since theirs is the dearest, and it has had the largest part of the shared search.
    """
    near = (whole.method for whole in wholes if whole.method != "code" and finalists(standings, [whole]))
    return list(dict.fromkeys(near))


def _winner(standings: Standings, kind: str) -> Plan:
    request = standings.request
    if not standings.ranking:
        needed = replace(request, max_pools_per_item=None).least_weight(lost=0)
        if needed and needed > request.weight_limit:
            raise InputError(f"no design meets {request}: even an item tested alone needs {needed:,} pools")
        too_large = request.least_weight(lost=0) is None or kind == "design"
        limits = f"it would be too large to hold, with over {MAX_SIDE:,} pools or {MAX_ONES:,} ones"
        raise InputError(
            f"no {kind} meets {request}" + (f": {limits}" if too_large else ". Try the method auto")
        )
    # A design that pruning could not improve is entered under two methods.
    distinct = {candidate.construction: candidate for candidate in reversed(standings.ranking)}.values()
    best, *others = (candidate for candidate in standings.ranking if candidate in distinct)
    runners_up = (RunnerUp(x.method, x.construction, x.pools, request.e_for(x.weight)) for x in others)
    return replace(Plan._of(request, best), runners_up=tuple(runners_up))
