"""The size of certificates, and the CPU time to write each one and to check it.

    python benchmarks/certificates.py

Where no e is given, it is the largest that holds.
"""

import time
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

import gtverify as gt
from gtverify import designs
from gtverify.core.budget import Deadline
from gtverify.evidence.certificates import certificate_of

_Value = TypeVar("_Value")


def bare(matrix: gt.Matrix) -> gt.Matrix:
    """The items in another order and with no recipe, as if someone else had made the design."""
    return gt.Matrix.from_lists(matrix.by_item.take(np.random.default_rng(0).permutation(matrix.items)))


def cases() -> Iterator[tuple[str, gt.Matrix, int, int | None]]:
    random = np.random.default_rng(0)
    yield "Reed-Solomon, no recipe", bare(designs.reed_solomon(10**4, 5, 10)), 5, 10
    yield "Reed-Solomon, no recipe", bare(designs.reed_solomon(10**5, 4)), 4, 0
    thin = random.integers(20_000, size=(10**5, 8))
    yield "random, up to 8 pools an item", gt.Matrix.from_items(thin.tolist()), 2, 0
    yield "Bernoulli 0.2", gt.Matrix(random.random((400, 1000)) < 0.2), 3, None
    yield "Bernoulli 0.15", gt.Matrix(random.random((1000, 10_000)) < 0.15), 3, None
    yield "random, 45 pools an item", gt.Matrix(random.random((300, 1000)).argsort(axis=0) < 45), 4, None
    for k, e in (2, 0), (5, 2):
        yield "`design`", designs.design(10**6, k, e), k, e


def timed(function: Callable[..., _Value], *arguments: object) -> tuple[_Value, float]:
    began = time.process_time()
    return function(*arguments), time.process_time() - began


def main() -> None:
    print("| Design | Pools x items | k, e | Evidence | Bytes | Writing, s | Checking, s |")
    print("|---|---|---|---|--:|--:|--:|")
    for name, matrix, k, built_for in cases():
        e = max(0, gt.margin(matrix, k) - 1) if built_for is None else built_for
        # The claim needs no search first: a false one gets no certificate.
        result = gt.Result(gt.Verdict.PROVED, *matrix.shape, k, e, "search", None, matrix.items)
        text, writing = timed(certificate_of, matrix, result, Deadline())
        found, checking = timed(gt.check, matrix, text)
        if not found:
            raise SystemExit(f"{name}: {found.reason}")
        shape, times = f"{matrix.pools:,} x {matrix.items:,}", (writing, checking)
        cells = [
            name,
            shape,
            f"{k}, {e}",
            str(found.evidence),
            f"{len(text):,}",
            *(f"{t:.2f}" for t in times),
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
