"""Coverage-guided fuzzing of the readers. Any outcome but a matrix or an InputError is a finding.

    pip install atheris
    python -m tests.formats.fuzz CORPUS -max_total_time=600 -timeout=10 -rss_limit_mb=2000

CORPUS is a folder, which is seeded from the tests. Findings belong in test_fuzz.py.
"""

import io
import sys
import warnings
import zipfile
from pathlib import Path

SUFFIXES = (".csv", ".json", ".alist")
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
)
ZIPPED = b"zip:"


def attempt(data, suffix=".csv", **options):
    """Read `data`. What is read must be safe to show, and must survive being written and read again."""
    from gtverify.core.errors import InputError
    from gtverify.formats import Options
    from gtverify.formats.write import LAYOUTS
    from gtverify.formats.write.spreadsheets import write_design
    from gtverify.lab.loading import parse

    try:
        with warnings.catch_warnings(action="error"):
            matrix, notes = parse(data, suffix, Options(**options))
    except InputError as refusal:
        return refusal
    assert "\x1b" not in "".join(notes)
    if matrix.pools * matrix.items < 500:
        stream = io.BytesIO()
        write_design(matrix, stream, LAYOUTS[len(data) % len(LAYOUTS)], ".csv")
        assert parse(stream.getvalue(), ".csv", Options())[0] == matrix, stream.getvalue()
    return matrix


def one_input(data):
    """The first two bytes choose the suffix and the options."""
    apart = (
        data[2:].startswith((b"PK", b"\xd0\xcf")) or b"IM" in data[128:130] or b"%%matrixm" in data.lower()
    )
    if len(data) < 3 or apart:  # those are parsed in another process, by other libraries
        return None
    content = _zipped(data[2 + len(ZIPPED) :]) if data[2:].startswith(ZIPPED) else data[2:]
    return attempt(content, SUFFIXES[data[0] % len(SUFFIXES)], **OPTIONS[data[1] % len(OPTIONS)])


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
    from tests.formats import test_grid, test_json_files, test_lists, test_matrix_files, test_printout

    cases = [*test_grid.SAME.values(), *(case[0] for case in test_grid.REFUSED)]
    cases += [case[0] for case in (*test_lists.SAME, *test_lists.REFUSED)]
    cases += [*test_printout.TYPED, test_matrix_files.ALIST]
    cases += [test_json_files.text_of(case[0]) for case in test_json_files.SAME]
    cases += [case[1] for case in test_matrix_files.REFUSED]
    cases += [path.read_bytes() for path in Path(__file__).with_name("fixtures").glob("v1*")]
    for write in matrices.write_market, matrices.write_npz:
        stream = io.BytesIO()
        write(gt.Matrix(test_grid.BITS, pool_labels="abc"), stream)
        cases.append(stream.getvalue())
    variables = {"A": test_matrix_files.sparse.csc_array(test_grid.BITS), "s": {"pools": [["a"], "b"]}}
    cases.append(test_matrix_files.mat(variables))
    for case in cases:
        content = case.encode() if isinstance(case, str) else case
        if content.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            parts = (name[:-4].encode().ljust(12) + archive.read(name) for name in archive.namelist())
            content = b"".join(ZIPPED + part for part in parts)
        yield from (bytes([0, options]) + content for options in range(2))


if __name__ == "__main__":
    import atheris

    with atheris.instrument_imports(include=["gtverify.formats", "gtverify.lab", "gtverify.core"]):
        import gtverify.lab.loading  # noqa: F401

    Path(sys.argv[1]).mkdir(exist_ok=True)
    for number, seed in enumerate(seeds()):
        Path(sys.argv[1], f"seed-{number}").write_bytes(seed)
    atheris.Setup([*sys.argv, "-max_len=2000"], one_input)
    atheris.Fuzz()
