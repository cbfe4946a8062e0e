"""One item's question made small: the other items, seen only through that item's pools.

The pattern of another item is a bitset, in which bit b says whether it is in the b-th pool of the item.
"""

from collections import defaultdict

from gtverify.core.matrix import Matrix


def maximal_patterns(matrix: Matrix, item: int) -> dict[int, int]:
    """Each pattern worth picking, largest first, with the first other item that has it.

    A pattern inside another is left out, since a cover that uses it stays a cover with the larger one in its
    place: theorem search/dominated.
    """
    pattern_of = defaultdict[int, int](int)
    for bit, pool in enumerate(matrix.by_item[item].tolist()):
        for other in matrix.by_pool[pool].tolist():
            pattern_of[other] |= 1 << bit
    pattern_of.pop(item, None)

    first_with: dict[int, int] = {}
    for other in sorted(pattern_of):
        first_with.setdefault(pattern_of[other], other)

    # A larger pattern comes earlier, so each need only be compared with those that were kept before it.
    maximal: dict[int, int] = {}
    kept_in_pool = defaultdict[int, int](int)  # bit m says that the m-th pattern that was kept has the pool
    for pattern in sorted(first_with, key=int.bit_count, reverse=True):
        # Intersect over its pools, starting from all ones, to get the kept patterns that contain it.
        bits, supersets = set_bits(pattern), -1
        for bit in bits:
            supersets &= kept_in_pool[bit]
        if not supersets:
            for bit in bits:
                kept_in_pool[bit] |= 1 << len(maximal)
            maximal[pattern] = first_with[pattern]
    return maximal


def set_bits(pattern: int) -> list[int]:
    """The positions of the ones in `pattern`, from the highest."""
    found = []
    while pattern:
        found.append(pattern.bit_length() - 1)
        pattern ^= 1 << found[-1]
    return found
