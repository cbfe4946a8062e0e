"""The likeliest answer and the chances in words. Neither is a proof, and the words say so."""

from collections.abc import Sequence

import numpy as np

from gtverify.core.display import Report, Table
from gtverify.core.matrix import Matrix
from gtverify.core.outcomes import Outcome
from gtverify.core.probability import log_upper_tail
from gtverify.core.words import format_count, format_percent, join_labels
from gtverify.decoding.diagnosis import Diagnosis
from gtverify.decoding.likelihood import MIN_RETEST_CHANCE, Chances, Guess
from gtverify.decoding.pools import holders, marked
from gtverify.report.explanations import are_positive

_MAX_ROWS = 10
_SELDOM = np.log(0.01)


def describe(found: Chances, matrix: Matrix) -> str:
    """The likeliest few items, in the labels of `matrix`."""
    ranked: Sequence[int] = np.argsort(-found.items, kind="stable")[:_MAX_ROWS].tolist()
    rows = [[join_labels(matrix.item_labels, [item], "item"), chance(found, item)] for item in ranked]
    kind = "Exact" if found.exact else "Estimated"
    heading = f"{kind} chances of being positive, likeliest first. They add up to {found.expected:.3g}."
    return Report([heading, Table(rows, align="<>", headed=False)])


def stands_out(guess: Guess, found: Diagnosis) -> bool:
    """Whether each item of the likeliest set is likely, and under half a positive is expected in the rest."""
    best, chances = list(guess.most_likely or ()), guess.posterior.items
    others = np.setdiff1d(np.array(found.retest, int), best)
    return bool(np.all(chances[best] >= 0.5) and chances[others].sum() < 0.5)


def headline(guess: Guess, found: Diagnosis, matrix: Matrix) -> str:
    """The likeliest set or, where that says little, the number of positives to expect."""
    if stands_out(guess, found):
        return f"MOST LIKELY  {are_positive(matrix, guess.most_likely or ())}"
    among = f"among the {format_count(len(found.retest), 'item')} to retest"
    if guess.chances is None:
        return f"UNCLEAR  no one answer stands out {among}"
    expected = float(guess.chances.items[list(found.retest)].sum())
    number = round(expected) if expected >= 0.95 else float(f"{expected:.1g}")
    return f"UNCLEAR  about {number:,} {'positive is' if number == 1 else 'positives are'} expected, {among}"


def grounds(guess: Guess, found: Diagnosis, matrix: Matrix) -> list[str]:
    """Paragraphs on how `guess` was reached, and on what the calls in `found` may miss."""
    model, chances = guess.model, guess.chances
    terms = [] if model.k is None else [f"at most {format_count(model.k, 'positive')}"]
    terms += [] if model.prevalence is None else [f"prevalence {format_percent(model.prevalence)}"]
    method = (
        "An exact search found no likelier set."
        if guess.exact
        else "The exact search was cut short, so belief propagation and local search helped to find it, and "
        "a likelier set may exist."
    )
    setting = (
        f"The likeliest answer is a best guess, with {', '.join(terms)}, p = {model.p} and specificity "
        f"{model.specificity:g}. {method}"
    )
    if chances is None:
        return [setting]
    rule = f"with a chance of {format_percent(min(MIN_RETEST_CHANCE, model.prevalence or 1))} or more"
    if guess.e is not None:
        rule = f"in at most {format_count(guess.e, 'negative pool')}, and any that is likely positive"
    left = float(np.delete(chances.items, [*found.positive, *found.retest]).sum())
    kind = "exact under this model" if chances.exact else "estimates"
    if model.k is not None:
        kind += ", with no limit on the positives"
    return [
        setting,
        f"The chances are {kind}. The list has every item {rule}. "
        f"The expected number of positives left out is {left:.2g}.",
    ]


def false_pools(guess: Guess, matrix: Matrix, results: Outcome) -> str:
    """The positive pools that hold no item of the likeliest answer."""
    pools = marked(results.positive & (holders(matrix, guess.most_likely or ()) == 0))
    which = join_labels(matrix.pool_labels, pools, "pool", 30)
    return f"The likeliest answer takes {which} to be falsely positive." if pools else ""


def crowding(guess: Guess, matrix: Matrix) -> str:
    """A warning if the prevalence would seldom give as many positives as the likeliest answer has."""
    prevalence, count = guess.model.prevalence, len(guess.most_likely or ())
    if prevalence is None or count < 2 or log_upper_tail(matrix.items, prevalence, count - 1) > _SELDOM:
        return ""
    return (
        f"Warning: the likeliest answer has {count:,} positives, where a prevalence of {format_percent(prevalence)} "
        f"expects {prevalence * matrix.items:.3g}. If the prevalence is higher, the chances are too low."
    )


def chance(found: Chances, item: int) -> str:
    """One item's chance. Rounding and sampling can give 1, so it is never shown as certain."""
    return format_percent(min(float(found.items[item]), 0.9999))
