"""Asking z3 for a model, in a way that another thread can stop."""

from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

import z3

from gtverify.core.budget import Deadline
from gtverify.core.errors import InternalError, UndecidedError
from gtverify.engines.question import Stop

_POLL_SECONDS = 0.05


class Solver:
    """A z3 context. It serves one thread, and a fresh one gives the same model whatever was asked before."""

    def __init__(self, stop: Stop) -> None:
        context = z3.Context()

        def wake() -> None:
            # z3 may raise here an error that the interrupt has just caused in the solving thread.
            with suppress(z3.Z3Exception):
                context.interrupt()

        self._context, self._stop, stop.wake = context, stop, wake

    def model_of(self, formula: str, *, arithmetic: bool = False) -> set[str] | None:
        """The names that are true in a model of `formula`, or None if z3 shows that it has none.

        The formula is SMT-LIB, over Booleans and their counts unless it needs `arithmetic`.
        """
        try:
            solver = z3.SimpleSolver(self._context) if arithmetic else z3.SolverFor("QF_FD", self._context)
            model = _model_of(formula, solver)
        except (z3.Z3Exception, InternalError):
            if not self._stop.requested:
                raise
        # An interrupt may land while a formula is being read, so nothing said after one is believed.
        if self._stop.requested:
            raise UndecidedError("z3 was stopped")
        return model


def solve_in_time(formula: str, deadline: Deadline) -> set[str] | None:
    """`Solver.model_of`, on another thread, so that this one can keep the deadline and take Ctrl-C."""
    stop = Stop()
    with ThreadPoolExecutor(1, thread_name_prefix="gtverify") as thread:
        answer = thread.submit(Solver(stop).model_of, formula)
        try:
            while not deadline.passed:
                if wait([answer], min(_POLL_SECONDS, deadline.left)).done:
                    return answer.result()
            raise UndecidedError("z3 was stopped")
        finally:
            while not answer.done():  # z3 forgets an interrupt that comes while it is reading its formula
                stop.request()
                wait([answer], _POLL_SECONDS)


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
