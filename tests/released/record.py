"""Describes the public interface of whichever gtverify is imported, and writes one file of each kind.

Each folder here holds what this script gave for the released commit that it is named after, and must never
be made again from a later one. To pin a release, add what is new in it to the lists below, and run:

    PYTHONPATH=A_CHECKOUT_OF_THE_RELEASE python tests/released/record.py tests/released/COMMIT
"""

import contextlib
import dataclasses
import enum
import inspect
import io
import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

import gtverify as gt
from gtverify.cli import run

EXAMPLES = Path(__file__).parents[2] / "examples"
LAYOUTS = ("grid", "pools", "items", "pairs")
FILES = [
    *(f"{layout}.{suffix}" for layout in LAYOUTS for suffix in ("csv", "tsv", "txt", "xlsx", "ods", "json")),
    *(f"grid.{suffix}" for suffix in ("gtv", "npz", "mat", "mtx")),
]
DESIGNS = {
    "named": gt.Matrix.from_items(
        [[0, 1], [0, 2], [1, 2], [2, 3]],
        pool_labels=["A1", "A2", "B1", "B2"],
        item_labels=["Ann Lee", "Bob Ray", "S3", "negative control"],
    ),
    # More pools than items, an empty pool, an item in no pool, and labels that look like other things.
    "awkward": gt.Matrix.from_items(
        [[0, 1], [], [1, 2, 5], [2, 3], [0, 3, 6], [5]],
        pool_labels=["Total", "0", "=A1+1", "sample 2", "# all items", "x", "a\tb\x1b"],
        item_labels=["S10", "#1", "'quoted", "Zoë, Jr.", "007", "1"],
    ),
    "numbered": gt.Matrix.from_items([[0, 1], [0, 2], [1, 2], [0], []]),
}
RUNS = """
certify plate.csv -k 2 -e 2 --certificate proof.json --checkpoint progress.json
certify plate.csv -k 3 -e 1 --engine z3 --jobs 1
certify plate.csv plate.csv -k 1 --rows pools --items 384 --labels both
certify plate.csv -k 3 --engine z3 --time-limit 0.000001
certify missing.csv -k 1
certify plate.csv
check plate.csv proof.json -k 2 -e 2
check plate.csv proof.json -k 3
check plate.csv proof.json --expect refuted
profile plate.csv --max-k 2
design -n 20 -k 2 -o made.csv --layout pools --certificate made.json
design -n 20 -k 1 -p 0.99 --failure 0.05 --max-pool-size 12
decode plate.csv plate_results.csv -k 2 -e 1 --positive-below 36
decode plate.csv plate_results.csv -k 2 -e 0 --positive-below 36
decode plate.csv --positive P01,P09,P17,P25,P33,P41 --failed P49 -k 2 -p 0.99
simulate plate.csv -k 2 -p 0.95 --trials 50 --seed 1
attack plate.csv -k 2 -e 2
attack plate.csv -k 3 -e 1
attack plate.csv -k 4 -e 3 --any-decoder
export plate.csv -k 1 -o question.cnf
convert plate.csv pipetting.csv --layout pools
certify plate.csv -k 3 -e 1 --all --junit report.xml --certificate refutation.json
certify made.csv -k 2 --cross-check
design --pools 12 -k 2
design -n 40 -k 1 -p 0.95 --decoder likely
design -n 60 --prevalence 0.02 -p 0.95 --specificity 0.99 -o screen.csv
design --samples samples.csv -k 1 --method reed-solomon -o named.csv
decode plate.csv plate_results.csv -k 3 -e 1 --positive-below 36 -o calls.csv
decode plate.csv plate_results.csv -k 1 -e 1 --positive-below 36 --false-pools 1 --engine z3
decode plate.csv plate_results.csv --prevalence 0.01 -p 0.95 --specificity 0.99 --positive-below 36
decode plate.csv plate_results.csv -k 2 -e 1 --prevalence 0.01 -p 0.95 --positive-below 36
decode plate.csv plate_results.csv -k 2 -p 0.95 --decoder likely --positive-below 36
decode plate.csv plate_results.csv -k 2 -e 1 --positive-below 36 --time-limit 0.000000001
simulate plate.csv --prevalence 0.005 -p 0.95 --decoder likely --trials 10 --seed 1
rates plate.csv -k 2 -p 0.95
rates plate.csv -k 2 -e 2 -p 0.95 --at-most 0.01
rates plate.csv -k 2 -e 0 -p 0.95 --at-most 0.01
rates plate.csv --prevalence 0.01 -p 0.95 --specificity 0.99 -e 1
worklist plate.csv --volume 5 -o run.csv
worklist plate.csv --volume 5 --samples samples.csv --format echo --plate 384 -o echo.csv
worklist plate.csv --volume 5 --well-capacity 10 -o run.gwl
decode run.csv --positive P01,P09,P17,P25,P33,P41,P49 -k 2 -e 1 -o placed_calls.csv
diff plate.csv run.csv
diff plate.csv echo.csv
diff plate.csv made.csv
export plate.csv -k 1 -o question.opb --compact --proof-header
""".strip().splitlines()
WRITTEN_BY_RUNS = ("plate.csv", "proof.json", "refutation.json", "progress.json", "screen.csv")
CALLS = ("calls.csv", "placed_calls.csv")
WORKLIST_FORMATS = {
    **{f"table.{suffix}": "table" for suffix in ("csv", "tsv", "txt", "xlsx")},
    "echo.csv": "echo",
    "tecan.gwl": "tecan",
}


