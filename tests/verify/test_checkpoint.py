import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg

import gtverify as gt
from gtverify.engines.smt import Z3
from tests import cases

VERSION_1 = Path(__file__).with_name("checkpoint_v1.json")
"""Items 0 to 9 of polynomials(5, 2, 5) are proved at (2, 2)."""


@pytest.fixture
def asked(monkeypatch):
    """The items that z3 is asked about."""
    items, answer = [], Z3.answer

    def spy(self, batch, *rest):
        items.extend(batch.tolist())
        return answer(self, batch, *rest)

    monkeypatch.setattr(Z3, "answer", spy)
    return items


def proved_in(path):
    return np.flatnonzero(
        np.unpackbits(np.frombuffer(bytes.fromhex(json.loads(path.read_text())["proved"]), np.uint8))
    )


def test_a_version_1_checkpoint_resumes_with_only_its_open_items(tmp_path, asked):
    path = shutil.copy(VERSION_1, tmp_path)
    assert gt.certify(cases.polynomials(5, 2, 5), 2, 2, engine="z3", checkpoint=path)
    assert sorted(asked) == list(range(10, 25))


@pytest.mark.parametrize("flawed", [False, True])
def test_a_killed_run_resumes_to_the_same_result(tmp_path, asked, flawed):
    cells = np.asarray(cases.polynomials(5, 2, 5))
    if flawed:  # by twins that are heavy, and so come last
        cells = scipy.linalg.block_diag(cells, np.ones((6, 2), bool))
    np.save(tmp_path / "design.npy", cells)
    path = tmp_path / "run.json"
    slowed = """
import sys, time, numpy, gtverify
from gtverify.engines.smt import Z3
decide = Z3.decide
Z3.decide = lambda self, item, *rest: time.sleep(0.15 if item < 20 else 1000) or decide(self, item, *rest)
matrix = gtverify.Matrix(numpy.load(sys.argv[1]), rows="pools")
gtverify.certify(matrix, 2, 2, engine="z3", jobs=1, checkpoint=sys.argv[2])
"""
    with subprocess.Popen([sys.executable, "-c", slowed, tmp_path / "design.npy", path]) as run:
        while run.poll() is None and not (path.exists() and len(proved_in(path))):
            time.sleep(0.05)
        run.kill()
    done = set(proved_in(path).tolist())
    assert set() < done <= set(range(20))
    matrix = gt.Matrix(cells, rows="pools")
    resumed = gt.certify(matrix, 2, 2, engine="z3", jobs=1, checkpoint=path)
    assert done.isdisjoint(asked)
    assert done | set(asked) >= set(range(25))
    assert resumed == gt.certify(matrix, 2, 2, engine="z3", jobs=1)
    assert bool(resumed) is not flawed


def test_an_item_that_was_cut_short_is_not_saved_as_proved(tmp_path):
    result = gt.certify(cases.hard(), 12, 20, time_limit=0.3, checkpoint=tmp_path / "run.json")
    assert (result.verdict, len(proved_in(tmp_path / "run.json"))) == ("unknown", 0)


@pytest.mark.parametrize(
    ("length", "k", "e", "edit", "complaint"),
    [
        (4, 2, 2, str, "another matrix"),
        (5, 3, 2, str, r"for \(k, e\) = \(2, 2\), not \(3, 2\)"),
        (5, 2, 3, str, r"not \(2, 3\)"),
        (5, 2, 2, lambda text: text.replace('"ffc0', '"ffff'), "damaged or was edited"),
        (5, 2, 2, lambda text: text.replace('"version": 1', '"version": 2'), "newer gtverify"),
        (5, 2, 2, lambda text: text.replace('"version": 1', '"version": "1"'), "damaged or was edited"),
        (5, 2, 2, lambda text: text[:80], "not a gtverify checkpoint"),
        (5, 2, 2, lambda text: "my notes", "not a gtverify checkpoint"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_and_left_alone(tmp_path, length, k, e, edit, complaint):
    path, text = tmp_path / "run.json", edit(VERSION_1.read_text())
    path.write_text(text)
    with pytest.raises(gt.InputError, match=complaint):
        gt.certify(cases.polynomials(5, 2, length), k, e, checkpoint=path)
    assert path.read_text() == text


def test_a_cross_check_takes_no_checkpoint(tmp_path):
    with pytest.raises(gt.InputError, match="each engine must decide"):
        gt.certify(np.eye(2), 1, cross_check=True, checkpoint=tmp_path / "run.json")


@pytest.mark.parametrize(
    "name", ["x" * 300, ".", "missing/run.json"], ids=["too long", "folder", "no folder"]
)
def test_a_path_that_cannot_hold_a_checkpoint_is_bad_input(tmp_path, name):
    with pytest.raises(gt.InputError, match=r"cannot (read|write)"):
        gt.certify(np.eye(2), 1, checkpoint=tmp_path / name)
