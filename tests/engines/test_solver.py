import pytest
import z3

from gtverify.core.errors import UndecidedError
from gtverify.engines.question import Stop
from gtverify.engines.solver import Solver

DECLARED = "(declare-const a Bool) (declare-const b Bool) "
POSSIBLE, IMPOSSIBLE = DECLARED + "(assert (and a (not b)))", DECLARED + "(assert (and a (not a)))"


def test_a_model_is_its_true_names_and_a_broken_formula_is_an_error():
    assert Solver(Stop()).model_of(POSSIBLE) == {"a"}
    assert Solver(Stop()).model_of(IMPOSSIBLE) is None
    with pytest.raises(z3.Z3Exception):
        Solver(Stop()).model_of("(assert")


@pytest.mark.parametrize("formula", [POSSIBLE, IMPOSSIBLE, "(assert"])
def test_nothing_that_z3_says_after_a_stop_is_passed_on(formula):
    solver = Solver(stop := Stop())
    stop.request()
    with pytest.raises(UndecidedError):
        solver.model_of(formula)


def test_stopping_z3_does_not_raise_the_solving_threads_error(monkeypatch):
    def interrupt(context):
        interrupted.append(context)
        raise z3.Z3Exception("there is no current model")

    monkeypatch.setattr(z3.Context, "interrupt", interrupt)
    stop, interrupted = Stop(), []
    Solver(stop)
    stop.request()
    assert len(interrupted) == 1
