"""A decoded outcome in words: the strongest true statement, what it rests on, and what to retest."""

from pathlib import Path

from gtverify.core.clock import Deadline
from gtverify.core.display import Report, Table
from gtverify.core.matrix import Matrix
from gtverify.core.outcomes import Outcome
from gtverify.core.spelling import option
from gtverify.decoding.explanations import Explanations, Uniqueness
from gtverify.decoding.findings import Findings, Proof, prove
from gtverify.decoding.interpretation import Decoding
from gtverify.report import explanations, likelihood
from gtverify.report.explanations import are_positive, items, provisos
from gtverify.report.verdicts import paragraph
from gtverify.report.words import at_most, counted, listed, named, percent

_MOST_ROWS = 20
_SECONDS_FOR_STR = 1.0


def describe(
    found: Findings, matrix: Matrix, results: Outcome, failure: float, saved_in: Path | None = None
) -> str:
    """`found` in the labels of `matrix`, whose failed pools are empty.

    `failure` is the target for e. If the calls are `saved_in` a file, a long retest list is left to it.
    """
    proof, guess, notes = found.proof, found.guess, []
    if proof:
        headline = _headline(proof, matrix)
        notes += [_unexplained(proof, matrix), _grounds(proof, matrix), _limits(proof, matrix, results)]
        notes += [_guarantee(proof, matrix), _chance(proof.decoding, failure)]
    if guess:
        likeliest = are_positive(matrix, guess.most_likely)
        if not proof:
            headline = f"MOST LIKELY  {likeliest}" if guess.clear else "UNCLEAR  no one answer stands out"
        if proof or not guess.clear:
            notes.append(f"In the likeliest answer, {likeliest}.")
        if not proof:
            notes.append(likelihood.false_pools(guess, matrix, results))
        notes += likelihood.grounds(guess, found, matrix)
    warning = paragraph(likelihood.crowding(guess, matrix)) if guess else ""
    table, advice = _table(found, matrix, results), _advice(found, matrix, saved_in)
    return Report([headline, warning, table, *map(paragraph, notes), advice])


def describe_decoding(decoding: Decoding, matrix: Matrix, results: Outcome, failure: float) -> str:
    """What the command line says of `decoding`. Sound advice needs the explanations, so they are sought."""
    proof = prove(matrix, results.positive, decoding, Deadline(_SECONDS_FOR_STR))
    return describe(Findings(proof, None), matrix, results, failure)


def _headline(proof: Proof, matrix: Matrix) -> str:
    if proof.by_design:
        return f"GUARANTEED  {are_positive(matrix, proof.decoding.positives)}"
    return explanations.headline(proof.explanations, matrix)


def _table(found: Findings, matrix: Matrix, results: Outcome) -> str:
    """Each item that is not negative, with its evidence. `_advice` names those that have no row."""
    calls, chances = found.calls, found.chances

    def negative_pools(item: int) -> list[int]:
        return [pool for pool in matrix.by_item[item].tolist() if not results.positive[pool]]

    ranked = sorted(found.retest, key=lambda i: -chances.items[i] if chances else len(negative_pools(i)))
    rows = []
    for item in [*found.positives, *ranked][: max(_MOST_ROWS, len(found.positives))]:
        weight, dark = int(matrix.weights[item]), negative_pools(item)
        evidence = f"{weight - len(dark)} of {counted(weight, 'pool')} positive"
        if dark:
            evidence += f", not {named(matrix.pool_labels, dark, 'pool', 6)}"
        chance = [likelihood.chance(chances, item)] if chances else []
        name = named(matrix.item_labels, [item], "item")
        rows.append([name, calls[item], *chance, evidence if weight else "in no pool with a result"])
    rest = len(calls) - len(rows)
    table = Table(rows, align="<<>" if chances else "", headed=False) if rows else ""
    return Report([table, f"  ... and {rest:,} more to retest" if rest else ""])


def _unexplained(proof: Proof, matrix: Matrix) -> str:
    pools, e = proof.decoding.unexplained_pools, proof.decoding.e
    if not pools:
        return ""
    which = named(matrix.pool_labels, pools, "pool", 30)
    return (
        f"Unexplained: {which} {'are' if len(pools) > 1 else 'is'} positive with no reported item inside. "
        f"Either that is a false result, or a positive item failed to show in {_too_many(e)}."
    )


def _grounds(proof: Proof, matrix: Matrix) -> str:
    decoding = proof.decoding
    if not proof.by_design:
        return explanations.grounds(proof.explanations, matrix)
    limits = provisos(decoding.k, decoding.e, decoding.false_pools_allowed or 0)
    return f"This is exact, and every other item is negative, provided that {limits}."


