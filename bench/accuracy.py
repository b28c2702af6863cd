"""The time to an answer that is verified to 1%, beside uniform refinement; and the cost of an estimate."""
from functools import partial
from pathlib import Path

from timing import BENCH, Row, Timing, gmsh_mesh, medians, on_mesh, ours, table

TOLERANCE = 0.01
# Uniform refinement is given up once it has taken this many times as long.
PATIENCE = 3
# A mesh's error over its distance from the next finer, as the product takes it.
RICHARDSON = 5 / 3


def error(run: Timing, finer: Timing, columns: list[str], times: list[float]) -> float:
    """The measure of docs/accuracy.md."""
    def values(of: Timing, column: str) -> list[float]:
        history = of.result["history"]
        return [value for time, value in zip(history["time"], history[column]) if time in times]

    def field(column: str) -> str:
        return column.split(".")[1].rstrip("XYZ")

    history = finer.result["history"]
    changes = {column: max(abs(value - history[column][0]) for value in history[column]) for column in columns}
    return max(abs(one - other) / max(changes[column], *(change / 10 for name, change in changes.items() if field(name) == field(column)))
               for column in columns for one, other in zip(values(run, column), values(finer, column)))


def beside_uniform(case: Path, repeats: int, *settings: str) -> Row:
    adapted, = medians(repeats, partial(ours, case, 1, *settings, f"accuracy.tolerance={TOLERANCE}"))
    times = [seconds_of(time) for time in adapted.result["provenance"]["case"]["output"]["times"]]
    levels = [ours(case, 1, *settings)]
    reached = 1.0
    while reached > TOLERANCE and sum(run.seconds for run in levels) < PATIENCE * adapted.seconds:
        levels.append(ours(case, 1, *settings, f"mesh.refine={len(levels)}"))
        reached = RICHARDSON * error(levels[-2], levels[-1], list(adapted.result["columnErrors"]), times)
    return [case.stem, adapted.result["unknowns"], adapted.seconds, f"{adapted.result['meshError']:.2%}",
            levels[-1].result["unknowns"], sum(run.seconds for run in levels), f"{reached:.2%}"]


def seconds_of(time: float | str) -> float:
    return float(time.removesuffix("*day")) * 86400 if isinstance(time, str) else time


def verified(repeats: int) -> None:
    table("case | unknowns | seconds | error | uniform: unknowns | seconds | error of the last but one",
          [beside_uniform(BENCH / "embankment.json", repeats, on_mesh(gmsh_mesh("embankment"))),
           beside_uniform(BENCH / "indentation.json", repeats)])


def in_3d(repeats: int) -> None:
    """The settlement and the clay's pressure in layered ground, from a coarse mesh."""
    run, = medians(repeats, partial(ours, BENCH / "ground.json", 1, on_mesh(gmsh_mesh("ground", 6)), f"accuracy.tolerance={TOLERANCE}",
                                    'accuracy.of=["surface.displacementZ","clay.pressure"]'))
    table("unknowns | steps | seconds | error", [[run.result["unknowns"], run.result["steps"], run.seconds, f"{run.result['meshError']:.2%}"]])


def estimate(repeats: int) -> None:
    rows: list[Row] = []
    for name in ("ground", "embankment"):
        plain = partial(ours, BENCH / f"{name}.json", 1, on_mesh(gmsh_mesh(name)))
        without, judged = medians(repeats, plain, partial(plain, "accuracy.estimate=true"))
        rows.append([name, without.result["unknowns"], without.seconds, judged.seconds / without.seconds, f"{judged.result['meshError']:.1%}"])
    table("case | unknowns | plain, seconds | with the estimate, times that | meshError", rows)
