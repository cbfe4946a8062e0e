"""Whether the rows of a table are pools or items, as far as its labels tell.

A design read the wrong way round is often far more disjunct than the real one, so a wrong guess here is a
false proof. Labels decide only when they are plain.
"""

import re
from collections import Counter
from collections.abc import Collection
from typing import Literal

from gtverify.core.arguments import option
from gtverify.core.errors import InputError

Role = Literal["pools", "items"]
ROLES: tuple[Role, Role] = ("pools", "items")

# "Well" names neither, since samples sit in wells too.
_ITEM_WORDS = "item", "sample", "specimen", "patient", "individual", "clone", "compound", "peptide"
_ROLE_OF_WORD: dict[str, Role] = {"pool": "pools", "test": "pools", **dict.fromkeys(_ITEM_WORDS, "items")}
_ANY_ROLE_WORD = re.compile("|".join(_ROLE_OF_WORD), re.IGNORECASE)
_WORD = re.compile(r"IDs|[A-Z]+(?![a-z])|[A-Z]?[a-z]+")


def opposite(role: Role) -> Role:
    """What the columns are when the rows are `role`."""
    return "items" if role == "pools" else "pools"


def words_of(label: str) -> list[str]:
    """The words of "poolID", "Pool_id" or "POOL ID 7", in lower case."""
    return [word.lower() for word in _WORD.findall(label)]


def role_of_word(word: str) -> Role | None:
    """What one word in lower case names."""
    return _ROLE_OF_WORD.get(word.removesuffix("s"))


def role_of_label(label: str) -> Role | None:
    """What one label or heading names: "Pool 3" and "sample_id" tell; "Well" and "test sample" do not."""
    if not _ANY_ROLE_WORD.search(label):  # spares a million plain labels the slower test
        return None
    roles = set(map(role_of_word, words_of(label))) - {None}
    return roles.pop() if len(roles) == 1 else None


def role_of_labels(labels: Collection[str]) -> Role | None:
    """What most of `labels` name, provided that none names the opposite."""
    votes = Counter(map(role_of_label, labels))
    for role in ROLES:
        if 2 * votes[role] > len(labels) and not votes[opposite(role)]:
            return role
    return None


def rows_by_labels(
    row_labels: Collection[str], column_labels: Collection[str], row_title: str = "", column_title: str = ""
) -> Role | None:
    """What one row is, going by the labels and titles of both axes. Raises if they contradict each other."""
    # What each clue says that a row is.
    said = {role_of_labels(row_labels), role_of_label(row_title)}
    for role in role_of_labels(column_labels), role_of_label(column_title):
        if role:
            said.add(opposite(role))
    said.discard(None)
    if len(said) > 1:
        raise InputError(
            "the labels contradict each other on whether a row is a pool or an item. "
            f"Say which with {option('rows', 'pools')} or {option('rows', 'items')}"
        )
    return said.pop() if said else None
