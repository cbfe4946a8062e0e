"""A screen in words: its proved cost, beside the other ways to test the same items."""

from decimal import ROUND_CEILING

from gtverify.core.display import Report, Table
from gtverify.core.words import format_count, format_percent, format_rounded, format_upper_bound, paragraph
from gtverify.designs.screening import Screen, ScreenCost
from gtverify.rates.error_rates import describe_model
from gtverify.report.designs import shape

_TIMED_OUT = "The time limit ended the search. The figures hold, but more time may find a cheaper screen."


def describe(screen: Screen) -> str:
    """What a `Screen` prints as."""
    model, dorfman = screen._findings.model, screen.dorfman
    tests, missed = (
        format_rounded(screen.expected_tests, 4, ROUND_CEILING),
        format_upper_bound(screen.missed_share),
    )
    negative = f"at most {format_count(screen.e, 'negative pool')}" if screen.e else "no negative pool"
    rows = [
        ["", "pools", "per item", "largest pool", "e", "tests", "missed"],
        _row("this screen", screen.choices[0]),
        *(_row("another screen", other) for other in screen.choices[1:] if other != dorfman),
        _row("Dorfman's pooling", dorfman),
        ["every item alone", "", "", "", "", f"{screen.items:,}", ""],
    ]
    return Report(
        [
            f"{shape(screen)}\n"
            f"PROVED  at most {tests} tests on average, with at most {missed} of positives missed",
            paragraph(
                f"Test the pools, and then retest alone each item that has {negative}. The tests count both "
                "rounds. A positive is missed if it gets no retest; errors in the retests are not counted."
            ),
            paragraph(f"The figures hold when {describe_model(model)}"),
            Table(rows, align="<>>>>>>"),
            paragraph(_advice(screen)),
            paragraph(_TIMED_OUT if screen.timed_out else ""),
        ]
    )


def _row(name: str, cost: ScreenCost) -> list[str]:
    counts = (f"{count:,}" for count in (cost.pools, cost.pools_per_item, cost.pool_size, cost.e))
    return [
        name,
        *counts,
        format_rounded(cost.expected_tests, 4, ROUND_CEILING),
        format_upper_bound(cost.missed_share),
    ]


def _advice(screen: Screen) -> str:
    if screen.recommended == "individual":
        return (
            "Test every item alone instead. No screen that was tried saves tests, and each takes two rounds."
        )
    if screen.recommended == "dorfman":
        return "Dorfman's pooling, with each item in one pool, is the cheapest found, so it is this screen."
    if screen.dorfman.expected_tests < screen.expected_tests:
        limit = format_percent(screen._findings.missed)
        return f"Dorfman's pooling takes fewer tests, but it misses more than the {limit} that is allowed."
    return ""
