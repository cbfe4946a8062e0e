"""The results of the pools in one run."""

from dataclasses import dataclass

from gtverify.core.sparse import Mask


@dataclass(frozen=True, eq=False)
class Outcome:
    """Results as they were read. It has no array form, so that failed pools cannot pass for negative."""

    positive: Mask
    """For each pool, whether it is positive. A failed pool is False."""
    failed: tuple[int, ...]
    """The positions of the pools whose test failed."""
    notes: tuple[str, ...]
    """How the results were read, and any warnings."""
