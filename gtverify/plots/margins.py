"""A profile as bars: the margin at each k."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from gtverify.core.errors import InputError
from gtverify.core.verdicts import Margin
from gtverify.plots.canvas import BLUE, GREY, axes_or_new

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
    ks, proved = [each.k for each in margins], [each.at_least for each in margins]
    unsettled = [each.at_most - each.at_least for each in margins]
    if len(margins) <= _MAX_BARS:
        ax.bar(ks, proved, color=BLUE, label="proved")
        tops = ax.bar(ks, unsettled, bottom=proved, fill=False, hatch="//", edgecolor=GREY, lw=0)
        ax.bar_label(tops, [_tolerance(each) for each in margins], padding=2, fontsize="small")
        ax.set_xticks(ks)
    else:
        ax.fill_between(ks, proved, step="mid", color=BLUE, label="proved")
        most = [each.at_most for each in margins]
        ax.fill_between(ks, proved, most, step="mid", facecolor="none", hatch="//", edgecolor=GREY)
    if any(unsettled):
        ax.fill([], [], fill=False, hatch="//", edgecolor=GREY, label="open at the time limit")
        ax.legend()
    ax.set_ylim(0, 1.15 * max(1, *(each.at_most for each in margins)))
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.set(xlabel="k, the most positive items", ylabel="margin: fewest private pools")
    ax.set_title("The design is (k, e)-disjunct for every e below the margin")
    return ax


def _tolerance(found: Margin) -> str:
    if not found.at_least:
        return "?" if found.at_most else "none"
    return f"e ≤ {found.at_least - 1}" if found.at_least > 1 else "e = 0"
