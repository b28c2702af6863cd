"""Runs PoroHpc and its peers as whole processes, and prints what they took as Markdown tables."""
import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterable

BENCH = Path(__file__).resolve().parent
ROOT = BENCH.parent
# Meshes take long to make, so they are kept from one sitting to the next.
MESHES = ROOT / "build" / "meshes"
# The peers get the same MPI settings that run.sh uses on one machine. Without a fixed hash seed, one of their forms is
# compiled again in every run.
ENVIRONMENT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "OMPI_MCA_pml": "ob1",
               "OMPI_MCA_btl": "^openib,ofi,uct", "OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0", **os.environ}
# The interpreter decides which DOLFINx the peers use. Its folder also holds the matching mpiexec and compiler.
PEER_PYTHON = Path(os.environ.get("POROHPC_PEER_PYTHON", "/usr/bin/python3"))
PEER_ENVIRONMENT = {"OMP_NUM_THREADS": "1", **ENVIRONMENT, "PATH": f"{PEER_PYTHON.parent}:{os.environ['PATH']}"}

Row = list[object]


@dataclass
class Timing:
    seconds: float
    memory: float  # MiB, of the largest process
    output: str
    result: dict[str, Any]


def timed(command: list[str], environment: dict[str, str] = ENVIRONMENT) -> Timing:
    with tempfile.NamedTemporaryFile("r") as report:
        start = time.perf_counter()
        done = subprocess.run(["/usr/bin/time", "-f", "%M", "-o", report.name, *command],
                              env=environment, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if done.returncode:
            raise SystemExit(f"{' '.join(command)} failed:\n{done.stderr}")
        return Timing(seconds, int(report.read()) / 1024, done.stdout, {})


def example(name: str) -> Path:
    return ROOT / "examples" / f"{name}.json"


def ours(case: Path, ranks: int = 1, *settings: str) -> Timing:
    """A setting is an assignment for --set, or PETSc options. The result is the summary, with history.csv as "history"."""
    words = []
    for setting in ("output.fields=none", *settings):
        words += setting.split() if setting.startswith("-") else ["--set", setting]
    with tempfile.TemporaryDirectory(prefix="porohpc-bench-") as folder:
        launcher = [str(ROOT / "run.sh"), *(["-n", str(ranks)] if ranks > 1 else [])]
        run = timed([*launcher, "run", str(case), "--output", folder, *words])
        run.result = json.loads(Path(folder, "summary.json").read_text())
        names, *rows = (line.split(",") for line in Path(folder, "history.csv").read_text().splitlines())
        run.result["history"] = {name: [float(row[k] or "nan") for row in rows] for k, name in enumerate(names)}
    return run


def peer(script: str, ranks: int, *arguments: str) -> Timing:
    launcher = [str(PEER_PYTHON.with_name("mpiexec")), "-n", str(ranks)] if ranks > 1 else []
    run = timed([*launcher, str(PEER_PYTHON), str(BENCH / script), *arguments], PEER_ENVIRONMENT)
    run.result = json.loads(run.output.splitlines()[-1])
    return run


def medians(repeats: int, *contenders: Callable[[], Timing]) -> list[Timing]:
    """Runs the contenders in turn, so that a drift in the machine's speed meets all alike."""
    rounds = [[contender() for contender in contenders] for _ in range(repeats)]
    return [sorted(runs, key=lambda run: run.seconds)[repeats // 2] for runs in zip(*rounds)]


def kept_mesh(name: str, write: Callable[[Path], object]) -> Path:
    path = MESHES / f"{name}.msh"
    if not path.exists():
        MESHES.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(".new.msh")
        write(unfinished)
        unfinished.rename(path)
    return path


def gmsh_mesh(geometry: str, cell_size: float = 1) -> Path:
    """Meshes a .geo file of this folder, with its cell sizes multiplied by a factor."""
    command = ["gmsh", "-3", "-bin", "-clscale", str(cell_size), str(BENCH / f"{geometry}.geo")]
    return kept_mesh(f"{geometry}-{cell_size:g}", lambda path: timed([*command, "-o", str(path)]))


def on_mesh(path: Path) -> str:
    return "mesh=" + json.dumps({"file": str(path)})


def iterations(run: Timing) -> str:
    return f"{run.result['iterations']['elasticity']}, {run.result['iterations']['pressure']}"


def beside(run: Timing, theirs: Timing) -> Row:
    """Seconds, the peer's, the speed-up, memory, and the peer's."""
    return [run.seconds, theirs.seconds, theirs.seconds / run.seconds, round(run.memory), round(theirs.memory)]


def table(header: str, rows: Iterable[Row]) -> None:
    print(f"\n| {header} |\n|{'---|' * (header.count('|') + 1)}", flush=True)
    for row in rows:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
