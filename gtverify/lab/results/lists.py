"""Results with no table around them: one for each pool in order, or the names of the positive pools."""

import re
from dataclasses import replace
from itertools import takewhile

from gtverify.core.errors import InputError
from gtverify.core.orientation import role_of_label
from gtverify.formats.cells import cell_of, is_count, is_id_heading, normalize, parse_whole, quote
from gtverify.formats.table import Cell, Frame, Part, Row
from gtverify.lab.results.calls import WORDS, advice_on_thresholds, is_call, is_result
from gtverify.lab.results.columns import is_bookkeeping
from gtverify.lab.results.pool_names import PoolNames

_POSITIVE = re.compile(r"(?i)(?<![a-z])positives?(?![a-z])")
_OTHER_THAN_POSITIVE = re.compile(r"\b(neg|non?\b|not\b|fail|invalid|inconclusive|retest|repeat|false)")
# What in a title may be the first pool of the list: a word, or a number after a colon or at the end.
_NAME_IN_TITLE = re.compile(r"[^\W\d]\S*|(?<=: )\d+|\b\d+$")
# Several results or numbers in one cell, such as 01001 or "2,5".
_RUN = re.compile(r"[-+01]+|\d+([,;] ?\d+)+")
_MAX_NUMBERS_IN_TITLES = 3


def list_as_table(frame: Frame, pools: PoolNames, has_threshold: bool) -> Frame | None:
    """The label and the result of each pool, to be read like any other table. None if this is no list.

    A list is some titles, and then one row, one column, or nothing but names.
    """
    above = list(takewhile(lambda row: not _starts_list(row, pools), frame.body[:-1]))
    rows, titles = frame.body[len(above) :], [" ".join(row.filled) for row in above]
    header = above[-1].filled if above and not frame.table.spaced else []
    # A header such as "Pool,Ct" makes a table, unless all that follows is one row that is longer than it.
    has_header = (
        len(header) > 1 and is_id_heading(header[0]) and (rows[1:] or len(header) >= len(rows[0].filled))
    )
    if has_header or _hold_data(above, pools):
        return None
    # For a design of one pool, ",1" and "Total,2" are as long as a list of results after its title.
    if len(pools) == len(rows) == 1 and rows[0].rest:
        start = rows[0].first
        if not start or is_count(start) or is_bookkeeping(start):
            return None
    cells = _entries_in(rows, frame, pools, titles)
    names = [name for cell in cells for name in pools.names_in(cell.text)]
    spelled = [_is_name(name, pools) for name in names]
    is_line = len(rows) == 1 or all(len(row.filled) == 1 for row in rows)
    is_row_of_table = sum(spelled) == 1 or len(cells) > len(pools) == 1  # one name, and its results
    if not all(spelled) and (is_row_of_table or not is_line):
        return None
    if len(pools.among(names)) == len(pools) and not all(map(is_call, names)):
        raise InputError("every pool is listed, with no results. If all are positive, give each a result")

    is_none = list(map(normalize, names)) == ["none"] and _POSITIVE.search(" ".join(titles))
    are_numbers = None not in map(parse_whole, names) and len(set(names)) == len(names) > 0
    if len(cells) == len(pools) and not any(spelled):
        frame.notes.append("one result per pool with no labels, taken in the order of the design")
    # A list of wells is too little to show the size of a plate, so nothing may have been assumed about that.
    elif (is_none or are_numbers or any(spelled)) and not (has_threshold or pools.notes):
        _check_titles(titles, frame.rows(Part.COMMENT), pools)
        listed = pools.positions([] if is_none else names, "the list")
        cells = [cells[0]._replace(text="pos" if pool in listed else "neg") for pool in range(len(pools))]
        frame.notes.append("read as a list of the positive pools; every other pool is taken as negative")
    elif any(spelled):
        raise InputError("this is a list of pools, with no readings")
    else:
        raise InputError(
            f"there are {len(cells) or 'no'} results, and no labels, but the design has {len(pools):,} "
            f"pools: {pools.examples}. Every pool needs one, even a failed pool, and a blank line does not "
            "count. If no pool is positive, write 'Positive pools: none'"
        )
    pairs = [
        Row.from_cells([cell._replace(text=cell_of(label, formulas=False)), cell])
        for label, cell in zip(pools.labels, cells, strict=True)
    ]
    return replace(frame.with_part(Part.COMMENT, above), body=pairs, headings=["", *titles[-1:]])


