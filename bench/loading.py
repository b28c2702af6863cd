"""What it costs to read a mesh of a million cells in each format, and a permeability for every cell."""
import json
from functools import partial
from pathlib import Path

import meshio
import numpy as np

import shuffled_cube
from timing import MESHES, Row, example, kept_mesh, medians, on_mesh, ours, table

CELLS = 55


def write_files(gmsh: Path) -> None:
    """The mesh as VTU with the field as a cell array, and the field at the centroids and on a grid of 100³ points."""
    random = np.random.default_rng(1)
    read = meshio.read(gmsh)
    cells = read.cells[0].data
    field = np.exp(random.normal(size=len(cells)))
    meshio.write(MESHES / "field.vtu", meshio.Mesh(read.points, [("tetra", cells)], cell_data={"k": [field]}))
    grid = np.indices((100,) * 3).reshape(3, -1).T / 99
    for name, points in (("centroids", read.points[cells].mean(axis=1)), ("grid", grid)):
        rows = np.column_stack([points, np.resize(field, len(points))])
        np.savetxt(MESHES / f"{name}.csv", rows, fmt="%.8g", delimiter=",", header="x,y,z,k", comments="")


def million_cells(repeats: int) -> None:
    gmsh = kept_mesh(f"shuffled-{CELLS}", partial(shuffled_cube.write, CELLS))
    if not (MESHES / "grid.csv").exists():
        write_files(gmsh)
    vtu = MESHES / "field.vtu"
    choices: dict[str, tuple[Path, object]] = {
        "Gmsh text": (gmsh, 1),
        "VTU, zlib": (vtu, 1),
        "VTU and its cell array": (vtu, {"field": "k"}),
        "Gmsh and a table of its centroids": (gmsh, {"points": str(MESHES / "centroids.csv")}),
        "Gmsh and a grid, linear": (gmsh, {"points": str(MESHES / "grid.csv"), "interpolation": "linear"}),
    }

    def seconds(ranks: int) -> list[float]:
        settings = ("materials.0.permeability=k", "time.steps=1", "time.end=0.01")
        runs = medians(repeats, *(partial(ours, example("cube"), ranks, on_mesh(mesh), f"definitions.k={json.dumps(k)}", *settings)
                                  for mesh, k in choices.values()))
        return [run.result["seconds"]["mesh"] for run in runs]

    rows: list[Row] = [[*row] for row in zip(choices, seconds(1), seconds(2))]
    table("read and distributed | seconds on 1 rank | on 2", rows)
