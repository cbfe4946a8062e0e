"""Draw three runs of one small design, for docs/ideas.md: python examples/three_runs.py OUT.png"""

import sys

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import gtverify as gt

RED, BLUE, GREY, PINK = "#c0392b", "#1f6fb2", "#b4b4b4", "#fbe3df"
# The twelve lines of a 3 x 3 grid. Each item is in three pools, and two items share at most one.
LINES = ["123", "456", "789", "147", "258", "369", "159", "267", "348", "168", "249", "357"]
DESIGN = gt.Matrix.from_items(
    [[int(pool) - 1 for pool in line] for line in LINES], item_labels=list("ABCDEFGHIJKL")
)


def draw(ax: Axes, title: str, positives: list[int], flips: list[tuple[int, int]], e: int) -> None:
    run = gt.adversarial(DESIGN, positives, flips, e=e)
    reported = ", ".join(DESIGN.item_labels[item] for item in gt.decode(DESIGN, run, e=e))
    for pool, positive in enumerate(run.outcome):
        ax.axhspan(pool - 0.45, pool + 0.45, color=PINK if positive else "white", linewidth=0)
        ax.text(DESIGN.items, pool, "+" if positive else "\N{MINUS SIGN}", ha="center", va="center", size=13)
    for pool, item in np.argwhere(np.asarray(DESIGN)):
        colour = RED if item in positives else BLUE if item == 0 else GREY
        fill = "white" if (pool, item) in flips else colour
        ax.scatter(item, pool, s=110, facecolor=fill, edgecolor=colour, linewidth=2, zorder=2)
    ax.set_xticks(range(DESIGN.items), DESIGN.item_labels)
    ax.set_yticks(range(DESIGN.pools), [f"pool {label}" for label in DESIGN.pool_labels])
    ax.set(xlim=(-0.6, DESIGN.items + 0.6), ylim=(DESIGN.pools - 0.4, -0.6), frame_on=False)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.set_title(title, weight="bold")
    ax.set_xlabel(f"At e = {e}, the decoder reports {reported}", size=12)


if __name__ == "__main__":
    figure = Figure((11, 3.9), layout="constrained")
    left, middle, right = figure.subplots(1, 3, sharey=True)
    draw(left, "D is positive, with one flip", [3], [(3, 3)], e=1)
    draw(middle, "D and E leave A a private pool", [3, 4], [], e=0)
    draw(right, "D, E and I cover A", [3, 4, 8], [], e=0)
    figure.savefig(sys.argv[1], dpi=110)
