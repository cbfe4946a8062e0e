"""The columns of a result sheet: which name the pools, and which holds their results.

Instruments export dozens of columns, and several may pass for either. A column is chosen only when its
heading or the lack of any rival settles it.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.orientation import role_of_label
from gtverify.formats.cells import is_count, is_title, plain, role_of_title, shown, shown_all, whole
from gtverify.formats.headers import columns_named, title_of
from gtverify.formats.table import Frame, Group, Row, sample
from gtverify.lab.results.calls import (
    WORDS,
    Threshold,
    heads_cycles,
    is_call,
    is_reading,
    is_result,
    needs_threshold,
)
from gtverify.lab.results.pool_names import HOW_TO_STATE_SIZE, Pools, are_wells

_PLACES = re.compile(r"(well|tube|position|pos|row|col|column)( ?(id|no|nr|num|number|index|position|#))?\.?")
_NEVER_RESULTS = re.compile(
    r"\b(date|time|omit(ted)?|include|masked|excluded?|flags?|fail(ed)?|(in)?valid|qc|control|ctrl|ic|expected|notes?|"
    r"comments?|remarks?|threshold|cut ?off|baseline|sd|se|std|dev|conf(idence)?|delta)\b"
)
# These stand in the headings of results too, as in "Ct, run 2". "Spots per well" and "Rep 2" are results.
_SELDOM_RESULTS = re.compile(
    r"(?<!per )(?<!/)\b(id|well|position|row|col|column|index|unnamed|plate|batch|operator|volume|vol|size|"
    r"dilution|colou?r|(run|rep|replicate)(?! \d))\b"
)
_RESULTS = re.compile(r"\b(results?|outcomes?|calls?|positive|detected|interpretation)\b")
_MAX_JOINED = 30  # columns, among which two may make one label


def heads_labels(text: str) -> bool:
    """Whether `text` may head a column of labels, as "Pool ID" and "Well" do."""
    return is_title(text.lstrip("#% ") or text) or bool(_PLACES.fullmatch(plain(text)))


@dataclass(frozen=True)
class Labels:
    """A column, or a pair such as a plate and a well, taken as the names of the pools."""

    frame: Frame
    pools: Pools
    at: Group

    @cached_property
    def found(self) -> dict[Row, int]:
        """The pool of each row that names one."""
        rows = self.frame.body
        return {row: pool for row in rows if (pool := self.pools.find(row.label(self.at))) is not None}

    @property
    def count(self) -> int:
        """How many pools it names."""
        return len(set(self.found.values()))

    @cached_property
    def spelled(self) -> list[Row]:
        """The rows that name a pool by more than a bare number."""
        return [row for row in self.found if whole(row.label(self.at)) is None]

    @property
    def heading(self) -> str:
        return self.frame.heading(self.at[-1])

    @property
    def title(self) -> str:
        """What an option can call it."""
        return title_of(self.frame, self.at)


def shown_columns(frame: Frame, columns: Iterable[int]) -> str:
    """Some columns, for a message."""
    return shown_all(dict.fromkeys(title_of(frame, (at,)) for at in columns), 40)


def chosen_column(frame: Frame, name: str, keyword: str) -> Group:
    """The column that the option `keyword` names, by its heading or its number."""
    groups = columns_named(frame.headings, name, frame.table.indent)
    if len(groups) != 1 or max(groups[0]) >= frame.width:
        raise InputError(
            f"{option(keyword)}: there is no column {shown(name)}, or there are several. "
            f"The columns are {shown_columns(frame, range(frame.width))}; or give a number"
        )
    return groups[0]


def possible_labels(frame: Frame, ways: list[Pools]) -> Iterator[Labels]:
    """Each column in each naming and, where no cell names a pool alone, the pairs of columns that do."""
    for pools in ways:
        singles = [Labels(frame, pools, (at,)) for at in range(frame.width)]
        yield from singles
        if not any(each.found for each in singles):
            for at in permutations(range(min(frame.width, _MAX_JOINED)), 2):
                if pools.among(row.label(at) for row in sample(frame.body)):
                    yield Labels(frame, pools, at)


def label_columns(
    frame: Frame, ways: list[Pools], chosen: Group | None, result: Group | None
) -> list[Labels]:
    """Every column that has a claim to name the pools."""
    possible = [Labels(frame, pools, chosen) for pools in ways] if chosen else possible_labels(frame, ways)
    # A column that the user chose is believed, unless the worklist's wells give the pools surer names.
    rivals = [
        each
        for each in possible
        if each.at != result and ((chosen and not ways[1:]) or not _holds_wells_not_labels(each))
    ]
    most = max((each.count for each in rivals), default=0)
    rivals = [each for each in rivals if 2 * each.count > most]
    # Of the pairs of columns that make labels such as 2-A1, one that starts with the plate is meant.
    rivals = [
        each for each in rivals if each.at[1:] and "plate" in plain(frame.heading(each.at[0]))
    ] or rivals
    titled = [
        each for each in rivals if heads_labels(each.heading) and role_of_label(each.heading) == "pools"
    ]
    if best := titled + [each for each in rivals if (chosen or each.spelled) and each not in titled]:
        return best
    # Bare numbers may count wells or lines, in an order that is not the design's.
    best = [each for each in rivals if is_title(each.heading)] or rivals
    pools, advice = ways[0], _advice_on_wells(frame, ways)
    if not best or _heads_results(best[0].heading) or (most == 1 < len(pools) and not best[0].heading):
        raise InputError(f"no cell names a pool of the design. Its pools are {pools.examples}{advice}")
    # Bare numbers are in doubt if they are headed as wells, or if another column is headed as names.
    others = {
        (at,) for at, text in enumerate(frame.headings) if role_of_title(text) and _words(frame.body, at)
    }
    if others - {each.at for each in best} or _PLACES.fullmatch(plain(best[0].heading)):
        raise InputError(
            f"no column holds the labels of the design's pools, which are {pools.examples}{advice}. If the "
            "numbers in one column are those of the pools, name it: "
            f"{option('label_column', printable(best[0].title))}"
        )
    return best


def result_column(labels: Labels, failed: set[int], threshold: Threshold | None) -> int:
    """The column with the results, judged by the lines of the pools that did not fail."""
    frame, rows = labels.frame, [row for row, pool in labels.found.items() if pool not in failed]
    words = {at: _words(rows or labels.found, at) for at in range(frame.width) if at not in labels.at}
    headings = {at: plain(frame.heading(at)) for at in words}
    filled = [at for at in words if words[at] or _heads_results(headings[at])]
    usable = [at for at in filled if not _is_bookkeeping(frame.heading(at))]
    if len(usable) == 1 or (not filled and len(words) == 1):
        return next(iter(usable or words))
    if not filled:
        raise InputError("the pools are named, but have no results beside them")
    holding = [at for at in usable if _heads_results(headings[at]) or any(map(is_result, words[at]))]
    cycles = [at for at in holding if heads_cycles(headings[at])]
    readings = [at for at in holding if at in cycles or not _are_calls(words[at])]
    titled = [at for at in holding if _RESULTS.search(headings[at])]
    if threshold and threshold.below and cycles:
        best = [
            at for at in cycles if not re.search(r"\b(mean|avg|average|median)\b", headings[at])
        ] or cycles
    elif threshold:
        best = [at for at in holding if any(map(is_reading, words[at] - {"-"}))]
    else:
        best = [at for at in holding if at not in readings or (at in titled and at not in cycles)]
        if len(best) == 1 and not titled:
            # No heading says "result", and 0s and 1s may count anything. So the column must have no rival
            # and hold both. Calls in words need only have no rival, or no heading.
            calls, alone = set(map(plain, words[best[0]])), len(holding) == 1
            spelled = calls <= {*WORDS, "+", "-"}
            best = (
                best if (alone and len(calls) > 1) or (spelled and (alone or not headings[best[0]])) else []
            )
        if len(best) != 1 and readings and not titled:
            raise InputError(
                needs_threshold(f"the column {shown_columns(frame, readings[:1])} holds readings")
            )
    if len(best) != 1:
        choices = shown_columns(frame, best or holding or filled)
        raise InputError(
            f"cannot tell which column holds the results: {choices}. Choose with {option('result_column')}"
        )
    return best[0]


def _holds_wells_not_labels(labels: Labels) -> bool:
    """Whether the column gives wells, which only look like the labels of the pools."""
    if labels.pools.are_positions:
        return bool(_PLACES.fullmatch(plain(labels.heading))) or labels.heading == "Plate"
    # Among the wells A1 to O24, P1 is a well and not the pool P01.
    cells = [row.label(labels.at) for row in labels.frame.body]
    return not labels.pools.are_wells and len({cell[0] for cell in cells if are_wells([cell])}) > 2


def _advice_on_wells(frame: Frame, ways: list[Pools]) -> str:
    if ways[0].are_positions:
        return (
            ". These are Tecan's positions, which count down each column, while instruments number wells "
            "along each row. A column of wells such as B1 finds them, if the size of the plate follows from "
            f"the sheet. Otherwise {HOW_TO_STATE_SIZE}"
        )
    if not ways[-1].are_wells and any(are_wells([cell]) for row in frame.body for cell in row.cells):
        return ". For results by well, give the worklist in place of the design: it knows the wells"
    return ""


def _words(rows: Iterable[Row], at: int) -> set[str]:
    return {row.cell(at) for row in rows} - {""}


def _are_calls(words: set[str]) -> bool:
    return any(map(is_call, words)) and all(map(is_call, filter(is_reading, words)))


def _is_bookkeeping(heading: str) -> bool:
    words = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    seldom = (
        heads_labels(heading)
        or (is_count(heading) and role_of_label(heading))
        or _SELDOM_RESULTS.search(words)
    )
    return bool(_NEVER_RESULTS.search(words) or (seldom and not _heads_results(heading)))


def _heads_results(heading: str) -> bool:
    return heads_cycles(heading) or bool(_RESULTS.search(plain(heading)))
