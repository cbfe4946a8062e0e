"""Coverage-guided fuzzing of the readers. Anything but a sound reading or a clear InputError is a finding.

    pip install atheris
    python -m tests.formats.fuzz CORPUS -max_total_time=600 -timeout=10 -rss_limit_mb=2000

CORPUS is a folder, which is seeded from the tests. Findings belong in test_fuzz.py.
"""

import io
import sys
import warnings
import zipfile
from pathlib import Path
from unittest import mock

KINDS = (".csv", ".json", ".alist", ".gwl", "samples", "results")
"""The suffix of a design or a worklist, or another kind of file."""
OPTIONS = (
    {},
    {"rows": "pools"},
    {"rows": "items"},
    {"rows": "pools", "items": 6},
    {"rows": "items", "labels": "left"},
    {"rows": "pools", "labels": "top"},
    {"labels": "both"},
    {"labels": "none"},
    {"pool_column": "1"},
    {"pool_column": "2+3", "item_column": "1"},
    {"item_column": "sample"},
    {"variable": "A"},
    {"rows": "items", "skip_rows": "1,4-5"},
    {"ignore_source": "Trough"},
)
SAMPLE_OPTIONS = (
    {},
    {"column": 2},
    {"column": "Tube"},
    {"column": 4, "well_column": "2+3", "plate_column": 1},
    {"well_column": "none", "plate_column": "none"},
    {"skip_rows": "1,4-5"},
)
RESULT_OPTIONS = (
    {},
    {"positive_below": 35},
    {"positive_above": 9, "blank_negative": True},
    {"positive_above": 9, "result_column": "Count", "label_column": "1+2"},
    {"positive_below": 35, "where": {"Block": "1"}, "ignore": ["NTC"]},
)
POOLS = (["P01", "P02", "P03", "P04", "P05"], ["A1", "A2", "A3", "B1", "B2"])
ZIPPED = b"zip:"


def attempt(data, suffix=".csv", **options):
    """Read `data`. What is read must be safe to show, and must survive being written and read again."""
    from gtverify.core.errors import InputError
    from gtverify.formats.options import Options
    from gtverify.formats.write import LAYOUTS
    from gtverify.formats.write.spreadsheets import write_table
    from gtverify.formats.write.tables import rows_of
    from gtverify.lab.loading import parse

    try:
        with warnings.catch_warnings(action="error"):
            matrix, notes = parse(data, suffix, Options(**options))
    except InputError as refusal:
        return _clear(refusal)
    assert "\x1b" not in "".join(notes)
    if matrix.pools * matrix.items < 500:
        stream = io.BytesIO()
        write_table(rows_of(matrix, LAYOUTS[len(data) % len(LAYOUTS)], workbook=False), stream, ".csv", "")
        assert parse(stream.getvalue(), ".csv", Options())[0] == matrix, stream.getvalue()
    return matrix


def attempt_samples(data, **options):
    """Every sample that is read has a name of its own, and a well of its own if any has one."""
    samples = _from_stdin("load_samples", data, **options)
    if not isinstance(samples, Exception):
        count = len(samples.names)
        assert len(set(filter(str.strip, samples.names))) == count > 0
        places = zip(samples.plates or [""] * count, samples.wells or range(count), strict=True)
        assert len(set(places)) == count
    return samples


def attempt_results(data, labels, **options):
    """The positive pools, of a design whose pools have these labels."""
    import gtverify as gt

    design = gt.Matrix.from_items([[at] for at in range(len(labels))], pool_labels=labels)
    outcome = _from_stdin("load_outcome", data, design, **options)
    return outcome if isinstance(outcome, Exception) else outcome.positive.tolist()


def _from_stdin(loader, data, *arguments, **options):
    import gtverify as gt

    try:
        with (
            mock.patch("sys.stdin", io.TextIOWrapper(io.BytesIO(data))),
            warnings.catch_warnings(action="error"),
        ):
            found = getattr(gt, loader)("-", *arguments, **options)
    except gt.InputError as refusal:
        return _clear(refusal)
    assert "\x1b" not in "".join(found.notes)
    return found


