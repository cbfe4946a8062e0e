"""A design for the likeliest answer in words, which say that its failure rate is measured."""

from gtverify.core.display import Report
from gtverify.core.words import format_upper_bound, paragraph
from gtverify.designs.measured import CONFIDENCE, MAX_ITEMS, MAX_POSITIVES, MeasuredDesign, estimated_pools
from gtverify.designs.plans import Design
from gtverify.rates.error_rates import describe_model
from gtverify.report.designs import shape

_WORTH_SAYING = 0.8


def saving(design: Design) -> str:
    """A pointer to the other kinds of design, where they would save much on this worst-case one."""
    request = design._origin.request
    if request.e or request.k > MAX_POSITIVES or not 10 * request.k < request.n <= MAX_ITEMS:
        return ""
    guess = estimated_pools(request.n, request.k, request.p or 1.0, request.failure)
    limited = request.limits_pools or request.max_pools_per_item
    for_room = request.fewest_pools(int(design.weights.max()))
    if max(guess, for_room) > _WORTH_SAYING * design.pools:
        return ""
    return (
        "If the positives fall at random, --decoder likely may need "
        + ("fewer pools" if limited else f"only about {guess:,} pools")
        + ", at a failure rate that is measured. If you can retest, --prevalence may need fewer tests still."
    )


def describe(design: MeasuredDesign) -> str:
    """What a `MeasuredDesign` prints as."""
    found = design.measured
    limit = f"{format_upper_bound(found.at_most)} of the time, with {CONFIDENCE:.0%} confidence"
    return Report(
        [
            f"{shape(design)}\nMEASURED  the most likely answer is wrong at most {limit}",
            paragraph(
                f"It was wrong in {found.failures:,} of {found.trials:,} fresh trials, in which "
                f"{describe_model(design._model)} The limit covers fewer positives too, which had trials of "
                "their own."
            ),
            paragraph(
                "This is no proof, and some sets of positives may always be decoded wrongly. Decode with "
                "the most likely answer, since the distance decoder needs more pools."
            ),
        ]
    )
