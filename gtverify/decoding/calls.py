"""The one place that calls an item positive or negative, and the calls in words.

Every item starts undecided. Only a proof makes it positive. A proof makes it negative or, if none was asked
for, the random model does. Either way it stays undecided while any evidence points at it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from gtverify.core.arguments import option
from gtverify.core.display import ReadableWith, Report, Table
from gtverify.core.words import format_count, paragraph
from gtverify.decoding.explanations import STATUS, Uniqueness, format_headline, format_no_explanation
from gtverify.decoding.posterior import Posterior, format_chance
from gtverify.decoding.proof import Proof
from gtverify.decoding.run import Run, nonzero

_MAX_RETEST_ROWS = 20


@dataclass(frozen=True)
class Evidence:
    """All that the calls rest on. There is a proof, a posterior, or both."""

    run: Run
    """With one more pool for each retest."""
    proof: Proof | None
    posterior: Posterior | None
    retests: Mapping[int, bool]
    """For each item that was tested alone, whether it was positive."""
    sources: Iterable[tuple[str, str]]
    """The plate and the well of each item, if the design is a worklist."""

    @property
    def timed_out(self) -> bool:
        """Whether time ran out in a search that the calls rest on."""
        return any(part.timed_out for part in (self.proof, self.posterior) if part)

    @property
    def contradicted(self) -> list[int]:
        """The items with a positive retest that no explanation holds, or a negative one that all do."""
        proof = self.proof
        if not (proof and proof.explained):
            return []
        return [
            item
            for item, positive in sorted(self.retests.items())
            if (item not in proof.suspected if positive else item in proof.cautious.in_all)
        ]


@dataclass(frozen=True)
class Diagnosis(ReadableWith[Evidence], brief="positive undecided basis finished"):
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

    @property
    def calls(self) -> list[dict[str, str | float | None]]:
        """One record for each item, as `gtverify decode -o` writes them. `pandas.DataFrame` takes the list.

        The keys are sample, call, chance, retest ("yes" or "no") and basis, and for a worklist also plate and
        well. A cell that is blank in the file is None.
        """
        evidence, retest = self._context, set(self.retest)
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

    def _describe(self, evidence: Evidence, saved_in: Path | None = None) -> str:
        """The strongest true statement, what it rests on, and what to retest.

        If the calls are `saved_in` a file, a long list of retests is left to that.
        """
        notes, warning = [], ""
        if proof := evidence.proof:
            notes += proof.describe(self.negative, bool(self.undecided))
        if (posterior := evidence.posterior) and not posterior.timed_out:
            notes += posterior.describe(self.positive, self.retest, in_headline=not proof)
            warning = posterior.warn_of_prevalence()
        if contradicted := evidence.contradicted:
            items = evidence.run.name_items(contradicted)
            notes.append(f"The retest contradicts the pools for {items}, so that is left undecided.")
        return Report(
            [
                self._format_headline(evidence),
                paragraph(warning),
                self._tabulate(evidence.run, evidence.posterior),
                *map(paragraph, notes),
                self._advise(evidence, saved_in),
            ]
        )

    def _format_headline(self, evidence: Evidence) -> str:
        run, proof, posterior = evidence.run, evidence.proof, evidence.posterior
        undecided = len(self.undecided)
        if posterior and not proof and not posterior.timed_out:
            return posterior.format_headline(self.retest)
        if proof and proof.explanations.verdict is Uniqueness.NONE:
            return format_no_explanation(proof.explanations.k)
        if not proof or evidence.timed_out:
            return format_headline("UNKNOWN", run, self.positive, undecided)
        if evidence.contradicted:
            return format_headline("UNCLEAR", run, self.positive, undecided)
        found = proof.explanations
        status = "GUARANTEED" if proof.by_design else STATUS[found.verdict]
        if found.verdict is Uniqueness.UNIQUE and self.positive != found.in_all:
            return (
                f"{status}  {run.name_positives(found.in_all)} unless a pool is false, which leaves "
                f"{format_count(undecided, 'item')} undecided"
            )
        return format_headline(status, run, self.positive, undecided)

    def _tabulate(self, run: Run, posterior: Posterior | None) -> str:
        """The positive items, and then the likeliest of those to retest, each with its pools."""
        chances = posterior and posterior.chances
        rank = -chances.items if chances else run.negative_counts
        shown = sorted(self.retest, key=lambda item: rank[item])[:_MAX_RETEST_ROWS]
        rows = []
        for item in *self.positive, *shown:
            pools = run.matrix.by_item[item]
            negative = pools[~run.positive[pools]].tolist()
            seen = f"{len(pools) - len(negative)} of {format_count(len(pools), 'pool')} positive"
            if negative:
                seen += f", not {run.name_pools(negative, 6)}"
            elif not len(pools):
                seen = "in no pool with a result"
            chance = [format_chance(chances.items[item])] if chances else []
            rows.append([run.name_items([item]), "retest" if item in shown else "positive", *chance, seen])
        rest = len(self.retest) - len(shown)
        table = Table(rows, align="<<>" if chances else "", headed=False)
        return Report([table, f"  ... and {rest:,} more to retest" if rest else ""])

    def _advise(self, evidence: Evidence, saved_in: Path | None) -> str:
        run, proof, advice = evidence.run, evidence.proof, []
        if evidence.timed_out:
            return (
                f"The search was cut short. Try a longer {option('time_limit')}, or retest what is undecided."
            )
        if saved_in and len(self.retest) > _MAX_RETEST_ROWS:
            advice.append(f"Retest one by one the {len(self.retest):,} items that are marked in {saved_in}.")
        elif self.retest:
            advice.append(f"Retest one by one: {run.name_items(self.retest)}.")
        if proof and not proof.by_design:
            if run.failed and proof.explanations.verdict is not Uniqueness.UNIQUE:
                advice.append(f"Repeat {run.name_pools(run.failed)}, which failed, and decode again.")
            if (pools := proof.decoding.unexplained_pools) and not proof.decoding.guaranteed:
                advice.append(f"Repeat {run.name_pools(pools)}. If a pool stays positive, retest its items.")
        return "\n".join(paragraph(text).lstrip() for text in advice)


def make_calls(evidence: Evidence, settled: bool) -> Diagnosis:
    """The calls that `evidence` bears out. `settled` is False if more time might give a better proof."""
    proof, posterior, matrix = evidence.proof, evidence.posterior, evidence.run.matrix
    # Whatever points at an item keeps it from being negative, and so does being in no pool with a result.
    suspected = {item for item, positive in evidence.retests.items() if positive}
    suspected.update(nonzero(matrix.weights == 0))
    if proof:
        suspected |= proof.suspected
    if posterior:
        suspected |= posterior.suspected

    everyone, positive, negative = set(range(matrix.items)), set[int](), set[int]()
    if proof and proof.explained:
        positive = set(proof.cautious.in_all).difference(evidence.contradicted)
        negative = everyone - suspected
    elif posterior and not proof:
        negative = everyone - suspected
    undecided = everyone - positive - negative
    return Diagnosis(
        positive=tuple(sorted(positive)),
        negative=tuple(sorted(negative)),
        undecided=tuple(sorted(undecided)),
        retest=tuple(sorted(undecided if evidence.timed_out else undecided & suspected)),
        basis=None if undecided == everyone else "proved" if proof else "likely",
        finished=settled and not evidence.timed_out,
    )._with_context(evidence)
