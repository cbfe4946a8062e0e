import io
import pickle
import re
import textwrap
import unittest
from contextlib import suppress
from functools import cache, partial
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import gtverify as gt
from gtverify import Matrix, designs, strategies, testing
from gtverify.core.budget import Deadline
from gtverify.core.channels import AdversaryLimits
from gtverify.testing import (
    DecoderError,
    DecoderReport,
    assert_disjunct,
    check_decoder,
    decoders,
)
from gtverify.testing.plan import ScenarioPlan
from gtverify.verify import separability
from tests import cases, naive
from tests.testing.support import PLATE, THREE, comp, dd, integer_lp, loose, lp, mask, ncomp, positions, scomp
from tests.verify.test_attack import PENTAGON, SQUARE
from tests.verify.test_scenario import explanations

cached_plan = cache(ScenarioPlan)


@pytest.fixture
def _shared_plans(monkeypatch):
    """For tests that check many decoders on one design."""
    monkeypatch.setattr("gtverify.testing.decoders.ScenarioPlan", cached_plan)


@pytest.mark.parametrize("items", [1, 2, 3])
@pytest.mark.parametrize(
    "decoder",
    [
        mask,
        positions,
        lambda *given: mask(*given).astype(int).tolist(),
        lambda *given: mask(*given).astype(float),
        lambda *given: set(positions(*given)),
        lambda *given: reversed(positions(*given)),
        lambda *given: np.array(positions(*given), np.uint8),
        lambda *given: dict.fromkeys(positions(*given)).keys(),
    ],
)
def test_any_ordinary_form_of_answer_is_read(decoder, items):
    assert check_decoder(decoder, np.eye(items), items) == DecoderReport(2**items, exhaustive=True)


@pytest.mark.parametrize("form", [list, set, np.array, lambda labels: np.array(labels, object)])
def test_an_answer_may_be_given_as_labels(form):
    design = Matrix(THREE, item_labels="cab")

    def answer_with(labels):
        return lambda *given: form([labels[item] for item in positions(*given)])

    assert check_decoder(answer_with("cab"), design, 3).exhaustive
    with pytest.raises(DecoderError, match="It missed c,"):
        check_decoder(answer_with("abc"), design, 3)


def test_positions_that_look_like_the_right_mask_do_not_pass():
    with pytest.raises(AssertionError, match=r"returned \[0, 1\] where the positives are \[1\]"):
        check_decoder(
            lambda cells, outcome: [0, 1] if outcome[1] else positions(cells, outcome), np.eye(2), 1
        )


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        (None, "neither a flat list"),
        (0, "neither a flat list"),
        ("", "neither a flat list"),
        ({}, "neither a flat list"),
        (np.nonzero([0, 0, 0]), "neither a flat list"),
        ([[1], [1, 2]], "neither a flat list"),
        ([False, False], "a mask must have 3 values"),
        ([0.1, 0.0, 0.0], "only 0 or 1, and this has 0.1 at position 0"),
        ([1.0], "must be a whole number"),
        ([-1], "0 or more"),
        ([3], "at most 2"),
        ([2, 2], "must be distinct"),
        ([0, -1, 1], "only 0 or 1, and this has -1 at position 1"),
        ([0, 0, np.nan], "only 0 or 1, and this has nan at position 2"),
        (["S1"], "no item has the label 'S1'"),
        (["1", "1"], "chosen twice"),
    ],
)
def test_an_answer_that_means_nothing_is_reported(answer, complaint):
    with pytest.raises(AssertionError, match=complaint):
        check_decoder(lambda *_: answer, THREE, 1)


