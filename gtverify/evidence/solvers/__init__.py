"""Internal: the question "is this matrix not (k, e)-disjunct?", in the languages of other solvers."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from gtverify.core.arguments import option
from gtverify.core.display import Readable
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike, atomic_write
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.evidence.solvers.by_item import ByItem
from gtverify.evidence.solvers.compact import Compact
from gtverify.evidence.solvers.counters import helpers
from gtverify.evidence.solvers.dimacs import dimacs
from gtverify.evidence.solvers.opb import opb
from gtverify.evidence.solvers.question import Encoding, Question
from gtverify.evidence.solvers.smtlib import smtlib

# The by-item form has this much room: for pairs of items in a pool, then for variables with their counters.
MAX_PAIRS, MAX_VARIABLES = 10**7, 10**6


@dataclass(frozen=True)
class Language:
    """What a kind of solver reads."""

    name: str
    encode: Callable[[Question], Encoding]


_LANGUAGES = {
    ".smt2": Language("SMT-LIB 2", smtlib),
    ".opb": Language("OPB", opb),
    ".cnf": Language("DIMACS", dimacs),
}


@dataclass(frozen=True)
class Export(Readable, words="exports.describe", brief="output format form"):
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
    language, design = language_of(path), as_matrix(matrix)
    if proof_header and language.encode is not opb:
        raise InputError(f"{option('proof_header', True)} is for .opb files, and {path} is {language.name}")
    question = pose(design, k, e, compact=compact)
    written = write(question, path, proof_header=proof_header)
    asked = *design.shape, question.k, question.e
    return Export(
        *asked, os.fspath(path), language.name, question.form, written.variables, written.constraints
    )


def language_of(path: PathLike) -> Language:
    """The language that the suffix of `path` names."""
    language = _LANGUAGES.get(Path(path).suffix.lower())
    if language is None:
        choices = ", ".join(f"{suffix} for {each.name}" for suffix, each in _LANGUAGES.items())
        raise InputError(f"cannot tell what to write to {path}. End its name in {choices}")
    return language


def pose(matrix: Matrix, k: int, e: int, *, compact: bool = False) -> Question:
    """The question by item, unless the compact form is asked for or the design is too large."""
    pairs = sum(size**2 for size in matrix.pool_sizes.tolist())
    if not compact and pairs <= MAX_PAIRS and matrix.items + matrix.weights.sum() <= MAX_VARIABLES:
        question = ByItem(matrix, k, e)
        if question.variables + helpers(question) <= MAX_VARIABLES:
            return question
    return Compact(matrix, k, e)


def write(question: Question, path: PathLike, *, proof_header: bool = False) -> Encoding:
    """Write the whole file or nothing: a solver might read part of one, and answer another question."""
    encoding = opb(question, proof_header=True) if proof_header else language_of(path).encode(question)
    with atomic_write(path) as stream:
        stream.writelines(f"{line}\n".encode("ascii") for line in encoding.lines)
    return encoding
