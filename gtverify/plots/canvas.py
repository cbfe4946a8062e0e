"""What every picture shares: its colours, its axes, and saving it."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, cast

from gtverify.core.errors import InputError, import_extra
from gtverify.core.files import PathLike, atomic_write, check_writable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Colours that stay apart under the common kinds of colour blindness.
RED, BLUE, GREEN, GREY = "#d55e00", "#0072b2", "#009e73", "#8c8c8c"
Size = tuple[float, float]
"""Width and height, in inches."""

_SUFFIXES = (".png", ".svg", ".pdf")
_DEFAULT_SIZE = (6.4, 4.4)


def axes_or_new(ax: "Axes | None", size: Size = _DEFAULT_SIZE) -> "Axes":
    """`ax`, or else the axes of a new pyplot figure, which a notebook shows."""
    if ax is not None:
        return ax
    pyplot = import_extra("matplotlib.pyplot", purpose="a picture", requirement="gtverify[plot]")
    return cast("Axes", pyplot.figure(figsize=size, layout="constrained").subplots())


def check_target(path: PathLike, *, sparing: Iterable[PathLike] = ()) -> None:
    """Refuse a picture that could not be saved, before the work that it would show."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot save a picture as {path}: its name must end in {', '.join(_SUFFIXES)}")
    check_writable(path, sparing=sparing)
    import_extra("matplotlib", purpose="--plot", requirement="gtverify[plot]")


@contextmanager
def saved_axes(path: PathLike, size: Size = _DEFAULT_SIZE) -> Iterator["Axes"]:
    """Axes that are saved when the block ends. They need no display, and never read a label as TeX."""
    check_target(path)
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"text.usetex": False, "font.size": 9}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(size, layout="constrained")
        yield figure.subplots()
        with atomic_write(path) as stream:
            figure.savefig(stream, format=Path(path).suffix[1:].lower(), dpi=130)
