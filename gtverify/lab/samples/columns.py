"""Which columns of a sample sheet hold the names, the wells and the plates.

Headings are endless, so the values have a say too. A column that could hold wells or plates is used or the
sheet is refused, since the places that we would make up in their stead would be wrong.
"""

import re
from functools import lru_cache
from itertools import combinations, groupby, product
from typing import NamedTuple

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.orientation import role_of_label, words_of
from gtverify.formats.cells import MAX_SNIFFED, is_id_heading, quote, quote_all
from gtverify.formats.headers import column_name, columns_named
from gtverify.formats.table import Frame, Group

# Patterns for values.
_NUMBER = r"0*(2[0-4]|1\d|[1-9])"  # from 1 to 24
_WELL = rf"([A-P])[\W_]*{_NUMBER}|{_NUMBER}[\W_]*([A-P])"
# Also the forms that we do not read, such as R1-A3, (A3), Rack1A03 and R1C3.
_WELL_IN_ANY_FORM = rf"(.*[\W_])?({_WELL})\W?|[a-z]+\d+[A-H]\d\d|R\d+C\d+"
_PLATE = r"(plate|rack|box)\W?\w*\d"

# Patterns for headings, as words in lower case. The first two leave no doubt, and the others are hints.
_WELL_HEADING = (
    r"((source|sample|tube) )?(well|position|pos)( (id|name|position))?"
    r"|((well|location) )?(row|col|column)|(\w+ )?row (\w+ )?col(umn)?"
)
_PLATE_HEADING = r"((source|sample) )?(plate|rack|box)( ?(id|name|no|number|barcode))?"
_ABOUT_WELLS = r"(?!.*(dest|target|pool|type)).*\b(well|pos|position|location|spot|where|coord\w*|x|y)\b.*"
_ABOUT_PLATES = r"(?!.*(dest|target|pool|type)).*\b(plate|rack|box|tray|labware|carrier|container|slot)\b.*"
_ABOUT_SAMPLES = (
    r"(?!.*\b(well|pos|position|location|plate|rack|box|tray|slot|carrier)\b(?! type))"
    r".*\b(notes?|comments?|remarks?|type|sex|gender|age|ward|bed|group|date|day|time|status|result|pool"
    r"|project|study|operator|doctor|priority|blood|volume|vol|conc|concentration)\b.*"
)


class Columns(NamedTuple):
    """Empty for what the sheet does not give. A well may take two columns, for its letter and its number."""

    names: Group
    wells: Group
    plates: Group


class _Candidate:
    """One column, or several that make one label."""

    def __init__(self, frame: Frame, at: Group) -> None:
        self.at, self.heading = at, " ".join(map(frame.heading, at)).strip()
        self.cells = [cell for row in frame.body if (cell := row.label(at))]
        self.distinct = len(set(self.cells))

    def holds(self, pattern: str) -> bool:
        """Whether half of the values or more match. A fault in the rest is then refused, not passed over."""
        some = self.cells[:MAX_SNIFFED]
        return 2 * sum(bool(re.fullmatch(pattern, cell, re.IGNORECASE)) for cell in some) >= len(some) > 0

    def is_headed(self, pattern: str) -> bool:
        return _matches(pattern, self.heading)


