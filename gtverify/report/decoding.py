"""A decoded outcome in words: the strongest true statement, what it rests on, and what to retest."""

from pathlib import Path

from gtverify.core.arguments import option
from gtverify.core.budget import Deadline
from gtverify.core.display import Report, Table
from gtverify.core.matrix import Matrix
from gtverify.core.outcomes import Outcome
from gtverify.core.words import (
    format_count,
    format_percent,
    format_upper_bound,
    join_labels,
    join_words,
    paragraph,
)
from gtverify.decoding.diagnosis import Diagnosis, Evidence, make_calls
from gtverify.decoding.explanations import Explanations, Uniqueness
from gtverify.decoding.interpretation import Decoding
from gtverify.decoding.pools import pools_among
from gtverify.decoding.proof import Proof, Prover
from gtverify.report import explanations, likelihood
from gtverify.report.explanations import are_positive, items, provisos

_MAX_ROWS = 20
_SECONDS_FOR_STR = 1.0


def describe(found: Diagnosis, saved_in: Path | None = None) -> str:
    """`found` in the user's labels. If the calls are `saved_in` a file, a long retest list is left to it."""
    evidence, notes, warning = found._evidence, [], ""
    matrix, proof, guess = evidence.matrix, evidence.proof, evidence.guess
    if proof:
        notes += [_unexplained(proof, matrix), _grounds(found, proof), _limits(found, proof)]
        notes += [_guarantee(proof, matrix), _chance(proof.decoding, evidence.failure)]
    if guess and not guess.timed_out:
        if proof or not likelihood.stands_out(guess, found):
            notes.append(f"In the likeliest answer, {are_positive(matrix, guess.most_likely or ())}.")
        else:
            notes.append(likelihood.false_pools(guess, matrix, evidence.results))
        notes += likelihood.grounds(guess, found, matrix)
        warning = paragraph(likelihood.crowding(guess, matrix))
    if guess and guess.most_likely is None:
        notes.append("The search ended before it found any set of items that could give these results.")
    if contradicted := evidence.contradicted:
        notes.append(
            f"The retest contradicts the pools for {items(matrix, contradicted)}, so that is left undecided."
        )
    return Report(
        [_headline(found), warning, _table(found), *map(paragraph, notes), _advice(found, saved_in)]
    )


def describe_decoding(decoding: Decoding, matrix: Matrix, results: Outcome, failure: float) -> str:
    """What the command line says of `decoding`. Sound advice needs the explanations, so they are sought."""
    proof = Prover(matrix, results.positive, "auto", Deadline(_SECONDS_FOR_STR)).prove(decoding)
    evidence = Evidence(matrix=matrix, results=results, proof=proof, failure=failure)
    return describe(make_calls(evidence, finished=not proof.timed_out))


def _headline(found: Diagnosis) -> str:
    evidence = found._evidence
    matrix, proof, guess = evidence.matrix, evidence.proof, evidence.guess
    if proof and proof.explanations.verdict is Uniqueness.NONE:
        return explanations.headline(proof.explanations, matrix)
    if guess and not proof and not guess.timed_out:
        return likelihood.headline(guess, found, matrix)
    if not proof or evidence.timed_out:
        return explanations.tally("UNKNOWN", matrix, found.positive, found.undecided)
    only = proof.explanations
    if only.verdict is Uniqueness.SEVERAL or evidence.contradicted:
        status = "UNCLEAR" if evidence.contradicted else "SEVERAL EXPLANATIONS"
        return explanations.tally(status, matrix, found.positive, found.undecided)
    status = "GUARANTEED" if proof.by_design else "ONLY EXPLANATION"
    answer = f"{status}  {are_positive(matrix, only.in_all)}"
    undecided = f"{format_count(len(found.undecided), 'item')} undecided"
    if found.positive != only.in_all:
        return f"{answer} unless a pool is false, which leaves {undecided}"
    return f"{answer}; {undecided}" if found.undecided else answer


