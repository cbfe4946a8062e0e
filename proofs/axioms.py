"""Everything that z3 is told, besides arithmetic. Each of these very formulas is also run on real sets.

The one other assumption is a rule, in `kernel.py`: induction on a finite set.
"""

from typing import Any, NamedTuple

import z3
from z3 import And, Exists, If, Implies, Not, Or

from .letters import A, M, R, S, T, U, X, Y, e, f, g, i, j, p, t, x, y
from .vocabulary import (
    EMPTY,
    Term,
    agreements,
    apply,
    both,
    column,
    each,
    either,
    excess,
    fibre,
    gains,
    gives,
    image,
    member,
    minus,
    plus,
    pools,
    same,
    single,
    size,
    subset,
    symbol,
    total,
    weight,
    without,
)


class Axiom(NamedTuple):
    says: str
    formula: Term


def _always(says: str, letters: list[Term], claim: Term, *triggers: Any) -> Axiom:
    """`claim` for all `letters`. Triggers tell z3 when to use it, and have no bearing on its meaning."""
    patterns = [z3.MultiPattern(*terms) if isinstance(terms, tuple) else terms for terms in triggers]
    return Axiom(says, z3.ForAll(letters, claim, patterns=patterns))


def _means(says: str, letters: list[Term], term: Term, value: Term) -> Axiom:
    """`term` is `value` for all `letters`."""
    return _always(says, letters, term == value, term)


def _members(says: str, built: Term, condition: Term) -> Axiom:
    """x is in the set `built` from S and T exactly under `condition`."""
    triggers = member(x, built), (built, member(x, S)), (built, member(x, T))
    return _always(says, [x, S, T], member(x, built) == condition, *triggers)


def flipped(contact: Term, sampling: Term, item: Term, most: Term) -> Term:
    """The sampling matrix has this item's column of the contact matrix, with at most `most` ones lost."""
    whole, shown = column(contact, item), column(sampling, item)
    return And(subset(shown, whole), size(minus(whole, shown)) <= most)


AXIOMS: dict[str, Axiom] = {
    # Which elements a set has.
    "empty": _always("The empty set has no element", [x], Not(member(x, EMPTY)), member(x, EMPTY)),
    "single": _means("{y} has y alone", [x, y], member(x, single(y)), x == y),
    "either": _members("A union has the elements of either", either(S, T), Or(member(x, S), member(x, T))),
    "both": _members("An intersection has those of both", both(S, T), And(member(x, S), member(x, T))),
    "minus": _members("S - T has those of S alone", minus(S, T), And(member(x, S), Not(member(x, T)))),
    "subset": _means("A subset has no other element", [S, T], subset(S, T), each(x, S, member(x, T))),
    "equal sets": _always(
        "Sets that hold each other are equal",
        [S, T],
        Implies(same(S, T), S == T),
        (subset(S, T), subset(T, S)),
    ),
    # How many.
    "size of empty": Axiom("|{}| = 0", size(EMPTY) == 0),
    "size of single": _always(
        "|{x}| = 1, and x is in it", [x], And(size(single(x)) == 1, member(x, single(x))), single(x)
    ),
    "size is not negative": _always("|S| >= 0", [S], size(S) >= 0, size(S)),
    "size of subset": _always(
        "A subset is no larger", [S, T], Implies(subset(S, T), size(S) <= size(T)), subset(S, T)
    ),
    "size of either": _means(
        "|S or T| = |S| + |T| - |S and T|", [S, T], size(either(S, T)), size(S) + size(T) - size(both(S, T))
    ),
    "size of minus": _means(
        "|S - T| = |S| - |S and T|", [S, T], size(minus(S, T)), size(S) - size(both(S, T))
    ),
    # Matrices, and the paper's model: y = (sampling matrix) x.
    "pools": _means(
        "The pools of some items are those that hold one of them",
        [p, M, S],
        member(p, pools(M, S)),
        Exists([j], And(member(j, S), member(p, column(M, j)))),
    ),
    "without": _means(
        "Removing pools takes them from every item",
        [M, R, j],
        column(without(M, R), j),
        minus(column(M, j), R),
    ),
    "gives": _means(
        "An outcome is the positives' pools after at most e flips of each",
        [M, S, e, Y],
        gives(M, S, e, Y),
        Exists([A], And(each(j, S, flipped(M, A, j, e)), pools(A, S) == Y)),
    ),
    # Sums.
    "total of empty": _means("A sum of no weights is 0", [f], total(f, EMPTY), 0),
    "total of one more": _always(
        "A new element adds its weight to a sum",
        [f, S, x],
        Implies(Not(member(x, S)), total(f, plus(S, x)) == total(f, S) + weight(f, x)),
        total(f, plus(S, x)),
    ),
    "gains": _means(
        "An item's gain is how many pools of R it is in",
        [M, R, j],
        weight(gains(M, R), j),
        size(both(R, column(M, j))),
    ),
    "excess": _means(
        "The excess of a weight over t is max(weight - t, 0)",
        [f, t, x],
        weight(excess(f, t), x),
        If(weight(f, x) > t, weight(f, x) - t, 0),
    ),
    # Maps and codes.
    "image": _means(
        "The image of S is what g sends its elements to",
        [y, g, S],
        member(y, image(g, S)),
        Exists([x], And(member(x, S), apply(g, x) == y)),
    ),
    "fibre": _means(
        "The fibre over y is the part of S that g sends to y",
        [x, g, S, y],
        member(x, fibre(g, S, y)),
        And(member(x, S), apply(g, x) == y),
    ),
    "agreements": _means(
        "Two items agree at the points where their symbols are the same",
        [x, U, X, i, j],
        member(x, column(agreements(U, X, i), j)),
        And(member(x, X), symbol(U, x, i) == symbol(U, x, j)),
    ),
}
