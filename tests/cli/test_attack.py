from pathlib import Path

import pytest

import gtverify as gt

PLATE = Path(__file__).parents[2] / "examples" / "plate.csv"


def words(run):
    return " ".join(run.out.split())


@pytest.fixture
def saved(tmp_path):
    def save(*columns):
        gt.save(gt.Matrix.from_items(columns), tmp_path / "design.gtv")
        return tmp_path / "design.gtv"

    return save


@pytest.mark.parametrize("kind", [[], ["--any-decoder"]])
@pytest.mark.parametrize(
    ("options", "code", "verdict"),
    [(["-e", 2], 0, "proved"), (["-e", 3], 1, "refuted"), (["--time-limit", 1e-9], 3, "unknown")],
)
def test_the_exit_code_the_json_and_the_words_agree(cli, kind, options, code, verdict):
    text, json = (cli("attack", PLATE, "-k", 2, *options, *kind, *flag) for flag in ([], ["--json"]))
    assert (text.code, json.code, json.json["verdict"]) == (code, code, verdict)
    assert (json.json["attack"] is not None) == (code == 1)
    assert f"\n{verdict.upper()}  " in text.out


def test_the_json_replays_and_the_story_uses_the_same_labels(cli):
    arguments, plate = ("attack", PLATE, "-k", 2, "-e", 3, "--any-decoder"), gt.load(PLATE)
    found, story = cli(*arguments, "--json").json["attack"], words(cli(*arguments))
    assert len(found["worlds"]) == 2
    for world in found["worlds"]:
        outcome = gt.adversarial(plate, world["positives"], world["flips"], e=3).outcome
        assert outcome.nonzero()[0].tolist() == found["outcome"]
        assert gt.decode(plate, outcome, 3) == found["decoded"]
        assert world["flips_labels"] == [
            [plate.pool_labels[p], plate.item_labels[i]] for p, i in world["flips"]
        ]
        assert f"{' and '.join(world['positives_labels'])} are positive" in story
        assert all(pool in story for pool, _ in world["flips_labels"])


@pytest.mark.parametrize(
    ("columns", "options", "told"),
    [
        ([[], [0]], [], "Suppose that no item is positive. Then no pool is positive."),
        ([[], [0]], [], "wrongly reports item 1, because it is in no pool"),
        ([[0, 1], [1]], [], "wrongly reports item 2, because all its pools are positive"),
        (
            [[0], [1, 2]],
            ["-e", 1, "--any-decoder"],
            "Or item 1 is positive, and item 1 fails to show in pool 1.",
        ),
        ([[0], [0]], ["--any-decoder"], "Either item 1 is positive. Or item 2 is positive."),
        ([[0, 1], [1]], ["--any-decoder"], "Every pair of sets of up to 1 item was ruled out"),
    ],
)
def test_the_story_reads_well_at_the_edges(cli, saved, columns, options, told):
    assert told in words(cli("attack", saved(*columns), "-k", 1, *options))
