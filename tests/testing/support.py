"""Designs, and the decoders of the textbooks, written from their definitions."""

from functools import cache
from pathlib import Path
from random import Random

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from gtverify import Matrix

PLATE = Path(__file__).parents[2] / "examples" / "plate.csv"
THREE = np.eye(3, dtype=bool)


def mask(cells, outcome, e=0):
    return (cells & ~outcome[:, None]).sum(axis=0) <= e


def positions(cells, outcome, e=0):
    return np.flatnonzero(mask(cells, outcome, e)).tolist()


@cache
def loose():
    """24 pools x 60 items, which is not even 2-disjunct."""
    random = Random(1)
    return Matrix.from_items([random.sample(range(24), 4) for _ in range(60)], pools=24)


def comp(cells, outcome):
    """Every item that is in no negative pool."""
    return np.flatnonzero(~cells[~outcome].any(axis=0))


def ncomp(cells, outcome, share=0.25):
    """Every item with at most `share` of its pools negative."""
    return cells[~outcome].sum(axis=0) <= share * cells.sum(axis=0)


def dd(cells, outcome):
    """Of the items of COMP, those that are alone in some pool."""
    possible = comp(cells, outcome)
    return possible[cells[:, possible][cells[:, possible].sum(axis=1) == 1].any(axis=0)]


def scomp(cells, outcome):
    """The items of DD, and then whichever possible item is in the most unexplained pools."""
    possible, found = comp(cells, outcome), list(dd(cells, outcome))
    while (gains := cells[outcome & ~cells[:, found].any(axis=1)][:, possible].sum(axis=0)).any():
        found.append(possible[gains.argmax()])
    return found


def lp(cells, outcome, integral=False):
    """The items with any weight in the lightest fractional cover of the positive pools."""
    possible = comp(cells, outcome)
    if not len(possible):
        return []
    covering = LinearConstraint(cells[outcome][:, possible].astype(float), lb=1)
    best = milp(np.ones(len(possible)), constraints=covering, bounds=Bounds(0, 1), integrality=int(integral))
    return possible[best.x > 1e-6] if best.success else []


def integer_lp(cells, outcome):
    """The smallest satisfying set."""
    return lp(cells, outcome, integral=True)
