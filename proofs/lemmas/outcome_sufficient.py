"""The converse of `outcome_necessary`: the adversary flips every pool outside the outcome that it wants."""

from ..axioms import flipped
from ..kernel import Given, Theorem
from ..letters import M, S, Y, e, j
from ..vocabulary import column, each, gives, minus, pools, same, size, subset, without
from ..worlds import World

SAMPLING = without(M, minus(pools(M, S), Y))

THEOREM = Theorem(
    says="Any of the positives' pools that miss at most e of each are an outcome",
    given=[
        Given(subset(Y, pools(M, S)), needed=World(Y={1, 2})),
        Given(each(j, S, size(minus(column(M, j), Y)) <= e), needed=World(e=0)),
    ],
    conclusion=gives(M, S, e, Y),
    example=World(M=[{0, 1}, {1, 2}], S={0}, e=1, Y={1}),
    steps=[
        each(j, S, subset(minus(column(M, j), column(SAMPLING, j)), minus(column(M, j), Y))),
        each(j, S, flipped(M, SAMPLING, j, e)),
        same(pools(SAMPLING, S), Y),
    ],
)
