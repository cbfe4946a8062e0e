"""The options that say how to read the results of the pools."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Annotated

from gtverify.cli.options import flag
from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.matrix import Matrix
from gtverify.core.outcomes import Outcome
from gtverify.lab.results.loading import load_outcome


@dataclass(kw_only=True)
class ResultOptions:
    """The option group for a file of results. Its fields are arguments of `load_outcome`."""

    positive_below: Annotated[
        float | None, flag("--positive-below X", "For Ct values. 0, Undetermined and N/A are negative.")
    ] = None
    positive_above: Annotated[float | None, flag("--positive-above X", "For counts and intensities.")] = None
    negative_above: Annotated[
        float | None, flag("--negative-above X", "A Ct from --positive-below up to X is doubtful.")
    ] = None
    internal_control: Annotated[
        str | None,
        flag(
            "--internal-control TARGET", "A target or a column. Where it fails, a negative pool is doubtful."
        ),
    ] = None
    positive_control: Annotated[
        list[str] | None, flag("--positive-control NAME,...", "If one fails, negative pools are doubtful.")
    ] = None
    negative_control: Annotated[
        list[str] | None, flag("--negative-control NAME,...", "If one fails, positive pools are doubtful.")
    ] = None
    ignore: Annotated[
        list[str] | None,
        flag("--ignore NAME,...", "Other lines of OUTCOME that are not pools. * is any text."),
    ] = None
    where: Annotated[
        list[str] | None,
        flag("--where COLUMN=VALUE", "Read only these lines of OUTCOME, such as one target."),
    ] = None
    blank_negative: Annotated[
        bool, flag("--blank-negative", "A blank result is negative, and not missing.")
    ] = False
    sheet: Annotated[str | None, flag("--result-sheet NAME", "The sheet of OUTCOME.")] = None
    label_column: Annotated[
        str | None, flag("--label-column NAME", "The column of OUTCOME that names the pools.")
    ] = None
    result_column: Annotated[
        str | None, flag("--result-column NAME", "The column of OUTCOME with the results.")
    ] = None

    def load(
        self,
        files: str | Sequence[str],
        matrix: Matrix,
        failed: Sequence[str],
        retests_among: Collection[str] = (),
    ) -> Outcome:
        given = {name: value for name, value in vars(self).items() if value is not None}
        given["where"] = _parse_conditions(self.where or ())
        return load_outcome(files, matrix, failed=failed, _retests_among=retests_among, **given)


def _parse_conditions(where: Sequence[str]) -> dict[str, str]:
    """The value that each --where asks of its column."""
    conditions: dict[str, str] = {}
    for condition in where:
        name, equals, value = map(str.strip, condition.partition("="))
        if not equals or name in conditions:
            raise InputError(
                f"--where takes COLUMN=VALUE, once for each column, not '{printable(condition)}'"
            )
        conditions[name] = value
    return conditions
