"""Claims that are false, each with a case in exact arithmetic. The first four are the paper's."""

import math
from fractions import Fraction

from ..finite_models import FiniteModel
from ..variables import M, N, S, T, Y, b, e, k
from ..vocabulary import EMPTY, disjunct, explains, unambiguous
from . import check, require

_DISJUNCT, _UNAMBIGUOUS = disjunct(M, N, k, e), unambiguous(M, N, k, e)


@check("(1 - alpha/k)^k is not always 3^-alpha or more: at k = 3, alpha = 1 it is 8/27")
def sandwich_below() -> None:
    k, alpha = 3, 1
    require(Fraction(8, 27) == (1 - Fraction(alpha, k)) ** k < Fraction(1, 3**alpha), (k, alpha))


@check("The union bound does not vanish at m = k^2 ln(n/k) / (alpha gamma): at n = 100, k = 2 it is 198")
def union_bound_stays() -> None:
    # With q = alpha / k, exp(-m q gamma) is (k/n)^k. And C(n, k) >= (n/k)^k, so the bound is never below n.
    def bound(n: int, k: int) -> Fraction:
        return n * math.comb(n, k) * Fraction(k, n) ** k

    require(bound(100, 2) == 198, "n = 100, k = 2")
    for n in 100, 10**4, 10**6, 10**9:
        require(all(bound(n, k) >= n for k in range(1, 20)), f"n = {n}")


@check("exp(-delta^2 mu / 4) does not bound the tail for every delta: m = 64, q = 1/2, t = 6, delta = 10")
def chernoff_for_large_delta() -> None:
    m, untouched, delta = 64, Fraction(1, 2) ** 6, 10
    mu = m * untouched
    over = [n for n in range(m + 1) if n > (1 + delta) * mu]
    tail = sum(math.comb(m, n) * untouched**n * (1 - untouched) ** (m - n) for n in over)
    # e > 2.7, so this is more than the paper's bound.
    require(tail > Fraction(10, 27) ** math.floor(delta**2 * mu / 4), f"a tail of {float(tail)}")


@check("Disjunct and unambiguous are not one-to-one: {0,1}, {0,2}, {1,3} is unambiguous, not 2-disjunct")
def unambiguous_is_weaker() -> None:
    model = FiniteModel(M=[{0, 1}, {0, 2}, {1, 3}], N={0, 1, 2}, k=2, e=0)
    require(model.holds(_UNAMBIGUOUS) and not model.holds(_DISJUNCT), model)


@check("Nor is (k - 1, e)-disjunct enough: {0,1}, {1,2}, {0,2} is 1-disjunct, and ambiguous at k = 2")
def one_less_is_not_enough() -> None:
    model = FiniteModel(M=[{0, 1}, {1, 2}, {0, 2}], N={0, 1, 2}, e=0)
    require(
        (model | FiniteModel(k=1)).holds(_DISJUNCT) and not (model | FiniteModel(k=2)).holds(_UNAMBIGUOUS),
        model,
    )


@check("A false pool needs margin: {0}, {1} is (1, 0)-disjunct, but with one, pool 0 has two explanations")
def false_pool_needs_margin() -> None:
    model = FiniteModel(M=[{0}, {1}], N={0, 1}, k=1, e=0, b=1, Y={0}, S={0}, T=set())
    require(all(model.evaluate(_DISJUNCT, *(explains(M, N, k, e, b, EMPTY, Y, s) for s in (S, T)))), model)


@check("Kautz-Singleton needs a field: modulo 8, the lines 4x and 4x + 4 cover 0, though 8 - 2 * 2 > 0")
def arithmetic_modulo_eight() -> None:
    zero, first, second = ({(x, (a * x + b) % 8) for x in range(8)} for a, b in ((0, 0), (4, 0), (4, 4)))
    require(zero <= first | second and zero not in (first, second), "the lines")
