#!/usr/bin/python3
"""Writes the mesh of a box case as a Gmsh 4.1 text file with nodes and cells in random order.

    shuffled_cube.py CELLS FILE
"""
import itertools
import sys
from pathlib import Path

import numpy as np


def write(cells: int, path: Path) -> None:
    random = np.random.default_rng(1)
    side = cells + 1
    points = np.indices((side,) * 3).reshape(3, -1).T / cells
    origins = np.ravel_multi_index(np.indices((cells,) * 3).reshape(3, -1), (side,) * 3)
    paths = np.array([np.cumsum((0, *steps)) for steps in itertools.permutations((1, side, side * side))])
    tags = random.permutation(len(points)) + 1
    tetrahedra = random.permutation(tags[(origins[:, None, None] + paths).reshape(-1, 4)])
    listed = random.permutation(len(points))
    with path.open("w") as file:
        file.write(f"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 {len(points)} 1 {len(points)}\n3 1 0 {len(points)}\n")
        np.savetxt(file, tags[listed], fmt="%d")
        np.savetxt(file, points[listed], fmt="%.17g")
        count = len(tetrahedra)
        file.write(f"$EndNodes\n$Elements\n1 {count} 1 {count}\n3 1 4 {count}\n")
        np.savetxt(file, np.column_stack([np.arange(1, count + 1), tetrahedra]), fmt="%d")
        file.write("$EndElements\n")


if __name__ == "__main__":
    write(int(sys.argv[1]), Path(sys.argv[2]))
