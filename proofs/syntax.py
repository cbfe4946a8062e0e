"""What a formula may be made of, and which of its constants are variables. The kernel trusts this file.

z3 tells constants apart by name and sort alone, and will bind or replace any of them. But the axioms speak
of some, such as the empty set. So only a variable, which `variables.py` must declare, stands for any value.
"""

from collections.abc import Callable, Mapping
from typing import TypeVar

import z3

from .variables import VARIABLES
from .vocabulary import OPERATORS, SYMBOLS, Term

_Value = TypeVar("_Value")


def cache_by_term(function: Callable[[Term], _Value]) -> Callable[[Term], _Value]:
    """`functools.cache` for terms, whose == builds a formula.

    The key is the address, since ids repeat across z3 contexts. Holding a term keeps its address from reuse.
    """
    known: dict[int, tuple[Term, _Value]] = {}

    def look_up(term: Term) -> _Value:
        address = term.as_ast().value
        if address not in known:
            known[address] = term, function(term)
        return known[address][1]

    return look_up


@cache_by_term
def is_variable(term: Term) -> bool:
    """Whether `term` is a declared variable, with a name that the vocabulary does not use."""
    if not z3.is_const(term):
        return False
    name = term.decl().name()
    return name in VARIABLES and name not in SYMBOLS and bool(term.eq(VARIABLES[name]))


def is_number(term: Term) -> bool:
    return bool(z3.is_int_value(term) or z3.is_rational_value(term))


def is_forall(formula: Term) -> bool:
    return bool(z3.is_quantifier(formula) and formula.is_forall())


def open_quantifier(quantifier: Term) -> tuple[list[Term], Term]:
    """The variables that a quantifier binds, and its body with those variables free."""
    variables = [
        z3.Const(quantifier.var_name(n), quantifier.var_sort(n)) for n in range(quantifier.num_vars())
    ]
    return variables, z3.substitute_vars(quantifier.body(), *reversed(variables))


@cache_by_term
def free_variables(term: Term) -> Mapping[str, Term]:
    """The free variables of `term`, by name."""
    if is_variable(term):
        return {term.decl().name(): term}
    return {name: variable for child in term.children() for name, variable in free_variables(child).items()}


@cache_by_term
def find_flaw(term: Term) -> str | None:
    """Why `term` is not made of variables, numbers and the vocabulary alone, or None if it is."""
    if term.ctx is not z3.main_ctx():
        return f"{term} belongs to another z3 context"
    if z3.is_var(term):
        return f"no quantifier binds {term}"
    if z3.is_quantifier(term) and not term.is_lambda():
        variables, body = open_quantifier(term)
        if not all(map(is_variable, variables)) or len({each.get_id() for each in variables}) < len(
            variables
        ):
            return f"a quantifier must bind different variables, not {variables}"
        return find_flaw(body)
    if is_variable(term) or is_number(term):
        return None
    if not z3.is_app(term) or not _in_vocabulary(term.decl()):
        return f"{term} is neither a variable nor in the vocabulary"
    return next(filter(None, map(find_flaw, term.children())), None)


def _in_vocabulary(function: Term) -> bool:
    name = function.name()
    return function.kind() in OPERATORS or (name in SYMBOLS and bool(function.eq(SYMBOLS[name].function)))