def find_columns(frame: Frame, names: str | None, wells: str | None, plates: str | None) -> Columns:
    """The columns that the user chose, or else those that the sheet leaves in no doubt."""
    every = [_Candidate(frame, (at,)) for at in range(frame.width)]

    def choose(noun: str, choice: str | None, found: list[_Candidate], rivals: list[_Candidate]) -> Group:
        """The user's `choice`, or else the first of those `found`, provided that it has no `rivals`."""
        if choice is None and not rivals:
            return found[0].at if found else ()
        none = [] if noun == "name" else ["none"]  # a sheet needs no wells and no plates
        if choice in none:
            return ()
        match columns_named(frame.headings, choice or "", frame.table.indent):
            case [group] if max(group) < frame.width:
                return group
        cause = (
            f"there is no column {quote(choice)}" if choice else f"cannot tell which column holds the {noun}s"
        )
        titles = [column_name(frame, each.at) for each in (every if choice else found[:1] + rivals)]
        chooser = option(f"{noun}_column") if none else option("column", flag="--sample-column")
        raise InputError(f"{cause}. Choose with {chooser}, from {quote_all(titles + none)}")

    # Names: under a heading such as Sample, or else one such as Name or ID, or else in the only column.
    titled = [each for each in every if is_id_heading(each.heading) and not is_place_heading(each.heading)]
    found = [each for each in titled if role_of_label(each.heading) == "items"]
    found = found or [each for each in titled if each.heading != "#"] or every
    name_at = choose("name", names, found, found[1:])

    # Wells. Spaces do not part the cells of a sample sheet, so "A1 T1" may be a well and a name.
    others = [each for each in every if each.at[0] not in name_at and not each.is_headed(_ABOUT_SAMPLES)]
    found, doubtful = _find_wells(frame, [each for each in others if each not in titled])
    doubtful += [each for each in every if each.holds(rf"({_WELL})\s.+")]
    well_at = choose("well", wells, found, found[1:] if found else doubtful)

    # Plates: by heading, or else by value. Another column is a rival if it would divide one of those plates.
    others = [each for each in others if each.at[0] not in well_at]
    found = [each for each in others if each.is_headed(_PLATE_HEADING)]
    found = found or [each for each in others if each.holds(_PLATE)]
    at, count = (found[0].at, found[0].distinct) if found else ((), 1)
    rivals = [
        each
        for each in others
        if _may_be_plates(each, well_at) and _Candidate(frame, at + each.at).distinct > count
    ]
    return Columns(name_at, well_at, choose("plate", plates, found, rivals))


@lru_cache(maxsize=4096)
def parse_well(text: str) -> str | None:
    """The well from A1 to P24 that `text` names, as A1 for a01, A-1 or 1A."""
    match = re.fullmatch(_WELL, text.upper())
    return match and (match[1] or match[4]) + (match[2] or match[3])


def is_place_heading(heading: str) -> bool:
    """Whether `heading` is one that we know for wells or for plates. "Rack 2" is none."""
    return _matches(f"{_WELL_HEADING}|{_PLATE_HEADING}", heading) and not re.search(r"\d", heading)


def _matches(pattern: str, heading: str) -> bool:
    return bool(re.fullmatch(pattern, " ".join(words_of(heading))))


def _find_wells(frame: Frame, columns: list[_Candidate]) -> tuple[list[_Candidate], list[_Candidate]]:
    """The columns that give the wells, one for each different answer, and those that might."""
    letters = [each for each in columns if each.holds("[A-P]")]
    numbers = [each for each in columns if each.holds(_NUMBER)]
    # A column of letters and a column of numbers may make wells together.
    columns = columns + [_Candidate(frame, row.at + column.at) for row, column in product(letters, numbers)]
    headed = [each for each in columns if each.is_headed(_WELL_HEADING)]
    # P1, P2, ... are pools or plates, and F or M beside a number is a sex.
    columns = [
        each for each in columns if not (each.holds(r"P\d+|[FMN]-\d+") or each.is_headed(_PLATE_HEADING))
    ]
    hinted = [each for each in columns if each.is_headed(_ABOUT_WELLS)]
    # A letter and a number could be anything, so a hint is enough only for a single column.
    likely = [each for each in columns if not each.at[1:] and (each in hinted or not each.heading)]
    found = [each for each in headed if each.holds(_WELL)] or [each for each in likely if each.holds(_WELL)]
    doubtful = [
        each
        for each in columns
        if each.holds(_WELL_IN_ANY_FORM) or (each in hinted and each.holds(r"[a-z]{0,2}\d{1,4}"))
    ]
    # Two small numbers that tell the samples apart only together are coordinates.
    for x, y in combinations(numbers, 2):
        if max(x.distinct, y.distinct) < len(x.cells) == (pair := _Candidate(frame, x.at + y.at)).distinct:
            doubtful.append(pair)
    # Columns that give the same wells are no rivals.
    answers = {tuple(map(parse_well, each.cells)): each for each in found or headed}
    return list(answers.values()), doubtful


def _may_be_plates(column: _Candidate, wells: Group) -> bool:
    """Beside wells, plates may be any values that repeat, if they are codes or come in runs."""
    if column.is_headed(_ABOUT_PLATES) or column.holds(_PLATE):
        return True
    if not wells or column.holds(r"[FM]|\d+([-/.:])\d+\1\d+.*"):  # a sex, a date or a time
        return False
    in_runs = len(list(groupby(column.cells))) == column.distinct
    return 2 * column.distinct <= len(column.cells) + 1 and (in_runs or column.holds(r".*\d.*"))
