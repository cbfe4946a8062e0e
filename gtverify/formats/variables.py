"""Files of named values, such as npz, mat and JSON: which is the design, and what the others say of it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.orientation import ROLES, Role, role_of_label, words_of
from gtverify.formats.cells import is_count, is_title, role_of_title, shown, shown_all
from gtverify.formats.options import Options


class Beside(NamedTuple):
    """What the values beside a design say of it."""

    labels: dict[Role, list[str]]
    rows: Role | None
    items: int | None

    def rows_in(self, shape: tuple[int, int]) -> Role | None:
        """What a row of an array is: as stated, or going by how many labels each side has."""
        counts = tuple(len(self.labels.get(role, ())) for role in ROLES)
        counted = {counts: ROLES[0], counts[::-1]: ROLES[1]}.get(shape) if shape[0] != shape[1] else None
        return self.rows or counted


def chosen(variables: Mapping[str, Any], options: Options, notes: list[str]) -> str:
    """The name of the design: the one table or matrix that ranks first, within what the user has named."""
    ranks = {}  # the lowest is best: the outermost table, or a matrix before a single row before other shapes
    for name, value in variables.items():
        if options.variable is None or f"{name}.".startswith(f"{options.variable}."):
            if callable(value):
                ranks[name] = name.count("."), False
            elif hasattr(value, "shape"):
                ranks[name] = len(value.shape) != 2, min(value.shape, default=0) < 2
    if not ranks:
        named = f" called {shown(options.variable)}" if options.variable else ""
        raise InputError(f"found no matrix of numbers{named} among {shown_all(variables) or 'its variables'}")
    lowest = min(ranks.values())
    best = [name for name in ranks if ranks[name] == lowest]
    if len(best) > 1:
        names = shown_all(best)
        raise InputError(f"several variables could be the design. Choose with {option('variable')}: {names}")
    if len(ranks) > 1 and options.variable is None:
        notes.append(f"read the variable {shown(best[0])}")
    return best[0]


def beside(name: str, variables: Mapping[str, Any]) -> Beside:
    """From the values at the top of the file, and those in the same struct or object as `name`."""
    parent = name[: name.rfind(".") + 1]
    near = {key.removeprefix(parent): value for key, value in variables.items() if key != name}
    near = {key: value for key, value in near.items() if "." not in key}
    texts = {key: value for key, value in near.items() if isinstance(value, list)}
    counts = (count for key, value in near.items() if (count := _count_of_items(key, value)))
    return Beside(
        {role: value for key, value in texts.items() if (role := role_of_title(key))},
        next((role for role in ROLES if texts.get("rows") == [role]), None),
        next(counts, None),
    )


def _count_of_items(key: str, value: Any) -> int | None:
    """The number of items, if `key` gives it, as "n_items" does, or lists them all."""
    if role_of_label(key) != "items" or "per" in words_of(key):
        return None
    if type(value) is int and (is_count(key) or is_title(key)):
        return value
    return len(value) if isinstance(value, list) and is_title(key) else None
