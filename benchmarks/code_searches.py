"""Why there are two searches for codes: what is lost without the short one, and what the long one gains.

    python -m benchmarks.code_searches

It takes about a minute and a half. Both searches look for a code that is a union of orbits of a group.

- The short one, in `design`, takes any overlap and up to 64 pools. Without it, 13 of 35 requests outside the
  catalogue took more pools, by up to 5. Twelve of those have k = 1, where overlaps are large.
- The long one, in `tools/catalogue`, is compiled, and takes overlaps up to 3 and up to 128 pools. With the
  same group and one second each, it found more words in 6 of 8 cases, by up to 27%, and never fewer.
"""

import math
import random
import time
from unittest.mock import patch

import numpy as np

from gtverify import designs
from gtverify.designs.constructions.catalogue import read_families
from gtverify.designs.groups import standard_groups
from gtverify.designs.search import portfolio
from gtverify.designs.search.orbits import OrbitSearch
from tools.catalogue.kernel import improve_code

CLAIMS = (1, 1), (1, 2), (1, 3), (1, 4), (2, 2), (2, 3)
"""Values of (k, e) that the catalogue was not made for."""
CELLS = (4, 1, 30), (5, 1, 50), (6, 1, 60), (5, 2, 30), (6, 2, 32), (7, 2, 45), (7, 2, 60), (8, 3, 45)
"""Weights, overlaps and pools that both searches can take."""


def plan_without_the_short_search() -> None:
    print("n, k, e: pools with the short search, and without")
    rng = random.Random(1)
    for k, e in CLAIMS:
        for n in (int(10 * 150 ** rng.random()) for _ in range(6)):
            with patch.object(portfolio, "list_targets", lambda *_: []):
                without = designs.plan(n, k, e).pools
            print(f"{n}, {k}, {e}: {designs.plan(n, k, e).pools}, {without}", flush=True)


def race_the_searches() -> None:
    print("weight, overlap, pools: words found in one second by the short search, and by the long")
    stored = {
        (code.weight, code.overlap, code.pools): code.items for each in read_families() for code in each
    }
    for weight, overlap, pools in CELLS:
        # The group under which the best known code would have about 20 orbits.
        order = stored[weight, overlap, pools] / 20
        group = min(standard_groups(pools), key=lambda each: abs(math.log(each[0] / order)))[1]()
        short, end = OrbitSearch(group, weight, overlap, np.random.default_rng(0)), time.process_time() + 1
        while time.process_time() < end:
            short.improve()
        words, items = improve_code(group, np.zeros((0, weight)), overlap, 0, 0)  # this only compiles it
        seed, end = 0, time.process_time() + 1
        while time.process_time() < end:
            words, items = improve_code(group, words, overlap, seed, 5 * 10**7)
            seed += 1
        print(f"{weight}, {overlap}, {pools}: {short.items}, {items}", flush=True)


if __name__ == "__main__":
    plan_without_the_short_search()
    race_the_searches()
