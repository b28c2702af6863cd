"""Where the processor's time goes, and how near the kernels come to the memory's bandwidth."""
import re
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Iterable

import meshio
import numpy as np

from timing import BENCH, ROOT, Row, example, gmsh_mesh, medians, on_mesh, ours, table, timed

DOUBLE, FLOAT, INDEX = 8, 4, 4


@dataclass
class Workload:
    name: str
    case: Path
    settings: list[str]
    dimension: int
    edges: int
    is_box: bool = True


def count_edges(path: Path) -> int:
    cells = meshio.read(path, "gmsh").cells_dict["tetra"].astype(np.int64)
    pairs = np.sort(np.concatenate([cells[:, pair] for pair in combinations(range(4), 2)]))
    return len(np.unique(pairs[:, 0] << 32 | pairs[:, 1]))


def workloads() -> list[Workload]:
    ground = gmsh_mesh("ground")
    return [
        Workload("ground", BENCH / "ground.json", [on_mesh(ground)], 3, count_edges(ground), is_box=False),
        # Edges along the axes, across the faces and through the cubes; then along the axes and to the centres.
        Workload("cube", example("cube"), [], 3, 3 * 48 * 49**2 + 3 * 48**2 * 49 + 48**3),
        Workload("square", example("square"), [], 2, 2 * 256 * 257 + 4 * 256**2),
    ]


def shares(_: int) -> None:
    """By sampling, which needs linux-perf."""
    def row(workload: Workload) -> Row:
        with tempfile.TemporaryDirectory() as folder:
            settings = [word for setting in workload.settings for word in ("--set", setting)]
            timed(["env", "DOTNET_EnableWriteXorExecute=0", "perf", "record", "-q", "-o", f"{folder}/samples",
                   str(ROOT / "build/app/porohpc"), "run", str(workload.case), "--output", f"{folder}/results", *settings])
            report = timed(["perf", "report", "-i", f"{folder}/samples", "--sort", "dso", "--stdio"]).output
        libraries = re.findall(r"^ *([\d.]+)% +(.*)", report, re.M)
        patterns = (r"JIT|\.dll", "clr", "petsc|blas|native", r"kernel|libc\.")
        totals = (sum(float(share) for share, name in libraries if re.search(pattern, name)) for pattern in patterns)
        return [workload.name, *(f"{total:.0f}%" for total in totals)]

    table("case | C# | .NET runtime | PETSc and BLAS | Linux and libc", map(row, workloads()))


def stream(repeats: int) -> float:
    """GB/s on one core."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["cc", "-O3", "-march=native", str(BENCH / "stream.c"), "-o", f"{folder}/stream"], check=True)
        return statistics.median(float(timed([f"{folder}/stream"]).output) for _ in range(repeats))


def least_bytes(nodes: int, workload: Workload, block: int) -> tuple[int, int]:
    """What a product and a sweep must move at least: one triangle of the matrix, its indices, and each vector once."""
    entries = (workload.edges + nodes) * block**2
    # A scalar matrix on a box is stored by diagonals.
    indices = 0 if workload.is_box and block == 1 else (workload.edges + 2 * nodes) * INDEX
    vector = nodes * block
    # A sweep reads a right-hand side and writes x. On the way down it leaves a residual, and on the way up it reads x.
    return entries * DOUBLE + indices + 2 * vector * DOUBLE, entries * FLOAT + indices + 3 * vector * DOUBLE


def seconds_a_call(log: str, stage: str, event: str) -> float:
    """That of the last event of such a name in a stage of PETSc's log."""
    events = re.findall(rf"--- Event Stage \d+: {stage}\n(.*?)\n(?:---|===)", log, re.S)[0]
    count, seconds = re.findall(rf"^{event} +(\d+) \S+ (\S+)", events, re.M)[-1]
    return float(seconds) / int(count)


def bandwidth(repeats: int) -> None:
    """The finest level's product and Gauss-Seidel sweeps, as PETSc's log times them within a whole run."""
    def rows() -> Iterable[Row]:
        for workload in workloads():
            for system, block in (("elasticity", workload.dimension), ("pressure", 1)):
                # A single cycle makes no product, so the solves are asked to go on to a tolerance.
                logged = partial(ours, workload.case, 1, *workload.settings, "solver.tolerance=1e-8", f"-log_view -{system}_pc_mg_log")
                run = medians(repeats, logged)[0]
                limit = stream(repeats)
                sizes = least_bytes(run.result["mesh"]["vertices"], workload, block)
                times = (seconds_a_call(run.output, system.title(), "MatMult"),
                         seconds_a_call(run.output, "MG Apply", r"MGSmooth Level \d+"))
                rates = (size / seconds / 1e9 for size, seconds in zip(sizes, times))
                yield [workload.name, system, limit, *(f"{rate:.0f} ({rate / limit:.0%})" for rate in rates)]

    table("case | system | stream, GB/s | product | sweep", rows())
