import csv
import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

import gtverify as gt
from gtverify.core.recipes import ReedSolomon, recipe_from_json
from gtverify.core.sparse import CSR
from gtverify.formats.write import LAYOUTS, possible_layouts

FIXTURES = Path(__file__).with_name("fixtures")

AWKWARD = [
    *(
        "=1+1",
        "+1",
        "-1",
        "@SUM(A1)",
        "a;=b",
        "'",
        "'a'",
        '"',
        'a"b',
        "a,b",
        "a|b",
        "a b",
        " a",
        "a  b",
        "",
        "\t",
    ),
    *(
        "a\nb",
        "\x1b[31m",
        "[red]x",
        "<b>&",
        "\u202e",
        "é",
        "池",
        "😀",
        "\\u{41}",
        "_x0041_",
        "a:",
        "a: b",
        "1 # 2",
    ),
    *(
        "0",
        "1",
        "2",
        "3",
        "01",
        "1.0",
        "1,0",
        "1e0",
        "0101",
        "1000",
        "1001",
        "10",
        "7*",
        "x",
        "TRUE",
        "NA",
        "-",
        "...",
    ),
    *(
        "pool",
        "item",
        "items",
        "Total",
        "size",
        "Notes",
        "id",
        "#",
        "#1",
        "# all items",
        "%",
        "Unnamed: 0",
        "sep=;",
    ),
    *(
        "Pool 1",
        "Pool 2",
        "Sample 1",
        "Sample 2",
        "S1",
        "s1",
        "S01",
        "S2",
        "S10",
        "A1",
        "B1",
        "1-8",
        "a =",
        "1 ",
        "l 3",
        "[,1]",
    ),
]
_LABEL = st.sampled_from(AWKWARD) | st.text(st.characters(codec="utf-8", min_codepoint=1), max_size=5)


@st.composite
def _labels(draw, count):
    kind = draw(st.sampled_from(["none", "series", "awkward"]))
    if kind == "series":
        form = draw(
            st.sampled_from(["{}", "{:02}", "{:04}", "S{}", "P{:02}", "Pool {}", "Sample {}", "Total {}"])
        )
        numbers = draw(
            st.just(range(1, count + 1))
            | st.lists(st.integers(0, 12), min_size=count, max_size=count, unique=True)
        )
        return [form.format(number) for number in numbers]
    return draw(st.lists(_LABEL, min_size=count, max_size=count, unique=True)) if kind == "awkward" else None


@st.composite
def designs(draw):
    """Small designs of any shape, with empty pools and items, and labels that could pass for anything."""
    pools, items = draw(st.integers(1, 6)), draw(st.integers(1, 6))
    columns = draw(st.lists(st.sets(st.integers(0, pools - 1)), min_size=items, max_size=items))
    return gt.Matrix.from_items(
        columns, pools=pools, pool_labels=draw(_labels(pools)), item_labels=draw(_labels(items))
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("saved")


def assert_reads_back(matrix, path, layout=None):
    assert gt.save(matrix, path, layout=layout) == []
    again = gt.load(path)
    assert (again, list(again.pool_labels), list(again.item_labels)) == (
        matrix,
        list(matrix.pool_labels),
        list(matrix.item_labels),
    )


@pytest.mark.parametrize("layout", LAYOUTS)
@given(designs(), st.sampled_from([".csv", ".csv", ".tsv", ".txt", ".json"]))
def test_text_reads_back_the_same_with_no_option(folder, layout, matrix, suffix):
    assert_reads_back(matrix, folder / f"design{suffix}", layout)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "columns",
    [[[], [0, 1]], [range(200), range(1, 200)]],
    ids=["one alone in its row", "one in every other row"],
)
def test_padded_numbers_are_not_taken_for_strings_of_bits(folder, layout, columns):
    pools = [f"P{number}" for number in range(1, max(columns[1]) + 2)]
    matrix = gt.Matrix.from_items(columns, pool_labels=pools, item_labels=["0001", "0002"])
    assert_reads_back(matrix, folder / "design.csv", layout)


def test_an_empty_pool_called_column_1_is_no_heading_of_a_printout(folder):
    matrix = gt.Matrix.from_items([[1], [1]], pool_labels=["Column 1", "Column 2"])
    assert_reads_back(matrix, folder / "design.tsv", "pools")


@given(designs(), st.sampled_from([".xlsx", ".ods"]), st.sampled_from(LAYOUTS))
def test_a_workbook_reads_back_the_same_with_no_option(folder, matrix, suffix, layout):
    assert_reads_back(matrix, folder / f"design{suffix}", layout)


@given(designs())
def test_a_matrix_format_reads_back_the_same_with_no_option(folder, matrix):
    for suffix in ".gtv", ".npz", ".mat", ".mtx":
        assert_reads_back(matrix, folder / f"design{suffix}")


@given(designs(), st.sampled_from([".npy", ".alist"]))
def test_a_format_of_bits_alone_says_what_it_loses(folder, matrix, suffix):
    path = folder / f"design{suffix}"
    remarks = " ".join(gt.save(matrix, path))
    again = gt.load(path, rows="pools" if 'rows="pools"' in remarks else None)
    assert again.by_item == matrix.by_item
    assert ("no labels" in remarks) == (again != matrix)
    assert ('rows="pools"' in remarks) == (matrix.pools > matrix.items)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("shape", [(12, 1500), (1500, 12)])
def test_long_rows_and_long_rosters_read_back(tmp_path, layout, shape):
    cells = np.random.default_rng(0).random(shape) < 0.2
    labels = [f"id {number * 7919 % 1511}" for number in range(shape[1])]
    assert_reads_back(gt.Matrix(cells, rows="pools", item_labels=labels), tmp_path / "design.csv", layout)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".ods"])
