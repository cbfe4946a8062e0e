from pathlib import Path

import pytest

from gtverify.core.words import format_percent

PLATE = Path(__file__).parents[2] / "examples" / "plate.csv"
QUICK = ("simulate", PLATE, "--trials", 2000)


@pytest.fixture(autouse=True)
def _explain_few_trials(monkeypatch):
    monkeypatch.setattr("gtverify.rates.simulation._MAX_EXPLAINED", 5)


def test_json_has_the_counts_the_interval_and_the_bound(cli):
    answer = cli(*QUICK, "-k", 2, "-p", 0.9, "--json").json
    low, high = answer["interval"]
    assert (answer["e"], answer["trials"], answer["false_alarms"]) == (2, 2000, 0)
    assert 0 < low < answer["failures"] / 2000 < min(high, answer["bound"])
    assert answer == cli(*QUICK, "-k", 2, "-p", 0.9, "--json").json
    assert answer["failures"] != cli(*QUICK, "-k", 2, "-p", 0.9, "--seed", 1, "--json").json["failures"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("-k", 2, "-p", 1), "failed in 0% of 2,000 trials"),
        (("-k", 2, "-p", 0.95), "whichever items are positive, the chance of failure is at most 0.75%"),
        (("-k", 2, "-p", 0.95, "-e", 3), "`gtverify rates -e 3`. By default"),
        (("-k", 4, "-p", 0.95), "`gtverify rates -e 0`. By default"),
        (("-k", 2, "-p", 0.95, "--decoder", "likely", "--trials", 5), "only for the distance decoder"),
        (("-k", 999, "-p", 0.95, "--trials", 1), "the positives are exactly 384 items"),
        (("-k", 2, "-p", 0.95, "--time-limit", 1e-9), "The time limit ended before the proofs were done"),
    ],
)
def test_the_text_says_what_the_bound_rests_on(cli, arguments, words):
    run = cli(*QUICK, *arguments)
    assert run.code == (3 if "--time-limit" in arguments else 0)
    assert words in " ".join(run.out.split())


def test_the_end_of_the_default_time_limit_is_reported_but_exits_0(cli, monkeypatch):
    monkeypatch.setattr("gtverify.cli.simulate._SECONDS", 1e-9)
    run = cli(*QUICK, "-k", 2, "-p", 0.95, "--json")
    assert (run.code, run.json["timed_out"]) == (0, True)


def test_a_plot_is_saved_and_changes_no_figure(cli, tmp_path):
    plain = (*QUICK, "-k", 2, "-p", 0.9, "--json")
    assert cli(*plain, "--plot", tmp_path / "p.svg").json == cli(*plain).json
    assert "proved bound" in (tmp_path / "p.svg").read_text()


@pytest.mark.parametrize(
    "bad", [("-p", 0), ("-p", "nan"), ("-p", 1, "--trials", 0), ("-p", 1, "--plot", "a.doc")]
)
def test_bad_options_exit_2(cli, bad):
    run = cli("simulate", PLATE, "-k", 2, *bad)
    assert (run.code, run.out) == (2, "")


def test_only_certainty_is_rounded_to_none_or_all():
    chances = (0, 1e-12, 2e-6, 0.0075, 0.99999, 1)
    assert list(map(format_percent, chances)) == ["0%", "1e-12", "0.0002%", "0.75%", "over 99.9%", "100%"]


def test_rates_that_get_no_time_leave_the_worst_case_bound_and_the_exit_code(cli, monkeypatch):
    monkeypatch.setattr("gtverify.rates.simulation._SECONDS_FOR_RATES", 1e-9)
    run = cli("simulate", PLATE, "-k", 2, "-p", 0.95, "--trials", 10, "--time-limit", 60, "--json")
    assert (run.code, run.json["timed_out"]) == (0, False)
    assert run.json["failure"]["at_most"] <= run.json["bound"] < 0.01


@pytest.mark.parametrize("model", [("-k", 2), ("--prevalence", 0.002)])
@pytest.mark.parametrize(("seconds", "late"), [(1e-9, True), (600, False)])
def test_a_bound_that_ran_out_of_time_says_so(cli, monkeypatch, model, seconds, late):
    monkeypatch.setattr("gtverify.rates.simulation._SECONDS_FOR_RATES", seconds)
    request = "simulate", PLATE, *model, "-p", 0.95, "--trials", 10
    assert cli(*request, "--json").json["failure_timed_out"] == late
    assert ("Time ran out" in cli(*request).out) == late
