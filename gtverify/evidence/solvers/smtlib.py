"""SMT-LIB 2, with Booleans alone: only z3 knows `at-most`, and cvc5 stalls on sums of `ite` terms."""

from collections.abc import Iterator

from gtverify.evidence.solvers.counters import Clauses
from gtverify.evidence.solvers.question import Encoding, Question


def smtlib(question: Question) -> Encoding:
    """The question as a script that ends in `(check-sat)`."""
    clauses = Clauses(question)
    return Encoding(clauses.variables, clauses.count, _lines(clauses))


def _lines(clauses: Clauses) -> Iterator[str]:
    yield from (f"; {comment}" for comment in clauses.comments("x"))
    yield "(set-option :produce-models true)"
    yield "(set-logic QF_UF)"
    yield from (f"(declare-const x{variable} Bool)" for variable in range(1, clauses.variables + 1))
    for clause in clauses:
        terms = " ".join(f"x{literal}" if literal > 0 else f"(not x{-literal})" for literal in clause)
        # The standard gives `or` two arguments or more.
        yield f"(assert (or {terms}))" if len(clause) > 1 else f"(assert {terms})"
    yield "(check-sat)"
