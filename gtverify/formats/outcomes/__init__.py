"""Results as laboratories save them, matched to the pools of a design."""

from collections.abc import Iterable, Mapping

import numpy as np

from gtverify.core.errors import InputError
from gtverify.core.files import PathLike
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.outcomes import Outcome
from gtverify.formats.cells import shown, shown_all
from gtverify.formats.outcomes.labelled import read_labelled, upright
from gtverify.formats.outcomes.lists import read_list
from gtverify.formats.outcomes.names import Pools
from gtverify.formats.outcomes.readings import Judge, Threshold, plain
from gtverify.formats.outcomes.request import Request
from gtverify.formats.outcomes.sheet import lines_of, tables_in
from gtverify.formats.source import opened
from gtverify.formats.table import Table


def load_outcome(
    path: PathLike,
    matrix: MatrixLike,
    *,
    positive_below: float | None = None,
    positive_above: float | None = None,
    failed: Iterable[str] = (),
    blank_negative: bool = False,
    sheet: str | None = None,
    label_column: str | None = None,
    result_column: str | None = None,
    where: Mapping[str, str] | None = None,
    ignore: Iterable[str] = (),
) -> Outcome:
    """Read a result sheet for the pools of `matrix`. The options are those of `gtverify decode`.

    `failed` holds the labels of pools. `where` keeps the lines with given values under given headings.
    `ignore` holds the names of controls, in which * stands for any text.
    """
    pools = Pools(as_matrix(matrix).pool_labels)
    request = Request(
        pools,
        Judge(Threshold.of(positive_below, positive_above), blank_negative),
        frozenset(pools.listed("--failed", _labels("failed", failed))),
        None if label_column is None else str(label_column),
        None if result_column is None else str(result_column),
        [(str(name), str(value)) for name, value in (where or {}).items()],
        [name.strip() for names in _labels("ignore", ignore) for name in names.split(",") if name.strip()],
    )
    with opened(path) as data:
        tables = tables_in(data, None if sheet is None else str(sheet))
        table = _result_sheet(tables, pools)
        notes = [*table.notes, *([f"from the sheet {shown(table.sheet or '')}"] if len(tables) > 1 else [])]
        return _outcome(_positives(table, request, notes), request.failed, pools, notes)


def listed_outcome(matrix: Matrix, positive: Iterable[str], failed: Iterable[str]) -> Outcome:
    """From the labels of the positive pools. "none" is the empty list."""
    pools = Pools(matrix.pool_labels)
    names = [name for name in positive if plain(name) != "none" or pools.find(name) is not None]
    lit, dropped = set(pools.listed("--positive", names)), frozenset(pools.listed("--failed", failed))
    if both := lit & dropped:
        raise InputError(f"pool {shown(pools.labels[min(both)])} is given as both positive and failed")
    return _outcome(lit, dropped, pools, [])


def _outcome(lit: set[int], failed: frozenset[int], pools: Pools, notes: list[str]) -> Outcome:
    positive = np.zeros(len(pools), bool)
    positive[sorted(lit - failed)] = True
    if len(lit | failed) == len(pools) > len(failed) + 1:
        notes.append("warning: every pool is positive. Is this the right column, target and threshold?")
    return Outcome(positive, tuple(sorted(failed)), tuple(notes))


def _labels(name: str, values: Iterable[str]) -> list[str]:
    labels = [values] if isinstance(values, str) or not isinstance(values, Iterable) else list(values)
    for label in labels:
        if not isinstance(label, str):
            raise InputError(f"{name} holds labels, which are text, not {label!r}")
    return labels


def _result_sheet(tables: list[Table], pools: Pools) -> Table:
    """The one sheet that can be meant. Trying each in turn would pass over a faulty sheet for an old one."""
    if len(tables) == 1:
        return tables[0]
    naming = [
        each for each in tables if 2 * len(pools.among(c for r in each.rows for c in r.cells)) > len(pools)
    ]
    titled = [each for each in tables if "result" in plain(each.sheet or "")]
    if len(titled) == 1 and plain(titled[0].sheet or "") in ("result", "results"):
        return titled[0]
    if len(naming) == 1 and (not titled or titled == naming):
        return naming[0]
    names = shown_all(each.sheet or "" for each in tables)
    raise InputError(f"cannot tell which sheet holds the results: {names}. Choose with --result-sheet")


def _positives(table: Table, request: Request, notes: list[str]) -> set[int]:
    lines = lines_of(table, request.pools)
    if not request.names_columns and (lit := read_list(lines, request, notes)) is not None:
        return lit
    if not (lines := upright(lines, request.pools)):
        raise InputError(request.pools.unnamed)
    return read_labelled(lines, request, notes)
