"""The columns of a result sheet: which name the pools, which holds their results, and which select rows.

Instruments export dozens of columns, and several may pass for either. A column is chosen only when its
heading or the lack of any rival settles it.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.orientation import role_of_label
from gtverify.formats.cells import (
    is_count,
    is_id_heading,
    normalize,
    parse_whole,
    quote,
    quote_all,
    role_of_id_heading,
)
from gtverify.formats.headers import column_name, columns_named
from gtverify.formats.table import Frame, Group, Part, Row, sample_rows
from gtverify.lab.results.calls import (
    WORDS,
    ResultOptions,
    advice_on_thresholds,
    heads_cycles,
    is_call,
    is_reading,
)
from gtverify.lab.results.pool_names import HOW_TO_STATE_SIZE, PoolNames, are_wells

_PLACES = re.compile(
    r"[#% ]*(well|tube|position|pos|row|col|column)\W*(id|no|nr|num|number|index|position)?\W*"
)
_RESULTS = re.compile(r"\b(results?|outcomes?|calls?|positive|detected|interpretation)\b")
_NEVER_RESULTS = re.compile(
    r"\b(date|time|omit(ted)?|include|masked|excluded?|flags?|fail(ed)?|(in)?valid|qc|control|ctrl|ic|expected|notes?|"
    r"comments?|remarks?|threshold|cut ?off|baseline|sd|se|std|dev|conf(idence)?|delta)\b"
)
# These stand in the headings of results too, as in "Ct, run 2". "Spots per well" and "Rep 2" are results.
_SELDOM_RESULTS = re.compile(
    r"(?<!per )(?<!/)\b(id|well|position|row|col|column|index|unnamed|plate|batch|operator|volume|vol|size|"
    r"dilution|colou?r|(run|rep|replicate)(?! \d))\b"
)
_MEAN = re.compile(r"\b(mean|avg|average|median)\b")
_BY_WELL = "For results by well, give the worklist in place of the design: it knows the wells"
_MAX_COLUMNS_TO_PAIR = 30


class _Column(NamedTuple):
    at: int
    heading: str
    cells: set[str]


class LabelColumn:
    """A column, or a pair such as a plate and a well, taken as the names of the pools."""

    def __init__(self, frame: Frame, pools: PoolNames, at: Group) -> None:
        self.frame, self.pools, self.at = frame, pools, at
        self.heading = frame.heading(at[-1])
        self.title = column_name(frame, at)
        """What an option can call it."""
        self.cells = {row: row.label(at) for row in frame.body}
        self.found = {row: pool for row, cell in self.cells.items() if (pool := pools.find(cell)) is not None}
        """The pool of each row that names one."""
        self.count = len(set(self.found.values()))
        """How many pools it names."""
        self.spelled = [row for row in self.found if parse_whole(self.cells[row]) is None]
        """The rows that name a pool by more than a bare number, which could be anything."""

    def has_only_wells(self) -> bool:
        """Whether the column gives wells, which only look like the names of the pools."""
        if self.pools.are_positions:
            return _heads_places(self.heading) or self.heading == "Plate"
        # Among the wells A1 to O24, P1 is a well and not the pool P01.
        letters = {cell[0] for cell in self.cells.values() if are_wells([cell])}
        return len(letters) > 2 and not self.pools.are_wells


def heads_labels(text: str) -> bool:
    """Whether `text` may head a column of labels, as "Pool ID" and "Well" do."""
    return is_id_heading(text.lstrip("#% ") or text) or _heads_places(text)


def chosen_column(frame: Frame, name: str | None, keyword: str) -> Group:
    """The column that the option `keyword` names by its heading or its number. Empty if it was not given."""
    if name is None:
        return ()
    groups = columns_named(frame.headings, name, frame.table.indent)
    if len(groups) != 1 or max(groups[0]) >= frame.width:
        # The header is found from the first line that names a pool.
        advice = "" if frame.headings else f". No header was found above a pool's name. {_BY_WELL}"
        raise InputError(
            f"{option(keyword)}: there is no column {quote(name)}, or there are several. "
            f"The columns are {_titles(frame, range(frame.width))}; or give a number{advice}"
        )
    return groups[0]


def possible_labels(frame: Frame, namings: list[PoolNames]) -> Iterator[LabelColumn]:
    """Each column in each naming and, where no cell names a pool alone, the pairs of columns that do."""
    for pools in namings:
        singles = [LabelColumn(frame, pools, (at,)) for at in range(frame.width)]
        yield from singles
        if not any(column.found for column in singles):
            for at in permutations(range(min(frame.width, _MAX_COLUMNS_TO_PAIR)), 2):
                if pools.among(row.label(at) for row in sample_rows(frame.body)):
                    yield LabelColumn(frame, pools, at)


def label_columns(frame: Frame, namings: list[PoolNames], chosen: Group, result: Group) -> list[LabelColumn]:
    """Every column that has a claim to name the pools. `chosen` and `result` are the user's, or empty."""
    offered = possible_labels(frame, namings)
    if chosen:
        offered = (LabelColumn(frame, pools, chosen) for pools in namings)
    # A column that the user chose is believed, unless the worklist's wells give the pools surer names.
    is_believed = chosen and len(namings) == 1
    rivals = [each for each in offered if each.at != result and (is_believed or not each.has_only_wells())]
    most = max((each.count for each in rivals), default=0)
    rivals = [each for each in rivals if 2 * each.count > most]  # a few stray names make no column of labels
    # Of the pairs of columns that make labels such as 2-A1, one that starts with the plate is meant.
    rivals = [each for each in rivals if re.match(r"[^+]*plate.*\+", normalize(each.title))] or rivals
    if sure := [each for each in rivals if chosen or each.spelled or _heads_pools(each)]:
        return sorted(sure, key=_heads_pools, reverse=True)
    return _numbered_labels(
        frame, namings[0], [each for each in rivals if is_id_heading(each.heading)] or rivals
    )


