"""The one place that calls an item positive or negative, and the calls in words.

Every item starts undecided. Only a proof makes it positive. A proof makes it negative or, if none was asked
for, the random model does. Either way it stays undecided while any evidence points at it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from gtverify.core.arguments import option
from gtverify.core.display import Readable, Report, Table
from gtverify.core.words import format_count, paragraph
from gtverify.decoding.explanations import Uniqueness, format_headline, format_tally
from gtverify.decoding.posterior import Posterior, format_chance
from gtverify.decoding.proof import Proof
from gtverify.decoding.run import Run, nonzero

_MAX_ROWS = 20


@dataclass(frozen=True)
class Evidence:
    """All that the calls rest on. There is a proof, a posterior, or both."""

    run: Run
    """With one more pool for each retest."""
    proof: Proof | None
    posterior: Posterior | None
    retests: Mapping[int, bool]
    sources: Iterable[tuple[str, str]]
    """The plate and the well of each item, if the design is a worklist."""

    @property
    def timed_out(self) -> bool:
        """Whether time ran out in a search that the calls rest on."""
        return any(part.timed_out for part in (self.proof, self.posterior) if part)

    @property
    def contradicted(self) -> list[int]:
        """The items whose retest says the opposite of what the explanations have in common."""
        if not (self.proof and self.proof.explained):
            return []
        sure, possible = self.proof.cautious.in_all, self.proof.possible
        return [
            item
            for item, positive in sorted(self.retests.items())
            if (item not in possible if positive else item in sure)
        ]


@dataclass(frozen=True)
class Diagnosis(Readable, brief="positive undecided basis finished"):
    """A call for each item. Items are positions from 0, in rising order, and each has exactly one call.

    Examples:
        >>> gt.diagnose(gt.Matrix.from_items([[0, 1], [1, 2], [3, 4]]), [1, 1, 0, 0, 0], k=1, e=0)
        <Diagnosis positive=(0,), undecided=(), basis=proved, finished=True>
    """

    positive: tuple[int, ...]
    """The items that are proved positive."""
    negative: tuple[int, ...]
    """The items that are cleared, on the `basis`."""
    undecided: tuple[int, ...]
    """All the others."""
    retest: tuple[int, ...]
    """The undecided items to test alone next. If the time for the calls ran out, that is all of them."""
    basis: Literal["proved", "likely"] | None
    """The calls are "proved" under the limits, or "likely" under the random model. None if there are none."""
    finished: bool
    """False if time ran out. The calls that were made still hold, and more time may give more."""
    evidence: Evidence = field(repr=False, compare=False)
    """What the calls rest on. It is for gtverify's own reports, and its fields may change."""

    @property
    def calls(self) -> list[dict[str, str | float | None]]:
        """One record for each item, as `gtverify decode -o` writes them. `pandas.DataFrame` takes the list.

        The keys are sample, call, chance, retest ("yes" or "no") and basis, and for a worklist also plate and
        well. A cell that is blank in the file is None.
        """
        evidence, retest = self.evidence, set(self.retest)
        called = dict.fromkeys(self.positive, "positive") | dict.fromkeys(self.negative, "negative")
        chances = evidence.posterior and evidence.posterior.chances
        records: list[dict[str, str | float | None]] = [
            {
                "sample": label,
                "call": called.get(item, "undecided"),
                "chance": float(f"{chances.items[item]:.4g}") if chances else None,
                "retest": "yes" if item in retest else "no",
                "basis": self.basis if item in called else None,
            }
            for item, label in enumerate(evidence.run.design.item_labels)
        ]
        for record, (plate, well) in zip(records, evidence.sources, strict=False):
            record.update(plate=plate, well=well)
        return records

    def __str__(self) -> str:
        return describe_diagnosis(self)


def make_calls(evidence: Evidence, settled: bool) -> Diagnosis:
    """The calls that `evidence` bears out. `settled` is False if more time might give a better proof."""
    proof, posterior, matrix = evidence.proof, evidence.posterior, evidence.run.matrix
    everyone, positive, negative = set(range(matrix.items)), set[int](), set[int]()
    if proof and proof.explained:
        positive, negative = set(proof.cautious.in_all), everyone - proof.possible
    elif posterior and not proof:
        negative = everyone - posterior.suspected

    # Whatever points at an item keeps it from being negative, and so does being in no pool with a result.
    suspected = {*evidence.contradicted, *nonzero(matrix.weights == 0)}
    suspected.update(item for item, showed in evidence.retests.items() if showed)
    if proof:
        suspected |= proof.possible
    if posterior:
        suspected |= everyone if posterior.timed_out else posterior.suspected
    positive.difference_update(evidence.contradicted)
    negative -= suspected
    undecided = everyone - positive - negative
    return Diagnosis(
        positive=tuple(sorted(positive)),
        negative=tuple(sorted(negative)),
        undecided=tuple(sorted(undecided)),
        retest=tuple(sorted(undecided if evidence.timed_out else undecided & suspected)),
        basis=None if undecided == everyone else "proved" if proof else "likely",
        finished=settled and not evidence.timed_out,
        evidence=evidence,
    )


