"""A new design in words: its size and guarantee, how it was made, and how it compares."""

from gtverify.core.display import Report, Table
from gtverify.core.matrix import Matrix, matrix_summary
from gtverify.core.verdicts import Verdict
from gtverify.core.words import format_count, format_range, format_upper_bound, paragraph
from gtverify.designs import Design, Plan, lower_bound
from gtverify.designs.request import limits_in_words

_MAX_RUNNERS_UP = 4


def describe(design: Design) -> str:
    """What a `Design` prints as."""
    remarks = [
        _risk(design),
        _failure(design, design._origin.request.p),
        _origin(design),
        _against_alone(design, design._individual_pools),
        _distance(design),
    ]
    opening = f"{shape(design)}\n{design.result._describe(design)}"
    return Report([opening, *map(paragraph, remarks), _runners_up(design)])


def describe_plan(plan: Plan) -> str:
    """What a `Plan` prints as."""
    size = f"{format_count(plan.pools, 'pool')} x {format_count(plan.items, 'item')}"
    opening = (
        f"A plan for a ({plan.k}, {plan.e})-disjunct design of {size}. Nothing is proved until it is built."
    )
    return Report([opening, paragraph(_origin(plan)), _runners_up(plan)])


def shape(matrix: Matrix) -> str:
    """The first line of every new design."""
    sizes = format_range(int(matrix.pool_sizes.min()), int(matrix.pool_sizes.max()), "item")
    return f"{matrix_summary(matrix)}, each pool of {sizes}"


def _risk(design: Design) -> str:
    if design.risk is None:
        return ""
    claim = f"({design.k}, {design.e})-disjunct"
    return f"The chance that a design drawn in this way is not {claim} is at most {format_upper_bound(design.risk)}."


def _failure(design: Design, p: float | None) -> str:
    if design.failure_probability is None:
        return ""
    proviso = "" if design.verdict is Verdict.PROVED else ", provided that the design is disjunct"
    errs = (
        f"is wrong at most {format_upper_bound(design.failure_probability)} of the time"
        if design.failure_probability
        else "is never wrong"
    )
    return (
        f"If a positive shows in each of its pools with probability {p!r}, "
        f"decoding at e = {design.e} {errs}{proviso}."
    )


def _origin(design: Design | Plan) -> str:
    return f"Method {design.method}: {design.construction}."


def _against_alone(design: Design, alone: int | None) -> str:
    if design.method == "individual":
        return (
            "No pooled design that was tried needs fewer tests than testing every item alone."
            if design.runners_up
            else ""
        )
    if alone is None or alone > design.pools:
        return ""
    verb = "is cheaper" if alone < design.pools else "costs no more"
    return (
        f"Testing every item alone {verb}: it takes {format_count(alone, 'test')}. See --method individual."
    )


def _distance(design: Design) -> str:
    request = design._origin.request
    room = limits_in_words(request.max_pool_size, request.max_pools_per_item)
    claim = f"({design.k}, {design.e})-disjunct design of {format_count(design.items, 'item')}{room}"
    if design.optimal:
        counting = lower_bound(design.items, design.k, design.e, max_pool_size=request.max_pool_size)
        judge = "counting" if counting == design.pools else "z3"
        return f"Optimal: {judge} proves that no {claim} has fewer pools."
    gap = (
        f"No {claim} has fewer than {format_count(design.lower_bound, 'pool')}. "
        f"This one is {design.pools - design.lower_bound:,} above that bound."
    )
    if design.method == "z3" and design.lower_bound < design.pools:
        return f"{gap} The time limit ended before z3 could tell whether {design.pools - 1:,} will do."
    return gap


def _runners_up(design: Design | Plan) -> str:
    shown = design.runners_up[:_MAX_RUNNERS_UP]
    if not shown:
        return ""
    rows = [[f"{other.pools:,} pools", other.method, other.construction] for other in shown]
    return Table(rows, headed=False, drawn="Runners-up:\n" + Table(rows, align=">"))