def _clear(refusal):
    """A refusal says something, is safe to show, and is not as long as a file."""
    assert 0 < len(str(refusal)) < 3000, refusal
    assert "\x1b" not in str(refusal)
    return refusal


def one_input(data):
    """The first byte chooses the kind of file, and the second the options."""
    sandboxed = data[2:].startswith((b"PK", b"\xd0\xcf")) or data[128:130] in (b"IM", b"MI")
    if len(data) < 3 or sandboxed:  # workbooks and mat files are parsed by other libraries
        return None
    content = _zipped(data[2 + len(ZIPPED) :]) if data[2:].startswith(ZIPPED) else data[2:]
    kind, choice = KINDS[data[0] % len(KINDS)], data[1]
    if kind == "samples":
        return attempt_samples(content, **SAMPLE_OPTIONS[choice % len(SAMPLE_OPTIONS)])
    if kind == "results":
        options = RESULT_OPTIONS[choice % len(RESULT_OPTIONS)]
        return attempt_results(content, POOLS[choice % len(POOLS)], **options)
    return attempt(content, kind, **OPTIONS[choice % len(OPTIONS)])


def _zipped(flat):
    """Archives are fuzzed unpacked, since their checksums would stop nearly every change."""
    stream, parts = io.BytesIO(), flat.split(ZIPPED)
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in {part[:12].strip().hex(): part[12:] for part in parts}.items():
            archive.writestr(bytes.fromhex(name).decode("latin-1").replace("\0", "") + ".npy", content)
    return stream.getvalue()


def seeds():
    """The inputs of the tests, and what our writers make."""
    import gtverify as gt
    from gtverify.formats.write import matrices
    from tests.formats import test_grids, test_lists
    from tests.formats.parsers import test_json_tables, test_matrices, test_printouts
    from tests.lab import test_reading_worklists as worklists
    from tests.lab import test_results, test_samples

    cases = [*test_grids.SAME.values(), *(case[0] for case in test_grids.REFUSED)]
    cases += [case[0] for case in (*test_lists.SAME, *test_lists.REFUSED)]
    cases += [*test_printouts.TYPED, test_matrices.ALIST]
    cases += [test_json_tables.text_of(case[0]) for case in test_json_tables.SAME]
    cases += [case[1] for case in test_matrices.REFUSED]
    cases += [path.read_bytes() for path in Path(__file__).with_name("fixtures").glob("v1*")]
    for write in matrices.write_market, matrices.write_npz:
        stream = io.BytesIO()
        write(gt.Matrix(test_grids.BITS, pool_labels="abc"), stream)
        cases.append(stream.getvalue())
    variables = {"A": test_matrices.sparse.csc_array(test_grids.BITS), "s": {"pools": [["a"], "b"]}}
    cases.append(test_matrices.mat(variables))
    cases += [worklists.TABLE, worklists.GWL + worklists.BUFFER, worklists.ECHO, worklists.DETAILS]
    for case in cases:
        content = case.encode() if isinstance(case, str) else case
        if content.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            parts = (name[:-4].encode().ljust(12) + archive.read(name) for name in archive.namelist())
            content = b"".join(ZIPPED + part for part in parts)
        yield from (bytes([0, options]) + content for options in range(2))
    sheets = {"samples": (*test_samples.SCANS, *test_samples.IN_DOUBT), "results": test_results.GOOD}
    for kind, at in ("samples", 0), ("results", 1):
        for case in sheets[kind]:
            yield from (bytes([KINDS.index(kind), options]) + case[at].encode() for options in range(2))


if __name__ == "__main__":
    import atheris

    with atheris.instrument_imports(include=["gtverify.formats", "gtverify.lab", "gtverify.core"]):
        import gtverify.lab.loading
        import gtverify.lab.results.loading
        import gtverify.lab.samples  # noqa: F401

    Path(sys.argv[1]).mkdir(exist_ok=True)
    for number, seed in enumerate(seeds()):
        Path(sys.argv[1], f"seed-{number}").write_bytes(seed)
    atheris.Setup([*sys.argv, "-max_len=2000"], one_input)
    atheris.Fuzz()
