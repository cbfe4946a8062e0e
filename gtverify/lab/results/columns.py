"""The columns of a labelled sheet: which names the pools, and which holds their results.

Instruments export dozens of columns, and several may pass for either. A column is chosen only when its
heading or the lack of any rival settles it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.orientation import role_of_label
from gtverify.core.spelling import option
from gtverify.formats.cells import is_count, is_title, plain, shown, shown_all, whole
from gtverify.formats.headers import columns_named
from gtverify.formats.layouts import Frame, Group
from gtverify.formats.table import Row
from gtverify.lab.results.pool_names import Pools
from gtverify.lab.results.readings import (
    WORDS,
    Threshold,
    heads_cycles,
    is_call,
    is_reading,
    is_result,
    needs_threshold,
)

_PLACES = re.compile(r"(well|tube|position|pos|row|col|column)( ?(id|no|number|position))?\.?")
_NEVER_RESULTS = re.compile(
    r"\b(date|time|omit(ted)?|include|masked|excluded?|flags?|fail(ed)?|(in)?valid|qc|control|ctrl|ic|expected|notes?|"
    r"comments?|remarks?|threshold|cut ?off|baseline|sd|se|std|dev|conf(idence)?|delta)\b"
)
# These stand in the headings of results too, as in "Ct, run 2".
_SELDOM_RESULTS = re.compile(
    r"\b(id|well|position|row|col|column|index|unnamed|plate|run|batch|operator|volume|vol|size|dilution|rep|"
    r"replicate|colou?r)\b"
)
_RESULTS = re.compile(r"\b(results?|outcomes?|calls?|positive|detected|interpretation)\b")


@dataclass(frozen=True)
class Column:
    """One column, or several that make one label."""

    at: Group
    heading: str
    name: str
    """What an option can call it."""
    cells: list[str]

    @classmethod
    def of(cls, frame: Frame, at: Group, rows: Sequence[Row]) -> "Column":
        """The cells of `rows` in the columns `at`."""
        name = "+".join(frame.heading(each) or str(each + 1 + frame.table.indent) for each in at)
        return cls(at, frame.heading(at[-1]), name, [row.label(at) for row in rows])

    @property
    def words(self) -> list[str]:
        """The distinct cells that are not blank."""
        return list(dict.fromkeys(filter(None, self.cells)))


def heads_labels(text: str) -> bool:
    """Whether `text` may head a column of labels, as "Pool ID" and "Well" do."""
    return is_title(text.lstrip("#% ") or text) or bool(_PLACES.fullmatch(plain(text)))


def named(frame: Frame, name: str, keyword: str) -> Column:
    """The column that the option `keyword` names, by its heading or its number."""
    groups = columns_named(frame.headings, name, frame.table.indent)
    if len(groups) != 1 or max(groups[0]) >= frame.width:
        columns = _names([Column.of(frame, (at,), []) for at in range(frame.width)], 40)
        cause = (
            "several columns are headed"
            if plain(name) in map(plain, frame.headings)
            else "there is no column"
        )
        raise InputError(
            f"{option(keyword)}: {cause} {shown(name)}. The columns are {columns}; or give a number"
        )
    return Column.of(frame, groups[0], frame.body)


def label_column(columns: list[Column], pools: Pools) -> Column:
    """The column that names the pools."""
    counts = [len(pools.among(each.words)) for each in columns]
    rivals = [each for each, count in zip(columns, counts, strict=True) if 2 * count > max(counts)]
    if not rivals:
        raise InputError(pools.unnamed)
    on_plates = [
        each for each in rivals if len(each.at) > 1 and "plate" in plain(each.name).partition("+")[0]
    ]
    rivals = on_plates or rivals
    titled = [each for each in rivals if _heads_pools(each.heading)]
    spelled = [each for each in rivals if not _is_numbers(each, pools)]
    if best := titled or spelled:
        best = [*best, *spelled]
    else:
        # Bare numbers may count wells or lines, in an order that is not the design's.
        titles = [each for each in columns if is_title(each.heading) and each.words]
        wells = [each for each in rivals if _PLACES.fullmatch(plain(each.heading))]
        best = [each for each in rivals if is_title(each.heading)] or rivals
        others = [each for each in titles if each not in best and role_of_label(each.heading)]
        if _heads_results(best[0].heading) or (max(counts) == 1 < len(pools) and not best[0].heading):
            raise InputError(pools.unnamed)
        if others or best[0] in wells:
            raise InputError(
                f"no column holds the labels of the design's pools, which are {pools.sample}. If the numbers "
                f"in one column are those of the pools, name it: "
                f"{option('label_column', printable(best[0].name))}"
            )
    if len({tuple(map(pools.find, each.cells)) for each in best}) > 1:
        raise InputError(
            f"the columns {_names(best)} name the pools in different ways. "
            f"Choose with {option('label_column')}"
        )
    return best[0]


def result_column(columns: list[Column], threshold: Threshold | None) -> Column:
    """Of `columns`, which hold only the lines of pools, the one with their results."""
    filled = [each for each in columns if each.words or _heads_results(each.heading)]
    usable = [each for each in filled if not _is_bookkeeping(each.heading)]
    if len(usable) == 1 or (not filled and len(columns) == 1):
        return (usable or columns)[0]
    holding = [each for each in usable if _heads_results(each.heading) or any(map(is_result, each.words))]
    best = _with_readings(holding, threshold) if threshold else _with_calls(holding)
    if len(best) == 1:
        return best[0]
    readings = [each for each in holding if heads_cycles(each.heading) or not _is_calls(each)]
    if not threshold and readings and not any(_RESULTS.search(plain(each.heading)) for each in holding):
        raise InputError(needs_threshold(f"the column {shown(readings[0].name)} holds readings"))
    if not filled:
        raise InputError("the pools are named, but have no results beside them")
    raise InputError(
        f"cannot tell which column holds the results: {_names(best or holding or filled, 20)}. "
        f"Choose with {option('result_column')}"
    )


def _with_readings(columns: list[Column], threshold: Threshold) -> list[Column]:
    cycles = [each for each in columns if heads_cycles(each.heading)]
    single = [each for each in cycles if not re.search(r"\b(mean|avg|average|median)\b", plain(each.heading))]
    if cycles and threshold.below:
        return single or cycles
    return [each for each in columns if any(is_reading(word) and word != "-" for word in each.words)]


def _with_calls(columns: list[Column]) -> list[Column]:
    """A lone column of calls, if more speaks for it than that it holds 0s and 1s."""
    calls = [each for each in columns if _is_calls(each) or _RESULTS.search(plain(each.heading))]
    calls = [each for each in calls if not heads_cycles(each.heading)]
    if len(calls) != 1 or _heads_results(calls[0].heading):
        return calls
    words = set(map(plain, calls[0].words))
    alone, spelled = len(columns) == 1, words <= {*WORDS, "+", "-"}
    return calls if (alone and (spelled or len(words) > 1)) or (spelled and not calls[0].heading) else []


def _is_calls(column: Column) -> bool:
    words = column.words
    return any(map(is_call, words)) and not any(is_reading(word) and not is_call(word) for word in words)


def _is_numbers(column: Column, pools: Pools) -> bool:
    return all(whole(word) is not None for word in column.words if pools.find(word) is not None)


def _is_bookkeeping(heading: str) -> bool:
    words = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    if _NEVER_RESULTS.search(words) or _heads_results(heading):
        return bool(_NEVER_RESULTS.search(words))
    counts_items = is_count(heading) and role_of_label(heading)
    return bool(heads_labels(heading) or counts_items or _SELDOM_RESULTS.search(words))


def _heads_pools(heading: str) -> bool:
    return heads_labels(heading) and role_of_label(heading) == "pools"


def _heads_results(heading: str) -> bool:
    return heads_cycles(heading) or bool(_RESULTS.search(plain(heading)))


def _names(columns: list[Column], most: int = 12) -> str:
    return shown_all(dict.fromkeys(each.name for each in columns), most)
