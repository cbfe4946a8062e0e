"""Which columns of a sample sheet hold the names, the wells and the plates.

Headings are endless, so the values have a say too. A column that could hold wells or plates is used or the
sheet is refused, since the places that we would make up in their stead would be wrong.
"""

import re
from dataclasses import dataclass
from itertools import groupby, product
from typing import NamedTuple

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.orientation import role_of_label, words_of
from gtverify.formats.cells import is_title, role_of_title, shown, shown_all
from gtverify.formats.headers import columns_named, title_of
from gtverify.formats.options import Options
from gtverify.formats.table import Frame, Group

_NUMBER = r"0*(2[0-4]|1\d|[1-9])"
_WELL = rf"([A-P])[\W_]*{_NUMBER}|{_NUMBER}[\W_]*([A-P])"
_PLACE = re.compile(
    r"(?P<plates>((source|sample) )?(plate|rack|box)( ?(id|name|no|number|barcode))?)"
    r"|(?P<wells>((source|sample|tube) )?(well|position|pos)( (id|name|position))?"
    r"|((well|location) )?(row|col|column)|(\w+ )?row (\w+ )?col(umn)?)"
)
_SEXES_AND_ANSWERS = {"F", "M", "Y", "N"}
_WELL_WORDS = {"well", "position", "pos", "slot", "location"}
_PLATE_WORDS = {"plate", "rack", "box", "tray", "labware", "carrier", "container", "slot"}
_OTHER_WELLS = re.compile("dest|target|pool|index", re.IGNORECASE)


@dataclass(frozen=True)
class SampleOptions(Options):
    """The options of `load_samples`. `item_column` is the column of names."""

    well_column: str | None = None
    plate_column: str | None = None


class Columns(NamedTuple):
    """Empty for what the sheet does not give. A well may take two columns, for its letter and its number."""

    names: Group
    wells: Group
    plates: Group


def columns_of(frame: Frame, options: SampleOptions) -> Columns:
    """The columns that the user chose, or else those that the sheet leaves in no doubt."""
    names = _name_column(frame, options.item_column)
    wells = _well_columns(frame, options.well_column, names)
    return Columns(names, wells, _plate_column(frame, options.plate_column, names, wells))


def well_in(text: str) -> str | None:
    """The well from A1 to P24 that `text` names, as A1 for a01, A-1 or 1A."""
    match = re.fullmatch(_WELL, text.upper())
    return match and (match[1] or match[4]) + (match[2] or match[3])


def place_under(heading: str) -> str | None:
    """Whether `heading` is one that we know for "plates" or for "wells"."""
    match = _PLACE.fullmatch(" ".join(words_of(heading)))
    return match.lastgroup if match and not re.search(r"\d|\+#", heading) else None


def _name_column(frame: Frame, choice: str | None) -> Group:
    chooser = option("column", flag="--sample-column")
    if choice is not None:
        return _chosen(frame, choice, chooser)
    titles = {(at,): each for at, each in enumerate(frame.headings) if is_title(each) and each != "#"}
    titled = [at for at, title in titles.items() if not place_under(title)]
    found = [at for at in titled if role_of_label(titles[at]) == "items"] or titled or _all(frame)
    if found[1:]:
        raise _choose(frame, "cannot tell which column holds the names", chooser, _all(frame))
    return found[0]


