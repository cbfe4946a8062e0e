"""Writing a worklist for people and for liquid handlers. No name is ever altered to fit a format."""

import io
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from pathlib import Path
from typing import IO, Literal

from gtverify.core.arguments import one_of, option
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike, atomic_write, check_writable
from gtverify.formats.cells import shown, shown_all
from gtverify.formats.options import Options
from gtverify.formats.write.spreadsheets import REPORT_SUFFIXES, write_report
from gtverify.lab.loading import parse
from gtverify.lab.plates import wells_of
from gtverify.lab.worklists.differences import diff
from gtverify.lab.worklists.transfers import Transfer, Worklist

WorklistFormat = Literal["table", "echo", "tecan"]

_SUFFIXES: dict[WorklistFormat, tuple[str, ...]] = {
    "table": REPORT_SUFFIXES,
    "echo": (".csv",),
    "tecan": (".gwl",),
}
_ECHO_HEADER = (
    "Source Plate Name,Source Well,Destination Plate Name,Destination Well,Transfer Volume,"
    "Sample Name,Destination Sample Name"
)
# What each format cannot hold, and why. Neither has a way to escape anything.
_UNFIT = r"^$|^[ ']| $"
_ECHO_NAME = (
    _UNFIT + r'|[^ -~]|[,"]|(^|;)[=+@-]',
    "only ASCII, with no comma or quote, and nothing like a formula",
)
_TECAN_NAME = _UNFIT + r"|[^ -~\xa1-\xff]|;", "only Latin-1, with no semicolon"
_TECAN_PLATE = (
    _TECAN_NAME[0] + r"|: |.{33}",
    "up to 32 characters of Latin-1 for a plate, with no semicolon or colon",
)


def save_worklist(plan: Worklist, path: PathLike, *, format: WorklistFormat | None = None) -> list[str]:
    """Write one line for each transfer. Nothing is saved unless it reads back, as `load` would, as the plan.

    Args:
        plan: What `worklist` returned.
        path: The file to write, whole or not at all.
        format: "table" is for people, as csv, tsv, txt or xlsx. "echo" is a csv pick
            list, and "tecan" a gwl file. The default is "tecan" for the suffix gwl, and otherwise "table".

    Returns:
        A remark on each thing that the format cannot hold.

    Examples:
        >>> gt.save_worklist(gt.worklist("examples/plate.csv", volume=5), "run.gwl")
        []
        >>> gt.load("run.gwl") == gt.load("examples/plate.csv")
        True
    """
    if not isinstance(plan, Worklist):
        raise InputError("a design has no wells yet: pass it through gtverify.worklist first")
    format, content = checked_format(path, format), io.BytesIO()
    try:
        if format == "table":
            write_report([Transfer._fields, *plan.transfers], content, Path(path).suffix.lower())
        else:
            _ROBOTS[format](plan, content)
        _check_reads_back(plan, content.getvalue(), Path(path).suffix.lower())
    except InputError as error:
        raise InputError(f"cannot write {path}: {error}") from error
    with atomic_write(path) as stream:
        stream.write(content.getbuffer())
    empty = [label for label, size in zip(plan.pool_labels, plan.pool_sizes, strict=True) if not size]
    lost = f"No transfer goes to {shown_all(empty)}, so the file does not show that pool."
    return [lost] if empty and format != "tecan" else []


def checked_format(path: PathLike, format: str | None) -> WorklistFormat:
    """The format to write, after refusing a suffix or a place that does not suit it."""
    suffix = Path(path).suffix.lower()
    chosen = one_of(option("format"), format or ("tecan" if suffix == ".gwl" else "table"), list(_SUFFIXES))
    if suffix not in _SUFFIXES[chosen]:
        raise InputError(
            f"cannot write {path}: the format {chosen} needs the suffix {' or '.join(_SUFFIXES[chosen])}"
        )
    check_writable(path)
    return chosen


def _check_reads_back(plan: Worklist, content: bytes, suffix: str) -> None:
    try:
        found = diff(plan, parse(content, suffix, Options())[0])
    except InputError as error:
        raise InputError(f"it would not read back: {error}") from error
    if found.only_first.transfers or found.only_second.transfers or found.wells or found.volumes:
        raise InputError(f"it would read back as another plan\n{found}")


def _echo(plan: Worklist, stream: IO[bytes]) -> None:
    """Volumes are in nanolitres, and an Echo moves whole droplets."""
    plates = [place.plate for place in (*plan.sources, *plan.destinations)]
    _check_names([*plan.item_labels, *plan.pool_labels, *plates], *_ECHO_NAME)
    lines = [_ECHO_HEADER]
    for sample, source_plate, source_well, pool, plate, well, volume in plan.transfers:
        nanolitres = (1000 * _in_steps(volume, "0.0025", "an Echo moves droplets of 2.5 nL")).normalize()
        lines.append(",".join([source_plate, source_well, plate, well, f"{nanolitres:f}", sample, pool]))
    stream.write("".join(f"{line}\r\n" for line in lines).encode("ascii"))


def _tecan(plan: Worklist, stream: IO[bytes]) -> None:
    """Aspirate, dispense, and wash or change the tip. A well is a number, so comments give the names."""
    if not (sizes := plan._sizes):
        raise InputError("the sizes of the plates are not known. Make the plan again with gtverify.worklist")
    _check_names([*plan.item_labels, *plan.pool_labels], *_TECAN_NAME)
    _check_names(sizes, *_TECAN_PLATE)
    lines = [f"C;plate of {size} wells: {plate}" for plate, size in sizes.items()]
    for noun, labels, wells in (
        ("sample", plan.item_labels, plan.sources),
        ("pool", plan.pool_labels, plan.destinations),
    ):
        lines += (
            f"C;{noun} in {each.well} of {each.plate}: {label}"
            for label, each in zip(labels, wells, strict=True)
        )
    for _, source_plate, source_well, _, plate, well, volume in plan.transfers:
        amount = _in_steps(volume, "0.01", "a gwl file holds volumes to 0.01 uL")
        for record, rack, place in ("A", source_plate, source_well), ("D", plate, well):
            lines.append(f"{record};{rack};;;{wells_of(sizes[rack]).index(place) + 1};;{amount:.2f};;;;")
        lines.append("W;")
    stream.write("".join(f"{line}\r\n" for line in lines).encode("latin-1"))


_ROBOTS: dict[str, Callable[[Worklist, IO[bytes]], None]] = {"echo": _echo, "tecan": _tecan}


def _check_names(names: Iterable[str], unfit: str, rule: str) -> None:
    for name in names:
        if re.search(unfit, name):
            raise InputError(f"this format cannot hold the name {shown(name)}. It takes {rule}")


def _in_steps(volume: float, step: str, rule: str) -> Decimal:
    exact = Decimal(f"{volume:.12g}")
    if exact % Decimal(step):
        raise InputError(f"{rule}, so it cannot transfer {volume:g} uL")
    return exact
