"""Building on first use, and believing only a whole answer. A script stands in for Lean."""

import errno
import logging
import os
import shutil
import sys
import tempfile

import pytest

import gtverify as gt
from gtverify.evidence import verified
from tests.checker.support import STAR

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")

HEADING = f"9 pools x 5 items, SHA-256 {STAR.digest}"
PROVED = "PROVED  (2, 0)-disjunct, by search"


@pytest.fixture
def lean(tmp_path, monkeypatch):
    """Puts a `lake` on the path whose build makes a program that prints `lines` and exits with `code`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(verified, "user_cache_path", lambda name: tmp_path / "cache")
    monkeypatch.setenv("PATH", str(tmp_path))
    gt.save(STAR, "m.gtv")

    def install(*lines, code=0, version=verified.LEAN_VERSION, build="true"):
        printing = "".join(f"echo '{line}'\n" for line in lines)
        scripts = {
            "gtcheck": f"{printing}exit {code}",
            "lake": f"""[ "$1" = --version ] && echo "Lake (Lean version {version})" && exit
                PATH={os.defpath}; echo >> {tmp_path}/builds; {build} || exit
                mkdir -p .lake/build/bin && cp {tmp_path}/gtcheck .lake/build/bin""",
        }
        for name, script in scripts.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)

    return install


@pytest.mark.parametrize("installed", [None, "4.9.0"])
def test_without_the_pinned_lean_it_says_how_to_get_it(cli, lean, installed):
    if installed:
        lean(HEADING, PROVED, version=installed)
    run = cli("check", "m.gtv", "--verified", "-k", 2)
    assert (run.code, run.out) == (2, "")
    assert f"conda-forge lean4={verified.LEAN_VERSION}" in run.err


def test_it_is_built_once_for_each_version_of_the_sources(cli, lean, tmp_path, monkeypatch):
    # As in a program that has not set up logging, which pytest has.
    monkeypatch.setattr(logging.root, "handlers", [])
    lean(HEADING, PROVED)
    sources = shutil.copytree(verified.SOURCES, tmp_path / "sources", ignore=lambda *_: [".lake"])
    monkeypatch.setattr(verified, "SOURCES", sources)

    def builds():
        run = cli("check", "m.gtv", "--verified", "-k", 2)
        assert run.code == 0
        return "Building" in run.err

    assert [builds(), builds()] == [True, False]
    (sources / "Verified/Recipes/Codes.lean").write_text("-- changed")
    assert [builds(), builds()] == [True, False]
    assert (tmp_path / "builds").read_text() == "\n\n"


def test_a_failed_build_leaves_nothing_in_the_cache(cli, lean, tmp_path):
    lean(HEADING, PROVED, build="echo no space left; false")
    run = cli("check", "m.gtv", "--verified", "-k", 2)
    assert run.code == 4
    assert "no space left" in run.err
    assert list((tmp_path / "cache").iterdir()) == []


@pytest.mark.parametrize("damage", [os.remove, lambda path: path.write_bytes(b"\0")], ids=["gone", "garbled"])
def test_a_damaged_build_is_named_with_the_way_to_mend_it(cli, lean, tmp_path, damage):
    lean(HEADING, PROVED)
    damage(verified.executable())
    run = cli("check", "m.gtv", "--verified", "-k", 2)
    assert (run.code, run.out) == (2, "")
    assert f"delete the lean-* folders in {tmp_path / 'cache'}" in run.err


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        ([], 0),
        ([HEADING], 1),
        ([HEADING, PROVED], 1),
        ([HEADING[:-1], PROVED], 0),
        ([HEADING, "INVALID  x"], 0),
    ],
)
def test_an_answer_that_is_cut_short_or_about_another_design_is_a_fault(cli, lean, lines, code):
    lean(*lines, code=code)
    run = cli("check", "m.gtv", "--verified", "-k", 2)
    assert (run.code, run.out) == (4, "")


@pytest.mark.parametrize("cause", [errno.ENOENT, errno.ENOSPC], ids=["no folder", "full disk"])
def test_a_temporary_file_that_cannot_be_written_is_bad_input(cli, lean, tmp_path, monkeypatch, cause):
    def no_room(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    lean(HEADING, PROVED)
    folder = tmp_path / "scratch"
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    if cause == errno.ENOSPC:
        folder.mkdir()
        monkeypatch.setattr(verified, "write_packed", no_room)
    run = cli("check", "m.gtv", "--verified", "-k", 2)
    assert (run.code, run.out) == (2, "")
    assert f"cannot write a temporary file in {folder}: {os.strerror(cause)}" in run.err
    assert list(folder.glob("*")) == []


def test_a_proof_of_another_claim_is_not_valid(lean):
    lean(HEADING, PROVED)
    assert gt.check(STAR, "{}", verified=True)
    for asked in {"k": 3}, {"e": 1}, {"expect": "refuted"}:
        assert not gt.check(STAR, "{}", verified=True, **asked)


@pytest.mark.parametrize("options", [[], ["-k", 2], ["--verified"], ["--verified", "-e", 1]])
def test_no_certificate_needs_both_verified_and_k(cli, lean, options):
    lean(HEADING, PROVED)
    run = cli("check", "m.gtv", *options)
    assert (run.code, run.out) == (2, "")
    missing = "-k" if "--verified" in options else "--verified and -k"
    assert f"give a certificate, or {missing} to" in run.err
