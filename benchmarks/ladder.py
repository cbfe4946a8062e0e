"""Our engines, brute force and CP-SAT side by side, each proving a design at its largest e.

    python benchmarks/ladder.py [engines] [growth] [positives] [large] [--cap SECONDS] [--seed S]

Needs the extra `bench`. Times are CPU seconds on one thread, with the compiled code already loaded.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterable
from functools import partial
from unittest import mock

import numpy as np
from rivals import brute_force, cp_sat

import gtverify as gt
from gtverify.core.budget import Deadline
from gtverify.core.field import field_of_order
from gtverify.core.recipes import Concatenate, Recipe, ReedSolomon
from gtverify.core.sparse import CSR
from gtverify.engines.compiled import loader
from gtverify.verify import stages

Random = np.random.Generator
Decider = Callable[[gt.Matrix, int, int, float], bool | None]


def code(q: int, dimension: int, length: int, items: int) -> ReedSolomon:
    field = field_of_order(q)
    return ReedSolomon(field.prime, field.modulus, dimension, length, items, (0,) * (dimension - 1))


def shuffled(recipe: Recipe, random: Random) -> gt.Matrix:
    """The bits alone, with pools and items in random order."""
    lists, (pools, items) = recipe.expand(), recipe.shape
    owners, values = random.permutation(items)[lists.owners()], random.permutation(pools)[lists.values]
    return gt.Matrix.from_lists(CSR.from_pairs(owners, values, items, pools))


def bernoulli(pools: int, items: int, density: float, random: Random) -> gt.Matrix:
    return gt.Matrix(random.random((pools, items)) < density, rows="pools")


def constant_weight(pools: int, items: int, weight: int, random: Random) -> gt.Matrix:
    return gt.Matrix(random.random((pools, items)).argsort(0) < weight, rows="pools")


RUNGS: list[tuple[str, int, Callable[[Random], gt.Matrix]]] = [
    ("Reed-Solomon", 3, partial(shuffled, code(7, 2, 7, 49))),
    ("Reed-Solomon", 4, partial(shuffled, code(11, 3, 11, 1331))),
    ("Reed-Solomon", 5, partial(shuffled, code(23, 3, 21, 10_000))),
    ("concatenated", 2, partial(shuffled, Concatenate(code(9, 4, 7, 6561), code(3, 2, 3, 9)))),
    ("Bernoulli", 3, partial(bernoulli, 400, 1000, 0.2)),
    ("Bernoulli", 6, partial(bernoulli, 3000, 1000, 0.1)),
    ("Bernoulli", 5, partial(bernoulli, 4452, 10_000, 0.093)),
    ("constant weight", 2, partial(constant_weight, 100, 100, 25)),
    ("constant weight", 4, partial(constant_weight, 400, 2000, 80)),
    ("constant weight", 6, partial(constant_weight, 800, 1000, 110)),
    ("constant weight", 8, partial(constant_weight, 1200, 500, 120)),
]


def ours(matrix: gt.Matrix, k: int, e: int, seconds: float, **options: object) -> bool | None:
    result = gt.certify(matrix, k, e, time_limit=seconds, **{"jobs": 1, **options})  # type: ignore[arg-type]
    return None if result.verdict == "unknown" else bool(result)


def timed(decide: Decider, matrix: gt.Matrix, k: int, e: int, cap: float, expected: bool = True) -> float:
    """Seconds for a right answer: the best of five if it is quick, and infinite past the cap."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < 0.5:
        fresh = gt.Matrix.from_lists(matrix.by_item.take(np.arange(matrix.items)), recipe=matrix.recipe)
        began = time.process_time()
        answer = decide(fresh, k, e, cap)
        if answer is None:
            return math.inf
        if answer != expected:
            raise SystemExit(f"a wrong answer on {matrix.shape} at ({k}, {e})")
        times.append(time.process_time() - began)
    return min(times)


def row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(format_cell, cells)), "|", flush=True)


