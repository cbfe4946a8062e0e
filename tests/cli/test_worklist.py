"""From the sample sheet to the robot and back, with no Python between the commands."""

import csv
import shlex
import shutil
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
CARRIERS = {"W12-0007", "W12-0311"}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "lab"))


def rows(path):
    with open(path, encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


def run_the_plate(worklist):
    """What an instrument would export: every well of the plate, under its settings."""
    lit = {row["destination_well"] for row in rows(worklist) if row["sample"] in CARRIERS}
    wells = [f"{row}{column}" for row in "ABCDEFGH" for column in range(1, 13)]
    lines = [
        f"{at},{well},false,N1,{31.5 if well in lit else 'Undetermined'}" for at, well in enumerate(wells, 1)
    ]
    Path("results.csv").write_text(
        "\n".join(
            ["* Block Type = 96-Well", "", "[Results]", "Well,Well Position,Omit,Target Name,CT", *lines]
        )
    )


def test_the_whole_way_names_the_right_samples(cli):
    assay = "--prevalence", 0.01, "-p", 0.95, "--specificity", 0.99
    made = cli(
        "design", "--samples", "samples.csv", *assay, "--max-pool-size", 32, "-o", "design.csv", "--json"
    )
    assert cli(*shlex.split(made.json["commands"]["worklist"])[1:]).code == 0
    run_the_plate("worklist.csv")
    assert {row["source_plate"] for row in rows("worklist.csv")} == {"Rack1", "Rack2", "Rack3", "Rack4"}
    for format, out in ("table", "run.xlsx"), ("echo", "echo.csv"), ("tecan", "run.gwl"):
        options = "--samples", "samples.csv", "--volume", 2, "--format", format
        assert cli("worklist", "design.csv", *options, "-o", out).code == 0
        assert cli("diff", "design.csv", out).code == 0
        proof = cli("decode", out, "results.csv", "--positive-below", 36, "-k", 2, "-e", 0, "--json").json
        assert set(proof["explanations"]["in_all_labels"]) == CARRIERS
    assert cli("certify", "echo.csv", "-k", 1).code == cli("rates", "run.gwl", *assay, "-e", 1).code == 0
    run = cli(
        "decode",
        "run.gwl",
        "results.csv",
        "--positive-below",
        36,
        *assay,
        "-e",
        made.json["e"],
        "-o",
        "calls.csv",
    )
    calls = rows("calls.csv")
    assert (run.code, len(calls), calls[6]["plate"], calls[6]["well"]) == (0, 384, "Rack1", "G1")
    assert {row["sample"] for row in calls if float(row["chance"]) > 0.5} == CARRIERS
    assert {row["sample"] for row in calls if row["retest"] == "yes"} >= CARRIERS


def test_calls_say_whether_they_are_proved(cli):
    given = "decode", "plate.csv", "plate_results.csv", "--positive-below", 36, "-o", "calls.csv"
    cli(*given, "-k", 2, "-e", 1)
    assert {(row["call"], row["retest"], row["basis"]) for row in rows("calls.csv")} == {
        ("positive", "no", "proved"),
        ("negative", "no", "proved"),
    }
    cli(*given, "-k", 1, "-e", 0, "--false-pools", 0)  # which has no explanation
    assert {(row["call"], row["basis"]) for row in rows("calls.csv")} == {("undecided", "")}


def test_diff_names_two_samples_that_traded_places(cli):
    text = Path("plate.csv").read_text()
    Path("traded.csv").write_text(text.replace("S001,S002", "S002,S001", 1))
    assert cli("certify", "traded.csv", "-k", 2, "-e", 2).code == 0
    run = cli("diff", "plate.csv", "traded.csv")
    assert (run.code, [line.split()[0] for line in run.out.splitlines()[-2:]]) == (1, ["S001", "S002"])
    assert ["S001", "P01"] in cli("diff", "plate.csv", "traded.csv", "--json").json["only_first"]["transfers"]


def test_an_echo_warns_of_source_plates_whose_size_was_only_assumed(cli):
    given = "worklist", "plate.csv", "--volume", 1, "--format", "echo", "-o", "echo.csv"
    assert "--source-plate 384" in cli(*given).out
    assert "warning" not in cli(*given, "--source-plate", 96).out


def test_a_design_is_compared_with_a_run_that_also_has_buffer(cli):
    cli("worklist", "plate.csv", "--volume", 5, "-o", "run.gwl")
    with open("run.gwl", "a") as stream:
        stream.write("R;Buffer;;;1;8;Pools1;;;1;96;20;;1;1;0\n")
    assert cli("diff", "plate.csv", "run.gwl").code == 2
    assert cli("diff", "plate.csv", "run.gwl", "--ignore-source", "Buffer").code == 0


def test_the_map_shows_every_name_and_the_json_every_volume(cli):
    run = cli(
        "worklist", "plate.csv", "--volume", 2, "--plate", 384, "-o", "run.csv", "--plot", "map.svg", "--json"
    )
    assert (run.json["drawn_ul"]["S384"], run.json["filled_ul"]["P56"]) == (14, 96)
    assert all(f"<!-- {name} -->" in Path("map.svg").read_text() for name in ("S001", "S384", "P56"))


@pytest.mark.parametrize(
    "arguments",
    [
        "worklist plate.csv --volume 5 -o plate.csv",
        "worklist plate.csv --volume 5 --samples samples.csv -o samples.csv",
        "design --samples samples.csv -k 1 -o samples.csv",
        "decode plate.csv plate_results.csv -k 2 -e 1 --positive-below 36 -o plate_results.csv",
    ],
)
def test_no_input_is_written_over(cli, arguments):
    run = cli(*arguments.split())
    assert (run.code, "also uses that file" in run.err) == (2, True)