def parameters(function):
    return [
        {"name": each.name, "kind": each.kind.name}
        | ({} if each.default is each.empty else {"default": repr(each.default)})
        for each in inspect.signature(function).parameters.values()
    ]


def members(kind):
    names = {name for name in [*dir(kind), *inspect.get_annotations(kind)] if not name.startswith("_")}
    inherited = {name for base in kind.__mro__ if "gtverify" not in base.__module__ for name in dir(base)}
    fields = {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    return sorted(names - inherited | fields)


def python_interface():
    """For each public name: its parameters, and for a class also its members and its built-in bases."""
    found = {}
    for module in (gt, gt.designs, gt.plots, gt.strategies, gt.testing):
        for name in module.__all__:
            value, entry = getattr(module, name), found.setdefault(f"{module.__name__}.{name}", {})
            if not (isinstance(value, type) and issubclass(value, enum.Enum | BaseException)):
                entry["parameters"] = parameters(value)
            if isinstance(value, type):
                entry["members"] = members(value)
                entry["bases"] = [base.__name__ for base in value.__mro__ if base.__module__ == "builtins"]
                for member in entry["members"]:
                    if inspect.isroutine(method := getattr(value, member, None)) and callable(method):
                        found[f"{module.__name__}.{name}.{member}"] = {"parameters": parameters(method)}
    return found


def call(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        return run(arguments), printed.getvalue()


def flags():
    """For each command and flag, as its help gives them: whether it is required, and its choices."""
    found = {}
    for command in sorted({"proofs", *(line.split()[0] for line in RUNS)}):
        for entry in re.split(r"^  (?=-)", call(command, "--help")[1], flags=re.MULTILINE)[1:]:
            usage = re.split(r"\s\s", entry)[0]
            choices = re.findall(r"(?<=[<|])\w+(?=[|>])", usage)
            for flag in re.findall(r"(?<!\S)-[\w-]+", usage):
                found[f"{command} {flag}"] = {"required": "required]" in entry, "choices": choices}
    return found


def keys(value, path=""):
    """Each place in a JSON value, with the type of what it holds unless that is null."""
    found = {path} if value is None else {path, f"{path}: {type(value).__name__}"}
    if isinstance(value, dict):
        return found.union(*(keys(inner, f"{path}.{key}") for key, inner in value.items()))
    return found.union(*(keys(inner, f"{path}[]") for inner in value)) if isinstance(value, list) else found


def runs(lines, folder):
    """The exit code and the JSON keys of each command in `lines`."""
    for name in ("plate.csv", "plate_results.csv", "samples.csv"):
        shutil.copy(EXAMPLES / name, folder)
    found = {}
    for line in lines:
        with contextlib.chdir(folder):
            code, printed = call(*line.split(), "--json")
        found[line] = {"exit": code, "keys": sorted(keys(json.loads(printed)))}
    return found


def reading(worklist):
    """All that a worklist holds, as JSON gives it back."""
    labels = {"items": list(worklist.item_labels), "pools": list(worklist.pool_labels)}
    return labels | {"transfers": [list(transfer) for transfer in worklist.transfers]}


def save_worklists(folder):
    """Each plan in each format that can hold it, with what the file gives when it is read back."""
    racks = gt.Samples(
        tuple(DESIGNS["named"].item_labels), ("Rack 1", "Rack 1", "7", "7"), ("B2", "A1", "A1", "P24")
    )
    awkward = gt.Matrix.from_items(
        [[0, 1], [1, 2, 5], [2, 3], [0, 3, 6], [5]],
        pool_labels=DESIGNS["awkward"].pool_labels,
        item_labels=["#1", "'quoted", "Zoë, Jr.", "007", "1"],
    )
    plans = {
        "named": gt.worklist(DESIGNS["named"], 5),
        "racks": gt.worklist(DESIGNS["named"], 0.25, samples=racks, plate=384),
        "awkward": gt.worklist(awkward, 1234.5),
        "numbered": gt.worklist(gt.Matrix.from_items([[0, 1], [0, 3], [1, 3], [0]]), 1),
        "two_plates": gt.worklist(gt.Matrix.from_items([[item] for item in range(98)]), 2.5),
    }
    found = {}
    for plan_name, plan in plans.items():
        for suffix, format in WORKLIST_FORMATS.items():
            name = f"worklist_{plan_name}_{suffix}"
            try:
                gt.save_worklist(plan, folder / name, format=format)
            except gt.InputError:
                continue
            found[name] = reading(gt.load(folder / name))
    return found


if __name__ == "__main__":
    out = Path(sys.argv[1])
    (files := out / "files").mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        parts = {"python": python_interface(), "flags": flags(), "runs": runs(RUNS, scratch)}
        for name in (*WRITTEN_BY_RUNS, *CALLS):
            shutil.copy(Path(scratch, name), files)
    parts["worklists"] = save_worklists(files)
    entries = {f"{part} {name}": entry for part, found in parts.items() for name, entry in found.items()}
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
    (out / "interface.json").write_text(f"{{\n{lines}\n}}\n")
    for design, matrix in DESIGNS.items():
        for name in FILES:
            gt.save(matrix, files / f"{design}_{name}", layout=name.partition(".")[0])
    gt.save(gt.designs.design(100, 2), files / "recipe.gtv")