def describe_diagnosis(found: Diagnosis, saved_in: Path | None = None) -> str:
    """The strongest true statement, what it rests on, and what to retest.

    If the calls are `saved_in` a file, a long list of retests is left to that.
    """
    evidence, notes, warning = found.evidence, [], ""
    run, proof, posterior, contradicted = (
        evidence.run,
        evidence.proof,
        evidence.posterior,
        evidence.contradicted,
    )
    if proof:
        notes += proof.describe(
            found.negative, bool(found.undecided), not (evidence.timed_out or contradicted)
        )
    if posterior and not posterior.timed_out:
        notes += posterior.describe(found.positive, found.retest, in_headline=not proof)
        warning = paragraph(posterior.warn_of_prevalence())
    if posterior and posterior.most_likely is None:
        notes.append("The search ended before it found any set of items that could give these results.")
    if contradicted:
        items = run.name_items(contradicted)
        notes.append(f"The retest contradicts the pools for {items}, so that is left undecided.")
    return Report(
        [_format_headline(found), warning, _tabulate(found), *map(paragraph, notes), _advise(found, saved_in)]
    )


def _format_headline(found: Diagnosis) -> str:
    evidence, undecided = found.evidence, len(found.undecided)
    run, proof, posterior = evidence.run, evidence.proof, evidence.posterior
    if proof and proof.explanations.verdict is Uniqueness.NONE:
        return format_headline(proof.explanations, run)
    if posterior and not proof and not posterior.timed_out:
        return posterior.format_headline(found.retest)
    if not proof or evidence.timed_out:
        return format_tally("UNKNOWN", run, found.positive, undecided)
    if proof.explanations.verdict is Uniqueness.SEVERAL or evidence.contradicted:
        status = "UNCLEAR" if evidence.contradicted else "SEVERAL EXPLANATIONS"
        return format_tally(status, run, found.positive, undecided)
    only = proof.explanations.in_all
    answer = f"{'GUARANTEED' if proof.by_design else 'ONLY EXPLANATION'}  {run.name_positives(only)}"
    rest = f"{format_count(undecided, 'item')} undecided"
    if found.positive != only:
        return f"{answer} unless a pool is false, which leaves {rest}"
    return f"{answer}; {rest}" if undecided else answer


def _tabulate(found: Diagnosis) -> str:
    """The positive items and those to retest, with their pools. `_advise` names those that have no row."""
    run, posterior = found.evidence.run, found.evidence.posterior
    chances = posterior and posterior.chances
    rank = -chances.items if chances else run.negative_counts
    items = [*found.positive, *sorted(found.retest, key=lambda item: rank[item])]
    rows = []
    for item in items[: max(_MAX_ROWS, len(found.positive))]:
        pools = run.matrix.by_item[item]
        negative = pools[~run.positive[pools]].tolist()
        seen = f"{len(pools) - len(negative)} of {format_count(len(pools), 'pool')} positive"
        if negative:
            seen += f", not {run.name_pools(negative, 6)}"
        call = "positive" if item in found.positive else "retest"
        chance = [format_chance(chances.items[item])] if chances else []
        rows.append(
            [run.name_items([item]), call, *chance, seen if len(pools) else "in no pool with a result"]
        )
    rest = len(items) - len(rows)
    table = Table(rows, align="<<>" if chances else "", headed=False) if rows else ""
    return Report([table, f"  ... and {rest:,} more to retest" if rest else ""])


def _advise(found: Diagnosis, saved_in: Path | None) -> str:
    run, proof, advice = found.evidence.run, found.evidence.proof, []
    if found.evidence.timed_out:
        return f"The search was cut short. Try a longer {option('time_limit')}, or retest what is undecided."
    if saved_in and len(found.retest) > _MAX_ROWS:
        advice.append(f"Retest one by one the {len(found.retest):,} items that are marked in {saved_in}.")
    elif found.retest:
        advice.append(f"Retest one by one: {run.name_items(found.retest)}.")
    if proof and not proof.by_design:
        if run.failed and proof.explanations.verdict is not Uniqueness.UNIQUE:
            advice.append(f"Repeat {run.name_pools(run.failed)}, which failed, and decode again.")
        if (pools := proof.decoding.unexplained_pools) and not proof.decoding.guaranteed:
            advice.append(f"Repeat {run.name_pools(pools)}. If a pool stays positive, retest its items.")
    return "\n".join(paragraph(text).lstrip() for text in advice)