def _numbered_labels(frame: Frame, pools: PoolNames, columns: list[LabelColumn]) -> list[LabelColumn]:
    """`columns`, which hold bare numbers, unless they may count wells or lines in some other order."""
    if columns:
        first = columns[0]
        # A column of results names pool 1 whenever it holds a 1.
        are_results = _heads_results(first.heading) or (first.count == 1 < len(pools) and not first.heading)
        titled = {(at,) for at, heading in enumerate(frame.headings) if role_of_id_heading(heading)}
        names_elsewhere = any(_filled(frame.body, *at) for at in titled - {each.at for each in columns})
        if not (are_results or names_elsewhere or _heads_places(first.heading)):
            return columns
    choice = option("label_column", printable(columns[0].title) if columns and not are_results else None)
    remedy = (
        "The labels are Tecan's positions, which count down each column, while instruments number wells "
        "along each row. A column of wells such as B1 finds them, if the size of the plate follows from the "
        f"sheet. Otherwise {HOW_TO_STATE_SIZE}"
        if pools.are_positions
        else _BY_WELL
    )
    raise InputError(
        f"no column holds the labels of the design's pools, which are {pools.examples}. If a column holds "
        f"their numbers, name it with {choice}. {remedy}"
    )


def result_column(labels: LabelColumn, options: ResultOptions) -> int:
    """The column with the results, judged by the rows of the pools that did not fail."""
    frame = labels.frame
    rows = [row for row, pool in labels.found.items() if pool not in options.failed] or labels.found
    columns = [
        _Column(at, frame.heading(at), _filled(rows, at)) for at in range(frame.width) if at not in labels.at
    ]
    filled = [each for each in columns if each.cells or _heads_results(each.heading)] or columns
    choices = [each for each in filled if not is_bookkeeping(each.heading)]
    if options.internal_control:
        choices = [each for each in choices if normalize(each.heading) != normalize(options.internal_control)]
    if len(choices) > 1:
        choices = _most_like_results(choices, options)
    if len(choices) == 1:
        return choices[0].at
    titles = _titles(frame, (each.at for each in choices or filled)) or "there is none beside the labels"
    advice = f". {advice_on_thresholds()}" if options.threshold is None else ""
    raise InputError(
        f"cannot tell which column holds the results: {titles}. Choose with {option('result_column')}{advice}"
    )


def _most_like_results(columns: list[_Column], options: ResultOptions) -> list[_Column]:
    """Ct values or other readings if there is a threshold, and otherwise calls. Empty if in doubt."""
    cycles = [each for each in columns if heads_cycles(each.heading)]
    if cycles and options.below:
        return [each for each in cycles if not _MEAN.search(normalize(each.heading))] or cycles
    readings = [each for each in columns if any(map(is_reading, each.cells - {"-"}))]
    if options.threshold is not None:
        return readings
    calls = [each for each in columns if each not in cycles and _may_hold_calls(each)]
    if len(calls) != 1 or _heads_results(calls[0].heading):
        return calls
    # No heading says "result", and 0s and 1s may count anything. So the column must have no rival and hold
    # both calls. Calls in words need only have no rival, or no heading.
    marks, has_rival = (
        set(map(normalize, calls[0].cells)),
        any(each not in calls for each in cycles + readings),
    )
    if marks <= {*WORDS, "+", "-"}:
        return [] if has_rival and calls[0].heading else calls
    return [] if has_rival or len(marks) == 1 else calls


def _may_hold_calls(column: _Column) -> bool:
    """Whether its heading says so, or it has a call and no number but 0 and 1."""
    _, heading, cells = column
    return _heads_results(heading) or (
        any(map(is_call, cells)) and all(map(is_call, filter(is_reading, cells)))
    )


