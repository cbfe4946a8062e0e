"""Writing a worklist for people and for liquid handlers. No name is ever altered to fit a format."""

import io
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import compress
from typing import Literal

from gtverify.core.arguments import one_of, option
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike, atomic_write, check_writable, suffix_of
from gtverify.formats.cells import quote, quote_all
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

# The names that each format cannot hold, since neither has a way to escape anything: blank ones, those with
# a space at an end or an apostrophe first, with a foreign character or a separator, and those like a formula.
_UNFIT_FOR_ECHO = r"""^$|^[ ']| $|[^ -~]|[,"]|(^|;)[=+@-]"""
_UNFIT_FOR_TECAN = r"^$|^[ ']| $|[^ -~\xa1-\xff]|;"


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
    format = checked_format(path, format)
    suffix, stream = suffix_of(path), io.BytesIO()
    try:
        if format == "table":
            write_report([Transfer._fields, *plan.transfers], stream, suffix)
        else:
            lines = _echo_lines(plan) if format == "echo" else _tecan_lines(plan)
            stream.write("".join(f"{line}\r\n" for line in lines).encode("latin-1"))
        _check_reads_back(plan, stream.getvalue(), suffix)
    except InputError as error:
        raise InputError(f"cannot write {path}: {error}") from error
    with atomic_write(path) as file:
        file.write(stream.getvalue())
    empty = list(compress(plan.pool_labels, plan.pool_sizes == 0))
    lost = f"No transfer goes to {quote_all(empty)}, so the file does not show that pool."
    return [lost] if empty and format != "tecan" else []


def checked_format(path: PathLike, format: str | None) -> WorklistFormat:
    """The format to write, after refusing a suffix or a place that does not suit it."""
    suffix = suffix_of(path)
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
    # Not `found.same`, since a table does not show an empty pool.
    if found.only_first.transfers or found.only_second.transfers or found.wells or found.volumes:
        raise InputError(f"it would read back as another plan\n{found}")


def _echo_lines(plan: Worklist) -> Iterator[str]:
    """Volumes are in nanolitres, and an Echo moves whole droplets."""
    plates = [place.plate for place in (*plan.sources, *plan.destinations)]
    rule = "only ASCII, with no comma or quote, and nothing like a formula"
    _check_names([*plan.item_labels, *plan.pool_labels, *plates], _UNFIT_FOR_ECHO, rule)
    yield (
        "Source Plate Name,Source Well,Destination Plate Name,Destination Well,Transfer Volume,"
        "Sample Name,Destination Sample Name"
    )
    for sample, source_plate, source_well, pool, plate, well, volume in plan.transfers:
        nanolitres = 1000 * _in_steps(volume, "0.0025", "an Echo moves droplets of 2.5 nL")
        yield f"{source_plate},{source_well},{plate},{well},{nanolitres.normalize():f},{sample},{pool}"


def _tecan_lines(plan: Worklist) -> Iterator[str]:
    """Aspirate, dispense, and wash or change the tip. A well is a number, so comments give the names."""
    if not (sizes := plan._sizes):
        raise InputError("the sizes of the plates are not known. Make the plan again with gtverify.worklist")
    _check_names(
        [*plan.item_labels, *plan.pool_labels, *sizes], _UNFIT_FOR_TECAN, "only Latin-1, with no semicolon"
    )
    # Our comments put a colon after the plate.
    _check_names(sizes, ": |.{33}", "up to 32 characters for a plate, with no colon")
    for plate, size in sizes.items():
        yield f"C;plate of {size} wells: {plate}"
    for noun, labels, places in (
        ("sample", plan.item_labels, plan.sources),
        ("pool", plan.pool_labels, plan.destinations),
    ):
        for label, (plate, well) in zip(labels, places, strict=True):
            yield f"C;{noun} in {well} of {plate}: {label}"
    for _, source_plate, source_well, _, plate, well, volume in plan.transfers:
        amount = _in_steps(volume, "0.01", "a gwl file holds volumes to 0.01 uL")
        for record, rack, place in ("A", source_plate, source_well), ("D", plate, well):
            yield f"{record};{rack};;;{wells_of(sizes[rack]).index(place) + 1};;{amount:.2f};;;;"
        yield "W;"


def _check_names(names: Iterable[str], unfit: str, rule: str) -> None:
    for name in names:
        if re.search(unfit, name):
            raise InputError(f"this format cannot hold the name {quote(name)}. It takes {rule}")


def _in_steps(volume: float, step: str, rule: str) -> Decimal:
    """`volume` as an exact decimal, which must be a multiple of `step`."""
    exact = Decimal(f"{volume:.12g}")
    if exact % Decimal(step):
        raise InputError(f"{rule}, so it cannot transfer {volume:g} uL")
    return exact
