"""`gtverify worklist`: the transfers of a design, for people or for a liquid handler."""

from pathlib import Path
from typing import Annotated

from gtverify.cli import options
from gtverify.cli.design_output import path_argument
from gtverify.cli.options import flag
from gtverify.cli.output import Exit, check_outputs, saving_picture
from gtverify.cli.reading import Reader
from gtverify.cli.samples import SampleOptions
from gtverify.core.display import Report
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.formats.cells import quote_all
from gtverify.lab.plates import Samples, wells_of
from gtverify.lab.worklists.planning import load_calls, moved_samples, worklist
from gtverify.lab.worklists.transfers import Worklist
from gtverify.lab.worklists.writing import WorklistFormat, checked_format, save_worklist
from gtverify.plots import choose_plates, plot_plates


def _sheet_for_retests(design: Matrix, calls: Samples) -> Samples | None:
    """Where the samples are, or None if `design` is a worklist, and so knows that itself."""
    if not isinstance(design, Worklist):
        # Without wells, only the design's own order says where the samples are, and the calls may be sorted.
        return calls if calls.wells else Samples(tuple(design.item_labels))
    if calls.plates and calls.wells:
        places = zip(calls.plates, calls.wells, strict=True)
        if moved := moved_samples(design, calls.names, places):
            raise InputError(
                f"the calls and the worklist have {quote_all(moved)} in different wells. Are they of the "
                "same screen? If samples were moved, give their new wells with --samples"
            )
    return None


def _source_plate_warnings(plan: Worklist, format: WorklistFormat, is_retest: bool) -> list[str]:
    """Warnings for when the size of the samples' plates was only assumed, and the robot may need another."""
    wells = {place.well for place in plan.sources}
    size = plan._sizes[plan.sources[0].plate]
    if format == "echo" and size == 96:
        return ["warning: an Echo's source plates seldom have 96 wells. For 384, give --source-plate 384."]
    # A few retests do not show how large their racks are.
    if format == "tecan" and is_retest:
        return [f"The samples' wells are numbered as on a plate of {size}. For another, give --source-plate."]
    if format == "tecan" and "A2" in wells and wells <= set(wells_of(48)):
        return ["warning: A2 was numbered as on a full plate. For a rack of 4 x 6, give --source-plate 24."]
    return []


def command(
    file: options.File,
    out: Annotated[Path, flag("-o --output OUT", "The file to write: csv, tsv, xlsx or gwl.")],
    volume: Annotated[float, flag("--volume UL", "The microlitres in one transfer.")],
    *,
    sample_options: SampleOptions,
    format: Annotated[
        WorklistFormat | None, flag("--format", "table is for people. Default: tecan for .gwl, else table.")
    ] = None,
    retest: Annotated[
        Path | None, flag("--retest CALLS", "The second round: the samples that `decode -o` marked in CALLS.")
    ] = None,
    reserve: Annotated[
        list[str] | None,
        flag("--reserve WELL,...", "Wells to keep free for controls, on each plate of pools."),
    ] = None,
    plate: Annotated[int, flag("--plate 96|384", "The wells on a plate of pools.")] = 96,
    source_plate: Annotated[
        int | None,
        flag(
            "--source-plate N",
            "The same for samples: 6, 12, 24, 48, 96 or 384. Default: by the sheet, or --plate.",
        ),
    ] = None,
    well_capacity: Annotated[
        float | None, flag("--well-capacity UL", "Refuse to put more than this in one pool.")
    ] = None,
    sample_volume: Annotated[
        float | None, flag("--sample-volume UL", "Refuse to draw more than this from one sample.")
    ] = None,
    plot: options.Plot = None,
    read: Reader,
) -> Exit:
    """Write one line for each transfer, with its plates, wells and volume.

    Wells are filled down each column: A1, B1, and so on. The file reads back as a design, so certify, rates,
    decode and diff take the very file that the robot ran. --plot draws a map of the plates.

    After --retest, give decode the new results as --retests, and the new file as --retest-worklist.
    """
    format = checked_format(out, format)
    check_outputs(out, plot=plot, inputs=[file, sample_options.samples, retest])
    design, sheet = read(file), sample_options.load(read.json)
    marked = None
    if retest:
        calls, marked = load_calls(retest)
        sheet = sheet or _sheet_for_retests(design.matrix, calls)
    plan = worklist(
        design.matrix,
        volume,
        samples=sheet,
        plate=plate,
        source_plate=source_plate,
        well_capacity=well_capacity,
        sample_volume=sample_volume,
        reserve=reserve or (),
        retest=marked,
    )
    if plot:
        choose_plates(plan)  # too many for a map are refused before anything is written
    remarks = save_worklist(plan, out, format=format)
    if source_plate is None:
        remarks += _source_plate_warnings(plan, format, bool(retest))
    if retest and sheet and not sheet.wells:
        remarks.append(
            "warning: no file gives the samples' wells, so they are taken to fill their plates in order. "
            "To be sure of them, give the first round's worklist in place of the design."
        )
    if set(plan.item_labels).isdisjoint(design.matrix.item_labels):
        remarks.append(
            "The design has none of the sheet's names, so its items took them in order, "
            "or by well if it is a worklist with the sheet's wells."
        )
        if getattr(design.matrix, "sources", plan.sources) != plan.sources:
            remarks.append(
                "warning: the sheet has other plates or wells. Do not decode the old run by this file."
            )
    if plot:
        with saving_picture(plot):
            plot_plates(plan)
    fields = {
        "transfers": len(plan.by_item.values),
        "output": str(out),
        "format": format,
        "plates": plan._sizes,
        "remarks": remarks,
        "drawn_ul": dict(zip(plan.item_labels, plan.drawn.tolist(), strict=True)),
        "filled_ul": dict(zip(plan.pool_labels, plan.filled.tolist(), strict=True)),
    }
    closing = [f"Wrote {out}{f' and {plot}' if plot else ''}.", *remarks]
    if retest:
        closing.append(
            f"Then decode as before, adding --retests RESULTS --retest-worklist {path_argument(out)}"
        )
    design.answer(fields, Report([str(plan), "\n".join(closing)]))
    return Exit.OK
