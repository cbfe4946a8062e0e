import copy
import csv
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import gtverify as gt
from gtverify.lab.worklists import writing

PLATE = Path(__file__).parents[2] / "examples" / "plate.csv"
FILES = {"table": "run.csv", "echo": "echo.csv", "tecan": "run.gwl"}
NAMES = ["Ann Lee", "S1", "007", "1.0", "Total", "#4", "x", "a: b", "NA", "pool", "A1", "100%", "b # c"]
SMALL = gt.Matrix([[1, 1, 0], [1, 0, 1], [0, 1, 1]], pool_labels=["P1", "P2", "P3"], item_labels="abc")


@st.composite
def designs(draw):
    """Designs with no idle item or pool, under awkward names, of which some spill onto a second plate."""
    pools, items = (draw(st.sampled_from([2, 3, 4, 5, 6, 100])) for _ in range(2))
    cells = np.random.default_rng(draw(st.integers(0, 999))).random((pools, items)) < 2 / max(pools, items)
    for shift in 0, 1:
        at = np.arange(max(pools, items))
        cells[at % pools, (at + shift) % items] = True
    names = [*draw(st.permutations(NAMES)), *(f"tube {at}" for at in range(items))]
    return gt.Matrix(
        cells,
        rows="pools",
        item_labels=names[:items],
        pool_labels=names[::-1][:pools] if items > pools else None,
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("worklists")


def saved(folder, design, format, **options):
    assert gt.save_worklist(gt.worklist(design, 2.5, **options), folder / FILES[format], format=format) == []
    return folder / FILES[format]


@given(designs(), st.sampled_from(list(FILES)), st.sampled_from([96, 384]))
def test_a_worklist_reads_back_as_its_design_with_its_wells_and_volumes(folder, design, format, plate):
    again = gt.load(saved(folder, design, format, plate=plate))
    assert again == design
    assert again.transfers == gt.worklist(design, 2.5, plate=plate).transfers


@settings(max_examples=settings().max_examples // 2)
@given(designs(), st.sampled_from(list(FILES)), st.sampled_from(["drop", "add", "move"]), st.data())
def test_diff_finds_every_dropped_added_or_moved_transfer(folder, design, format, slip, data):
    plan = gt.worklist(design, 2.5)
    cells, moved = np.array(design), data.draw(st.sampled_from(plan.transfers))
    item, pool = design.item_labels.index(moved.sample), design.pool_labels.index(moved.pool)
    free = np.flatnonzero(~cells[:, item]).tolist()
    other = data.draw(st.sampled_from(free)) if free and slip != "drop" else None
    if other is not None:
        cells[other, item] = True
    lost = [(moved.sample, moved.pool)] if slip != "add" or other is None else []
    cells[pool, item] = not lost
    assume(cells[pool].any() and cells[:, item].any())  # no worklist is written with an untested item
    edited = gt.Matrix(cells, rows="pools", pool_labels=design.pool_labels, item_labels=design.item_labels)
    found = gt.diff(design, saved(folder, edited, format))
    assert not found.same
    assert list(found.only_first.transfers) == lost
    assert [pool for _, pool in found.only_second.transfers] == (
        [] if other is None else [design.pool_labels[other]]
    )


@pytest.mark.parametrize(
    ("format", "old", "new"),
    [
        ("table", "P01,Pools1,A1", "P01,Pools1,B1"),
        ("echo", "Pools1,A1", "Pools1,B1"),
        ("tecan", "D;Pools1;;;1;", "D;Pools1;;;2;"),
    ],
)
def test_a_changed_well_changes_the_design_though_the_names_stay(folder, format, old, new):
    path = saved(folder, PLATE, format)
    path.write_text(path.read_text().replace(old, new, 1))
    found = gt.diff(PLATE, path)
    assert (found.only_first.transfers, found.only_second.transfers) == (
        (("S001", "P01"),),
        (("S001", "P02"),),
    )


@given(designs(), st.randoms())
def test_diff_agrees_with_comparing_sets_and_ignores_order(design, random):
    pools, items = (random.sample(range(count), count) for count in design.shape)
    assert gt.diff(design, design.select(pools=pools, items=items)).same
    other = gt.Matrix(design.select(pools=pools[1:], items=items), item_labels=design.item_labels)
    one, two = ({(each.sample, each.pool) for each in pairs(matrix)} for matrix in (design, other))
    found = gt.diff(design, other)
    assert (set(found.only_first.transfers), set(found.only_second.transfers)) == (one - two, two - one)
    assert found.only_first.pools == (design.pool_labels[pools[0]],)


def pairs(matrix):
    return gt.worklist(matrix.select(items=np.flatnonzero(matrix.weights).tolist()), 1).transfers


def test_each_robot_gets_its_own_units_and_well_numbers(folder):
    sheet = gt.Samples(("c", "a", "b"), ("R", "R", "R"), ("H12", "A2", "B1"))
    with saved(folder, SMALL, "echo", samples=sheet).open() as stream:
        first = next(csv.DictReader(stream))
    assert (first["Source Well"], first["Destination Well"], first["Transfer Volume"]) == ("A2", "A1", "2500")
    for size, positions in (96, {"9", "2", "96"}), (384, {"17", "2", "184"}):
        lines = saved(folder, SMALL, "tecan", samples=sheet, source_plate=size).read_text().splitlines()
        records = [line.split(";") for line in lines if line[0] != "C"]
        assert [record[0] for record in records] == ["A", "D", "W"] * 6
        assert {(len(each), each[1], each[6]) for each in records[::3]} == {(11, "R", "2.50")}
        assert {each[4] for each in records[::3]} == positions


@pytest.mark.parametrize("name", ["=1+1", "a;=b", "'q", "Zoë, Jr.", "池", " a", "a\tb", 'a"b'])
def test_a_name_stays_text_or_is_refused_but_never_altered(folder, name):
    design = gt.Matrix(SMALL, item_labels=[name, "b", "c"])
    for path in folder / "run.csv", folder / "run.xlsx":
        gt.save_worklist(gt.worklist(design, 1), path)
        assert gt.load(path) == design
    assert not [
        cell
        for cell in (folder / "run.csv").read_text().replace(";", ",").replace("\n", ",").split(",")
        if cell.startswith("=")
    ]
    with pytest.raises(gt.InputError, match="cannot hold the name"):
        saved(folder, design, "echo")
    try:
        assert gt.load(saved(folder, design, "tecan")) == design
    except gt.InputError as refusal:
        assert "cannot hold the name" in str(refusal)  # noqa: PT017


def test_volumes_add_up_exactly_and_may_reach_their_limits():
    plan = gt.worklist(np.ones((3, 3)), 0.1, well_capacity=0.3, sample_volume=0.3)
    assert plan.drawn.tolist() == plan.filled.tolist() == [0.3] * 3


@pytest.mark.parametrize(
    ("design", "options", "message"),
    [
        (SMALL, {"well_capacity": 9}, "pool 'P1' would hold 10 uL.*volume=4.5"),
        (SMALL, {"sample_volume": 9}, "sample 'a' would give 10 uL"),
        (SMALL, {"volume": 0}, "takes microlitres"),
        (SMALL, {"plate": 48}, "96 or 384"),
        ([[1, 0]], {}, "no pool holds '2'"),
        (SMALL, {"samples": gt.Samples(("a", "b", "d"))}, "the sample sheet lacks 'c'"),
        (SMALL, {"samples": gt.Samples(tuple("abcd"))}, "the design lacks 'd'"),
        (SMALL, {"samples": gt.Samples(tuple("abc"), wells=("A1", "B1", "a01"))}, "'a' and 'c' are both in"),
        (
            SMALL,
            {"samples": gt.Samples(tuple("abc"), wells=("A1", "B1", "P1")), "source_plate": 96},
            "no well",
        ),
        (SMALL, {"samples": gt.Samples(tuple("abc"), ("Pools1",) * 3)}, "the name of a plate of pools"),
    ],
)
def test_a_plan_that_cannot_be_pipetted_is_refused(design, options, message):
    with pytest.raises(gt.InputError, match=message):
        gt.worklist(design, **{"volume": 5} | options)


@pytest.mark.parametrize(("format", "volume"), [("echo", 0.004), ("tecan", 1.005)])
def test_a_volume_is_never_rounded_to_fit_a_format(tmp_path, format, volume):
    with pytest.raises(gt.InputError, match=f"cannot transfer {volume}"):
        gt.save_worklist(gt.worklist(SMALL, volume), tmp_path / FILES[format], format=format)
    assert list(tmp_path.iterdir()) == []


def test_a_small_rack_numbers_its_own_positions(folder):
    sheet = gt.Samples(tuple("abc"), wells=("D1", "A2", "D6"))
    path = saved(folder, SMALL, "tecan", samples=sheet, source_plate=24)
    assert {line.split(";")[4] for line in path.read_text().splitlines() if line[0] == "A"} == {
        "4",
        "5",
        "24",
    }


@pytest.mark.parametrize(
    ("labels", "wells"), [("A1 A2 B07", "A1 A2 B7"), ("B1 spare A1", "B1 C1 A1"), ("P1 P2 P3", "A1 B1 C1")]
)
def test_a_pool_that_is_named_after_a_well_goes_there(labels, wells):
    plan = gt.worklist(gt.Matrix(SMALL, pool_labels=labels.split()), 5, plate=384)
    assert [place.well for place in plan.destinations] == wells.split()


@pytest.mark.parametrize("format", FILES)
def test_what_would_not_read_back_is_not_saved(tmp_path, format):
    sheet = gt.Samples(tuple("abc"), ("Box1", "box1", "Box1"), ("A1", "A1", "B1"))
    with pytest.raises(gt.InputError, match=r"would not read back.* may be the same plate"):
        saved(tmp_path, SMALL, format, samples=sheet)
    assert list(tmp_path.iterdir()) == []


def test_a_faulty_writer_saves_nothing(tmp_path, monkeypatch):
    other = list(writing._echo_lines(gt.worklist(SMALL, 25)))
    monkeypatch.setattr(writing, "_echo_lines", lambda _: other)
    with pytest.raises(gt.InputError, match="would read back as another plan"):
        saved(tmp_path, SMALL, "echo")
    assert list(tmp_path.iterdir()) == []


def test_diff_compares_wells_and_volumes_only_between_worklists():
    plan = gt.worklist(SMALL, 5)
    other = gt.worklist(SMALL, 4, samples=gt.Samples(tuple("bac")))
    found = gt.diff(plan, other)
    assert found.wells == (
        ("item", "a", "Samples1-A1", "Samples1-B1"),
        ("item", "b", "Samples1-B1", "Samples1-A1"),
    )
    assert (found.same, len(found.volumes), found.volumes[0]) == (False, 6, ("a", "P1", 5, 4))
    assert str(found).startswith("DIFFERENT  in 2 wells and 6 volumes")
    assert gt.diff(SMALL, other).same


def test_a_difference_with_no_transfer_names_what_is_missing():
    with_idle_item = gt.Matrix.from_items(
        [*SMALL.by_item, []], pool_labels=SMALL.pool_labels, item_labels="abcd"
    )
    lines = str(gt.diff(with_idle_item, SMALL)).splitlines()
    assert (lines[0], lines[-1].split()) == ("DIFFERENT  in 0 transfers", ["the", "items", "d", "-"])


def test_diff_compares_plates_and_barcodes_where_both_files_have_them(reading):
    header = "Source Well,Destination Well,Transfer Volume"
    bare = reading(f"{header}\nA1,A1,25").matrix
    one, other = (
        reading(f"{header},Source Plate Name,Source Plate Barcode\nA1,A1,25,R,{code}").matrix for code in "XY"
    )
    assert gt.diff(bare, one).same
    assert gt.diff(one, other).wells == (("item", "A1", "R-X-A1", "R-Y-A1"),)


def test_an_empty_pool_is_kept_or_remarked_on(tmp_path):
    design = gt.Matrix([[1, 1, 0], [0, 0, 0], [0, 1, 1]])
    assert "No transfer goes to '2'" in gt.save_worklist(gt.worklist(design, 1), tmp_path / "run.csv")[0]
    assert gt.load(saved(tmp_path, design, "tecan")) == design


def test_a_copied_or_pickled_result_prints_as_the_original():
    plan = gt.worklist(SMALL, 5)
    for result, start in (plan, "6 transfers of 5 uL"), (gt.diff(plan, gt.worklist(SMALL, 4)), "DIFFERENT"):
        assert str(result).startswith(start)
        assert str(copy.deepcopy(result)) == str(pickle.loads(pickle.dumps(result))) == str(result)
