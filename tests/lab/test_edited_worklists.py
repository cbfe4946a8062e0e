"""After one edit, a worklist reads as what it now pipettes, or is refused. robotools tracks the gwl files."""

from collections import Counter

import pytest
import robotools
from hypothesis import event, given
from hypothesis import strategies as st

import gtverify as gt

EDITS = ["change", "change", "drop", "repeat", "add"]
# Which of up to four samples go to which of up to four pools.
PAIRS = st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=3, max_size=9, unique=True)


def contents(plan):
    """The microlitres of each sample's well in each pool's well."""
    return {(*each[1:3], *each[4:6]): each.volume_ul for each in plan.transfers}


def read_or_none(reading, text, suffix, **options):
    try:
        plan = reading(text, suffix, **options).matrix
    except gt.InputError:
        event("refused")
        return None
    event("read")
    return plan


def edit_line(lines, edit, random):
    at = random.randrange(len(lines))
    lines[at : at + 1] = [] if edit == "drop" else [lines[at], lines[at].copy()]


def written_by_robotools(pairs, diluted, max_volume, tip):
    """A worklist with buffer and perhaps a plate of dilutions, and what robotools has in each pool."""
    wells = ["A01", "B01", "C01", "D01"]
    names = {well: f"Tubes {at}" for at, well in enumerate(wells, 1)}
    limits = {"min_volume": 0, "max_volume": 9000}
    tubes = robotools.Labware("Tubes", 4, 1, initial_volumes=5000, component_names=names, **limits)
    dilutions, pools = (robotools.Labware(name, 4, 1, **limits) for name in ("Dilutions", "Pools"))
    trough = robotools.Trough("Buffer", 4, 1, initial_volumes=5000, column_names=["Buffer"], **limits)
    worklist = robotools.EvoWorklist(max_volume=max_volume)
    worklist.distribute(trough, 0, dilutions if diluted else pools, wells, volume=20)
    if diluted:
        worklist.transfer(tubes, wells, dilutions, wells, 180)
    for item, pool in pairs:
        worklist.transfer(dilutions if diluted else tubes, wells[item], pools, wells[pool], 40, tip=tip)
    held = {
        (*name.split(), "Pools", str(at)): share * pools.volumes[at - 1, 0]
        for at, well in enumerate(wells, 1)
        for name, share in pools.get_well_composition(well).items()
        if name.startswith("Tubes")
    }
    return [line.split(";") for line in worklist], held


def tracked_by_robotools(records):
    """Each tip and each well is a piece of labware. A well with no sample in it holds one of its own."""
    vessels, feeding, origins, mask = {}, set(), {}, ""

    def vessel(key):
        if key not in vessels:
            vessels[key] = robotools.Labware("empty", 1, 1, min_volume=0, max_volume=1e9)
        return vessels[key]

    def samples(key):
        shares = vessel(key).get_well_composition("A01")
        return {name: share for name, share in shares.items() if " " in name}

    def move(volume, source, destination):
        shares = vessel(source).get_well_composition("A01")
        vessel(source).remove("A01", volume)
        if volume:
            vessel(destination).add("A01", volume, compositions=[shares])

    for kind, *fields in records:
        if kind == "R":
            for position in set(range(int(fields[8]), int(fields[9]) + 1)) - set(
                map(int, filter(None, fields[15:]))
            ):
                vessel((fields[5], str(position))).add("A01", float(fields[10]), compositions=[{"Buffer": 1}])
        elif kind in ("A", "D"):
            well, volume, mask = (fields[0] or fields[1], fields[3]), float(fields[5]), fields[8] or mask
            if kind == "D":
                move(volume, mask, well)
                feeding |= {plate for plate in origins.get(mask, ()) if plate != well[0]}
            elif samples(well).keys() - {" ".join(well)}:
                move(volume, well, mask)
                origins.setdefault(mask, []).append(well[0])
            elif volume:
                name = "Buffer" if well[0] == "Buffer" else " ".join(well)
                vessel(mask).add("A01", volume, compositions=[{name: 1}])
        elif kind[:1] in ("W", "F"):
            vessels, origins = {key: each for key, each in vessels.items() if isinstance(key, tuple)}, {}
    return {
        (*name.split(), *well): share * vessels[well].volumes[0, 0]
        for well in vessels
        if isinstance(well, tuple) and well[0] not in feeding and vessels[well].volumes[0, 0]
        for name, share in samples(well).items()
        if tuple(name.split()) != well
    }


GWL_CELLS = {
    0: ["A", "D", "W1", "F", "B", "C"],
    1: ["Tubes", "Pools", "Dilutions", "Buffer", "Spare", ""],
    4: ["1", "2", "3", "4", "5", "0", ""],
    6: ["0", "10", "20", "40", "500", ""],
    9: ["", "1", "2"],
}


