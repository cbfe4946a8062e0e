"""The pictures behind --plot: a matrix with its counterexample, a profile, and failure against p."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from gtverify.core.errors import InputError, import_extra
from gtverify.core.files import PathLike, atomic_write, check_writable
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.probability import failure_bound
from gtverify.core.verdicts import Counterexample, Margin, Result, Verdict
from gtverify.rates.simulation import CONFIDENCE, Simulation
from gtverify.report.words import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")
# Colours that stay apart under the common kinds of colour blindness.
_RED, _BLUE, _GREEN, _GREY = "#d55e00", "#0072b2", "#009e73", "#8c8c8c"
_MOST_CELLS = (250, 1000)
_MOST_LABELS = 40
_LONGEST_LABEL = 20


def check_target(path: PathLike) -> None:
    """Refuse a picture that could not be saved, before the work that it would show."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot save a picture as {path}: its name must end in {', '.join(_SUFFIXES)}")
    check_writable(path)
    import_extra("matplotlib", purpose="--plot", requirement="gtverify[plot]")


def plot_result(matrix: Matrix, result: Result, path: PathLike) -> None:
    """The whole matrix under its verdict. A counterexample is marked in it, and enlarged below."""
    found, claim = result.counterexample, f"({result.k}, {result.e})-disjunct"
    link = {Verdict.PROVED: ":", Verdict.REFUTED: ": not", Verdict.UNKNOWN: " whether"}[result.verdict]
    below = 0.9 + 0.25 * min(len(found.cover) + 1, _MOST_LABELS) if found else 0
    with _figure(path, 9, 3.4 + below) as figure:
        figure.suptitle(f"{result.verdict.capitalize()}{link} {claim}", fontweight="bold")
        if not found:
            _draw_matrix(figure.subplots(), matrix)
            return
        whole, part = figure.subplots(2, height_ratios=[3, below - 0.5])
        _draw_matrix(whole, matrix)
        _mark(whole, matrix, found)
        _draw_counterexample(part, matrix, found, result.e)


def plot_profile(margins: Sequence[Margin], path: PathLike) -> None:
    """The margin at each k. What a time limit left open is hatched."""
    ks, proved = [each.k for each in margins], [each.at_least for each in margins]
    unsettled = [each.at_most - each.at_least for each in margins]
    with _figure(path, 6.4, 4) as figure:
        axes = figure.subplots()
        if len(margins) <= _MOST_LABELS // 2:
            axes.bar(ks, proved, color=_BLUE, label="proved")
            tops = axes.bar(ks, unsettled, bottom=proved, fill=False, hatch="//", edgecolor=_GREY, lw=0)
            axes.bar_label(tops, [_tolerance(each) for each in margins], padding=2, fontsize="small")
            axes.set_xticks(ks)
        else:
            axes.fill_between(ks, proved, step="mid", color=_BLUE, label="proved")
            most = [each.at_most for each in margins]
            axes.fill_between(ks, proved, most, step="mid", facecolor="none", hatch="//", edgecolor=_GREY)
        if any(unsettled):
            axes.fill([], [], fill=False, hatch="//", edgecolor=_GREY, label="open at the time limit")
            axes.legend()
        axes.set_ylim(0, 1.15 * max(1, *(each.at_most for each in margins)))
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        axes.set(xlabel="k, the most positive items", ylabel="margin: fewest private pools")
        axes.set_title("The design is (k, e)-disjunct for every e below the margin")


def plot_simulations(matrix: Matrix, runs: Sequence[Simulation], asked: Simulation, path: PathLike) -> None:
    """Failure against p, on a log scale. A run with no failure shows only the top of its interval."""
    with _figure(path, 6.4, 4.4) as figure:
        axes = figure.subplots()
        if asked.bound is not None:
            ps = np.linspace(runs[0].p, 1, 120).tolist()
            bounds = [failure_bound(matrix.weights, asked.k, asked.e, p) or np.nan for p in ps]
            axes.plot(ps, bounds, color=_GREY, label="proved bound")
        if failing := [run for run in runs if run.failures]:
            ps, rates = [run.p for run in failing], np.array([run.rate for run in failing])
            errors = abs(np.transpose([run.interval for run in failing]) - rates)
            label = f"failures, with {CONFIDENCE:.0%} interval"
            axes.errorbar(ps, rates, errors, fmt="o", color=_BLUE, capsize=3, label=label)
            if any(run.false_alarms for run in failing):
                missed, alarmed = np.transpose([(run.misses, run.false_alarms) for run in failing])
                axes.plot(ps, missed / asked.trials, "+--", color=_GREEN, label="with a positive missed")
                axes.plot(ps, alarmed / asked.trials, "x--", color=_RED, label="with a false alarm")
        if clean := [run for run in runs if not run.failures]:
            ps, tops = [run.p for run in clean], [run.interval[1] for run in clean]
            axes.plot(ps, tops, "v", color=_BLUE, fillstyle="none", label="none seen: top of the interval")
        axes.axvline(asked.p, color="black", linewidth=0.6, linestyle=":")
        axes.set_ylim(0.1 / asked.trials, 1.5)
        axes.set_yscale("log", nonpositive="mask")
        axes.set(xlabel="p, the chance that a positive shows in a pool", ylabel="chance that decoding fails")
        axes.set_title(f"k = {asked.k}, e = {asked.e}, {counted(asked.trials, 'trial')} at each p")
        axes.grid(alpha=0.25)
        axes.legend()