def _table(found: Diagnosis) -> str:
    """The positive items and those to retest, with their evidence. `_advice` names those that have no row."""
    evidence = found._evidence
    matrix, positive = evidence.matrix, evidence.results.positive
    chances = evidence.guess and evidence.guess.chances
    misses = matrix.weights - pools_among(matrix, positive)
    ranked = sorted(found.retest, key=lambda item: -chances.items[item] if chances else misses[item])
    calls = dict.fromkeys(found.positive, "positive") | dict.fromkeys(ranked, "retest")
    rows = []
    for item in list(calls)[: max(_MAX_ROWS, len(found.positive))]:
        pools = matrix.by_item[item].tolist()
        seen = f"{len(pools) - misses[item]} of {format_count(len(pools), 'pool')} positive"
        if misses[item]:
            seen += f", not {join_labels(matrix.pool_labels, [at for at in pools if not positive[at]], 'pool', 6)}"
        chance = [likelihood.chance(chances, item)] if chances else []
        name = join_labels(matrix.item_labels, [item], "item")
        rows.append([name, calls[item], *chance, seen if pools else "in no pool with a result"])
    rest = len(calls) - len(rows)
    table = Table(rows, align="<<>" if chances else "", headed=False) if rows else ""
    return Report([table, f"  ... and {rest:,} more to retest" if rest else ""])


def _unexplained(proof: Proof, matrix: Matrix) -> str:
    pools, e = proof.decoding.unexplained_pools, proof.decoding.e
    if not pools:
        return ""
    which = join_labels(matrix.pool_labels, pools, "pool", 30)
    return (
        f"Unexplained: {which} {'are' if len(pools) > 1 else 'is'} positive with no reported item inside. "
        f"Either that is a false result, or a positive item failed to show in {_too_many(e)}."
    )


def _grounds(found: Diagnosis, proof: Proof) -> str:
    decoding, evidence = proof.decoding, found._evidence
    if not proof.by_design or evidence.timed_out or evidence.contradicted:
        return explanations.grounds(proof.explanations, evidence.matrix, bool(found.undecided))
    limits = provisos(decoding.k, decoding.e, decoding.false_pools_allowed or 0)
    return f"This is exact, and {explanations.the_rest(bool(found.undecided))}, provided that {limits}."


def _limits(diagnosis: Diagnosis, proof: Proof) -> str:
    """What other limits would change."""
    found, matrix, sentences = proof.explanations, diagnosis._evidence.matrix, []
    if found.verdict is Uniqueness.NONE:
        return _repairs(proof, matrix)
    if proof.timed_out:
        return ""
    if proof.survives is not None and proof.survives >= diagnosis._evidence.results.positive.sum():
        sentences.append("No number of false pools would give these results another explanation.")
    elif proof.survives:
        sentences.append(f"This answer would survive {format_count(proof.survives, 'false pool')}.")
    if shaky := sorted({*proof.cautious.in_some} - {*found.in_some}):
        sentences.append(
            f"One false pool would put {items(matrix, shaky)} in doubt, and the calls allow for that."
        )
    cleared = sorted({*proof.decoding.positives} & {*diagnosis.negative})
    if cleared:
        sentences.append(
            f"{format_count(len(cleared), 'item')} that the distance decoder reports "
            f"{'are' if len(cleared) > 1 else 'is'} cleared only by the limit of "
            f"{format_count(found.k, 'positive')}: {join_labels(matrix.item_labels, cleared, 'item')}."
        )
    return " ".join(sentences)


def _repairs(proof: Proof, matrix: Matrix) -> str:
    ways = "; or ".join(
        _repair(proof.explanations, repair, matrix) for repair in proof.repairs if repair.examples
    )
    if all(repair.verdict is not Uniqueness.UNKNOWN for repair in proof.repairs):
        return f"The least change that would explain the results: {ways}."
    late = "The search for the least change that would explain the results was cut short."
    return f"{late} This would do: {ways}." if ways else late


