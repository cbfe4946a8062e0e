"""Handing over a new design of any kind: its file, its JSON, and the commands to run next."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from gtverify.cli.output import emit, note, say
from gtverify.core.arguments import quoted
from gtverify.core.budget import Deadline
from gtverify.core.display import Report
from gtverify.core.errors import InputError
from gtverify.core.files import check_writable
from gtverify.core.matrix import Matrix
from gtverify.core.words import paragraph
from gtverify.designs import Design
from gtverify.formats.parsers.own_formats import Layout
from gtverify.formats.write import BITS_ONLY, EDITABLE, check_target, possible_layouts, save
from gtverify.lab.loading import load_with_notes

_COUNTED = "certify", "decode"
_LARGE = 20_000  # items, from which a proof without the recipe takes a noticeable time


@dataclass(frozen=True)
class Made:
    """A new design, with what is particular to its kind."""

    design: Matrix
    fields: Mapping[str, object]
    """Its own JSON keys."""
    flags: Mapping[str, str]
    """Each command to run next, with the flags that it takes for this design."""
    advice: str = ""
    timed_out: bool = False
    """The time limit ended the search for it, or its proof."""


@dataclass(frozen=True)
class Handover:
    """Where the user wants the design."""

    out: Path | None
    layout: Layout | None
    certificate: Path | None
    json: bool
    names: Sequence[str] | None = None
    """Those of the user's samples."""
    sheet: str = ""
    """The options that read their sheet."""

    def check(self) -> None:
        """Refuse a file that could not be written whatever the design, before the work."""
        if self.out:
            check_target(self.out, self.layout)
        elif self.layout:
            raise InputError("--layout says how to write the design, so it needs -o OUT")
        if self.certificate:
            check_writable(self.certificate, sparing=[self.out] if self.out else [])

    def check_shape(self, pools: int, items: int) -> None:
        """Refuse a file that could not hold a design of at least this shape, before the work."""
        if self.out:
            possible_layouts(self.out, self.layout, pools, items)

    def deliver(self, made: Made, time_limit: float | None) -> bool:
        """Write the files and print the answer. Returns whether time ran out, here or before."""
        design, out, timed_out = made.design, self.out, made.timed_out
        remarks, proof = _save(design, out, self.layout, self.names) if out else [], None
        if self.certificate and isinstance(design, Design):
            from gtverify.cli.evidence import save_certificate

            saved = save_certificate(design, design.result, self.certificate, Deadline(time_limit))
            remarks, proof = [*remarks, saved.remark], saved.path
            timed_out |= saved.timed_out
            if self.json and not proof:
                note(saved.remark)
        file = out or Path("design.gtv" if design.items > _LARGE else "design.csv")
        commands = _commands(made, file, proof)
        if self.sheet:
            commands = {
                "worklist": f"gtverify worklist {argument(file)}{self.sheet} --volume 10 -o worklist.csv"
            } | commands
        if self.json:
            files = {"output": out and str(out), "certificate": proof and str(proof), "remarks": remarks}
            fields = {**_shape(design), **made.fields, "timed_out": timed_out}
            emit({**fields, **files, "commands": commands if out else {}})
            return timed_out
        remarks += [] if out else [f"The design was not saved. Add -o {file} to keep it."]
        lead = "Next, with the results of your pools in results.csv:"
        closing = "\n".join([*remarks, lead, *(f"  {line}" for line in commands.values())])
        say(Report([str(design), paragraph(made.advice), closing]))
        return timed_out


def _shape(design: Matrix) -> dict[str, object]:
    return {
        "pools": design.pools,
        "items": design.items,
        "pool_size": {"least": int(design.pool_sizes.min()), "most": int(design.pool_sizes.max())},
        "pools_per_item": {"least": int(design.weights.min()), "most": int(design.weights.max())},
    }


def _commands(made: Made, out: Path, certificate: Path | None) -> dict[str, str]:
    design, file, suffix = made.design, argument(out), out.suffix.lower()
    rows = " --rows pools" if design.pools > design.items and suffix in BITS_ONLY else ""
    # Only the count reveals that the last item has been deleted from a file that people edit.
    items = f" --items {design.items}" if suffix in EDITABLE else ""
    files = {"decode": f"{file} results.csv", "check": certificate and f"{file} {argument(certificate)}"}
    return {
        name: f"gtverify {name} {files.get(name, file)} {flags}{rows}{items if name in _COUNTED else ''}"
        for name, flags in made.flags.items()
        if files.get(name, file)
    }


def _save(design: Matrix, out: Path, layout: Layout | None, names: Sequence[str] | None) -> list[str]:
    labelled = Matrix(
        design, pool_labels=_labels("P", design.pools), item_labels=names or _labels("S", design.items)
    )
    replaces = _holds_another(out, design)
    try:
        remarks = _save_in_a_layout(labelled, out, layout)
    except InputError as refusal:
        raise InputError(f"{refusal}{_rescue(labelled, out)}") from refusal
    if replaces:
        remarks.append(
            f"Warning: {out} held a different design. Pools that were pipetted from that one cannot be "
            "decoded with this one."
        )
    if design.recipe is not None and design.items > _LARGE and out.suffix.lower() != ".gtv":
        remarks.append(
            "Only a .gtv file holds the recipe, which makes a design of this size quick to certify."
        )
    return remarks


def _save_in_a_layout(design: Matrix, out: Path, named: Layout | None) -> list[str]:
    """Save in the layout that the user named, or else in the first that fits."""
    refusals = []
    for layout in possible_layouts(out, named, *design.shape):
        try:
            losses = save(design, out, layout=layout)
        except InputError as refusal:
            refusals.append(refusal)
        else:
            how = (
                ""
                if layout == (named or "grid")
                else f" with --layout {layout}, as a grid would be too large"
            )
            return [f"Wrote {out}{how}.", *losses]
    raise refusals[0]


def _rescue(design: Matrix, out: Path) -> str:
    """Keep a design that `out` could not take in a new .gtv file beside it, and say where."""
    names = (out.with_name(f"{out.stem}{f'-{number}' if number else ''}.gtv") for number in count())
    spare = next(name for name in names if not os.path.lexists(name))
    try:
        save(design, spare)
    except InputError:
        return ""
    return f". The design was saved as {spare} instead, which every command reads"


def _holds_another(out: Path, design: Matrix) -> bool:
    """Labels are not compared: every design has the same ones, which is why a mix-up would go unnoticed."""
    with suppress(InputError):
        if out.is_file():
            old = load_with_notes(out.absolute())[0]
            return Matrix.from_lists(old.by_item) != Matrix.from_lists(design.by_item)
    return False


def _labels(prefix: str, count: int) -> list[str]:
    """Padded with zeros, so that a spreadsheet sorts them in order."""
    return [prefix + str(number).zfill(len(str(count))) for number in range(1, count + 1)]


def argument(path: Path) -> str:
    """`path` as it is typed in a command."""
    return quoted(os.path.join(os.curdir, path) if str(path).startswith("-") else str(path))
