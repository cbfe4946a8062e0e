"""Files of named values, such as npz, mat and JSON: which is the design, and what the others say of it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.orientation import ROLES, Role, role_of_label, words_of
from gtverify.formats.cells import is_count, is_id_heading, quote, quote_all, role_of_id_heading
from gtverify.formats.options import Options


class Metadata(NamedTuple):
    """What the other variables of a file say of its design."""

    labels: dict[Role, list[str]]
    rows: Role | None
    items: int | None

    def rows_in(self, shape: tuple[int, int]) -> Role | None:
        """What a row of an array is: as stated, or going by how many labels each side has."""
        if self.rows or shape[0] == shape[1]:
            return self.rows
        pools, items = (len(self.labels.get(role, ())) for role in ROLES)
        return "pools" if shape == (pools, items) else "items" if shape == (items, pools) else None


def choose_design(variables: Mapping[str, Any], options: Options, notes: list[str]) -> str:
    """The name of the design: the one table or matrix that ranks first, within what the user has named.

    Among the tables of JSON, the outermost ranks first. Among arrays, a matrix comes before a single row or
    column, and that before any other shape.
    """
    ranks = {}  # the lowest is best
    for name, value in variables.items():
        if options.variable is None or f"{name}.".startswith(f"{options.variable}."):
            if callable(value):
                ranks[name] = name.count("."), False
            elif hasattr(value, "shape"):
                ranks[name] = len(value.shape) != 2, min(value.shape, default=0) < 2
    if not ranks:
        named = f" called {quote(options.variable)}" if options.variable else ""
        raise InputError(f"found no matrix of numbers{named} among {quote_all(variables) or 'its variables'}")
    lowest = min(ranks.values())
    best = [name for name in ranks if ranks[name] == lowest]
    if len(best) > 1:
        names = quote_all(best)
        raise InputError(f"several variables could be the design. Choose with {option('variable')}: {names}")
    if len(ranks) > 1 and options.variable is None:
        notes.append(f"read the variable {quote(best[0])}")
    return best[0]


def metadata_of(name: str, variables: Mapping[str, Any]) -> Metadata:
    """From the variables at the top of the file, and those in the same struct or object as `name`."""
    parent = name[: name.rfind(".") + 1]
    near = {path.removeprefix(parent): value for path, value in variables.items() if path != name}
    near = {key: value for key, value in near.items() if "." not in key}
    texts = {key: value for key, value in near.items() if isinstance(value, list)}
    return Metadata(
        labels={role: value for key, value in texts.items() if (role := role_of_id_heading(key))},
        rows=next((role for role in ROLES if texts.get("rows") == [role]), None),
        items=next(filter(None, map(_count_of_items, near, near.values())), None),
    )


def _count_of_items(key: str, value: Any) -> int | None:
    """The number of items, if `key` gives it, as "n_items" does, or lists them all."""
    if role_of_label(key) != "items" or "per" in words_of(key):
        return None
    if type(value) is int and (is_count(key) or is_id_heading(key)):
        return value
    return len(value) if isinstance(value, list) and is_id_heading(key) else None