def _well_columns(frame: Frame, choice: str | None, names: Group) -> Group:
    if choice is not None:
        return () if choice == "none" else _chosen(frame, choice, option("well_column"))
    pairs = [row + column for row, column in product(_holding(frame, "[A-P]"), _holding(frame, _NUMBER))]
    headed = _headed(frame, _all(frame) + pairs, "wells")
    # Letters and small numbers could be groups and ages. Under some headings, A1 is no well of this sample.
    unsure = [each for each in pairs if set(_values(frame, each[:1])) - _SEXES_AND_ANSWERS]
    unsure += _holding(frame, rf"({_WELL})\s.+")
    # Wells in a form that we do not read, such as (A3), Rack1A03, R1C3 or a number.
    unread = _holding(frame, rf"\W({_WELL})\W|[a-z]+\d+[A-H]\d\d|R\d+C\d+")
    unread += [each for each in _holding(frame, r"[a-z]{0,2}\d{1,4}") if _mentions(frame, each, _WELL_WORDS)]
    unsure += [each for each in unread if each != names]
    holding, coded = [], _holding(frame, r"P\d+")
    for each in _holding(frame, rf"(.*[\W_])?({_WELL})"):
        title, wells = title_of(frame, each), list(map(well_in, _values(frame, each)))
        other = each in coded or role_of_title(title) or place_under(title) or _OTHER_WELLS.search(title)
        if each in headed or not (other or each == names):
            holding.append(each)
        elif each != names and all(wells) and len(set(wells)) == len(wells):
            unsure.append(each)
    found = [each for each in headed if each in holding + pairs] or holding or headed
    if len({tuple(map(well_in, _values(frame, each))) for each in found}) > 1 or (unsure and not found):
        cause = "cannot tell which column holds the wells"
        raise _choose(frame, cause, option("well_column"), found or sorted(set(unsure)), "none")
    return found[0] if found else ()


def _plate_column(frame: Frame, choice: str | None, names: Group, wells: Group) -> Group:
    """The column of plates, if no other with values like those of plates tells more of them apart."""
    if choice is not None:
        return () if choice == "none" else _chosen(frame, choice, option("plate_column"))
    named = _headed(frame, _all(frame), "plates") + _holding(frame, r"(plate|rack|box)\W?\w*\d")
    plates = next((each for each in named if each[0] not in names + wells), ())
    barcodes = _holding(frame, r"[a-z_-]+\d{4}[\w-]*|\d{6,}")
    # A short code could be anything, unless it comes in runs, beside wells that have no plate.
    short = _holding(frame, r"[a-z_]*\d{1,3}") if wells and not plates else []
    slots = [each for each in short if _in_runs(_values(frame, each))]
    slots += [each for each in _all(frame) if wells and _mentions(frame, each, _PLATE_WORDS)]
    known = len(set(_values(frame, plates))) or 1
    for other in named + barcodes + slots:
        count = len(set(_values(frame, plates + other)))
        if (
            other[0] not in names + wells
            and count > known
            and (other in named or 2 * count <= len(frame.body) + 1)
        ):
            cause = "cannot tell which column holds the plates"
            raise _choose(frame, cause, option("plate_column"), list(filter(None, [plates, other])), "none")
    return plates


def _all(frame: Frame) -> list[Group]:
    return [(at,) for at in range(frame.width)]


def _values(frame: Frame, columns: Group) -> list[str]:
    """The cells that are not blank."""
    return [cell for row in frame.body if (cell := row.label(columns))]


def _headed(frame: Frame, choices: list[Group], kind: str) -> list[Group]:
    return [each for each in choices if place_under(title_of(frame, each)) == kind]


def _mentions(frame: Frame, columns: Group, words: set[str]) -> bool:
    """Whether the heading has one of `words` in it, and is not about a type or about where the samples go."""
    title = title_of(frame, columns)
    return not (words.isdisjoint(words_of(title)) or re.search("dest|target|pool|type", title, re.IGNORECASE))


def _in_runs(cells: list[str]) -> bool:
    return len(list(groupby(cells))) == len(set(cells))


def _holding(frame: Frame, pattern: str) -> list[Group]:
    """The columns in which half of the values or more match `pattern`."""
    matches = re.compile(pattern, re.IGNORECASE).fullmatch
    values = {each: _values(frame, each) for each in _all(frame)}
    return [each for each, cells in values.items() if 2 * len(list(filter(matches, cells))) >= len(cells) > 0]


def _chosen(frame: Frame, choice: str, chooser: str) -> Group:
    groups = columns_named(frame.headings, choice, frame.table.indent)
    if len(groups) != 1 or max(groups[0]) >= frame.width:
        raise _choose(frame, f"there is no column {shown(choice)}", chooser, _all(frame))
    return groups[0]


def _choose(frame: Frame, cause: str, chooser: str, choices: list[Group], *others: str) -> InputError:
    titles = shown_all([*(title_of(frame, each) for each in choices), *others])
    return InputError(f"{cause}. Choose with {chooser}, from {titles}")
