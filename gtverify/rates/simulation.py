"""How often a decoder errs under the random model, by Monte Carlo."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from gtverify.core.arguments import one_of, whole_number
from gtverify.core.budget import Budget, Deadline, Progress
from gtverify.core.channels import generator
from gtverify.core.decoder import batch_decoder
from gtverify.core.display import Readable, with_context
from gtverify.core.errors import UndecidedError
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.model import Model, checked_model, decoding_model
from gtverify.core.probability import failure_bound
from gtverify.core.rules import AdversaryLimits
from gtverify.core.sparse import Mask
from gtverify.core.verdicts import Verdict
from gtverify.decoding.explanations import Explainer
from gtverify.decoding.likeliest import likeliest
from gtverify.decoding.pools import marked
from gtverify.rates.sampling import LIKELY_BLOCK, block_size, draw
from gtverify.rates.statistics import clopper_pearson
from gtverify.verify.certify import certify
from gtverify.verify.margins import bound_margin

Decoder = Literal["distance", "likely"]

CONFIDENCE = 0.95
_MAX_EXPLAINED = 500
_WORK_TO_EXPLAIN = 3_000_000
_ONES_PER_WORK = 100  # reading this many ones of the matrix takes as long as visiting one candidate
_CURVE_POINTS = 9


@dataclass(frozen=True)
class Simulation(Readable, words="simulation.describe", brief="decoder p trials failures"):
    """What was measured in random trials of one design and one decoder.

    Examples:
        >>> gt.simulate(np.eye(3), k=1, p=1, trials=100)
        <Simulation decoder=distance, p=1, trials=100, failures=0>
    """

    k: int | None
    """How many items were positive in each trial. None if a prevalence decided that."""
    e: int
    """The most negative pools of an item that the distance decoder reports, or that an explanation holds."""
    p: float
    """The chance that a positive shows in a pool."""
    verdict: Verdict
    """Whether the matrix is (k, e)-disjunct. With a prevalence, k is the expected count, rounded up."""
    bound: float | None
    """The most that the chance of failure can be, whichever items are positive. None unless proved."""
    trials: int
    """How many trials were run."""
    failures: int
    """Trials with any error. One trial can count among both `misses` and `false_alarms`."""
    misses: int
    """Trials in which a positive item was not reported."""
    false_alarms: int
    """Trials in which a negative item was reported."""
    prevalence: float | None = None
    """The chance that each item was positive, if k was not given."""
    specificity: float = 1.0
    """1 minus the chance that a pool turned positive by itself."""
    decoder: Decoder = "distance"
    """Which decoder was run."""
    explained: int = 0
    """How many trials were also given to `explain`: up to 500, as many as a fixed budget of work allows."""
    unique: int = 0
    """Those of them in which the positives were the only explanation at e, with no false pool."""
    timed_out: bool = False
    """The time limit ended before `verdict` was settled, or before the largest e was found."""

    @property
    def rate(self) -> float:
        """The share of trials that failed."""
        return self.failures / self.trials

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% Clopper-Pearson interval for the chance of failure. It holds even with no failures."""
        return clopper_pearson(self.trials, self.failures, (1 - CONFIDENCE) / 2)


