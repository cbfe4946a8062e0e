"""The exact margin, by asking (k, e) for falling e.

An item that is safe at e is safe at every smaller e, so the whole descent costs about one proof.
"""

import math

from gtverify.core.budget import Deadline
from gtverify.core.errors import InternalError
from gtverify.core.matrix import private_pools
from gtverify.core.verdicts import Margin, Result, Verdict
from gtverify.engines.greedy import extend_greedily
from gtverify.verify.inquiry import Inquiry
from gtverify.verify.ledger import Ledger


def descend(inquiry: Inquiry, ledger: Ledger, deadline: Deadline, at_most: int | None = None) -> Margin:
    """margin(ledger.k), given that it is `at_most` or less; or what is proved of it by the deadline."""
    matrix = inquiry.matrix
    ceiling = int(matrix.weights.min()) if at_most is None else at_most

    def floor() -> int:
        return int(ledger.floors.min())

    def ask(e: int, until: Deadline) -> Result:
        nonlocal ceiling
        result = inquiry.settle(ledger, e, until)
        if found := result.counterexample:
            cover = extend_greedily(matrix, found.item, found.cover, ledger.k)
            ceiling = len(private_pools(matrix, found.item, cover))
        return result

    def from_above(until: Deadline) -> None:
        while floor() < ceiling and ask(ceiling - 1, until).verdict is not Verdict.UNKNOWN:
            pass

    def from_below(until: Deadline) -> None:
        while (low := floor()) < ceiling:
            if ask(low + min(low, (ceiling - low) // 3), until).verdict is Verdict.UNKNOWN:
                return

    if math.isfinite(deadline.left):
        # A descent that is cut short proves no lower bound at all, so part of the time goes to small e.
        from_above(deadline.share(0.15))
        from_below(deadline.share(0.25))
    from_above(deadline)
    if floor() > ceiling:
        raise InternalError(f"margin({ledger.k}) was proved at least {floor()}, and shown at most {ceiling}")
    return Margin(ledger.k, floor(), ceiling)