def _limits(proof: Proof, matrix: Matrix, results: Outcome) -> str:
    """What other limits would change."""
    found, sentences = proof.explanations, []
    if found.verdict is Uniqueness.NONE:
        return _repairs(proof, matrix)
    if proof.survives is not None and proof.survives >= results.positive.sum():
        sentences.append("No number of false pools would give these results another explanation.")
    elif proof.survives:
        sentences.append(f"This answer would survive {counted(proof.survives, 'false pool')}.")
    if shaky := sorted({*proof.retest} - {*found.in_some}):
        verb = "would" if proof.finished else "might"
        sentences.append(f"One false pool {verb} put {items(matrix, shaky)} in doubt.")
    cleared = sorted({*proof.decoding.positives} - {*proof.positives, *proof.retest})
    if cleared:
        sentences.append(
            f"{counted(len(cleared), 'item')} that the distance decoder reports "
            f"{'are' if len(cleared) > 1 else 'is'} cleared only by the limit of "
            f"{counted(found.k, 'positive')}: {named(matrix.item_labels, cleared, 'item')}."
        )
    return " ".join(sentences)


def _repairs(proof: Proof, matrix: Matrix) -> str:
    ways = "; or ".join(_repair(proof.explanations, repair, matrix) for repair in proof.repairs)
    if proof.finished:
        return f"The least change that would explain the results: {ways}."
    late = "The search for the least change that would explain the results was cut short."
    return f"{late} This would do: {ways}." if ways else late


def _repair(asked: Explanations, repair: Explanations, matrix: Matrix) -> str:
    raised = [
        f"{counted(new - old, f'more {noun}')} ({option(keyword, new)})"
        for keyword, noun, old, new in [
            ("k", "positive", asked.k, repair.k),
            ("e", "missed pool", asked.e, repair.e),
            ("false_pools", "false pool", asked.false_pools, repair.false_pools),
        ]
        if new > old
    ]
    if repair.verdict is not Uniqueness.UNIQUE:
        return f"{listed(raised)}, with {'several explanations' if repair.examples[1:] else 'an explanation'}"
    return f"{listed(raised)}, with {items(matrix, repair.in_all) or 'no positive'} as the only explanation"


def _guarantee(proof: Proof, matrix: Matrix) -> str:
    """Why the design's own guarantee is not the headline."""
    found = proof.decoding
    k, e, margin, stray = found.k, found.e, found.margin, len(found.unexplained_pools)
    design = "Without its failed pools, the design" if found.failed_pools else "The design"
    if proof.by_design:
        return ""
    if found.guaranteed:
        limits = provisos(k, e, found.false_pools_allowed or 0)
        return f"{design} guarantees that {are_positive(matrix, found.positives)}, provided that {limits}."
    if found.guaranteed is None:
        return (
            f"It is unknown whether the design guarantees an answer. That needs a margin above {e + stray} "
            f"at k = {k}, and the time limit ended with it between {margin.at_least} and {margin.at_most}."
        )
    if margin.at_most <= e:
        tolerated = f" For that, e can be {margin.at_most - 1} at most." if margin.at_most else ""
        return f"{design} is not ({k}, {e})-disjunct, so it gives no guarantee in advance.{tolerated}"
    if len(found.positives) > k:
        return f"The distance decoder reports {len(found.positives):,} items, and a guarantee covers {k}."
    room = margin.at_most - 1 - e
    spare = f"room for at most {counted(room, 'false pool')}" if room else "no room for a false pool"
    return f"{design} has {spare} at k = {k} and e = {e}, so its guarantee does not apply."


def _too_many(e: int) -> str:
    return f"more than {counted(e, 'pool')}" if e else "some pool"


def _chance(found: Decoding, failure: float) -> str:
    if found.failure_probability is None:
        return ""
    text = (
        f"At p = {found.p}, e is {found.e}. With {counted(found.k, 'positive')}, the chance that one fails "
        f"to show in {_too_many(found.e)} is at most {at_most(found.failure_probability)}."
    )
    if found.failure_probability <= failure:
        return text
    return (
        f"Warning: this design cannot guarantee a failure rate of {percent(failure)}. {text} A larger "
        f"{option('e')} misses fewer positives and leaves more items to retest."
    )


def _advice(found: Findings, matrix: Matrix, saved_in: Path | None) -> str:
    advice = [f"Retest one by one: {items(matrix, found.retest)}."] if found.retest else []
    if saved_in and len(found.retest) > _MOST_ROWS:
        advice = [f"Retest one by one the {len(found.retest):,} items that are marked in {saved_in}."]
    if found.proof and not found.proof.by_design:
        decoding, verdict = found.proof.decoding, found.proof.explanations.verdict
        if decoding.failed_pools and verdict is not Uniqueness.UNIQUE:
            pools = named(matrix.pool_labels, decoding.failed_pools, "pool", 30)
            advice.append(f"Repeat {pools}, which failed, and decode again.")
        if decoding.unexplained_pools and not decoding.guaranteed:
            pools = named(matrix.pool_labels, decoding.unexplained_pools, "pool", 30)
            advice.append(f"Repeat {pools}. If a pool stays positive, retest its items.")
    return "\n".join(paragraph(text).lstrip() for text in advice)
