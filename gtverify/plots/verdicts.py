"""A matrix as a picture, alone or under its verdict with the counterexample marked."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix, private_pools
from gtverify.core.sparse import Floats
from gtverify.core.verdicts import Counterexample, Result
from gtverify.core.words import format_count
from gtverify.plots.canvas import BLUE, GREEN, RED, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

# A block of the picture covers a few pixels each way, so that a lone 1 can still be seen.
_MAX_CELLS = (128, 400)
_MAX_MATRIX_TICKS, _MAX_PANEL_TICKS = 10, 40
_MAX_LABEL_LENGTH = 20
_WIDTH, _MATRIX_HEIGHT = 9, 3.4  # inches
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
    design, ax = as_matrix(matrix), axes_or_new(ax, (_WIDTH, _MATRIX_HEIGHT))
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
    ax = plot_matrix(design, ax=axes_or_new(ax, (_WIDTH, _MATRIX_HEIGHT + panel_height)))
    ax.set_title(f"{_TITLES[result.verdict]} ({result.k}, {result.e})-disjunct", fontweight="bold")
    if found:
        for item in *found.cover, found.item:
            pools, colour = design.by_item[item], RED if item == found.item else BLUE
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
    ax.scatter(columns, rows, marker_area, np.where(rows == 0, RED, BLUE), marker="s", zorder=3)
    for column in pools.searchsorted(found.private_pools):
        ax.axvspan(column - 0.5, column + 0.5, color=GREEN, alpha=0.2, linewidth=0)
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