def _titles(frame: Frame, columns: Iterable[int]) -> str:
    return quote_all((column_name(frame, (at,)) for at in columns), 40)


def _filled(rows: Iterable[Row], at: int) -> set[str]:
    return {row.cell(at) for row in rows} - {""}


def is_bookkeeping(heading: str) -> bool:
    """Whether `heading` shows that its column holds no results, whatever numbers are in it."""
    words = normalize(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    counts_items = is_count(heading) and role_of_label(heading)
    seldom = heads_labels(heading) or counts_items or _SELDOM_RESULTS.search(words)
    return bool(_NEVER_RESULTS.search(words) or (seldom and not _heads_results(heading)))


def _heads_pools(column: LabelColumn) -> bool:
    return heads_labels(column.heading) and role_of_label(column.heading) == "pools"


def _heads_places(heading: str) -> bool:
    return bool(_PLACES.fullmatch(normalize(heading)))


def _heads_results(heading: str) -> bool:
    return heads_cycles(heading) or bool(_RESULTS.search(normalize(heading)))


# ---- Reading only some rows: one target, one plate, or one block under a header that comes again


# Rows that differ under such a heading measure different things, so they are not replicates.
_HEADS_TARGETS = re.compile(
    r"target|gene|assay|analyte|detector|reporter|fluor|dye|channel|filter|plate|primer|probe|amplicon|marker|"
    r"pathogen|virus|antigen|panel|^test( name)?$"
)


def select_rows(frame: Frame, where: dict[str, str], internal_control: str) -> Frame:
    """The rows that `where` asks for. The block comes first, since its header says where the columns are.

    The internal control passes a condition on the target, but no other: that of another plate proves nothing.
    """
    headers, conditions = frame.rows(Part.HEADER), dict(where)
    others = [header for header in headers if _layout(header) != _layout(headers[0])]
    block = next((name for name in where if normalize(name) == "block" and len(headers) > 1), None)
    if block:
        numbers = {row: str(_block_of(row, frame)) for row in frame.body}
        frame = _keep(frame, numbers, block, conditions.pop(block))
        if (header := headers[int(numbers[frame.body[0]]) - 1]) in others:
            frame = replace(frame, headings=header.cells)
    elif others:
        advice = _advice_on_blocks(frame)
        raise frame.table.error(others[0], None, f"this header differs from the first. {advice}")
    for name, value in conditions.items():
        at = chosen_column(frame, name, "where")
        is_target = internal_control and at == (column_of_target(frame, internal_control),)
        also = [internal_control] if is_target else []
        frame = _keep(frame, {row: row.label(at) for row in frame.body}, name, value, *also)
    return frame


def column_of_target(frame: Frame, target: str) -> int | None:
    """The column that names `target`, if any. A remark may name it too, but less often."""
    counts = Counter(
        at for row in frame.body for at, cell in enumerate(row.cells) if normalize(cell) == normalize(target)
    )
    return max(sorted(counts), key=counts.__getitem__, default=None)


def _block_of(row: Row, frame: Frame) -> int:
    return sum(header.line < row.line for header in frame.rows(Part.HEADER))


def _layout(header: Row) -> list[str]:
    """The headings, whatever word each has for the labels."""
    return ["" if heads_labels(cell) else normalize(cell) for cell in header.cells]


def _keep(frame: Frame, cells: dict[Row, str], name: str, value: str, *also: str) -> Frame:
    """The rows whose cell under `name` holds `value`, or one of `also`."""
    if normalize(value) not in map(normalize, cells.values()):
        held = quote_all(dict.fromkeys(cells.values()))
        raise InputError(f"{option('where')}: {quote(name)} never holds {quote(value)}, only {held}")
    kept = set(map(normalize, [value, *also]))
    return frame.with_part(Part.SKIPPED, (row for row in cells if normalize(cells[row]) not in kept))


def advice_to_select(frame: Frame, first: Row, second: Row) -> str:
    """How to keep only one of two rows that disagree, or a blank if they are replicates."""
    for at, heading in enumerate(frame.headings):
        if _HEADS_TARGETS.search(normalize(heading)) and first.cell(at) != second.cell(at):
            values = list(dict.fromkeys(frame.column(at)))
            choice = option("where", {printable(heading): printable(values[0])})
            return f"Choose one {quote(heading)}, as in {choice} (here {quote_all(values)})"
    return _advice_on_blocks(frame) if _block_of(first, frame) != _block_of(second, frame) else ""


def _advice_on_blocks(frame: Frame) -> str:
    table, blocks = frame.table, []
    for number, header in enumerate(frame.rows(Part.HEADER)[:12], 1):
        titles = [f", after {quote(table.text(row))}" for row in table.rows if row.line < header.line]
        blocks.append(f"{number} at {table.place(header)}{''.join(titles[-1:])}")
    return f"Choose one block, as in {option('where', {'Block': '1'})} (here {'; '.join(blocks)})"
