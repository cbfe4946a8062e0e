"""Lists with no header: whether the first column holds labels or members."""

import re
from itertools import chain

from gtverify.core.orientation import role_of_labels
from gtverify.core.spelling import option
from gtverify.formats.cells import ENOUGH, in_series, stem, whole
from gtverify.formats.layouts import Frame, NoDesignError
from gtverify.formats.table import sample

_WORD = re.compile(r"[^\s,;|*\[\]{}()]+")


def has_labels(frame: Frame) -> bool:
    """Whether each row starts with its label."""
    table, body = frame.table, frame.body
    firsts = [row.cell(0) for row in body]
    some = sample(body)
    others = [cell for row in some for cell in row.cells[1:ENOUGH] if cell]
    if any(first.endswith(":") for first in firsts):
        for row in (row for row in body if not row.cell(0).endswith(":")):
            raise table.error(row, 0, "other rows start with a label and a colon. Put each list on one row")
        return True
    if not others:
        return False
    distinct = len(set(firsts)) == len(firsts)
    packed = all(len(row.cells) <= 2 for row in some) and any(map(_is_several, others))
    if packed and not any(map(_is_several, firsts[:ENOUGH])):
        return True
    member_kinds = set(map(stem, others))
    if 4 * sum(stem(row.cell(0)) in member_kinds for row in some) <= len(some) - 1:
        told = role_of_labels(firsts[:ENOUGH]) not in (None, role_of_labels(others))
        regular = in_series(others, least=1) and (
            distinct or (len(others) > len(some) and len(member_kinds) == 1)
        )
        numbered = distinct and in_series(firsts[:ENOUGH])
        if told or numbered or regular:
            return True
        if distinct or len(others) <= len(some):
            raise _unsure(frame, "may label each row, or be a member like the rest")
        return False
    return _is_numbered(frame, distinct=distinct)


def _is_numbered(frame: Frame, *, distinct: bool) -> bool:
    """Whether a first column that looks like the others only numbers the rows."""
    body = frame.body
    numbers = [whole(row.cell(0)) for row in body]
    counting = len(body) > 1 and any(numbers == list(range(first, first + len(body))) for first in (0, 1))
    if counting and any(row.cells[0] in row.cells[1:] for row in body):
        frame.notes.append("took the numbers in the first column as labels")
        return True  # no list names a member twice
    members = set(chain(*(row.cells[1:] for row in body[:8])))
    apart = len(body) > 3 and 2 * sum(row.cell(0) in members for row in body[:8]) < len(body)
    if counting or (distinct and (len(body) > 7 or apart)):
        raise _unsure(frame, "may number the rows, or be a member like the rest")
    if len(body) > 2 and numbers == [len(row.cells) - 1 for row in body]:
        raise _unsure(frame, "may count the members of each row, and should then be deleted")
    top, lengths = body[0], {len(row.cells) for row in body[1:]}
    largest = max(whole(cell) or 0 for row in body[:ENOUGH] for cell in row.cells[:ENOUGH] or [""])
    sizes = {len(body) - 1, largest}
    if len(top.cells) < min(5, *lengths, len(body)) and sizes <= set(map(whole, top.cells)):
        remedy = f"If so give {option('skip_rows', top.line)}, and if not give {option('labels', 'none')}"
        raise frame.table.error(top, None, f"this may give the size of the design. {remedy}")
    return False


def _unsure(frame: Frame, doubt: str) -> NoDesignError:
    return NoDesignError(
        f"{frame.table.place(frame.body[0], 0)}: the first column {doubt}. Give {option('labels', 'left')} "
        f"if it holds labels or {option('labels', 'none')} if it holds members, and "
        f"{option('rows', 'pools')} or {option('rows', 'items')} for what one row is"
    )


def _is_several(cell: str) -> bool:
    return in_series(_WORD.findall(cell[:ENOUGH]))
