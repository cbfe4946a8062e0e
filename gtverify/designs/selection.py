"""Which searches a request gets, so that no construction asked for by name has fewer pools than auto.

Auto takes the best that the formulas give, and runs one search that all methods share. A method that leads
after that search, but had no part in it, then gets the very search that it gets by name. Any other might do
better by luck with a search to itself. That is rare, and to try them all would take auto many times as long,
so when named they go no lower than the shared search.

Where the catalogue settles a request, it stands for the shared search. No search then goes below what the
formulas give for one item fewer. So one more item never takes fewer pools, and auto searches only at a size
that has just cost a pool.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property

from gtverify.core.clock import Deadline
from gtverify.designs import catalogue, methods
from gtverify.designs.lower_bounds import lower_bound
from gtverify.designs.request import Construction, DesignRequest
from gtverify.designs.search.improving import Standings, finalists, improve
from gtverify.designs.search.pruning import promised


class Selection:
    """The designs that one method, or "auto", offers for a request."""

    def __init__(self, request: DesignRequest, method: str, seed: int) -> None:
        self._request, self._method, self._seed = request, method, seed
        self._wholes = [x for make in self._chosen(methods.WHOLES) for x in methods.holdable(make(request))]
        self.standings = Standings(request)
        """The best of each method so far. At first, what the formulas give."""
        self.standings.enter(offer for make in self._chosen(methods.EXACT) for offer in make(request))
        self.standings.enter(promised(request, whole) for whole in self._wholes)

    @property
    def pools(self) -> int:
        """The fewest so far."""
        return self.standings.fewest_pools()

    def search(self, enough: int = 0) -> None:
        """Run the usual searches. They end once they are down to `enough` pools."""
        if self._method == "auto":
            self._search_for_auto(enough)
        elif self._method in methods.WHOLES:
            self._search_by_name(enough)

    def search_on(self, effort: Deadline) -> Iterator[None]:
        """Search with other random numbers until `effort` ends. It pauses between steps."""
        return self._steps(self._seed + 1, effort)

    def _search_for_auto(self, enough: int) -> None:
        for leader in self._share(enough):
            if self.pools > (goal := max(enough, self._floor)):
                own = Selection(self._request, leader, self._seed)
                own._run(goal, lambda pools: pools >= self._floor)
                if own.pools < self.pools:
                    self.standings.enter(own.standings.ranking)

    def _search_by_name(self, enough: int) -> None:
        auto = Selection(self._request, "auto", self._seed)
        by_formula = auto.pools

        @cache  # the shared search is run only if this method gets past the formulas
        def floor() -> int:
            return auto._floor if self._method in auto._share(0) else auto.pools

        self._run(enough, lambda pools: pools >= by_formula or pools >= floor())

    def _share(self, enough: int) -> list[str]:
        """Run the shared search. Returns the methods that lead, and that it left out."""
        left_out = set(methods.WHOLES)
        if not catalogue.settles(self._request):
            left_out -= {"code", *(whole.method for whole in finalists(self.standings, self._wholes))}
            self._run(enough)
        return [x.method for x in self.standings.ranking if x.pools == self.pools and x.method in left_out]

    @cached_property
    def _floor(self) -> int:
        """No usual search goes below this many pools."""
        if catalogue.settles(self._request) and self._request.n > 1:
            fewer = Selection(replace(self._request, n=self._request.n - 1), "auto", self._seed)
            return max(self._lower_bound, fewer.pools)
        return self._lower_bound

    @cached_property
    def _lower_bound(self) -> int:
        request = self._request
        e = request.e_for(request.least_weight(lost=0) or 0)
        return lower_bound(request.n, request.k, e, max_pool_size=request.max_pool_size)

    def _run(self, enough: int, admits: Callable[[int], bool] | None = None) -> None:
        for _ in self._steps(self._seed, None, admits):
            if self.pools <= enough:
                break

    def _steps(
        self, seed: int, effort: Deadline | None, admits: Callable[[int], bool] | None = None
    ) -> Iterator[None]:
        """`admits` says whether a design of so many pools may be entered."""
        codes = self._method in ("auto", "code")
        if not (self._wholes or codes) or not self._request.least_weight(lost=0):
            return
        least = self._lower_bound
        for found in improve(
            self.standings, self._wholes, codes=codes, least=least, seed=seed, effort=effort
        ):
            if found and self._request.is_met_by(found) and (admits is None or admits(found.pools)):
                self.standings.enter([found])
            yield

    def _chosen(self, constructions: dict[str, Construction]) -> list[Construction]:
        return [make for name, make in constructions.items() if self._method in ("auto", name)]
