"""Belief propagation: a quick guess at each item's log odds, as if the design had no cycles."""

import numpy as np

from gtverify.core.model import Model
from gtverify.core.sparse import Floats
from gtverify.decoding.odds import Suspects

_ROUNDS = 40
_DAMPING = 0.5  # undamped messages swing to and fro on designs with short cycles
_NEARLY_ONE = 1 - 1e-12


def beliefs(suspects: Suspects, model: Model, rarity: float = 0.0) -> Floats:
    """The log odds that each suspect is positive, if each costs `rarity` more than it says."""
    owners, pools = suspects.owners, suspects.pools
    odds = prior = -suspects.costs - rarity
    support = np.zeros(len(owners))  # what each pool tells each of its suspects
    for _ in range(_ROUNDS):
        chance = (1 + np.tanh((odds[owners] - support) / 2)) / 2
        hidden = np.log1p(-model.p * _NEARLY_ONE * chance)
        others_hidden = np.exp(np.bincount(pools, hidden, suspects.positive_pools)[pools] - hidden)
        dark = model.specificity * _NEARLY_ONE * np.minimum(others_hidden, 1)
        support += (1 - _DAMPING) * (np.log1p(-(1 - model.p) * dark) - np.log1p(-dark) - support)
        odds = prior + np.bincount(owners, support, len(suspects))
    return odds
