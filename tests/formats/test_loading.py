import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np

import gtverify as gt

PLATE = Path(__file__).parents[2] / "examples" / "plate.csv"
TITLED = "Run 12\nSample,Pool 1,Pool 2\nS1,1,0\nS2,0,1\nS3,1,1\n"


def test_load_logs_what_it_skipped_and_turned_round_even_where_warnings_are_errors(tmp_path, caplog):
    path = tmp_path / "100%s.csv"
    path.write_text(TITLED)
    with warnings.catch_warnings(action="error"):
        assert gt.load(path).shape == (2, 3)
    assert caplog.messages == [
        f"{path}: skipped line 1: 'Run 12'",
        f"{path}: the labels say that each row is an item",
    ]


def test_load_logs_a_slip_and_nothing_about_a_clean_file(tmp_path, caplog):
    cells = np.array(gt.load(PLATE))
    assert caplog.messages == []
    cells[cells[:, 9].argmax(), 9] = False
    np.save(path := tmp_path / "slip.npy", cells)
    gt.load(path, rows="pools")
    assert caplog.messages == [f"{path}: nearly every item is in 7 pools, but '10' is in 6"]


def test_a_script_that_sets_up_no_logging_still_shows_the_notes():
    script = [sys.executable, "-c", "import gtverify; gtverify.load('-')"]
    done = subprocess.run(script, input=TITLED, capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr.splitlines()[0]) == ("", "standard input: skipped line 1: 'Run 12'")
