"""Proved error rates against prevalence."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from gtverify.core.errors import InputError
from gtverify.plots.canvas import BLUE, GREY, RED, axes_or_new
from gtverify.rates.error_rates import ErrorRates

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
    if not rates or any(each.prevalence is None for each in rates):
        raise InputError("the picture needs error rates that were each worked out at a prevalence")
    from matplotlib.ticker import FuncFormatter, NullFormatter

    ax, rising = axes_or_new(ax), sorted(rates, key=lambda each: each.prevalence or 0)
    prevalences, first = [each.prevalence or 0 for each in rising], rising[0]
    for name, colour in ("retests", GREY), ("false_alarms", BLUE), ("missed", RED):
        low, high = (
            [getattr(getattr(each, name), end) for each in rising] for end in ("at_least", "at_most")
        )
        label = name.replace("_", " ")
        ax.plot(prevalences, high, ".-", color=colour, label=label if any(high) else f"{label}: none")
        ax.fill_between(prevalences, low, high, color=colour, alpha=0.2, lw=0)
    ax.set(xscale="log", yscale="log", xlabel="prevalence", ylabel="expected items in one run")
    ax.set_xticks(prevalences[:: 1 + len(prevalences) // 8])
    ax.xaxis.set(
        major_formatter=FuncFormatter(lambda share, _: f"{100 * share:.3g}%"), minor_formatter=NullFormatter()
    )
    ax.set_title(f"Proved rates at e = {first.e}, p = {first.p:g} and specificity {first.specificity:g}")
    ax.legend(title="widened by a time limit" if any(each.timed_out for each in rates) else None)
    return ax
