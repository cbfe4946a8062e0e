"""The random model: who is positive, and how the assay errs."""

from dataclasses import dataclass
from typing import Literal

from gtverify.core.arguments import option, whole_number
from gtverify.core.errors import InputError
from gtverify.core.probability import chance

DecoderName = Literal["distance", "likely"]
"""The distance decoder, or the set of positives that is most probable under the model."""


@dataclass(frozen=True, kw_only=True)
class Model:
    """The paper's model, with a prevalence and with pools that turn positive by themselves."""

    p: float
    """A positive item shows in each of its pools with this chance, independently."""
    specificity: float = 1.0
    """Each pool also turns positive by itself with 1 minus this chance."""
    k: int | None = None
    """Without a prevalence, this many items are positive, drawn uniformly. To a decoder it is a limit."""
    prevalence: float | None = None
    """Each item is positive with this chance, independently."""


def checked_model(items: int, k: object, prevalence: object, p: object, specificity: object) -> Model:
    """The model that a caller asks for among `items` items. It takes either `k` or `prevalence`."""
    if (k is None) == (prevalence is None):
        raise InputError(
            f"give either {option('k')}, the number of positive items, or {option('prevalence')}, "
            "the chance that each is positive"
        )
    count = None if k is None else whole_number("k", k, minimum=1, maximum=items)
    return decoding_model(count, prevalence, p, specificity)


def decoding_model(k: object, prevalence: object, p: object, specificity: object) -> Model:
    """The model by which to decode. Here `k` is only a limit, so it may go with a `prevalence`."""
    if k is None and prevalence is None:
        raise InputError(
            f"give {option('k')}, the most positive items, or {option('prevalence')}, the chance that "
            "each is positive"
        )
    if p is None:
        raise InputError(f"the random model needs {option('p')}, the chance that a positive shows in a pool")
    return Model(
        p=chance("p", p),
        specificity=chance("specificity", specificity),
        k=None if k is None else whole_number("k", k),
        prevalence=None if prevalence is None else chance("prevalence", prevalence, one=False),
    )
