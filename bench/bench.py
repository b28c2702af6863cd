#!/usr/bin/python3
"""Measures the figures of docs/performance.md and docs/schemes.md, and prints them as Markdown tables.

    bench/bench.py [--repeats N] [PART ... | all]

Times are medians of whole processes, with PoroHpc and the peer taking turns. Run it on an idle machine. It needs
Debian's python3-dolfinx, python3-meshio, gmsh, time and linux-perf.
"""
import argparse
import subprocess

import boxes
import ground
import growth
import hard
import loading
import messages
import networks
import profiles
from timing import ROOT

PARTS = {
    "ground": ground.beside_peer,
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
    parser.add_argument("parts", nargs="*", choices=["all", *PARTS], default="ground")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    chosen = [arguments.parts] if isinstance(arguments.parts, str) else arguments.parts
    subprocess.run([str(ROOT / "run.sh"), "--version"], check=True)
    for name in PARTS if "all" in chosen else chosen:
        PARTS[name](arguments.repeats)


if __name__ == "__main__":
    main()
