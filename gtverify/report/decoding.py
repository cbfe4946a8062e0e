"""A decoded outcome in words: who is positive, what to retest, and what the answer rests on."""

from collections.abc import Sequence

from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Mask
from gtverify.decoding.interpretation import Decoding
from gtverify.report.verdicts import paragraph
from gtverify.report.words import counted, named, percent

_MOST_ROWS = 20
_MOST_NAMED = 400


def describe(matrix: Matrix, outcome: Mask, found: Decoding, failure: float) -> str:
    """`found` in the labels of `matrix`. `failure` is the target from which p derived e, if it did."""
    grounds = _provisos(found) if found.guaranteed else _obstacles(found)
    parts = [_headline(matrix, found), paragraph(_chance(found, failure)), _table(matrix, outcome, found)]
    parts += [paragraph(_unexplained(matrix, found)), paragraph(grounds)]
    return "\n\n".join(filter(None, [*parts, _retest(matrix, found)]))


def _headline(matrix: Matrix, found: Decoding) -> str:
    if found.guaranteed:
        who = named(matrix.item_labels, found.positives, "item", _MOST_NAMED)
        count = len(found.positives)
        return f"GUARANTEED  {who or 'no item'} {'are' if count > 1 else 'is'} positive"
    status = "UNKNOWN  whether guaranteed:" if found.guaranteed is None else "NOT GUARANTEED "
    if not found.positives:
        return (
            f"{status} {'no item fits these results' if found.unexplained_pools else 'no pool is positive'}"
        )
    tally = f"{len(found.sure):,} sure, {len(found.possible):,} possible"
    if len(found.positives) > found.k:
        return f"{status} more than k = {found.k} items fit these results: {tally}"
    return f"{status} {tally}"


def _table(matrix: Matrix, outcome: Mask, found: Decoding) -> str:
    """Each reported item with its evidence. Every sure item has a row, and `_retest` names the others."""
    misses = matrix.by_item.take(found.possible)
    order = misses.sums(~outcome[misses.values]).argsort(kind="stable")[:_MOST_ROWS]
    items = [*found.sure, *(found.possible[at] for at in order)][: max(_MOST_ROWS, len(found.sure))]
    names = [named(matrix.item_labels, [item], "item") for item in items]
    width, failed = max(map(len, names), default=0), set(found.failed_pools)
    lines = []
    for at, (item, name) in enumerate(zip(items, names, strict=True)):
        pools = sorted(matrix.pools_of(item) - failed)
        dark = [pool for pool in pools if not outcome[pool]]
        evidence = f"{len(pools) - len(dark)} of {counted(len(pools), 'pool')} positive"
        if dark:
            evidence += f", not {named(matrix.pool_labels, dark, 'pool', 6)}"
        status = "sure" if at < len(found.sure) else "possible"
        lines.append(f"  {name:<{width}}  {status:<8}  {evidence if pools else 'in no pool with a result'}")
    if rest := len(found.positives) - len(items):
        lines.append(f"  ... and {rest:,} more possible")
    return "\n".join(lines)


def _unexplained(matrix: Matrix, found: Decoding) -> str:
    pools = found.unexplained_pools
    if not pools:
        return ""
    which = named(matrix.pool_labels, pools, "pool", 30)
    near = f" One negative pool short of being reported: {_items(matrix, found.near_misses)}."
    return (
        f"Unexplained: {which} {'are' if len(pools) > 1 else 'is'} positive with no reported item inside. "
        f"Either that is a false result, or a positive item failed to show in {_too_many(found.e)}."
        f"{near if found.near_misses else ''}"
    )


def _provisos(found: Decoding) -> str:
    spare = found.false_pools_allowed
    false = f"at most {counted(spare, 'pool')}" if spare else "no pool"
    return (
        f"This is exact, and every other item is negative, provided that at most {counted(found.k, 'item')} "
        f"{'are' if found.k > 1 else 'is'} positive, {_shows(found.e)}, and {false} "
        f"{'are' if spare and spare > 1 else 'is'} falsely positive."
    )


def _obstacles(found: Decoding) -> str:
    k, e, margin, stray = found.k, found.e, found.margin, len(found.unexplained_pools)
    design = "Without its failed pools, the design" if found.failed_pools else "The design"
    reasons = []
    if len(found.positives) > k:
        reasons.append(f"{counted(len(found.positives), 'item')} fit, but a guarantee covers at most {k}.")
        if margin.at_least > e:
            reasons.append("So there are more positives than k, unless some pools are falsely positive.")
    if found.guaranteed is None:
        reasons.append(
            f"A guarantee needs a margin above {e + stray} at k = {k}, and the time limit ended with it "
            f"between {margin.at_least} and {margin.at_most}."
        )
    elif margin.at_most <= e:
        tolerated = f", so e can be {margin.at_most - 1} at most" if margin.at_most else ""
        reasons.append(f"{design} is not ({k}, {e})-disjunct{tolerated}.")
    elif margin.at_most <= e + stray:
        room = margin.at_most - 1 - e
        spare = f"room for at most {counted(room, 'false pool')}" if room else "no room for a false pool"
        reasons.append(
            f"{design} has {spare} at k = {k} and e = {e}, and {stray} {'are' if stray > 1 else 'is'} "
            "unexplained."
        )
    if found.sure:
        reasons.append(
            "A sure item is the only one reported in some positive pool, and rests on that result."
        )
    return " ".join([*reasons, f"Items not reported are negative, provided that {_shows(e)}."])


def _shows(e: int) -> str:
    if e == 0:
        return "each positive showed in all of its pools"
    return f"each positive failed to show in at most {counted(e, 'pool')}"


def _too_many(e: int) -> str:
    return f"more than {counted(e, 'pool')}" if e else "some pool"


def _chance(found: Decoding, failure: float) -> str:
    if found.failure_probability is None:
        return ""
    text = (
        f"At p = {found.p}, e is {found.e}. With {counted(found.k, 'positive')}, the chance that one fails "
        f"to show in {_too_many(found.e)} is at most {percent(found.failure_probability)}."
    )
    if found.failure_probability <= failure:
        return text
    return (
        f"Warning: this design cannot reach a failure rate of {percent(failure)}. {text} A larger -e misses "
        "fewer positives and leaves more items to retest."
    )


def _retest(matrix: Matrix, found: Decoding) -> str:
    advice = []
    if found.possible:
        advice.append(f"Retest one by one: {_items(matrix, found.possible)}.")
    if found.near_misses and not found.guaranteed:
        advice.append(f"Retest what was nearly reported: {_items(matrix, found.near_misses)}.")
    if found.failed_pools and not found.guaranteed and len(found.positives) <= found.k:
        pools = named(matrix.pool_labels, found.failed_pools, "pool", 30)
        advice.append(f"Repeat {pools}, which failed, and decode again.")
    if found.unexplained_pools and not found.guaranteed:
        pools = named(matrix.pool_labels, found.unexplained_pools, "pool", 30)
        advice.append(f"Repeat {pools}. If a pool stays positive, retest its items.")
    return "\n".join(paragraph(text).lstrip() for text in advice)


def _items(matrix: Matrix, items: Sequence[int]) -> str:
    cut = " (--json lists all)" * (len(items) > _MOST_NAMED)
    return named(matrix.item_labels, items, "item", _MOST_NAMED) + cut
