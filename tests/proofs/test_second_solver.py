"""No theorem rests on z3 alone."""

import pytest
import z3

from proofs.catalogue import THEOREMS
from proofs.kernel import MAX_WORK, goals
from tests.evidence.solving import run_cvc5


@pytest.mark.parametrize("name", THEOREMS)
def test_cvc5_derives_every_step_too(name):
    answers = set()
    for facts, goal in goals(THEOREMS[name]):
        denial = z3.Solver()
        denial.add(z3.And(*facts, z3.Not(goal)))
        script = f"(set-logic UFNIRA)\n{denial.to_smt2()}"
        answers.add(run_cvc5(script, {"rlimit": str(MAX_WORK), "fresh-binders": "true"})[0])
    assert answers == {"unsat\n"}