def simulate(
    matrix: MatrixLike,
    k: int | None = None,
    p: float | None = None,
    *,
    e: int | None = None,
    prevalence: float | None = None,
    specificity: float = 1.0,
    decoder: Decoder = "distance",
    trials: int = 10_000,
    seed: int | np.random.Generator | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Measure how often decoding fails: draw the positives, draw the outcome, decode, and repeat.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        k: How many items are positive in each trial, or all if there are fewer. Give this or `prevalence`.
        p: The chance that a positive shows in each of its pools. It is required.
        e: The most pools that a positive may fail to show in. The default is the largest for which the
            matrix is proved (k, e)-disjunct, or 0 if there is none.
        prevalence: The chance that each item is positive. Proofs then take the expected count for k.
        specificity: 1 minus the chance that a pool turns positive by itself.
        decoder: "distance" runs `decode`, and "likely" runs `most_likely`.
        trials: How many trials to run. They always run to the end.
        seed: A number or a numpy generator. Without it, runs differ.
        time_limit: Seconds for the proof behind e and the bound.
        progress: Called now and then with what is being done, how much is done, and how much there is.

    Returns:
        The counts of failures, with an interval and, where one is proved, a bound.

    Examples:
        >>> gt.simulate("examples/plate.csv", k=2, p=1, decoder="likely", trials=50, seed=0).failures
        0
    """
    design, decoder = as_matrix(matrix), one_of("decoder", decoder, ("distance", "likely"))
    if prevalence is None:
        model = decoding_model(k=k, prevalence=None, p=p, specificity=specificity)
    else:
        model = checked_model(design.items, k=k, prevalence=prevalence, p=p, specificity=specificity)
    trials, random, e_given = whole_number("trials", trials, minimum=1), generator(seed), e is not None
    usual = model.k if model.k is not None else int(np.ceil((model.prevalence or 0) * design.items))
    if e is None:
        margin = bound_margin(design, usual, time_limit=time_limit, progress=progress)
        unproved = Verdict.UNKNOWN if margin.at_most else Verdict.REFUTED
        e, verdict = max(0, margin.at_least - 1), Verdict.PROVED if margin.at_least else unproved
        timed_out = margin.margin is None
    else:
        e = whole_number("e", e)
        verdict = certify(design, usual, e, time_limit=time_limit, progress=progress).verdict
        timed_out = verdict is Verdict.UNKNOWN
    plan = Simulation(
        model.k, e, model.p, verdict, None, trials, 0, 0, 0, model.prevalence, model.specificity, decoder
    )
    run = _run(design, replace(plan, timed_out=timed_out), random, progress, _MAX_EXPLAINED)
    return with_context(run, design.items, e_given)


def curve(matrix: Matrix, run: Simulation, seed: int, progress: Progress | None = None) -> list[Simulation]:
    """`run`, and the same trials at values of p on both sides of its own, in rising order."""
    lowest = max(run.p / 4, min(0.8, 1 - 3 * (1 - run.p)))
    values, gap = np.linspace(lowest, 1, _CURVE_POINTS, retstep=True)
    random = generator(seed).spawn(1)[0]
    others = [replace(run, p=p) for p in values.tolist() if abs(p - run.p) > gap / 3]
    return sorted([run, *(_run(matrix, each, random, progress) for each in others)], key=lambda each: each.p)


def _run(
    matrix: Matrix,
    plan: Simulation,
    random: np.random.Generator,
    progress: Progress | None,
    to_explain: int = 0,
) -> Simulation:
    """`plan` with its counts and its bound. Every item is decoded in every trial, whatever was proved."""
    model = Model(p=plan.p, specificity=plan.specificity, k=plan.k, prevalence=plan.prevalence)
    distance, step = batch_decoder(matrix, plan.e), block_size(matrix, model)
    step = min(step, LIKELY_BLOCK) if plan.decoder == "likely" else step
    counts, unique, budget = np.zeros(3, np.int64), list[bool](), Budget(Deadline(), _WORK_TO_EXPLAIN)
    for done in range(0, plan.trials, step):
        truth, outcomes = draw(matrix, model, min(step, plan.trials - done), random)
        reported = distance(outcomes) if plan.decoder == "distance" else _likeliest(matrix, outcomes, model)
        missed, alarmed = (truth & ~reported).any(axis=0), (reported & ~truth).any(axis=0)
        counts += (missed | alarmed).sum(), missed.sum(), alarmed.sum()
        with suppress(UndecidedError):
            for trial in range(min(truth.shape[1], to_explain - len(unique))):
                budget.spend(len(matrix.by_item.values) // _ONES_PER_WORK)
                positives = marked(truth[:, trial])
                limits = AdversaryLimits(len(positives) if plan.k is None else plan.k, plan.e, 0)
                unique.append(
                    Explainer(matrix, outcomes[:, trial], "auto", budget).is_only(positives, limits)
                )
        if progress:
            progress(f"trials at p = {plan.p:.4g}", done + truth.shape[1], plan.trials)
    # The bound is about the distance decoder, at most k positives and no false pool.
    bounded = plan.verdict is Verdict.PROVED and plan.decoder == "distance" and plan.specificity == 1
    bound = failure_bound(matrix.weights, plan.k, plan.e, plan.p) if bounded and plan.k is not None else None
    failures, misses, false_alarms = counts.tolist()
    run = replace(plan, bound=bound, failures=failures, misses=misses, false_alarms=false_alarms)
    return replace(run, explained=len(unique), unique=sum(unique))


def _likeliest(matrix: Matrix, outcomes: Mask, model: Model) -> Mask:
    """Items x trials, from pools x trials."""
    reported = np.zeros((matrix.items, outcomes.shape[1]), bool)
    for trial, outcome in enumerate(outcomes.T):
        reported[list(likeliest(matrix, outcome, model).items or ()), trial] = True
    return reported