def _entries_in(rows: list[Row], frame: Frame, pools: PoolNames, titles: list[str]) -> list[Cell]:
    """The cells of `rows`. A title at their start, as in "y: 0 1 0", is moved to `titles`."""
    cells = [frame.table.cell(row, at) for row in rows for at in range(len(row.cells))]
    cells = [cell for cell in cells if cell.text or len(rows) == 1]  # in one row, a blank is a result
    while cells and _starts_with_title(cells, pools):
        titles += filter(None, [cells.pop(0).text])
    # A run of marks has a result for each mark. If its length is wrong, 101 may be a pool, but not 0001.
    run = cells[0].text if len(cells) == 1 else ""
    is_padded = re.fullmatch("0[01]{3,}", run) and run not in pools.labels
    if is_padded or re.fullmatch(f"[-+01]{{{len(pools)}}}", run):
        return [cells[0]._replace(text=mark) for mark in run]
    return cells


def _is_name(text: str, pools: PoolNames) -> bool:
    """Whether `text` is spelled like a pool, and could not be a number."""
    return parse_whole(text) is None and (pools.find(text) is not None or pools.resembles(text))


def _is_entry(text: str, pools: PoolNames) -> bool:
    """Whether `text` is a result or the name of a pool, or several."""
    is_named = any(_is_name(name, pools) for name in pools.names_in(text)[:1])
    return bool(is_named or is_result(text) or _RUN.fullmatch(text)) and not text.endswith(":")


def _starts_list(row: Row, pools: PoolNames) -> bool:
    """Whether `row` starts with an entry, perhaps after a title such as "y:" or "Positive"."""
    first, *rest = row.filled
    return _is_entry(rest[0] if rest and (first.endswith(":") or normalize(first) in WORDS) else first, pools)


def _starts_with_title(cells: list[Cell], pools: PoolNames) -> bool:
    """Whether the first cell is a title. "Positive" is one, unless it is a call among others in words."""
    first, *rest = (normalize(cell.text) for cell in cells)
    is_announcement = first == "positive" and len(rest) > 0 and WORDS.keys().isdisjoint(rest)
    return is_announcement or not _is_entry(cells[0].text, pools)


def _hold_data(rows: list[Row], pools: PoolNames) -> bool:
    """Whether `rows` are more than titles: they hold names of pools, or more than a few numbers."""
    entries = [word for row in rows for word in row.filled if _is_entry(word, pools)]
    return (
        len(entries) > min(_MAX_NUMBERS_IN_TITLES, len(pools) - 1)
        or 2 * len(pools.among(entries)) > len(pools)
        or any(_is_name(word, pools) for word in entries)
    )


def _check_titles(titles: list[str], comments: list[Row], pools: PoolNames) -> None:
    """Refuse a list of pools, unless the text above it leaves no doubt that it has all the positive ones."""
    for text in [*(" ".join(row.cells) for row in comments), *titles]:
        if _OTHER_THAN_POSITIVE.search(normalize(text)):
            raise InputError(f"only the positive pools can be listed, but this list says {quote(text)}")
    announcements = list(filter(_POSITIVE.search, titles))
    for title in announcements:
        if pools.among(_NAME_IN_TITLE.findall(title)):
            raise InputError(f"the title {quote(title)} names a pool. Put the title on a line of its own")
    # A mistyped first name looks like a title, so the last title must say what the list is.
    for title in titles[-1:]:
        heads_pools = is_id_heading(title) and (announcements or role_of_label(title) == "pools")
        if not (title in announcements or heads_pools):
            advice = f"If it is a title, make it 'Positive pools'. {advice_on_thresholds()}"
            raise InputError(f"{quote(title)} is not a pool. {advice}")
