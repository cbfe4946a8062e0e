"""Running a z3 formula on real sets, with no solver.

A finite model has the elements 0..n-1, every subset of them, and a value for each free variable. Symbols
take the Python meanings in `vocabulary.py`, and quantifiers are loops.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from typing import Any

import z3

from .syntax import cache_by_term, free_variables, is_forall, is_number, is_variable, open_quantifier
from .vocabulary import OPERATORS, SYMBOLS, Term

_Evaluator = Callable[[Mapping[str, Any], int, tuple[Any, ...]], Any]
"""A term's value, from the free variables, the number of elements and the bound ones, innermost first."""

_ENTRY_SORTS = {"Matrix": "Set", "Weights": "Real", "Map": "Element", "Code": "Map"}
"""The sorts whose values have an entry for each element, and the sort of the entries."""
_SAMPLE_REALS = (-1, 0, Fraction(1, 2), 2)


class FiniteModel:
    """Values for variables, by name. A set is any collection; all else that goes by element is a list."""

    def __init__(self, **values: Any) -> None:
        self.values = values

    def __or__(self, changes: "FiniteModel") -> "FiniteModel":
        return FiniteModel(**(self.values | changes.values))

    def __repr__(self) -> str:
        return f"FiniteModel({', '.join(f'{name}={value!r}' for name, value in self.values.items())})"

    def evaluate(self, *terms: Term) -> list[Any]:
        """The value of each term, with just enough elements for the values of their variables."""
        sorts = {
            name: variable.sort().name() for term in terms for name, variable in free_variables(term).items()
        }
        count = max((_elements_needed(sort, self.values[name]) for name, sort in sorts.items()), default=1)
        values = {name: _pad(sort, self.values[name], count) for name, sort in sorts.items()}
        return [_compile(term)(values, count, ()) for term in terms]

    def holds(self, formula: Term) -> bool:
        return bool(self.evaluate(formula)[0])


def holds_in_all_models(formula: Term, count: int) -> bool:
    """Whether a formula holds among `count` elements for all its variables, with a few values for numbers."""
    body = open_quantifier(formula)[1] if is_forall(formula) else formula
    variables = free_variables(body)
    run, ranges = _compile(body), [_samples(variable.sort().name(), count) for variable in variables.values()]
    return all(run(dict(zip(variables, values, strict=True)), count, ()) for values in product(*ranges))


@cache_by_term
def _compile(term: Term) -> _Evaluator:
    if z3.is_var(term):
        index = z3.get_var_index(term)
        return lambda free, count, bound: bound[index]
    if z3.is_quantifier(term):
        return _compile_quantifier(term)
    if is_number(term):
        number = term.as_long() if z3.is_int_value(term) else Fraction(term.as_fraction())
        return lambda free, count, bound: number
    kind, name = term.decl().kind(), term.decl().name()
    if is_variable(term):
        return lambda free, count, bound: free[name]
    parts = [_compile(child) for child in term.children()]
    # These two stop early, which spares most of the loops inside them.
    if kind == z3.Z3_OP_AND:
        return lambda *model: all(part(*model) for part in parts)
    if kind == z3.Z3_OP_IMPLIES:
        return lambda *model: not parts[0](*model) or parts[1](*model)
    meaning = SYMBOLS[name].meaning if kind == z3.Z3_OP_UNINTERPRETED else OPERATORS[kind]
    return lambda *model: meaning(*[part(*model) for part in parts])


def _compile_quantifier(quantifier: Term) -> _Evaluator:
    body, combine = _compile(quantifier.body()), all if quantifier.is_forall() else any
    sorts = [quantifier.var_sort(n).name() for n in reversed(range(quantifier.num_vars()))]
    return lambda free, count, bound: combine(
        body(free, count, values + bound) for values in product(*(_domain(s, count) for s in sorts))
    )


@cache
def _domain(sort: str, count: int) -> Sequence[Any]:
    if sort == "Element":
        return range(count)
    if sort == "Set":
        return [frozenset(chosen) for n in range(count + 1) for chosen in combinations(range(count), n)]
    if sort in _ENTRY_SORTS:
        return list(product(_domain(_ENTRY_SORTS[sort], count), repeat=count))
    raise ValueError(f"a finite model cannot try every value of the sort {sort}")


def _samples(sort: str, count: int) -> Iterable[Any]:
    """Every value of a finite sort, and a few of an infinite one."""
    if sort == "Weights":
        return product(_SAMPLE_REALS, repeat=count)
    if sort == "Real":
        return _SAMPLE_REALS
    return range(-1, count + 2) if sort == "Int" else _domain(sort, count)


def _elements_needed(sort: str, value: Any) -> int:
    """The fewest elements that a model must have to hold `value`."""
    if sort in _ENTRY_SORTS:
        return max([1, len(value), *(_elements_needed(_ENTRY_SORTS[sort], entry) for entry in value)])
    if sort == "Set":
        return int(max(value, default=0)) + 1
    return int(value) + 1 if sort == "Element" else 1


def _pad(sort: str, value: Any, count: int) -> Any:
    """`value` in its immutable form, with a blank entry for each element that it does not mention."""
    if sort in _ENTRY_SORTS:
        blank = 0 if _ENTRY_SORTS[sort] in ("Element", "Real") else ()
        entries = [*value, *[blank] * (count - len(value))]
        return tuple(_pad(_ENTRY_SORTS[sort], entry, count) for entry in entries)
    return frozenset(value) if sort == "Set" else value