@given(
    PAIRS,
    st.booleans(),
    st.sampled_from([30, 950]),
    st.sampled_from([robotools.Tip.Any, 1]),
    st.sampled_from(EDITS),
    st.randoms(use_true_random=True),
)
def test_an_edited_gwl_file_reads_as_robotools_tracks_it(
    reading, pairs, diluted, max_volume, tip, edit, random
):
    def text():
        return "\n".join(map(";".join, records))

    records, held = written_by_robotools(pairs, diluted, max_volume, tip)
    assert contents(reading(text(), ".gwl", ignore_source="Buffer").matrix) == pytest.approx(held)
    if edit == "change":
        record, at = random.choice([each for each in records if each[0] in "AD"]), random.choice([*GWL_CELLS])
        record[at] = random.choice(GWL_CELLS[at])
    elif edit == "add":  # a flush or a wash, since a record has no room for another field
        records.insert(random.randrange(len(records)), [random.choice("FW"), ""])
    else:
        edit_line(records, edit, random)
    if (plan := read_or_none(reading, text(), ".gwl", ignore_source="Buffer")) is not None:
        assert contents(plan) == pytest.approx(tracked_by_robotools(records))


# The headings of: the source's plate and well, the pool's plate and well, and the volume. Then the unit.
LISTS = [
    ("source_plate,source_well,destination_plate,destination_well,volume_ul", 1),
    ("Source Plate Barcode,Source Well,Destination Plate Name,Destination Well,Transfer Volume", 1000),
    ("Source Slot,Source Well,Dest Slot,Dest Well,Volume (in ul)", 1),
    ("SourcePlateID,SourceWellID,DestinationPlateID,DestinationWellID,SourcePlateVolume", 1),
    ("Source Plate Name,Source Well,Destination Plate Name,Destination Well,Actual Volume", 1000),
]
WELLS = ["A1", "B1", "C1", "D1", "H12", "", "?"]
LIST_CELLS = [["1", "2", "3", ""], WELLS, ["7", "8", ""], WELLS, ["0", "25", "50", "", "n/a"]]
# What an added column means, its headings, and its usual and its other value.
COLUMNS = [
    (
        "failure",
        ["Transfer Status", "Status", "Result", "Flag"],
        [("", "dry well"), ("OK", "Failed"), ("", "E41")],
    ),
    ("failure", ["Dispensed", "Measured Volume", "Made"], [("50", "0"), ("yes", "no"), ("TRUE", "FALSE")]),
    ("source", ["Carrier", "Source Tray", "Deck"], [("1", "2"), ("left", "right")]),
    ("destination", ["Destination Plate Barcode", "Dest Tray"], [("X1", "X2")]),
    ("nothing", ["Notes", "Tip", "Liquid Class", "Time"], [("1", "2"), ("10:01", "10:02")]),
]


@given(PAIRS, st.sampled_from(LISTS), st.sampled_from(EDITS), st.randoms(use_true_random=True))
def test_an_edited_list_or_report_reads_as_what_it_delivers(reading, pairs, kind, edit, random):
    header, unit = kind
    rows = [[str(1 + item // 3), WELLS[item % 3], "7", WELLS[pool], "50"] for item, pool in pairs]
    meaning, odd = "nothing", []
    if edit == "change":
        at = random.randrange(5)
        random.choice(rows)[at] = random.choice(LIST_CELLS[at])
    elif edit == "add":
        meaning, headings, values = random.choice(COLUMNS)
        (usual, other), odd = random.choice(values), random.sample(range(len(rows)), random.randint(1, 2))
        header += f",{random.choice(headings)}"
        rows = [[*row, other if at in odd else usual] for at, row in enumerate(rows)]
    else:
        edit_line(rows, edit, random)
    text = "\n".join([header, *map(",".join, rows)])
    if "Actual" in header:
        text = f"Run ID,1\n\n[DETAILS]\n{text}\n\nInstrument Name,first"
    if (plan := read_or_none(reading, text, ".csv")) is None:
        assert edit in ("change", "add")
        assert edit == "change" or meaning != "nothing"
        return
    # Wells are the same only if the added column agrees too, so the reading must have as many as the truth.
    delivered = Counter()
    for at, row in enumerate(rows):
        source, pool = (
            (*row[start : start + 2], meaning == side and at in odd)
            for start, side in ((0, "source"), (2, "destination"))
        )
        if not (meaning == "failure" and at in odd) and float(row[4]):
            delivered[source, pool] += float(row[4]) / unit
    found, expected = (Counter(), Counter())
    for each in plan.transfers:
        found[each[1], each[2], each[4].split()[0], each[5]] += each.volume_ul
    for (source, pool), volume in delivered.items():
        expected[*source[:2], *pool[:2]] += volume
    assert found == pytest.approx(expected)
    for side, used in enumerate((plan.weights, plan.pool_sizes)):
        assert (used > 0).sum() == len({pair[side] for pair in delivered})
