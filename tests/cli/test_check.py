"""`--certificate` and `check`, as a user runs them."""

from pathlib import Path

import pytest

import gtverify as gt
from gtverify.evidence import trees
from tests.checker.support import STAR


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gt.save(STAR, "m.gtv")
    return tmp_path


@pytest.mark.parametrize("engine", ["auto", "z3"])
@pytest.mark.parametrize(
    ("k", "verdict", "evidence"),
    [(1, "proved", "bounds"), (2, "proved", "trees"), (3, "refuted", "counterexample")],
)
def test_check_accepts_what_certify_wrote(cli, engine, k, verdict, evidence):
    made = cli("certify", "m.gtv", "-k", k, "--engine", engine, "--certificate", "c.json")
    assert "Wrote the certificate to c.json" in made.out
    run = cli("check", "m.gtv", "c.json", "-k", k, "-e", 0, "--expect", verdict, "--json")
    claim = {"valid": True, "reason": None, "verdict": verdict, "k": k, "e": 0, "evidence": evidence}
    assert (run.code, run.json) == (0, claim | {"pools": 9, "items": 5})
    assert "\nVALID  " in cli("check", "m.gtv", "c.json", "--expect", verdict).out


def test_check_accepts_what_design_wrote(cli):
    assert cli("design", "-n", 200, "-k", 2, "-e", 1, "-o", "d.csv", "--certificate", "c.json").code == 0
    run = cli("check", "d.csv", "c.json", "-k", 2, "-e", 1, "--json")
    assert (run.code, run.json["evidence"]) == (0, "recipe")


@pytest.mark.parametrize(
    ("k", "options", "advice"),
    [
        (3, [], "-k 3 -e 0 --expect refuted"),
        (3, ["-k", 2, "-e", 0], "-k 3 -e 0 --expect refuted"),
        (1, ["-k", 2], "-k 1 -e 0 --expect proved"),
        (1, ["-e", 1, "--expect", "refuted"], "-k 1 -e 0 --expect proved"),
    ],
)
def test_a_true_certificate_of_another_claim_exits_1(cli, k, options, advice):
    cli("certify", "m.gtv", "-k", k, "--certificate", "c.json")
    run = cli("check", "m.gtv", "c.json", *options)
    assert run.code == 1
    assert f"use {advice}." in " ".join(run.out.split())
    assert cli("check", "m.gtv", "c.json", *options, *advice.split()).code == 0
    assert cli("check", "m.gtv", "c.json", *options, "--json").json["valid"] is False


@pytest.mark.parametrize(
    "text", ["", '{"format": "gtverify-cert', "[" * 100_000], ids=["empty", "cut", "deep"]
)
def test_a_file_that_is_no_certificate_exits_1(cli, text):
    Path("c.json").write_text(text)
    run = cli("check", "m.gtv", "c.json")
    assert (run.code, run.err) == (1, "")
    assert "\nINVALID  " in run.out
    assert cli("check", "m.gtv", "c.json", "--json").json["verdict"] is None


@pytest.mark.parametrize(
    ("design", "certificate"), [("m.gtv", "none"), ("none", "m.gtv"), ("m.gtv", "."), ("m.gtv", "-")]
)
def test_a_file_that_cannot_be_read_exits_2(cli, design, certificate):
    run = cli("check", design, certificate)
    assert (run.code, run.out) == (2, "")


def test_past_the_size_limit_the_verdict_stands_and_no_file_is_touched(cli, monkeypatch, folder):
    monkeypatch.setattr(trees, "MAX_BRANCHES", 0)
    run = cli("certify", "m.gtv", "-k", 2, "--certificate", "c.json")
    assert run.code == 0
    assert "No certificate was written: its trees would pass the limit" in run.out
    assert [path.name for path in folder.iterdir()] == ["m.gtv"]

    Path("c.json").write_text("earlier")
    assert (
        "the earlier c.json is unchanged" in cli("certify", "m.gtv", "-k", 2, "--certificate", "c.json").out
    )
    assert Path("c.json").read_text() == "earlier"


def test_an_unknown_verdict_has_no_certificate(cli):
    run = cli("certify", "m.gtv", "-k", 2, "--time-limit", 1e-9, "--certificate", "c.json")
    assert run.code == 3
    assert "No certificate was written" in run.out
    assert not Path("c.json").exists()


@pytest.mark.lean
@pytest.mark.parametrize(("k", "code", "verdict"), [(2, 0, "proved"), (3, 1, "refuted")])
def test_the_verified_checker_replays_a_certificate_or_decides_with_none(cli, k, code, verdict):
    cli("certify", "m.gtv", "-k", k, "--certificate", "c.json")
    plain = cli("check", "m.gtv", "c.json", "--json").json | {"verified": True}
    replayed = cli("check", "m.gtv", "c.json", "--verified", "--json")
    assert (replayed.code, replayed.json) == (code, plain)
    decided = cli("check", "m.gtv", "--verified", "-k", k, "--json")
    assert (decided.code, decided.json) == (code, plain | {"evidence": "search"})
    run = cli("check", "m.gtv", "--verified", "-k", k, "--expect", verdict)
    assert run.code == 0
    assert f"\n{verdict.upper()}  " in run.out


def test_with_neither_a_certificate_nor_k_the_error_asks_only_for_what_is_missing(cli):
    assert "or --verified and -k to" in cli("check", "m.gtv").err
    assert "or -k to" in cli("check", "m.gtv", "--verified").err
