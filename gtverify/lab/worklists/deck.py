"""Replaying a worklist. Wells hold liquid, each step moves some, and the design is what ends up in the pools.

A well that holds no sample when it is first drawn from is a sample itself, and never runs out. A robot goes
by the wells, so they decide; names only label them.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import CSR
from gtverify.formats.cells import join_first, quote, quote_all
from gtverify.formats.numbering import natural_key, spelling_key
from gtverify.formats.table import NoDesignError, Row, Table
from gtverify.lab.plates import Place
from gtverify.lab.worklists.transfers import Worklist

Liquid = dict[Place, float]
"""The microlitres of each sample."""

NamedWells = dict[Row, tuple[Place, str]]
"""The well that each row has on one side, with the name that it gives it, which may be blank."""

Plate = tuple[str, str]
"""A name and a barcode. Either may be blank."""

REAGENT = Place("", "")
"""Stands for every source that is ignored. Its liquid takes up room, and is no item."""

_MAX_OVERDRAW = 1.01  # 20 uL may be dispensed as three times 6.67


class Deck:
    """The plates and wells of a robot, as the steps so far have left them."""

    def __init__(self, table: Table, plates: Mapping[Plate, Row], notes: list[str]) -> None:
        self.table, self.notes = table, notes
        self.plate_names = self._name_plates(plates)
        self._sizes: dict[str, int] = {}  # the wells on each plate, if the file says
        self.ignored: set[Place] = set()
        # The wells that are items, as an ordered set, and the content of every other well that was added to.
        self._samples: dict[Place, None] = {}
        self._filled: dict[Place, Liquid] = {}
        # The filled wells that pass their liquid on, each with a row at which it does.
        self._intermediates: dict[Place, Row] = {}
        # The plates of those that pass it on to another plate.
        self._intermediate_plates: set[str] = set()

    def ignore(self, choices: Iterable[str], sources: Collection[tuple[Place, str]]) -> None:
        """Take for reagents the sources that the user names: by plate, by well, or by a name of their own.

        A choice that could mean two things is refused, since it would hide a sample along with the buffer.
        """
        for choice in filter(None, choices):
            by_plate = {place for place, _ in sources if place.plate == choice}
            by_well = {place for place, _ in sources if choice in (place.well, str(place))}
            by_name = {place for place, name in sources if name == choice}
            # A well that another row calls by another name may hold a sample.
            by_name -= {place for place, name in sources if name not in ("", choice)}
            found = by_plate | by_well | by_name
            listed = quote_all(map(str, sorted(found)), 4) or "no source"
            if len(by_well) > 1 or any(each and each != found for each in (by_plate, by_well, by_name)):
                raise InputError(f"{option('ignore_source', choice)} could be any of {listed}. Choose one")
            self.ignored |= found
            self.notes.append(f"ignored {listed} as {quote(choice)}")

    def take(self, row: Row, vessel: Liquid, volume: float, what: str) -> Liquid:
        """Remove `volume` from a well or a tip, whose content is evenly mixed. `what` says which it is."""
        held = sum(vessel.values())
        if volume > held * _MAX_OVERDRAW:
            raise self.table.error(row, None, f"this takes {volume:g} uL from {what} that holds {held:g} uL")
        share = volume / max(held, volume) if volume else 0
        taken = {sample: part * share for sample, part in vessel.items()}
        for sample, part in taken.items():
            vessel[sample] -= part
        return taken

    def aspirate(self, row: Row, place: Place, volume: float) -> Liquid:
        """Draw from a well."""
        if self._holds_sample(place):
            return self.take(row, self._filled[place], volume, "a well")
        if place in self.ignored:
            return {REAGENT: volume}
        self._samples[place] = None
        return {place: volume}

    def dispense(self, row: Row, place: Place, liquid: Liquid, origins: Iterable[Place] = ()) -> None:
        """Add to a well what was drawn from the wells `origins`."""
        if place not in self._samples:
            pour(liquid, self._filled.setdefault(place, {}))
        elif liquid.keys() - {place, REAGENT}:  # a sample's well may take buffer, or its own liquid back
            raise self.contamination(row, f"this adds to {quote(str(place))}, a sample's well")
        for origin in origins:
            if origin != place and self._holds_sample(origin):
                self._intermediates[origin] = row
                if origin.plate != place.plate:
                    self._intermediate_plates.add(origin.plate)

    def contamination(self, row: Row, cause: str) -> InputError:
        """The error for two samples that meet outside a pool, of which one may really be buffer."""
        remedy = f"If a source is no sample, name it with {option('ignore_source')}"
        return self.table.error(row, None, f"{cause}. {remedy}")

    def worklist(self, samples: NamedWells, pools: NamedWells, *, sort: bool = False) -> Worklist:
        """The design, with the names that `samples` and `pools` give to wells.

        Samples come as they were first drawn and pools down each column, or both by place if `sort`.
        """
        sources, destinations = list(self._samples), self._pools()
        if sort:
            for places in sources, destinations:
                places.sort(key=lambda place: natural_key(str(place)))
        item_of = {place: at for at, place in enumerate(sources)}
        transfers = sorted(
            (item_of[sample], at, rounded)
            for at, pool in enumerate(destinations)
            for sample, volume in self._filled[pool].items()
            if sample != REAGENT and (rounded := round(volume, 10)) > 0
        )
        if not transfers:
            # A sheet that lists only failures is no empty sheet, for a workbook's reader to pass over.
            raise (InputError if sources else NoDesignError)("this worklist has no transfer")
        items, holders, volumes = zip(*transfers, strict=True)
        matrix = Matrix.from_lists(
            CSR.from_pairs(items, holders, len(sources), len(destinations)),
            item_labels=self._labels(sources, samples),
            pool_labels=self._labels(destinations, pools),
        )
        barcodes = {name: barcode for (_, barcode), name in self.plate_names.items()}
        has_all_sizes = all(place.plate in self._sizes for place in (*sources, *destinations))
        return Worklist._extending(
            matrix,
            sources=sources,
            destinations=destinations,
            _volumes=np.array(volumes),
            _barcodes=barcodes,
            _sizes=self._sizes if has_all_sizes else {},
        )

    def _name_plates(self, plates: Mapping[Plate, Row]) -> dict[Plate, str]:
        """A name of its own for each plate. Two that may be one are refused: that would split a pool."""
        uses = Counter(name for name, _ in plates)
        names, by_name, by_barcode = {}, dict[str, Plate](), dict[str, Plate]()
        for plate, row in plates.items():
            name, barcode = plate
            spelling = spelling_key(name).removesuffix(".0").strip(".,;:# ")
            other = by_name.setdefault(spelling, plate) if name else plate
            # Plates of one name are apart if each has a barcode, and no barcode is on two plates.
            if barcode and other[1] and other[0] == name:
                other = by_barcode.setdefault(barcode.lower(), plate)
            if other != plate:
                both = f"{quote(' '.join(plate).strip())} and {quote(' '.join(other).strip())}"
                raise self.table.error(row, None, f"{both} may be the same plate. Spell them alike")
            names[plate] = name if name and uses[name] == 1 else f"{name} {barcode}".strip()
        return names

    def _holds_sample(self, place: Place) -> bool:
        return any(sample != REAGENT for sample in self._filled.get(place, ()))

    def _pools(self) -> list[Place]:
        """The filled wells, except on a plate that feeds another.

        Such a plate may hold a dilution of each sample. As pools of one, those would make any proof easy.
        """
        sample_plates = {sample.plate for sample in self._samples}
        # How many intermediate wells hold each set of samples.
        contents = Counter(frozenset(self._filled[place]) for place in self._intermediates)
        for place, row in self._intermediates.items():
            # If buffer that was not ignored is added to samples in their own wells, those seem to hold only
            # that buffer. The signs are a well beside other samples, or several wells with the same content.
            if place.plate in sample_plates or contents[frozenset(self._filled[place])] > 1:
                raise self.contamination(
                    row, f"{quote(str(place))} was filled, and may hold a sample of its own"
                )
        if feeding := self._intermediate_plates:
            self.notes.append(
                f"the wells of {quote_all(sorted(feeding))} feed another plate, so they are no pools"
            )
        pools = [
            place
            for place, liquid in self._filled.items()
            if place.plate not in feeding and place not in self._samples and liquid.keys() != {REAGENT}
        ]
        return sorted(pools, key=_down_each_column)

    def _labels(self, places: Sequence[Place], names: NamedWells) -> list[str]:
        """Each well takes the name that most rows give it. One with no name of its own goes by its place."""
        labels = dict.fromkeys(places, "")
        votes = Counter((place, name) for place, name in names.values() if name and place in labels)
        rows = {pair: row for row, pair in names.items()}
        wells, slips = dict[str, Place](), []
        for (place, name), count in votes.most_common():
            # The well whose name, with more votes or as many, contradicts this pair.
            rival = place if labels[place] else wells.get(name)
            if not rival:
                labels[place], wells[name] = name, place
                continue
            this = f"{self.table.place(rows[place, name])} puts {quote(name)} in {quote(str(place))}"
            slips.append(f"{this}, but another puts {quote(labels[rival])} in {quote(str(rival))}")
            # Only a stray name in another's well passes for a typo. Not so a name with a second well of its
            # own, a name on several rows that gets no well (a lost sample), or a tie.
            if rival != place or (count > 1 and name not in wells) or votes[place, labels[place]] == count:
                raise InputError(slips[-1])
        if slips:
            self.notes.append(f"warning: {join_first(slips, 3)}. The wells were followed, as a robot would")
        is_one_plate = not votes and len({place.plate for place in places}) == 1
        return [name or (place.well if is_one_plate else str(place)) for place, name in labels.items()]


def parse_volume(cell: str) -> float | None:
    """The number in `cell`, which may have a decimal comma."""
    is_number = re.fullmatch(r"[0-9]{1,9}([.,][0-9]*)?([eE][-+]?[0-9]{1,2})?", cell)
    return float(cell.replace(",", ".")) if is_number else None


def pour(liquid: Liquid, vessel: Liquid) -> None:
    """Add `liquid` to what a well or a tip holds."""
    for sample, volume in liquid.items():
        vessel[sample] = vessel.get(sample, 0) + volume


def _down_each_column(place: Place) -> tuple[object, object]:
    """A key that sorts by plate, then by the well's number, then by its letter."""
    letter_and_number, _ = natural_key(place.well)
    return natural_key(place.plate), letter_and_number[::-1]
