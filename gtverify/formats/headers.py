"""Columns by heading, for lists and result sheets alike."""

from collections.abc import Sequence

from gtverify.formats.cells import plain, whole
from gtverify.formats.layouts import Group


def columns_named(headings: Sequence[str], choice: str, indent: int = 0) -> list[Group]:
    """The columns that an option names, by heading or by number from 1. Empty if any is absent or repeated.

    "a,b" is both columns, and "a+b" is the two as one label. `indent` is the margin that numbers count.
    """

    def find(name: str) -> int:
        for spelled in (str.strip, plain):
            matches = [
                at for at, heading in enumerate(headings) if name and spelled(heading) == spelled(name)
            ]
            if matches:
                return matches[0] if len(matches) == 1 else -1
        return (whole(name.strip()) or 0) - 1 - indent

    if plain(choice) in map(plain, headings):
        groups: list[Group] = [(find(choice),)]
    else:
        groups = [tuple(map(find, group.split("+"))) for group in choice.split(",")]
    return groups if min(map(min, groups)) >= 0 else []
