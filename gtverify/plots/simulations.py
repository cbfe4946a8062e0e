"""Measured failure against p, beside the proved bound."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from gtverify.core.errors import InputError
from gtverify.core.matrix import MatrixLike, as_matrix
from gtverify.core.probability import failure_bound
from gtverify.core.words import format_count
from gtverify.plots.canvas import BLUE, GREEN, GREY, RED, axes_or_new
from gtverify.rates.simulation import CONFIDENCE, Simulation

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
