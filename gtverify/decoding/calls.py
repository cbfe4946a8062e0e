"""The one place that calls an item positive or negative, and the calls in words.

Every item starts undecided. A proof makes it positive or negative. If none was asked for, the random model
does, and then a positive also needs a positive retest. Either way an item is not negative while any evidence
points at it, and has no call at all if its retest contradicts the pools.
"""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from gtverify.core.arguments import option
from gtverify.core.display import ReadableWith, Report, Table
from gtverify.core.labels import printable
from gtverify.core.words import format_count, paragraph
from gtverify.decoding.explanations import STATUS, Uniqueness, format_headline, format_no_explanation
from gtverify.decoding.posterior import MIN_POSITIVE_CHANCE, Posterior, format_chance
from gtverify.decoding.proof import Proof
from gtverify.decoding.run import Run, nonzero

_MAX_RETEST_ROWS = 400
_MAX_RETEST_ROWS_IF_SAVED = 20


@dataclass(frozen=True)
class Evidence:
    """All that the calls rest on. There is a proof, a posterior, or both."""

    run: Run
    """With one more pool for each retest."""
    proof: Proof | None
    posterior: Posterior | None
    sources: Sequence[tuple[str, str]]
    """The plate and the well of each item, if the design is a worklist."""
    retests: Mapping[int, Sequence[bool]] = field(default_factory=dict)
    """For each item that was tested alone, whether it was positive each time, oldest first."""
    first_round: "Diagnosis | None" = None
    """If there are retests, the calls from the pools alone."""
    doubtful: Set[int] = frozenset()
    """The items whose latest retest was doubtful. Such a retest is not among `retests`."""

    @property
    def timed_out(self) -> bool:
        """Whether time ran out in a search that the calls rest on."""
        parts = self.proof, self.posterior, self.first_round and self.first_round._context
        return any(part.timed_out for part in parts if part)

    @property
    def indicated(self) -> set[int]:
        """The items that are in every explanation, or that the random model makes all but certain."""
        proved = self.proof.cautious.in_all if self.proof else ()
        return {*proved, *(self.posterior.likely if self.posterior else ())}

    @property
    def contradicted(self) -> list[int]:
        """The items whose latest retest is positive though the pools cleared them, or the other way round."""
        if not (first := self.first_round):
            return []
        cleared, indicated = set(first.negative), first._context.indicated | self.indicated
        return sorted(
            item for item, results in self.retests.items() if item in (cleared if results[-1] else indicated)
        )

    def describe_results(self, item: int) -> str:
        """As in "3 of 4 pools positive, not P07; retest: negative"."""
        run, retests = self.run, self.retests.get(item, ())
        pools = run.matrix.by_item[item]
        pools = pools[: len(pools) - len(retests)]  # the pools of the retests come last
        negative = pools[~run.positive[pools]].tolist()
        text = f"{len(pools) - len(negative)} of {format_count(len(pools), 'pool')} positive"
        if negative:
            text += f", not {run.name_pools(negative, 6)}"
        elif not len(pools):
            text = "in no pool with a result"
        if self.first_round:
            words = ["positive" if result else "negative" for result in retests]
            if item in self.doubtful:
                words.append("doubtful")
            text += f"; retest: {', '.join(words) or 'no result'}"
        return text


