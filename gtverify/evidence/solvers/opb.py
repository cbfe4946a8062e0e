"""OPB, in the strict form of the pseudo-Boolean competitions: only >=, and no negated variables."""

from collections.abc import Iterator, Sequence
from itertools import chain, starmap

from gtverify.evidence.solvers.question import Encoding, Question


def opb(question: Question, *, proof_header: bool = False) -> Encoding:
    """The question as linear inequalities over variables that are 0 or 1.

    `proof_header` adds the two fields that proof-logging solvers ask for, and that clasp 3.3 refuses.
    """
    constraints = largest = 0
    for signed, least in _inequalities(question):
        constraints, largest = constraints + 1, max(largest, len(signed) + abs(least))
    header = f"#variable= {question.variables} #constraint= {constraints}"
    if proof_header:
        # `intsize` is the bits of the largest sum of the absolute values in one inequality.
        header += f" #equal= 0 intsize= {largest.bit_length()}"
    comments = chain([header], question.comments("x"))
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
