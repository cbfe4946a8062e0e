"""`gtverify worklist`: the transfers of a design, for people or for a liquid handler."""

from pathlib import Path
from typing import Annotated

import typer

from gtverify.cli import options, samples
from gtverify.cli.design_output import path_argument
from gtverify.cli.output import Exit, check_outputs, emit, saved_axes, say
from gtverify.cli.reading import Reader, reads_matrix
from gtverify.core.display import Report
from gtverify.lab.plates import wells_of
from gtverify.lab.worklists.planning import worklist
from gtverify.lab.worklists.transfers import Worklist
from gtverify.lab.worklists.writing import WorklistFormat, checked_format, save_worklist
from gtverify.plots.plates import plot_plates, size_of

_Out = Annotated[
    Path, typer.Option("-o", "--output", metavar="OUT", help="The file to write: csv, tsv, xlsx or gwl.")
]
_Volume = Annotated[float, typer.Option("--volume", metavar="UL", help="The microlitres in one transfer.")]
_Format = Annotated[
    WorklistFormat | None,
    typer.Option("--format", help="table is for people. Default: tecan for .gwl, else table."),
]
_Plate = Annotated[int, typer.Option("--plate", metavar="96|384", help="The wells on a plate of pools.")]
_SourcePlate = Annotated[
    int | None,
    typer.Option(
        "--source-plate",
        metavar="N",
        help="The same for samples: 6, 12, 24, 48, 96 or 384. Default: by the sheet, or --plate.",
    ),
]
_Capacity = Annotated[
    float | None,
    typer.Option("--well-capacity", metavar="UL", help="Refuse to put more than this in one pool."),
]
_SampleVolume = Annotated[
    float | None,
    typer.Option("--sample-volume", metavar="UL", help="Refuse to draw more than this from one sample."),
]


def _source_plate_warnings(plan: Worklist, format: WorklistFormat) -> list[str]:
    """Warnings for when the size of the samples' plates was only assumed, and the robot may need another."""
    wells = {place.well for place in plan.sources}
    if format == "echo" and plan._sizes[plan.sources[0].plate] == 96:
        return ["warning: an Echo's source plates seldom have 96 wells. For 384, give --source-plate 384."]
    if format == "tecan" and "A2" in wells and wells <= set(wells_of(48)):
        return ["warning: A2 was numbered as on a full plate. For a rack of 4 x 6, give --source-plate 24."]
    return []


@reads_matrix
def command(
    file: options.File,
    out: _Out,
    volume: _Volume,
    read: Reader,
    sample_file: samples.File = None,
    sample_column: samples.Column = None,
    sample_sheet: samples.Sheet = None,
    well_column: samples.WellColumn = None,
    plate_column: samples.PlateColumn = None,
    sample_skip_rows: samples.SkipRows = None,
    format: _Format = None,
    plate: _Plate = 96,
    source_plate: _SourcePlate = None,
    well_capacity: _Capacity = None,
    sample_volume: _SampleVolume = None,
    plot: options.Plot = None,
) -> Exit:
    """Write one line for each transfer, with its plates, wells and volume.

    Wells are filled down each column: A1, B1, and so on. The file reads back as a design, so certify, rates,
    decode and diff take the very file that the robot ran. --plot draws a map of the plates.
    """
    format = checked_format(out, format)
    check_outputs(out, plot=plot, inputs=[file, sample_file])
    sample_options = sample_file, sample_column, sample_sheet, well_column, plate_column, sample_skip_rows
    design, sheet = read(file), samples.read_samples(*sample_options, json=read.json)
    limits = {"well_capacity": well_capacity, "sample_volume": sample_volume}
    plan = worklist(design.matrix, volume, samples=sheet, plate=plate, source_plate=source_plate, **limits)
    size = size_of(plan) if plot else None
    remarks = save_worklist(plan, out, format=format)
    if source_plate is None:
        remarks += _source_plate_warnings(plan, format)
    renamed = plan.item_labels != design.matrix.item_labels
    if renamed:
        remarks.append("The design has none of the sheet's names, so its items took them in order.")
    if plot and size:
        with saved_axes(plot, size) as ax:
            plot_plates(plan, ax=ax)
    if read.json:
        sides = {"drawn": (plan.item_labels, plan.drawn), "filled": (plan.pool_labels, plan.filled)}
        volumes = {
            f"{key}_ul": dict(zip(labels, each.tolist(), strict=True))
            for key, (labels, each) in sides.items()
        }
        shape = {"pools": plan.pools, "items": plan.items, "transfers": len(plan.by_item.values)}
        emit(
            shape
            | {"output": str(out), "format": format, "plates": plan._sizes, "remarks": remarks}
            | volumes
        )
        return Exit.OK
    closing = [f"Wrote {out}{f' and {plot}' if plot else ''}.", *remarks]
    if not renamed and file != "-" and not read.flags:
        both = f"{path_argument(Path(file))} {path_argument(out)}"
        closing.append(f"After any edit, `gtverify diff {both}` checks it against the design.")
    say(Report([f"{design.heading}\n{plan}", "\n".join(closing)]))
    return Exit.OK
