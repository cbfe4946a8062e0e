"""Make up the Ct exports of docs/tutorials/lab.md: python examples/runs/make_up.py RUN WORKLIST.csv

RUN is pools, retests or crowded. N1 is the virus, and RNaseP the internal control.
"""

import csv
import random
import sys
from pathlib import Path

THREE = ["W12-0042", "W12-0171", "W12-0305"]
FIFTEEN = [f"W12-{number:04}" for number in random.Random(1).sample(range(1, 385), 15)]
CONTROLS = {("G12", "NTC"): None, ("H12", "PC"): 21.4}

# For each run: the samples that show, the wells with a Ct from some other cause, and the inhibited wells.
RUNS = {
    "pools": (THREE, {"B1": 34.7, "E2": 38.2}, ["C3"]),
    "retests": (THREE[:2], {}, []),
    "crowded": (FIFTEEN, {}, []),
}


def export(
    transfers: list[dict[str, str]], positives: list[str], stray: dict[str, float], inhibited: list[str]
) -> str:
    draw, cts = random.Random(0), dict(stray)
    for sample in positives:
        strength = draw.uniform(24, 31)
        for well in (each["destination_well"] for each in transfers if each["sample"] == sample):
            cts[well] = min(cts.get(well, 40), strength + draw.uniform(-0.6, 0.6))
    wells = {(each["destination_well"], "Unknown"): cts.get(each["destination_well"]) for each in transfers}
    lines = ["# Made-up Ct values", "Well,Task,Target,Ct"]
    for (well, task), virus in sorted((wells | CONTROLS).items()):
        for target, ct in ("N1", virus), ("RNaseP", None if task == "NTC" else draw.uniform(22, 26)):
            reading = round(ct, 2) if ct and well not in inhibited else "Undetermined"
            lines.append(f"{well},{task},{target},{reading}")
    return "\n".join(lines)


if __name__ == "__main__":
    run, worklist = sys.argv[1:]
    print(export(list(csv.DictReader(Path(worklist).read_text("utf-8-sig").splitlines())), *RUNS[run]))
