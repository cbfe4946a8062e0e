"""Permutation groups from their generators, and the orbits of blocks under them."""

from collections.abc import Sequence

import numpy as np

from gtverify.designs.request import Table

Rows = Sequence[Sequence[int]]


def generated(generators: Rows, points: int, most: int | None = None) -> Table:
    """The elements of a group on up to 256 points, the identity first. It stops once it has over `most`."""
    tables = [bytes(generator).ljust(256) for generator in generators]
    elements = [bytes(range(points))]
    known = set(elements)
    for element in elements:
        for table in tables:
            if (product := element.translate(table)) not in known:
                known.add(product)
                elements.append(product)
        if most and len(elements) > most:
            break
    return np.frombuffer(b"".join(elements), np.uint8).reshape(-1, points)


def developed(elements: Table, blocks: Table) -> Table:
    """Every image of every block, once each and in dictionary order."""
    images = np.sort(elements[:, blocks].reshape(-1, blocks.shape[1]), axis=1)
    images = images[np.lexsort(images.T[::-1])].astype(np.int64)
    return images[np.diff(images, axis=0, prepend=-1).any(axis=1)]
