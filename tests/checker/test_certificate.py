"""What binds a certificate to a design and a claim, and files that are no certificate."""

import json
from pathlib import Path

import pytest

import gtverify as gt
from gtverify import checker
from tests import naive
from tests.checker.support import BOUNDS, claiming, design_of

VERSION_1 = Path(__file__).with_name("version1")
MATRIX = gt.Matrix.from_items([[0, 1, 2], [2, 3, 4], [0, 4, 5], [1, 3, 5]])
GOOD = claiming(MATRIX, 1, 1, BOUNDS)
TEXT = json.dumps(GOOD)
REFUTATION = claiming(MATRIX, 3, 0, {"kind": "counterexample", "item": 0, "cover": [1, 2, 3]})


def checked(certificate, **options):
    text = certificate if isinstance(certificate, str | bytes) else json.dumps(certificate)
    return checker.check(design_of(MATRIX), text, **options)


@pytest.mark.parametrize("kind", ["counterexample", "bounds", "trees", "recipe"])
def test_certificates_of_version_1_stay_valid(kind):
    design = checker.read_design(VERSION_1 / f"{kind}.txt", rows="pools")
    expect = "refuted" if kind == "counterexample" else "proved"
    found = checker.check(design, (VERSION_1 / f"{kind}.json").read_bytes(), expect=expect)
    assert (found.valid, found.evidence) == (True, kind)
    matrix = gt.load(VERSION_1 / f"{kind}.txt", rows="pools")
    assert naive.is_disjunct(matrix, found.k, found.e) == (expect == "proved")


@pytest.mark.parametrize("options", [{}, {"k": 1}, {"e": 1}, {"k": 1, "e": 1, "expect": "proved"}])
def test_a_certificate_is_valid_for_its_own_claim(options):
    assert checked(GOOD, **options) == checker.Check(True, None, "proved", 1, 1, "bounds")
    assert checked(GOOD, **options)


@pytest.mark.parametrize("options", [{"k": 2}, {"k": 0}, {"e": 2}, {"e": 0}, {"expect": "refuted"}])
def test_a_certificate_is_valid_for_no_other_claim(options):
    found = checked(GOOD, **options)
    assert not found
    assert (found.verdict, found.k, found.e) == ("proved", 1, 1)
    assert "it shows that the design is (1, 1)-disjunct, but the claim to check" in found.reason


def test_a_refutation_is_valid_only_where_one_is_expected():
    assert checked(REFUTATION, expect="refuted")
    assert not checked(REFUTATION)
    shown, asked = checked(REFUTATION).reason.split(", but ")
    assert shown == "it shows that the design is not (3, 0)-disjunct"
    assert asked == "the claim to check is that it is (3, 0)-disjunct"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_certificate_may_be_saved_again_in_any_layout(encoding):
    assert checked(json.dumps(GOOD, indent=4, sort_keys=True).replace("\n", "\r\n").encode(encoding))


MALFORMED = [
    ("", "not well-formed JSON"),
    (b"\xff\x00\xfe", "not well-formed JSON"),
    (TEXT + TEXT, "not well-formed JSON"),
    (TEXT.replace('"k": 1', '"k": ' + "9" * 5000), "not well-formed JSON"),
    (TEXT.replace('"k": 1', '"k": 3, "k": 1'), "repeats a key"),
    (TEXT.replace('"kind"', '"kind": "trees", "kind"'), "repeats a key"),
    ("[" * 200_000, "nested too deeply"),
    ('{"a":' * 200_000 + "0" + "}" * 200_000, "nested too deeply"),
    ([], "not a gtverify certificate"),
    ({}, "not a gtverify certificate"),
    (GOOD | {"format": "other"}, "not a gtverify certificate"),
    (GOOD | {"version": 2}, "of version 2, and this checker reads version 1"),
    (GOOD | {"version": True}, "version must be a whole number from 1 up"),
    (GOOD | {"trusted": True}, "just the keys"),
    ({key: value for key, value in GOOD.items() if key != "sha256"}, "just the keys"),
    (GOOD | {"pools": 7}, "a design of 7 pools x 4 items"),
    (GOOD | {"items": 3}, "a design of 6 pools x 3 items"),
    (GOOD | {"pools": 6.0}, "pools must be a whole number from 1 up"),
    (GOOD | {"items": "4"}, "items must be a whole number from 1 up"),
    (GOOD | {"sha256": "0" * 64}, "another design of this shape"),
    (GOOD | {"sha256": None}, "another design of this shape"),
    *(
        (GOOD | {key: bad}, f"{key} must be")
        for key in "ke"
        for bad in (-1, True, 1.0, float("nan"), "1", None)
    ),
    (GOOD | {"verdict": "refuted"}, "its verdict"),
    (GOOD | {"verdict": "unknown"}, "its verdict"),
    (REFUTATION | {"verdict": "proved"}, "its verdict"),
    (GOOD | {"evidence": None}, "no known kind"),
    (GOOD | {"evidence": {"kind": "sampling"}}, "no known kind"),
    (GOOD | {"evidence": {"kind": ["bounds"]}}, "no known kind"),
    (GOOD | {"evidence": {"kind": "bounds", "skip": [0]}}, "just the keys"),
    (GOOD | {"evidence": {"kind": "trees"}}, "just the keys"),
    (GOOD | {"evidence": {"kind": "recipe"}}, "just the keys"),
]


@pytest.mark.parametrize(("certificate", "reason"), MALFORMED, ids=range(len(MALFORMED)))
def test_a_malformed_certificate_is_refused_with_the_cause(certificate, reason):
    found = checked(certificate)
    assert found == checker.Check(False, found.reason)
    assert reason in found.reason


def test_a_certificate_cut_short_anywhere_is_refused():
    assert all("not well-formed JSON" in checked(TEXT[:end]).reason for end in range(len(TEXT)))


def test_a_certificate_past_the_limit_on_length_is_not_parsed(monkeypatch):
    assert checker.MAX_BYTES == 256 * 1024**2
    monkeypatch.setattr(checker, "MAX_BYTES", len(TEXT))
    assert checked(TEXT)
    assert "longer than" in checked(TEXT + " ").reason
