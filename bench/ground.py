"""The everyday workload: layered, strongly coupled ground on an unstructured mesh."""
from functools import partial

from race import Selection, Variant, distance, race
from timing import BENCH, gmsh_mesh, iterations, medians, on_mesh, ours, table

CASE = BENCH / "ground.json"
PROBES = ("surface.displacementZ", "clay.pressure")
# The meshes give both elements about the same number of unknowns.
VARIANTS = [
    Variant("P1-P1", ("discretization.element=P1-P1",)),
    Variant("P2-P1", ("discretization.element=P2-P1",), ("--degree", "2"), cell_size=2),
    Variant("cyclic", ("discretization.element=P1-P1", "time.steps=240", "boundaries.4.normalLoad=1e5*sin(pi*t/2.5e6)^2"),
            ("--steps", "240", "--cyclic", "--assemble-every", "5"), ranks=(1,)),
]


def beside_peer(selection: Selection, repeats: int) -> None:
    race("ground", VARIANTS, selection, repeats)


def size(repeats: int) -> None:
    """Ten times the unknowns, and 16 ranks."""
    usual, large = (on_mesh(gmsh_mesh("ground", cell_size)) for cell_size in (1, 0.445))
    runs = [*medians(repeats, partial(ours, CASE, 1, usual), partial(ours, CASE, 1, large)), ours(CASE, 16, usual)]
    table("unknowns | ranks | seconds | ratio | MiB | ratio | iterations",
          ([run.result["unknowns"], run.result["ranks"], run.seconds, run.seconds / runs[0].seconds,
            round(run.memory), run.memory / runs[0].memory, iterations(run)] for run in runs))


def schemes(repeats: int) -> None:
    """What the converged schemes cost, with and without solves that stop early."""
    choices = [(scheme, tolerance) for scheme in ("auto", "fixed-stress", "implicit") for tolerance in ("null", "1e-8")]
    mesh = on_mesh(gmsh_mesh("ground"))
    runs = medians(repeats, *(partial(ours, CASE, 1, mesh, f"time.scheme={scheme}", f"solver.tolerance={tolerance}")
                              for scheme, tolerance in choices))
    errors = [distance(run.result["history"], runs[-1].result["history"], PROBES) for run in runs]
    table("scheme | solver.tolerance | iterations a step | seconds | error",
          ([scheme, "" if tolerance == "null" else tolerance, run.result["iterations"]["nonlinear"] / run.result["steps"],
            run.seconds, f"{error:.1e}"] for (scheme, tolerance), run, error in zip(choices, runs, errors)))
