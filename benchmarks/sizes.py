"""The tables of docs/designs.md: the pools that `design` needs, each design built and certified.

    python benchmarks/sizes.py [records] [steiner] [growth] [large] [random] [--effort SECONDS] [--check]
    python benchmarks/sizes.py named [--methods M ...]

It exits 1 if a design is not proved, if one more item takes fewer pools, or if a named method beats auto.
`named` takes about ten minutes for each method, so it runs only when asked for.
"""

import argparse
import sys
import time
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise, product
from pathlib import Path

import gtverify as gt
from gtverify import designs
from gtverify.designs.constructions.catalogue import SEARCHED_CLAIMS, SEARCHED_ITEMS
from gtverify.designs.planner import METHODS, Method

RECORDS = Path(__file__).with_name("records.toml")
STEINER = (143, 5, 66), (190, 5, 76), (273, 5, 91), (255, 7, 120)
"""Items, k and pools of Steiner systems with more than 64 points."""
ITEMS = 100, 384, 1_000, 10_000, 1_000_000
STOCHASTIC = [
    (384, 2, 0.95),
    (1_000, 3, 0.9),
    (1_000, 3, 0.8),
    (10_000, 3, 0.9),
    (10_000, 5, 0.8),
    (100_000, 10, 0.8),
    (1_000_000, 5, 0.9),
    (1_000_000, 10, 0.5),
]


class Tables:
    def __init__(self, effort: float | None, check: bool, methods: list[Method]) -> None:
        self._effort, self._check, self._methods = effort, check, methods
        self.faults: list[str] = []
        self.seconds: list[float] = []

    def records(self) -> None:
        header("k, e", "Sizes", "We need fewer", "As many", "More", "Extra pools in all", "Most at one size")
        lists = []
        for claim, steps in tomllib.loads(RECORDS.read_text("utf-8")).items():
            k, e = map(int, claim.split(","))
            sizes = [(n, self._made(n, k, e=e).pools, int(known)) for known, n in steps.items()]
            gaps = [ours - known for _, ours, known in sizes]
            lost = [gap for gap in gaps if gap > 0]
            won = len(gaps) - gaps.count(0) - len(lost)
            row([f"{k}, {e}", len(gaps), won, gaps.count(0), len(lost), sum(lost), max(lost, default=0)])
            differing = (f"{n}: {ours}/{known}" for n, ours, known in sizes if ours != known)
            lists.append(f"({k}, {e}) items: ours/known  {', '.join(differing)}")
        print("", *lists, sep="\n")

    def steiner(self) -> None:
        header("n", "k", "Known", "Ours")
        for n, k, known in STEINER:
            row([n, k, known, self._made(n, k).pools])

    def growth(self) -> None:
        header("k, e", f"Times that one more item takes fewer pools, up to {SEARCHED_ITEMS:,}")
        for k, e in SEARCHED_CLAIMS:
            pools = [designs.plan(n, k, e).pools for n in range(1, SEARCHED_ITEMS + 1)]
            falls = [n for n, (before, after) in enumerate(pairwise(pools), 2) if after < before]
            self.faults += [f"n = {n}, k = {k}, e = {e} takes fewer pools than one item less" for n in falls]
            row([f"{k}, {e}", len(falls)])

    def named(self) -> None:
        """A search is likeliest to beat the catalogue at a size where the last item has cost a pool."""
        header("k, e", "Sizes", "Times that a named method beats auto")
        for k, e in SEARCHED_CLAIMS:
            pools = [designs.plan(n, k, e).pools for n in range(1, SEARCHED_ITEMS + 1)]
            steps = enumerate(pairwise(pools), 2)
            sizes = {n: after for n, (before, after) in steps if before < after < n * (e + 1)}
            earlier = len(self.faults)
            for n, method in product(sizes, self._methods):
                with suppress(gt.InputError):  # the method has no design of this size
                    if designs.plan(n, k, e, method=method).pools < sizes[n]:
                        self.faults.append(f"{method} beats auto at n = {n}, k = {k}, e = {e}")
            row([f"{k}, {e}", len(sizes), len(self.faults) - earlier])

    def large(self) -> None:
        header("k", *(f"n = {n:,}" for n in ITEMS))
        for k in 2, 3, 4, 5:
            row([k, *(f"{x.pools} ({x.lower_bound})" for x in (self._made(n, k) for n in ITEMS))])

    def random(self) -> None:
        header("n", "k", "p", "Bernoulli", "Kautz-Singleton", "Reed-Solomon", "Ours", "e", "Method")
        for n, k, p in STOCHASTIC:
            plain = [
                designs.plan(n, k, p=p, method=m).pools
                for m in ("bernoulli", "kautz-singleton", "reed-solomon")
            ]
            design = self._made(n, k, p=p)
            row([n, k, p, *plain, design.pools, design.e, design.method])

    def _made(self, n: int, k: int, e: int | None = None, p: float | None = None) -> designs.Design:
        began = time.process_time()
        design = designs.design(n, k, e, p=p, effort=self._effort)
        self.seconds.append(time.process_time() - began)
        if not design.result or (self._check and not gt.check(design, gt.certificate(design, k, design.e))):
            self.faults.append(f"n = {n}, k = {k}, e = {design.e} is not proved")
        return design


def main() -> int:
    names = "records", "steiner", "growth", "large", "random"
    parser = argparse.ArgumentParser(description="The pools that `design` needs, beside the best known.")
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(names)}; by default, all; or named")
    parser.add_argument("--effort", type=float, help="seconds of extra search for each design")
    parser.add_argument("--check", action="store_true", help="also replay each design's certificate")
    parser.add_argument(
        "--methods", nargs="+", choices=METHODS, default=["code"], help="those that named tries"
    )
    options = parser.parse_args()
    if unknown := set(options.tables) - {*names, "named"}:
        parser.error(f"there is no table {min(unknown)}")
    faults = []
    for name in options.tables or names:
        tables = Tables(options.effort, options.check, options.methods)
        getattr(tables, name)()
        if seconds := sorted(tables.seconds):
            print(
                f"\nCPU seconds for a design: median {seconds[len(seconds) // 2]:.2f}, most {seconds[-1]:.1f}"
            )
        print()
        faults += tables.faults
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


def header(*names: str) -> None:
    row(names)
    print("|---" * len(names) + "|")


def row(cells: Iterable[object]) -> None:
    print(
        "|",
        " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells),
        "|",
        flush=True,
    )


if __name__ == "__main__":
    sys.exit(main())
