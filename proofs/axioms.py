"""Everything that z3 is told, besides arithmetic. Each of these very formulas is also run on real sets.

The one other assumption is a rule, in `kernel.py`: induction on a finite set.
"""

from typing import Any, NamedTuple

import z3
from z3 import And, Exists, If, Implies, Not, Or

from .variables import A, M, R, S, T, U, X, Y, e, f, g, i, j, p, t, x, y
from .vocabulary import (
    EMPTY,
    Term,
    agreements,
    apply,
    can_give,
    code_symbol,
    column,
    delete_pools,
    difference,
    equal_sets,
    excess,
    fibre,
    for_all,
    gains,
    image,
    insert,
    intersection,
    member,
    pools,
    singleton,
    size,
    subset,
    sum_over,
    union,
    weight,
)


class Axiom(NamedTuple):
    says: str
    formula: Term


def _for_all_values(says: str, variables: list[Term], claim: Term, *triggers: Any) -> Axiom:
    """`claim` for all `variables`. Triggers tell z3 when to use it, and have no bearing on its meaning."""
    patterns = [z3.MultiPattern(*terms) if isinstance(terms, tuple) else terms for terms in triggers]
    return Axiom(says, z3.ForAll(variables, claim, patterns=patterns))


def _definition(says: str, variables: list[Term], term: Term, value: Term) -> Axiom:
    """`term` is `value` for all `variables`."""
    return _for_all_values(says, variables, term == value, term)


def _membership(says: str, built: Term, condition: Term) -> Axiom:
    """x is in the set `built` from S and T exactly under `condition`."""
    triggers = member(x, built), (built, member(x, S)), (built, member(x, T))
    return _for_all_values(says, [x, S, T], member(x, built) == condition, *triggers)


def within_flips(contact: Term, sampling: Term, item: Term, most: Term) -> Term:
    """The sampling matrix has this item's column of the contact matrix, with at most `most` ones lost."""
    whole, shown = column(contact, item), column(sampling, item)
    return And(subset(shown, whole), size(difference(whole, shown)) <= most)


AXIOMS: dict[str, Axiom] = {
    # Which elements a set has.
    "empty": _for_all_values("The empty set has no element", [x], Not(member(x, EMPTY)), member(x, EMPTY)),
    "singleton": _definition("{y} has y alone", [x, y], member(x, singleton(y)), x == y),
    "union": _membership("A union has the elements of either", union(S, T), Or(member(x, S), member(x, T))),
    "intersection": _membership(
        "An intersection has those of both", intersection(S, T), And(member(x, S), member(x, T))
    ),
    "difference": _membership(
        "S - T has those of S alone", difference(S, T), And(member(x, S), Not(member(x, T)))
    ),
    "subset": _definition("A subset has no other element", [S, T], subset(S, T), for_all(x, S, member(x, T))),
    "equal sets": _for_all_values(
        "Sets that hold each other are equal",
        [S, T],
        Implies(equal_sets(S, T), S == T),
        (subset(S, T), subset(T, S)),
    ),
    # How many.
    "size of empty": Axiom("|{}| = 0", size(EMPTY) == 0),
    "size of singleton": _for_all_values(
        "|{x}| = 1, and x is in it", [x], And(size(singleton(x)) == 1, member(x, singleton(x))), singleton(x)
    ),
    "size is not negative": _for_all_values("|S| >= 0", [S], size(S) >= 0, size(S)),
    "size of subset": _for_all_values(
        "A subset is no larger", [S, T], Implies(subset(S, T), size(S) <= size(T)), subset(S, T)
    ),
    "size of union": _definition(
        "|S or T| = |S| + |T| - |S and T|",
        [S, T],
        size(union(S, T)),
        size(S) + size(T) - size(intersection(S, T)),
    ),
    "size of difference": _definition(
        "|S - T| = |S| - |S and T|", [S, T], size(difference(S, T)), size(S) - size(intersection(S, T))
    ),
    # Matrices, and the paper's model: y = (sampling matrix) x.
    "pools": _definition(
        "The pools of some items are those that hold one of them",
        [p, M, S],
        member(p, pools(M, S)),
        Exists([j], And(member(j, S), member(p, column(M, j)))),
    ),
    "delete_pools": _definition(
        "Removing pools takes them from every item",
        [M, R, j],
        column(delete_pools(M, R), j),
        difference(column(M, j), R),
    ),
    "can_give": _definition(
        "An outcome is the positives' pools after at most e flips of each",
        [M, S, e, Y],
        can_give(M, S, e, Y),
        Exists([A], And(for_all(j, S, within_flips(M, A, j, e)), pools(A, S) == Y)),
    ),
    # Sums.
    "total of empty": _definition("A sum of no weights is 0", [f], sum_over(f, EMPTY), 0),
    "total of one more": _for_all_values(
        "A new element adds its weight to a sum",
        [f, S, x],
        Implies(Not(member(x, S)), sum_over(f, insert(S, x)) == sum_over(f, S) + weight(f, x)),
        sum_over(f, insert(S, x)),
    ),
    "gains": _definition(
        "An item's gain is how many pools of R it is in",
        [M, R, j],
        weight(gains(M, R), j),
        size(intersection(R, column(M, j))),
    ),
    "excess": _definition(
        "The excess of a weight over t is max(weight - t, 0)",
        [f, t, x],
        weight(excess(f, t), x),
        If(weight(f, x) > t, weight(f, x) - t, 0),
    ),
    # Maps and codes.
    "image": _definition(
        "The image of S is what g sends its elements to",
        [y, g, S],
        member(y, image(g, S)),
        Exists([x], And(member(x, S), apply(g, x) == y)),
    ),
    "fibre": _definition(
        "The fibre over y is the part of S that g sends to y",
        [x, g, S, y],
        member(x, fibre(g, S, y)),
        And(member(x, S), apply(g, x) == y),
    ),
    "agreements": _definition(
        "Two items agree at the points where their symbols are the same",
        [x, U, X, i, j],
        member(x, column(agreements(U, X, i), j)),
        And(member(x, X), code_symbol(U, x, i) == code_symbol(U, x, j)),
    ),
}
