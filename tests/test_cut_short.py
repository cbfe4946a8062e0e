"""Each command is stopped at every look at the clock. Its claims still hold, and it admits what is left."""

import json
import math
from functools import cache, partial
from itertools import chain, combinations
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import Phase, settings

import gtverify as gt
from gtverify import testing
from gtverify.core.budget import Deadline
from gtverify.designs import measured
from gtverify.designs.request import DesignRequest
from gtverify.designs.search.shaving import shave_pools
from gtverify.engines import solver
from gtverify.verify import separability
from tests import cases, naive
from tests.fake_clock import LIMIT, FakeClock, creeping_runs, fake_clock, full_run, stopped_runs

CODES = {"proved": 0, "refuted": 1, "unknown": 3}
PENTAGON = gt.Matrix.from_items([[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]])
ONLY_Z3_CONFUSES = cases.constant_weight(6, 5, 2, 7)
SHARE = 0.6 * LIMIT
"""A jump that ends the shares of the limit and gtverify's own allowances, and leaves the limit itself."""


@cache
def design(seed):
    """A small random design that is 2-disjunct, by more than counting shows, and not 3-disjunct."""
    if seed == "recipe":  # which proves a lower bound on each margin in no time
        return gt.designs.design(9, 2, 1, method="reed-solomon")
    for draw in range(1000 * seed, 1000 * (seed + 1)):
        matrix = cases.bernoulli(16, 5, 0.4, draw)
        margin = naive.margin(matrix, 2)
        if margin and not naive.margin(matrix, 3) and gt.certify(matrix, 2, margin - 1).method != "bounds":
            return matrix
    raise AssertionError("no such design was drawn")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _solving_once(monkeypatch):
    """The clock is read for as long as z3 runs. With its answers kept, the stops are few on any machine."""
    models, solve = {}, solver._model_of

    def remembered(formula, z3):
        if formula not in models:
            models[formula] = solve(formula, z3)
        return models[formula]

    monkeypatch.setattr(solver, "_model_of", remembered)


@pytest.fixture
def command(cli):
    """Gives a function that runs one command afresh. Its result has the `files` that were written."""

    def prepare(line, matrix=None):
        if matrix is not None:
            gt.save(matrix, "design.gtv")

        def run():
            result = cli(*line.split(), "--time-limit", LIMIT)
            written = [path for path in Path().iterdir() if path.name != "design.gtv"]
            result.files = {path.name: path.read_text() for path in written}
            for path in written:
                path.unlink()
            return result

        return run

    return prepare


@pytest.fixture
def every_stop(record_property):
    """Gives the full run and the stopped ones. The JUnit report of pytest has their number."""

    def runs(run, jump=2 * LIMIT):
        full = full_run(run)
        stopped = list(stopped_runs(run, jump))
        assert stopped
        record_property("stopping points", len(stopped))
        return full, stopped

    return runs


def outcome(function, *arguments, **options):
    """What a call returns, or how it says that it could not finish or that a check failed."""
    try:
        return function(*arguments, **options)
    except (gt.UndecidedError, AssertionError) as error:
        return error


def is_counterexample(matrix, found, k, e):
    pools = naive.columns(matrix)
    left = pools[found["item"]].difference(*(pools[other] for other in found["cover"]))
    return len(left) <= e and len(found["cover"]) <= k and found["item"] not in found["cover"]


def weak_items(matrix, k, e):
    return [item for item in range(matrix.items) if naive.item_margin(matrix, item, k) <= e]


def question(seed, holds):
    return design(seed), naive.margin(design(seed), 2) - holds


@pytest.mark.parametrize("holds", [True, False])
@pytest.mark.parametrize(("seed", "flags"), [(0, ""), (1, "--engine search"), (2, "--cross-check")])
def test_certify_gives_the_true_verdict_or_unknown(command, every_stop, seed, flags, holds):
    matrix, e = question(seed, holds)
    line = f"certify design.gtv -k 2 -e {e} {flags} --jobs 1 --junit report.xml --json"
    full, stopped = every_stop(command(line, matrix))
    assert full.code == (0 if holds else 1)
    assert 3 in {run.code for run in stopped}
    for run in stopped:
        assert CODES[run.json["verdict"]] == run.code in (full.code, 3)
        assert run.json["items_proved"] <= matrix.items - len(weak_items(matrix, 2, e))
        assert run.code != 1 or is_counterexample(matrix, run.json["counterexample"], 2, e)
        assert ElementTree.fromstring(run.files["report.xml"]).get("failures") == str(int(run.code != 0))


