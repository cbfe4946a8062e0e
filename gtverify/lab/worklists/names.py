"""What the plates, the samples and the pools of a worklist are called."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.formats.cells import shown, shown_all, some_of
from gtverify.formats.numbering import loosely
from gtverify.formats.table import Row, Table
from gtverify.lab.plates import Place

Names = dict[Row, tuple[Place, str]]
"""The well that each row has on one side, with the name that it gives it, which may be blank."""

Plate = tuple[str, str]
"""A name and a barcode. Either may be blank."""


def plate_names(table: Table, plates: Mapping[Plate, Row]) -> dict[Plate, str]:
    """A name of its own for each plate. Two that may be one are refused, since that would split a pool."""
    uses = Counter(name for name, _ in plates)
    by_name, by_barcode = dict[str, Plate](), dict[str, Plate]()
    for plate, row in plates.items():
        name, barcode = plate
        spelling = loosely(name).removesuffix(".0").strip(".,;:# ")
        other = by_name.setdefault(spelling, plate) if name else plate
        # Plates of one name are apart if each has a barcode, and no barcode is on two plates.
        if barcode and other[1] and other[0] == name:
            other = by_barcode.setdefault(barcode.lower(), plate)
        if other != plate:
            both = " and ".join(shown(" ".join(each).strip()) for each in (plate, other))
            raise table.error(row, None, f"{both} may be the same plate. Spell them alike")
    return {plate: (uses[plate[0]] == 1 and plate[0]) or " ".join(plate).strip() for plate in plates}


def ignored_among(
    sources: Iterable[tuple[Place, str]], choices: Collection[str], notes: list[str]
) -> set[Place]:
    """The sources that the user has named: by plate, by well, or by a name that all their rows give them.

    A choice that could mean two things is refused, since it would hide a sample along with the buffer.
    """
    names: dict[Place, set[str]] = {}
    for place, name in sources if choices else ():
        names.setdefault(place, set()).add(name)
    ignored: set[Place] = set()
    for choice in filter(None, choices):
        by_plate = tuple(place for place in names if place.plate == choice)
        by_name = tuple(place for place in names if names[place] - {""} == {choice})
        by_well = [(place,) for place in names if choice in (place.well, str(place))]
        meanings = {by_plate, by_name, *by_well} - {()}
        found = [place for place in names if any(place in meaning for meaning in meanings)]
        listed = shown_all(map(str, found), 4) or "no source"
        if len(meanings) > 1:
            raise InputError(f"{option('ignore_source', choice)} could be any of {listed}. Choose among them")
        ignored.update(found)
        notes.append(f"ignored {listed} as {shown(choice)}")
    return ignored


def labels_of(table: Table, places: Sequence[Place], names: Names, notes: list[str]) -> list[str]:
    """Each well takes the name that most rows give it. One with no name of its own goes by its place."""
    used = set(places)
    named = {row: (place, name) for row, (place, name) in names.items() if name and place in used}
    votes = Counter(named.values())
    label: dict[Place, str] = {}
    taken: dict[str, Place] = {}
    for (place, name), count in votes.most_common():
        rival = (place, label[place]) if place in label else (taken[name], name) if name in taken else None
        if rival is None:
            label[place], taken[name] = name, place
        # A tie has no winner. A name on several rows that gets no well is a lost sample, not a typo.
        elif votes[rival] == count or (count > 1 and name not in taken):
            row = next(row for row in named if named[row] == (place, name))
            other = f"another puts {shown(rival[1])} in {shown(str(rival[0]))}"
            raise table.error(row, None, f"this row puts {shown(name)} in {shown(str(place))}, but {other}")
    short = not named and len({place.plate for place in places}) == 1
    labels = {place: label.get(place) or (place.well if short else str(place)) for place in places}
    if strays := [
        f"{table.place(row)} names {shown(name)} but has the well of {shown(labels[place])}"
        for row, (place, name) in named.items()
        if name != labels[place]
    ]:
        notes.append(f"warning: {some_of(strays, 3)}. The wells were followed, as a robot would")
    return list(labels.values())
