"""Wald's sequential test of a failure rate: is it half of a limit or less, or is it the limit or more?

Let R be the likelihood of the trials so far at the limit, over their likelihood at half of it. At any true
rate of half the limit or less, R is a supermartingale that starts at 1. So by Ville's inequality it ever
reaches 1 / WRONG_FAIL with a chance of at most WRONG_FAIL. At any rate of the limit or more, the same holds
for 1 / R and WRONG_PASS. Both bounds hold however many trials are run, provided that they are independent.
"""

import math

WRONG_PASS = 1e-3
"""The most often that a decoder passes if it fails at the limit or more."""
WRONG_FAIL = 1e-6
"""The most often that a decoder is rejected if it fails at half the limit or less."""


class SequentialTest:
    """Counts trials until they decide. The limit is above 0 and below 1."""

    def __init__(self, limit: float) -> None:
        self.trials = self.failures = 0
        self._per_success = math.log1p(-limit) - math.log1p(-limit / 2)

    def record(self, *, failed: bool) -> None:
        self.trials += 1
        self.failures += failed

    @property
    def passed(self) -> bool:
        return self._log_ratio <= math.log(WRONG_PASS)

    @property
    def rejected(self) -> bool:
        return self._log_ratio >= -math.log(WRONG_FAIL)

    @property
    def fewest_trials(self) -> int:
        """A decoder that never fails passes once it has had this many."""
        return math.ceil(math.log(WRONG_PASS) / self._per_success)

    @property
    def _log_ratio(self) -> float:
        return self.failures * math.log(2) + (self.trials - self.failures) * self._per_success
