"""OPB, in the strict form of the pseudo-Boolean competitions: only >=, and no negated variables."""

from collections.abc import Iterator, Sequence

from gtverify.evidence.solvers.question import Encoding, Question


def opb(question: Question) -> Encoding:
    """The question as linear inequalities over variables that are 0 or 1."""
    constraints = sum(1 for _ in question.clauses()) + len(question.limits())
    return Encoding(question.variables, constraints, _lines(question, constraints))


def _lines(question: Question, constraints: int) -> Iterator[str]:
    yield f"* #variable= {question.variables} #constraint= {constraints}"
    yield from (f"* {comment}" for comment in question.comments("x"))
    for clause in question.clauses():
        # "not x" is 1 - x, and its 1 moves to the right.
        yield _at_least(clause, 1 - sum(literal < 0 for literal in clause))
    for limit in question.limits():
        yield _at_least([-variable for variable in limit.variables], -limit.most)


def _at_least(signed: Sequence[int], least: int) -> str:
    terms = " ".join(f"+1 x{variable}" if variable > 0 else f"-1 x{-variable}" for variable in signed)
    return f"{terms} >= {least} ;"
