"""How often the distance decoder errs in the stochastic model, by Monte Carlo."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gtverify.core.arguments import whole_number
from gtverify.core.channels import generator
from gtverify.core.clock import Progress
from gtverify.core.decoder import batch_decoder, trials_per_block
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.probability import chance, failure_bound
from gtverify.core.sparse import Mask
from gtverify.core.verdicts import Verdict
from gtverify.verify.certify import certify
from gtverify.verify.margins import bracket

CONFIDENCE = 0.95
_MOST_DRAWS_PER_BLOCK = 1 << 21
_CURVE_POINTS = 9


@dataclass(frozen=True)
class Simulation:
    """Trials in each of which k items, drawn at random, were positive, and the decoder ran at e."""

    k: int
    e: int
    p: float
    verdict: Verdict
    """Whether the matrix is (k, e)-disjunct."""
    bound: float | None
    """The most that the chance of failure can be, whichever items are positive. None unless proved."""
    trials: int
    failures: int
    """Trials with any error. One trial can count among both `misses` and `false_alarms`."""
    misses: int
    """Trials in which a positive item was not reported."""
    false_alarms: int
    """Trials in which a negative item was reported."""

    @property
    def rate(self) -> float:
        """The share of trials that failed."""
        return self.failures / self.trials

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% Clopper-Pearson interval for the chance of failure. It holds even with no failures."""
        from scipy.special import betaincinv

        bad, good, tail = self.failures, self.trials - self.failures, (1 - CONFIDENCE) / 2
        return (
            float(betaincinv(bad, good + 1, tail)) if bad else 0.0,
            float(betaincinv(bad + 1, good, 1 - tail)) if good else 1.0,
        )


def simulate(
    matrix: MatrixLike,
    k: int,
    p: float,
    *,
    e: int | None = None,
    trials: int = 10_000,
    seed: int | np.random.Generator | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Infect k random items (all, if there are fewer), let each 1 survive with probability p, and decode.

    Without `e`, it is the largest for which the matrix is proved (k, e)-disjunct, or 0 if there is none.
    `time_limit` is for that proof, which the bound rests on too. The trials always run to the end.
    """
    design, k, p = as_matrix(matrix), whole_number("k", k), chance("p", p)
    trials, random = whole_number("trials", trials, least=1), generator(seed)
    if e is None:
        margin = bracket(design, k, time_limit=time_limit, progress=progress)
        unproved = Verdict.UNKNOWN if margin.at_most else Verdict.REFUTED
        e, verdict = max(0, margin.at_least - 1), Verdict.PROVED if margin.at_least else unproved
    else:
        e = whole_number("e", e)
        verdict = certify(design, k, e, time_limit=time_limit, progress=progress).verdict
    return _run(design, Simulation(k, e, p, verdict, None, trials, 0, 0, 0), random, progress)


def curve(matrix: Matrix, run: Simulation, seed: int, progress: Progress | None = None) -> list[Simulation]:
    """`run`, and the same trials at values of p on both sides of its own, in rising order."""
    lowest = max(run.p / 4, min(0.8, 1 - 3 * (1 - run.p)))
    values, gap = np.linspace(lowest, 1, _CURVE_POINTS, retstep=True)
    random = generator(seed).spawn(1)[0]
    others = [replace(run, p=p) for p in values.tolist() if abs(p - run.p) > gap / 3]
    return sorted([run, *(_run(matrix, each, random, progress) for each in others)], key=lambda each: each.p)


def _run(
    matrix: Matrix, plan: Simulation, random: np.random.Generator, progress: Progress | None
) -> Simulation:
    """`plan` with its counts and its bound. Every item is decoded in every trial, whatever was proved."""
    decoder, positives = batch_decoder(matrix, plan.e), min(plan.k, matrix.items)
    done = failures = misses = false_alarms = 0
    for size in _blocks(matrix, positives, plan.trials):
        infected = _subsets(matrix.items, positives, size, random)
        reported = decoder(_outcomes(matrix, infected, plan.p, random))
        missed = ~reported[infected, np.arange(size)].all(axis=0)
        reported[infected, np.arange(size)] = False
        alarmed = reported.any(axis=0)
        failures += int((missed | alarmed).sum())
        misses += int(missed.sum())
        false_alarms += int(alarmed.sum())
        done += size
        if progress:
            progress(f"trials at p = {plan.p:.4g}", done, plan.trials)
    bound = failure_bound(matrix.weights, plan.k, plan.e, plan.p) if plan.verdict is Verdict.PROVED else None
    return replace(plan, bound=bound, failures=failures, misses=misses, false_alarms=false_alarms)


def _blocks(matrix: Matrix, positives: int, trials: int) -> Iterator[int]:
    draws = 1 + positives * int(matrix.weights.max())
    step = max(1, min(trials_per_block(matrix), _MOST_DRAWS_PER_BLOCK // draws))
    return (min(step, trials - first) for first in range(0, trials, step))


def _subsets(items: int, size: int, trials: int, random: np.random.Generator) -> NDArray[np.int64]:
    """One uniform subset in each column, by Floyd's algorithm, which never has to draw again."""
    chosen, taken = np.empty((size, trials), np.int64), np.zeros((items, trials), bool)
    each = np.arange(trials)
    for step, last in enumerate(range(items - size, items)):
        drawn = random.integers(last + 1, size=trials)
        chosen[step] = np.where(taken[drawn, each], last, drawn)
        taken[chosen[step], each] = True
    return chosen


def _outcomes(matrix: Matrix, infected: NDArray[np.int64], p: float, random: np.random.Generator) -> Mask:
    """Pools x trials. Only the ones of positive items are drawn, since no others reach the outcome."""
    trials, contacts = infected.shape[1], matrix.by_item.take(infected.ravel())
    shows = random.random(len(contacts.values)) < p
    positive = np.zeros((matrix.pools, trials), bool)
    positive[contacts.values[shows], contacts.owners()[shows] % trials] = True
    return positive
