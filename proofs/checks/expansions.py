"""The link from each recipe lemma to the code, checked only up to a size.

A lemma speaks of any matrix that meets its hypotheses. Here the very formulas that z3 was given are run on
what gtverify expands, and the lemma's bound is compared with the number that gtverify computes.
"""

import math
from itertools import product

from gtverify.core.field import field_of_order
from gtverify.core.recipes import Concatenate, Delete, Double, Explicit, Recipe, ReedSolomon, Repeat, Subsets

from ..finite_models import FiniteModel
from ..kernel import Theorem
from ..recipes import doubling, from_codes, from_copies
from ..syntax import free_variables
from ..vocabulary import Term
from . import check, require

_COLUMNS = (0, 1), (1, 2), (), (3,), (0, 2, 3), (2,), (1, 3)


def reed_solomon_step(q: int, dimension: int, length: int, items: int) -> ReedSolomon:
    """The step over GF(q), with a twist that is not zero."""
    field = field_of_order(q)
    return ReedSolomon(field.prime, field.modulus, dimension, length, items, (q - 1,) * (dimension - 1))


@check("The code's reed-solomon step meets its lemma and claims its bound: q <= 5, d <= 3, 20 items")
def reed_solomon_code() -> None:
    for q, d in product((2, 3, 4, 5), (1, 2, 3)):
        for length in (1, q + 1):
            step = reed_solomon_step(q, d, length, min(q**d, 20))
            compare(
                from_codes.reed_solomon,
                from_codes.REED_SOLOMON_BOUND,
                step,
                _code_symbols(step) | _blocks(step, q),
            )


@check("The code's subsets step meets its lemma and claims its bound: up to 5 pools")
def subsets_code() -> None:
    for pools in range(1, 6):
        for size in range(1, pools + 1):
            compare(
                from_codes.subsets,
                from_codes.SUBSETS_BOUND,
                Subsets(pools, size, math.comb(pools, size)),
                FiniteModel(w=size),
            )


@check("The code's concatenate step meets its lemma and claims its bound: q <= 4, d <= 3, 12 items")
def concatenate_code() -> None:
    for q, d in product((2, 3, 4), (1, 2, 3)):
        outer, inner = reed_solomon_step(q, d, q + 1, min(q**d, 12)), _explicit(5)
        step = Concatenate(outer, inner)
        compare(
            from_codes.concatenate,
            from_codes.CONCATENATE_BOUND,
            step,
            _code_symbols(outer) | _original_matrix(inner) | _blocks(step, inner.pools),
        )


@check("The code's repeat step meets its lemma and claims its bound: 7 items, up to 4 times")
def repeat_code() -> None:
    for times in range(1, 5):
        step = Repeat(_explicit(7), times)
        pools = range(step.shape[0])
        compare(
            from_copies.repeat,
            from_copies.REPEAT_BOUND,
            step,
            _original_matrix(step.of) | FiniteModel(P=pools, offset=[p // times for p in pools], r=times),
        )


@check("The code's double step meets its lemma and claims its bound: up to 7 items")
def double_code() -> None:
    for items in range(1, 8):
        step = Double(_explicit(items))
        old, (width, _) = step.of.shape[0], step.new_pools(items)
        new = set(range(old, old + width))
        halves = FiniteModel(X=new, B=[own & new for own in _columns(step)[:items]], a=width // 2)
        twins = FiniteModel(T=range(items), origin=[*range(items)] * 2, p=old + width, z=old + width + 1)
        compare(
            doubling.double,
            doubling.DOUBLE_BOUND,
            step,
            _original_matrix(step.of) | FiniteModel(P=range(old)) | halves | twins,
        )


@check("The code's delete step meets its lemma and claims its bound: 7 items, up to 2 pools deleted")
def delete_code() -> None:
    for gone in (), (0,), (3,), (1, 2):
        origin = [item for item, own in enumerate(_COLUMNS) if not set(own) & set(gone)]
        offset = [pool for pool in range(4) if pool not in gone]
        for items in range(1, len(origin) + 1):
            step = Delete(_explicit(7), gone, items)
            compare(
                from_copies.delete,
                from_copies.DELETE_BOUND,
                step,
                _original_matrix(step.of) | FiniteModel(P=range(len(offset)), origin=origin, offset=offset),
            )


def compare(lemma: Theorem, bound: Term, step: Recipe, model: FiniteModel) -> None:
    """Check that `step` meets the hypotheses of `lemma`, and claims the margin `bound` that it concludes.

    `model` gives the variables other than the expansion M, its items N, and k.
    """
    model = FiniteModel(M=_columns(step), N=range(step.shape[1])) | model
    for hypothesis in lemma.hypotheses:
        # The one hypothesis with k in it is the margin w of the part, which is the part's own claim.
        if "k" not in free_variables(hypothesis):
            require(model.holds(hypothesis), f"{step}: {hypothesis}")
    for k, w in product(range(7), range(4)):
        [proved] = (FiniteModel(k=k, w=w) | model).evaluate(bound)
        claimed = step.margin(k, lambda _, asked, k=k, w=w: w if asked == k else -1)  # type: ignore[misc]
        require(claimed == proved, f"{step}, k = {k}: the code claims {claimed}, and the lemma {proved}")


def _columns(step: Recipe) -> list[set[int]]:
    return [set(pools.tolist()) for pools in step.expand()]


def _explicit(items: int) -> Explicit:
    return Explicit(4, _COLUMNS[:items])


def _original_matrix(part: Recipe) -> FiniteModel:
    return FiniteModel(A=_columns(part), C=range(part.shape[1]))


def _code_symbols(step: ReedSolomon) -> FiniteModel:
    symbols = step.expand().values.reshape(-1, step.length) % step.field.order
    return FiniteModel(U=symbols.T.tolist(), X=range(step.length), d=step.dimension)


def _blocks(step: Recipe, width: int) -> FiniteModel:
    """The pools of `step`, as `width` in a row for each point."""
    pools = range(step.shape[0])
    return FiniteModel(P=pools, point=[p // width for p in pools], offset=[p % width for p in pools])
