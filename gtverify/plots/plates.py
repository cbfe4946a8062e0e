"""A map of a worklist's plates, to print and keep at the bench."""

import math
import textwrap
from collections.abc import Sequence
from string import ascii_uppercase
from typing import TYPE_CHECKING

from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.lab.plates import RACKS, Place, smallest_plate, wells_of
from gtverify.lab.worklists.transfers import Worklist
from gtverify.plots.canvas import BLUE, GREEN, GREY, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_PLATES = 24
_PLATE_WIDTH, _PLATE_HEIGHT = 7.0, 5.0  # inches


def plot_plates(plan: Worklist, *, plates: Sequence[str] | None = None, ax: "Axes | None" = None) -> "Axes":
    """Draw each plate with the name of the pool or the sample in every well.

    Args:
        plan: What `worklist` returned, or what `load` read from a worklist.
        plates: The names of the plates to draw. The default is all, with the plates of pools first.
        ax: The axes to draw on. The default is a new figure.

    Examples:
        >>> ax = gt.plots.plot_plates(gt.worklist("examples/plate.csv", volume=5), plates=["Pools1"])
    """
    names = choose_plates(plan, plates)
    across = 1 if len(names) < 3 else 2 if len(names) < 9 else 4
    down = math.ceil(len(names) / across)
    ax = axes_or_new(ax, (_PLATE_WIDTH * across, _PLATE_HEIGHT * down))
    ax.set_axis_off()
    for at, name in enumerate(names):
        row, column = divmod(at, across)
        # As shares of `ax`: the left, bottom, width and height of this plate, with room for its title.
        bounds = (column + 0.04) / across, (down - row - 0.98) / down, 0.94 / across, 0.86 / down
        _draw_plate(ax.inset_axes(bounds), plan, name)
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


def _draw_plate(ax: "Axes", plan: Worklist, plate: str) -> None:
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
        face = f"{BLUE}30" if well in pools else f"{GREEN}28" if well in samples else "none"
        ax.add_artist(Circle(centre, 0.47, facecolor=face, edgecolor=GREY, linewidth=0.5, in_layout=False))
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
