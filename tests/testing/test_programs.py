import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

import gtverify as gt
from gtverify.testing import DecoderError, check_decoder, programs, subprocess_decoder
from tests.testing.support import PLATE, THREE

PERL = Path(__file__).parents[2] / "examples" / "downstream" / "decode.pl"
PROGRAM = """
import os, subprocess, sys, time
def started(pid):
    with open("pids", "a") as file:
        print(pid, file=file)
started(os.getpid())
pools, items = map(int, input().split())
rows = [input().split() for _ in range(pools)]
for line in sys.stdin:
    outcome = line.split()
    if outcome[-1] == "1":
        {fault}
    cleared = [row for row, result in zip(rows, outcome) if result == "0"]
    print(*(int(all(row[item] == "0" for row in cleared)) for item in range(items)), end="\\r\\n", flush=True)
"""
START_CHILD = "started(subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(99)']).pid)"


@pytest.fixture
def no_process_groups(monkeypatch):
    """Takes the path that Windows takes."""
    monkeypatch.setattr(programs, "sys", SimpleNamespace(platform="win32"))


def program(folder, fault="pass", **options):
    return subprocess_decoder(
        [sys.executable, "-S", "-c", PROGRAM.format(fault=fault)], cwd=folder, **options
    )


def ended(folder):
    """How many processes were started, once none of them is left."""
    pids = list(map(int, (folder / "pids").read_text().split()))
    _, left = psutil.wait_procs([each for each in psutil.process_iter() if each.pid in pids], timeout=1)
    assert [each for each in left if each.status() != psutil.STATUS_ZOMBIE] == []
    return len(pids)


def test_one_process_serves_each_matrix_and_ends_with_the_block(tmp_path):
    with program(tmp_path) as decoder:
        check_decoder(decoder, THREE, 2)
        check_decoder(decoder, THREE, 3)
        check_decoder(decoder, [[1, 1, 0], [0, 1, 1]], 2, contract="no_misses")
    assert ended(tmp_path) == 2
    with pytest.raises(gt.InputError, match="inside its `with` block"):
        decoder(THREE, THREE[0])


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("sys.exit('no such column')", r"(?s)^the decoder ended with exit code 1.*no such column"),
        ("print('1 0', flush=True)", "^the decoder printed '1 0', which is not a 0 or 1 for each of 3 items"),
        ("print('1 2 3', flush=True)", "^the decoder printed '1 2 3'"),
        ("while True: os.write(1, b'\\xff' * 1000)", "^the decoder printed"),
    ],
)
def test_a_crash_or_a_garbled_line_is_a_failure_with_its_scenario(tmp_path, fault, message):
    with program(tmp_path, fault) as decoder, pytest.raises(DecoderError, match=message) as failure:
        check_decoder(decoder, THREE, 2, pinned=gt.Scenario(THREE, [0, 2]))
    assert failure.value.scenario.positives == (2,)
    assert ended(tmp_path)


@pytest.mark.usefixtures("no_process_groups")
def test_a_hang_is_waited_for_once_and_leaves_no_child_behind(tmp_path):
    fault = f"{START_CHILD}; time.sleep(99)"
    with (
        program(tmp_path, fault, timeout=2) as decoder,
        pytest.raises(DecoderError, match="no answer in 2 s") as failure,
    ):
        check_decoder(decoder, THREE, 2)
    assert failure.value.scenario.positives == (2,)
    assert ended(tmp_path) == 2


@pytest.mark.usefixtures("no_process_groups")
def test_a_program_that_ends_with_its_input_leaves_no_child_behind(tmp_path):
    with program(tmp_path, START_CHILD) as decoder:
        decoder(np.eye(2), [0, 1])
    assert ended(tmp_path) == 2


@pytest.mark.skipif(sys.platform == "win32", reason="only a process group holds an orphan")
def test_an_orphan_is_ended_too(tmp_path):
    with program(tmp_path, "os.system('sleep 99 & echo $! >> pids')") as decoder:
        decoder(np.eye(2), [0, 1])
    assert ended(tmp_path) == 2


def test_a_temporary_file_that_cannot_be_written_is_not_an_assertion_failure(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with pytest.raises(gt.InputError, match=r"cannot write a temporary file in .*absent"), program(tmp_path):
        pass


def test_a_program_that_reads_nothing_cannot_block_the_test_with_a_large_matrix():
    deaf = subprocess_decoder([sys.executable, "-c", "import time; time.sleep(99)"], timeout=0.2)
    with deaf as decoder, pytest.raises(TimeoutError):
        decoder(np.ones((100, 10_000), bool), np.ones(100, bool))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("perl decode.pl", "must be a list"),
        ([], "must be a list"),
        (["perl", 2], "list of strings"),
        (["./absent"], "cannot run ./absent"),
    ],
)
def test_a_mistaken_command_is_not_an_assertion_failure(command, message):
    with pytest.raises(gt.InputError, match=message), subprocess_decoder(command):
        pass


@pytest.mark.system
def test_the_perl_example_is_right_and_would_be_caught_if_it_were_not():
    with subprocess_decoder(["perl", PERL, "2"]) as decoder:
        check_decoder(decoder, PLATE, 2, 2)
    with (
        subprocess_decoder(["perl", PERL, "3"]) as decoder,
        pytest.raises(DecoderError, match="wrongly reported"),
    ):
        check_decoder(decoder, PLATE, 2, 2)
