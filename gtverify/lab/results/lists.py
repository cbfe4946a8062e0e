"""Results with no table around them: one for each pool in order, or the names of the positive pools."""

import re
from dataclasses import replace

from gtverify.core.errors import InputError
from gtverify.core.orientation import role_of_label
from gtverify.formats.cells import cell_of, is_title, plain, shown, whole
from gtverify.formats.table import Cell, Frame, Part, Row
from gtverify.lab.results.calls import WORDS, is_call, is_result, needs_threshold
from gtverify.lab.results.columns import Labels
from gtverify.lab.results.options import ResultOptions
from gtverify.lab.results.pool_names import Pools
from gtverify.lab.results.reading import read_rows
from gtverify.lab.results.tables import without_comments

_OTHER_THAN_POSITIVE = re.compile(r"\b(neg|non?\b|not\b|fail|invalid|inconclusive|retest|repeat|false)")
_MAX_NUMBERS_IN_TITLES = 3


def read_list(frame: Frame, pools: Pools, options: ResultOptions) -> set[int] | None:
    """The positive pools, or None if the rows are not one row, one column or one run of names."""
    frame = without_comments(frame, pools)
    rows = frame.body
    start = next((at for at, row in enumerate(rows) if _starts_list(row, pools)), len(rows) - 1)
    above, rows = rows[:start], rows[start:]
    if _is_table(above, rows, pools, spaced=frame.table.spaced):
        return None
    titles = [" ".join(row.filled) for row in above]
    cells = [frame.table.cell(row, at) for row in rows for at in range(len(row.cells))]
    cells = [cell for cell in cells if cell.text or len(rows) == 1]  # in one row, a blank is a pool
    while cells and (not _is_entry(cells[0].text, pools) or _is_the_title_positive(cells)):
        titles += filter(None, [cells.pop(0).text])
    if len(cells) == 1 and re.fullmatch(f"[-+01]{{{len(pools)}}}", cells[0].text):
        cells = [cells[0]._replace(text=bit) for bit in cells[0].text]
    words = [cell.text for cell in cells]
    if len(pools.among(words)) == len(pools) and not all(map(is_call, words)):
        raise InputError("every pool is listed, with no results. If all are positive, give each a result")
    if len(cells) != len(pools):
        return _positive_names([cell for cell in cells if cell.text], titles, frame, pools, options)
    frame.notes.append("one result per pool with no labels, taken in the order of the design")
    pairs = [
        Row.gathered([cell._replace(text=cell_of(label, formulas=False)), cell])
        for label, cell in zip(pools.labels, cells, strict=True)
    ]
    frame = replace(frame.giving(Part.COMMENT, above), body=pairs, headings=["", *titles[-1:]])
    return read_rows(Labels(frame, pools, (0,)), 1, options, frame.notes)


def _is_entry(text: str, pools: Pools) -> bool:
    """Whether `text` is a result, a run of results such as 01001, or the name of a pool."""
    known = not text.endswith(":") and (is_result(text) or _is_name(text, pools))
    return known or bool(re.fullmatch("[-+01]+", text))


def _is_name(text: str, pools: Pools) -> bool:
    """Whether `text` is spelled like a pool, and could not be a number."""
    return whole(text) is None and (pools.find(text) is not None or pools.resembles(text))


def _starts_list(row: Row, pools: Pools) -> bool:
    """Whether `row` starts with an entry, perhaps after a title such as "y:" or "Positive"."""
    first, *rest = row.filled or [""]
    return _is_entry(rest[0] if rest and (first.endswith(":") or plain(first) in WORDS) else first, pools)


def _is_table(titles: list[Row], body: list[Row], pools: Pools, *, spaced: bool) -> bool:
    """Whether the `titles` hold labels or results too, or the `body` has labels beside its results."""
    entries = [word for row in titles for word in row.filled if _is_entry(word, pools)]
    many = len(entries) > min(_MAX_NUMBERS_IN_TITLES, len(pools) - 1)
    if many or 2 * len(pools.among(entries)) > len(pools) or any(_is_name(word, pools) for word in entries):
        return True
    first, *rest = [word for row in body for word in row.filled] or [""]
    names = all(_is_name(word, pools) for word in rest)
    if len(body) == 1:
        return not names and (_is_name(first, pools) or len(pools) == len(pools.among([first])))
    header = titles[-1].filled if titles and not spaced else []
    return (len(header) > 1 and is_title(header[0])) or (len(rest) >= len(body) and not names)


def _is_the_title_positive(cells: list[Cell]) -> bool:
    """Whether the first cell is the title "Positive", and not one call among others in words."""
    first, *rest = (plain(cell.text) for cell in cells)
    return first == "positive" and bool(rest) and WORDS.keys().isdisjoint(rest)


def _positive_names(
    cells: list[Cell], titles: list[str], frame: Frame, pools: Pools, options: ResultOptions
) -> set[int]:
    """The pools that `cells` name, if they can only be meant as the positive ones."""
    words, threshold = [cell.text for cell in cells], options.judge.threshold
    announced = any(map(_says_positive, titles))
    if not words:
        raise InputError(
            f"found no results, and no pool of the design, whose pools are {pools.examples}. "
            "If no pool is positive, write 'Positive pools: none'"
        )
    if announced and list(map(plain, words)) == ["none"] and not pools.among(words):
        words = []
    elif not any(_is_name(word, pools) for word in words):
        # Distinct numbers may be pools, but 0001 is four results.
        bits = re.fullmatch("0[01]{3,}", words[0]) and words[0] not in pools.labels
        if threshold or bits or None in map(whole, words) or len(set(words)) < len(words):
            raise InputError(
                f"there are {len(words[0] if bits else words):,} results with no labels, but the design has "
                f"{len(pools):,} pools. Every pool needs one, even a failed pool. "
                "A blank line does not count"
            )
    if threshold:
        raise InputError("a threshold was given, but this is a list of pools with no readings")
    for text in [*(" ".join(row.cells) for row in frame.rows(Part.COMMENT)), *titles]:
        if _OTHER_THAN_POSITIVE.search(plain(text)):
            raise InputError(f"only the positive pools can be listed, but this list says {shown(text)}")
    for title in filter(_says_positive, titles):
        # In the last title, a number may be the first of the list.
        last = title is titles[-1] and re.search(r":|\s\d+$", title)
        if pools.among(word for word in title.split() if last or whole(word) is None):
            raise InputError(f"the title {shown(title)} names a pool. Put the title on a line of its own")
    # A mistyped first name looks like a title, so the last title must say what the list is.
    title = titles[-1].removesuffix(":") if titles else "Positive"
    if not (_says_positive(title) or (is_title(title) and (announced or role_of_label(title) == "pools"))):
        hint = f". Or {needs_threshold('the numbers are readings')}" if all(map(is_result, words)) else ""
        raise InputError(f"{shown(title)} is not a pool. If it is a title, make it 'Positive pools'{hint}")
    for cell in cells if words else ():
        if pools.find(cell.text) is None:
            raise cell.error(pools.unknown_names_message(cell.text))
    frame.notes.append("read as a list of the positive pools; every other pool is taken as negative")
    return pools.positions(words, "the list")


def _says_positive(title: str) -> bool:
    return bool(re.search(r"\bpositives?\b", plain(title)))
