"""The first half of the paper's proposition: the decoder finds both explanations, so they are the same."""

from ..kernel import Given, Theorem
from ..letters import M, N, S, T, e, k
from ..vocabulary import disjunct, same, unambiguous
from ..worlds import World
from . import decoder

THEOREM = Theorem(
    says="A (k, e)-disjunct matrix is unambiguous",
    given=[Given(disjunct(M, N, k, e), needed=World(M=[{0, 1}, {1, 2}]))],
    conclusion=unambiguous(M, N, k, e),
    example=World(M=[{0, 1}, {2, 3}], N={0, 1}, k=1, e=1),
    steps=[decoder.THEOREM.at(), decoder.THEOREM.at(S=T), same(S, T)],
)
