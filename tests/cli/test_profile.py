from pathlib import Path

import numpy as np

import gtverify as gt
from tests import cases

PLATE = Path(__file__).parents[2] / "examples" / "plate.csv"


def test_the_profile_ends_at_the_first_margin_of_0(cli):
    run = cli("profile", PLATE, "--json")
    assert (run.code, run.json["pools"], run.json["items"]) == (0, 56, 384)
    assert [(row["k"], row["margin"]) for row in run.json["profile"]] == [(1, 5), (2, 3), (3, 1), (4, 0)]


def test_max_k_sets_the_last_row(cli):
    assert cli("profile", PLATE, "--max-k", 2).out.splitlines()[-1].split()[:4] == [
        "2",
        "3",
        "(2,",
        "2)-disjunct:",
    ]
    assert cli("profile", PLATE, "--max-k", 0).code == 2


def test_min_k_sets_the_first_row_of_the_text_and_the_json(cli):
    rows = cli("profile", PLATE, "--min-k", 3, "--json").json["profile"]
    assert [(row["k"], row["margin"]) for row in rows] == [(3, 1), (4, 0)]
    heading, row = cli("profile", PLATE, "--min-k", 2, "--max-k", 2).out.splitlines()[-2:]
    assert (heading.split()[:2], row.split()[:2]) == (["k", "margin"], ["2", "3"])
    assert cli("profile", PLATE, "--min-k", 0).code == 2
    assert cli("profile", PLATE, "--min-k", 3, "--max-k", 2).code == 2


def test_a_margin_that_never_reaches_0_is_explained(cli, tmp_path):
    np.save(tmp_path / "alone.npy", np.eye(5))
    assert "no larger k lowers the margin" in cli("profile", tmp_path / "alone.npy").out


def test_a_margin_that_is_cut_short_is_null_with_a_range(cli, tmp_path):
    gt.save(cases.hard(), tmp_path / "hard.gtv")
    arguments = "profile", tmp_path / "hard.gtv", "--max-k", 12, "--time-limit", 0.2
    run = cli(*arguments, "--json")
    last = run.json["profile"][-1]
    assert (run.code, last["k"], last["margin"]) == (3, 12, None)
    assert last["at_least"] < last["at_most"]
    assert "only the lower end is guaranteed" in cli(*arguments).out