def test_a_checkpoint_holds_only_safe_items(command, every_stop):
    matrix, e = question(3, holds=False)
    _, stopped = every_stop(command(f"certify design.gtv -k 2 -e {e} --checkpoint state.json", matrix))
    saved = {bytes.fromhex(json.loads(run.files["state.json"])["proved"]) for run in stopped}
    assert len(saved) > 1
    for proved in saved:
        assert not np.unpackbits(np.frombuffer(proved, np.uint8))[weak_items(matrix, 2, e)].any()


def test_certify_passes_only_with_the_certificate_that_was_asked_for(command, every_stop):
    matrix, e = question(4, holds=True)
    line = f"certify design.gtv -k 2 -e {e} --certificate proof.json --junit report.xml --json"
    full, stopped = every_stop(command(line, matrix))
    assert gt.check(matrix, full.files["proof.json"], k=2, e=e)
    assert ("proved", 3) in {(run.json["verdict"], run.code) for run in stopped}
    for run in stopped:
        failures = ElementTree.fromstring(run.files["report.xml"]).get("failures")
        told = run.code, run.json["certificate"], run.files.get("proof.json"), failures
        assert told in [(0, "proof.json", full.files["proof.json"], "0"), (3, None, None, "1")]


@pytest.mark.parametrize("seed", [5, 6])
def test_a_list_of_counterexamples_is_whole_or_says_that_it_is_not(command, every_stop, seed):
    matrix, e = question(seed, holds=False)
    weak, line = weak_items(matrix, 2, e), f"certify design.gtv -k 2 -e {e} --all"
    _, stopped = every_stop(command(f"{line} --json", matrix))
    assert any(run.json.get("counterexamples_so_far") for run in stopped)
    for run in stopped:
        whole = run.json["counterexamples"]
        found = run.json["counterexamples_so_far"] if whole is None else whole
        assert all(is_counterexample(matrix, each, 2, e) for each in found)
        assert whole is None or [each["item"] for each in whole] == weak
        assert run.code == (1 if found else 3)


def test_the_text_of_a_list_that_is_cut_short_calls_no_item_safe(command, every_stop):
    matrix, e = question(7, holds=False)
    full, stopped = every_stop(command(f"certify design.gtv -k 2 -e {e} --all", matrix))
    assert "Every other item is proved safe" in full.out
    for run in stopped:
        assert run.out == full.out or run.code == 3 or "this list is incomplete" in run.out
        assert run.out == full.out or "Every other item" not in run.out


@pytest.mark.parametrize("seed", [8, "recipe"])
def test_a_profile_is_exact_or_exits_3_with_ranges_that_hold(command, every_stop, seed):
    matrix = design(seed)
    full, stopped = every_stop(command("profile design.gtv --json", matrix))
    margins = {row["k"]: naive.margin(matrix, row["k"]) for row in full.json["profile"]}
    assert {row["k"]: row["margin"] for row in full.json["profile"]} == margins
    for run in stopped:
        assert run.code == (0 if run.json == full.json else 3)
        for row in run.json["profile"]:
            assert row["at_least"] <= margins[row["k"]] <= row["at_most"]
            assert row["margin"] in (margins[row["k"]], None)


def is_ambiguous(matrix, k):
    pools = naive.columns(matrix)
    sets = list(chain.from_iterable(combinations(pools, size) for size in range(k + 1)))
    return len({frozenset().union(*each) for each in sets}) < len(sets)


@pytest.mark.parametrize("claim", ["unambiguous", "separable"])
@pytest.mark.parametrize("matrix", [PENTAGON, ONLY_Z3_CONFUSES])
def test_separability_by_covers_and_z3_gives_the_true_verdict_or_unknown(
    command, every_stop, monkeypatch, matrix, claim
):
    monkeypatch.setattr(separability, "estimate_seconds", lambda *_: math.inf)
    full, stopped = every_stop(command(f"certify design.gtv -k 2 --property {claim} --json", matrix))
    assert full.code == is_ambiguous(matrix, 2)  # at these two, both properties agree
    assert {run.code for run in stopped} - {full.code} == {3}


