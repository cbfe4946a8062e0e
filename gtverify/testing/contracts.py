"""What a decoder promises of its answer, and what a user is told when it breaks that promise."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal, get_args

from gtverify.core.arguments import one_of, whole_number
from gtverify.core.channels import AdversaryLimits
from gtverify.core.display import Report
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix, private_pools
from gtverify.core.sparse import Mask
from gtverify.core.verdicts import membership_grid
from gtverify.core.words import format_count, join_labels, paragraph
from gtverify.testing.calling import BadCall, Reply
from gtverify.verify.scenario import Scenario, describe_choices, unexplained_pools

ContractName = Literal["exact", "no_misses", "no_false_alarms", "explains"]

_MAX_POSITIONS_SHOWN = 20


class DecoderError(AssertionError):
    """A decoder failed a check. Its `scenario` can go into `pinned=`, which makes it a regression test.

    Examples:
        >>> try:
        ...     gt.testing.check_decoder(lambda cells, outcome: [], np.eye(3), k=2)
        ... except gt.testing.DecoderError as error:
        ...     error.scenario.positives
        (0,)
    """

    def __init__(self, message: str, scenario: Scenario) -> None:
        super().__init__(message)
        self.scenario = scenario

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.scenario)


class Contract:
    """One promise on one design. Only "explains" reads `limits`: the others compare with the positives."""

    def __init__(self, name: object, extra: object, matrix: Matrix, limits: AdversaryLimits) -> None:
        self.name: ContractName = one_of("contract", name, get_args(ContractName))
        if extra is not None and name not in ("no_misses", "explains"):
            raise InputError(f'extra goes with contract="no_misses" or "explains", not with "{name}"')
        self._extra = None if extra is None else whole_number("extra", extra)
        self._limits = limits
        # A failure shows positions, which count from 0. Labels that are bare numbers would be mistaken for
        # them, so positions take their place.
        self._matrix = Matrix(
            matrix,
            pool_labels=_replace_numbers(matrix.pool_labels),
            item_labels=_replace_numbers(matrix.item_labels),
        )

    def is_broken(self, reply: Reply, positives: Collection[int], outcome: Mask) -> bool:
        return isinstance(reply, BadCall) or any(self._violations(reply, positives, outcome))

    def describe_failure(self, reply: Reply, scenario: Scenario, after: Scenario | None = None) -> str:
        """What went wrong and where, with code that repeats it.

        `after` is for a failure that depends on earlier calls: it is the one that may have led to it.
        """
        matrix, positives = self._matrix, scenario.positives
        parts = [paragraph(f"Here {describe_choices(replace(scenario, matrix=matrix))}.")]
        if isinstance(reply, BadCall):
            headline = reply.text
        else:
            headline = f"returned {_format_positions(reply)}, "
            if self.name == "explains":
                headline += "which is no explanation"
            else:
                headline += f"but the positives are {_format_positions(positives)}"
            parts.append(paragraph(" ".join(self._violations(reply, positives, scenario.outcome))))
            alarms = [item for item in reply if item not in positives]
            if alarms and positives and self.name in ("exact", "no_false_alarms"):
                pools, private = matrix.pools_of(alarms[0]), private_pools(matrix, alarms[0], positives)
                parts.append(membership_grid(matrix, [alarms[0], *positives], sorted(pools), sorted(private)))
        if after:
            parts.append(
                "  On the same outcome at another time it did not fail: it keeps state or draws at random."
            )
        return Report([f"the decoder {headline}", *parts, _code_to_repeat(after, scenario)])

    def _violations(self, answer: Sequence[int], positives: Collection[int], outcome: Mask) -> Iterator[str]:
        """A sentence for each part of the promise that `answer` breaks. This is the contracts' definition."""
        matrix, limits = self._matrix, self._limits

        def count_negative_pools(item: int) -> int:
            return int((~outcome[matrix.by_item[item]]).sum())

        def blame(verb: str, items: list[int]) -> str:
            which = "which" if len(items) == 1 else "the first of which"
            pools = (
                f"{count_negative_pools(items[0])} of its {format_count(matrix.weights[items[0]], 'pool')}"
            )
            return (
                f"It {verb} {join_labels(matrix.item_labels, items, 'item')}, {which} has {pools} negative."
            )

        if self.name == "explains":
            if len(answer) > (allowed := limits.k + (self._extra or 0)):
                yield f"It reported {format_count(len(answer), 'item')}, but k + extra is {allowed}."
            if cleared := [item for item in answer if count_negative_pools(item) > limits.e]:
                yield blame("reported", cleared)
            if len(pools := unexplained_pools(matrix, answer, outcome)) > limits.false_pools:
                yield f"It reported no item of positive {join_labels(matrix.pool_labels, pools, 'pool')}."
            return
        missed, alarms = sorted(set(positives) - set(answer)), sorted(set(answer) - set(positives))
        if missed and self.name != "no_false_alarms":
            yield blame("missed", missed)
        if alarms and self.name != "no_misses":
            yield blame("wrongly reported", alarms)
        if self._extra is not None and len(alarms) > self._extra:
            yield f"It reported {format_count(len(alarms), 'negative item')}, but extra is {self._extra}."


def _replace_numbers(labels: Sequence[str]) -> Sequence[object]:
    return range(len(labels)) if any(map(str.isdigit, labels)) else labels


def _format_positions(positions: Sequence[int]) -> str:
    more = ", ..." if len(positions) > _MAX_POSITIONS_SHOWN else ""
    return f"[{', '.join(map(str, positions[:_MAX_POSITIONS_SHOWN]))}{more}]"


def _code_to_repeat(*scenarios: Scenario | None) -> str:
    lines = [
        "  To repeat it, run this code, which counts from 0. The scenario can also go into pinned=.\n",
        "import numpy as np",
        "from gtverify import Matrix, Scenario  # any `matrix` below stands for your design, or its path",
    ]
    for scenario in filter(None, scenarios):
        lines += [f"scenario = {scenario!r}", "decoder(np.asarray(scenario.matrix), scenario.outcome)"]
    return "\n    ".join(lines)
