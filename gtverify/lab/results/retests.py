"""What a sheet of retests needs beyond a sheet of pools.

Any retest may be missing, so a wrong file or column does not give itself away by the results that it lacks.
Each row must therefore show which sample it is about.
"""

from collections.abc import Collection

from gtverify.core.arguments import option
from gtverify.core.matrix import Matrix
from gtverify.formats.cells import is_id_heading, label_of, quote, role_of_id_heading
from gtverify.formats.numbering import spelling_key
from gtverify.lab.results.columns import heads_labels
from gtverify.lab.results.pool_names import are_wells
from gtverify.lab.results.reading import Reading


def check_retests(reading: Reading, plan: Matrix, samples: Collection[str]) -> list[str]:
    """Refuse a row that may be about another sample than the one in its pool of `plan`, and return warnings.

    `samples` are the names of all the samples of the screen.
    """
    labels, warnings = reading.labels, []
    in_pool = tuple(plan.item_labels[item] for item in plan.by_pool.values)
    wells = tuple(place.well for place in getattr(plan, "destinations", ()))
    if labels.pools.labels == in_pool != wells:
        _check_names(reading, samples)
    for at, heading in enumerate(reading.frame.headings):
        if not _heads_samples(heading):
            continue
        for row, pool in labels.found.items():
            if (name := label_of(row.cell(at))) in samples and name != in_pool[pool]:
                cause = (
                    f"the sheet has the sample {quote(name)} in {quote(labels.cells[row])}, where the "
                    f"worklist put {quote(in_pool[pool])}"
                )
                if not reading.options.label_column:
                    advice = f"If this is the right worklist, choose a column with {option('label_column')}"
                    raise reading.table.error(row, at, f"{cause}. {advice}")
                warnings.append(f"warning: {cause}. The worklist is believed")
    return warnings[:1]


def _check_names(reading: Reading, samples: Collection[str]) -> None:
    """Refuse labels that only pass for the names of samples, as 4, "Pool 4" and the well A4 may."""
    labels = reading.labels
    could_be_places = not labels.spelled or are_wells(labels.cells[row] for row in labels.found)
    is_vouched_for = _heads_samples(labels.heading) or (
        reading.options.label_column and not heads_labels(labels.heading)
    )
    for row, pool in labels.found.items():
        name, sample = label_of(labels.cells[row]), labels.pools.labels[pool]
        is_same = name == sample or (name not in samples and spelling_key(name) == spelling_key(sample))
        if not is_same or (could_be_places and not is_vouched_for):
            cause = f"cannot be sure that {quote(name)} means the sample {quote(sample)}"
            advice = "Give the samples' full names, under a heading such as Sample"
            raise reading.table.error(row, labels.at[-1], f"{cause}. {advice}")


def _heads_samples(heading: str) -> bool:
    """Whether `heading` is like "Sample Name" or "Barcode", and not like "Pool" or "#"."""
    counts_lines = heading in ("#", "Unnamed: 0")
    return is_id_heading(heading) and role_of_id_heading(heading) != "pools" and not counts_lines
