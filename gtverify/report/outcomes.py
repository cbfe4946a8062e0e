"""One run in words: which pools are positive, and the items and flips behind that."""

from collections.abc import Sequence

import numpy as np

from gtverify.adversary.scenarios import Scenario
from gtverify.core.channels import Measurement
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.outcomes import Outcome
from gtverify.report.verdicts import paragraph
from gtverify.report.words import counted, named


def describe(outcome: Outcome, matrix: Matrix) -> str:
    """The positive pools, the failed ones, and how they were read."""
    labels = matrix.pool_labels
    positive = are_positive(labels, np.flatnonzero(outcome.positive).tolist(), "pool")
    failed = f", and {named(labels, outcome.failed, 'pool', most=24)} failed" if outcome.failed else ""
    sentence = f"Of {counted(matrix.pools, 'pool')}, {positive}{failed}."
    return "\n".join([sentence, *(paragraph(printable(note)) for note in outcome.notes)])


def staged(world: Scenario) -> str:
    """What happens, and the outcome that it gives."""
    seen = are_positive(world.matrix.pool_labels, np.flatnonzero(world.outcome).tolist(), "pool")
    return paragraph(f"Here {happening(world)}. So {seen}.")


def measured(run: Measurement) -> str:
    """The same for a measurement. The flips of an item that is not positive change nothing."""
    positives = set(run.positives)
    return staged(Scenario(run.matrix, positives, [flip for flip in run.flips if flip[1] in positives]))


def happening(world: Scenario) -> str:
    """As in "S01 and S07 are positive, and S07 fails to show in P03"."""
    matrix = world.matrix
    clauses = [are_positive(matrix.item_labels, world.positives, "item")]
    for item in world.positives:
        if pools := [pool for pool, owner in world.flips if owner == item]:
            missed = named(matrix.pool_labels, pools, "pool")
            clauses.append(f"{named(matrix.item_labels, [item], 'item')} fails to show in {missed}")
    if world.false_pools:
        clauses.append(f"{are_positive(matrix.pool_labels, world.false_pools, 'pool')} in error")
    return ", and ".join(clauses) if len(clauses) <= 2 else "; ".join(clauses)


def are_positive(labels: Sequence[str], positions: Sequence[int], noun: str) -> str:
    """As in "P01 and P09 are positive"."""
    who = named(labels, positions, noun, most=24) or f"no {noun}"
    return f"{who} {'are' if len(positions) > 1 else 'is'} positive"
