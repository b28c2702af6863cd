#!/usr/bin/python3
"""Measures the figures of docs/performance.md, docs/accuracy.md and docs/schemes.md, and prints them as Markdown tables.

    bench/bench.py [--repeats N] [PART ... | all]
    bench/bench.py ground --row cyclic --ranks 1 --coarsen 2 --repeats 1

Times are medians of whole processes, with PoroHpc and the peer taking turns. Run it on an idle machine. It needs
Debian's python3-dolfinx, python3-meshio, gmsh, time and linux-perf. To race conda-forge's DOLFINx instead:

    micromamba create -p FOLDER -c conda-forge fenics-dolfinx=0.11 'petsc=*=real*' meshio
    POROHPC_PEER_PYTHON=FOLDER/bin/python bench/bench.py ground basin peer
"""
import argparse
import subprocess

import accuracy
import basin
import boxes
import ground
import growth
import hard
import loading
import messages
import networks
import profiles
from race import Selection
from timing import ROOT

RACES = {"ground": ground.beside_peer, "basin": basin.beside_peer}
PARTS = {
    "accuracy": accuracy.verified,
    "accuracy-3d": accuracy.in_3d,
    "estimate": accuracy.estimate,
    "ground-size": ground.size,
    "ground-schemes": ground.schemes,
    "networks": networks.beside_one,
    "peer": boxes.beside_peer,
    "loading": loading.million_cells,
    "size": boxes.size,
    "ranks": boxes.ranks,
    "schemes": boxes.schemes,
    "hard": hard.beside_ordinary,
    "growth": growth.tenfold,
    "messages": messages.on_many_ranks,
    "shares": profiles.shares,
    "bandwidth": profiles.bandwidth,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", choices=["all", *RACES, *PARTS], default="ground")
    parser.add_argument("--repeats", type=int, default=3)
    rows = parser.add_argument_group("rows of ground and basin")
    rows.add_argument("--row", action="append", default=[], choices=[variant.name for variant in ground.VARIANTS], help="may be repeated")
    rows.add_argument("--ranks", type=int, choices=[1, 2])
    rows.add_argument("--coarsen", type=float, default=1, metavar="FACTOR", help="multiplies the cell sizes")
    arguments = parser.parse_args()
    selection = Selection(arguments.row, [arguments.ranks] if arguments.ranks else [1, 2], arguments.coarsen)
    chosen = [arguments.parts] if isinstance(arguments.parts, str) else arguments.parts
    subprocess.run([str(ROOT / "run.sh"), "--version"], check=True)
    for name in [*RACES, *PARTS] if "all" in chosen else chosen:
        if name in RACES:
            RACES[name](selection, arguments.repeats)
        else:
            PARTS[name](arguments.repeats)


if __name__ == "__main__":
    main()
