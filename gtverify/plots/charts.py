"""Charts of how well a design does: its margins, its proved error rates, and its simulated failures."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np

from gtverify.core.errors import InputError
from gtverify.core.matrix import MatrixLike, as_matrix
from gtverify.core.probability import failure_bound
from gtverify.core.verdicts import Margin
from gtverify.core.words import format_count
from gtverify.plots.canvas import BLUE, GREEN, GREY, RED, axes_or_new
from gtverify.rates.error_rates import ErrorRates
from gtverify.rates.simulation import CONFIDENCE, Simulation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_LABELLED_BARS = 20


def plot_profile(margins: Sequence[Margin], *, ax: "Axes | None" = None) -> "Axes":
    """Draw the margin at each k. What a time limit left open is hatched.

    Args:
        margins: What `gtverify.profile` returned.
        ax: The matplotlib axes to draw on. The default is a new figure.

    Examples:
        >>> ax = gt.plots.plot_profile(gt.profile("examples/plate.csv", max_k=2))
        >>> ax.figure.savefig("profile.png")
    """
    if not margins:
        raise InputError("there are no margins to draw")
    ax = axes_or_new(ax)
    ks, proved, possible = np.transpose([astuple(each) for each in margins])
    # One outline runs round all the bars, since thousands of separate ones would be slow to draw.
    corners, is_top = np.add.outer(ks, [-0.4, -0.4, 0.4, 0.4]).ravel(), [0, 1, 1, 0]
    ax.fill(corners, np.kron(proved, is_top), color=BLUE, lw=0, label="proved")
    if any(possible > proved):
        label = "open at the time limit"
        ax.fill(corners, np.kron(possible, is_top), "none", hatch="//", edgecolor=GREY, zorder=0, label=label)
        ax.legend()
    ax.locator_params(integer=True)
    if len(margins) <= _MAX_LABELLED_BARS:
        ax.set_xticks(ks)
        for each in margins:
            ax.text(each.k, each.at_most, _label_bar(each), ha="center", va="bottom")
    ax.set(
        ylim=(0, 1.15 * max(1, *possible)),
        xlabel="k, the most positive items",
        ylabel="margin: fewest private pools",
        title="The design is (k, e)-disjunct for every e below the margin",
    )
    return ax


def _label_bar(found: Margin) -> str:
    """The values of e that the proved end of a margin allows."""
    if not found.at_least:
        return "?" if found.at_most else "none"
    return f"e ≤ {found.at_least - 1}" if found.at_least > 1 else "e = 0"


def plot_error_rates(rates: Sequence[ErrorRates], *, ax: "Axes | None" = None) -> "Axes":
    """Draw the expected misses, false alarms and retests. A line is the upper bound, above a shaded interval.

    Args:
        rates: What `error_rates` gives at several prevalences, for one design, assay and e.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.

    Examples:
        >>> plate = gt.load("examples/plate.csv")
        >>> rates = [gt.error_rates(plate, prevalence=r, p=0.95, e=2) for r in (0.005, 0.01)]
        >>> gt.plots.plot_error_rates(rates).get_xlabel()
        'prevalence'
    """
    assays = {(each.e, each.p, each.specificity) for each in rates}
    if len(assays) != 1 or any(each.prevalence is None for each in rates):
        raise InputError("give error rates at one prevalence or more, all with the same e, p and specificity")
    [(e, p, specificity)] = assays
    ax, rising = axes_or_new(ax), sorted(rates, key=attrgetter("prevalence"))
    prevalences = np.array([each.prevalence for each in rising])
    for name, colour in ("retests", GREY), ("false_alarms", BLUE), ("missed", RED):
        low, high = np.transpose([astuple(getattr(each, name)) for each in rising])
        label = name.replace("_", " ")
        ax.plot(prevalences, high, ".-", color=colour, label=label if any(high) else f"{label}: none")
        ax.fill_between(prevalences, low, high, color=colour, alpha=0.2, lw=0)
    ax.set(xscale="log", yscale="log", xlabel="prevalence", ylabel="expected items in one run")
    ax.set_xticks(prevalences[:: 1 + len(prevalences) // 8])  # eight at most
    ax.xaxis.set(major_formatter=lambda share, _: f"{100 * share:.3g}%", minor_formatter="")
    ax.set_title(f"Proved rates at e = {e}, p = {p:g} and specificity {specificity:g}")
    ax.legend(title="widened by a time limit" if any(each.timed_out for each in rates) else None)
    return ax


def plot_simulations(matrix: MatrixLike, runs: Iterable[Simulation], *, ax: "Axes | None" = None) -> "Axes":
    """Draw failure against p, on a log scale. A run with no failure shows only the top of its interval.

    Args:
        matrix: The design that was simulated.
        runs: What `gtverify.simulate` returned at several values of p, with all else the same.
        ax: The matplotlib axes to draw on. The default is a new figure.

    Examples:
        >>> runs = [gt.simulate(np.eye(3), 1, p, e=0, trials=100, seed=0) for p in (0.8, 0.9)]
        >>> gt.plots.plot_simulations(np.eye(3), runs).get_title()
        'k = 1, e = 0, 100 trials at each p'
    """
    design, runs = as_matrix(matrix), sorted(runs, key=lambda run: run.p)
    if len({(run.k, run.e, run.trials, run.prevalence, run.specificity, run.decoder) for run in runs}) != 1:
        raise InputError("give one run or more, all with the same model, decoder, e and number of trials")
    ax, first = axes_or_new(ax), runs[0]
    if first.bound is not None and first.k is not None:
        grid = np.linspace(first.p, 1, 120).tolist()
        bounds = [failure_bound(design.weights, first.k, first.e, p) for p in grid]
        if bounds[0] != first.bound:
            raise InputError("the runs are those of another design")
        ax.plot(grid, bounds, color=GREY, label="proved bound")
    # The log scale leaves out each point at 0.
    ps, rates, low, high = np.transpose([(run.p, run.rate, *run.interval) for run in runs])
    label = f"failures, with {CONFIDENCE:.0%} interval"
    ax.errorbar(ps, rates, abs([low, high] - rates), fmt="o", color=BLUE, capsize=3, label=label)
    missed, alarmed = np.transpose([(run.misses, run.false_alarms) for run in runs]) / first.trials
    if any(alarmed):
        ax.plot(ps, missed, "+--", color=GREEN, label="with a positive missed")
        ax.plot(ps, alarmed, "x--", color=RED, label="with a false alarm")
    clean = rates == 0
    if any(clean):
        ax.plot(
            ps[clean], high[clean], "v", color=BLUE, fillstyle="none", label="none seen: top of the interval"
        )
    ax.set_ylim(0.1 / first.trials, 1.5)  # down to a tenth of one failure
    ax.set_yscale("log", nonpositive="mask")
    ax.set(xlabel="p, the chance that a positive shows in a pool", ylabel="chance that decoding fails")
    positives = f"prevalence {first.prevalence}" if first.k is None else f"k = {first.k}"
    decoder = f"e = {first.e}" if first.decoder == "distance" else "likeliest answer"
    ax.set_title(f"{positives}, {decoder}, {format_count(first.trials, 'trial')} at each p")
    ax.grid(alpha=0.25)
    ax.legend()
    return ax
