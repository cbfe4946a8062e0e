"""What every picture shares: its colours and its axes."""

from typing import TYPE_CHECKING, cast

from gtverify.core.errors import import_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Colours that stay apart under the common kinds of colour blindness.
RED, BLUE, GREEN, GREY = "#d55e00", "#0072b2", "#009e73", "#8c8c8c"


def axes_or_new(ax: "Axes | None", size: tuple[float, float] | None = None) -> "Axes":
    """`ax`, or else the axes of a new pyplot figure, which a notebook shows. `size` is in inches."""
    if ax is not None:
        return ax
    pyplot = import_extra("matplotlib.pyplot", purpose="a picture", requirement="gtverify[plot]")
    return cast("Axes", pyplot.figure(figsize=size, layout="constrained").subplots())
