"""The pools P of M copy a smaller matrix A: `offset` names a pool's original, and `origin` an item's."""

from z3 import And, Implies

from ..kernel import Given, Theorem
from ..letters import A, M, P, S, i, j, offset, origin, p
from ..vocabulary import Term, apply, both, column, each, image, member, private, size, subset
from ..worlds import World
from . import small_image

ORIGINAL, OTHERS = apply(origin, i), image(origin, S)
KEPT = both(P, private(M, i, S))


def copies(item: Term) -> Term:
    return each(p, P, member(p, column(M, item)) == member(apply(offset, p), column(A, apply(origin, item))))


THEOREM = Theorem(
    says="A copy of a matrix keeps the private pools of the original",
    given=[
        Given(And(copies(i), each(j, S, copies(j))), needed=World(M=[{2}, {2}])),
        Given(subset(column(A, ORIGINAL), image(offset, P)), needed=World(P={3})),
    ],
    conclusion=size(KEPT) >= size(private(A, ORIGINAL, OTHERS)),
    example=World(A=[{0}, {1}], M=[{2}, {3}], P={2, 3}, offset=[0, 0, 0, 1], origin=[0, 1], i=0, S={1}),
    steps=[
        each(j, S, member(apply(origin, j), OTHERS)),
        each(p, P, Implies(member(apply(offset, p), private(A, ORIGINAL, OTHERS)), member(p, KEPT))),
        subset(private(A, ORIGINAL, OTHERS), image(offset, KEPT)),
        small_image.THEOREM.at(g=offset, S=KEPT),
    ],
)
