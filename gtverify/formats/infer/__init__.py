"""Step 2: from a table to a layout, or to a refusal. All guessing is here, and options override it."""

import re

from gtverify.core.orientation import role_of_label
from gtverify.formats.infer import grids, lists
from gtverify.formats.infer.comments import frame_of
from gtverify.formats.infer.list_columns import names_both_sides
from gtverify.formats.layouts import GridLayout, ListLayout, NoDesignError, Part
from gtverify.formats.options import Options
from gtverify.formats.table import Table

_ROWS_ARE = re.compile(
    r"(?:^|[#%(] ?|each )rows? ?(?:are|is|[=:]) ?(?:the |an? |one )?([a-z]+)", re.IGNORECASE
)
_OPENING_ROWS = 30


def layout_of(table: Table, options: Options, title: str = "") -> GridLayout | ListLayout:
    """The layout of a design. `title` is a name that its rows go by outside the table, such as a JSON key."""
    frame, title = frame_of(table, options), title or _said_of_rows(table)
    rosters = frame.rows(Part.ROSTER)
    if not any(row.cells for row in frame.body):
        what = "there are labels here, but no list" if rosters else "there is no design here, only comments"
        raise NoDesignError(what)
    if not (rosters or options.names_columns) and grids.fits(frame, listed=names_both_sides(frame)):
        return grids.layout_of(frame, options, title)
    return lists.layout_of(frame, options, title)


def _said_of_rows(table: Table) -> str:
    """What a comment or a title such as "rows are samples" calls them."""
    for row in table.rows[:_OPENING_ROWS]:
        if said := _ROWS_ARE.search(" ".join(row.cells[:20])):
            return said[1] if role_of_label(said[1]) else ""
    return ""