@pytest.mark.parametrize("any_decoder", [False, True])
@pytest.mark.parametrize("matrix", [PENTAGON, ONLY_Z3_CONFUSES, cases.polynomials(3, 2, 3)])
def test_attack_gives_the_true_verdict_or_unknown(command, every_stop, matrix, any_decoder):
    exists = is_ambiguous(matrix, 2) if any_decoder else not naive.is_disjunct(matrix, 2, 0)
    line = "attack design.gtv -k 2 --json" + " --any-decoder" * any_decoder
    full, stopped = every_stop(command(line, matrix))
    assert full.code == exists
    assert 3 in {run.code for run in stopped}
    for run in stopped:
        assert CODES[run.json["verdict"]] == run.code in (full.code, 3)
        assert (run.json["attack"] is not None) == (run.code == 1)


@pytest.mark.parametrize(
    "model", ["-k 2 -p 0.9", "--prevalence 0.1 -p 0.9 -e 0", "-k 2 -p 0.9 --specificity 0.9"]
)
def test_rates_are_the_full_runs_or_exit_3_with_intervals_that_hold(command, every_stop, model):
    full, stopped = every_stop(command(f"rates design.gtv {model} --json", design(9)))
    assert (full.code, full.json["timed_out"]) == (0, False)
    assert 3 in {run.code for run in stopped}
    asked = {name: full.json[name] for name in ("k", "p", "prevalence", "specificity")}
    exact = cache(lambda e: gt.error_rates(design(9), e=e, **asked))
    for run in stopped:
        assert (run.code, run.json["timed_out"]) == ((0, False) if run.json == full.json else (3, True))
        for row in [run.json, *run.json["by_e"]]:
            assert row["worst_case"] in (exact(row["e"]).worst_case, None)
            for name in "missed", "false_alarms", "failure", "retests":
                inner = getattr(exact(row["e"]), name)
                assert row[name]["at_least"] <= inner.at_least <= inner.at_most <= row[name]["at_most"], name


def test_rates_say_so_when_their_own_time_for_proofs_ends(command, every_stop):
    full, stopped = every_stop(command("rates design.gtv -k 2 -p 0.9 -e 0", design(9)), SHARE)
    assert {run.code for run in stopped} == {0}
    assert {(run.out == full.out, "Time ran out" in run.out) for run in stopped} == {
        (True, False),
        (False, True),
    }


def test_a_limit_that_the_best_e_meets_is_never_refuted_for_lack_of_time(command, every_stop):
    matrix = design(10)
    limit = gt.error_rates(matrix, 1, 0.9).failure.at_most * 1.01
    full, stopped = every_stop(command(f"rates design.gtv -k 1 -p 0.9 --at-most {limit} --json", matrix))
    assert full.code == 0
    assert {(run.json["verdict"], run.code) for run in stopped} == {("proved", 0), ("unknown", 3)}


@pytest.mark.parametrize(("seed", "flags"), [(11, ""), (11, "-e 0"), ("recipe", "")])
def test_a_simulation_is_the_full_runs_or_exits_3(command, every_stop, seed, flags):
    matrix = design(seed)
    full, stopped = every_stop(command(f"simulate design.gtv -k 2 -p 0.9 --trials 1 {flags} --json", matrix))
    assert 3 in {run.code for run in stopped}
    for run in stopped:
        assert (run.code, run.json["timed_out"]) == ((0, False) if run.json == full.json else (3, True))
        assert run.json["bound"] is None or naive.is_disjunct(matrix, 2, run.json["e"])
        assert run.json["verdict"] != "refuted"


