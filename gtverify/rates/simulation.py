"""How often a decoder errs under the random model, by Monte Carlo."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from gtverify.core.arguments import one_of, whole_number
from gtverify.core.budget import Budget, Deadline, Progress
from gtverify.core.channels import AdversaryLimits, generator
from gtverify.core.decoder import batch_decoder
from gtverify.core.display import ReadableWith, Report, Table
from gtverify.core.errors import UndecidedError
from gtverify.core.intervals import Interval
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.model import DecoderName, Model, checked_model, decoding_model, describe_weak_samples
from gtverify.core.probability import failure_bound
from gtverify.core.verdicts import Verdict
from gtverify.core.words import format_count, format_percent, format_upper_bound, paragraph
from gtverify.decoding.explanations import Explainer
from gtverify.decoding.map_search import find_map
from gtverify.decoding.run import Run, nonzero
from gtverify.rates.error_rates import ErrorAnalysis, describe_model, format_interval
from gtverify.rates.sampling import MAX_MAP_BLOCK, block_size, draw
from gtverify.rates.statistics import clopper_pearson
from gtverify.verify.certify import certify
from gtverify.verify.margins import bound_margin

_SECONDS_FOR_RATES = 3
_MAX_EXPLAINED = 500
_WORK_TO_EXPLAIN = 3_000_000
_ONES_PER_WORK = 100  # reading this many ones of the matrix takes as long as visiting one candidate
_CURVE_POINTS = 9


@dataclass(frozen=True)
class Simulation(ReadableWith[Model], brief="decoder p trials failures"):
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
    decoder: DecoderName = "distance"
    """Which decoder was run."""
    explained: int = 0
    """How many trials were also given to `explain`: up to 500, as many as a fixed budget of work allows."""
    unique: int = 0
    """Those of them in which the positives were the only explanation at e, with no false pool."""
    timed_out: bool = False
    """The time limit ended before `verdict` was settled, the largest e was found, or `failure` was proved."""
    weak_share: float = 0.0
    """The share of the assay's misses that came from positives too weak to show in any pool."""
    failure: Interval | None = None
    """What `error_rates` proves of the chance that a trial fails. None for the decoder "likely"."""
    failure_timed_out: bool = False
    """The proof of `failure` reached its three seconds, or the time limit. It holds, but may be wider."""

    @property
    def rate(self) -> float:
        """The share of trials that failed."""
        return self.failures / self.trials

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% Clopper-Pearson interval for the chance of failure. It holds even with no failures."""
        return clopper_pearson(self.trials, self.failures)

    def _describe(self, model: Model) -> str:
        """`model` is what the trials were drawn from."""
        decoder = f"decoding at e = {self.e}" if self.decoder == "distance" else "the likeliest answer"
        trials = format_count(self.trials, "trial")
        headline = f"MEASURED  {decoder} failed in {format_percent(self.rate)} of {trials}"
        low, high = map(format_percent, self.interval)
        rows = [
            [name, f"{count:,}", format_percent(count / self.trials) + remark]
            for name, count, remark in [
                ("failures", self.failures, f", 95% interval {low} to {high}"),
                ("  with a positive missed", self.misses, ""),
                ("  with a false alarm", self.false_alarms, ""),
            ]
        ]
        proved = format_interval(self.failure, 3, percent=True) if self.failure else "none"
        rows.append(["proved bound", "", proved])

        notes = [
            f"In each trial, {describe_model(model)}",
            describe_weak_samples(self.p, self.weak_share) if self.failure or self.weak_share else "",
            self._describe_bound(),
        ]
        if self.explained:
            notes.append(
                f"The positives were the only explanation in {format_percent(self.unique / self.explained)} "
                f"of the first {format_count(self.explained, 'trial')}, given their number, e = {self.e} and "
                "no false pool."
            )
        return Report([headline, Table(rows, align="<>", headed=False), *map(paragraph, notes)])

    def _describe_bound(self) -> str:
        text = f"The bound is that of `gtverify rates -e {self.e}`."
        if self.decoder == "likely":
            text = "Bounds are proved only for the distance decoder."
        if self.failure_timed_out:
            text = "Time ran out for the bound. It holds, but `gtverify rates` may prove a narrower one."
        if self.bound is not None:
            text += (
                f" The design is ({self.k}, {self.e})-disjunct. So whichever items are positive, the chance "
                f"of failure is at most {format_upper_bound(self.bound)}."
            )
        if self.timed_out:
            text += " The time limit ended before the proofs were done."
        return f"{text} By default, e is the largest for which the design was proved disjunct, or else 0."


def simulate(
    matrix: MatrixLike,
    k: int | None = None,
    p: float | None = None,
    *,
    e: int | None = None,
    prevalence: float | None = None,
    specificity: float = 1.0,
    weak_share: float = 0.0,
    decoder: DecoderName = "distance",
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
        weak_share: With `prevalence`, the share of the assay's misses that come from positives too weak to
            show in any pool.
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
        model = decoding_model(k, None, p, specificity, weak_share)  # k may pass the number of items
    else:
        model = checked_model(design.items, k, prevalence, p, specificity, weak_share)
    trials, random = whole_number("trials", trials, minimum=1), generator(seed)
    k = math.ceil(model.prevalence * design.items) if model.prevalence else model.k or 0
    deadline = Deadline(time_limit)
    if e is None:
        margin = bound_margin(design, k, time_limit=time_limit, progress=progress)
        unproved = Verdict.UNKNOWN if margin.at_most else Verdict.REFUTED
        verdict = Verdict.PROVED if margin.at_least else unproved
        e, timed_out = max(0, margin.at_least - 1), margin.margin is None
    else:
        e = whole_number("e", e)
        verdict = certify(design, k, e, time_limit=time_limit, progress=progress).verdict
        timed_out = verdict is Verdict.UNKNOWN
    drawn, rates = replace(model, k=model.k and min(k, design.items)), None
    if decoder == "distance" and k:
        # On a large design, sharp bounds would take far longer than the trials. Wide ones hold too.
        rates = ErrorAnalysis(design, drawn, deadline.within(_SECONDS_FOR_RATES), progress).at(e, verdict)
        timed_out |= rates.timed_out and deadline.passed
    setting = Simulation(
        **vars(model),
        failure=rates.failure if rates else None,
        failure_timed_out=rates.timed_out if rates else False,
        e=e,
        verdict=verdict,
        decoder=decoder,
        timed_out=timed_out,
        trials=trials,
        bound=None,
        failures=0,
        misses=0,
        false_alarms=0,
    )
    return _run_trials(design, drawn, setting, random, progress, _MAX_EXPLAINED)


def sweep_p(matrix: Matrix, middle: Simulation, seed: int, progress: Progress | None) -> list[Simulation]:
    """`middle`, and then the same simulation at values of p on both sides of its own."""
    # The curve ends at p = 1. It starts at three times the chance of a miss, but between p / 4 and 0.8.
    lowest = max(middle.p / 4, min(0.8, 1 - 3 * (1 - middle.p)))
    values, gap = np.linspace(lowest, 1, _CURVE_POINTS, retstep=True)
    curve, random, setting = [middle], generator(seed).spawn(1)[0], replace(middle, failure=None)
    for p in values.tolist():
        if abs(p - middle.p) > gap / 3:
            curve.append(_run_trials(matrix, replace(middle._context, p=p), setting, random, progress, 0))
    return curve


def _run_trials(
    matrix: Matrix,
    model: Model,
    setting: Simulation,
    random: np.random.Generator,
    progress: Progress | None,
    max_explained: int,
) -> Simulation:
    """`setting` with the p, the counts and the bound of `model`.

    Every item is decoded in every trial, whatever was proved.
    """
    e, trials, by_map = setting.e, setting.trials, setting.decoder == "likely"
    decode_by_distance = batch_decoder(matrix, e)
    step = min(block_size(matrix, model), MAX_MAP_BLOCK if by_map else trials)
    counts, unique, budget = np.zeros(3, int), list[bool](), Budget(Deadline(), _WORK_TO_EXPLAIN)
    for done in range(0, trials, step):
        size = min(step, trials - done)
        truth, outcomes = draw(matrix, model, size, random)
        if by_map:
            reported = np.zeros_like(truth)
            for trial in range(size):
                items, _ = find_map(Run(matrix, outcomes[:, trial]), model, Deadline())
                reported[list(items or ()), trial] = True
        else:
            reported = decode_by_distance(outcomes)
        missed, alarmed = (truth & ~reported).any(axis=0), (reported & ~truth).any(axis=0)
        counts += (missed | alarmed).sum(), missed.sum(), alarmed.sum()

        with suppress(UndecidedError):  # once the budget is spent, no more trials are explained
            for trial in range(min(size, max_explained - len(unique))):
                budget.spend(len(matrix.by_item.values) // _ONES_PER_WORK)
                run, positives = Run(matrix, outcomes[:, trial]), nonzero(truth[:, trial])
                explainer = Explainer(run, AdversaryLimits(len(positives), e), budget, "auto")
                unique.append(explainer.is_only(positives))
        if progress:
            progress(f"trials at p = {model.p:.4g}", done + size, trials)

    bound, failure = None, setting.failure
    if setting.verdict is Verdict.PROVED and not (by_map or model.prevalence or model.specificity < 1):
        bound = failure_bound(matrix.weights, model.k or 0, e, model.p)
        failure = failure or Interval(0.0, bound)
    failures, misses, false_alarms = counts.tolist()
    return replace(
        setting,
        p=model.p,
        bound=bound,
        failure=failure,
        failures=failures,
        misses=misses,
        false_alarms=false_alarms,
        explained=len(unique),
        unique=sum(unique),
    )._with_context(model)