@dataclass(frozen=True)
class Diagnosis(ReadableWith[Evidence], brief="positive undecided basis timed_out"):
    """A call for each item. Items are positions from 0, in rising order, and each has exactly one call.

    Examples:
        >>> gt.diagnose(gt.Matrix.from_items([[0, 1], [1, 2], [3, 4]]), [1, 1, 0, 0, 0], k=1, e=0)
        <Diagnosis positive=(0,), undecided=(), basis=proved, timed_out=False>
    """

    positive: tuple[int, ...]
    """The items that are called positive, on the `basis`."""
    negative: tuple[int, ...]
    """The items that are cleared, on the `basis`."""
    undecided: tuple[int, ...]
    """All the others."""
    retest: tuple[int, ...]
    """The undecided items to test alone next. If the time for the calls ran out, that is all of them."""
    basis: Literal["proved", "likely"] | None
    """The calls are "proved" under the limits, or "likely" under the random model. None if there are none."""
    timed_out: bool
    """Whether time ran out. The calls that were made still hold, and more time may give more."""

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
        if evidence.first_round and not proof:
            notes.append(
                "An item is called positive if its retest is positive and its chance is "
                f"{MIN_POSITIVE_CHANCE:.0%} or more. These calls are likely, and not proved."
            )
        if contradicted := evidence.contradicted:
            warning = (
                f"The retest contradicts the pools for {evidence.run.name_items(contradicted)}, so that is "
                "left undecided. Check for a mix-up or contamination. If it happens again, take a new sample."
                f" {warning}"
            )
        return Report(
            [
                self._format_headline(evidence),
                paragraph(warning),
                self._tabulate(evidence, _MAX_RETEST_ROWS_IF_SAVED if saved_in else _MAX_RETEST_ROWS),
                *map(paragraph, notes),
                self._advise(evidence, saved_in),
            ]
        )

    def _format_headline(self, evidence: Evidence) -> str:
        run, proof, posterior = evidence.run, evidence.proof, evidence.posterior
        undecided = len(self.undecided)
        if posterior and not proof and not evidence.timed_out:
            if not (evidence.first_round and posterior.chances):
                return posterior.format_headline(self.retest)
            status = "UNCLEAR" if undecided else "MOST LIKELY"
            return format_headline(status, run, self.positive, undecided, "called")
        if proof and proof.explanations.verdict is Uniqueness.NONE:
            return format_no_explanation(proof.explanations.k)
        if not proof or evidence.timed_out:
            return format_headline("UNKNOWN", run, self.positive, undecided)
        if evidence.contradicted or evidence.doubtful & set(self.undecided):
            return format_headline("UNCLEAR", run, self.positive, undecided)
        found = proof.explanations
        status = "GUARANTEED" if proof.by_design else STATUS[found.verdict]
        if found.verdict is Uniqueness.UNIQUE and self.positive != found.in_all:
            return (
                f"{status}  {run.name_positives(found.in_all)} unless a pool is false, which leaves "
                f"{format_count(undecided, 'item')} undecided"
            )
        return format_headline(status, run, self.positive, undecided)

    def _tabulate(self, evidence: Evidence, max_retests: int) -> str:
        """The positive items, and then the likeliest of those to retest, each with its place and results."""
        run, chances = evidence.run, evidence.posterior and evidence.posterior.chances
        rank = -chances.items if chances else run.negative_counts
        shown = sorted(self.retest, key=lambda item: rank[item])[:max_retests]
        rows = []
        for item in *self.positive, *shown:
            call = "retest" if item in shown else "positive"
            chance = [format_chance(chances.items[item])] if chances else []
            place = map(printable, evidence.sources[item] if evidence.sources else ())
            rows.append([run.name_items([item]), call, *chance, *place, evidence.describe_results(item)])
        rest = len(self.retest) - len(shown)
        table = Table(rows, align="<<>" if chances else "", headed=False)
        return Report(
            [table, f"  ... and {rest:,} more to retest, which -o saves and --json lists" if rest else ""]
        )

    def _advise(self, evidence: Evidence, saved_in: Path | None) -> str:
        run, proof, advice = evidence.run, evidence.proof, []
        if evidence.timed_out:
            return (
                f"The search was cut short. Try a longer {option('time_limit')}, or retest what is undecided."
            )
        if self.retest:
            where = f"in {saved_in}, as `gtverify worklist --retest` plans it" if saved_in else "here"
            advice.append(f"Retest one by one the {format_count(len(self.retest), 'item')} marked {where}.")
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
    confirmed = {item for item, results in evidence.retests.items() if results[-1]}
    suspected = confirmed.union(evidence.contradicted, evidence.doubtful)
    suspected.update(nonzero(matrix.weights == 0))
    if proof:
        suspected |= proof.suspected
    if posterior:
        suspected |= posterior.suspected
    if evidence.first_round and not proof:
        # The proved miss rate counts on every retest, so other items' results do not stand in for one.
        suspected |= set(evidence.first_round.retest).difference(evidence.retests)

    everyone, positive, negative = set(range(matrix.items)), set[int](), set[int]()
    if proof and proof.explained:
        positive = set(proof.cautious.in_all).difference(evidence.contradicted)
        negative = everyone - suspected
    elif posterior and not proof and not evidence.timed_out:
        positive = confirmed.intersection(posterior.likely).difference(evidence.contradicted)
        negative = everyone - suspected
    undecided = everyone - positive - negative
    return Diagnosis(
        positive=tuple(sorted(positive)),
        negative=tuple(sorted(negative)),
        undecided=tuple(sorted(undecided)),
        retest=tuple(sorted(undecided if evidence.timed_out else undecided & suspected)),
        basis=None if undecided == everyone else "proved" if proof else "likely",
        timed_out=not settled or evidence.timed_out,
    )._with_context(evidence)
