"""A plan gives the size of a design without building it. A design is its bits, and what is proved."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from gtverify.core.arguments import whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.display import Readable, Report, Table
from gtverify.core.errors import InternalError
from gtverify.core.matrix import Matrix, matrix_summary
from gtverify.core.model import describe_weak_samples
from gtverify.core.probability import failure_bound, least_e
from gtverify.core.recipes import MAX_SIDE
from gtverify.core.verdicts import Result, Verdict
from gtverify.core.words import format_count, format_range, format_upper_bound, paragraph
from gtverify.designs.lower_bounds import lower_bound_for
from gtverify.designs.request import DesignRequest
from gtverify.verify.certify import certify

_MAX_RUNNERS_UP_SHOWN = 4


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


class Design(Matrix, brief="pools items k e verdict"):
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

    result: Result
    """What `certify` said at (k, e): proved, or unknown if the time limit ended first."""
    verdict: Verdict
    """The verdict of `result`."""
    k: int
    """The most positive items."""
    e: int
    """The most pools that one positive may fail to show in."""
    method: str
    """The name of the construction."""
    construction: str
    """How it was made, in words."""
    runners_up: tuple[RunnerUp, ...]
    """The best of each other method that was tried, fewest pools first."""
    failure_probability: float | None
    """With p: at most how often decoding at e errs, given that the design is (k, e)-disjunct."""
    risk: float | None
    """For a random design that is not proved: at most the chance that it is not (k, e)-disjunct."""
    lower_bound: int
    """No (k, e)-disjunct matrix of as many items, within the same limits, has fewer pools."""
    _request: DesignRequest

    @property
    def optimal(self) -> bool:
        """The design is proved, and one pool fewer is proved impossible."""
        return self.verdict is Verdict.PROVED and self.pools == self.lower_bound

    @property
    def _individual_pools(self) -> int | None:
        """The pools that testing every item alone would take, unless that is too large to hold."""
        pools = self.items * self._request.min_weight()
        return pools if 0 < pools <= MAX_SIDE else None

    def __str__(self) -> str:
        opening = f"{describe_shape(self)}\n{self.result._describe(self)}"
        return Report([opening, *map(paragraph, self._remarks())])

    def _remarks(self) -> Iterator[str]:
        claim = f"({self.k}, {self.e})-disjunct"
        if self.risk is not None:
            risk = format_upper_bound(self.risk)
            yield f"The chance that a design drawn in this way is not {claim} is at most {risk}."
        if (failure := self.failure_probability) is not None:
            errs = f"wrong at most {format_upper_bound(failure)} of the time" if failure else "never wrong"
            proviso = "" if self.verdict is Verdict.PROVED else ", provided that the design is disjunct"
            yield (
                f"If a positive shows in each of its pools with probability {self._request.p!r}, "
                f"decoding at e = {self.e} is {errs}{proviso}."
            )
            yield describe_weak_samples(self._request.p or 1)

        alone = self._individual_pools
        if self.method == "individual":
            if self.runners_up:
                yield "No pooled design that was tried needs fewer tests than testing every item alone."
        elif alone and alone <= self.pools:
            tests = format_count(alone, "test")
            yield f"Testing every item alone takes only {tests}. See --method individual."

        rivals = f"{claim} design of {format_count(self.items, 'item')}{self._request.describe_limits()}"
        if self.optimal:
            judge = "counting" if lower_bound_for(self._request, self.e) == self.pools else "z3"
            yield f"Optimal: {judge} proves that no {rivals} has fewer pools."
            return
        gap = self.pools - self.lower_bound
        bound = format_count(self.lower_bound, "pool")
        yield f"No {rivals} has fewer than {bound}. This one is {gap:,} above that bound."
        if gap and self.method == "z3":
            yield f"The time limit ended before z3 could tell whether {self.pools - 1:,} pools will do."


@dataclass(frozen=True)
class Plan(Readable, brief="pools items k e method"):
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
    """Given a seed, the matrices to try. Only a random design has more than one."""
    _risk: float | None = field(kw_only=True, default=None, repr=False)
    _smallest: bool = field(kw_only=True, default=False, repr=False)
    """z3 has shown that one pool fewer is impossible."""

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
                return self._make_design(matrix, result, words)
        raise InternalError(f"a design did not keep its promise: {self.construction} for {request}")

    def _make_design(self, matrix: Matrix, result: Result, construction: str) -> Design:
        """The only maker of a `Design`. Its claim and its verdict come from `certify` alone."""
        p = self._request.p
        return Design._extending(
            matrix,
            result=result,
            verdict=result.verdict,
            k=result.k,
            e=result.e,
            method=self.method,
            construction=construction,
            runners_up=self.runners_up,
            failure_probability=p and failure_bound(matrix.weights, result.k, result.e, p),
            risk=self._risk if result.verdict is Verdict.UNKNOWN else None,
            lower_bound=self.pools if self._smallest else lower_bound_for(self._request, result.e),
            _request=self._request,
        )

    def __str__(self) -> str:
        return Report(
            [
                f"A plan for a ({self.k}, {self.e})-disjunct design of {format_count(self.pools, 'pool')} x "
                f"{format_count(self.items, 'item')}. Nothing is proved until it is built.",
                describe_method(self),
            ]
        )


def describe_shape(matrix: Matrix) -> str:
    """The first line of every kind of new design."""
    sizes = format_range(int(matrix.pool_sizes.min()), int(matrix.pool_sizes.max()), "item")
    return f"{matrix_summary(matrix)}, each pool of {sizes}"


def describe_method(design: Design | Plan) -> str:
    """How the design is made, and the best of the other methods."""
    shown = design.runners_up[:_MAX_RUNNERS_UP_SHOWN]
    rows = [[f"{other.pools:,} pools", other.method, other.construction] for other in shown]
    table = Table(rows, headed=False, drawn="Runners-up:\n" + Table(rows, align=">")) if rows else ""
    return Report([paragraph(f"Method {design.method}: {design.construction}."), table])
