"""The program as a reviewer runs it, with no Python between: its unproved reader, and the audit."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

import gtverify as gt
from gtverify.evidence.verified import SOURCES, executable, write_packed
from tests.checker.support import STAR

pytestmark = pytest.mark.lean


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def gtcheck(content, *arguments):
    Path("design").write_bytes(content)
    return subprocess.run([executable(), "design", *map(str, arguments)], capture_output=True, text=True)


def grid(matrix, separator="", ending="\n"):
    return "".join(separator.join(map(str, row)) + ending for row in np.asarray(matrix, int)).encode()


def damaged(content):
    """Cut at each byte, less each byte, with each byte changed, and with a byte more."""
    for at in range(len(content)):
        yield content[:at]
        yield content[:at] + content[at + 1 :]
        yield content[:at] + bytes([content[at] ^ 2]) + content[at + 1 :]
    yield content + b"0"


@pytest.mark.parametrize("separator", ["", ",", " ", "\t"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_grid_is_read_as_the_design_that_it_shows(separator, ending):
    random = np.random.default_rng(0)
    for shape in (1, 1), (3, 1), (1, 4), *random.integers(2, 12, (12, 2)), (300, 7):
        matrix = gt.Matrix(random.random(shape) < 0.5, rows="pools")
        done = gtcheck(grid(matrix, separator, ending), *shape, 1, 0)
        assert done.stdout.startswith(f"{shape[0]} pools x {shape[1]} items, SHA-256 {matrix.digest}\n")


@pytest.mark.parametrize(("k", "code", "answer"), [(2, 0, "PROVED  (2, 0)"), (3, 1, "REFUTED  not (3, 0)")])
def test_only_a_proof_exits_0(k, code, answer):
    Path("c.json").write_text(gt.certificate(STAR, k))
    for arguments in ["c.json"], [*STAR.shape, k, 0]:
        done = gtcheck(grid(STAR), *arguments)
        assert (done.returncode, done.stdout.splitlines()[1].partition("-")[0]) == (code, answer)


def test_a_damaged_design_is_refused():
    matrix = gt.Matrix.from_items([[0, 1], [1, 2], [0, 2]])
    write_packed(matrix, Path("packed"))
    for whole in grid(matrix), grid(matrix, ",", "\r\n"), Path("packed").read_bytes():
        assert gtcheck(whole, 3, 3, 1, 0).returncode == 0
        for content in damaged(whole):
            done = gtcheck(content, 3, 3, 1, 0)
            assert (done.returncode, done.stdout) == (2, ""), content
            assert done.stderr.startswith("error: cannot read design: ")


def test_a_certificate_does_not_pass_for_a_grid_with_a_line_lost_or_a_cell_changed():
    Path("c.json").write_text(gt.certificate(STAR, 1))
    for content in grid(STAR)[: -STAR.items - 1], grid(STAR).replace(b"1", b"0", 1):
        done = gtcheck(content, "c.json")
        assert done.returncode == 1
        assert "\nINVALID  it is for a" in done.stdout


@pytest.mark.parametrize("arguments", [[], [9, 5, 2], [9, 5, "x", 0], [5, 9, 2, 0], ["absent.json"]])
def test_unusable_arguments_exit_2(arguments):
    assert gtcheck(grid(STAR), *arguments).returncode == 2


def test_the_audit_passes_the_program():
    project = Path(executable()).parents[3]
    done = subprocess.run(["lake", "env", "lean", "Audit.lean"], cwd=project, capture_output=True, text=True)
    assert (done.returncode, done.stdout[:11]) == (0, "No fault in"), done.stdout


def test_the_audit_names_each_kind_of_fault():
    faults = {
        "theorem unproved : False := sorry": "unproved rests on the axiom sorryAx",
        "theorem computed : 2 ^ 9 = 512 := by native_decide": "computed rests on the axiom",
        "axiom assumed : False": "assumed rests on the axiom assumed",
        "def other := 1\n@[implemented_by other] def swapped := 2": "swapped is implemented_by",
        '@[extern "lean_nat_log2"] def foreign (n : Nat) := n': "foreign is extern",
        "@[export lean_nat_gcd] def exported (n _ : Nat) := n": "exported is exported",
        "unsafe def unchecked := 1": "unchecked is unsafe",
        "partial def endless (n : Nat) : Nat := endless n": "endless is opaque or partial",
        "def copied._unsafe_rec := 1\ndef copied := 2": "copied._unsafe_rec stands in",
        "def one := 1\n@[csimp] theorem unequal : @one = @swapped := sorry": "unequal rests on the axiom",
    }
    Path("Main.lean").write_text("\n".join(faults))
    subprocess.run(["lean", "Main.lean", "-o", "Main.olean"], check=True, capture_output=True)
    environment = os.environ | {"LEAN_PATH": "."}
    done = subprocess.run(["lean", SOURCES / "Audit.lean"], env=environment, capture_output=True, text=True)
    assert done.returncode == 1
    assert [fault for fault in faults.values() if fault not in done.stdout] == []
