"""Charts of how well a design does: its margins, its proved error rates, and its simulated failures."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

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

_MAX_BARS = 20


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
    ks, proved, possible = np.transpose([(each.k, each.at_least, each.at_most) for each in margins])
    hatched: dict[str, Any] = {"facecolor": "none", "hatch": "//", "edgecolor": GREY}
    if len(margins) <= _MAX_BARS:
        ax.bar(ks, proved, color=BLUE, label="proved")
        tops = ax.bar(ks, possible - proved, bottom=proved, lw=0, **hatched)
        ax.bar_label(tops, [_label_bar(each) for each in margins], padding=2, fontsize="small")
        ax.set_xticks(ks)
    else:
        ax.fill_between(ks, proved, step="mid", color=BLUE, label="proved")
        ax.fill_between(ks, proved, possible, step="mid", **hatched)
    if any(possible > proved):
        ax.fill([], [], label="open at the time limit", **hatched)  # an entry for the legend alone
        ax.legend()
    ax.set_ylim(0, 1.15 * max(1, *possible))
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.set(xlabel="k, the most positive items", ylabel="margin: fewest private pools")
    ax.set_title("The design is (k, e)-disjunct for every e below the margin")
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
    if not rates or any(each.prevalence is None for each in rates):
        raise InputError("the picture needs error rates that were each worked out at a prevalence")
    ax, rising = axes_or_new(ax), sorted(rates, key=lambda each: each.prevalence or 0)
    prevalences, first = [each.prevalence or 0 for each in rising], rising[0]
    for name, colour in ("retests", GREY), ("false_alarms", BLUE), ("missed", RED):
        intervals = [getattr(each, name) for each in rising]
        low, high = np.transpose([(each.at_least, each.at_most) for each in intervals])
        label = name.replace("_", " ")
        ax.plot(prevalences, high, ".-", color=colour, label=label if any(high) else f"{label}: none")
        ax.fill_between(prevalences, low, high, color=colour, alpha=0.2, lw=0)
    ax.set(xscale="log", yscale="log", xlabel="prevalence", ylabel="expected items in one run")
    ax.set_xticks(prevalences[:: 1 + len(prevalences) // 8])
    ax.xaxis.set(major_formatter=lambda share, _: f"{100 * share:.3g}%", minor_formatter="")
    ax.set_title(f"Proved rates at e = {first.e}, p = {first.p:g} and specificity {first.specificity:g}")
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
        ps = np.linspace(first.p, 1, 120).tolist()
        bounds = [failure_bound(design.weights, first.k, first.e, p) or np.nan for p in ps]
        ax.plot(ps, bounds, color=GREY, label="proved bound")
    if failing := [run for run in runs if run.failures]:
        ps, rates = [run.p for run in failing], np.array([run.rate for run in failing])
        errors = abs(np.transpose([run.interval for run in failing]) - rates)
        label = f"failures, with {CONFIDENCE:.0%} interval"
        ax.errorbar(ps, rates, errors, fmt="o", color=BLUE, capsize=3, label=label)
        if any(run.false_alarms for run in failing):
            missed, alarmed = np.transpose([(run.misses, run.false_alarms) for run in failing])
            ax.plot(ps, missed / first.trials, "+--", color=GREEN, label="with a positive missed")
            ax.plot(ps, alarmed / first.trials, "x--", color=RED, label="with a false alarm")
    if clean := [run for run in runs if not run.failures]:
        ps, tops = [run.p for run in clean], [run.interval[1] for run in clean]
        ax.plot(ps, tops, "v", color=BLUE, fillstyle="none", label="none seen: top of the interval")
    ax.set_ylim(0.1 / first.trials, 1.5)
    ax.set_yscale("log", nonpositive="mask")
    ax.set(xlabel="p, the chance that a positive shows in a pool", ylabel="chance that decoding fails")
    positives = f"prevalence {first.prevalence}" if first.k is None else f"k = {first.k}"
    decoder = f"e = {first.e}" if first.decoder == "distance" else "likeliest answer"
    ax.set_title(f"{positives}, {decoder}, {format_count(first.trials, 'trial')} at each p")
    ax.grid(alpha=0.25)
    ax.legend()
    return ax
