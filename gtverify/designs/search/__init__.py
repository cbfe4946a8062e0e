"""Searches for fewer pools than the constructions give. `portfolio.py` shares the work among them.

A search is a generator of `Step`s, so that its caller decides how much work it gets. Work is counted, never
timed, so a search of given work and seed always ends in the same place. The unit is about one operation on
one array element, and the factors in the counts are rough measurements.
"""

from typing import NamedTuple

from gtverify.designs.request import Candidate

NUMPY_CALL = 400
"""The work of one numpy call on a small array."""


class Step(NamedTuple):
    """Work done since the last step, and any design that it gave."""

    work: int
    found: Candidate | None = None
