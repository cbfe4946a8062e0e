"""A design with a well for each sample and each pool: what a liquid handler needs."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gtverify.core.display import Report, Table
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Floats
from gtverify.core.words import format_count, join_words
from gtverify.lab.plates import Place


class Transfer(NamedTuple):
    """One line of a worklist. The fields are the columns of the plain table."""

    sample: str
    source_plate: str
    source_well: str
    pool: str
    destination_plate: str
    destination_well: str
    volume_ul: float


class Worklist(Matrix, brief="pools items"):
    """A `Matrix` that knows its wells and volumes. `worklist` makes one, and `load` reads one back.

    Examples:
        >>> plan = gt.worklist("examples/plate.csv", volume=5)
        >>> plan.transfers[0]
        Transfer(sample='S001', source_plate='Samples1', source_well='A1', pool='P01',
                 destination_plate='Pools1', destination_well='A1', volume_ul=5.0)
        >>> print(plan.drawn.max(), plan.filled.max())
        35.0 240.0
    """

    sources: Sequence[Place]
    """The plate and the well of each item."""
    destinations: Sequence[Place]
    """The plate and the well of each pool."""
    _volumes: Floats
    """The microlitres of each one of the matrix, item by item."""
    _sizes: Mapping[str, int] = {}
    """The number of wells of each plate. Only a plan that we made, or its gwl file, has these."""
    _barcodes: Mapping[str, str] = {}
    """The barcode of each plate, or a blank. Only a plan that we read has these."""

    @property
    def transfers(self) -> list[Transfer]:
        """Every transfer, sample by sample."""
        ones = zip(self.by_item.owners(), self.by_item.values, self._volumes.tolist(), strict=True)
        return [
            Transfer._make(
                (
                    self.item_labels[item],
                    *self.sources[item],
                    self.pool_labels[pool],
                    *self.destinations[pool],
                    volume,
                )
            )
            for item, pool, volume in ones
        ]

    @property
    def drawn(self) -> Floats:
        """The microlitres taken from each sample."""
        # Rounded to a picolitre, so that three times 0.1 is no more than 0.3.
        return np.bincount(self.by_item.owners(), self._volumes, self.items).astype(float).round(6)

    @property
    def filled(self) -> Floats:
        """The microlitres put in each pool."""
        return np.bincount(self.by_item.values, self._volumes, self.pools).astype(float).round(6)

    def __str__(self) -> str:
        rows = []
        for title, places, volumes, words in (
            ("Samples", self.sources, self.drawn, "drawn from each"),
            ("Pools", self.destinations, self.filled, "put in each"),
        ):
            plates = list(dict.fromkeys(printable(place.plate) for place in places))
            size = f" ({self._sizes[places[0].plate]} wells)" if self._sizes else ""
            rows.append(
                [
                    title,
                    f"{len(places):,} on {join_words(plates, 4)}{size}",
                    f"{_format_volumes(volumes)} {words}",
                ]
            )
        headline = f"{format_count(len(self._volumes), 'transfer')} of {_format_volumes(self._volumes)}"
        return Report([headline, Table(rows, headed=False)])


def _format_volumes(volumes: Floats) -> str:
    least, most = volumes.min(), volumes.max()
    return f"{most:g} uL" if least == most else f"{least:g} to {most:g} uL"
