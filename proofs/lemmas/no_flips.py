"""The adversary may do nothing."""

from ..kernel import Given, Theorem
from ..letters import M, S, e, j
from ..vocabulary import EMPTY, each, gives, pools, private, subset
from ..worlds import World
from . import outcome_sufficient

THEOREM = Theorem(
    says="The positives' pools are an outcome",
    given=[Given(e >= 0, needed=World(e=-1))],
    conclusion=gives(M, S, e, pools(M, S)),
    example=World(M=[{0, 1}, {1, 2}], S={0}, e=0),
    steps=[
        each(j, S, subset(private(M, j, S), EMPTY)),
        outcome_sufficient.THEOREM.at(Y=pools(M, S)),
    ],
)
