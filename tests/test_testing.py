import io
import textwrap
import unittest
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, given, settings

import gtverify as gt
from gtverify import Matrix, designs, strategies, testing
from gtverify.testing import (
    DecoderReport,
    assert_disjunct,
    assert_not_disjunct,
    assert_unambiguous,
    check_decoder,
    check_design,
)
from tests.adversary.test_attack import PENTAGON, SQUARE
from tests.adversary.test_scenarios import explanations

PLATE = Path(__file__).parents[1] / "examples" / "plate.csv"
THREE = np.eye(3, dtype=bool)


def mask(cells, outcome, e=0):
    return (cells & ~outcome[:, None]).sum(axis=0) <= e


def positions(cells, outcome, e=0):
    return np.flatnonzero(mask(cells, outcome, e)).tolist()


ASSERTIONS = pytest.mark.parametrize(
    "check", [assert_disjunct, assert_not_disjunct, assert_unambiguous, partial(check_decoder, mask)]
)


@pytest.mark.parametrize("design", [PLATE, str(PLATE)])
def test_the_assertions_take_paths_and_speak_in_their_labels(design):
    assert_disjunct(design, k=2, e=2)
    assert_unambiguous(design, k=2, e=2)
    assert len(assert_not_disjunct(design, k=2, e=3).private_pools) == 3
    with pytest.raises(AssertionError, match=r"(?s)^REFUTED  not \(2, 3\).*plate.csv.*S001.*item=0, cover="):
        assert_disjunct(design, k=2, e=3)
    with pytest.raises(AssertionError, match=r"(?s)^REFUTED.*Either S.*Or S"):
        assert_unambiguous(design, k=2, e=3)
    with pytest.raises(AssertionError, match=r"^expected a counterexample, but: PROVED"):
        assert_not_disjunct(design, k=2, e=2)


def test_unambiguous_is_weaker_than_disjunct():
    assert_unambiguous(PENTAGON, 2)
    with pytest.raises(AssertionError):
        assert_disjunct(PENTAGON, 2)


@ASSERTIONS
def test_unknown_fails_and_says_so(check):
    with pytest.raises(AssertionError, match=r"(?s)UNKNOWN.*time limit"):
        check(PENTAGON, 2, time_limit=1e-9)


def test_a_decoder_does_not_pass_when_there_was_no_time_to_aim():
    proved_by_its_recipe = designs.reed_solomon(1000, 3, 4)
    with pytest.raises(AssertionError, match="UNKNOWN"):
        check_decoder(partial(mask, e=4), proved_by_its_recipe, 3, 4, time_limit=1e-9)


@ASSERTIONS
@pytest.mark.parametrize(
    ("design", "message"),
    [([], "empty"), (np.zeros((3, 0)), "empty"), (np.ones((3, 2)), "rows="), ("absent.csv", "absent.csv")],
)
def test_empty_ambiguous_or_missing_input_is_refused(check, design, message):
    with pytest.raises(gt.InputError, match=message):
        check(design, 1)


def test_rows_says_which_way_round_an_array_is():
    tall = np.vstack([THREE, THREE])
    assert_disjunct(tall, 2, 1, rows="pools")
    assert_not_disjunct(tall, 1, rows="items")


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


def test_positions_that_look_like_the_right_mask_do_not_pass():
    with pytest.raises(AssertionError, match=r"returned \[0, 1\], but the positives are \[1\]"):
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
        ([False, False], "a mask of 2 values for 3 items"),
        ([0.1, 0.0, 0.0], "must be integers"),
        ([-1], "from 0 to 2"),
        ([3], "from 0 to 2"),
        ([2, 2], "repeats a position"),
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
    with pytest.raises(AssertionError, match=r"(?s)missed S001, which has 2 of its 7") as failure:
        check_decoder(decoder, PLATE, 2, 2)
    names = {"decoder": decoder, "matrix": gt.load(PLATE)}
    exec(textwrap.dedent(str(failure.value).split("\n\n")[-1]), names)
    assert (names["scenario"].positives, len(names["scenario"].flips)) == ((0,), 2)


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


def test_unittest_counts_a_failure_and_shows_none_of_our_frames():
    class Case(unittest.TestCase):
        def test_design(self):
            assert_disjunct(SQUARE, 2)

        def test_decoder(self):
            check_decoder(lambda *_: [], THREE, 1)

    result = unittest.TextTestRunner(io.StringIO()).run(
        unittest.defaultTestLoader.loadTestsFromTestCase(Case)
    )
    assert (len(result.failures), result.errors) == (2, [])
    assert not any(testing.__file__ in text for _, text in result.failures)


def grid(n, k):
    """Rows and columns of a square, but with an offset that is one short."""
    side = int(np.ceil(n**0.5))
    return Matrix.from_items([[item // side, side - 1 + item % side] for item in range(n)])


def test_check_design_proves_every_combination():
    assert check_design(designs.reed_solomon, n=[30, 5], k=range(1, 3), e=(e for e in (0, 1))) == 8
    assert check_design(lambda k, n: np.eye(n), n=7, k=2) == 1
    assert check_design(lambda size, most: np.vstack([np.eye(size)] * 2), n=7, k=2, rows="pools") == 1


@pytest.mark.parametrize(
    ("generator", "message"),
    [
        (grid, r"(?s)^grid\(n=3, k=1\), case 3 of 9: REFUTED.*Counterexample"),
        (lambda n, k: np.eye(min(n, 4)), r"n=5.*4 items.*but n is 5"),
        (lambda n, k: np.eye(n) * 2, "did not give a design.*only 0 and 1"),
        (lambda n, k: [], "did not give a design.*empty"),
        (lambda n, k: np.eye(n // (n != 3)), r"n=3.*raised ZeroDivisionError"),
    ],
)
def test_check_design_shows_the_smallest_failure(generator, message):
    with pytest.raises(AssertionError, match=message):
        check_design(generator, n=range(9, 0, -1), k=1)


def test_check_design_fails_on_unknown():
    with pytest.raises(AssertionError, match="UNKNOWN"):
        check_design(lambda n, k: np.eye(n), n=3, k=1, time_limit=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: check_design(grid, n=range(0), k=1), "n is empty"),
        (lambda: check_design(grid, n=4, k=1, e=[]), "e is empty"),
        (lambda: check_design(grid, n=4, k=1, e=0), r"must take n, k and e"),
        (lambda: check_design(lambda n, k: np.eye(n + 1, n), n=4, k=1), "rows="),
        (lambda: check_decoder(THREE, mask, 1), "the decoder comes first"),
        (lambda: check_decoder(lambda cells, outcome, e: [], THREE, 1), "must take cells and outcome"),
    ],
)
def test_a_mistaken_call_is_not_an_assertion_failure(call, message):
    with pytest.raises(gt.InputError, match=message):
        call()
