"""Tables that name what is in each pool, or what each item is in. A pair is such a list, of one member."""

import re
from dataclasses import replace

from gtverify.core.orientation import Role, opposite, role_of_label, rows_by_labels, words_of
from gtverify.core.spelling import option
from gtverify.formats.cells import ENOUGH, is_count, is_plural, is_title, mark_of
from gtverify.formats.infer import lists_down
from gtverify.formats.infer.list_columns import by_columns, find_header
from gtverify.formats.infer.list_labels import has_labels
from gtverify.formats.infer.list_rows import without_prose
from gtverify.formats.layouts import ROSTERS, Frame, ListLayout, NoDesignError, Part, Use
from gtverify.formats.options import Options
from gtverify.formats.table import Row, sample

_AMOUNTS = {"value", "volume", "vol", "amount", "weight", "count", "freq", "included", "member", "present"}


def layout_of(frame: Frame, options: Options, title: str) -> ListLayout:
    """The layout of a list. `title` may say what its rows are."""
    layout = _owners_and_members(frame, options)
    frame = layout.frame
    if len(layout.owner) == 1 and frame.body and is_count(frame.body[-1].label(layout.owner)):
        frame = frame.giving(Part.TOTALS, frame.body[-1:])
    cells = [layout.member_cells(row) for row in frame.body[: 5 * ENOUGH]]
    decimals = all(re.fullmatch(r"\d+,0+", cell) for each in cells for cell in each)
    listed = {opposite(ROSTERS[row.cells[0]]) for row in frame.rows(Part.ROSTER)}
    layout = replace(
        layout,
        frame=frame,
        plural=not frame.headings or any(is_plural(frame.heading(group[0])) for group in layout.members),
        shared_cell=not decimals and layout.rows_are not in listed and all(len(each) <= 1 for each in cells),
    )
    return replace(layout, others=_other_columns(layout), rows_are=_role(layout, options, title))


def _owners_and_members(frame: Frame, options: Options) -> ListLayout:
    at = find_header(frame, options)
    if at is None and not options.names_columns:
        counted = options.rows == "items" and options.items == len(frame.body)
        frame = frame if counted else without_prose(frame, top=True)
        labelled = not frame.table.bare and has_labels(frame) if options.left is None else options.left
        if frame.table.grouped and not labelled and options.labels is None:
            cause = "wide gaps set the members on each line apart in groups, and each group may be a list"
            remedy = (
                f"Put each list on a line of its own, or give {option('labels', 'none')} if each line is one"
            )
            raise NoDesignError(f"{cause}. {remedy}")
        return ListLayout(frame, (0,) if labelled else (), [], rest=int(labelled), guessed=True)
    if at is not None:
        frame = frame.giving(Part.PROSE, frame.body[:at]).headed(frame.body[at])
    trimmed = without_prose(frame, top=False)
    if not options.names_columns and (down := lists_down.turned(trimmed, options)):
        return down
    layout = by_columns(frame, options)
    counted = layout.rows_are == "items" and options.items == len(frame.body)
    return layout if counted or frame.rows(Part.ROSTER) else replace(layout, frame=trimmed)


def _other_columns(layout: ListLayout) -> dict[int, Use]:
    """A count can be checked, and an amount of 0 undoes its pair, as when a whole grid was saved as pairs."""
    frame, taken = layout.frame, {*layout.owner, *(column for group in layout.members for column in group)}
    rows, uses = sample(frame.body), {}
    single = all(len(layout.members_of(row)) <= 1 for row in rows)
    for column, heading in enumerate(frame.headings):
        if column in taken:
            continue
        named = _AMOUNTS & set(words_of(heading)) and role_of_label(heading) is None
        if single and (named or (all(mark_of(row.cell(column)) for row in rows) and _has_every_pair(layout))):
            uses[column] = Use.AMOUNT
        else:
            uses[column] = Use.COUNT if is_count(heading) and not _is_paired(layout) else Use.UNUSED
    return uses


def _owners(layout: ListLayout, rows: list[Row]) -> set[str]:
    return {row.label(layout.owner) for row in rows} if layout.owner else set()


def _is_paired(layout: ListLayout) -> bool:
    return 0 < len(_owners(layout, layout.frame.body)) < len(layout.frame.body)


def _has_every_pair(layout: ListLayout) -> bool:
    rows = layout.frame.body
    members = {member for row in rows for member in layout.members_of(row)}
    return _is_paired(layout) and len(rows) == len(_owners(layout, rows)) * len(members)


def _role(layout: ListLayout, options: Options, title: str) -> Role | None:
    """What an owner is."""
    frame, told, asked = layout.frame, layout.rows_are, options.rows
    if told and asked and (not frame.headings or _is_paired(layout)):
        frame.notes.append(f"{option('rows', asked)} does not apply here: the columns say which is which")
        return told
    if told and asked and told != asked:
        frame.notes.append(
            f"the header says that the rows are {told}, but {option('rows', asked)} overrides it"
        )
    if asked or told:
        return asked or told
    rows = list(sample(frame.body))
    members = {member for row in rows for member in layout.members_of(row)}
    if role := rows_by_labels(_owners(layout, rows), members, title if is_title(title) else ""):
        frame.notes.append(f"the labels say that each row is one of the {role}")
    return role
