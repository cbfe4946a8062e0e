"""OPB, in the strict form of the pseudo-Boolean competitions: only >=, and no negated variables."""

from collections.abc import Iterator, Sequence
from itertools import chain, starmap

from gtverify.evidence.solvers.question import Encoding, Question


def opb(question: Question) -> Encoding:
    """The question as linear inequalities over variables that are 0 or 1."""
    constraints = largest = 0
    for signed, least in _inequalities(question):
        constraints, largest = constraints + 1, max(largest, len(signed) + abs(least))
    # `intsize` is the bits that the absolute values of one inequality's numbers take when they are added up.
    counts = f"#variable= {question.variables} #constraint= {constraints} #equal= 0"
    comments = chain([f"{counts} intsize= {largest.bit_length()}"], question.comments("x"))
    lines = chain((f"* {comment}" for comment in comments), starmap(_at_least, _inequalities(question)))
    return Encoding(question.variables, constraints, lines)


def _inequalities(question: Question) -> Iterator[tuple[Sequence[int], int]]:
    """Variables with the signs of their coefficients, and the least that their sum may be."""
    for clause in question.clauses():
        # "not x" is 1 - x, and its 1 moves to the right.
        yield clause, 1 - sum(literal < 0 for literal in clause)
    for limit in question.limits():
        yield [-variable for variable in limit.variables], -limit.most


def _at_least(signed: Sequence[int], least: int) -> str:
    terms = " ".join(f"+1 x{variable}" if variable > 0 else f"-1 x{-variable}" for variable in signed)
    return f"{terms} >= {least} ;"
