import re
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify.core.words import format_upper_bound
from gtverify.rates.error_rates import format_interval

PLATE = Path(__file__).parents[2] / "examples" / "plate.csv"


def test_json_gives_the_intervals_of_the_function(cli):
    run = cli("rates", PLATE, "--prevalence", 0.01, "-p", 0.95, "--specificity", 0.99, "-e", 1, "--json")
    rates = gt.error_rates(PLATE, prevalence=0.01, p=0.95, specificity=0.99, e=1)
    assert (run.code, run.json["verdict"], run.json["by_e"]) == (0, None, [])
    for name in "missed", "false_alarms", "failure", "retests":
        assert run.json[name] == vars(getattr(rates, name))
    worst = run.json["worst_false_alarm"]
    assert worst["label"] == gt.load(PLATE).item_labels[worst["item"]]


@pytest.mark.parametrize(
    ("question", "code", "word"),
    [
        ("-k 2 -p 0.95 -e 2 --at-most 0.01", 0, "PROVED"),
        ("-k 2 --at-most 0", 0, "PROVED"),
        ("-k 2 -p 0.95 -e 2 --at-most 0.005", 1, "REFUTED"),
        ("-k 5 -e 0 --at-most 0.1", 3, "UNKNOWN"),
    ],
)
def test_a_limit_is_judged_only_by_the_bounds(cli, question, code, word):
    run = cli("rates", PLATE, *question.split())
    assert (run.code, run.out.splitlines()[1].split()[0]) == (code, word)


def test_the_text_says_which_positives_each_bound_holds_for(cli):
    out = cli("rates", PLATE, "-k", 2, "-p", 0.95).out
    assert str(gt.error_rates(PLATE, 2, 0.95)) in out
    assert re.search(r"e +any error +missed", out)
    assert "exactly 2 items, drawn at random" in " ".join(out.split())
    assert "whichever items are positive" in " ".join(out.split())
    assert "whichever" not in cli("rates", PLATE, "-k", 3, "-p", 0.95, "-e", 2).out


def test_wide_ranges_are_explained(cli):
    runs = (cli("rates", PLATE, "-k", 5, "-e", 1, *limit) for limit in ([], ["--time-limit", 1e-9]))
    assert ["ranges are wide" in run.out for run in runs] == [False, True]


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ("-p 0.9", "give either -k"),
        ("-k 2 --prevalence 0.1", "give either -k"),
        ("-k 2 -p 0.9 --weak-share 0.5", "--weak-share needs --prevalence"),
        ("--prevalence 0.1 --weak-share 50", "weak share must be a probability"),
        ("-k 385", "at most 384"),
        ("-k 2 --specificity 0", "specificity must be a probability"),
        ("-k 2 --at-most 5", "--at-most must be a probability"),
        ("-k 2 --plot a.txt", "cannot save a picture"),
    ],
)
def test_a_bad_question_exits_2(cli, question, message):
    run = cli("rates", PLATE, *question.split())
    assert (run.code, message in run.err) == (2, True)


def test_the_picture_is_saved(cli, tmp_path):
    assert cli("rates", PLATE, "-k", 3, "--specificity", 0.99, "--plot", tmp_path / "a.svg").code == 0
    assert "false alarms" in (tmp_path / "a.svg").read_text()


@given(st.floats(1e-150, 1e9), st.floats(1.01, 100))
def test_a_printed_range_holds_the_interval(low, ratio):
    shown = format_interval(gt.Interval(low, low * ratio)).replace(",", "").split(" to ")
    assert float(shown[0]) <= low < low * ratio <= float(shown[1])
    assert 100 * low <= float(format_upper_bound(low)[:-1].replace(",", "")) * (1 + 1e-15) <= 101.01 * low


def test_a_chance_may_be_typed_as_a_percentage(cli, tmp_path):
    (design := tmp_path / "design.csv").write_text("pool,a,b,c\nP1,1,1,0\nP2,0,1,1")
    plain, percent = (
        cli("rates", design, "--prevalence", prevalence, "-p", p, "--at-most", limit, "--json")
        for prevalence, p, limit in [("0.011", "0.95", "0.5"), ("1.1%", "95 %", "5e1%")]
    )
    assert (percent.code, percent.json) == (0, plain.json)
    assert "such as 0.01 or 1%" in cli("rates", design, "--prevalence", "few").err


def test_a_wide_chance_of_error_is_measured_but_not_judged_by_that(cli):
    asked = "rates", PLATE, "-k", 5, "-e", 0, "--at-most", 0.1
    run, out = cli(*asked, "--json"), cli(*asked).out
    measured = run.json["measured"]
    low, high = measured["interval"]
    assert (run.code, measured["trials"]) == (3, 10_000)
    assert 0.1 < low < measured["failures"] / 10_000 < high
    assert low - 0.02 < gt.simulate(PLATE, 5, 1, e=0, seed=1).rate < high + 0.02
    assert re.search(r"any error +at least [\d.]+% +MEASURED [\d.]+%", out)
    assert "to 100%" not in out


@pytest.mark.parametrize("question", ["-k 2 -p 0.95 -e 2", "-k 5 -e 0 --time-limit 1e-9"])
def test_nothing_is_measured_for_a_narrow_interval_or_after_the_time_limit(cli, question):
    assert cli("rates", PLATE, *question.split(), "--json").json["measured"] is None


@pytest.mark.parametrize(
    ("low", "high", "words"),
    [(0, 1, "no bound"), (0.25, 1, "at least 25%"), (0.25, 0.99999, "at least 25%"), (0, 0.5, "at most 50%")],
)
def test_a_bound_that_says_nothing_is_left_out(low, high, words):
    assert format_interval(gt.Interval(low, high), percent=True) == words


@pytest.mark.parametrize(
    "question", ["-k 3 -p 0.95 -e 2", "--prevalence 0.01 -p 0.95 --specificity 0.99 --weak-share 0.5 -e 1"]
)
def test_simulate_gives_the_same_proved_bound(cli, question):
    asked = PLATE, *question.split()
    proved = cli("rates", *asked, "--json").json["failure"]
    assert cli("simulate", *asked, "--trials", 10, "--json").json["failure"] == proved
    words = format_interval(gt.Interval(**proved), 3, percent=True)
    assert f"proved bound {words}" in " ".join(cli("simulate", *asked, "--trials", 10).out.split())


def test_a_measurement_that_is_cut_short_does_not_undo_a_refutation(cli, monkeypatch):
    monkeypatch.setattr(sys.modules["gtverify.rates.error_rates"], "_measure_failure", lambda *_: None)
    run = cli("rates", PLATE, "-k", 5, "-p", 0.9, "--specificity", 0.99, "--at-most", 1e-6, "--json")
    assert (run.code, run.json["timed_out"], run.json["measured"]) == (1, True, None)
