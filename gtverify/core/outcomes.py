"""The results of the pools in one run, and the one entry for anything that stands for them."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Protocol, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gtverify.core.arguments import positions
from gtverify.core.arrays import as_array, zeros_and_ones
from gtverify.core.display import ReadableWith
from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Mask
from gtverify.core.words import format_count, join_labels


@dataclass(frozen=True, eq=False)
class Outcome(ReadableWith[Matrix]):
    """Results as they were read. It has no array form, so that failed pools cannot pass for negative.

    Every function that takes an outcome takes this one, and leaves its failed pools out.

    Args:
        positive: For each pool, whether it is positive. A failed pool is False.
        failed: The positions of the pools whose test failed, and of the doubtful ones.
        notes: How the results were read, and any warnings.
        doubtful: Why each doubtful pool is so, by its position.

    Examples:
        >>> outcome = gt.Outcome(np.array([True, False, False]), failed=(1,), notes=())
        >>> gt.decode(gt.Matrix.from_items([[0, 1], [0, 2], [1, 2]]), outcome)
        [0]
    """

    positive: Mask
    failed: tuple[int, ...]
    notes: tuple[str, ...]
    doubtful: dict[int, str] = field(default_factory=dict)

    def _describe(self, matrix: Matrix) -> str:
        """The positive pools, the failed ones, and how they were read."""
        positive, failed = (
            join_labels(matrix.pool_labels, pools, "pool", max_shown=24)
            for pools in (np.flatnonzero(self.positive).tolist(), self.failed)
        )
        tested = format_count(matrix.pools - len(self.failed), "pool")
        tally = f"{np.count_nonzero(self.positive):,} of {tested} positive: {positive}".removesuffix(": ")
        lines = [tally, *map(printable, self.notes)]
        if failed:
            lines.append(f"left out as failed or doubtful: {failed}")
        return "\n  ".join(lines)

    def __repr__(self) -> str:
        counts = f"{np.count_nonzero(self.positive)} positive, {len(self.failed)} failed"
        return f"<Outcome of {len(self.positive)} pools: {counts}>"


class PositivePools(tuple[int, ...]):
    """Positions of pools. Its type tells it from a tuple of 0s and 1s, so it can stand for an outcome."""

    pools: int | None
    """How many pools there are, if that is known."""

    def __new__(cls, positive: Iterable[int] = (), pools: int | None = None) -> Self:
        instance = super().__new__(cls, positive)
        instance.pools = pools
        return instance


class _Observable(Protocol):
    """A scenario or an attack."""

    def _observed(self) -> Mask:
        """For each pool, whether it is positive."""


OutcomeLike: TypeAlias = "Outcome | ArrayLike | _Observable"


def as_outcome(matrix: Matrix, outcome: OutcomeLike, failed: Iterable[int] = ()) -> Outcome:
    """Any kind of outcome, checked against `matrix`. Its failed pools are its own and those in `failed`.

    They are False in `positive`, whatever `outcome` holds for them. The other False pools are negative.
    """
    own_failed, notes = (
        ({*outcome.failed, *outcome.doubtful}, outcome.notes) if isinstance(outcome, Outcome) else ((), ())
    )
    values = _in_pool_order(matrix, _per_pool(matrix, outcome), "index")
    pools = matrix.pools
    if values.shape != (pools,):
        batch = values.shape[1:] == (pools,)
        raise InputError(
            f"the outcome needs one value for each of {pools} pools, but its shape is {values.shape}"
            + (". gtverify.decode_batch takes many outcomes at once" if batch else "")
        )
    all_failed = sorted({*positions("failed", failed, pools), *positions("failed", own_failed, pools)})
    if all_failed:
        values = values.copy()
        values[all_failed] = 0
    return Outcome(zeros_and_ones(values, "the outcome"), tuple(all_failed), notes)


def not_negative(outcome: Outcome) -> Mask:
    """For each pool, whether it is positive or failed: either way, it clears none of its items."""
    pools = outcome.positive.copy()
    pools[list(outcome.failed)] = True
    return pools


def not_negative_in_each(matrix: Matrix, outcomes: "ArrayLike | Iterable[OutcomeLike]") -> Mask:
    """`not_negative` as trials x pools, from an array, a pandas frame, or outcomes of any kinds."""
    if isinstance(outcomes, Iterable) and not hasattr(outcomes, "__array__"):
        rows: list[Any] = list(outcomes)
        # Plain rows are left to numpy, which is far faster than checking them one by one.
        if not all(type(row) in (list, tuple, np.ndarray) or np.isscalar(row) for row in rows):
            rows = [not_negative(as_outcome(matrix, row)) for row in rows]
        outcomes = rows
    values = _in_pool_order(matrix, outcomes, "columns")
    if values.shape[1:] != (matrix.pools,):
        raise InputError(
            f"the outcomes need one row per trial, with a value for each of {matrix.pools} pools, "
            f"but their shape is {values.shape}"
        )
    return zeros_and_ones(values, "the batch of outcomes")


def _per_pool(matrix: Matrix, outcome: Any) -> Any:
    """Any kind of outcome as one value for each pool. The values are not checked yet."""
    if isinstance(outcome, str | os.PathLike):
        raise InputError(f"expected an outcome, not {outcome!r}. Read a file with gtverify.load_outcome")
    if isinstance(outcome, Outcome):
        return outcome.positive
    if isinstance(outcome, PositivePools):
        pools = outcome.pools or matrix.pools
        return np.isin(np.arange(pools), positions("the outcome", outcome, pools))
    return outcome._observed() if hasattr(type(outcome), "_observed") else outcome


def _in_pool_order(matrix: Matrix, outcome: Any, axis: str) -> NDArray[Any]:
    """`outcome` as an array. A pandas value is put in the order of the pools by its labels on `axis`."""
    values = as_array(outcome, "the outcome")
    if not hasattr(outcome, "iloc") or not hasattr(outcome, axis) or values.shape[-1] != matrix.pools:
        return values
    position_of = {str(label): at for at, label in enumerate(getattr(outcome, axis))}
    for labels in matrix.pool_labels, list(map(str, range(matrix.pools))):  # or pandas' default: 0, 1, 2, ...
        if position_of.keys() == set(labels):
            return values[..., [position_of[label] for label in labels]]
    absent = next(label for label in matrix.pool_labels if label not in position_of)
    raise InputError(
        f"the outcome has labels, but none for pool '{printable(absent)}'. "
        "Pass its .to_numpy() if the values are in the matrix's order"
    )
