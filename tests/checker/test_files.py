"""The checker as a program of its own."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gtverify as gt
from gtverify import checker
from tests.checker.support import BOUNDS, claiming

WIDE = gt.Matrix([[1, 0, 1], [0, 1, 1]])
TALL = gt.Matrix([[1, 0], [0, 1], [1, 1]], rows="pools")


def read(tmp_path, content, **options):
    path = tmp_path / "design"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return checker.read_design(path, **options).digest


@pytest.mark.parametrize(
    "content",
    [
        "101\n011",
        "1 0  1\r\n0 1  1\r\n",
        "1\t0\t1\r0\t1\t1\r",
        "1.0;0.0;1\n0.000e+00;1.000e+00;1\n\n",
        "\ufeff1,0,1\n0,1,1\n",
        "Pool,1,2,3\n1,1,0,1\n2,0,1,1\n",
        "pool;\"a;b\";Total 2;'Total\n'#1;1;0;1\nc,d;0;1;1\n",
        "pool\\item,Pool 1,Pool 2,c\nSample 1,1,0,1\nSample 2,0,1,1\n",
        "pool,Pool 1,Pool 2,Sample 3\nSample 1,1,0,1\nb,0,1,1\n",
        "pool,0,1,2\na,1,0,1\nb,0,1,1\n",
        "pool,TRUE,b,c\nd,1,0,1\ne,0,1,1\n",
    ],
)
def test_a_plain_grid_reads_the_same_however_it_is_saved(tmp_path, content):
    assert read(tmp_path, content) == WIDE.digest


@pytest.mark.parametrize(
    "content",
    [
        "10\n01\n11",
        "pool,a,b\nc,1,0\nd,0,1\ne,1,1",
        "sample,a,b\nc,1,0\nd,0,1\ne,1,1",
        ",1,2\n0,1,0\n1,0,1\n2,1,1",
        "P1,P2\n1,0\n0,1\n1,1",
        "S1,1,0\nS2,0,1\nS3,1,1",
    ],
)
def test_the_way_round_of_a_tall_grid_is_never_guessed(tmp_path, content):
    with pytest.raises(ValueError, match="--rows"):
        read(tmp_path, content)
    assert read(tmp_path, content, rows="pools") == TALL.digest
    assert read(tmp_path, content, rows="items") == WIDE.digest


@pytest.mark.parametrize(
    "content",
    [
        ",A,B\nPatient 1,1,1\nPatient 2,0,1",
        "pool,A,B\nPatients 1,1,1\nPatients 2,0,1",
        "pool,poolA,poolB\nc,1,1\nd,0,1",
        "item,a,b\nc,1,1\nd,0,1",
        "sample,a,b\nc,1,1\nd,0,1",
        "Clone1,1,1\nClone2,0,1",
        "Test1,Test2\n1,1\n0,1",
    ],
)
def test_the_shape_decides_nothing_where_labels_might(tmp_path, content):
    with pytest.raises(ValueError, match="--rows"):
        read(tmp_path, content)
    assert read(tmp_path, content, rows="pools") == read(tmp_path, "11\n01")


def test_most_labels_can_mislead_even_if_some_name_nothing(tmp_path):
    with pytest.raises(ValueError, match="--rows"):
        read(tmp_path, "pool,Pool 1,Pool 2,c\nd,1,0,1\ne,0,1,1")


def test_labels_that_name_both_kinds_mislead_nobody(tmp_path):
    content = "pool,Pool 1,Pool 2,Pool 3,Pool 4,Sample 5\nd,1,0,1,0,0\ne,0,1,1,0,1"
    assert read(tmp_path, content) == read(tmp_path, "10100\n01101")


def test_a_square_grid_has_a_row_per_pool(tmp_path):
    assert read(tmp_path, "11\n01") == gt.Matrix([[1, 1], [0, 1]]).digest


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("", "not a plain grid"),
        ("pool,a,b", "not a plain grid"),
        ("pool a b\nc 1 0", "not a plain grid"),
        ("S1 1 0\nS2 0 1", "not a plain grid"),
        ("S0,S1\nS2,1", "not a plain grid"),
        ("S1 S2\n1 0", "not a plain grid"),
        ("\n10", "not a plain grid"),
        ("S1,P2\n1,0", "line 1 holds"),
        ("S,S1\n1,0", "line 1 holds"),
        ("S1,1,0", "line 1 holds"),
        ("1 0\n1\t0", "lines 1 and 2 differ in length"),
        ("pool,TRUE,1\nc,0,0", "a header or a row"),
        ("pool,0,1,TRUE\nc,0,0,1", "a header or a row"),
        ("pool,a,Pools\nc,1,0", "'Pools' may be no"),
        ("pool,a,Sample ID\nc,1,0", "'Sample ID' may be no"),
        ("pool,a,\u03a3\nc,1,0", "may be no"),
        ("pool,1.0,1,a\nc,0,0,1", "a header or a row"),
        ('pool,"a\nb"\nc,1', "not a plain grid"),
        ("# rows are samples\n1 0\n0 1", "lines 1 and 2 differ in length"),
        ("101\n0111", "lines 1 and 2 differ in length"),
        ("101\n011\n01", "lines 1 and 3 differ in length"),
        ("#1,1,1,0\nS2,1,0,0\nS3,0,1,0", "line 1 holds something other"),
        ("S1,1,1\nS2,1,0\nTotal,1,1", "line 1 holds something other"),
        ("1,0,1\n0,1,0.5", "line 2 holds"),
        ("1,0,1\n10,1,1", "line 2 holds"),
        (",a,b\nc,1,0\nd,,1", "line 3 holds"),
        (",1,0\nc,0,1", "a header or a row"),
        ("pool,a,a\nc,1,0", "repeated"),
        ("pool,a,b\n,1,0", "'' may be no pool or item"),
        ("pool,a,b\n# c,1,0", "'# c' may be no"),
        ("pool,a,b\nc,1,0\nGrand Total,1,0", "'Grand Total' may be no"),
        ("pool,a,Notes\nc,1,0", "'Notes' may be no"),
        ("pool,a,\x1b\nc,1,0", "x1b' may be no"),
    ],
)
def test_a_grid_that_is_unclear_is_refused(tmp_path, content, reason):
    with pytest.raises(ValueError, match=reason):
        read(tmp_path, content, rows="items")


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int64, float])
def test_an_npy_file_reads_as_its_array(tmp_path, dtype):
    np.save(tmp_path / "m.npy", np.asarray(WIDE, dtype))
    assert checker.read_design(tmp_path / "m.npy").digest == WIDE.digest
    assert checker.read_design(tmp_path / "m.npy", rows="items").digest == TALL.digest
    with pytest.raises(ValueError, match="rows must be"):
        checker.read_design(tmp_path / "m.npy", rows="Pools")


@pytest.mark.parametrize(
    "cells",
    [[[0, 2]], [[1, -1]], [[0, np.nan]], [0, 1], [[[0, 1]]], [["0", "1"]], np.array([[0, 1]], object), TALL],
)
def test_an_npy_file_that_is_no_plain_wide_grid_is_refused(tmp_path, cells):
    np.save(tmp_path / "m.npy", np.asarray(cells))
    with pytest.raises(ValueError, match=r"not a grid|allow_pickle|--rows"):
        checker.read_design(tmp_path / "m.npy")


def test_an_npy_file_holds_just_one_array_which_may_be_square(tmp_path):
    np.save(tmp_path / "m.npy", [[1, 1], [0, 1]])
    content = (tmp_path / "m.npy").read_bytes()
    assert read(tmp_path, content) == read(tmp_path, "11\n01")
    with pytest.raises(ValueError, match="not just one"):
        read(tmp_path, content + content)


@pytest.mark.parametrize("suffix", [".gtv", ".csv", ".tsv"])
@pytest.mark.parametrize("matrix", [WIDE, TALL, gt.Matrix([[1]]), gt.Matrix([[0, 0, 1], [0, 0, 0]])])
def test_what_gtverify_saves_is_read_with_no_option(tmp_path, suffix, matrix):
    gt.save(matrix, tmp_path / f"m{suffix}")
    assert checker.read_design(tmp_path / f"m{suffix}").digest == matrix.digest


def test_a_gtv_file_is_of_version_1_holds_no_pickle_and_cannot_be_turned_round(tmp_path):
    gt.save(WIDE, tmp_path / "m.gtv")
    with pytest.raises(ValueError, match="says for itself"):
        checker.read_design(tmp_path / "m.gtv", rows="items")
    with np.load(tmp_path / "m.gtv") as archive:
        arrays = dict(archive)
    for header in b'{"version": 0}', b'{"version": 2}':
        np.savez(tmp_path / "other.npz", **arrays | {"gtverify": np.frombuffer(header, np.uint8)})
        with pytest.raises(ValueError, match="version 1"):
            checker.read_design(tmp_path / "other.npz")
    for change, reason in (
        ({"starts": arrays["starts"][:-1]}, "number of items"),
        ({"starts": np.append(0, arrays["starts"])}, "number of items"),
        ({"more": 0}, "not a gtv"),
        ({"weights": 0}, "not a gtv"),
    ):
        np.savez(tmp_path / "other.npz", **arrays | change)
        with pytest.raises(ValueError, match=reason):
            checker.read_design(tmp_path / "other.npz")
    np.savez(tmp_path / "pickle.npz", **arrays | {"values": arrays["values"].astype(object)})
    with pytest.raises(ValueError, match="allow_pickle"):
        checker.read_design(tmp_path / "pickle.npz")


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.txt").write_text("10\n01\n11\n")
    Path("cut.gtv").write_bytes(b"PK\3\4")
    Path("c.json").write_text(json.dumps(claiming(TALL, 1, 0, BOUNDS)))


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (
            "m.txt c.json --rows pools",
            0,
            f"3 pools x 2 items, SHA-256 {TALL.digest}\nVALID  (1, 0)-disjunct\n",
        ),
        ("m.txt c.json --rows pools -k 1 -e 0 --expect proved", 0, "\nVALID"),
        ("m.txt c.json --rows pools -k 2", 1, "INVALID  it shows"),
        ("m.txt c.json --rows pools -e 1", 1, "INVALID  it shows"),
        ("m.txt c.json --rows pools --expect refuted", 1, "INVALID  it shows"),
        ("m.txt c.json --rows items", 1, "INVALID  it is for a design of"),
        ("m.txt m.txt --rows pools", 1, "INVALID  it is not well-formed"),
        ("m.txt c.json", 2, "cannot read m.txt: the rows could be"),
        ("m.txt none.json --rows pools", 2, "cannot read none.json"),
        ("cut.gtv c.json", 2, "`gtverify convert DESIGN design.gtv` writes"),
    ],
)
def test_the_exit_code_is_0_only_for_the_claim_that_was_asked_about(files, capsys, arguments, code, words):
    assert checker.main(arguments.split()) == code
    assert words in capsys.readouterr()[code == 2]


def test_a_file_past_the_limit_on_length_is_not_cut_to_fit(files, monkeypatch):
    monkeypatch.setattr(checker, "MAX_BYTES", Path("c.json").stat().st_size)
    assert checker.main(["m.txt", "c.json", "--rows", "pools"]) == 0
    Path("c.json").write_text(Path("c.json").read_text() + "x")
    assert checker.main(["m.txt", "c.json", "--rows", "pools"]) == 1


@pytest.mark.parametrize(("k", "code"), [("1", 0), ("2", 1)])
def test_a_copy_runs_on_its_own(files, k, code):
    command = [
        sys.executable,
        "-I",
        "-O",
        shutil.copy(checker.__file__, "."),
        "m.txt",
        "c.json",
        "--rows",
        "pools",
    ]
    done = subprocess.run([*command, "-k", k], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (code, "")


@pytest.mark.parametrize(
    "damage",
    ["sys.modules['numpy'] = None", "import numpy; del numpy.bitwise_count"],
    ids=["no numpy", "numpy 1"],
)
def test_a_copy_that_cannot_run_does_not_pass_for_a_refusal(files, damage):
    program = f"import runpy, sys; {damage}; runpy.run_path({checker.__file__!r}, run_name='__main__')"
    command = [sys.executable, "-I", "-c", program, "m.txt", "c.json", "--rows", "pools"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 4
    assert "VALID" not in done.stdout
    assert "needs numpy 2" in done.stderr


@pytest.mark.parametrize(("error", "code"), [(MemoryError(), 4), (KeyboardInterrupt(), 130)])
def test_a_crash_is_shown_and_an_interrupt_is_not(capsys, error, code):
    with pytest.raises(SystemExit, match=f"^{code}$"):
        checker.exit_on_crash(type(error), error, None)
    shown = capsys.readouterr().err
    assert (type(error).__name__ in shown) == ("no answer" in shown) == (code == 4)


def test_importing_the_checker_leaves_the_handling_of_crashes_alone():
    assert sys.excepthook is not checker.exit_on_crash
