"""Search for constant-weight codes, and write the best into the package's catalogue.

    python -m tools.catalogue search ARCHIVE [--seed S] [--turns N]    go on from ARCHIVE, until Ctrl-C
    python -m tools.catalogue write ARCHIVE                            make the catalogue from it
    python -m tools.catalogue again [WEIGHT OVERLAP POOLS]             find one code again, or all

A new archive starts from the codes of the catalogue. `again` exits 1 if a code is not the one stored.
"""

import argparse
import itertools
import sys
from contextlib import suppress
from pathlib import Path

from gtverify.designs.constructions import catalogue
from gtverify.designs.constructions.packings import Packing
from tools.catalogue.archive import Archive, Cell
from tools.catalogue.search import POOLS, Search
from tools.catalogue.writing import replay_trails, write

_TURNS_PER_REPORT = 200


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    searching = commands.add_parser("search")
    searching.add_argument("archive", type=Path)
    searching.add_argument("--seed", type=int, default=0, help="give each run on one archive its own")
    searching.add_argument("--turns", type=int, help="stop after this many")
    searching.add_argument(
        "--cell", type=int, nargs=3, action="append", default=[], help="only this weight, overlap and pools"
    )
    commands.add_parser("write").add_argument("archive", type=Path)
    commands.add_parser("again").add_argument("cell", type=int, nargs="*")
    options = parser.parse_args(arguments)
    if options.command == "again":
        return find_again([tuple(options.cell)] if options.cell else None)
    if options.command == "write" and not options.archive.exists():
        parser.error(f"there is no archive {options.archive}")
    archive = Archive(options.archive)
    missing = [cell for cell, code in _stored_codes().items() if archive.items(cell) < code.items]
    for code in replay_trails(missing):
        archive.enter(code)
    if options.command == "write":
        write(archive)
        return 0
    cells = list(map(tuple, options.cell))
    if any(pools not in POOLS.get((weight, overlap), ()) for weight, overlap, pools in cells):
        parser.error("each --cell must be within POOLS in tools/catalogue/search.py")
    search = Search(archive, options.seed)
    with suppress(KeyboardInterrupt):
        for turn in itertools.islice(itertools.count(1), options.turns):
            search.turn(cells)
            if turn % _TURNS_PER_REPORT == 0:
                print(f"turn {turn:,}: pools lost at each (k, e): {search.losses()}", flush=True)
    return 0


def _stored_codes() -> dict[Cell, Packing]:
    codes = itertools.chain.from_iterable(catalogue.read_families())
    return {(code.weight, code.overlap, code.pools): code for code in codes}


def find_again(cells: list[Cell] | None) -> int:
    stored = _stored_codes()
    same = []
    for code in replay_trails(cells):
        table = stored[code.weight, code.overlap, code.pools].blocks()
        same.append(sorted(table.tolist()) == code.words().tolist())
        shape = f"weight {code.weight}, overlap {code.overlap}, {code.pools} pools, {code.items:,} items"
        print(f"{shape}: {'as stored' if same[-1] else 'NOT as stored'}", flush=True)
    if not same:
        print("the catalogue has no code of that weight, overlap and number of pools", file=sys.stderr)
    return 0 if same and all(same) else 1


if __name__ == "__main__":
    sys.exit(main())
