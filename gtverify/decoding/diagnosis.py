"""The one place that calls an item positive or negative.

Every item starts undecided. Only a proof makes it positive. A proof makes it negative or, if none was asked
for, the random model does. Either way it stays undecided while any evidence points at it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from gtverify.core.arguments import one_of, option, whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.display import Readable
from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.model import Model, decoding_model
from gtverify.core.outcomes import Outcome, OutcomeLike, as_outcome
from gtverify.core.probability import DEFAULT_FAILURE
from gtverify.decoding.explanations import EngineName
from gtverify.decoding.interpretation import Interpreter
from gtverify.decoding.likelihood import Guess, make_guess
from gtverify.decoding.pools import marked, without
from gtverify.decoding.proof import Proof, prove

DecoderName = Literal["distance", "likely"]


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """All that the calls rest on."""

    matrix: Matrix
    """The design, with its failed pools empty and one more pool for each retest."""
    results: Outcome
    proof: Proof | None = None
    guess: Guess | None = None
    retests: Mapping[int, bool] = field(default_factory=dict)
    failure: float = DEFAULT_FAILURE
    """The target from which p gives e."""
    places: Iterable[tuple[str, str]] = ()
    """The plate and the well of each item, if the design is a worklist."""

    @property
    def timed_out(self) -> bool:
        """Whether time ran out in a search that the calls rest on."""
        return any(part.timed_out for part in (self.proof, self.guess) if part)

    @property
    def contradicted(self) -> list[int]:
        """The items whose retest says the opposite of what the explanations have in common."""
        if not (self.proof and self.proof.explained):
            return []
        sure, possible = set(self.proof.cautious.in_all), self.proof.suspects
        return [
            item
            for item, positive in sorted(self.retests.items())
            if (item not in possible if positive else item in sure)
        ]


@dataclass(frozen=True)
class Diagnosis(Readable, words="decoding.describe", brief="positive undecided basis finished"):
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
    _evidence: Evidence = field(repr=False, compare=False)

    @property
    def calls(self) -> list[dict[str, str | float | None]]:
        """One record for each item, as `gtverify decode -o` writes them. `pandas.DataFrame` takes the list.

        The keys are sample, call, chance, retest ("yes" or "no") and basis, and for a worklist also plate and
        well. A cell that is blank in the file is None.
        """
        evidence, retest = self._evidence, set(self.retest)
        called = dict.fromkeys(self.positive, "positive") | dict.fromkeys(self.negative, "negative")
        chances = evidence.guess and evidence.guess.chances
        records: list[dict[str, str | float | None]] = [
            {
                "sample": label,
                "call": called.get(item, "undecided"),
                "chance": float(f"{chances.items[item]:.4g}") if chances else None,
                "retest": "yes" if item in retest else "no",
                "basis": self.basis if item in called else None,
            }
            for item, label in enumerate(evidence.matrix.item_labels)
        ]
        for record, (plate, well) in zip(records, evidence.places, strict=False):
            record.update(plate=plate, well=well)
        return records


def diagnose(
    matrix: MatrixLike,
    outcome: OutcomeLike,
    k: int | None = None,
    e: int | None = None,
    *,
    p: float | None = None,
    failure: float | None = None,
    false_pools: int | None = None,
    prevalence: float | None = None,
    specificity: float | None = None,
    decoder: DecoderName = "distance",
    failed: Iterable[int] = (),
    retests: Mapping[str, bool] | None = None,
    engine: EngineName = "auto",
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Diagnosis:
    """Call each item positive, negative or undecided, and list what to retest, as `gtverify decode` does.

    For proved calls, give `k` with `e` or `p`. They hold provided that the run kept to those limits. For
    likely ones, give `prevalence` and `p`. Given both, the calls are proved, and the chances add retests.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        outcome: One 0 or 1 for each pool, or any other outcome that `decode` takes.
        k: The most positive items.
        e: The most pools that one positive may fail to show in. With `prevalence` and no `k`, the items to
            retest are those in at most e negative pools, and any that is likely positive.
        p: The chance that a positive shows in a pool. Without `e`, a proof derives e as `interpret` does.
        failure: With `p` and no `e`, how often some positive may be missed. The default is 0.01.
        false_pools: The most pools that may be falsely positive. The default is what the design's guarantee
            allows, or else 0. An item that one false pool would put in doubt is always undecided.
        prevalence: The chance that each item is positive, before any test.
        specificity: 1 minus the chance that a pool turns positive by itself. The default is 1.
        decoder: "likely" decodes by the random model even without a prevalence, for at most `k` positives.
        failed: The positions of pools to leave out, besides those that `outcome` marks as failed.
        retests: For each item that was tested alone, by label, whether it was positive. Each is one more
            pool.
        engine: What seeks the explanations. "auto" picks "search", and "z3" is a slower second opinion.
        time_limit: The most seconds to take. Without it, the design's guarantee is sought for two seconds,
            and the explanations for ten.
        progress: Called now and then with what is being done, how much is done, and how much there is.

    Returns:
        The positive, negative and undecided items, those to retest, and a record for each in `calls`.

    Examples:
        >>> plate = gt.load("examples/plate.csv")
        >>> results = gt.load_outcome("examples/plate_results.csv", plate, positive_below=36)
        >>> found = gt.diagnose(plate, results, k=3, e=1)
        >>> found.positive, len(found.negative), found.retest
        ((72, 216), 382, ())
        >>> found.calls[72]
        {'sample': 'S073', 'call': 'positive', 'chance': None, 'retest': 'no', 'basis': 'proved'}
    """
    design, deadline = as_matrix(matrix), Deadline(time_limit)
    model = _model(k, prevalence, p, specificity, one_of("decoder", decoder, ("distance", "likely")))
    retested = _by_position(design, {} if retests is None else retests)
    whole, results = _with_retests(design, as_outcome(design, outcome, failed), retested)
    interpreter = None
    if k is not None and (decoder == "distance" or e is not None):
        chance = None if model and e is not None else p  # beside e, p is only for the model
        interpreter = Interpreter(whole, results, k, e, chance, failure, progress)
        false_pools = None if false_pools is None else whole_number("the limit on false pools", false_pools)
    elif false_pools is not None or failure is not None or engine != "auto":
        raise InputError(
            f"{option('false_pools')}, {option('engine')} and {option('failure')} are for a proof, so give "
            f"{option('k')} and {option('e')} as well"
        )

    working, guess, proof, settled = without(whole, results.failed), None, None, True
    if model:
        # The distance decoder's list is for the first round. It would name a retested item for ever.
        listed_at = None if interpreter or e is None or retested else whole_number("e", e)
        guess = make_guess(
            working, results.positive, model, listed_at, deadline.share(0.5 if interpreter else 1)
        )
    if interpreter:
        proof, settled = prove(interpreter, false_pools, engine, deadline)
    evidence = Evidence(
        matrix=working,
        results=results,
        proof=proof,
        guess=guess,
        retests=retested,
        failure=failure or DEFAULT_FAILURE,
        places=getattr(design, "sources", ()),
    )
    return make_calls(evidence, finished=settled and not evidence.timed_out)


def make_calls(evidence: Evidence, *, finished: bool) -> Diagnosis:
    """The calls that `evidence` bears out."""
    proof, guess, everyone = evidence.proof, evidence.guess, set(range(evidence.matrix.items))
    positive, negative = set[int](), set[int]()
    if proof and proof.explained:
        positive, negative = set(proof.cautious.in_all), everyone - proof.suspects
    elif guess and not proof:
        negative = everyone.difference(guess.retest)

    contradicted, untested = evidence.contradicted, marked(evidence.matrix.weights == 0)
    doubted = {*contradicted, *untested, *(proof.suspects if proof else ())}
    doubted.update(item for item, showed in evidence.retests.items() if showed)
    if guess:
        doubted |= everyone if guess.timed_out else set(guess.retest)
    positive.difference_update(contradicted)
    negative -= doubted
    undecided = everyone - positive - negative
    return Diagnosis(
        positive=tuple(sorted(positive)),
        negative=tuple(sorted(negative)),
        undecided=tuple(sorted(undecided)),
        retest=tuple(sorted(undecided if evidence.timed_out else undecided & doubted)),
        basis=None if undecided == everyone else "proved" if proof else "likely",
        finished=finished,
        _evidence=evidence,
    )


def _model(
    k: int | None, prevalence: float | None, p: float | None, specificity: float | None, decoder: DecoderName
) -> Model | None:
    """The random model, if the arguments ask to decode by it."""
    by_model = f"{option('prevalence')} or {option('decoder', 'likely')}"
    if prevalence is not None or decoder == "likely":
        if p is None:
            raise InputError(f"{by_model} needs {option('p')}, the chance that a positive shows in a pool")
        return decoding_model(
            k=k, prevalence=prevalence, p=p, specificity=1 if specificity is None else specificity
        )
    if k is None:
        raise InputError(
            f"give {option('k')}, the most positive items, or {option('prevalence')}, the chance that each "
            "is positive"
        )
    if specificity is not None:
        raise InputError(
            f"{option('specificity')} goes with {by_model}. A proof takes {option('false_pools')}"
        )
    return None


def _by_position(matrix: Matrix, retests: Mapping[str, bool]) -> dict[int, bool]:
    if not isinstance(retests, Mapping):
        raise InputError(f"retests must map the label of an item to True or False, not {retests!r}")
    positions = {label: item for item, label in enumerate(matrix.item_labels)} if retests else {}
    for label, result in retests.items():
        if label not in positions:
            raise InputError(f"retests takes the labels of items, and the design has no item {label!r}")
        if not np.isscalar(result) or result not in (True, False):
            raise InputError(f"the retest of '{printable(label)}' must be True or False, not {result!r}")
    return {positions[label]: bool(result) for label, result in retests.items()}


def _with_retests(matrix: Matrix, results: Outcome, retests: Mapping[int, bool]) -> tuple[Matrix, Outcome]:
    """The design and its results, with one more pool for each retest."""
    if not retests:
        return matrix, results
    columns = [matrix.by_item[item].tolist() for item in range(matrix.items)]
    labels = list(matrix.pool_labels)
    for item in retests:
        columns[item].append(len(labels))
        labels.append(f"the retest of {matrix.item_labels[item]}")
    longer = Matrix.from_items(columns, pools=len(labels), pool_labels=labels, item_labels=matrix.item_labels)
    return longer, Outcome(np.append(results.positive, list(retests.values())), results.failed, results.notes)
