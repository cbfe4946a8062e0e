"""Giving every sample and every pool of a design a well, for the first round or for the retests."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, count

import numpy as np

from gtverify.core.arguments import is_number, option
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike
from gtverify.core.labels import select_positions, validate_labels
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.formats import parsers
from gtverify.formats.cells import name_in, normalize, quote, quote_all
from gtverify.formats.limits import MAX_TRANSFERS, check_size
from gtverify.formats.parsers.source import opened
from gtverify.lab.plates import RACKS, SHAPES, Place, Samples, smallest_plate, well_in, wells_of
from gtverify.lab.samples import load_samples
from gtverify.lab.worklists.transfers import Worklist

_MIN_VOLUME, _MAX_VOLUME = 1e-3, 1e6


def worklist(
    matrix: MatrixLike,
    volume: float,
    *,
    samples: Samples | PathLike | None = None,
    plate: int = 96,
    source_plate: int | None = None,
    well_capacity: float | None = None,
    sample_volume: float | None = None,
    reserve: Iterable[str] = (),
    retest: Iterable[int | str] | None = None,
) -> Worklist:
    """Plan the pipetting of a design. Wells are filled down each column, and then onto further plates.

    Where pools are named after wells, each goes to its own well.

    Args:
        matrix: The design.
        volume: The microlitres in one transfer.
        samples: The sample sheet or its path, for the wells of the samples. They are matched by name. If the
            design has none of the names but as many items, its items take the names in order, or by well
            if it is a worklist that draws from the sheet's wells. With one plate, its name may differ.
        plate: The wells on each plate of pools: 96 or 384.
        source_plate: The same for the samples, which may also be in racks of 6, 12, 24 or 48. The default is
            the lesser of 96 and 384 that holds the sheet's wells, or else `plate`.
        well_capacity: Refuse a plan that puts more microlitres than this in one pool.
        sample_volume: Refuse a plan that takes more microlitres than this from one sample.
        reserve: The wells to keep free for controls on each plate of pools, as in "A1,H12" or a list.
        retest: Plan the second round: these items, by position or label, each go to a well of their own.
            If `matrix` is a worklist and there is no sheet, they are drawn from where it drew them.

    Returns:
        The design with its wells, for `save_worklist` and `plots.plot_plates`.

    Examples:
        >>> print(gt.worklist("examples/plate.csv", volume=5, well_capacity=300))
        2,688 transfers of 5 uL
        ...
        >>> gt.worklist("examples/plate.csv", volume=5, retest=["S073"], reserve=["A1"]).destinations
        [Place(plate='Retests1', well='B1')]
    """
    design, volume = as_matrix(matrix), _microlitres("volume", volume)
    check_size("the worklist", len(design.by_item.values), MAX_TRANSFERS, "transfers")
    if retest is None and (untested := list(compress(design.item_labels, design.weights == 0))):
        raise InputError(f"no pool holds {quote_all(untested)}, so a worklist would leave that untested")
    # Retests are drawn from the racks of the first round.
    if samples is None and retest is not None and isinstance(design, Worklist):
        plates, wells = zip(*design.sources, strict=True)
        samples = Samples(tuple(design.item_labels), plates, wells)
        source_plate = source_plate or design._sizes.get(plates[0])
    elif samples is None:
        samples = Samples(tuple(design.item_labels))
    sheet = samples if isinstance(samples, Samples) else load_samples(samples)
    plate = _checked_size("plate", plate, SHAPES)
    default = (smallest_plate(sheet.wells) or 384) if sheet.wells else plate
    size = _checked_size("source_plate", source_plate or default, RACKS)
    place_of = _sources(sheet, size)
    design = _with_names_of(design, place_of)
    if retest is not None:
        chosen = select_positions(retest, design.item_labels, "sample")
        design = one_pool_each([design.item_labels[item] for item in chosen])
    sources = [place_of[name] for name in design.item_labels]
    prefix = "Pools" if retest is None else "Retests"
    destinations = _destinations(design, prefix, plate, _reserved(reserve, plate))
    sizes = {place.plate: size for place in sources}
    if both := sizes.keys() & {place.plate for place in destinations}:
        raise InputError(
            f"the sample sheet has a plate {quote(min(both))}, which is the name of a plate of pools"
        )
    sizes |= {place.plate: plate for place in destinations}
    volumes = np.full(len(design.by_item.values), volume)
    plan = Worklist._extending(
        design, sources=sources, destinations=destinations, _volumes=volumes, _sizes=sizes
    )
    for name, limit, totals, labels, noun, verb in (
        ("well_capacity", well_capacity, plan.filled, plan.pool_labels, "pool", "hold"),
        ("sample_volume", sample_volume, plan.drawn, plan.item_labels, "sample", "give"),
    ):
        if limit is not None and totals.max() > _microlitres(name, limit):
            label = quote(labels[int(totals.argmax())])
            # The greatest volume that fits, rounded down to 0.01 uL.
            fitting = math.floor(round(100 * volume * limit / totals.max(), 6)) / 100
            raise InputError(
                f"{noun} {label} would {verb} {totals.max():g} uL, which is past the {limit:g} uL of "
                f"{option(name)}. It fits with {option('volume', fitting)}"
            )
    return plan


def load_calls(path: PathLike) -> tuple[Samples, list[str]]:
    """The samples in a file that `decode -o` saved, and the names of those that are marked for a retest.

    The user may have sorted the rows, added columns, or changed a mark.
    """
    with opened(path) as data:
        rows = parsers.samples_in(data, None, [], [])[0].rows
        columns = {
            normalize(heading): tuple(name_in(row.cell(at)) for row in rows[1:])
            for at, heading in enumerate(rows[0].cells if rows else ())
        }
        if not {"sample", "retest"} <= set(columns):
            raise InputError(
                "expected the calls that `decode -o` saves, with the columns sample and retest in line 1"
            )
        marked = []
        for name, mark in zip(columns["sample"], map(normalize, columns["retest"]), strict=True):
            if mark == "yes":
                marked.append(name)
            elif mark != "no":
                raise InputError(f"the retest of {quote(name)} must be yes or no, not {quote(mark)}")
    return Samples(columns["sample"], columns.get("plate"), columns.get("well")), marked


def moved_samples(design: Matrix, names: Iterable[str], places: Iterable[tuple[str, str]]) -> list[str]:
    """Those of `names` that `design`, if it is a worklist, drew from elsewhere than their `places`."""
    before = dict(zip(design.item_labels, getattr(design, "sources", ()), strict=False))
    return [name for name, place in zip(names, places, strict=True) if before.get(name, place) != place]


def one_pool_each(names: Sequence[str]) -> Matrix:
    """The design that tests these samples alone. Each pool has the name of its sample."""
    if not names:
        raise InputError("no sample is marked for a retest, so there is nothing to pipette")
    return Matrix.from_items([[at] for at in range(len(names))], pool_labels=names, item_labels=names)


def _reserved(reserve: Iterable[str], size: int) -> set[str | None]:
    """The wells in `reserve`, each spelled as A1 is."""
    text = reserve if isinstance(reserve, str) else ",".join(reserve)
    wells = set(map(well_in, text.replace(",", " ").split()))
    if not wells < set(wells_of(size)):
        raise InputError(
            f"{option('reserve')} takes some of the wells of a plate of {size}, not {quote(text)}"
        )
    return wells


def _microlitres(name: str, value: object) -> float:
    if not (is_number(value) and _MIN_VOLUME <= value <= _MAX_VOLUME):
        raise InputError(
            f"{option(name)} takes microlitres, from {_MIN_VOLUME} to {_MAX_VOLUME:,.0f}, not {value!r}"
        )
    return float(value)


def _checked_size(name: str, value: int, sizes: Iterable[int]) -> int:
    if value not in tuple(sizes):
        raise InputError(f"{option(name)} takes {' or '.join(map(str, sizes))}, not {value!r}")
    return value


def _with_names_of(design: Matrix, place_of: dict[str, Place]) -> Matrix:
    """The design, with the sheet's names as the labels of its items. `place_of` is in the sheet's order."""
    names, labels = place_of.keys(), set(design.item_labels)
    if names.isdisjoint(labels) and len(names) == design.items:
        # A robot's report may draw from the sheet's wells in another order, and have its own name for a rack.
        for key in str, lambda place: place.well:
            name_at = {key(place): name for name, place in place_of.items()}
            by_place = [name_at.get(key(place)) for place in getattr(design, "sources", ())]
            if set(by_place) == names:
                return Matrix(design, item_labels=by_place)
        return Matrix(design, item_labels=names)
    if lacking := [label for label in design.item_labels if label not in names]:
        counts = f"It has {len(names):,} samples, and the design {design.items:,}"
        raise InputError(f"the sample sheet lacks {quote_all(lacking, 6)}. {counts}")
    if extra := [name for name in names if name not in labels]:
        raise InputError(
            f"the design lacks {quote_all(extra, 6)} of the sample sheet, which would go untested"
        )
    return design


def _places_in_order(prefix: str, size: int) -> Iterator[Place]:
    """The wells of the plates `prefix`1, `prefix`2, and so on without end."""
    for number in count(1):
        for well in wells_of(size):
            yield Place(f"{prefix}{number}", well)


def _destinations(design: Matrix, prefix: str, size: int, reserved: set[str | None]) -> list[Place]:
    """Results that go by well would be given to the wrong pools, if a pool A2 were anywhere but in A2."""
    owners = {well: label for label in design.pool_labels if (well := well_in(label)) in wells_of(size)}
    # Most pools must be named after wells. P1, P2, ... are numbers, though a plate of 384 has a row P.
    if 2 * sum(well[0] != "P" for well in owners) <= design.pools:
        owners = {}
    if owners.keys() & reserved:
        raise InputError("cannot reserve a well that a pool is named after, since the pool must go there")
    own_place = {label: Place(f"{prefix}1", well) for well, label in owners.items()}
    places = _places_in_order(prefix, size)
    free = (place for place in places if place.well not in reserved and place not in own_place.values())
    return [own_place.get(label) or next(free) for label in design.pool_labels]


def _sources(sheet: Samples, size: int) -> dict[str, Place]:
    """The place of each sample. Where the sheet gives no wells, each plate is filled in order."""
    names = validate_labels(sheet.names, len(sheet.names), "sample")
    if not (sheet.plates or sheet.wells):
        return dict(zip(names, _places_in_order("Samples", size), strict=False))
    plates = sheet.plates or ["Samples1"] * len(names)
    free = {plate: iter(wells_of(size)) for plate in plates}
    wells = sheet.wells or [next(free[plate], "") for plate in plates]
    if not len(names) == len(plates) == len(wells):
        raise InputError("the samples need one plate and one well each")
    owners: dict[Place, str] = {}
    for name, plate, well in zip(names, plates, map(well_in, wells), strict=True):
        if well not in wells_of(size):
            raise InputError(
                f"sample {quote(name)} has no well on a plate of {size}. See {option('source_plate')}"
            )
        if (other := owners.setdefault(Place(plate, well), name)) != name:
            raise InputError(
                f"samples {quote(other)} and {quote(name)} are both in {quote(f'{plate}-{well}')}"
            )
    return dict(zip(names, owners, strict=True))
