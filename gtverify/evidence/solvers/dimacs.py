"""DIMACS CNF."""

from collections.abc import Iterator

from gtverify.evidence.solvers.counters import Clauses
from gtverify.evidence.solvers.question import Encoding, Question


def dimacs(question: Question) -> Encoding:
    """The question as a header and a clause to a line."""
    clauses = Clauses(question)
    return Encoding(clauses.variables, clauses.count, _lines(clauses))


def _lines(clauses: Clauses) -> Iterator[str]:
    yield from (f"c {comment}" for comment in clauses.comments(""))
    yield f"p cnf {clauses.variables} {clauses.count}"
    yield from (f"{' '.join(map(str, clause))} 0" for clause in clauses)
