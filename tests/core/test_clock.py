from gtverify.core.budget import Deadline
from tests.fake_clock import LIMIT, creeping_runs, full_run, stopped_runs


def three_looks():
    deadline = Deadline(LIMIT)
    return [deadline.passed for _ in range(3)]


def share_and_whole():
    whole = Deadline(LIMIT)
    half = whole.share(0.5)
    return [(half.passed, whole.passed) for _ in range(8)]


def test_time_can_run_out_at_every_look_and_stays_out():
    assert full_run(three_looks) == [False] * 3
    assert list(stopped_runs(three_looks)) == [[True] * 3, [False, True, True], [False, False, True]]


def test_a_share_ends_before_the_whole():
    for runs in (stopped_runs(share_and_whole, jump=0.75 * LIMIT), creeping_runs(share_and_whole)):
        seen = {pair for run in runs for pair in run}
        assert {(False, False), (True, False)} <= seen


def test_a_deadline_that_has_passed_is_handed_on_as_one_that_has_passed():
    def handed_on():
        deadline = Deadline(LIMIT)
        return deadline.passed, Deadline(deadline.time_limit).passed

    assert next(stopped_runs(handed_on)) == (True, True)
