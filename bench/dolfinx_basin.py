#!/usr/bin/python3
"""basin.json in DOLFINx, tuned to be within 1% of the converged answer.

P1-P1 and BDF2, with the coupled solve of dolfinx_layers.py.

    [mpiexec -n 2] dolfinx_basin.py MESH [PETSc options]

Prints one JSON line, with the probes' histories. The first run compiles the forms, so time the second,
and set PYTHONHASHSEED=0, without which one form is compiled again.
"""
import argparse

import numpy as np
import ufl
from dolfinx import fem
from petsc4py import PETSc

from dolfinx_common import Reals, locate, matrix, read, vector
from dolfinx_layers import CENTRE, Biot, P, Stepper, U, boomeramg, layered, planes, set_options

DAY, YEAR, STEPS = 86400, 365 * 86400, 36
# From the top down: the layer's base, E, Poisson's ratio, alpha, storage, horizontal and vertical conductivity in m/d.
LAYERS = np.array([[-40, 8e7, 0.3, 1, 1.4e-10, 10, 1], [-70, 1e7, 0.3, 1, 2e-10, 3e-4, 1e-4],
                   [-130, 3e8, 0.25, 1, 1.1e-10, 8, 1], [-999, 3e9, 0.25, 0.8, 5e-11, 1e-6, 1e-7]])
PROBES = {"surface.displacementZ": (400., 0., 0.), "aquitard.pressure": (400., 0., -60.), "aquifer.pressure": (400., 0., -100.)}
SOLVER = ["-ksp_rtol 1e-2", boomeramg("u", "strong_threshold 0.5"), boomeramg("p")]


def well_load(Q: fem.FunctionSpace, count: int = 240) -> Reals:
    """The load vector of a unit rate, spread evenly over points along the well."""
    x, load = Q.tabulate_dof_coordinates(), fem.Function(Q)
    points = np.c_[np.zeros((count, 2)), -70 - 60 * (np.arange(count) + 0.5) / count]
    for point, cell in zip(points, locate(Q.mesh, points)):
        if cell is not None:
            dofs = Q.dofmap.cell_dofs(cell)
            load.x.array[dofs] += np.linalg.solve(np.r_[x[dofs].T, np.ones((1, 4))], np.r_[point, 1]) / count
    vector(load).ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
    return vector(load).array_r.copy()


def main() -> None:
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("mesh")
    args, petsc_options = parser.parse_known_args()
    set_options(*SOLVER, *petsc_options)
    grid, tau = read(args.mesh), 3 * YEAR / STEPS
    E, nu, alpha, storage, horizontal, vertical = layered(grid, LAYERS)
    sides = np.concatenate([planes(grid, i, -3000, 3000) for i in (0, 1)])
    biot = Biot(grid, 1, E, nu, alpha, storage, clamped=planes(grid, 2, -400), rollers=[sides, sides],
                drained=np.r_[sides, planes(grid, 2, 0)])

    r, q = ufl.TrialFunction(biot.Q), ufl.TestFunction(biot.Q)
    mobility = ufl.diag(ufl.as_vector([horizontal, horizontal, vertical])) / 9810 / DAY
    B = matrix(P / U * tau * ufl.dot(mobility * ufl.grad(r), ufl.grad(q)) * CENTRE, biot.drains)
    flow, well = biot.C + B, well_load(biot.Q)
    stepper = Stepper(biot, flow, biot.C + biot.L + 2 / 3 * B, PROBES)
    content = earlier = biot.content()
    for step in range(1, STEPS + 1):
        # Two backward Euler steps follow the sudden start.
        weight, known = (1, content) if step < 3 else (2 / 3, (4 * content - earlier) / 3)
        if step == 3:
            flow.axpy(-1 / 3, B)
        rate = -8000 / DAY * (1 - 0.5 * np.cos(2 * np.pi * step * tau / YEAR))
        stepper.step(stepper.predict(smooth=step > 2), np.zeros(stepper.split), known.array_r + weight * tau * rate / U * well)
        earlier, content = content, biot.content()
    stepper.report()


if __name__ == "__main__":
    main()
