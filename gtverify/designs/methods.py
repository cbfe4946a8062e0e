"""Every construction by the name of its method, and the best of them as parts of larger designs."""

from collections.abc import Iterator
from functools import lru_cache, partial

from gtverify.designs import catalogue
from gtverify.designs.constructions import (
    arcs,
    concatenation,
    doubling,
    extension,
    individual,
    inversive,
    kautz_singleton,
    planes,
    reed_solomon,
    repetition,
    sperner,
    steiner,
    witt,
)
from gtverify.designs.request import Candidate, Construction, DesignRequest
from gtverify.designs.search.pruning import promised

_STANDALONE: dict[str, Construction] = {
    "individual": individual.candidates,
    "sperner": sperner.candidates,
    "reed-solomon": reed_solomon.candidates,
}
_STANDALONE_WHOLES: dict[str, Construction] = {
    "steiner": steiner.wholes,
    "affine": planes.affine_wholes,
    "projective": planes.projective_wholes,
    "inversive": inversive.wholes,
    "witt": witt.wholes,
    "arc": arcs.wholes,
    "pruned-reed-solomon": reed_solomon.wholes,
    "code": catalogue.wholes,
}


@lru_cache(maxsize=1024)
def part(request: DesignRequest) -> Candidate | None:
    """The best design that needs no search and no other part."""
    offers = [offer for make in _STANDALONE.values() for offer in make(request)]
    offers += [
        promised(request, whole) for make in _STANDALONE_WHOLES.values() for whole in holdable(make(request))
    ]
    return min(filter(request.is_met_by, offers), key=lambda offer: offer.cost, default=None)


def holdable(wholes: Iterator[Candidate]) -> list[Candidate]:
    return [whole for whole in wholes if whole.can_be_held]


EXACT: dict[str, Construction] = _STANDALONE | {
    "kautz-singleton": kautz_singleton.candidates,
    "repetition": partial(repetition.candidates, parts=part),
    "doubling": partial(doubling.candidates, parts=part),
    "extension": partial(extension.candidates, parts=part),
}
"""These give n items."""

WHOLES: dict[str, Construction] = _STANDALONE_WHOLES | {
    "concatenation": partial(concatenation.wholes, parts=part)
}
"""These give n items or more, to be pruned."""