@contextmanager
def _figure(path: PathLike, width: float, height: float) -> Iterator["Figure"]:
    """A figure that is saved when the block ends. It needs no display, and never reads a label as TeX."""
    check_target(path)
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"text.usetex": False, "font.size": 9}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure((width, height), layout="constrained")
        yield figure
        with atomic_write(path) as stream:
            figure.savefig(stream, format=Path(path).suffix[1:].lower(), dpi=130)


def _draw_matrix(axes: "Axes", matrix: Matrix) -> None:
    density = _density(matrix)
    edges = (-0.5, matrix.items - 0.5, matrix.pools - 0.5, -0.5)
    darkest = 2 * (density.max() or 1)
    axes.imshow(
        density, cmap="Greys", vmin=0, vmax=darkest, extent=edges, aspect="auto", interpolation="none"
    )
    for axis, labels in ((axes.xaxis, matrix.item_labels), (axes.yaxis, matrix.pool_labels)):
        ticks = np.unique(np.linspace(0, len(labels) - 1, 12 if len(labels) <= 12 else 8).round()).astype(int)
        _label(axis, ticks.tolist(), [labels[tick] for tick in ticks])
    shading = "" if density.shape == matrix.shape else " (shaded by the share of ones in each block)"
    axes.set(xlabel=counted(matrix.items, "item") + shading, ylabel=counted(matrix.pools, "pool"))


def _density(matrix: Matrix) -> NDArray[np.float64]:
    """The share of ones in each block of the matrix. A small matrix has a block for every cell."""
    rows, columns = map(min, matrix.shape, _MOST_CELLS)
    row_of, lists = np.arange(matrix.pools) * rows // matrix.pools, matrix.by_item
    cuts = np.arange(columns + 1) * matrix.items // columns
    blocks = np.split(lists.values, lists.starts[cuts[1:-1]])
    ones = np.transpose([np.bincount(row_of[pools], minlength=rows) for pools in blocks])
    return np.asarray(ones / np.outer(np.bincount(row_of), np.diff(cuts)))


def _mark(axes: "Axes", matrix: Matrix, found: Counterexample) -> None:
    for item, colour in [*((other, _BLUE) for other in found.cover), (found.item, _RED)]:
        pools = matrix.by_item[item]
        axes.axvline(item, color=colour, linewidth=0.7, alpha=0.6, clip_on=False, zorder=3)
        axes.scatter(np.full(len(pools), item), pools, 14, colour, marker="s", clip_on=False, zorder=4)


def _draw_counterexample(axes: "Axes", matrix: Matrix, found: Counterexample, e: int) -> None:
    """The covered item's pools, and which of the others is in each."""
    items, pools = [found.item, *found.cover], matrix.by_item[found.item]
    size = min(110, (420 / max(len(pools), 1)) ** 2)
    for row, item in enumerate(items):
        columns = np.flatnonzero(np.isin(pools, matrix.by_item[item]))
        axes.scatter(columns, np.full(len(columns), row), size, _BLUE if row else _RED, marker="s", zorder=3)
    for column in np.flatnonzero(np.isin(pools, found.private_pools)).tolist():
        axes.axvspan(column - 0.5, column + 0.5, color=_GREEN, alpha=0.2, linewidth=0)
    for axis, shown, labels in (
        (axes.xaxis, pools.tolist(), matrix.pool_labels),
        (axes.yaxis, items, matrix.item_labels),
    ):
        ticks = range(0, len(shown), 1 + len(shown) // (_MOST_LABELS + 1))
        _label(axis, ticks, [labels[shown[tick]] for tick in ticks])
    if sum(2 + len(label.get_text()) for label in axes.get_xticklabels()) > 100:
        axes.tick_params("x", labelrotation=90)
    axes.set(xlim=(-0.5, max(len(pools), 1) - 0.5), ylim=(len(items) - 0.5, -0.5))
    axes.grid(alpha=0.25)
    axes.set_title(_caption(matrix, found, e), parse_math=False, fontsize="medium")


def _caption(matrix: Matrix, found: Counterexample, e: int) -> str:
    item, weight = f"Item {_short(matrix.item_labels[found.item])}", int(matrix.weights[found.item])
    if not found.cover:
        return f"{item} is in {counted(weight, 'pool')}, and e = {e} needs at least {e + 1}"
    opening = f"{item} has {counted(weight, 'pool')}"
    others = f"{counted(len(found.cover), 'other item')} cover{'s' * (len(found.cover) == 1)}"
    if not found.private_pools:
        return f"{opening}, and {others} every one"
    return f"{opening}, and {others} all but {len(found.private_pools)} (shaded); e = {e} needs {e + 1} left"


def _tolerance(found: Margin) -> str:
    if not found.at_least:
        return "?" if found.at_most else "none"
    return f"e ≤ {found.at_least - 1}" if found.at_least > 1 else "e = 0"


def _label(axis: "Axis", ticks: Sequence[int], labels: Sequence[str]) -> None:
    axis.set_ticks(ticks, [_short(label) for label in labels], parse_math=False)


def _short(label: str) -> str:
    text = printable(label)
    return text if len(text) <= _LONGEST_LABEL else f"{text[:8]}…{text[9 - _LONGEST_LABEL :]}"
