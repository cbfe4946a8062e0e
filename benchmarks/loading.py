"""How fast designs load, against numpy.loadtxt; how that grows; and how fast outsized files are refused.

    python benchmarks/loading.py

Each reading runs in a fresh process. Times are CPU seconds and memory is the peak, both without start-up
except for the refusals. Exits 1 if a figure misses its target. Needs Linux or macOS, and 3 GB of memory.
"""

import json
import struct
import subprocess
import sys
import tempfile
import zipfile
import zlib
from pathlib import Path

import numpy as np
import xlsxwriter

import gtverify as gt
from gtverify.core.sparse import CSR
from gtverify.formats.parsers.own_formats import Layout

MEASURE = """
import json, resource, sys, numpy, gtverify.lab.loading
def used():
    both = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    peak, worker = (each.ru_maxrss / (2**10 if sys.platform == "linux" else 2**20) for each in both)
    if sys.platform == "linux":  # where ru_maxrss starts at the parent's
        peak = next(int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line) / 2**10
    return sum(each.ru_utime + each.ru_stime for each in both), peak + worker
before, path = used(), sys.argv[2]
try:
    outcome = str(eval(sys.argv[1]).shape)
except gtverify.InputError:
    outcome, before = "refused", (0, 0)
print(json.dumps([outcome, *(now - then for now, then in zip(used(), before))]))
"""
OURS = "gtverify.load(path)"
# Several times faster than with its default of floats.
NUMPY = "numpy.loadtxt(path, delimiter=',', dtype=numpy.uint8)"


def measure(call: str, path: Path, outcome: object, repeats: int = 1) -> tuple[float, float]:
    """The least seconds and megabytes that `call` takes to give `outcome`."""
    command = [sys.executable, "-c", MEASURE, call, str(path)]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(repeats)]
    if any(run[0] != str(outcome) for run in runs):
        raise SystemExit(f"{path.name}: expected {outcome}, but got {runs[0][0]}")
    return min(run[1] for run in runs), min(run[2] for run in runs)


def write_grid(path: Path, pools: int, items: int) -> None:
    """A csv of 0s and 1s, one in a hundred a 1."""
    random, line = np.random.default_rng(0), np.full(2 * items, ord(","), np.uint8)
    line[-1] = ord("\n")
    with path.open("wb") as stream:
        for _ in range(pools):
            line[::2] = ord("0") + (random.random(items) < 0.01)
            stream.write(line.tobytes())


def grids(folder: Path) -> bool:
    figures = []
    for shape in (1000, 10_000), (1000, 100_000):
        write_grid(path := folder / "grid.csv", *shape)
        ours, theirs = (measure(call, path, shape, repeats=3) for call in (OURS, NUMPY))
        print(f"csv {shape}: {ours[0]:.2f} s, {ours[0] / theirs[0]:.2f} of numpy.loadtxt; {ours[1]:.0f} MB")
        figures.append((*ours, theirs[0]))
    time, memory, _ = (large / small for small, large in zip(*figures, strict=True))
    print(f"ten times the cells: {time:.1f} times the time, {memory:.1f} times the memory")
    return figures[0][0] <= figures[0][2] and max(time, memory) < 15


def sparse(folder: Path) -> None:
    pools, items, weight = 10_001, 1_000_001, 5
    random = np.random.default_rng(0)
    values = random.integers(0, pools // weight, (items, weight)) + np.arange(weight) * (pools // weight)
    matrix = gt.Matrix.from_lists(CSR.from_lengths(np.full(items, weight), values.ravel(), pools))
    files: dict[str, Layout | None] = {"pools.csv": "pools", "items.csv": "items", "pairs.csv": "pairs"}
    files["items.json"] = "items"
    files.update(dict.fromkeys(f"design.{suffix}" for suffix in ("gtv", "npz", "mat", "mtx", "alist")))
    for name, layout in files.items():
        gt.save(matrix, folder / name, layout=layout)
        seconds, megabytes = measure(OURS, folder / name, matrix.shape)
        print(f"{name} {matrix.shape}, {weight} pools each: {seconds:.1f} s, {megabytes:.0f} MB")


def write_outsized(folder: Path) -> None:
    (folder / "header.mtx").write_text(f"%%MatrixMarket matrix array real general\n{10**6} {10**6}\n1\n")
    (folder / "header.alist").write_text(f"{10**12} 3\n1 1\n")
    (folder / "index.csv").write_text(f"pool,item\n1,1\n2,{10**12}\n")
    (folder / "nested.json").write_text("[" * 10**7)
    (folder / "nested.txt").write_text("A = " + "[" * 10**7)
    with (folder / "header.npy").open("wb") as stream:
        header = {"descr": "u1", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(stream, header)
    packed = zlib.compress(struct.pack("<2I", 14, 2**32 - 8) + bytes(10**6))
    start = b"MATLAB".ljust(124) + b"\0\1IM" + struct.pack("<2I", 15, len(packed))
    (folder / "inflating.mat").write_bytes(start + packed)
    for name, corner in ("far_cell.xlsx", (10**6, 16_000)), ("nearer_cell.xlsx", (9000, 9000)):
        with xlsxwriter.Workbook(folder / name) as book:
            sheet = book.add_worksheet()
            for place in (0, 0), corner:
                sheet.write(*place, 1)
    gt.save([[1]], folder / "repeating.ods")
    with zipfile.ZipFile(folder / "repeating.ods") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(folder / "repeating.ods", "w") as archive:
        for name, xml in parts.items():
            xml = xml.replace("<table:table-row", '<table:table-row table:number-rows-repeated="4000"')
            xml = xml.replace("<table:table-cell", '<table:table-cell table:number-columns-repeated="4000"')
            archive.writestr(name, xml)
    with zipfile.ZipFile(folder / "inflating.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2**29))


def refusals(folder: Path) -> bool:
    write_outsized(folder)
    figures = {path.name: measure(OURS, path, "refused") for path in sorted(folder.iterdir())}
    for name, (seconds, megabytes) in figures.items():
        print(f"{name}: refused in {seconds:.2f} s, {megabytes:.0f} MB")
    return all(seconds < 2 and megabytes < 1000 for seconds, megabytes in figures.values())


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        met = [refusals(Path(name)), grids(Path(name))]
        sparse(Path(name))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