def format_cell(cell: object) -> str:
    """A float is a number of seconds, and infinite if the cap was passed."""
    if not isinstance(cell, float):
        return str(cell)
    if cell == math.inf:
        return "-"
    return f"{cell:.2g}" if cell < 10 else f"{cell:.0f}"


def heading(*names: str) -> None:
    print()
    row(names)
    row(["---"] * len(names))


def engines(random: Random, cap: float) -> None:
    others: list[Decider] = [partial(ours, engine="z3"), cp_sat, brute_force]
    heading("Design", "Pools x items", "k, e", "Refute", "Prove", "z3", "CP-SAT", "Brute force")
    for kind, k, build in RUNGS:
        matrix = build(random)
        e = gt.margin(matrix, k) - 1
        times = [timed(ours, matrix, k, e + 1, cap, expected=False)]
        times += [timed(decide, matrix, k, e, cap) for decide in (ours, *others)]
        row([kind, f"{matrix.pools} x {matrix.items:,}", f"{k}, {e}", *times])


def growth(random: Random, cap: float) -> None:
    """Random designs of 150 k pools, each item in 110: the hardest kind, since every overlap is alike."""
    sizes, ks = (500, 1000, 2000, 4000), (3, 4, 5, 6, 7, 8, 9, 10)
    heading("Items", *(f"k = {k}" for k in ks))
    for items in sizes:
        times = [math.inf] * len(ks)
        for column, k in enumerate(ks):
            matrix = constant_weight(150 * k, items, 110, random)
            try:
                e = gt.margin(matrix, k, time_limit=3 * cap) - 1
            except gt.UndecidedError:
                break
            times[column] = timed(ours, matrix, k, e, cap)
        row([f"{items:,}", *times])


def positives(random: Random, cap: float) -> None:
    """Random designs for large k, of 1,000 items in 110 pools, with and without the Lagrangian search."""
    heading("Pools", "k", "Margin", "Find the margin", "Prove it", "Prove it without the Lagrangian search")
    for pools, k in (1800, 12), (2400, 14), (3600, 16), (4500, 20), (6500, 24), (9000, 30), (16000, 40):
        matrix, began = constant_weight(pools, 1000, 110, random), time.process_time()
        try:
            margin = gt.margin(matrix, k, time_limit=10 * cap, jobs=1)
        except gt.UndecidedError:
            row([pools, k, *"----"])
            continue
        times = [time.process_time() - began]
        if margin:  # or else there is nothing to prove
            times.append(timed(ours, matrix, k, margin - 1, cap))
            with mock.patch.object(stages, "_MIN_LAGRANGIAN_K", math.inf):
                times.append(timed(ours, matrix, k, margin - 1, cap))
        row([pools, k, margin, *times])


def large(random: Random, cap: float) -> None:
    heading("Design", "k, e", "Prove")
    bare, recipe = shuffled(code(47, 3, 36, 10**5), random), code(32, 4, 23, 10**6)
    row(["Reed-Solomon, 1692 x 100,000, bits alone", "10, 15", timed(ours, bare, 10, 15, math.inf)])
    built = gt.Matrix.from_lists(recipe.expand(), recipe=recipe)
    row(["Reed-Solomon, 736 x 1,000,000, with its recipe", "5, 7", timed(ours, built, 5, 7, math.inf)])


def main() -> None:
    tables = {table.__name__: table for table in (engines, growth, positives, large)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(tables)}; default: all"
    )
    parser.add_argument(
        "--cap", type=float, default=20, help="seconds for one run, after which it shows as -"
    )
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    if unknown := set(given.tables) - set(tables):
        parser.error(f"there is no table {unknown.pop()!r}")
    loader.load({"bitsets", "search", "lagrangian"}, Deadline(), None)
    for name in given.tables or tables:
        tables[name](np.random.default_rng(given.seed), given.cap)


if __name__ == "__main__":
    main()
