import json
from itertools import combinations

import numpy as np
import pytest

from gtverify.designs.constructions import catalogue, packings
from gtverify.designs.constructions.catalogue import delete_pools
from gtverify.designs.groups import develop_blocks, generate_group
from tests.designs.support import overlaps
from tools.catalogue import search
from tools.catalogue.__main__ import main
from tools.catalogue.archive import Archive
from tools.catalogue.codes import PUBLISHED, root_code
from tools.catalogue.groups import random_group
from tools.catalogue.kernel import improve_code
from tools.catalogue.shortening import choose_deletions
from tools.catalogue.writing import TRAILS, replay_trails, write

pytestmark = pytest.mark.upkeep


def largest_symmetric_code(group, weight, overlap):
    """By listing every orbit, and every set of them that do not clash."""
    blocks = combinations(range(group.shape[1]), weight)
    orbits = {frozenset(map(frozenset, group[:, block].tolist())) for block in blocks}

    def fit(one, other):
        return all(a == b or len(a & b) <= overlap for a in one for b in other)

    def most(rest):
        return max(
            (len(orbit) + most([x for x in rest[:at] if fit(orbit, x)]) for at, orbit in enumerate(rest)),
            default=0,
        )

    return most([orbit for orbit in orbits if fit(orbit, orbit)])


@pytest.mark.parametrize(("points", "weight", "overlap"), [(9, 3, 1), (13, 4, 1), (10, 4, 2), (11, 5, 2)])
def test_the_kernel_finds_the_largest_code_of_a_small_group(points, weight, overlap):
    rng, sizes = np.random.default_rng(points), []
    while len(sizes) < 8:
        group = generate_group(random_group(rng).acting_on(points, rng).tolist(), points)
        if 5 <= len(group) <= 60:
            tries = (improve_code(group, np.zeros((0, weight)), overlap, seed, 10**6) for seed in range(20))
            blocks, items = max(tries, key=lambda found: found[1])
            words = develop_blocks(group, blocks)
            assert items == len(words) == largest_symmetric_code(group, weight, overlap)
            assert not items or overlaps(words, points) <= overlap
            sizes.append(items)
    assert max(sizes) > 2


def test_the_kernel_keeps_only_the_words_that_fit():
    words = np.array([[0, 1, 2], [0, 1, 3], [2, 3, 4]])
    assert improve_code(generate_group([], 5), words, 1, 0, 0)[0].tolist() == [[0, 1, 2], [2, 3, 4]]


@pytest.mark.parametrize(("count", "weight"), [(3, 4), (4, 3)])
def test_annealing_deletes_as_well_as_enumeration(count, weight):
    lines = packings.affine_lines(4, 2).blocks()
    without = choose_deletions(lines, generate_group([], 16), count, weight, np.random.default_rng(0))
    best = max(len(delete_pools(lines, gone, weight)) for gone in combinations(range(16), count))
    assert (len(without), len(delete_pools(lines, without, weight))) == (count, best)


def test_each_published_design_is_the_steiner_system_that_it_is_called():
    for name in PUBLISHED:
        strength, size, points = map(int, name.partition("(")[2][:-1].split(","))
        words = root_code("published", name).words().tolist()
        subsets = sorted(subset for word in words for subset in combinations(word, strength))
        assert subsets == list(combinations(range(points), strength))
        assert len(words[0]) == size


def test_a_search_is_seeded_goes_on_after_a_cut_and_is_written_as_it_was_found(monkeypatch, tmp_path):
    monkeypatch.setattr(search, "ROOTS", [("projective", 4, 2)])
    monkeypatch.setattr(search, "POOLS", {(4, 1): range(12, 19)})
    monkeypatch.setattr(search, "_GROUPS_PER_TURN", 4)
    for path in tmp_path / "one", tmp_path / "two":
        running = search.Search(first := Archive(path), seed=1)
        for _ in range(15):
            running.turn()
    assert (tmp_path / "one").read_bytes() == path.read_bytes()
    path.write_bytes(path.read_bytes() + b"[3,[[],")
    second = Archive(path)
    assert path.read_bytes() == (tmp_path / "one").read_bytes()
    assert {cell: second.items(cell) for cell in second.best} == {c: first.items(c) for c in first.best}

    write(second, tmp_path / "codes", tmp_path / "trails")
    stored = {
        (x.weight, x.pools): x for family in catalogue.read_families(tmp_path / "codes") for x in family
    }
    assert stored[4, 16].items == 20
    for code in replay_trails(trails=tmp_path / "trails"):
        assert sorted(stored.pop((code.weight, code.pools)).blocks().tolist()) == code.words().tolist()
    assert not stored


@pytest.mark.parametrize("cell", ["4 1 25", "6 1 63", "6 2 40"])
def test_the_command_of_a_code_finds_it_again(cell, capsys):
    assert main(["again", *cell.split()]) == 0
    assert capsys.readouterr().out.endswith("items: as stored\n")


def test_every_offered_code_has_a_trail():
    cells = [json.loads(line)["cell"] for line in TRAILS.read_bytes().splitlines()]
    codes = [code for family in catalogue.read_families() for code in family]
    assert sorted(filter(None, cells)) == sorted([code.weight, code.overlap, code.pools] for code in codes)
    assert main(["again", "4", "1", "999"]) == 1
