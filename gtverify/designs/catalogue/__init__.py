"""Constant-weight codes that a long search found once, so that no request has to search for them.

The codes of one weight and overlap form a ladder: each rung has more pools than the last, and more items.
A request takes the first rung with enough items. Since the rungs do not depend on n, one more item can only
move it up. Nothing here is trusted: a design from the catalogue is certified like any other.
"""

import json
import lzma
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from pathlib import Path

from gtverify.core.errors import InternalError
from gtverify.designs.catalogue.entries import Entry, packings
from gtverify.designs.constructions.packings import Packing, smallest
from gtverify.designs.request import Candidate, DesignRequest

PATH = Path(__file__).with_name("codes.json.xz")
VERSION = 1

SETTLED_CLAIMS = (2, 0), (3, 0), (4, 0), (5, 0), (2, 1), (3, 1)
SETTLED_ITEMS = 1000


def wholes(request: DesignRequest) -> Iterator[Candidate]:
    for ladder in ladders():
        if request.least_weight(lost=request.k * ladder[0].overlap):
            yield from smallest(request, "code", ladder)


def settles(request: DesignRequest) -> bool:
    """Whether the long search has covered this request, so that a short one would add nothing."""
    plain = request.p is None and not request.limits_pools and request.max_pools_per_item is None
    return plain and (request.k, request.e) in SETTLED_CLAIMS and request.n <= SETTLED_ITEMS


@cache
def ladders(path: Path = PATH) -> list[list[Packing]]:
    """The rungs of each ladder, fewest pools first. None is built until its table is asked for."""
    try:
        stored = json.loads(lzma.decompress(path.read_bytes()))
    except (OSError, lzma.LZMAError) as error:
        raise InternalError(
            f"the catalogue {path} cannot be read ({error}). Install gtverify again"
        ) from None
    if stored["version"] != VERSION:
        raise InternalError(f"the catalogue {path} has version {stored['version']}, and not {VERSION}")
    entries = [Entry(**fields) for fields in stored["codes"]]
    rungs = [packing for entry, packing in zip(entries, packings(entries), strict=True) if entry.rung]
    rungs.sort(key=lambda rung: (rung.overlap, rung.size, rung.points))
    return [list(ladder) for _, ladder in groupby(rungs, lambda rung: (rung.overlap, rung.size))]
