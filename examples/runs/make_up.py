"""Make up the Ct exports of docs/tutorials/lab.md: python examples/runs/make_up.py WORKLIST.csv FOLDER"""

import csv
import random
import sys
from pathlib import Path

THREE = ["W12-0042", "W12-0171", "W12-0305"]
FIFTEEN = [f"W12-{number:04}" for number in random.Random(1).sample(range(1, 385), 15)]


def export(transfers: list[dict[str, str]], positives: list[str], false_wells: list[str]) -> str:
    draw = random.Random(0)
    cts = dict.fromkeys(false_wells, 34.7)
    for sample in positives:
        strength = draw.uniform(24, 31)
        for well in (each["destination_well"] for each in transfers if each["sample"] == sample):
            cts[well] = min(cts.get(well, 40), strength + draw.uniform(-0.6, 0.6))
    wells = sorted(
        {each["destination_well"] for each in transfers}, key=lambda well: (well[0], int(well[1:]))
    )
    pools = [f"{well},Unknown,{round(cts[well], 2) if well in cts else 'Undetermined'}" for well in wells]
    return "\n".join(
        ["# Made-up Ct values", "Well,Task,Ct", *pools, "G12,NTC,Undetermined", "H12,PC,21.4", ""]
    )


if __name__ == "__main__":
    worklist, folder = map(Path, sys.argv[1:])
    transfers = list(csv.DictReader(worklist.read_text("utf-8-sig").splitlines()))
    (folder / "usual.csv").write_text(export(transfers, THREE, []))
    (folder / "false_pool.csv").write_text(export(transfers, THREE, ["B1"]))
    (folder / "crowded.csv").write_text(export(transfers, FIFTEEN, []))