def test_no_label_becomes_a_formula_or_an_escape(tmp_path, layout, suffix):
    labels = ["=1+1", "+A1", "-A1", "@SUM(A1)", "a;=b", "\t=1", "\x1b[2J", "<table:x/>"]
    path = tmp_path / f"design{suffix}"
    assert_reads_back(gt.Matrix(np.eye(8), pool_labels=labels, item_labels=labels), path, layout)
    if suffix == ".csv":
        text = path.read_text()
        cells = [
            cell for each in ",;" for row in csv.reader(io.StringIO(text), delimiter=each) for cell in row
        ]
        assert not [cell for cell in cells if cell.startswith(tuple("=+-@\t"))]
    else:
        archive = zipfile.ZipFile(path)
        text = "".join(archive.read(name).decode() for name in archive.namelist())
        assert not [markup for markup in ("<f>", "table:formula", "<table:x") if markup in text]
    assert "\x1b" not in text


def test_an_ordinary_design_is_written_with_nothing_extra(tmp_path):
    matrix = gt.Matrix([[1, 1, 0], [0, 1, 1]], pool_labels=["P1", "P2"], item_labels=["S1", "S2", "S3"])
    written = {}
    for layout in LAYOUTS:
        gt.save(matrix, tmp_path / "design.csv", layout=layout)
        written[layout] = (tmp_path / "design.csv").read_text().split()
    assert written == {
        "grid": ["pool,S1,S2,S3", "P1,1,1,0", "P2,0,1,1"],
        "pools": ["pool,items", "P1,S1,S2", "P2,S2,S3"],
        "items": ["item,pools", "S1,P1", "S2,P1,P2", "S3,P2"],
        "pairs": ["pool,item", "P1,S1", "P1,S2", "P2,S2", "P2,S3"],
    }


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_ordinary_names_are_written_as_typed_and_with_no_roster(tmp_path, suffix):
    names = ["Ann Lee", "Bob Ray", "Fox, Cat"]
    matrix = gt.Matrix([[1, 1, 0], [1, 0, 1], [0, 1, 1]], pool_labels=["A1", "A2", "B1"], item_labels=names)
    assert_reads_back(matrix, path := tmp_path / f"design{suffix}", "pools")
    if suffix == ".csv":
        rows = list(csv.reader(io.StringIO(path.read_text())))
    else:
        rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0, load_merged_cells=False).to_python()
    assert rows[1:] == [["A1", *names[:2]], ["A2", *names[::2]], ["B1", *names[1:]]]


@pytest.mark.parametrize(
    ("suffix", "read"),
    [
        (".npy", np.load),
        (".npz", lambda path: scipy.sparse.load_npz(path).toarray()),
        (".mat", lambda path: scipy.io.loadmat(path)["design"].toarray()),
        (".mtx", lambda path: scipy.io.mmread(path).toarray()),
    ],
)
def test_other_programs_read_what_we_write(tmp_path, suffix, read):
    cells = [[1, 0, 1, 0], [0, 0, 0, 0], [1, 1, 0, 0]]
    gt.save(gt.Matrix(cells, pool_labels="abc"), tmp_path / f"design{suffix}")
    assert read(tmp_path / f"design{suffix}").tolist() == cells


@pytest.mark.parametrize(
    ("name", "layout", "message"),
    [
        ("design.xls", None, "suffix must be one of .csv"),
        ("design.npy", "pools", "layout 'pools' needs one of"),
        ("design.csv", "rows", "layout must be one of"),
        ("design.xlsx", "grid", "20,001 columns, past the limit of 16,384. Try another layout"),
    ],
)
def test_a_refused_save_leaves_the_old_file(tmp_path, name, layout, message):
    (tmp_path / name).write_text("old")
    with pytest.raises(gt.InputError, match=message):
        gt.save(np.ones((1, 20_000)), tmp_path / name, layout=layout)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("name", "layout", "pools", "items"),
    [
        ("a.xlsx", "grid", 2, 2**14),
        ("a.ods", "grid", 1000, 10_000),
        ("a.xlsx", "items", 2, 2**20),
        ("a.ods", "pairs", 2, 2**20),
        ("a.csv", "grid", 10_000, 20_000),
        ("a.json", "grid", 10_000, 20_000),
        ("a.npy", None, 2**14 + 1, 2**15),
    ],
)
def test_a_shape_that_is_refused_in_advance_is_one_that_save_refuses(tmp_path, name, layout, pools, items):
    with pytest.raises(gt.InputError, match="past the limit"):
        possible_layouts(name, layout, pools, items)
    assert possible_layouts(name, layout, pools - 1, items - 1) == [layout or "grid"]
    sparsest = gt.Matrix.from_lists(CSR.from_table(np.arange(items)[:, None] % pools, pools))
    with pytest.raises(gt.InputError, match="past the limit"):
        gt.save(sparsest, tmp_path / name, layout=layout)


def test_version_1_of_gtv_still_reads():
    matrix = gt.load(FIXTURES / "v1.gtv")
    assert isinstance(matrix.recipe, ReedSolomon)
    assert matrix.by_item == recipe_from_json(matrix.recipe.to_json()).expand()
    assert (matrix.shape, matrix.pools_of(0), matrix.pool_labels[0], matrix.item_labels[8]) == (
        (9, 9),
        {0, 3, 6},
        "1",
        "é9",
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_version_1_of_json_still_reads(layout):
    expected = gt.Matrix([[1, 0, 0], [1, 1, 0]], pool_labels=["P1", "P2"], item_labels=["a", "b", "c"])
    assert gt.load(FIXTURES / f"v1_{layout}.json") == expected
