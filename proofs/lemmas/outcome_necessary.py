"""What every outcome looks like. It lets later proofs forget the sampling matrix."""

from z3 import And

from ..axioms import flipped
from ..kernel import Given, Obtain, Theorem
from ..letters import A, M, S, Y, e, j
from ..vocabulary import column, each, gives, minus, pools, size, subset
from ..worlds import World

THEOREM = Theorem(
    says="An outcome lies within the positives' pools, and misses at most e of each",
    given=[Given(gives(M, S, e, Y), needed=World(Y={2}))],
    conclusion=And(subset(Y, pools(M, S)), each(j, S, size(minus(column(M, j), Y)) <= e)),
    example=World(M=[{0, 1}, {1, 2}], S={0}, e=1, Y={1}),
    steps=[
        Obtain(A, And(each(j, S, flipped(M, A, j, e)), pools(A, S) == Y)),
        # A pool of a positive item is negative only if it was flipped.
        each(j, S, subset(minus(column(M, j), Y), minus(column(M, j), column(A, j)))),
        subset(Y, pools(M, S)),
    ],
)
