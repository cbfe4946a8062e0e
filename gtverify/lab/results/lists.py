"""Results with no table around them: one value per pool in order, or the names of the positive pools."""

import re
from dataclasses import replace

from gtverify.core.errors import InputError
from gtverify.core.orientation import role_of_label
from gtverify.formats.cells import cell_of, is_title, plain, shown, whole
from gtverify.formats.layouts import Frame, Part, ResultLayout
from gtverify.formats.table import Cell, Row
from gtverify.lab.results.options import ResultOptions
from gtverify.lab.results.pool_names import Pools
from gtverify.lab.results.readings import WORDS, is_call, is_result, needs_threshold

_POSITIVE = re.compile(r"\bpositives?\b")
_OTHER_THAN_POSITIVE = re.compile(r"\b(neg|non?\b|not\b|fail|invalid|inconclusive|retest|repeat|false)")
_MOST_NUMBERS_IN_TITLES = 3


def layout_of(frame: Frame, options: ResultOptions) -> ResultLayout | None:
    """The layout, or None if the rows are not one row, one column or one run of names."""
    pools, rows = options.pools, frame.body
    start = next((at for at, row in enumerate(rows) if _starts_list(row, pools)), len(rows) - 1)
    if _is_table(rows[:start], rows[start:], pools, spaced=frame.table.spaced):
        return None
    headings = [" ".join(row.filled) for row in rows[:start]]
    cells = [frame.table.cell(row, at) for row in rows[start:] for at in range(len(row.cells))]
    cells = [cell for cell in cells if cell.text or start == len(rows) - 1]  # in one row, a blank is a pool
    while cells and (not _is_entry(cells[0].text, pools) or _is_the_heading_positive(cells)):
        headings += filter(None, [cells.pop(0).text])
    if len(cells) == 1 and re.fullmatch(f"[-+01]{{{len(pools)}}}", cells[0].text):
        cells = [cells[0]._replace(text=bit) for bit in cells[0].text]
    frame = replace(frame.giving(Part.COMMENT, rows[:start]), headings=["", *headings[-1:]])
    if len(cells) == len(pools) and not _names_all([cell.text for cell in cells], pools):
        frame.notes.append("one result per pool with no labels, taken in the order of the design")
        labels = (cell_of(label, formulas=False) for label in pools.labels)
        pairs = [
            Row.gathered([cell._replace(text=label), cell]) for label, cell in zip(labels, cells, strict=True)
        ]
        return ResultLayout(frame.recut(pairs), (0,), 1)
    comments = [" ".join(row.cells) for row in frame.table.rows if row.is_comment]
    names = _names([cell for cell in cells if cell.text], headings, comments, options)
    frame.notes.append("read as a list of the positive pools; every other pool is taken as negative")
    return ResultLayout(frame.recut([Row.gathered([cell]) for cell in names]), (0,), None)


def _is_entry(text: str, pools: Pools) -> bool:
    known = not text.endswith(":") and (is_result(text) or _is_name(text, pools))
    return known or bool(re.fullmatch("[-+01]+", text))


def _is_name(text: str, pools: Pools) -> bool:
    """Whether `text` is spelled like a pool, and could not be a number."""
    return whole(text) is None and (pools.find(text) is not None or pools.resembles(text))


def _starts_list(row: Row, pools: Pools) -> bool:
    first, *rest = row.filled or [""]
    if first.endswith(":") or plain(first) in WORDS:
        return all(_is_entry(word, pools) for word in rest[:1]) and (bool(rest) or _is_entry(first, pools))
    return _is_entry(first, pools)


def _is_table(titles: list[Row], body: list[Row], pools: Pools, *, spaced: bool) -> bool:
    entries = [word for row in titles for word in row.filled if _is_entry(word, pools)]
    many = len(entries) > min(_MOST_NUMBERS_IN_TITLES, len(pools) - 1)
    if many or any(_is_name(word, pools) for word in entries):
        return True
    words = [word for row in body for word in row.filled]
    if len(body) == 1 and words:
        one_pool = _is_name(words[0], pools) or len(pools) == len(pools.among(words[:1]))
        return one_pool and not all(_is_name(word, pools) for word in words[1:])
    header = titles[-1].filled if titles and not spaced else []
    if len(header) > 1 and is_title(header[0]):
        return True
    return len(words) > len(body) and not all(_is_name(word, pools) for word in words[1:])


def _is_the_heading_positive(cells: list[Cell]) -> bool:
    """Whether the first cell is the heading "Positive", and not one call among others in words."""
    first, *rest = (plain(cell.text) for cell in cells)
    return first == "positive" and bool(rest) and not any(word in WORDS for word in rest)


def _names_all(words: list[str], pools: Pools) -> bool:
    return len(pools.among(words)) == len(pools) and not all(map(is_call, words))


def _names(cells: list[Cell], headings: list[str], comments: list[str], options: ResultOptions) -> list[Cell]:
    """`cells`, if they can only be meant as the positive pools."""
    pools, words = options.pools, [cell.text for cell in cells]
    announced = bool(_POSITIVE.search(plain(" ".join(headings))))
    if announced and [plain(word) for word in words] == ["none"] and not pools.among(words):
        cells, words = [], []
    elif not cells:
        raise InputError(
            f"found no results, and no pool of the design, whose pools are {pools.sample}. "
            "If no pool is positive, write 'Positive pools: none'"
        )
    elif not any(_is_name(word, pools) for word in words):
        numbers = all(whole(word) is not None for word in words) and len(set(words)) == len(words)
        if options.judge.threshold or not (numbers or announced):
            raise InputError(
                f"there are {len(words):,} results with no labels, but the design has {len(pools):,} pools. "
                "Every pool needs one, even a failed pool, and a blank line does not count"
            )
    if options.judge.threshold:
        raise InputError("a threshold was given, but this is a list of pools with no readings")
    if _names_all(words, pools):
        raise InputError("every pool is listed, with no results. If all are positive, give each a result")
    if other := [each for each in (*comments, *headings) if _OTHER_THAN_POSITIVE.search(plain(each))]:
        raise InputError(f"only the positive pools can be listed, but this list says {shown(other[0])}")
    for heading in headings:
        last = heading is headings[-1] and (":" in heading or heading.split()[-1].isdecimal())
        named = [
            word for word in heading.split() if (last or whole(word) is None) and pools.find(word) is not None
        ]
        if named and _POSITIVE.search(plain(heading)):
            raise InputError(f"the title {shown(heading)} names a pool. Put the title on a line of its own")
    _check_title(headings, announced, numbers=all(map(is_result, words)))
    for cell in cells:
        if re.fullmatch("0[01]{3,}", cell.text) and cell.text not in pools.labels:
            raise cell.error(
                f"{shown(cell.text)} has {len(cell.text)} results, but there are {len(pools):,} pools"
            )
    return cells


def _check_title(headings: list[str], announced: bool, *, numbers: bool) -> None:
    """A mistyped first name looks like a title, so the last title must say what the list is."""
    if not headings:
        return
    last = headings[-1].removesuffix(":")
    if _POSITIVE.search(plain(last)) or (is_title(last) and (announced or role_of_label(last) == "pools")):
        return
    hint = f". Or {needs_threshold('the numbers are readings')}" if numbers else ""
    raise InputError(f"{shown(last)} is not a pool. If it is a title, make it 'Positive pools'{hint}")
