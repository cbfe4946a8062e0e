"""The random model: who is positive, and how the assay errs."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from gtverify.core.arguments import option, whole_number
from gtverify.core.errors import InputError
from gtverify.core.intervals import as_typed, precisely
from gtverify.core.probability import chance
from gtverify.core.words import format_percent, format_upper_bound

DecoderName = Literal["distance", "likely"]
"""The distance decoder, or the set of positives that is most probable under the model."""


@dataclass(frozen=True, kw_only=True)
class Model:
    """The paper's model, with a prevalence and with pools that turn positive by themselves."""

    p: float
    """A positive item shows in each of its pools with this chance: independently, unless some are weak."""
    specificity: float = 1.0
    """Each pool also turns positive by itself with 1 minus this chance."""
    k: int | None = None
    """Without a prevalence, this many items are positive, drawn uniformly. To a decoder it is a limit."""
    prevalence: float | None = None
    """Each item is positive with this chance, independently."""
    weak_share: float = 0.0
    """The share of the assay's misses that come from weak positives, which show in no pool.

    It needs a prevalence. A weak positive acts like a negative item, so the pools behave as in the model
    without weak ones, at `strong_prevalence` and `strong_p`. Decoders take no account of it.
    """

    @property
    def weak(self) -> Decimal:
        """The chance that a positive is weak. A thousand digits make it exact, whatever the two floats."""
        with precisely(1000):
            return as_typed(self.weak_share) * (1 - as_typed(self.p))

    @property
    def strong_prevalence(self) -> Decimal:
        """The chance that an item is positive and not weak. It too is exact."""
        with precisely(1100):
            return as_typed(self.prevalence or 0) * (1 - self.weak)

    @property
    def strong_p(self) -> Decimal:
        """The chance that such an item shows in a pool, to far more digits than any bound is computed in."""
        with precisely(1000):
            return as_typed(self.p) / (1 - self.weak)


def describe_weak_samples(p: float, weak_share: float = 0) -> str:
    """The line that goes with every proved miss rate: the weak share, or else what the worst one would do.

    At a weak share of 1, the share 1 - p of the positives is weak, and no other is ever missed.
    """
    if p == 1:
        return ""
    if weak_share:
        return f"Samples too weak for any pool cause {format_percent(weak_share)} of the assay's misses."
    share = format_upper_bound(float(1 - as_typed(p)))
    return (
        f"If all misses came from samples too weak for any pool, up to {share} of positives would be missed."
    )


def checked_model(
    items: int, k: object, prevalence: object, p: object, specificity: object, weak_share: object = 0
) -> Model:
    """The model that a caller asks for among `items` items. It takes either `k` or `prevalence`."""
    if (k is None) == (prevalence is None):
        raise InputError(
            f"give either {option('k')}, the number of positive items, or {option('prevalence')}, "
            "the chance that each is positive"
        )
    count = None if k is None else whole_number("k", k, minimum=1, maximum=items)
    return decoding_model(count, prevalence, p, specificity, weak_share)


def decoding_model(
    k: object, prevalence: object, p: object, specificity: object, weak_share: object = 0
) -> Model:
    """The model by which to decode. Here `k` is only a limit, so it may go with a `prevalence`."""
    if k is None and prevalence is None:
        raise InputError(
            f"give {option('k')}, the most positive items, or {option('prevalence')}, the chance that "
            "each is positive"
        )
    if p is None:
        raise InputError(f"the random model needs {option('p')}, the chance that a positive shows in a pool")
    if weak_share and prevalence is None:
        raise InputError(f"{option('weak_share')} needs {option('prevalence')} in place of {option('k')}")
    return Model(
        weak_share=chance("the weak share", weak_share, zero=True),
        p=chance("p", p),
        specificity=chance("specificity", specificity),
        k=None if k is None else whole_number("k", k),
        prevalence=None if prevalence is None else chance("prevalence", prevalence, one=False),
    )