def _repair(asked: Explanations, repair: Explanations, matrix: Matrix) -> str:
    raised = [
        f"{format_count(new - old, f'more {noun}')} ({option(keyword, new)})"
        for keyword, noun, old, new in [
            ("k", "positive", asked.k, repair.k),
            ("e", "missed pool", asked.e, repair.e),
            ("false_pools", "false pool", asked.false_pools, repair.false_pools),
        ]
        if new > old
    ]
    if repair.verdict is not Uniqueness.UNIQUE:
        return f"{join_words(raised)}, with {'several explanations' if repair.examples[1:] else 'an explanation'}"
    return (
        f"{join_words(raised)}, with {items(matrix, repair.in_all) or 'no positive'} as the only explanation"
    )


def _guarantee(proof: Proof, matrix: Matrix) -> str:
    """Why the design's own guarantee is not the headline."""
    found = proof.decoding
    k, e, margin, stray = found.k, found.e, found.margin, len(found.unexplained_pools)
    design = "Without its failed pools, the design" if found.failed_pools else "The design"
    if proof.by_design and not proof.timed_out:
        return ""
    if found.guaranteed:
        limits = provisos(k, e, found.false_pools_allowed or 0)
        return f"{design} guarantees that {are_positive(matrix, found.positives)}, provided that {limits}."
    if found.guaranteed is None:
        return (
            f"It is unknown whether the design guarantees an answer. That needs a margin above {e + stray} "
            f"at k = {k}, and the search ended with it between {margin.at_least} and {margin.at_most}. "
            f"{option('time_limit')} sets how long to search."
        )
    if margin.at_most <= e:
        tolerated = f" For that, e can be {margin.at_most - 1} at most." if margin.at_most else ""
        return f"{design} is not ({k}, {e})-disjunct, so it gives no guarantee in advance.{tolerated}"
    if len(found.positives) > k:
        return f"The distance decoder reports {len(found.positives):,} items, and a guarantee covers {k}."
    room = margin.at_most - 1 - e
    spare = f"room for at most {format_count(room, 'false pool')}" if room else "no room for a false pool"
    return f"{design} has {spare} at k = {k} and e = {e}, so its guarantee does not apply."


def _too_many(e: int) -> str:
    return f"more than {format_count(e, 'pool')}" if e else "some pool"


def _chance(found: Decoding, failure: float) -> str:
    if found.failure_probability is None:
        return ""
    text = (
        f"At p = {found.p}, e is {found.e}. With {format_count(found.k, 'positive')}, the chance that one fails "
        f"to show in {_too_many(found.e)} is at most {format_upper_bound(found.failure_probability)}."
    )
    if found.failure_probability <= failure:
        return text
    return (
        f"Warning: this design cannot guarantee a failure rate of {format_percent(failure)}. {text} A larger "
        f"{option('e')} misses fewer positives and leaves more items to retest."
    )


def _advice(found: Diagnosis, saved_in: Path | None) -> str:
    matrix, proof = found._evidence.matrix, found._evidence.proof
    if found._evidence.timed_out:
        return f"The search was cut short. Try a longer {option('time_limit')}, or retest what is undecided."
    advice = [f"Retest one by one: {items(matrix, found.retest)}."] if found.retest else []
    if saved_in and len(found.retest) > _MAX_ROWS:
        advice = [f"Retest one by one the {len(found.retest):,} items that are marked in {saved_in}."]
    if proof and not proof.by_design:
        decoding, verdict = proof.decoding, proof.explanations.verdict
        if decoding.failed_pools and verdict is not Uniqueness.UNIQUE:
            pools = join_labels(matrix.pool_labels, decoding.failed_pools, "pool", 30)
            advice.append(f"Repeat {pools}, which failed, and decode again.")
        if decoding.unexplained_pools and not decoding.guaranteed:
            pools = join_labels(matrix.pool_labels, decoding.unexplained_pools, "pool", 30)
            advice.append(f"Repeat {pools}. If a pool stays positive, retest its items.")
    return "\n".join(paragraph(text).lstrip() for text in advice)
