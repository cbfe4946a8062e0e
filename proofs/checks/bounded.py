"""What is checked only up to a size, with exact arithmetic."""

from fractions import Fraction
from itertools import compress, product, takewhile

import numpy as np

from gtverify.core.field import prime_powers
from gtverify.core.probability import failure_bound

from ..finite_models import FiniteModel
from ..variables import M, N, S, Y, e, k
from ..vocabulary import decodes, disjunct
from . import check, require
from .expansions import reed_solomon_step


@check("Codewords agree at d - 1 points at most, infinity included: q <= 32, d <= q + 1, q^d <= 1024")
def few_agreements() -> None:
    for q in takewhile(lambda q: q <= 32, prime_powers()):
        for d in (d for d in range(1, q + 2) if q**d <= 1024):
            words = reed_solomon_step(q, d, q + 1, q**d).expand().values.reshape(-1, q + 1)
            agreements = (words[:, None] == words).sum(axis=2)
            np.fill_diagonal(agreements, 0)
            require(agreements.max() == d - 1, f"q = {q}, d = {d}")


@check("Decoding fails no more often than the failure bound: every loss pattern, on designs of 3 items")
def failure() -> None:
    designs = (
        FiniteModel(M=[{0}, {1}, {2}], k=1, e=0),
        FiniteModel(M=[{0, 1, 2}, {2, 3, 4}, {4, 5}], k=1, e=0),
        FiniteModel(M=[{0, 1, 2}, {2, 3, 4}, {0, 4, 5}], k=2, e=0),
        FiniteModel(M=[{0, 1, 2}, {2, 3, 4}, {5, 6}], k=2, e=1),
    )
    for design in (each | FiniteModel(N={0, 1, 2}) for each in designs):
        require(design.holds(disjunct(M, N, k, e)), design)
        columns, most, flips = design.values["M"], design.values["k"], design.values["e"]
        for positives in ({0}, {1}, {2}, {0, 1}, {0, 2}, {1, 2}):
            if len(positives) <= most:
                for p, exact in _failure_chances(design | FiniteModel(S=positives)).items():
                    bound = failure_bound([len(column) for column in columns], most, flips, float(p))
                    require(exact <= Fraction(bound), f"{design}, {positives}, p = {p}")


_DECODES = decodes(M, N, Y, e, S)


def _failure_chances(model: FiniteModel) -> dict[Fraction, Fraction]:
    """For a few values of p, the exact chance that the decoder does not report the positives S."""
    ones = [pool for item in model.values["S"] for pool in model.values["M"][item]]
    failing = []  # for each loss pattern on which decoding fails, how many ones it keeps
    for kept in product((0, 1), repeat=len(ones)):
        if not (model | FiniteModel(Y=set(compress(ones, kept)))).holds(_DECODES):
            failing.append(sum(kept))
    chances = Fraction(1, 10), Fraction(1, 2), Fraction(9, 10)
    return {p: sum((p**n * (1 - p) ** (len(ones) - n) for n in failing), Fraction()) for p in chances}
