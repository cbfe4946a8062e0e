"""Writing a formula of `encodings.py` in the file formats of other solvers: SMT-LIB 2, OPB and DIMACS."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from gtverify.core.arguments import option, whole_number
from gtverify.core.display import Readable
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike, atomic_write, suffix_of
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.evidence.encodings import Formula, encode_by_item, encode_compact

MAX_PAIRS = 10**7
"""For the by-item form: pairs of items that share a pool."""
MAX_VARIABLES = 10**6
"""For the by-item form: variables, with those of its counters."""
MAX_COUNTER_VARIABLES = 10**8
"""For either form. So many take several gigabytes."""

_FORMATS = {".smt2": "SMT-LIB 2", ".opb": "OPB", ".cnf": "DIMACS"}


@dataclass(frozen=True)
class Export(Readable, brief="output format form"):
    """What `export` wrote.

    Args:
        pools, items: The size of the design.
        k, e: The claim.
        output: The path of the file.
        format: "SMT-LIB 2", "OPB" or "DIMACS".
        form: "by-item", or "compact" if that was asked for or the design is too large.
        variables, constraints: The size of the question.

    Examples:
        >>> gt.export("examples/plate.csv", "plate.opb", k=2)
        <Export output=plate.opb, format=OPB, form=by-item>
    """

    pools: int
    items: int
    k: int
    e: int
    output: str
    format: str
    form: str
    variables: int
    constraints: int

    def __str__(self) -> str:
        """The size of the file, and what each answer of a solver would mean."""
        return (
            f"Wrote {printable(self.output)}: {self.format}, {self.variables:,} variables, "
            f"{self.constraints:,} constraints.\n\n"
            f"  unsatisfiable: the design is ({self.k}, {self.e})-disjunct\n"
            "  satisfiable:   it is not, and the solution is a counterexample"
        )


def export(
    matrix: MatrixLike,
    path: PathLike,
    k: int,
    e: int = 0,
    *,
    compact: bool = False,
    proof_header: bool = False,
) -> Export:
    """Write a file for another solver. It is satisfiable exactly when the design is NOT (k, e)-disjunct.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        path: The file to write. Its name ends in .smt2, .opb or .cnf, which picks the format.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        compact: Write the bare definition, which is far smaller and far harder to solve.
        proof_header: For OPB, add `#equal=` and `intsize=` to the header. Proof-logging solvers ask for them,
            and clasp 3.3 refuses them.

    Examples:
        >>> gt.export(np.eye(3), "question.cnf", k=2).format
        'DIMACS'
    """
    format = _FORMATS.get(suffix_of(path))
    if format is None:
        raise InputError(
            f"cannot tell what to write to {path}. "
            "End its name in .smt2 for SMT-LIB 2, .opb for OPB, .cnf for DIMACS"
        )
    design, k, e = as_matrix(matrix), whole_number("k", k), whole_number("e", e)
    if proof_header and format != "OPB":
        raise InputError(f"{option('proof_header', True)} is for .opb files, and {path} is {format}")
    formula = encode_compact(design, k, e) if compact else _encode(design, k, e)
    heading = [
        f"Satisfiable exactly when this design is NOT ({k}, {e})-disjunct.",
        f"{design.pools} pools x {design.items} items, digest {design.digest}",
        f"Written by gtverify, in the {formula.form} form.",
        *formula.legend,
        "Any variable that is not listed here belongs to a counter.",
    ]
    comments = chain(heading, formula.describe_variables("" if format == "DIMACS" else "x"))
    if format == "OPB":
        variables, constraints = formula.variables, sum(1 for _ in _inequalities(formula))
        lines = _opb_lines(formula, comments, constraints, proof_header)
    elif (added := formula.cnf_variables - formula.variables) > MAX_COUNTER_VARIABLES:
        raise InputError(
            f"counting to k and e would take {added:,} helper variables, and the "
            f"limit is {MAX_COUNTER_VARIABLES:,}. Write .opb, which needs none"
        )
    else:
        variables, constraints = formula.cnf_variables, sum(1 for _ in formula.cnf())
        lines = (
            _dimacs_lines(formula, comments, constraints)
            if format == "DIMACS"
            else _smtlib_lines(formula, comments)
        )
    # A solver might read part of a file, and answer another question.
    with atomic_write(path) as stream:
        stream.writelines(f"{line}\n".encode("ascii") for line in lines)
    return Export(*design.shape, k, e, os.fspath(path), format, formula.form, variables, constraints)


def _encode(matrix: Matrix, k: int, e: int) -> Formula:
    """The by-item form, unless the design is too large for it."""
    pairs = matrix.pool_sizes @ matrix.pool_sizes
    # It has a variable for each item and for each 1, so a design with too many of those is not even tried.
    if pairs <= MAX_PAIRS and matrix.items + matrix.weights.sum() <= MAX_VARIABLES:
        formula = encode_by_item(matrix, k, e)
        if formula.cnf_variables <= MAX_VARIABLES:
            return formula
    return encode_compact(matrix, k, e)


def _dimacs_lines(formula: Formula, comments: Iterator[str], clauses: int) -> Iterator[str]:
    for comment in comments:
        yield f"c {comment}"
    yield f"p cnf {formula.cnf_variables} {clauses}"
    for clause in formula.cnf():
        yield f"{' '.join(map(str, clause))} 0"


def _smtlib_lines(formula: Formula, comments: Iterator[str]) -> Iterator[str]:
    """It uses Booleans alone: only z3 knows `at-most`, and cvc5 stalls on sums of `ite` terms."""
    for comment in comments:
        yield f"; {comment}"
    yield "(set-option :produce-models true)"
    yield "(set-logic QF_UF)"
    for variable in range(1, formula.cnf_variables + 1):
        yield f"(declare-const x{variable} Bool)"
    for clause in formula.cnf():
        terms = " ".join(f"x{literal}" if literal > 0 else f"(not x{-literal})" for literal in clause)
        # The standard gives `or` two arguments or more.
        yield f"(assert (or {terms}))" if len(clause) > 1 else f"(assert {terms})"
    yield "(check-sat)"


def _opb_lines(
    formula: Formula, comments: Iterator[str], constraints: int, proof_header: bool
) -> Iterator[str]:
    """The strict form of the pseudo-Boolean competitions: only >=, and no negated variables."""
    header = f"* #variable= {formula.variables} #constraint= {constraints}"
    if proof_header:
        # `intsize` is the bits of the largest sum of the absolute values in one inequality.
        largest = max(len(signed) + abs(bound) for signed, bound in _inequalities(formula))
        header += f" #equal= 0 intsize= {largest.bit_length()}"
    yield header
    for comment in comments:
        yield f"* {comment}"
    for signed, bound in _inequalities(formula):
        terms = " ".join(f"+1 x{variable}" if variable > 0 else f"-1 x{-variable}" for variable in signed)
        yield f"{terms} >= {bound} ;"


def _inequalities(formula: Formula) -> Iterator[tuple[Sequence[int], int]]:
    """Variables with the signs of their coefficients, and the lower bound on their sum."""
    for clause in formula.clauses():
        # "not x" is 1 - x, and its 1 moves to the right.
        yield clause, 1 - sum(literal < 0 for literal in clause)
    for variables, bound in formula.at_most:
        yield [-variable for variable in variables], -bound
