"""What a count of failures in independent trials says about the chance of failure."""

import math
from dataclasses import dataclass

from gtverify.core.sparse import Ints


@dataclass(frozen=True)
class FailureEstimate:
    """How many trials failed, and the 95% Clopper-Pearson interval for the chance that one does."""

    trials: int
    failures: int
    interval: tuple[float, float]


def clopper_pearson(trials: float, failures: float, alpha: float = 0.025) -> tuple[float, float]:
    """The lower and the upper Clopper-Pearson confidence limit. Each is wrong with chance `alpha` at most.

    They invert the binomial tails exactly, so they hold even with no failures. The number of trials must be
    fixed beforehand. By default they make a 95% interval.
    """
    from scipy.special import betainccinv, betaincinv

    successes = trials - failures
    return (
        float(betaincinv(failures, successes + 1, alpha)) if failures else 0.0,
        float(betainccinv(failures + 1, successes, alpha)) if successes else 1.0,
    )


def estimate_mean(counts: Ints) -> tuple[float, float, float]:
    """The mean of independent counts, and the ends of its 95% interval by the normal approximation."""
    mean, margin = counts.mean(), 1.96 * counts.std(ddof=1) / math.sqrt(len(counts))
    return mean, max(mean - margin, 0), mean + margin


def estimate_share(parts: Ints, wholes: Ints) -> tuple[float, float, float]:
    """The share that the `parts` are of the `wholes`, and the ends of an approximate 95% interval.

    Each trial gives one part and one whole. Trials are independent, but the members of one whole are not. So,
    after Korn and Graubard, this is the Clopper-Pearson interval for the number of independent members that
    would give the same variance.
    """
    members = wholes.sum()
    share = parts.sum() / members
    variance = ((parts - share * wholes) ** 2).sum() / members**2
    if variance:
        members = min(members, share * (1 - share) / variance)
    return share, *clopper_pearson(members, share * members)


class SequentialTest:
    """Wald's sequential probability ratio test: is the failure rate `good` or less, or `bad` or more?

    Let R be the likelihood of the trials so far at the bad rate, over their likelihood at the good one. At
    any true rate of `good` or less, R is a supermartingale that starts at 1. So by Ville's inequality it ever
    reaches 1 / `wrong_reject` with a chance of at most `wrong_reject`. At any rate of `bad` or more, the same
    holds for 1 / R and `wrong_pass`. Both bounds hold however many trials are run.

    The rates must satisfy 0 < good < bad < 1.

    Attributes:
        log_ratio: ln R. Below 0, the trials so far favour the good rate.
        fewest_trials: The test passes after this many trials if none of them fails.
    """

    def __init__(self, good: float, bad: float, *, wrong_pass: float, wrong_reject: float) -> None:
        self.trials = self.failures = 0
        self.log_ratio, self.passed, self.rejected = 0.0, False, False
        self._per_failure, self._per_success = math.log(bad / good), math.log1p(-bad) - math.log1p(-good)
        self._pass_at, self._reject_at = math.log(wrong_pass), -math.log(wrong_reject)
        self.fewest_trials = math.ceil(self._pass_at / self._per_success)

    def record(self, *, failed: bool) -> None:
        self.trials += 1
        self.failures += failed
        self.log_ratio = self.failures * self._per_failure + (self.trials - self.failures) * self._per_success
        self.passed, self.rejected = self.log_ratio <= self._pass_at, self.log_ratio >= self._reject_at