def test_a_decoder_that_raises_is_reported_with_its_own_traceback():
    def crashes(cells, outcome):
        yield from [1 // 0] if outcome[2] else positions(cells, outcome)

    with pytest.raises(AssertionError, match=r"(?s)raised ZeroDivisionError.*positives=\(2,\)") as failure:
        check_decoder(crashes, THREE, 2)
    assert isinstance(failure.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize(("which", "name"), [(0, "matrix"), (1, "outcome")])
def test_a_decoder_that_alters_an_argument_is_reported_and_harms_nothing(which, name):
    def careless(*given):
        answer = positions(*given)
        given[which].flat[0] = False
        return answer

    cells = THREE.copy()
    with pytest.raises(AssertionError, match=f"altered the {name}"):
        check_decoder(careless, cells, 1)
    assert (cells == THREE).all()


def test_a_fault_that_does_not_repeat_still_fails():
    answers = iter([[], [0], [0]])
    with pytest.raises(AssertionError, match="keeps state"):
        check_decoder(lambda *given: next(answers, positions(*given)), THREE, 1)


def test_a_design_on_which_no_decoder_could_pass_is_refused():
    with pytest.raises(gt.InputError, match=r"(?s)no decoder could pass.*Either items 1 and 3"):
        check_decoder(mask, SQUARE, 2)


def test_a_better_decoder_passes_where_the_distance_decoder_cannot():
    table = explanations(PENTAGON, 2, 0)
    assert check_decoder(lambda _, y: min(table[frozenset(np.flatnonzero(y))]), PENTAGON, 2).exhaustive
    with pytest.raises(AssertionError, match="wrongly reported"):
        check_decoder(mask, PENTAGON, 2)


def test_a_bug_in_one_scenario_of_thousands_is_found_when_all_are_tried():
    design = designs.reed_solomon(16, 2, 1)
    rare = gt.Scenario(design, [5, 11], [(max(design.pools_of(item)), item) for item in (5, 11)]).outcome
    with pytest.raises(AssertionError, match=r"positives are \[5, 11\]"):
        check_decoder(lambda cells, y: [] if (y == rare).all() else mask(cells, y, 1), design, 2, 1)


def test_the_failure_holds_code_that_repeats_it():
    decoder = partial(positions, e=1)
    with pytest.raises(AssertionError, match=r"(?s)missed S\d+, which has 2 of its 7") as failure:
        check_decoder(decoder, PLATE, 2, 2)
    names = {"decoder": decoder, "matrix": gt.load(PLATE)}
    exec(textwrap.dedent(str(failure.value).split("\n\n")[-1]), names)
    assert names["scenario"] == failure.value.scenario
    assert (len(names["scenario"].positives), len(names["scenario"].flips)) == (1, 2)


def test_a_failure_counts_from_0_throughout_where_labels_are_numbers():
    with pytest.raises(DecoderError) as failure:
        check_decoder(lambda *given: [item for item in positions(*given) if item != 2], THREE, 1)
    assert re.findall(r"items? (\d)|positives are \[(\d)\]|positives=\((\d)", str(failure.value)) == [
        ("", "2", ""),
        ("2", "", ""),
        ("2", "", ""),
        ("", "", "2"),
    ]
    assert failure.value.scenario == gt.Scenario(THREE, [2])


def test_a_failure_does_not_print_a_design_of_21_pools_and_70_items():
    with pytest.raises(DecoderError, match=r"Scenario\(matrix, positives") as failure:
        check_decoder(lambda *_: [], np.asarray(gt.load(PLATE))[:21, :70], 1, contract="no_misses")
    assert max(map(len, str(failure.value).splitlines()[1:])) <= 110


@pytest.mark.parametrize("max_calls", [None, 1, 2, 12, 40, 10**6])
@pytest.mark.parametrize(("design", "k", "e"), [(THREE, 2, 1), (loose(), 3, 0)], ids=["small", "large"])
def test_the_report_counts_what_was_done_within_max_calls(design, k, e, max_calls):
    seen = []

    def decoder(cells, outcome):
        seen.append(outcome.tobytes())
        return mask(cells, outcome, e)

    report = check_decoder(decoder, design, k, e, contract="no_misses", max_calls=max_calls, examples=20)
    assert (report.calls, report.outcomes) == (len(seen), len(set(seen)))
    assert f"{len(seen)} call" in str(report)
    assert report.calls <= (max_calls or report.calls)
    assert report.calls == max_calls or not report.untried
    assert ("max_calls left" in str(report)) == (report.untried > 0)
    # 1 empty scenario, 3 x 2 with one positive, and 3 x 4 with two.
    assert report.exhaustive == (design is THREE and report.scenarios == 19 and (max_calls or 19) >= 19)
    assert ("every possible" in str(report)) == report.exhaustive


def test_a_budget_of_one_call_too_few_is_no_proof():
    assert check_decoder(mask, THREE, 2, max_calls=7).exhaustive
    report = check_decoder(mask, THREE, 2, max_calls=6)
    assert (report.exhaustive, report.calls, report.scenarios) == (False, 6, 6)


def test_a_slow_check_shows_its_progress_on_a_terminal_only(capsys, monkeypatch):
    monkeypatch.setattr("gtverify.core.progress._QUIET_SECONDS", 0)
    check_decoder(mask, THREE, 2, max_calls=7)
    assert capsys.readouterr() == ("", "")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    check_decoder(mask, THREE, 2, max_calls=7)
    assert re.search("calling the decoder.*6/7", capsys.readouterr().err)


def test_the_seed_alone_decides_the_scenarios():
    def outcomes(seed):
        seen = []
        check_decoder(lambda cells, y: seen.append(y.tobytes()) or mask(cells, y, 2), PLATE, 2, 2, seed=seed)
        return seen

    assert outcomes(1) == outcomes(1) != outcomes(2)


@settings(max_examples=3, phases=[Phase.generate], suppress_health_check=[])
@given(strategies.disjunct_matrices(k=2, e=1, min_items=3, max_items=5))
def test_it_works_inside_a_hypothesis_test_whatever_its_settings(matrix):
    assert check_decoder(partial(mask, e=1), matrix, 2, 1).exhaustive
    with pytest.raises(AssertionError):
        check_decoder(mask, matrix, 2, 1)


def test_unittest_counts_a_failure_and_shows_no_frame_of_ours_that_it_can_hide():
    class Case(unittest.TestCase):
        def test_design(self):
            assert_disjunct(SQUARE, 2)

        def test_decoder(self):
            check_decoder(lambda *_: [], THREE, 1)

    result = unittest.TextTestRunner(io.StringIO()).run(
        unittest.defaultTestLoader.loadTestsFromTestCase(Case)
    )
    assert (len(result.failures), result.errors) == (2, [])
    # unittest trims the frames of an AssertionError alone, and not those of a subclass.
    assert [text.count(str(Path(testing.__file__).parent)) for _, text in result.failures] == [1, 0]


@pytest.mark.parametrize(
    ("decoder", "options", "kept"),
    [
        (comp, {}, {"no_misses"}),
        (comp, {"false_pools": 1}, {"no_misses"}),
        (comp, {"e": 1}, set()),
        (ncomp, {"e": 1, "false_pools": 1}, {"no_misses"}),
        (ncomp, {"e": 2}, set()),
        (dd, {}, {"no_false_alarms"}),
        (dd, {"e": 1}, set()),
        (dd, {"false_pools": 1}, set()),
        # These two give a satisfying set, but not always one of at most k items. See the next test.
        (scomp, {}, set()),
        (lp, {}, set()),
        (integer_lp, {}, {"explains"}),
    ],
)
@pytest.mark.usefixtures("_shared_plans")
def test_textbook_decoders_keep_the_contracts_that_theory_gives_them_and_no_others(decoder, options, kept):
    check = partial(check_decoder, decoder, loose(), examples=20, **{"k": 3} | options)
    for contract in "no_misses", "no_false_alarms", "explains":
        if contract in kept:
            assert not check(contract=contract).exhaustive
        else:
            with pytest.raises(DecoderError):
                check(contract=contract)
    with pytest.raises(gt.InputError, match=r"(?s)no decoder could pass.*no_misses"):
        check()


@pytest.mark.usefixtures("_shared_plans")
@pytest.mark.parametrize("decoder", [scomp, lp])
def test_extra_lets_an_explanation_be_longer_while_the_scenarios_stay_small(decoder):
    check = partial(check_decoder, matrix=loose(), k=3, contract="explains", extra=60, examples=20)
    check(decoder)
    with pytest.raises(DecoderError) as failure:
        check(lambda *given: [item for item in decoder(*given) if item != 17])
    assert failure.value.scenario.positives == (17,)


def test_an_explanation_may_have_just_k_plus_extra_items():
    twins = np.ones((1, 4))
    check_decoder(comp, twins, 1, contract="explains", extra=3)
    with pytest.raises(DecoderError, match=r"4 items, but k \+ extra is 3"):
        check_decoder(comp, twins, 1, contract="explains", extra=2)


@pytest.mark.usefixtures("_shared_plans")
def test_our_own_decoders_keep_their_contracts():
    design, rules = loose(), {"k": 3, "e": 1, "false_pools": 1}

    def explained(outcome):
        return gt.explain(design, outcome, **rules)

    check = partial(check_decoder, matrix=design, examples=20)
    check(lambda _, y: gt.decode(design, y, 1), **rules, contract="no_misses")
    check(lambda _, y: explained(y).in_all, **rules, contract="no_false_alarms")
    check(lambda _, y: (found := explained(y)).in_all + found.in_some, **rules, contract="no_misses")
    check(lambda _, y: explained(y).examples[0], **rules, contract="explains")
    check(lambda _, y: gt.most_likely(design, y, k=3, p=1), k=3, contract="explains")
    check(lambda _, y: gt.chances(design, y, prevalence=0.03, p=1).items > 0, k=2, contract="no_misses")
    plate = gt.load(PLATE)
    check_decoder(lambda _, y: gt.decode(plate, y, 1), plate, 2, 1, false_pools=1)


@settings(max_examples=40)
@given(strategies.matrices(max_pools=4, max_items=4), st.integers(1, 2), st.integers(0, 1), st.integers(0, 1))
def test_exact_is_refused_just_where_two_sets_can_give_one_outcome(matrix, k, e, false_pools):
    table = explanations(matrix, k, e, false_pools)

    def check():
        return check_decoder(
            lambda _, y: set(min(table[frozenset(np.flatnonzero(y))])), matrix, k, e, false_pools=false_pools
        )

    if max(map(len, table.values())) == 1:
        assert check().exhaustive
    else:
        with pytest.raises(gt.InputError, match="no decoder could pass"):
            check()


def test_false_pools_are_aimed_at_the_private_pools_of_a_cover():
    with pytest.raises(
        DecoderError, match=r"(?s)positive\s+in\s+error.*wrongly reported.*false_pools=\("
    ) as failure:
        check_decoder(partial(mask, e=2), PLATE, 2, 1, false_pools=1, examples=0)
    scenario = failure.value.scenario
    assert (len(scenario.positives), scenario.flips, len(scenario.false_pools)) == (2, (), 1)


@pytest.mark.parametrize(
    ("decoder", "options", "message"),
    [
        (comp, {"contract": "no_misses", "extra": 1}, "negative items, but extra is 1"),
        (dd, {"contract": "no_misses"}, "It missed item"),
        (comp, {"contract": "no_false_alarms"}, "It wrongly reported item"),
        (comp, {"contract": "explains"}, r"but k \+ extra is 3"),
        (dd, {"contract": "explains"}, "It reported no item of positive pool"),
        (lambda *_: [0], {"contract": "explains"}, "It reported item 0, which has 4 of its 4 pools negative"),
    ],
)
@pytest.mark.usefixtures("_shared_plans")
def test_a_failure_says_which_part_of_the_contract_was_broken(decoder, options, message):
    with pytest.raises(DecoderError, match=message):
        check_decoder(decoder, loose(), 3, examples=20, **options)


def test_a_pinned_failure_is_caught_where_the_plan_would_miss_it():
    rare = gt.Scenario(PLATE, [17, 203])

    def decoder(cells, outcome):
        return [] if (outcome == rare.outcome).all() else mask(cells, outcome, 2)

    check_decoder(decoder, PLATE, 2, 2)
    with pytest.raises(DecoderError) as failure:
        check_decoder(decoder, PLATE, 2, 2, pinned=[gt.Scenario(np.asarray(rare.matrix), [17, 203])])
    assert pickle.loads(pickle.dumps(failure.value)).scenario == failure.value.scenario == rare
    assert check_decoder(mask, THREE, 1, pinned=gt.Scenario(THREE, [1])) == DecoderReport(4, exhaustive=True)


@pytest.mark.parametrize(("design", "k"), [(THREE, 1), (PLATE, 2)])
def test_a_decoder_that_repeats_its_last_answer_on_the_empty_outcome_is_caught_and_the_code_repeats_it(
    design, k
):
    def stale():
        last = []

        def decoder(cells, outcome):
            last[:] = positions(cells, outcome) if outcome.any() else last
            return last

        return decoder

    with pytest.raises(DecoderError, match=r"(?s)positives are \[\].*keeps\s+state") as failure:
        check_decoder(stale(), design, k)
    fresh, answers = stale(), []
    names = {"decoder": lambda *given: answers.append(list(fresh(*given))), "matrix": Matrix(design)}
    exec(textwrap.dedent(str(failure.value).split("\n\n")[-1]), names)
    assert answers[1] == answers[0] != []


def test_a_decoder_that_never_forgets_a_positive_is_said_to_keep_state():
    found = set()
    with pytest.raises(DecoderError, match=r"keeps\s+state"):
        check_decoder(lambda *given: found.update(positions(*given)) or found, THREE, 1)


def test_greedy_covers_stand_in_where_the_search_is_too_slow_and_nothing_rests_on_it(monkeypatch):
    monkeypatch.setattr("gtverify.testing.tight_covers._MAX_SECONDS_PER_STAGE", 1e-9)
    with pytest.raises(DecoderError):
        check_decoder(partial(mask, e=3), PLATE, 2, 2, contract="no_false_alarms", examples=0)
    with pytest.raises(AssertionError, match="UNKNOWN"):
        check_decoder(comp, loose(), 3, contract="no_misses", time_limit=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"decoder": THREE}, "the decoder comes first"),
        ({"decoder": lambda cells, outcome, e: []}, "must take cells and outcome"),
        ({"contract": "sound"}, "contract must be one of exact, no_misses"),
        ({"extra": 1}, 'extra goes with contract="no_misses"'),
        ({"max_calls": 0}, "max_calls must be 1 or more"),
        ({"max_calls": 1, "pinned": gt.Scenario(THREE, [0])}, "2 or more, to reach every pinned"),
        ({"false_pools": -1}, "false_pools must be 0 or more"),
        ({"pinned": [(0,)]}, r"pinned\[0\] must be a Scenario"),
        ({"pinned": [gt.Scenario(np.eye(2), [0])]}, "another design"),
        ({"pinned": [gt.Scenario(THREE, [0, 1])]}, "more positives, flips or false pools"),
    ],
)
def test_a_mistaken_call_is_not_an_assertion_failure(options, message):
    with pytest.raises(gt.InputError, match=message):
        check_decoder(**{"decoder": mask, "matrix": THREE, "k": 1} | options)


@pytest.mark.parametrize("quick_seconds", [0, 1000], ids=["by covers", "by enumeration"])
def test_only_a_disjunct_design_is_spared_the_search_for_covers(monkeypatch, quick_seconds):
    monkeypatch.setattr(separability, "_QUICK_SECONDS", quick_seconds)
    monkeypatch.setattr(separability, "estimate_seconds", lambda _, items, *__: 100 * (items > 1))
    answers = set()
    for seed, k, false_pools in product(range(12), (1, 2), (0, 1)):
        matrix, limits = cases.constant_weight(12, 6, 3, seed), AdversaryLimits(k, 0, false_pools)
        with suppress(gt.InputError):  # no decoder can be exact
            disjunct = decoders._rule_out_ambiguity(matrix, limits, Deadline(), "")
            assert disjunct == naive.is_disjunct(matrix, k, limits.level)
            answers.add(disjunct)
    assert answers == {False, True}
