"""A slip in a file that was edited by hand is pointed out, even where the design is still proved."""

from pathlib import Path

import numpy as np
import pytest

import gtverify as gt

PLATE = Path(__file__).parents[2] / "examples" / "plate.csv"


@pytest.fixture
def edited(tmp_path):
    """edited(layout, (old, new), ...) is the example plate with the first of each old text replaced."""

    def call(layout, *edits):
        path = tmp_path / "edited.csv"
        gt.save(gt.load(PLATE), path, layout=layout)
        text = path.read_text()
        for old, new in edits:
            assert old in text
            text = text.replace(old, new, 1)
        path.write_text(text)
        return path

    return call


def notes(run):
    return [line.strip() for line in run.out.partition("\nPROVED")[0].splitlines()[1:]]


@pytest.mark.parametrize("layout", ["grid", "pools", "items", "pairs"])
def test_an_unedited_file_gets_no_note(cli, edited, layout):
    run = cli("certify", edited(layout), "-k", 2)
    assert (run.code, notes(run)) == (0, [])


@pytest.mark.parametrize(
    ("new", "odd"), [("", "'S001' is in 6"), (",S384", "'S001' is in 6, 'S384' is in 8")]
)
def test_the_items_of_a_wrong_cell_are_named_though_the_design_survives(cli, edited, new, odd):
    run = cli("certify", edited("pools", (",S001", new)), "-k", 2)
    assert (run.code, notes(run)) == (0, [f"nearly every item is in 7 pools, but {odd}"])


@pytest.mark.parametrize("typo", ["P57", "P490", "P4g"])
@pytest.mark.parametrize(("layout", "cells"), [("items", "{}\nS002"), ("pairs", "{},S001")])
def test_a_mistyped_pool_is_not_proved_in_silence(cli, edited, layout, cells, typo):
    run = cli("certify", edited(layout, (cells.format("P49"), cells.format(typo))), "-k", 2, "-e", 2)
    assert run.code == 0
    assert notes(run)[-1].startswith(f"warning: pool '{typo}' holds only 'S001'.")


def test_an_item_that_is_tested_alone_is_no_mistyped_pool(cli, tmp_path):
    bits = np.pad(np.asarray(gt.load(PLATE)), (0, 1))
    bits[-1, -1] = True
    gt.save(bits, tmp_path / "alone.csv")
    run = cli("certify", tmp_path / "alone.csv", "-k", 2)
    assert notes(run) == ["nearly every item is in 7 pools, but '385' is in 1"]


def test_an_irregular_design_has_no_pattern_to_break(cli, tmp_path):
    gt.save(np.random.default_rng(0).random((60, 100)) < 0.04, tmp_path / "random.npz")
    assert cli("convert", tmp_path / "random.npz", tmp_path / "out.csv").out.splitlines()[1][:5] == "Wrote"


def test_a_number_far_past_the_rest_is_blamed_in_its_cell(cli, edited):
    run = cli("certify", edited("pools", (",S001", ",S901")), "-k", 2)
    assert run.code == 2
    assert "line 2, column 2: the numbering of the items runs to 'S901'" in run.err


def test_a_label_outside_the_numbering_hides_no_gap(cli, edited):
    path = edited("pools", *[(",S019", "")] * 7, *[("S384", "Ctrl")] * 7)
    run = cli("certify", path, "-k", 2)
    assert run.code == 2
    assert "skips 'S019'. Give --items 384 if such an item is in no pool, or --items 383 if" in run.err
    assert cli("certify", path, "-k", 2, "--items", 384, "--json").json["counterexample"]["item"] == 18
    run = cli("certify", path, "-k", 2, "--items", 383)
    assert (run.code, notes(run)) == (0, ["counted among the items, though unlike the other labels: 'Ctrl'"])


@pytest.mark.parametrize(
    ("layout", "edit", "named"),
    [("pools", (",S001", ",SO01"), "other labels: 'SO01'"), ("grid", ("S384", "S385"), "labels skip 'S384'")],
)
def test_a_count_that_does_not_match_names_the_odd_label(cli, edited, layout, edit, named):
    run = cli("certify", edited(layout, edit), "-k", 2, "--items", 384 if layout == "pools" else 385)
    assert run.code == 2
    assert named in run.err


@pytest.mark.parametrize("command", [["certify"], ["decode", "--positive", "none", "-e", 0]])
def test_with_json_the_notes_go_to_stderr(cli, edited, command):
    path = edited("grid", ("S019", "S0l9"))
    run = cli(*command, path, "-k", 2, "--json")
    assert (run.code, run.json["items"]) == (0, 384)
    assert run.err.splitlines() == [
        f"{path}: the item labels skip 'S019'",
        f"{path}: counted among the items, though unlike the other labels: 'S0l9'",
    ]
