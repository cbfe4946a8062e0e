"""Internal: the question "is this matrix not (k, e)-disjunct?", in the languages of other solvers."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from gtverify.core.errors import InputError
from gtverify.core.files import PathLike, atomic_write
from gtverify.core.matrix import Matrix
from gtverify.evidence.solvers.by_item import ByItem
from gtverify.evidence.solvers.compact import Compact
from gtverify.evidence.solvers.counters import helpers
from gtverify.evidence.solvers.dimacs import dimacs
from gtverify.evidence.solvers.opb import opb
from gtverify.evidence.solvers.question import Encoding, Question
from gtverify.evidence.solvers.smtlib import smtlib

# The by-item form has this much room: for pairs of items in a pool, then for variables with their counters.
MOST_PAIRS, MOST_VARIABLES = 10**7, 10**6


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
    if not compact and pairs <= MOST_PAIRS and matrix.items + matrix.weights.sum() <= MOST_VARIABLES:
        question = ByItem(matrix, k, e)
        if question.variables + helpers(question) <= MOST_VARIABLES:
            return question
    return Compact(matrix, k, e)


def export(question: Question, path: PathLike) -> Encoding:
    """Write the whole file or nothing: a solver might read part of one, and answer another question."""
    encoding = language_of(path).encode(question)
    with atomic_write(path) as stream:
        stream.writelines(f"{line}\n".encode("ascii") for line in encoding.lines)
    return encoding
