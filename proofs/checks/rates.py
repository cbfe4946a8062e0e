"""Error rates and screens, held to all positives and all outcomes of small designs, in fractions."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product
from math import comb, prod
from typing import Any
from unittest.mock import patch

import numpy as np

from gtverify.core.intervals import Interval
from gtverify.core.matrix import Matrix
from gtverify.core.model import Model
from gtverify.designs.screening import screen
from gtverify.rates import masking
from gtverify.rates.error_rates import ErrorRates, error_rates

from . import check, require
from .expansions import reed_solomon_step


@dataclass(frozen=True)
class ExactRates:
    """What `ErrorRates` bounds."""

    prevalence: Fraction
    """The chance that a given item is positive."""
    missed: list[Fraction]
    """For each item, the chance that it is positive and not reported."""
    false_alarms: list[Fraction]
    """For each item, the chance that it is negative and reported."""
    failure: Fraction
    worst_case: Fraction
    found_share: Fraction
    """The share of positives that are reported, and then show in one more pool of their own."""

    @property
    def retests(self) -> Fraction:
        return self.prevalence * len(self.missed) - sum(self.missed) + sum(self.false_alarms)


def exact_rates(matrix: Matrix, model: Model, e: int) -> ExactRates:
    """The rates by their definition. It shares no code with `gtverify.rates` or the decoder."""
    cells, n, k = np.asarray(matrix).astype(int), matrix.items, model.k
    p, specificity = Fraction(repr(model.p)), Fraction(repr(model.specificity))
    weak = Fraction(repr(model.weak_share)) * (1 - p)
    shows = p / (1 - weak)
    rate = Fraction(k, n) if k else Fraction(repr(model.prevalence))
    # Each outcome, as a 1 for each negative pool, with the items that the distance decoder reports for it.
    outcomes = [
        (negative, set(np.flatnonzero(np.array(negative) @ cells <= e).tolist()))
        for negative in product([0, 1], repeat=matrix.pools)
    ]
    missed, alarms, failure, worst = [Fraction(0)] * n, [Fraction(0)] * n, Fraction(0), Fraction(0)
    found = Fraction(0)
    for positives, strong in _positives_and_strong(n, k or n, any_weak=weak > 0):
        size = len(positives)
        weight = Fraction(size == k, comb(n, k)) if k else rate**size * (1 - rate) ** (n - size)
        weight *= (1 - weak) ** len(strong) * weak ** (size - len(strong))
        stays_negative = [
            specificity * (1 - shows) ** count for count in cells[:, list(strong)].sum(axis=1).tolist()
        ]
        wrong = Fraction(0)
        for negative, reported in outcomes:
            chance = prod(
                x if is_negative else 1 - x for x, is_negative in zip(stays_negative, negative, strict=True)
            )
            found += weight * chance * len(reported & strong)
            if reported != positives:
                wrong += chance
                for item in reported ^ positives:
                    (missed if item in positives else alarms)[item] += weight * chance
        failure, worst = failure + weight * wrong, max(worst, wrong)
    return ExactRates(rate, missed, alarms, failure, worst, found * shows / (rate * n))


def _positives_and_strong(n: int, most: int, any_weak: bool) -> Iterator[tuple[set[int], set[int]]]:
    """Each set of up to `most` positives, with each choice of those of them that are not weak."""
    for size in range(most + 1):
        for positives in combinations(range(n), size):
            for strong_size in range(size + 1) if any_weak else [size]:
                for strong in combinations(positives, strong_size):
                    yield set(positives), set(strong)


def rates_by_each_method(matrix: Matrix, model: Model, e: int) -> Iterator[ErrorRates]:
    """By the best method, and then by those for large designs: the overlaps, and the pool sizes alone."""
    asked: dict[str, Any] = {"e": e, **vars(model)}
    yield error_rates(matrix, **asked)
    for limit in "MAX_SUBSETS", "MAX_CO_OCCURRENCES":
        with patch.object(masking, limit, 0):
            rates = error_rates(Matrix.from_lists(matrix.by_item), **asked)
        yield rates


def wrong_figures(rates: ErrorRates, exact: ExactRates) -> list[str]:
    """The names of the figures whose bounds do not hold, as floats or as printed."""
    n, share = len(exact.missed), exact.prevalence
    figures = {
        "missed": (rates.missed, sum(exact.missed)),
        "false_alarms": (rates.false_alarms, sum(exact.false_alarms)),
        "failure": (rates.failure, exact.failure),
        "retests": (rates.retests, exact.retests),
        "item_sensitivity": (rates.item_sensitivity, 1 - sum(exact.missed) / (share * n)),
        "found_share": (Interval(rates.found_share, 1), exact.found_share),
    }
    worst_items = {"worst_miss": (rates.worst_miss, exact.missed, share)}
    if share < 1:
        figures["item_specificity"] = rates.item_specificity, 1 - sum(exact.false_alarms) / ((1 - share) * n)
        worst_items["worst_false_alarm"] = rates.worst_false_alarm, exact.false_alarms, 1 - share
    for name, ((item, bounds), chances, given) in worst_items.items():
        figures[name] = bounds, chances[item] / given
        figures[f"{name} of all items"] = bounds, max(chances) / given
    if rates.worst_case is not None:
        figures["worst_case"] = Interval(0, rates.worst_case), exact.worst_case
    return [name for name, (bounds, value) in figures.items() if not _holds(bounds, value)]


def _holds(bounds: Interval, value: Fraction | int) -> bool:
    low, high = bounds.at_least, bounds.at_most
    return low <= value <= high and Fraction(repr(low)) <= value <= Fraction(repr(high))


@check("Every error rate is within its interval, by each method: every outcome, up to 6 pools and 5 items")
def rates() -> None:
    code = reed_solomon_step(2, 2, 3, 4)
    designs = (
        Matrix.from_lists(code.expand(), recipe=code),
        Matrix.from_items([[0, 1, 2], [2, 3, 4]]),
        Matrix.from_items([[0, 1], [1, 2], [2, 3], [3, 0], [0, 2]]),
        Matrix.from_items([[], [0], [0], [0, 1, 2]]),
    )
    models = (
        Model(k=1, p=0.9),
        Model(k=2, p=0.3, specificity=0.95),
        Model(prevalence=0.1, p=1.0),
        Model(prevalence=1e-4, p=0.999999999, specificity=0.2),
        Model(prevalence=0.2, p=0.9, weak_share=0.3),
    )
    for matrix, model, e in product(designs, models, range(3)):
        exact = exact_rates(matrix, model, e)
        for bounds in rates_by_each_method(matrix, model, e):
            wrong = wrong_figures(bounds, exact)
            require(not wrong, f"{wrong} of {np.asarray(matrix).astype(int).tolist()}, {model}, e = {e}")


@check("A screen's tests and misses are within its bounds and its limit: every outcome, up to 6 items")
def screens() -> None:
    assays = (1.0, 1.0, 0.0, 0.0), (0.95, 0.99, 0.0, 0.1), (0.9, 1.0, 0.0, 0.02), (0.9, 0.99, 0.7, 0.1)
    sizes = (2, 0.01, 2), (5, 0.2, 3), (6, 0.01, 4)
    for (n, prevalence, pool_size), (p, specificity, weak_share, limit) in product(sizes, assays):
        assay: dict[str, Any] = {"p": p, "specificity": specificity, "weak_share": weak_share}
        found = screen(n, prevalence, **assay, missed=limit, max_pool_size=pool_size)
        model = Model(prevalence=prevalence, **assay)
        exact, case = exact_rates(found, model, found.e), f"n = {n}, {model}"
        missed = sum(exact.missed) / (exact.prevalence * n)
        require(_holds(Interval(0, found.expected_tests), found.pools + exact.retests), case)
        require(_holds(Interval(0, found.missed_share), missed) and _holds(Interval(0, limit), missed), case)
        require(_holds(Interval(found.found_share, 1), exact.found_share), case)
