"""Saving a new design, and the commands to run on it next."""

import os
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from gtverify.core.arguments import quoted
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.formats.parsers.own_formats import Layout
from gtverify.formats.write import BITS_ONLY, EDITABLE, possible_layouts, save
from gtverify.lab.loading import load_with_notes

_MAX_ITEMS_WITHOUT_RECIPE = 20_000
"""Past this, a proof without the design's recipe takes a noticeable time."""


def suggest_file(design: Matrix) -> Path:
    """Where we would save a design that the user gave no file for."""
    return Path("design.gtv" if design.items > _MAX_ITEMS_WITHOUT_RECIPE else "design.csv")


def spell_command(name: str, arguments: str, design: Matrix, out: Path) -> str:
    """The whole line to type, to run a command on the design that is saved as `out`."""
    line, suffix = f"gtverify {name} {path_argument(out)} {arguments}", out.suffix.lower()
    if design.pools > design.items and suffix in BITS_ONLY:
        line += " --rows pools"
    # Only the count reveals that the last item has been deleted from a file that people edit.
    if name in ("certify", "decode") and suffix in EDITABLE:
        line += f" --items {design.items}"
    return line


def save_design(design: Matrix, out: Path, layout: Layout | None, names: Sequence[str] | None) -> list[str]:
    """Save the design with `names` for its items, or else S1, S2 and so on. Returns remarks for the user."""
    item_labels = names or _numbered_labels("S", design.items)
    labelled = Matrix(design, pool_labels=_numbered_labels("P", design.pools), item_labels=item_labels)
    replaces_another = _holds_another_design(out, design)
    try:
        remarks = _save_in_first_layout_that_fits(labelled, out, layout)
    except InputError as refusal:
        raise InputError(f"{refusal}{_save_fallback(labelled, out)}") from refusal
    if replaces_another:
        remarks.append(
            f"Warning: {out} held a different design. Pools that were pipetted from that one cannot be "
            "decoded with this one."
        )
    if design.recipe and design.items > _MAX_ITEMS_WITHOUT_RECIPE and out.suffix.lower() != ".gtv":
        remarks.append(
            "Only a .gtv file holds the recipe, which makes a design of this size quick to certify."
        )
    return remarks


def _save_in_first_layout_that_fits(design: Matrix, out: Path, asked: Layout | None) -> list[str]:
    """If the user `asked` for a layout, no other is tried."""
    refusals = []
    for layout in possible_layouts(out, asked, *design.shape):
        try:
            losses = save(design, out, layout=layout)
        except InputError as refusal:
            refusals.append(refusal)
            continue
        how = "" if asked or layout == "grid" else f" with --layout {layout}, as a grid would be too large"
        return [f"Wrote {out}{how}.", *losses]
    raise refusals[0]


def _save_fallback(design: Matrix, out: Path) -> str:
    """Keep a design that `out` could not take in a new .gtv file beside it, and say where."""
    names = (out.with_name(f"{out.stem}{f'-{number}' if number else ''}.gtv") for number in count())
    spare = next(name for name in names if not os.path.lexists(name))
    try:
        save(design, spare)
    except InputError:
        return ""
    return f". The design was saved as {spare} instead, which every command reads"


def _holds_another_design(out: Path, design: Matrix) -> bool:
    """Labels are not compared: every design has the same ones, which is why a mix-up would go unnoticed."""
    with suppress(InputError):
        if out.is_file():
            old, _ = load_with_notes(out.absolute())
            return old.digest != design.digest
    return False


def _numbered_labels(prefix: str, count: int) -> list[str]:
    """Padded with zeros, so that a spreadsheet sorts them in order."""
    return [prefix + str(number).zfill(len(str(count))) for number in range(1, count + 1)]


def path_argument(path: Path | str) -> str:
    """`path` as it is typed in a command, where a leading dash would make it an option."""
    return quoted(os.path.join(os.curdir, path) if str(path).startswith("-") else str(path))
