"""The checker reads a file as `gt.load` does, or refuses it. Under a blank corner, `load` may refuse too."""

import csv
import io
import random
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify import checker

RELEASED = Path(__file__).parents[1] / "released" / "263bbbf" / "files"
SERIES = ["{}", "S{}", "P{}", "Pool {}", "test_{}", "Patient {}", "samples{}", "Clone-{}", "#{}", "A0{}"]
AWKWARD = [
    *("Total", "TOTAL", "Sum", "Grand total", "pool size", "n_samples", "Count", "\u03a3", "Total 2"),
    *("Notes", "Result", "Positive", "Status", "Volume", "Ct", "ID", "name", "Sample ID", "pools", "items"),
    *("#1", "# S9", "# rows are samples", "# all items", "% note", "//", "a # b", "'Total", "'#1", "'", ""),
    *("0", "1", "2", "007", "x", "TRUE", "-", "NA", "=A1", "Ann Lee", "negative control", "Zo\u00eb, Jr."),
    *("a;b", "a|b", "a\tb", "a\nb", 'a"b', " a", "test sample", "Pool A", "Specimen B", "well", "Run 12"),
]  # fmt: skip
CORNERS = [
    "pool",
    "Pool",
    "pool\\item",
    "pool\\item",
    "item\\pool",
    "item",
    "Sample",
    "",
    "",
    "ID",
    "S0",
    "#",
]
LINES = ["", "# rows are samples", "# a title", "#1,1,0", "Run 12", "2 3", "3,2", "sep=;", "0,1", "end"]


def labels(chance, count):
    series, first = chance.choice(SERIES), chance.choice([0, 1])
    odd = chance.choice([0, 0, 0.2, 0.7])
    return [
        chance.choice(AWKWARD) if chance.random() < odd else series.format(first + at) for at in range(count)
    ]


def bits(chance):
    height, width, density = chance.randint(1, 6), chance.randint(1, 6), chance.choice([0.2, 0.5])
    return [[int(chance.random() < density) for _ in range(width)] for _ in range(height)]


def grid_text(chance):
    """A grid that is often plain, and otherwise has labels, totals or lines that could mislead."""
    grid = bits(chance)
    if chance.random() < 0.1:
        grid.append([sum(column) for column in zip(*grid, strict=True)])
    if chance.random() < 0.1:
        grid = [[*row, sum(row)] for row in grid]
    spelling = chance.choice(["{}"] * 8 + ["{:.1f}", "{:.3e}"])
    grid = [[spelling.format(cell) for cell in row] for row in grid]
    top, side = chance.choice([(1, 1)] * 5 + [(0, 0), (0, 0), (0, 1), (1, 0)])
    header = [chance.choice(CORNERS)] * side + labels(chance, len(grid[0]))
    if side:
        grid = [[label, *row] for label, row in zip(labels(chance, len(grid)), grid, strict=True)]
    stream, separator = io.StringIO(), chance.choice(",,,;\t _")
    csv.writer(stream, delimiter=separator, lineterminator="\n").writerows([header] * top + grid)
    lines = stream.getvalue().replace("_", "" if separator == "_" else "_").split("\n")
    if chance.random() < 0.15:
        lines.insert(chance.randrange(len(lines)), chance.choice(LINES))
    return chance.choice(["\n", "\r\n"]).join(lines)


def agreements(path, text):
    """How many values of `rows` both read `text` under, each time alike."""
    path.write_bytes(text.encode())
    count = 0
    for rows in None, "pools", "items":
        try:
            ours = checker.read_design(path, rows=rows)
        except ValueError:
            continue
        try:
            theirs = gt.load(path, rows=rows)
        except gt.InputError:
            assert text[0] in ",;\t", (text, rows)  # as in ",NA", which it takes for a faulty row
            continue
        assert ours.digest == theirs.digest, (text, rows)
        count += 1
    return count


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("grids")


@given(st.integers(0, 2**32))
def test_a_grid_is_read_as_load_reads_it_or_refused(folder, seed):
    chance = random.Random(seed)
    for _ in range(25):
        agreements(folder / "design.csv", grid_text(chance))


def test_those_grids_are_often_refused_often_read_and_often_in_need_of_rows(folder):
    chance = random.Random(0)
    counts = [agreements(folder / "design.csv", grid_text(chance)) for _ in range(300)]
    assert min(map(counts.count, (0, 2, 3))) > 15


@given(st.integers(0, 2**32), st.sampled_from([".csv", ".tsv", ".txt", ".gtv"]))
def test_what_is_saved_as_a_grid_is_read_with_no_option(folder, seed, suffix):
    chance = random.Random(seed)
    for _ in range(5):
        cells = np.array(bits(chance))
        pools, items = ([*dict.fromkeys(filter(None, labels(chance, n)))] or ["a"] for n in cells.shape)
        matrix = gt.Matrix(
            cells[: len(pools), : len(items)], rows="pools", pool_labels=pools, item_labels=items
        )
        gt.save(matrix, folder / f"saved{suffix}")
        assert checker.read_design(folder / f"saved{suffix}").digest == matrix.digest


@pytest.mark.parametrize("design", ["awkward", "named", "numbered"])
@pytest.mark.parametrize("suffix", ["csv", "tsv", "txt", "gtv"])
def test_the_grids_of_the_first_release_are_read_with_no_option(design, suffix):
    path = RELEASED / f"{design}_grid.{suffix}"
    assert checker.read_design(path).digest == gt.load(path).digest
