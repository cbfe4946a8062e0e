"""What is checked only numerically: in floating point, on a grid."""

import math
from itertools import product

from gtverify.core.probability import log_chernoff_lower, log_chernoff_upper, log_lower_tail, log_upper_tail

from . import check, require

_TAILS = [
    (trials, p, count)
    for trials, p in product((1, 2, 5, 20, 100, 400), (0.001, 0.01, 0.1, 0.5, 0.9, 0.99))
    for count in range(0, trials, 1 + trials // 50)
]


@check("The paper's Chernoff bound on a lower tail holds: up to 400 trials")
def chernoff_lower() -> None:
    for case in _TAILS:
        require(log_lower_tail(*case) <= log_chernoff_lower(*case), case)


@check("Its bound on an upper tail holds, with 2 + delta for 4 past delta = 2: up to 400 trials")
def chernoff_upper() -> None:
    for case in _TAILS:
        require(log_upper_tail(*case) <= log_chernoff_upper(*case), case)


@check("(1 - alpha/k)^k <= 2^-alpha always, and >= 3^-alpha just until alpha/k nears 0.174: k <= 50")
def sandwich() -> None:
    for k, q in product(range(1, 51), (n / 1000 for n in range(1, 1000))):
        alpha, power = q * k, (1 - q) ** k
        require(power <= 2**-alpha and (power >= 3**-alpha) == (q < 0.174), f"k = {k}, alpha = {alpha}")


@check("The proof for Bernoulli designs gives 1/p^3, not 1/p^2: alpha gamma is about 0.0674 p^3 at best")
def cubic_in_p() -> None:
    # m grows as 1 / (alpha gamma). delta = 0 favours the paper, whose Chernoff bound needs 3^-alpha > 1 - p.
    for p in 1e-3, 1e-4, 1e-5, 1e-6:
        alphas = (-math.log(1 - p, 3) * n / 1000 for n in range(1, 1000))
        best = max(alpha * (3**-alpha - (1 - p)) ** 2 / 2 ** (1 - alpha) for alpha in alphas)
        require(math.isclose(best / p**3, 2 / (27 * math.log(3)), rel_tol=0.01), f"p = {p}")