@pytest.mark.parametrize(
    "request_",
    [
        "-n 6 -k 1 --method bernoulli --certificate proof.json",
        "-n 6 -k 2 -e 1 --method z3",
        "-n 20 --prevalence 0.05 -p 0.99 --max-pools-per-item 2",
    ],
)
def test_a_design_is_the_full_runs_or_exits_3(command, every_stop, monkeypatch, request_):
    # Without --effort this search reads no clock, and it would take most of every run.
    monkeypatch.setattr("gtverify.designs.search.portfolio.DEFAULT_WORK", 0)
    full, stopped = every_stop(command(f"design {request_} -o made.csv --json"))
    assert (full.code, full.json["timed_out"]) == (0, False)
    assert 3 in {run.code for run in stopped}
    for run in stopped:
        same = (run.json, run.files) == (full.json, full.files)
        assert (run.code, run.json["timed_out"]) == ((0, False) if same else (3, True))
        assert (run.json["assurance"] == "proved") == (run.json["verdict"] != "unknown")
        assert not run.json.get("optimal") or run.json["pools"] == full.json["pools"]
        assert run.json.get("lower_bound", 0) <= full.json["pools"]
        assert run.json.get("missed_share", 0) <= 0.01
        if run.json["verdict"] == "proved":
            Path("made.csv").write_text(run.files["made.csv"])
            assert naive.is_disjunct(gt.load("made.csv", rows="pools"), run.json["k"], run.json["e"])


@pytest.mark.parametrize("method", ["z3", "bernoulli"])
def test_the_built_in_time_limit_gives_exit_3_only_without_a_proved_design(
    cli, every_stop, monkeypatch, method
):
    monkeypatch.setattr("gtverify.designs.search.portfolio.DEFAULT_WORK", 0)
    line = f"design -n 5 -k 1 -e 1 --method {method} --certificate proof.json --json"
    _, stopped = every_stop(partial(cli, *line.split()))
    assert any(run.json["timed_out"] and run.code == 0 for run in stopped)
    assert all(run.code == (0 if run.json["verdict"] == "proved" else 3) for run in stopped)


def test_a_design_is_measured_in_full_or_not_made(command, every_stop, monkeypatch):
    few_trials = measured._FINE._replace(final_failures=4)
    monkeypatch.setattr(measured, "_FINE", few_trials)
    line = "design -n 2 -k 1 --decoder likely --failure 0.9 -o made.csv --json"
    full, (early, *stopped) = every_stop(command(line))
    assert (full.code, list(full.files)) == (0, ["made.csv"])
    # The command looks at the clock once before the search, whose own limit has not begun by then.
    assert (early.code, early.json, early.files) == (0, full.json, full.files)
    assert stopped
    for run in stopped:
        assert (run.code, run.json["verdict"], run.files) == (3, "unknown", {})


def test_extra_effort_keeps_only_proved_designs_wherever_it_ends():
    matrix, kept = design(16), []
    request = DesignRequest.from_arguments(matrix.items, 2, 0, None, None, None, None)
    for look in range(1, 60):  # the effort lasts until time ends, so there is no full run
        with fake_clock(jump_at=look):
            kept += shave_pools(request, matrix, 0, min_pools=1, deadline=Deadline(LIMIT))
    assert kept
    assert all(result and naive.is_disjunct(smaller, 2, 0) for smaller, result in kept)


@pytest.mark.parametrize("holds", [True, False])
def test_counterexamples_gives_every_weak_item_or_raises(every_stop, holds):
    matrix, e = question(12, holds)
    full, stopped = every_stop(partial(outcome, gt.counterexamples, matrix, 2, e, time_limit=LIMIT))
    for found in full, *(each for each in stopped if not isinstance(each, gt.UndecidedError)):
        assert [each.item for each in found] == weak_items(matrix, 2, e)


@pytest.mark.parametrize("holds", [True, False])
def test_certificate_gives_a_valid_one_or_raises(every_stop, holds):
    matrix, e = question(12, holds)
    full, stopped = every_stop(partial(outcome, gt.certificate, matrix, 2, e, time_limit=LIMIT))
    for text in full, *(each for each in stopped if not isinstance(each, gt.UndecidedError)):
        assert gt.check(matrix, text, k=2, e=e, expect="proved" if holds else "refuted")


def test_a_margin_is_exact_or_raises(every_stop):
    run = partial(outcome, gt.margin, design(13), 2, time_limit=LIMIT)
    full, stopped = every_stop(run)
    stopped += creeping_runs(run)
    assert full == naive.margin(design(13), 2)
    assert all(isinstance(each, gt.UndecidedError) or each == full for each in stopped)


