"""Chances in words."""

from collections.abc import Sequence

import numpy as np

from gtverify.core.display import Report, Table
from gtverify.core.matrix import Matrix
from gtverify.decoding.likelihood import Chances
from gtverify.report.words import named, percent

_MOST_ROWS = 10


def describe(found: Chances, matrix: Matrix) -> str:
    """The likeliest few items, in the labels of `matrix`."""
    ranked: Sequence[int] = np.argsort(-found.items, kind="stable")[:_MOST_ROWS].tolist()
    rows = [[named(matrix.item_labels, [item], "item"), chance(found, item)] for item in ranked]
    kind = "Exact" if found.exact else "Estimated"
    heading = f"{kind} chances of being positive, likeliest first. They add up to {found.expected:.3g}."
    return Report([heading, Table(rows, align="<>", headed=False)])


def chance(found: Chances, item: int) -> str:
    """One item's chance. Rounding and sampling can give 1, so it is never shown as certain."""
    return percent(min(float(found.items[item]), 0.9999))
