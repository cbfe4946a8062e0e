"""What a header is, and which rows around the data are left out: the same for every kind of table.

Rows are left out by their structure, never by their words, since any words can be the name of an item.
Each reader supplies two tests: whether a row looks like its data, and whether it knows a heading.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import takewhile

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.orientation import words_of
from gtverify.formats.cells import MAX_SNIFFED, normalize, parse_whole, quote_all
from gtverify.formats.options import Options
from gtverify.formats.table import Frame, Group, Part, Row, Table

RowTest = Callable[[Row], bool]
"""Whether a row looks like data, even if it has faults. Such a row is never left out."""

DATE = re.compile(r"(?<![\w-])(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d{4})(?![\d_-])")
_KEY_AND_VALUE = re.compile(r"[^\W\d][^:=]*(: | ?= ?)\S")
_MIN_WORDS_IN_SENTENCE = 6

# The heading of a remark, or of a setting, which says how liquid is moved. "Tip OK" is neither.
_REMARK_OR_SETTING = re.compile(
    r"(?!.*\b(plate|rack|status|ok|done|result|outcome|check|flag)\b)"
    r".*\b(comments?|notes?|remarks?|water|diluent|buffer|offset|delay|height|concentration|fluid|dmso|tip"
    r"|channel|liquid class|time|date|mix|air|touch|blow|blowout|operator|user|temperature|pressure"
    r"|(source|destination) (row|column))\b"
)
_PLATE_NAME = re.compile(r"(?i)\b(plate|rack|box|tray)(\W?\w*\d|\W[a-z]\b)")


def without_skipped(table: Table, options: Options) -> Frame:
    """`table`, with the rows that the user has named skipped."""
    frame = Frame(table, table.rows)
    last = table.rows[-1].line if table.rows else 0
    for lines in options.lines_to_skip():
        if lines.start > last:
            raise InputError(
                f"{option('skip_rows')} names {table.line_word} {lines.start}, but the last is {last}"
            )
        frame = frame.with_part(Part.SKIPPED, (row for row in frame.body if row.line in lines))
    return frame


def find_header(
    rows: Sequence[Row], is_data: RowTest, is_heading: Callable[[str], object], fits: RowTest | None = None
) -> Row | None:
    """The row above the first data that labels its columns, if any.

    A header spans most of the columns, or has a known heading. Of several, it is the one that spans them and
    has the most known headings, and then the lowest. A comment must both span them and have a known heading.
    A reader that knows the shape of its header passes `fits`, and then no other row is considered.
    """
    above = list(takewhile(lambda row: not is_data(row), rows))
    width = len(rows[min(len(above), len(rows) - 1)].filled) if rows else 0
    ranks = {}
    for row in filter(fits, above[:MAX_SNIFFED]):
        spans = fits is not None or len(row.filled) > max(1, width / 2)
        known = sum(bool(is_heading(cell)) for cell in row.filled[:MAX_SNIFFED])
        if (spans and known) if row.is_comment else (spans or known):
            ranks[row] = spans, known, row.line
    return max(ranks, key=ranks.__getitem__, default=None)


def without_notes(frame: Frame, header: Row | None, is_data: RowTest) -> Frame:
    """`frame` under `header`, without comments, titles and footers."""
    comments = [row for row in frame.body if row.is_comment and row is not header and not is_data(row)]
    return without_titles_and_footers(frame.with_part(Part.COMMENT, comments), header, is_data)


def without_titles_and_footers(frame: Frame, header: Row | None, is_data: RowTest) -> Frame:
    """`frame` under `header`, where everything above a header is a title.

    Below the data, or above it where there is no header, a row is left out if an empty line parts it from the
    data or if it `is_note`. Any other row stays in the body, to be read or refused.
    """
    if header:
        frame = frame.with_part(Part.PROSE, takewhile(lambda row: row.line < header.line, frame.body))
        frame = replace(frame.with_part(Part.HEADER, [header]), headings=header.cells)
    footers = _notes_at_start(frame.body[::-1], frame.table, is_data)
    titles = [] if header else _notes_at_start(frame.body, frame.table, is_data)
    return frame.with_part(Part.PROSE, titles + footers)


def is_note(row: Row, *, spaced: bool = False) -> bool:
    """Whether `row` holds a date, is a "key: value" line or is a whole sentence.

    `spaced` says that each word has a cell. Otherwise cells of one word are names, and make no sentence.
    """
    text = " ".join(row.filled[:MAX_SNIFFED])
    phrases = " ".join(cell for cell in row.filled[:MAX_SNIFFED] if spaced or " " in cell)
    words = len(re.findall(r"(?<!\S)[^\W\d]+[,.!]?(?!\S)", phrases))
    sentence = words >= _MIN_WORDS_IN_SENTENCE or (words > 2 and text.endswith((".", "!")))
    return sentence or bool(DATE.search(text) or _KEY_AND_VALUE.match(text))


def _notes_at_start(rows: list[Row], table: Table, is_data: RowTest) -> list[Row]:
    """Those of `rows`, before the first data among them, that can be left out."""
    outside = list(takewhile(lambda row: not is_data(row), rows))
    if not outside or len(outside) == len(rows):
        return []
    edge, blank = rows[len(outside)].line, {row.line for row in table.blank_rows}
    notes, apart = [], False
    for row in reversed(outside):
        apart = apart or not blank.isdisjoint(range(*sorted((edge, row.line))))
        edge = row.line
        if apart or is_note(row, spaced=table.spaced):
            notes.append(row)
    return notes


def is_incidental(heading: str, cells: list[str]) -> bool:
    """Whether a column holds remarks, settings or times, or numbers the rows.

    Such values may be 0, and may vary among the rows of one sample, without changing the design.
    """
    words, values = " ".join(words_of(heading)), set(cells)
    # The index of pandas starts again where two tables were joined.
    from_pandas = words in ("", "unnamed", "index") and cells[:2] == ["0", "1"]
    is_index = values > {"1", "2"} and (from_pandas or len(values) == len(cells))
    is_remark = _REMARK_OR_SETTING.match(words) and not any(map(_PLATE_NAME.search, values))
    return bool(is_index or is_remark) or all(re.search(r"\d:\d\d", cell) for cell in values)


def ignored_columns(frame: Frame, options: Options) -> list[int]:
    """The columns that the user has said do not matter."""
    if options.ignore_column is None:
        return []
    groups = columns_named(frame.headings, options.ignore_column, frame.table.indent)
    if not groups:
        given = option("ignore_column", printable(options.ignore_column))
        raise InputError(f"{given} does not fit the columns, which are {quote_all(frame.headings, 30)}")
    return [column for group in groups for column in group]


def refuse_unless_ignored(frame: Frame, column: int, complaint: str, options: Options) -> None:
    """Refuse to leave out a column that can matter, unless the user has said that it does not."""
    if column in (ignored := ignored_columns(frame, options)):
        return

    def name(at: int) -> str:
        heading = frame.heading(at)
        usable = frame.headings.count(heading) == 1 and re.fullmatch("[^,+]+", heading)
        return heading if usable else str(at + 1 + frame.table.indent)

    remedy = option("ignore_column", printable(",".join(map(name, [*ignored, column]))))
    raise InputError(f"{complaint}. If the column does not matter, give {remedy}")


def columns_named(headings: Sequence[str], choice: str, indent: int = 0) -> list[Group]:
    """The columns that an option names, by heading or by number from 1. Empty if any is absent or repeated.

    "a,b" is both columns, and "a+b" is the two as one label. `indent` is the margin that numbers count.
    """

    def find(name: str) -> int:
        for spelled in (str.strip, normalize):
            matches = [
                at for at, heading in enumerate(headings) if name and spelled(heading) == spelled(name)
            ]
            if matches:
                return matches[0] if len(matches) == 1 else -1
        return (parse_whole(name.strip()) or 0) - 1 - indent

    if normalize(choice) in map(normalize, headings):
        groups: list[Group] = [(find(choice),)]
    else:
        groups = [tuple(map(find, group.split("+"))) for group in choice.split(",")]
    return groups if min(map(min, groups)) >= 0 else []


def column_name(frame: Frame, columns: Group) -> str:
    """`columns` as an option takes them."""
    return "+".join(frame.heading(at) or str(at + 1 + frame.table.indent) for at in columns)
