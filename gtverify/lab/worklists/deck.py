"""Replaying a worklist. Wells hold liquid, each step moves some, and the design is what ends up in the pools.

A well that holds no sample when it is first drawn from is a sample itself, and never runs out. A robot goes
by the wells, so they decide; names only label them.
"""

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import CSR
from gtverify.formats.cells import shown, shown_all
from gtverify.formats.numbering import natural
from gtverify.formats.table import NoDesignError, Row, Table
from gtverify.lab.plates import Place
from gtverify.lab.worklists.names import Names, Plate, labels_of
from gtverify.lab.worklists.transfers import Worklist

Liquid = dict[Place, float]
"""The microlitres of each sample."""

REAGENT = Place("", "")
"""Stands for every source that is ignored. Its liquid takes up room, and is no item."""

_ROUNDING = 1.01  # 20 uL may be dispensed as three times 6.67


def pour(liquid: Liquid, vessel: Liquid) -> None:
    """Add `liquid` to what a well or a tip holds."""
    for sample, volume in liquid.items():
        vessel[sample] = vessel.get(sample, 0) + volume


class Deck:
    """The wells of a robot, as a worklist leaves them."""

    def __init__(self, table: Table, ignored: set[Place]) -> None:
        self.table, self.ignored = table, ignored
        # An ordered set: the wells that are items.
        self.samples: dict[Place, None] = {}
        self.filled: dict[Place, Liquid] = {}
        # The filled wells that pass their liquid on, each with a row at which it does.
        self._intermediates: dict[Place, Row] = {}
        self._intermediate_plates: set[str] = set()

    def take(self, row: Row, vessel: Liquid, volume: float, what: str) -> Liquid:
        """Remove `volume` from a well or a tip, whose content is well mixed."""
        held = sum(vessel.values())
        if volume > held * _ROUNDING:
            cause = f"this takes {volume:g} uL from {what} that holds {held:g} uL"
            raise self.table.error(row, None, cause)
        taken = {sample: min(volume, held) * (part / held) if part else 0 for sample, part in vessel.items()}
        for sample, part in taken.items():
            vessel[sample] -= part
        return taken

    def aspirate(self, row: Row, place: Place, volume: float) -> Liquid:
        """Draw from a well."""
        if self._was_given_sample(place):
            return self.take(row, self.filled[place], volume, "a well")
        if place in self.ignored:
            return {REAGENT: volume}
        self.samples[place] = None
        return {place: volume}

    def dispense(self, row: Row, place: Place, liquid: Liquid, origins: Iterable[Place] = ()) -> None:
        """Add to a well what was drawn from the wells `origins`."""
        if place not in self.samples:
            pour(liquid, self.filled.setdefault(place, {}))
        elif liquid.keys() - {place, REAGENT}:
            raise self.table.error(
                row, None, f"this adds to {shown(str(place))}, a sample's well. {reagent_hint()}"
            )
        for origin in origins:
            if origin != place and self._was_given_sample(origin):
                self._intermediates[origin] = row
                if origin.plate != place.plate:
                    self._intermediate_plates.add(origin.plate)

    def worklist(
        self, names: tuple[Names, Names], plates: Mapping[Plate, str], notes: list[str], *, sort: bool = False
    ) -> Worklist:
        """The design. Samples come as they were first drawn and pools down each column, unless `sort`."""
        sources, pools = list(self.samples), self._pools(notes)
        if sort:
            sources, pools = (
                sorted(each, key=lambda place: natural(str(place))) for each in (sources, pools)
            )
        item_of = {place: at for at, place in enumerate(sources)}
        transfers = sorted(
            (item_of[sample], at, rounded)
            for at, pool in enumerate(pools)
            for sample, volume in self.filled[pool].items()
            if sample != REAGENT and (rounded := round(volume, 10)) > 0
        )
        if not transfers:
            # A sheet that lists only failures is no empty sheet, for a workbook's reader to pass over.
            raise (InputError if sources else NoDesignError)("this worklist has no transfer")
        items, holders, volumes = zip(*transfers, strict=True)
        matrix = Matrix.from_lists(
            CSR.from_pairs(items, holders, len(sources), len(pools)),
            item_labels=labels_of(self.table, sources, names[0], notes),
            pool_labels=labels_of(self.table, pools, names[1], notes),
        )
        barcodes = {name: barcode for (_, barcode), name in plates.items()}
        return Worklist._extending(
            matrix, sources=sources, destinations=pools, _volumes=np.array(volumes), _barcodes=barcodes
        )

    def _was_given_sample(self, place: Place) -> bool:
        return any(sample != REAGENT for sample in self.filled.get(place, ()))

    def _pools(self, notes: list[str]) -> list[Place]:
        """The filled wells, except on a plate that feeds another. Counting those could prove too much."""
        sample_plates = {sample.plate for sample in self.samples}
        contents = Counter(frozenset(self.filled[place]) for place in self._intermediates)
        for place, row in self._intermediates.items():
            # If buffer is added to samples in their own wells, those look like wells that hold only buffer.
            # The signs are a well beside other samples, or several wells with the same content.
            if place.plate in sample_plates or contents[frozenset(self.filled[place])] > 1:
                cause = f"{shown(str(place))} was filled earlier, and may hold a sample of its own"
                raise self.table.error(row, None, f"{cause}. {reagent_hint()}")
        if fed := self._intermediate_plates:
            notes.append(f"the wells of {shown_all(sorted(fed))} feed another plate, so they are no pools")
        if kept := [str(place) for place in self._intermediates if place.plate not in fed]:
            notes.append(f"warning: counted as pools, though they feed other pools: {shown_all(kept)}")
        pools = [
            place
            for place, liquid in self.filled.items()
            if place.plate not in fed and place not in self.samples and liquid.keys() != {REAGENT}
        ]
        return sorted(pools, key=_down_each_column)


def _down_each_column(place: Place) -> tuple[object, int, str]:
    letters = place.well.rstrip("0123456789")
    return natural(place.plate), int(place.well.removeprefix(letters)), letters


def reagent_hint() -> str:
    """What to say when a refusal may come of taking buffer for a sample."""
    return f"If a source is no sample, name it with {option('ignore_source')}"
