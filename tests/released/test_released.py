"""Programs written for a released commit keep working, and the files that it wrote still open."""

import json
import shutil
from pathlib import Path

import pytest

import gtverify as gt
from tests.fake_clock import no_hurry
from tests.released import record

HERE = Path(__file__).parent
RELEASES = ("263bbbf", "3988e31")
each_release = pytest.mark.parametrize("commit", RELEASES)


def released(commit, part):
    entries = json.loads((HERE / commit / "interface.json").read_text())
    found = {key.partition(" ")[2]: entry for key, entry in entries.items() if key.startswith(f"{part} ")}
    assert found
    return found


def breaks(old, new):
    """The parameters that would trip a call written for `old`."""
    now = {each["name"]: (place, each) for place, each in enumerate(new)}
    was_required = {each["name"] for each in old if "default" not in each}
    broken = [
        name
        for name, (_, each) in now.items()
        if "default" not in each and name not in was_required and not each["kind"].startswith("VAR_")
    ]
    for place, each in enumerate(old):
        new_place, twin = now.get(each["name"], (None, {}))
        moved = each["kind"] != "KEYWORD_ONLY" and (new_place, twin.get("kind")) != (place, each["kind"])
        if not twin or moved or ("default" in each and twin.get("default") != each["default"]):
            broken.append(each["name"])
    return broken


def test_a_changed_signature_counts_as_a_break():
    old = record.parameters(lambda a, b=1, *, c=2: None)
    assert breaks(old, record.parameters(lambda a=0, b=1, d=3, *, c=2, e=4: None)) == []
    for changed in (
        lambda b, a=1, *, c=2: None,
        lambda a, *, b=1, c=2: None,
        lambda a, b=1, *, c=3: None,
        lambda a, b=1, *, c=2, d: None,
        lambda a, b=1: None,
    ):
        assert breaks(old, record.parameters(changed))


@each_release
def test_every_name_keeps_its_parameters_members_and_bases(commit):
    now = record.python_interface()
    for name, old in released(commit, "python").items():
        assert breaks(old.get("parameters", []), now[name].get("parameters", [])) == [], name
        for part in ("members", "bases"):
            assert set(old.get(part, [])) <= set(now[name].get(part, [])), name


@each_release
def test_every_flag_keeps_its_choices_and_none_becomes_required(commit):
    now, old = record.flags(), released(commit, "flags")
    for flag, was in old.items():
        assert set(was["choices"]) <= set(now[flag]["choices"]), flag
    commands = {flag.split()[0] for flag in old}
    required = [flag for flag, entry in now.items() if entry["required"] and flag.split()[0] in commands]
    assert [flag for flag in required if not old.get(flag, {}).get("required")] == []


@each_release
def test_every_command_keeps_its_exit_codes_and_json_keys(commit, tmp_path):
    old = released(commit, "runs")
    with no_hurry():
        now = record.runs(old, tmp_path)
    for line, was in old.items():
        assert now[line]["exit"] == was["exit"], line
        assert set(was["keys"]) <= set(now[line]["keys"]), line
    for calls in (HERE / commit / "files").glob("*calls.csv"):
        assert (tmp_path / calls.name).read_bytes() == calls.read_bytes()


@pytest.mark.parametrize("design", record.DESIGNS)
@pytest.mark.parametrize("name", record.FILES)
@each_release
def test_a_saved_design_opens_whole_with_no_option(commit, design, name):
    assert gt.load(HERE / commit / "files" / f"{design}_{name}") == record.DESIGNS[design]


@each_release
def test_a_saved_recipe_still_proves_its_design(commit):
    assert gt.certify(gt.load(HERE / commit / "files" / "recipe.gtv"), k=2).method == "recipe"


@each_release
def test_a_saved_certificate_and_checkpoint_still_serve(commit, cli, tmp_path):
    plate = HERE / commit / "files" / "plate.csv"
    assert cli("check", plate, HERE / commit / "files" / "proof.json", "-k", 2, "-e", 2).code == 0
    checkpoint = shutil.copy(HERE / commit / "files" / "progress.json", tmp_path)
    resumed = cli("certify", plate, "-k", 2, "-e", 2, "--checkpoint", checkpoint, "--json")
    assert (resumed.code, resumed.json["items_proved"]) == (0, 384)


def test_a_saved_refutation_and_a_saved_screen_still_open(cli):
    files = HERE / "3988e31" / "files"
    assert cli("check", files / "plate.csv", files / "refutation.json", "--expect", "refuted").code == 0
    assert gt.load(files / "screen.csv").items == 60


@pytest.mark.parametrize("name", released("3988e31", "worklists"))
def test_a_saved_worklist_opens_whole_with_no_option(name):
    was = released("3988e31", "worklists")[name]
    assert record.reading(gt.load(HERE / "3988e31" / "files" / name)) == was
