"""The pictures behind `--plot`. They need the extra `plot`, which is matplotlib.

Each function draws on the axes `ax`, or on a new pyplot figure, and returns the axes.
"""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from itertools import compress
from operator import attrgetter
from string import ascii_uppercase
from typing import TYPE_CHECKING, cast

import numpy as np

from gtverify.core.errors import InputError, import_extra
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix, private_pools
from gtverify.core.outcomes import OutcomeLike, as_outcome
from gtverify.core.probability import failure_bound
from gtverify.core.sparse import Floats
from gtverify.core.verdicts import Counterexample, Margin, Result
from gtverify.core.words import format_count
from gtverify.lab.plates import RACKS, Place, smallest_plate, wells_of
from gtverify.lab.worklists.transfers import Worklist
from gtverify.rates.error_rates import ErrorRates
from gtverify.rates.simulation import Simulation

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

__all__ = [
    "plot_error_rates",
    "plot_matrix",
    "plot_plates",
    "plot_profile",
    "plot_result",
    "plot_simulations",
]

# Colours that stay apart under the common kinds of colour blindness.
_RED, _BLUE, _GREEN, _GREY = "#d55e00", "#0072b2", "#009e73", "#8c8c8c"


def _axes_or_new(ax: "Axes | None", size: tuple[float, float] | None = None) -> "Axes":
    """`ax`, or else the axes of a new pyplot figure, which a notebook shows. `size` is in inches."""
    if ax is not None:
        return ax
    pyplot = import_extra("matplotlib.pyplot", purpose="a picture", requirement="gtverify[plot]")
    return cast("Axes", pyplot.figure(figsize=size, layout="constrained").subplots())


# ---- A matrix, alone or under its verdict with the counterexample marked

# A block of the picture covers a few pixels each way, so that a lone 1 can still be seen.
_MAX_CELLS = (128, 400)
_MAX_MATRIX_TICKS, _MAX_PANEL_TICKS = 10, 40
_MAX_LABEL_LENGTH = 20
_MATRIX_WIDTH, _MATRIX_HEIGHT = 9, 3.4  # inches
_TITLES = {"proved": "Proved:", "refuted": "Refuted: not", "unknown": "Unknown whether"}


def plot_matrix(matrix: MatrixLike, *, ax: "Axes | None" = None) -> "Axes":
    """Draw which items are in which pools. A large design is shaded by the share of ones in each block.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        ax: The matplotlib axes to draw on. The default is a new figure.

    Examples:
        >>> gt.plots.plot_matrix("examples/plate.csv").get_ylabel()
        '56 pools'
    """
    design, ax = as_matrix(matrix), _axes_or_new(ax, (_MATRIX_WIDTH, _MATRIX_HEIGHT))
    density = _density(design)
    edges = (-0.5, design.items - 0.5, design.pools - 0.5, -0.5)
    # Empty blocks are left white, and the scale starts below 0 so that every other block is plainly grey.
    top, filled = density.max() or 1, np.ma.masked_equal(density, 0)
    ax.imshow(
        filled, cmap="Greys", vmin=-top, vmax=2 * top, extent=edges, aspect="auto", interpolation="none"
    )
    _set_ticks(ax.xaxis, design.item_labels, _MAX_MATRIX_TICKS)
    _set_ticks(ax.yaxis, design.pool_labels, _MAX_MATRIX_TICKS)
    shading = "" if density.shape == design.shape else " (shaded by the share of ones in each block)"
    ax.set(xlabel=format_count(design.items, "item") + shading, ylabel=format_count(design.pools, "pool"))
    return ax


