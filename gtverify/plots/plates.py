"""A map of a worklist's plates, to print and keep at the bench."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.lab.plates import RACKS, smallest_plate, wells_of
from gtverify.lab.worklists.transfers import Worklist
from gtverify.plots.canvas import BLUE, GREEN, GREY, Size, axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_PLATES = 24
_PLATE: Size = (7.0, 5.0)
_LETTERS = {96: (6.0, 8), 384: (3.4, 7)}  # points, and how many fit across a well


def plot_plates(plan: Worklist, *, plates: Sequence[str] | None = None, ax: "Axes | None" = None) -> "Axes":
    """Draw each plate with the name of the pool or the sample in every well.

    Args:
        plan: What `worklist` returned, or what `load` read from a worklist.
        plates: The names of the plates to draw. The default is all, with the plates of pools first.
        ax: The axes to draw on. The default is a new figure.

    Examples:
        >>> ax = gt.plots.plot_plates(gt.worklist("examples/plate.csv", volume=5), plates=["Pools1"])
    """
    names = _chosen(plan, plates)
    ax, across = axes_or_new(ax, size_of(plan, plates)), _across(len(names))
    ax.set_axis_off()
    down = -(-len(names) // across)
    for at, name in enumerate(names):
        left, bottom = at % across / across, 1 - (at // across + 1) / down
        _draw(
            ax.inset_axes((left + 0.04 / across, bottom + 0.02 / down, 0.94 / across, 0.86 / down)),
            plan,
            name,
        )
    return ax


def size_of(plan: Worklist, plates: Sequence[str] | None = None) -> Size:
    """The size of figure on which the names are legible."""
    count = len(_chosen(plan, plates))
    return _PLATE[0] * _across(count), _PLATE[1] * -(-count // _across(count))


def _across(count: int) -> int:
    return 1 if count < 3 else 2 if count < 9 else 4


def _chosen(plan: Worklist, plates: Sequence[str] | None) -> list[str]:
    every = list(dict.fromkeys(place.plate for place in (*plan.destinations, *plan.sources)))
    if plates is None and len(every) > _MAX_PLATES:
        every = list(dict.fromkeys(place.plate for place in plan.destinations))
    chosen = every if plates is None else list(plates)
    if not 0 < len(chosen) <= _MAX_PLATES or not set(chosen) <= set(every):
        raise InputError(
            f"a map shows 1 to {_MAX_PLATES} of the plates, which are {printable(', '.join(every[:30]))}"
        )
    return chosen


def _draw(ax: "Axes", plan: Worklist, plate: str) -> None:
    from matplotlib.collections import EllipseCollection

    pools = {
        well: label
        for (name, well), label in zip(plan.destinations, plan.pool_labels, strict=True)
        if name == plate
    }
    samples = {
        well: label
        for (name, well), label in zip(plan.sources, plan.item_labels, strict=True)
        if name == plate
    }
    if not (size := plan._sizes.get(plate) or smallest_plate([*pools, *samples])):
        raise InputError(f"the wells of {printable(plate)} are not those of a plate of 96 or 384")
    (rows, columns), (points, width) = RACKS[size], _LETTERS[max(size, 96)]
    centres = {well: divmod(at, rows) for at, well in enumerate(wells_of(size))}
    faces = [
        f"{BLUE}30" if well in pools else f"{GREEN}28" if well in samples else "none" for well in centres
    ]
    ax.add_collection(
        EllipseCollection(
            0.94, 0.94, 0, units="xy", offsets=list(centres.values()), offset_transform=ax.transData,
            facecolors=faces, edgecolors=GREY, linewidths=0.5,
        )
    )  # fmt: skip
    for well, label in (samples | pools).items():
        text = "\n".join(textwrap.wrap(printable(label), width, max_lines=3, placeholder="..."))
        large = well in pools and len(label) <= 4
        ax.text(
            *centres[well],
            text,
            size=points * (1.5 if large else 1),
            ha="center",
            va="center",
            parse_math=False,
        )
    ax.set(xlim=(-0.6, columns - 0.4), ylim=(rows - 0.4, -0.6), aspect="equal")
    ax.set_xticks(range(columns), map(str, range(1, columns + 1)))
    ax.set_yticks(range(rows), [chr(ord("A") + row) for row in range(rows)])
    ax.tick_params(length=0, labeltop=True, labelbottom=False, labelsize=8)
    holds = f"{len(pools)} pools" if pools else f"{len(samples)} samples"
    ax.set_title(f"{printable(plate)}: {holds}", loc="left", size=11, parse_math=False)
