"""Asking z3 for a model, in a way that another thread can stop. No other file of the package imports z3."""

from contextlib import suppress
from typing import Any

import z3

from gtverify.core.budget import Budget, Deadline
from gtverify.core.errors import InternalError
from gtverify.engines.question import Stop, run_interruptibly


class Solver:
    """A z3 context. It serves one thread, and a fresh one gives the same model whatever was asked before."""

    def __init__(self, stop: Stop) -> None:
        context = z3.Context()

        def wake() -> None:
            # z3 may raise here an error that the interrupt has just caused in the solving thread.
            with suppress(z3.Z3Exception):
                context.interrupt()

        self._context, self._stop = context, stop
        stop.wake = wake

    def model_of(self, formula: str, *, arithmetic: bool = False) -> set[str] | None:
        """The names that are true in a model of `formula`, or None if z3 shows that it has none.

        The formula is SMT-LIB, over Booleans and their counts unless it needs `arithmetic`. Raises
        `UndecidedError` if z3 was stopped.
        """
        try:
            solver = z3.SimpleSolver(self._context) if arithmetic else z3.SolverFor("QF_FD", self._context)
            return _model_of(formula, solver)
        finally:
            # An interrupt may land while the formula is being read. So after one, neither an answer nor an
            # error is believed.
            Budget(self._stop).spend()


def solve_in_time(formula: str, deadline: Deadline) -> set[str] | None:
    """`Solver.model_of`, which also heeds Ctrl-C. Raises `UndecidedError` if the deadline passes first."""
    Budget(deadline).spend()
    return run_interruptibly(lambda stop: Solver(stop).model_of(formula), lambda: deadline.passed)


def _model_of(formula: str, solver: Any) -> set[str] | None:
    solver.set(ctrl_c=False)  # the main thread handles Ctrl-C, and z3 would swallow it
    solver.from_string(formula)
    result = solver.check()
    if result == z3.unsat:
        return None
    if result != z3.sat:
        raise InternalError(f"z3 gave up: {solver.reason_unknown()}")
    model = solver.model()
    return {name.name() for name in model.decls() if z3.is_true(model[name])}
