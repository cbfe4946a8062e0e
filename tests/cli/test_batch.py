from pathlib import Path
from xml.etree import ElementTree

import numpy as np

import gtverify as gt

PLATE = Path(__file__).parents[2] / "examples" / "plate.csv"


def results(report):
    """For each test case, the tag and the type of what it holds."""
    return [(case[0].tag, case[0].get("type")) for case in ElementTree.parse(report).iter("testcase")]


def test_each_file_is_a_test_case_and_the_output_stays_the_same(cli, tmp_path):
    bad, report = tmp_path / "a&b.gtv", tmp_path / "report.xml"
    gt.save(gt.Matrix(np.ones((2, 2)), item_labels=["<x>]]>", "y"]), bad)
    arguments = "certify", PLATE, bad, tmp_path / "absent\x01.csv", "-k", 2
    run = cli(*arguments, "--junit", report)
    assert (run.code, run.out.splitlines()[-1]) == (2, cli(*arguments).out.splitlines()[-1])
    assert results(report) == [("system-out", None), ("failure", "refuted"), ("error", "bad_input")]
    suite = ElementTree.parse(report).find("testsuite")
    assert [suite.get(count) for count in ("tests", "failures", "errors")] == ["3", "1", "1"]
    assert suite[1].get("name") == f"{bad} is (2, 0)-disjunct"
    assert suite[1][0].get("message").startswith("REFUTED")
    assert "<x>]]>" in suite[1][0].text


def test_unknown_and_a_single_unreadable_file_replace_an_old_pass(cli, tmp_path):
    report = tmp_path / "report.xml"
    assert cli("certify", PLATE, "-k", 2, "--junit", report, "--json").json["verdict"] == "proved"
    assert cli("certify", PLATE, "-k", 2, "--junit", report, "--time-limit", 1e-9).code == 3
    assert results(report) == [("failure", "unknown")]
    assert cli("certify", tmp_path / "absent.csv", "-k", 2, "--junit", report).code == 2
    assert results(report) == [("error", "bad_input")]


def test_the_report_cannot_replace_a_design(cli, tmp_path):
    design = tmp_path / "design.gtv"
    gt.save(np.eye(2), design)
    assert cli("certify", PLATE, design, "-k", 1, "--junit", design).code == 2
    assert gt.load(design).items == 2
