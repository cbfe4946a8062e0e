"""A plan gives the size of a design without building it. A design is its bits, and what is proved."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from gtverify.core.arguments import whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.display import Readable
from gtverify.core.errors import InternalError
from gtverify.core.matrix import Matrix
from gtverify.core.probability import failure_bound, least_e
from gtverify.core.recipes import Delete, check_size
from gtverify.core.verdicts import Result, Verdict
from gtverify.designs.constructions import bernoulli, individual
from gtverify.designs.lower_bounds import lower_bound
from gtverify.designs.request import Candidate, DesignRequest
from gtverify.verify.certify import certify

_MAX_DRAWS = 20  # each fails once in a hundred at most
# The shape of these is part of their definition, empty pools and all.
_KEPT_WHOLE = "kautz-singleton", "reed-solomon"


@dataclass(frozen=True)
class RunnerUp:
    """The best design of a method that did not win.

    Attributes:
        method: The name of the construction.
        construction: How it is made, in words.
        pools: Its number of pools.
        e: The most pools that one positive may fail to show in.

    Examples:
        >>> plan = gt.designs.plan(12, 2)
        >>> plan.runners_up[0].pools >= plan.pools
        True
    """

    method: str
    construction: str
    pools: int
    e: int


@dataclass(frozen=True)
class _Origin:
    """What a design keeps of its plan and its proof."""

    request: DesignRequest
    method: str
    construction: str
    result: Result
    runners_up: tuple[RunnerUp, ...]
    risk: float | None
    smallest: bool


class Design(Matrix, words="designs.describe", brief="pools items k e verdict"):
    """A `Matrix` that remembers how it was made, and what `certify` said of its bits. `design` makes one.

    Examples:
        >>> design = gt.designs.design(12, 2)
        >>> design.method, design.optimal
        ('steiner', True)
        >>> print(design)
        9 pools x 12 items, each item in 3 pools, each pool of 4 items
        PROVED  (2, 0)-disjunct
        ...
    """

    _origin: _Origin

    @classmethod
    def _of(cls, plan: "Plan", matrix: Matrix, result: Result, construction: str) -> Self:
        origin = _Origin(
            plan._request, plan.method, construction, result, plan.runners_up, plan._risk, plan._smallest
        )
        return cls._extending(matrix, _origin=origin)

    @property
    def result(self) -> Result:
        """What `certify` said at (k, e): proved, or unknown if the time limit ended first."""
        return self._origin.result

    @property
    def verdict(self) -> Verdict:
        """The verdict of `result`."""
        return self.result.verdict

    @property
    def k(self) -> int:
        """The most positive items."""
        return self.result.k

    @property
    def e(self) -> int:
        """The most pools that one positive may fail to show in."""
        return self.result.e

    @property
    def method(self) -> str:
        """The name of the construction."""
        return self._origin.method

    @property
    def construction(self) -> str:
        """How it was made, in words."""
        return self._origin.construction

    @property
    def runners_up(self) -> tuple[RunnerUp, ...]:
        """The best of each other method that was tried, fewest pools first."""
        return self._origin.runners_up

    @cached_property
    def failure_probability(self) -> float | None:
        """With p: at most how often decoding at e errs, given that the design is (k, e)-disjunct."""
        p = self._origin.request.p
        return None if p is None else failure_bound(self.weights, self.k, self.e, p)

    @property
    def risk(self) -> float | None:
        """For a random design that is not proved: at most the chance that it is not (k, e)-disjunct."""
        return self._origin.risk if self.verdict is Verdict.UNKNOWN else None

    @cached_property
    def lower_bound(self) -> int:
        """No (k, e)-disjunct matrix of as many items, within the same limits, has fewer pools."""
        if self._origin.smallest:
            return self.pools
        return lower_bound(self.items, self.k, self.e, max_pool_size=self._origin.request.max_pool_size)

    @property
    def optimal(self) -> bool:
        """The design is proved, and one pool fewer is proved impossible."""
        return self.verdict is Verdict.PROVED and self.pools == self.lower_bound

    @property
    def _individual_pools(self) -> int | None:
        """The pools that testing every item alone would take, unless that is too large to hold."""
        offers = individual.candidates(self._origin.request)
        return next((offer.pools for offer in offers if offer.can_be_held), None)


@dataclass(frozen=True)
class Plan(Readable, words="designs.describe_plan", brief="pools items k e method"):
    """The size of a design and the guarantee that it aims at. Nothing is proved until it is built.

    Examples:
        >>> plan = gt.designs.plan(68, 2)
        >>> plan
        <Plan pools=17, items=68, k=2, e=0, method=inversive>
        >>> print(plan.build().verdict)
        proved
    """

    method: str
    """The name of the construction."""
    construction: str
    """How it is made, in words."""
    pools: int
    """The design has this many, or fewer if pruning leaves some empty."""
    items: int
    """The number of items."""
    k: int
    """The most positive items."""
    e: int
    """The most pools that one positive may fail to show in."""
    failure_probability: float | None
    """With p: at most how often decoding at e errs."""
    runners_up: tuple[RunnerUp, ...] = field(default=(), repr=False)
    """The best of each other method that was tried, fewest pools first."""
    _request: DesignRequest = field(kw_only=True, repr=False)
    _draws: Callable[[int, Deadline], Iterator[Matrix]] = field(kw_only=True, repr=False, compare=False)
    _risk: float | None = field(kw_only=True, default=None, repr=False)
    _smallest: bool = field(kw_only=True, default=False, repr=False)
    """z3 has shown that one pool fewer is impossible."""

    @classmethod
    def _of(cls, request: DesignRequest, candidate: Candidate) -> Self:
        def draws(seed: int, deadline: Deadline) -> Iterator[Matrix]:
            recipe = candidate.recipe()
            lists = recipe.expand()
            if candidate.method not in _KEPT_WHOLE and not lists.counts.all():
                recipe = Delete(recipe, tuple(np.flatnonzero(lists.counts == 0).tolist()), request.n)
                lists = recipe.expand()
            yield Matrix.from_lists(lists, recipe=recipe)

        e, failure = request.e_for(candidate.weight), request.failure_for(candidate.weight)
        figures = candidate.pools, request.n, request.k, e, failure
        return cls(candidate.method, candidate.construction, *figures, _request=request, _draws=draws)

    @classmethod
    def _of_random(cls, request: DesignRequest, size: bernoulli.Sizing) -> Self:
        def draws(seed: int, deadline: Deadline) -> Iterator[Matrix]:
            check_size(size.pools, request.n, round(size.pools * request.n * size.density))
            rng = np.random.default_rng(seed)
            for _ in range(_MAX_DRAWS):
                matrix = Matrix.from_lists(bernoulli.draw(size, request.n, rng, deadline))
                if matrix.weights.max() <= size.weight and request.allows(matrix):
                    yield matrix

        words = f"Bernoulli design of density {size.density:.3g} (alpha = {size.density * request.k:.3g})"
        figures = size.pools, request.n, request.k, size.e, request.failure_for(size.weight)
        return cls("bernoulli", words, *figures, _request=request, _draws=draws, _risk=size.risk)

    def build(
        self, *, seed: int = 0, time_limit: float | None = None, progress: Progress | None = None
    ) -> Design:
        """Make the matrix and certify it. A random one that is refuted is drawn again.

        Args:
            seed: Seeds the draw of a Bernoulli design.
            time_limit: Seconds for that draw and the proof.
            progress: Called with what is being done, how much is done and how much there is.

        Returns:
            The design, with what `certify` said of it.
        """
        request, deadline = self._request, Deadline(time_limit)
        for matrix in self._draws(whole_number("seed", seed), deadline):
            empty = self.pools - matrix.pools
            if empty < 0 or not request.allows(matrix) or matrix.items != self.items:
                break
            # The weights that the matrix has may be lighter than the plan allowed for.
            e = self.e if request.p is None else least_e(matrix.weights, self.k, request.p, request.failure)
            result = certify(matrix, self.k, e, time_limit=deadline.time_limit, progress=progress)
            if result.verdict is not Verdict.REFUTED:
                words = f"{self.construction}, less {empty:,} empty" if empty else self.construction
                return Design._of(self, matrix, result, words)
        raise InternalError(f"a design did not keep its promise: {self.construction} for {request}")