def plot_result(matrix: MatrixLike, result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the design under its verdict. A counterexample is marked in it, and enlarged in a panel below.

    Args:
        matrix: The design that was certified.
        result: What `gtverify.certify` returned for it.
        ax: The matplotlib axes to draw on, whose room the two panels share. The default is a new figure.

    Examples:
        >>> plate = gt.load("examples/plate.csv")
        >>> gt.plots.plot_result(plate, gt.certify(plate, k=4)).get_title()
        'Refuted: not (4, 0)-disjunct'
    """
    design, found = as_matrix(matrix), result.counterexample
    # A result knows the design that was certified, unless the user built it from its fields.
    certified = getattr(result, "_context", design)
    if (
        design.shape != (result.pools, result.items)
        or design.digest != certified.digest
        or (found and private_pools(design, found.item, found.cover) != set(found.private_pools))
    ):
        raise InputError("the result is that of another design")
    panel_height = 0.8 + 0.25 * min(len(found.cover) + 1, _MAX_PANEL_TICKS) if found else 0
    ax = plot_matrix(design, ax=_axes_or_new(ax, (_MATRIX_WIDTH, _MATRIX_HEIGHT + panel_height)))
    ax.set_title(f"{_TITLES[result.verdict]} ({result.k}, {result.e})-{result.property}", fontweight="bold")
    if found:
        for item in *found.cover, found.item:
            pools, colour = design.by_item[item], _RED if item == found.item else _BLUE
            ax.axvline(item, color=colour, linewidth=0.7, alpha=0.6, clip_on=False, zorder=3)
            ax.scatter([item] * len(pools), pools, 14, colour, marker="s", clip_on=False, zorder=4)
        place = ax.get_subplotspec()
        if place is None:
            raise InputError(
                "a counterexample takes two panels, so ax must be a subplot, as from plt.subplots()"
            )
        # The design moves up, to make room for the panel.
        rows = place.subgridspec(2, 1, height_ratios=[_MATRIX_HEIGHT, panel_height])
        ax.set_subplotspec(rows[0])
        _draw_counterexample(ax.figure.add_subplot(rows[1]), design, found, result.e)
    return ax


def _density(matrix: Matrix) -> Floats:
    """The share of ones in each block of the matrix. A small matrix has a block for every cell."""
    rows, columns = map(min, matrix.shape, _MAX_CELLS)
    row_of = np.arange(matrix.pools) * rows // matrix.pools  # for each pool, its row of blocks
    cuts = np.arange(columns + 1) * matrix.items // columns  # the first item of each column of blocks
    # For each column of blocks, the pools of all its items.
    blocks = np.split(matrix.by_item.values, matrix.by_item.starts[cuts[1:-1]])
    ones = np.transpose([np.bincount(row_of[pools], minlength=rows) for pools in blocks])
    return np.asarray(ones / np.outer(np.bincount(row_of), np.diff(cuts)))


def _draw_counterexample(ax: "Axes", matrix: Matrix, found: Counterexample, e: int) -> None:
    """The covered item's pools, and which of the others is in each."""
    items, pools = [found.item, *found.cover], matrix.by_item[found.item]
    width = max(len(pools), 1)
    marker_area = min(110, (420 / width) ** 2)  # in square points: the panel is about 420 points wide
    rows, columns = np.nonzero([np.isin(pools, matrix.by_item[item]) for item in items])
    ax.scatter(columns, rows, marker_area, np.where(rows == 0, _RED, _BLUE), marker="s", zorder=3)
    for column in pools.searchsorted(found.private_pools):
        ax.axvspan(column - 0.5, column + 0.5, color=_GREEN, alpha=0.2, linewidth=0)
    _set_ticks(ax.xaxis, [matrix.pool_labels[pool] for pool in pools], _MAX_PANEL_TICKS)
    _set_ticks(ax.yaxis, [matrix.item_labels[item] for item in items], _MAX_PANEL_TICKS)
    if sum(2 + len(label.get_text()) for label in ax.get_xticklabels()) > 100:  # characters in a line
        ax.tick_params("x", labelrotation=90)
    ax.set(
        xlim=(-0.5, width - 0.5),
        ylim=(len(items) - 0.5, -0.5),
        xlabel="the pools of the covered item",
        ylabel="covered item,\nthen its cover",
    )
    ax.grid(alpha=0.25)
    caption = (
        f"Item {_shorten(matrix.item_labels[found.item])} is in {format_count(len(pools), 'pool')}. "
        f"Its cover leaves it {len(found.private_pools)} (shaded), and e = {e} needs {e + 1}"
    )
    ax.set_title(caption, parse_math=False, fontsize="medium")


def _set_ticks(axis: "Axis", labels: Sequence[str], max_ticks: int) -> None:
    """Show the labels of evenly spaced positions."""
    ticks = range(0, len(labels), 1 + len(labels) // (max_ticks + 1))
    axis.set_ticks(ticks, [_shorten(labels[tick]) for tick in ticks], parse_math=False)


def _shorten(label: str) -> str:
    text = printable(label)
    return text if len(text) <= _MAX_LABEL_LENGTH else f"{text[:8]}…{text[9 - _MAX_LABEL_LENGTH :]}"


# ---- How well a design does: its margins, its proved error rates and its simulated failures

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
    ax = _axes_or_new(ax)
    ks, proved, possible = np.transpose([astuple(each) for each in margins])
    # One outline runs round all the bars, since thousands of separate ones would be slow to draw.
    corners, is_top = np.add.outer(ks, [-0.4, -0.4, 0.4, 0.4]).ravel(), [0, 1, 1, 0]
    ax.fill(corners, np.kron(proved, is_top), color=_BLUE, lw=0, label="proved")
    if any(possible > proved):
        label = "open at the time limit"
        ax.fill(
            corners, np.kron(possible, is_top), "none", hatch="//", edgecolor=_GREY, zorder=0, label=label
        )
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
    ax, rising = _axes_or_new(ax), sorted(rates, key=attrgetter("prevalence"))
    prevalences = np.array([each.prevalence for each in rising])
    for name, colour in ("retests", _GREY), ("false_alarms", _BLUE), ("missed", _RED):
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
    ax, first = _axes_or_new(ax), runs[0]
    if first.bound is not None and first.k is not None:
        grid = np.linspace(first.p, 1, 120).tolist()
        bounds = [failure_bound(design.weights, first.k, first.e, p) for p in grid]
        if bounds[0] != first.bound:
            raise InputError("the runs are those of another design")
        ax.plot(grid, bounds, color=_GREY, label="proved bound")
    # The log scale leaves out each point at 0.
    ps, rates, low, high = np.transpose([(run.p, run.rate, *run.interval) for run in runs])
    label = "failures, with 95% interval"
    ax.errorbar(ps, rates, abs([low, high] - rates), fmt="o", color=_BLUE, capsize=3, label=label)
    missed, alarmed = np.transpose([(run.misses, run.false_alarms) for run in runs]) / first.trials
    if any(alarmed):
        ax.plot(ps, missed, "+--", color=_GREEN, label="with a positive missed")
        ax.plot(ps, alarmed, "x--", color=_RED, label="with a false alarm")
    clean = rates == 0
    if any(clean):
        ax.plot(
            ps[clean], high[clean], "v", color=_BLUE, fillstyle="none", label="none seen: top of the interval"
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


# ---- A map of a worklist's plates, to print and keep at the bench

_MAX_PLATES = 24
_PLATE_WIDTH, _PLATE_HEIGHT = 7.0, 5.0  # inches
# The hatching keeps the two apart on a print in grey.
_POSITIVE = {"facecolor": "#e08640"}
_DOUBTFUL = {"facecolor": "#f0e442", "edgecolor": "#b8b8b8", "hatch": "///"}


def plot_plates(
    plan: Worklist,
    *,
    plates: Sequence[str] | None = None,
    outcome: "OutcomeLike | None" = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw each plate with the name of the pool or the sample in every well.

    Args:
        plan: What `worklist` returned, or what `load` read from a worklist.
        plates: The names of the plates to draw. The default is all, with the plates of pools first.
        outcome: The results of the pools. Positive pools are then filled, and those that are doubtful or
            failed are hatched. The default is then to draw only the plates of pools.
        ax: The axes to draw on. The default is a new figure.

    Examples:
        >>> ax = gt.plots.plot_plates(gt.worklist("examples/plate.csv", volume=5), plates=["Pools1"])
    """
    marks, key = {}, ""
    if outcome is not None:
        results, plates = as_outcome(plan, outcome), plates or _plate_names(plan.destinations)
        key = "Orange: positive.   Hatched yellow: doubtful or failed.   Blue: negative."
        marks = dict.fromkeys(compress(plan.destinations, results.positive), _POSITIVE)
        marks |= {plan.destinations[pool]: _DOUBTFUL for pool in results.failed}
    names = choose_plates(plan, plates)
    across = 1 if len(names) < 3 else 2 if len(names) < 9 else 4
    down = math.ceil(len(names) / across)
    ax = _axes_or_new(ax, (_PLATE_WIDTH * across, _PLATE_HEIGHT * down))
    ax.set_axis_off()
    for at, name in enumerate(names):
        row, column = divmod(at, across)
        # As shares of `ax`: the left, bottom, width and height of this plate, with room for its title.
        bounds = (column + 0.04) / across, (down - row - 0.98) / down, 0.94 / across, 0.86 / down
        _draw_plate(ax.inset_axes(bounds, xlabel=key), plan, name, marks)
    return ax


def choose_plates(plan: Worklist, plates: Sequence[str] | None = None) -> Sequence[str]:
    """The plates to draw. If none are named and all would be too many, just those of the pools."""
    every = _plate_names([*plan.destinations, *plan.sources])
    if plates is None:
        plates = every if len(every) <= _MAX_PLATES else _plate_names(plan.destinations)
    if not 0 < len(plates) <= _MAX_PLATES or not set(plates) <= set(every):
        raise InputError(
            f"a map shows 1 to {_MAX_PLATES} of the plates, which are {printable(', '.join(every[:30]))}"
        )
    return plates


def _plate_names(places: Sequence[Place]) -> list[str]:
    return list(dict.fromkeys(place.plate for place in places))


def _labels_by_well(plate: str, places: Sequence[Place], labels: Sequence[str]) -> dict[str, str]:
    return {well: label for (name, well), label in zip(places, labels, strict=True) if name == plate}


def _draw_plate(ax: "Axes", plan: Worklist, plate: str, marks: dict[Place, dict[str, str]]) -> None:
    from matplotlib.patches import Circle

    pools = _labels_by_well(plate, plan.destinations, plan.pool_labels)
    samples = _labels_by_well(plate, plan.sources, plan.item_labels)
    if not (size := plan._sizes.get(plate) or smallest_plate([*pools, *samples])):
        raise InputError(f"the wells of {printable(plate)} are not those of a plate of 96 or 384")
    rows, columns = RACKS[size]
    font_size, characters_per_line = (3.4, 7) if size > 96 else (6.0, 8)
    labels = samples | pools
    for at, well in enumerate(wells_of(size)):
        centre = divmod(at, rows)  # its column and its row
        # Two more hex digits make a colour translucent.
        face = f"{_BLUE}30" if well in pools else f"{_GREEN}28" if well in samples else "none"
        circle = Circle(centre, 0.47, facecolor=face, edgecolor=_GREY, linewidth=0.5, in_layout=False)
        ax.add_artist(circle).update(marks.get(Place(plate, well), {}))
        if label := labels.get(well):
            text = textwrap.fill(printable(label), characters_per_line, max_lines=3, placeholder="...")
            scale = 1.5 if well in pools and len(label) <= 4 else 1  # a pool's short name has room to spare
            ax.text(*centre, text, size=font_size * scale, ha="center", va="center", parse_math=False)
    ax.set(xlim=(-0.6, columns - 0.4), ylim=(rows - 0.4, -0.6), aspect="equal")
    ax.set_xticks(range(columns), map(str, range(1, columns + 1)))
    ax.set_yticks(range(rows), ascii_uppercase[:rows])
    ax.tick_params(length=0, labeltop=True, labelbottom=False, labelsize=8)
    holds = f"{len(pools)} pools" if pools else f"{len(samples)} samples"
    ax.set_title(f"{printable(plate)}: {holds}", loc="left", size=11, parse_math=False)
