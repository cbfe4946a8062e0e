"""The pictures behind `--plot`. They need the extra `plot`, which is matplotlib.

Each function draws on the axes `ax`, or on a new pyplot figure, and returns the axes.
"""

from gtverify.plots.charts import plot_error_rates, plot_profile, plot_simulations
from gtverify.plots.plates import plot_plates
from gtverify.plots.verdicts import plot_matrix, plot_result

__all__ = [
    "plot_error_rates",
    "plot_matrix",
    "plot_plates",
    "plot_profile",
    "plot_result",
    "plot_simulations",
]
