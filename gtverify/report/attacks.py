"""An attack as a short story, in the labels of the matrix."""

from gtverify.adversary.attack import Attack, AttackResult
from gtverify.adversary.scenarios import Scenario
from gtverify.core.display import Report
from gtverify.core.matrix import private_pools
from gtverify.core.verdicts import Verdict, membership_grid
from gtverify.core.words import are_positive, format_count, join_labels, paragraph
from gtverify.report.outcomes import happening


def describe(result: AttackResult) -> str:
    """The verdict, then the attack or the reason that there is none."""
    rules = f"at k = {result.k}, e = {result.e}"
    claim = "two sets of positives can give the same outcome" if result.any_decoder else _FOOLED
    if result.verdict is Verdict.UNKNOWN:
        reason = "The time limit ended with no attack found. That is not a proof that there is none."
        parts = [f"UNKNOWN  whether {claim} {rules}", paragraph(reason)]
    elif result.attack is None:
        denial = "no two sets of positives give the same outcome" if result.any_decoder else _NOT_FOOLED
        parts = [f"PROVED  {denial} {rules}", paragraph(_grounds(result))]
    else:
        parts = [f"REFUTED  {claim} {rules}", story(result.attack, result.e)]
    return Report(parts)


def story(attack: Attack, e: int) -> str:
    """What happens, and why a decoder errs."""
    return Report(two_worlds(*attack.worlds) if len(attack.worlds) > 1 else _one_world(attack, e))


_FOOLED, _NOT_FOOLED = "the distance decoder can be fooled", "the distance decoder cannot be fooled"


def _grounds(result: AttackResult) -> str:
    if not result.any_decoder:
        return f"The design is ({result.k}, {result.e})-disjunct, so the decoder is right in every scenario."
    if result.method == "proposition":
        return f"The design is ({result.k}, {result.e})-disjunct, so the distance decoder is right."
    if result.k == 0:
        return "With no positives allowed, there is only one such set."
    return (
        f"z3 ruled out every pair of sets of up to {format_count(result.k, 'item')}. "
        "So some decoder is always right, though the distance decoder need not be."
    )


def _one_world(attack: Attack, e: int) -> list[str]:
    (world,) = attack.worlds
    matrix = world.matrix
    item, *more = (each for each in attack.decoded if each not in world.positives)
    name, pools = join_labels(matrix.item_labels, [item], "item"), sorted(matrix.pools_of(item))
    private = sorted(private_pools(matrix, item, world.positives))
    if not pools:
        evidence = "it is in no pool"
    elif not private:
        evidence = "all its pools are positive"
    else:
        evidence = (
            f"it is in only {format_count(len(private), 'negative pool')}, and a positive may be in {e}"
        )
    text = (
        f"Suppose that {happening(world)}. Then {are_positive(matrix.pool_labels, attack.outcome, 'pool')}. "
        f"The decoder wrongly reports {name}, because {evidence}."
    )
    if more:
        text += f" It wrongly reports {join_labels(matrix.item_labels, more, 'item')} too."
    return [paragraph(text), membership_grid(matrix, [item, *world.positives], pools, private)]


def two_worlds(first: Scenario, second: Scenario) -> list[str]:
    """Two scenarios that give the same outcome."""
    seen = are_positive(first.matrix.pool_labels, first.outcome.nonzero()[0].tolist(), "pool")
    lines = f"Either {happening(first)}.", f"Or {happening(second)}."
    return ["\n".join(map(paragraph, lines)), paragraph(f"Both ways {seen}, so no decoder can tell which.")]
