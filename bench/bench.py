#!/usr/bin/python3
"""Measures the figures of docs/performance.md and docs/schemes.md, and prints them as Markdown tables.

    bench/bench.py [--repeats N] [peer gmsh size ranks hard shares schemes | all]

Times are medians of whole processes, with PoroHpc and the peer taking turns. Run it on an idle machine. It needs
Debian's python3-dolfinx, and GNU time.
"""
import argparse
import json
import os
import re
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Callable, Iterable

import shuffled_cube

BENCH = Path(__file__).resolve().parent
ROOT = BENCH.parent
WORK = tempfile.TemporaryDirectory(prefix="porohpc-bench-")
# The peer gets the same MPI settings that run.sh uses on one machine.
ENVIRONMENT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "OMPI_MCA_pml": "ob1",
               "OMPI_MCA_btl": "^openib,ofi,uct", "OPENBLAS_NUM_THREADS": "1", **os.environ}


@dataclass
class Timing:
    seconds: float
    memory: float  # MiB, of the largest process
    result: dict[str, Any]
    output: str


def timed(command: list[str]) -> Timing:
    report = Path(WORK.name, "memory")
    start = time.perf_counter()
    done = subprocess.run(["/usr/bin/time", "-f", "%M", "-o", str(report), *command], env=ENVIRONMENT, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{' '.join(command)} failed:\n{done.stderr}")
    return Timing(time.perf_counter() - start, int(report.read_text()) / 1024, {}, done.stdout)


def ours(case: str, ranks: int = 1, *settings: str) -> Timing:
    with tempfile.TemporaryDirectory(dir=WORK.name) as folder:
        words = [word for setting in ("output.fields=none", *settings) for word in (setting.split() if setting[0] == "-" else ["--set", setting])]
        run = timed([str(ROOT / "run.sh"), *(["-n", str(ranks)] if ranks > 1 else []), "run", str(ROOT / "examples" / f"{case}.json"), "--output", folder, *words])
        run.result = json.loads(Path(folder, "summary.json").read_text())
    return run


def peer(case: str, ranks: int = 1, *options: str) -> Timing:
    run = timed([*(["mpiexec", "-n", str(ranks)] if ranks > 1 else []), str(BENCH / "dolfinx_peer.py"), case, *options])
    run.result = json.loads(run.output.splitlines()[-1])
    return run


def medians(repeats: int, *contenders: Callable[[], Timing]) -> list[Timing]:
    """Runs the contenders in turn, so that a drift in the machine's speed meets all alike."""
    rounds = [[contender() for contender in contenders] for _ in range(repeats)]
    return [sorted(runs, key=lambda run: run.seconds)[repeats // 2] for runs in zip(*rounds)]


def table(header: str, rows: Iterable[Iterable[object]]) -> None:
    print(f"\n| {header} |\n|{'---|' * (header.count('|') + 1)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(f'{cell:.3g}' if isinstance(cell, float) else str(cell) for cell in row)} |", flush=True)


def iterations(run: Timing) -> str:
    return f"{run.result['iterations']['elasticity']}, {run.result['iterations']['pressure']}"


def beside_peer(repeats: int) -> None:
    """square and cube on 1 and 2 ranks; cube from a shuffled Gmsh file; and square at order 2."""
    mesh = Path(WORK.name, "cube.msh")
    shuffled_cube.write(48, mesh)
    variants = {"square": ("order 2, 3 steps", "time.order=2", "time.steps=3"), "cube": ("from Gmsh", f'mesh={{"file":"{mesh}"}}')}

    def rows() -> Iterable[list[object]]:
        for case, (name, *settings) in variants.items():
            for ranks in (1, 2):
                peer(case, ranks, "--cells", "4")  # Compiles its forms.
                theirs, plain, variant = medians(repeats, lambda: peer(case, ranks), lambda: ours(case, ranks), lambda: ours(case, ranks, *settings))
                for key, other in (("pressureL2", "pressure_l2"), ("displacementEnergy", "displacement_energy")):
                    assert abs(plain.result["norms"][key] / theirs.result[other] - 1) < 1e-5, f"{case}: the answers differ"
                assert case == "cube" or variant.result["errors"]["pressureL2"] < theirs.result["error_pressure_l2"], "order 2 has not reached the peer's error"
                for label, run in ((case, plain), (f"{case}, {name}", variant)):
                    yield [label, ranks, run.seconds, theirs.seconds, theirs.seconds / run.seconds, round(run.memory), round(theirs.memory), f"{run.memory / theirs.memory:.0%}"]

    table("case | ranks | seconds | peer | speed-up | MiB | peer | share", rows())


def gmsh(repeats: int) -> None:
    """Reading and distributing a million tetrahedra, beside a time step on them."""
    mesh = Path(WORK.name, "million.msh")
    shuffled_cube.write(55, mesh)

    def row(ranks: int) -> list[object]:
        run = medians(repeats, lambda: ours("cube", ranks, f'mesh={{"file":"{mesh}"}}'))[0].result
        step = sum(run["seconds"][phase] for phase in ("loads", "permeability", "elasticity", "pressure")) / run["steps"]
        return [run["mesh"]["cells"], ranks, run["seconds"]["mesh"], step]

    table("cells | ranks | seconds to read and distribute | seconds a step", map(row, (1, 2)))


def size(repeats: int) -> None:
    runs = medians(repeats, *(partial(ours, "cube", 1, f"mesh.box.cells=[{n},{n},{n}]") for n in (48, 47, 104)))
    table("cells a side | unknowns | seconds | ratio | MiB | ratio | iterations",
          ([n, run.result["unknowns"], run.seconds, run.seconds / runs[0].seconds, round(run.memory), run.memory / runs[0].memory, iterations(run)] for n, run in zip((48, 47, 104), runs)))


def ranks(repeats: int) -> None:
    runs = [*medians(2 * repeats + 1, lambda: ours("cube", 1), lambda: ours("cube", 2)), ours("cube", 16)]
    table("ranks | seconds | speed-up | iterations | largest memory over the mean",
          ([run.result["ranks"], run.seconds, runs[0].seconds / run.seconds, iterations(run), run.result["peakMemoryMiB"] / run.result["meanMemoryMiB"]] for run in runs))


def hard(_: int) -> None:
    """Seven layers that no grid level follows, and flat cells, on a block that stands on its base and drains at its top."""
    layers = ["definitions.hard=sin(23*z) > 0", "materials.0.permeability=if(hard, 1, 1e-6)", "materials.0.lambda=if(hard, 1e3, 1)", "materials.0.shearModulus=if(hard, 1e3, 1)"]
    block = ['boundaries=[{"on":"zmin","displacement":[0,0,0]},{"on":"zmax","pressure":0}]', "time.steps=4", "mesh.box.cells=[32,32,32]", "materials.0.permeabilityLaw=null"]
    cases: dict[str, list[str]] = {"uniform": [], "layers": layers, "cells 50 by 50 by 1": ["mesh.box.size=[50,50,1]"], "cells 1 by 1 by 50": ["mesh.box.size=[1,1,50]", 'boundaries.0.on="all"'],
             "Poisson ratio 0.499, P2-P1": ["materials.0.lambda=499", "discretization.element=P2-P1", "mesh.box.cells=[16,16,16]"]}

    def row(name: str) -> list[object]:
        run = ours("cube", 1, *block, *cases[name])
        counts = run.result["iterations"]
        return [name, *(round(counts[system] / counts[system + "Solves"]) for system in ("elasticity", "pressure")), ", ".join(re.findall(r"the (\w+) system resists", run.output)) or "no", run.seconds]

    table("case | elasticity iterations a solve | pressure | fell back | seconds", map(row, cases))


def shares(repeats: int) -> None:
    """C#'s share of the processor time by sampling, which needs linux-perf; and the bandwidth of the elasticity products."""
    subprocess.run(["cc", "-O3", "-march=native", str(BENCH / "stream.c"), "-o", f"{WORK.name}/stream"], check=True)
    stream = statistics.median(float(timed([f"{WORK.name}/stream"]).output) for _ in range(repeats))

    def row(case: str, block: int) -> list[object]:
        data = f"{WORK.name}/perf.data"
        log = timed(["env", "DOTNET_EnableWriteXorExecute=0", "perf", "record", "-q", "-o", data, str(ROOT / "build/app/porohpc"), "run",
                     str(ROOT / "examples" / f"{case}.json"), "--output", f"{WORK.name}/{case}", "-log_view"]).output
        lines = [line.split(None, 1) for line in timed(["perf", "report", "-i", data, "--sort", "dso", "--stdio"]).output.splitlines() if "%" in line[:12]]
        managed, runtime, petsc = (sum(float(share[:-1]) for share, name in lines if re.search(pattern, name)) for pattern in (r"JIT|\.dll", "clr", "petsc|blas|native"))
        # A stored block of b by b numbers and one index does 4 b² operations, once for each triangle.
        flops = float(re.findall(r"Stage \d+: Elasticity.*?\nMatMult .*? (\d+)\n", log, re.S)[0]) / 1e3
        bandwidth = flops / (4 * block**2) * (8 * block**2 + 4)
        return [case, f"{managed:.0f}%", f"{runtime:.0f}%", f"{petsc:.0f}%", bandwidth, f"{bandwidth / stream:.0%} of {stream:.0f}"]

    table("case | C# | .NET runtime | PETSc and BLAS | GB/s in MatMult | share of stream", (row("square", 2), row("cube", 3)))


def schemes(repeats: int) -> None:
    """Cost and error side by side, at a weak and a strong coupling."""
    def rows(modulus: int, choices: list[tuple[str, int]]) -> Iterable[list[object]]:
        for scheme, order in choices:
            run = medians(repeats, lambda: ours("square", 1, "mesh.box.cells=[128,128]", "time.steps=16", f"definitions.M={modulus}", f"time.scheme={scheme}", f"time.order={order}"))[0]
            yield [f"{modulus / 3:.3g}", scheme, order, run.result["iterations"]["nonlinear"] / 16, run.seconds, *(f"{run.result['errors'][norm]:.1e}" for norm in ("pressureL2", "displacementL2"))]

    stable = [("stabilized", 1), *((scheme, order) for order in (1, 2) for scheme in ("auto", "fixed-stress", "implicit"))]
    table("ω | scheme | order | iterations a step | seconds | pressure error | displacement error",
          (row for group in (rows(1, [("semi-explicit", 1), ("semi-explicit", 2), *stable]), rows(1000, stable)) for row in group))


def main() -> None:
    parts = {"peer": beside_peer, "gmsh": gmsh, "size": size, "ranks": ranks, "hard": hard, "shares": shares, "schemes": schemes}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", choices=["all", *parts], default="peer")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    chosen = [arguments.parts] if isinstance(arguments.parts, str) else arguments.parts
    subprocess.run([str(ROOT / "run.sh"), "--version"], check=True)
    for name in parts if "all" in chosen else chosen:
        parts[name](arguments.repeats)


if __name__ == "__main__":
    main()
