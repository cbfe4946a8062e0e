"""One item's question made small: the others, seen only through that item's pools."""

import numpy as np

from gtverify.core.matrix import Matrix


def maximal_patterns(matrix: Matrix, item: int) -> dict[int, int]:
    """Each pattern worth picking, largest first, with the first other item that has it.

    Bit b of a pattern is the b-th pool of `item`. A pattern inside another is left out, since a cover that
    uses it stays a cover with the larger one in its place: proofs/search/dominated.py.
    """
    members = matrix.by_pool.take(matrix.by_item[item])
    others, column = np.unique(members.values, return_inverse=True)
    cells = np.zeros((len(others), len(members)), bool)
    cells[column, members.owners()] = True
    others, cells = others[others != item], cells[others != item]

    first: dict[int, int] = {}
    for at, pattern in enumerate(_as_integers(cells)):
        first.setdefault(pattern, at)
    holders = _as_integers(cells[list(first.values())].T)

    kept = {}
    for pattern, at in first.items():
        supersets = -1
        for bit in set_bits(pattern):
            supersets &= holders[bit]
        if supersets.bit_count() == 1:
            kept[pattern] = int(others[at])
    return dict(sorted(kept.items(), key=lambda entry: -entry[0].bit_count()))


def set_bits(pattern: int) -> list[int]:
    """The positions of the ones in `pattern`."""
    found = []
    while pattern:
        found.append(pattern.bit_length() - 1)
        pattern ^= 1 << found[-1]
    return found


def _as_integers(rows: np.ndarray) -> list[int]:
    packed = np.packbits(rows, axis=1, bitorder="little")
    data, width = packed.tobytes(), packed.shape[1]
    return [int.from_bytes(data[at * width : (at + 1) * width], "little") for at in range(len(rows))]