@pytest.mark.parametrize(
    "answer",
    [
        lambda: gt.profile(design(14), 2, time_limit=LIMIT),
        lambda: gt.attack(PENTAGON, 3, any_decoder=True, time_limit=LIMIT).verdict,
    ],
    ids=["profile", "attack"],
)
def test_the_end_of_a_share_of_the_limit_changes_no_answer(every_stop, answer):
    full, stopped = every_stop(answer, SHARE)
    assert all(each == full for each in stopped)


def check_design(matrix, k, e, **options):
    return testing.check_design(lambda n, k, e: matrix, n=matrix.items, k=k, e=e, **options)


def assert_never_wrong(matrix, k, e, **options):
    return testing.assert_error_rates(matrix, k, e=e, at_most=0, **options)


@pytest.mark.parametrize("holds", [True, False])
@pytest.mark.parametrize(
    "check",
    [
        testing.assert_disjunct,
        testing.assert_not_disjunct,
        testing.assert_unambiguous,
        check_design,
        assert_never_wrong,
    ],
)
def test_an_assertion_ends_as_in_the_full_run_or_fails_as_unknown(every_stop, check, holds):
    matrix, e = question(15, holds)
    full, stopped = every_stop(partial(outcome, check, matrix, 2, e, time_limit=LIMIT))
    assert any("UNKNOWN" in str(each) for each in stopped)
    for each in stopped:
        failed = isinstance(each, AssertionError)
        assert (failed and "UNKNOWN" in str(each)) or failed == isinstance(full, AssertionError)


@pytest.fixture
def _never_exhaustive(monkeypatch):
    monkeypatch.setattr("gtverify.testing.plan._MAX_EXHAUSTIVE", 0)


@pytest.mark.usefixtures("_never_exhaustive")
@pytest.mark.parametrize(
    ("matrix", "contract", "time_limit"),
    [
        (np.eye(3), "exact", LIMIT),
        (np.tile(np.eye(2), (2, 1)), "no_misses", None),
        (gt.Matrix.from_items([[0], [0, 1], [1, 2]]), "no_misses", LIMIT),
    ],
)
def test_a_decoder_faces_every_scenario_of_the_full_run_or_is_told(every_stop, matrix, contract, time_limit):
    def run():
        seen = []

        def decoder(cells, positive):
            seen.append(positive.tolist())
            return ~cells[~positive].any(axis=0)

        options = {"contract": contract, "examples": 0, "rows": "pools", "time_limit": time_limit}
        return outcome(testing.check_decoder, decoder, matrix, 1, **options), seen

    full, stopped = every_stop(run)
    assert (full[0].timed_out, full[0].exhaustive) == (False, False)
    for report, seen in stopped:
        if isinstance(report, AssertionError):
            assert (str(report).split()[0], seen, time_limit) == ("UNKNOWN", [], LIMIT)
        else:
            assert (report, seen) == full or (report.timed_out and "ran out of time" in str(report))


@pytest.mark.usefixtures("_never_exhaustive")
def test_a_hypothesis_test_is_not_made_without_the_covers_that_break_the_design(every_stop):
    def run():
        seen = set()

        def test(scenario):
            seen.add(scenario.positives)

        decorate = testing.given_scenarios(PENTAGON, 2, examples=0, time_limit=LIMIT)
        settings(phases=[Phase.explicit])(decorate(test))()
        return seen

    full, stopped = every_stop(partial(outcome, run))
    covers = {tuple(each.cover) for each in gt.counterexamples(PENTAGON, 2)} & full
    assert covers
    assert all(
        "UNKNOWN" in str(each) if isinstance(each, AssertionError) else covers <= each for each in stopped
    )


@pytest.mark.parametrize(
    "line",
    [
        "certify design.gtv -k 1 --all --certificate proof.json",
        "profile design.gtv --max-k 1",
        "attack design.gtv -k 1",
        "rates design.gtv -k 1 -e 0",
        "design -n 3 -k 1",
    ],
)
def test_an_exception_is_never_taken_for_an_answer(command, every_stop, monkeypatch, line):
    def failing(clock, tell=FakeClock.monotonic):
        now = tell(clock)
        if clock.jumped:
            raise MemoryError
        return now

    monkeypatch.setattr(FakeClock, "monotonic", failing)
    full, stopped = every_stop(command(line, PENTAGON))
    assert full.code == 0
    assert {(run.code, run.out) for run in stopped} == {(4, "")}
