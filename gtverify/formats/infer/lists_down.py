"""Lists that run down the page: a heading such as Pool 1 over each column, and its items below.

The same headings may instead mean "the first pool of this row's item", which is a different design.
"""

from collections.abc import Sequence
from dataclasses import replace

from gtverify.core.errors import InputError
from gtverify.core.orientation import Role, opposite, role_of_labels
from gtverify.core.spelling import option
from gtverify.formats.cells import in_series, is_title, role_of_heading, stem
from gtverify.formats.layouts import Frame, ListLayout
from gtverify.formats.options import Options


def turned(frame: Frame, options: Options) -> ListLayout | None:
    """If the lists under the header run down, the layout with each as a row."""
    header, body = frame.header, frame.body
    if not (header and body and header.cells[1:]):
        return None
    roles = [None if is_title(cell) else role_of_heading(cell) for cell in header.cells]
    indexed = roles[0] != roles[1] or (not roles[0] and stem(header.cells[0]) != stem(header.cells[1]))
    headings = header.cells[indexed:]
    alike = len(set(roles[indexed:])) == 1 and (
        roles[-1] or (options.top and in_series(headings, every=True))
    )
    role = roles[-1] or (options.rows and opposite(options.rows))
    if not (alike and role and headings[1:]) or (
        indexed and not in_series([row.cell(0) for row in body], every=True)
    ):
        return None
    if frame.width > len(header.cells):
        return None
    columns = frame.table.turned([header, *body], int(indexed))
    across = [[cell for cell in row.cells[indexed:] if cell] for row in body]
    if not _runs_down(across, [column.filled[1:] for column in columns], role, options, indexed=indexed):
        return None
    frame.notes.append(f"read each column as one of the {role}, with its {opposite(role)} below")
    return ListLayout(replace(frame.recut(columns), headings=()), (0,), [], rest=1, rows_are=role)


def _runs_down(
    across: list[list[str]], down: list[list[str]], role: Role, options: Options, *, indexed: bool
) -> bool:
    cells = {cell for column in down for cell in column}
    told = role_of_labels(cells)
    if options.labels:
        return options.labels == "top"
    if told or not _is_repeatless(down):
        return told == opposite(role)
    if not indexed and not _is_repeatless(across):
        return True
    pools, items = (len(cells), len(across)) if role == "pools" else (len(across), len(cells))
    if options.rows == opposite(role) or (indexed and pools <= items):
        return False
    one, other = role[:-1], opposite(role)[:-1]
    raise InputError(
        f"the lists may run down or across. Give {option('labels', 'top')} if each column is a {one} with "
        f"its {other}s below, or {option('rows', opposite(role))} if each row lists the {one}s of one {other}"
    )


def _is_repeatless(lists: Sequence[list[str]]) -> bool:
    return all(len(set(each)) == len(each) for each in lists)
