"""A design with a well for each sample and each pool: what a liquid handler needs."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from gtverify.core.matrix import Matrix
from gtverify.core.plates import Place


class Transfer(NamedTuple):
    """One line of a worklist. The fields are the columns of the plain table."""

    sample: str
    source_plate: str
    source_well: str
    pool: str
    destination_plate: str
    destination_well: str
    volume_ul: float


class Worklist(Matrix, words="worklists.describe", brief="pools items"):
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
    _volumes: NDArray[np.float64]
    _sizes: Mapping[str, int]
    _barcodes: Mapping[str, str]

    @classmethod
    def _of(
        cls,
        matrix: Matrix,
        places: tuple[Sequence[Place], Sequence[Place]],
        volumes: NDArray[np.float64],
        sizes: Mapping[str, int],
        barcodes: Mapping[str, str],
    ) -> Self:
        """`volumes` runs along the matrix's ones, item by item. The last two are by plate, where known."""
        sources, destinations = places
        return cls._extending(
            matrix,
            sources=sources,
            destinations=destinations,
            _volumes=volumes,
            _sizes=sizes,
            _barcodes=barcodes,
        )

    @property
    def transfers(self) -> list[Transfer]:
        """Every transfer, sample by sample."""
        ones = zip(
            self.by_item.owners().tolist(), self.by_item.values.tolist(), self._volumes.tolist(), strict=True
        )
        samples = [(label, *place) for label, place in zip(self.item_labels, self.sources, strict=True)]
        pools = [(label, *place) for label, place in zip(self.pool_labels, self.destinations, strict=True)]
        return [Transfer._make((*samples[item], *pools[pool], volume)) for item, pool, volume in ones]

    @property
    def drawn(self) -> NDArray[np.float64]:
        """The microlitres taken from each sample."""
        return self._totals(self.by_item.owners(), self.items)

    @property
    def filled(self) -> NDArray[np.float64]:
        """The microlitres put in each pool."""
        return self._totals(self.by_item.values, self.pools)

    def _totals(self, owners: NDArray[np.int32], count: int) -> NDArray[np.float64]:
        # Rounded to a picolitre, so that three times 0.1 is no more than 0.3.
        return np.bincount(owners, self._volumes, count).astype(np.float64).round(6)
