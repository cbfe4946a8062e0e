"""The command as a process: streams that are closed or full, signals, and wildcards."""

import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from gtverify import cli
from gtverify.cli import _GuardedStream

PLATE = Path(__file__).parents[2] / "examples" / "plate.csv"
PROVED, REFUTED = ("certify", PLATE, "-k", "2"), ("certify", PLATE, "-k", "9")
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs sh, /dev/full and POSIX signals")


def run(arguments, redirection="", before="", stdout=subprocess.PIPE):
    program = [sys.executable, "-c", f"{before}\nfrom gtverify.cli import main\nmain()", *arguments]
    command = ["sh", "-c", f'exec "$@" {redirection}', "sh", *program]
    done = subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, text=True)
    return done.returncode, done.stdout, done.stderr


@linux
@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
def test_a_lost_stderr_costs_neither_the_answer_nor_the_exit_code(redirection):
    code, out, _ = run(PROVED, redirection)
    assert (code, "PROVED" in out) == (0, True)
    assert run(["certify", "missing.csv", "-k", "2"], redirection) == (2, "", "")


@linux
def test_an_answer_that_nobody_reads_leaves_the_exit_code_and_silence():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer) as pipe:
        assert run(REFUTED, stdout=pipe) == (1, None, "")
        assert run(["--help"], stdout=pipe) == (0, None, "")
    assert run(PROVED, ">&-") == (0, "", "")


@linux
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_an_answer_that_cannot_be_stored_exits_2_and_files_are_still_written(tmp_path, flags):
    message = "error: cannot write the standard output: No space left on device\n"
    assert run([*PROVED, *flags, "--certificate", tmp_path / "proof.json"], ">/dev/full") == (2, "", message)
    assert (tmp_path / "proof.json").exists()


@linux
def test_sigterm_leaves_the_old_file_and_nothing_else_even_if_it_comes_twice(tmp_path):
    terminate = """
import os, pathlib, signal
unlink = pathlib.Path.unlink
os.fsync = lambda _: signal.raise_signal(signal.SIGTERM)
pathlib.Path.unlink = lambda path: signal.raise_signal(signal.SIGTERM) or unlink(path)
"""
    (tmp_path / "out.csv").write_text("old")
    code, _, err = run(["convert", PLATE, tmp_path / "out.csv"], before=terminate)
    assert (code, err) == (-signal.SIGTERM, "interrupted\n")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("out.csv", "old")]


@linux
def test_a_name_that_the_terminal_cannot_show_is_spelled_out(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    code, out, _ = run(["convert", PLATE, tmp_path / "\u00fc.gtv"])
    assert (code, out.endswith("\\xfc.gtv.\n")) == (0, True)


def test_wildcards_are_expanded_as_on_windows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "b.csv", "a.csv", "a1.txt":
        Path(name).touch()
    assert cli._expand_wildcards(["*.csv", "-k", "", "a?.txt"]) == ["a.csv", "b.csv", "-k", "", "a1.txt"]
    assert cli._expand_wildcards(["*.gtv", "a[1].txt"]) == ["*.gtv", "a[1].txt"]


def test_output_may_be_redirected_to_a_string():
    text = io.StringIO()
    _GuardedStream(text).write("PROVED")
    assert text.getvalue() == "PROVED"
