"""The everyday workload: layered, strongly coupled ground on an unstructured mesh."""
from functools import partial
from typing import Iterable

from timing import BENCH, Row, Timing, beside, gmsh_mesh, iterations, medians, on_mesh, ours, peer, table

CASE = BENCH / "ground.json"
CONVERGED = ("time.scheme=fixed-stress", "solver.tolerance=1e-8")


def probes(run: Timing) -> list[list[float]]:
    """The settlement under the load and the pressure in the clay, after each step."""
    if "history" not in run.result:
        return [run.result["settlement"], run.result["pressure"]]
    history = run.result["history"]
    return [[abs(value) for value in history[column][1:]] for column in ("surface.displacementZ", "clay.pressure")]


def distance(run: Timing, converged: Timing) -> float:
    """The largest difference in either probe's history, as a share of that probe's largest value."""
    return max(max(abs(a - b) for a, b in zip(values, right, strict=True)) / max(right)
               for values, right in zip(probes(run), probes(converged)))


def beside_peer(repeats: int) -> None:
    """Both elements on 1 and 2 ranks, with about the same number of unknowns."""
    def rows() -> Iterable[Row]:
        for element, degree in (("P1-P1", 1), ("P2-P1", 2)):
            mesh = gmsh_mesh("ground", cell_size=degree)
            settings = (on_mesh(mesh), f"discretization.element={element}")
            converged = ours(CASE, 2, *settings, *CONVERGED)
            # This run compiles the peer's forms.
            peer("dolfinx_ground.py", 1, str(gmsh_mesh("ground", cell_size=8)), "--degree", str(degree))
            for ranks in (1, 2):
                theirs, run = medians(repeats, partial(peer, "dolfinx_ground.py", ranks, str(mesh), "--degree", str(degree)),
                                      partial(ours, CASE, ranks, *settings))
                errors = [distance(each, converged) for each in (run, theirs)]
                assert max(errors) < 0.01, f"{element}: the answers are {errors} from the converged one"
                yield [element, run.result["unknowns"], ranks, *beside(run, theirs), *(f"{error:.2%}" for error in errors)]

    table("element | unknowns | ranks | seconds | peer | speed-up | MiB | peer | error | peer", rows())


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
    table("scheme | solver.tolerance | iterations a step | seconds | error",
          ([scheme, "" if tolerance == "null" else tolerance, run.result["iterations"]["nonlinear"] / run.result["steps"],
            run.seconds, f"{distance(run, runs[-1]):.1e}"] for (scheme, tolerance), run in zip(choices, runs)))
