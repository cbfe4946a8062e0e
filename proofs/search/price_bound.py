"""The pruning bound of `explain`. Each pool of R has a price f, and each pick in S a worth v."""

from ..kernel import Given, Theorem
from ..lemmas import price_and_rest, prices_paid
from ..letters import M, R, S, f, p, v
from ..vocabulary import both, each, pools, size, total, weight
from ..worlds import World

THEOREM = Theorem(
    says="At prices from 0 to 1, picks cover at most their worth plus the sum of 1 - price",
    given=[*prices_paid.GIVEN, Given(each(p, R, weight(f, p) <= 1), needed=World(f=[1, 0, 1, 2]))],
    conclusion=size(both(pools(M, S), R)) <= total(v, S) + size(R) - total(f, R),
    example=prices_paid.EXAMPLE,
    steps=[prices_paid.THEOREM.at(), price_and_rest.THEOREM.at(X=pools(M, S))],
)
