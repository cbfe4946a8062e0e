"""The options that name a sample sheet, for `design` and `worklist`."""

from dataclasses import dataclass
from typing import Annotated

from gtverify.cli.options import flag, spell_flags
from gtverify.cli.output import note, say
from gtverify.core.errors import InputError
from gtverify.core.labels import printable
from gtverify.core.words import format_count
from gtverify.formats.parsers.source import name_of
from gtverify.lab.plates import Samples
from gtverify.lab.samples import load_samples


@dataclass(kw_only=True)
class SampleOptions:
    """An option group."""

    samples: Annotated[
        str | None, flag("--samples FILE", "A sample sheet: names, and perhaps plates and wells.")
    ] = None
    sample_column: Annotated[
        str | None, flag("--sample-column NAME", "Its column of names, by heading or number.")
    ] = None
    sample_sheet: Annotated[str | None, flag("--sample-sheet NAME", "Its sheet, in a workbook.")] = None
    well_column: Annotated[
        str | None, flag("--well-column NAME", "Its column of wells; or ROW+COLUMN; or none.")
    ] = None
    plate_column: Annotated[str | None, flag("--plate-column NAME", "Its column of plates, or none.")] = None
    sample_skip_rows: Annotated[
        str | None, flag("--sample-skip-rows LINES", "Its lines with no sample, such as 1-3,12.")
    ] = None

    def load(self, json: bool) -> Samples | None:
        """The samples, if a sheet was given. How it was read is printed."""
        if self.samples is None:
            if given := spell_flags(vars(self)):
                raise InputError(f"{given.strip()} goes with --samples FILE")
            return None
        samples = load_samples(
            self.samples,
            column=self.sample_column,
            sheet=self.sample_sheet,
            well_column=self.well_column,
            plate_column=self.plate_column,
            skip_rows=self.sample_skip_rows,
        )
        name = printable(name_of(self.samples))
        if json:
            for remark in samples.notes:
                note(f"{name}: {remark}")
        else:
            say("\n  ".join([f"{name}: {format_count(len(samples.names), 'sample')}", *samples.notes]))
        return samples
