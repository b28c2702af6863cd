"""The paper's weakly coupled problems on a square and a cube, with every solve taken to 1e-8."""
from functools import partial
from typing import Iterable

import shuffled_cube
from timing import Row, Timing, beside, example, iterations, kept_mesh, medians, on_mesh, ours, peer, table

SQUARE = example("square")
CUBE = example("cube")


def shuffled(cells: int) -> str:
    return on_mesh(kept_mesh(f"shuffled-{cells}", partial(shuffled_cube.write, cells)))


def check_norms(run: Timing, theirs: Timing) -> None:
    for key, other in (("pressureL2", "pressure_l2"), ("displacementEnergy", "displacement_energy")):
        assert abs(run.result["norms"][key] / theirs.result[other] - 1) < 1e-5, f"{key} differs from the peer's"


def beside_peer(repeats: int) -> None:
    """Both on 1 and 2 ranks, and the cube from a shuffled Gmsh file."""
    workloads: dict[str, dict[str, list[str]]] = {"square": {"square": []}, "cube": {"cube": [], "cube, from Gmsh": [shuffled(48)]}}

    def rows() -> Iterable[Row]:
        for case, variants in workloads.items():
            # This run compiles the peer's forms.
            peer("dolfinx_peer.py", 1, case, "--cells", "4")
            for ranks in (1, 2):
                contenders = (partial(ours, example(case), ranks, *settings) for settings in variants.values())
                theirs, *runs = medians(repeats, partial(peer, "dolfinx_peer.py", ranks, case), *contenders)
                for label, run in zip(variants, runs):
                    check_norms(run, theirs)
                    yield [label, run.result["unknowns"], ranks, *beside(run, theirs)]

    table("case | unknowns | ranks | seconds | peer | speed-up | MiB | peer", rows())


def size(repeats: int) -> None:
    sides = (48, 47, 104)
    runs = medians(repeats, *(partial(ours, CUBE, 1, f"mesh.box.cells=[{n},{n},{n}]") for n in sides))
    table("cells a side | unknowns | seconds | ratio | MiB | ratio | iterations",
          ([n, run.result["unknowns"], run.seconds, run.seconds / runs[0].seconds,
            round(run.memory), run.memory / runs[0].memory, iterations(run)] for n, run in zip(sides, runs)))


def ranks(repeats: int) -> None:
    runs = [*medians(2 * repeats + 1, partial(ours, CUBE, 1), partial(ours, CUBE, 2)), ours(CUBE, 16)]
    table("ranks | seconds | speed-up | iterations | largest memory over the mean",
          ([run.result["ranks"], run.seconds, runs[0].seconds / run.seconds, iterations(run),
            run.result["peakMemoryMiB"] / run.result["meanMemoryMiB"]] for run in runs))


def schemes(repeats: int) -> None:
    """Cost and error side by side, at a weak and a strong coupling."""
    stable = [("stabilized", 1), *((scheme, order) for order in (1, 2) for scheme in ("auto", "fixed-stress", "implicit"))]

    def rows() -> Iterable[Row]:
        for modulus, choices in ((1, [("semi-explicit", 1), ("semi-explicit", 2), *stable]), (1000, stable)):
            for scheme, order in choices:
                settings = ("mesh.box.cells=[128,128]", "time.steps=16", f"definitions.M={modulus}",
                            f"time.scheme={scheme}", f"time.order={order}")
                run = medians(repeats, partial(ours, SQUARE, 1, *settings))[0]
                errors = (f"{run.result['errors'][norm]:.1e}" for norm in ("pressureL2", "displacementL2"))
                yield [modulus / 3, scheme, order, run.result["iterations"]["nonlinear"] / 16, run.seconds, *errors]

    table("ω | scheme | order | iterations a step | seconds | pressure error | displacement error", rows())
