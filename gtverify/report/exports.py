"""A file for another solver, in words: its size, and what each answer would mean."""

from gtverify.core.display import Report, Table
from gtverify.core.labels import printable
from gtverify.core.words import format_count
from gtverify.evidence.solvers import Export


def describe(written: Export) -> str:
    """What was written."""
    size = f"{format_count(written.variables, 'variable')}, {format_count(written.constraints, 'constraint')}"
    answers = [
        ("unsatisfiable:", f"the design is ({written.k}, {written.e})-disjunct"),
        ("satisfiable:", "it is not, and the solution is a counterexample"),
    ]
    drawn = "\n".join(f"  {answer:<15}{meaning}" for answer, meaning in answers)
    heading = f"Wrote {printable(written.output)}: {written.format}, {size}."
    return Report([heading, Table(answers, headed=False, drawn=drawn)])
