#!/usr/bin/python3
"""ground.json in DOLFINx, tuned to be within 1% of the converged answer.

Backward Euler, with the permeability of an extrapolated strain, and the coupled solve of dolfinx_layers.py.

    [mpiexec -n 2] dolfinx_ground.py MESH [--degree 2] [--steps 240] [--cyclic] [--assemble-every 5] [PETSc options]

Prints one JSON line, with the probes' histories. The first run compiles the forms, so time the second,
and set PYTHONHASHSEED=0, without which one form is compiled again.
"""
import argparse

import numpy as np
import ufl
from dolfinx import fem
from dolfinx.fem import petsc
from petsc4py import PETSc

from dolfinx_common import OLD, form, read, vector
from dolfinx_layers import CENTRE, Biot, P, Stepper, U, boomeramg, facets, layered, planes, set_options

END, LOAD, RAMP = 2e7, 1e5, 2.5e6
# From the top down: the layer's base, E, Poisson's ratio, M, permeability over viscosity, the law's exponent.
LAYERS = np.array([[-2, 2e7, 0.3, 5e9, 1e-11, 0], [-9, 3e6, 0.35, 4e9, 1e-13, 25], [-99, 1e8, 0.25, 6e9, 1e-8, 0]])
PROBES = {"surface.displacementZ": (0., 0., 0.), "clay.pressure": (1., 1., -5.)}


def solver(degree: int) -> list[str]:
    """The fastest settings found for each version, whose GAMG coarsens differently."""
    shared = [boomeramg("p"), "-fieldsplit_u_pc_type gamg -fieldsplit_u_mg_levels_pc_type jacobi"]
    if OLD or degree == 2:
        return [*shared, "-ksp_rtol 8e-3 -fieldsplit_u_mg_levels_ksp_max_it 1"]
    return [*shared, "-ksp_rtol 1.5e-2 -fieldsplit_u_mg_levels_ksp_max_it 2 -fieldsplit_u_pc_gamg_threshold 0.01"]


def main() -> None:
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("mesh")
    parser.add_argument("--degree", type=int, default=1)
    parser.add_argument("--steps", type=int, default=24)
    parser.add_argument("--cyclic", action="store_true", help="the load is 1e5*sin(pi*t/2.5e6)^2, in place of the ramp")
    parser.add_argument("--assemble-every", type=int, default=2, help="steps between assemblies of the conduction")
    args, petsc_options = parser.parse_known_args()
    set_options(*solver(args.degree), *petsc_options)
    grid, tau = read(args.mesh), END / args.steps
    E, nu, M, mobility, exponent = layered(grid, LAYERS)
    base, loaded = planes(grid, 2, -16), facets(grid, lambda x: (abs(x[2]) < 1e-6) & (x[0] < 4.001) & (x[1] < 4.001))
    biot = Biot(grid, args.degree, E, nu, 1, 1 / M, clamped=base, rollers=[planes(grid, i, 0, 24) for i in (0, 1)],
                drained=np.r_[base, np.setdiff1d(planes(grid, 2, 0), loaded)])

    v, r, q = ufl.TestFunction(biot.V), ufl.TrialFunction(biot.Q), ufl.TestFunction(biot.Q)
    at, ahead = ufl.SpatialCoordinate(grid), fem.Function(biot.V)
    conduction = form(P / U * tau * mobility * ufl.exp(exponent * U * ufl.div(ahead)) * ufl.dot(ufl.grad(r), ufl.grad(q)) * CENTRE)
    patch = ufl.conditional(ufl.And(at[2] > -1e-6, ufl.max_value(at[0], at[1]) < 4), 1, 0)
    force = petsc.assemble_vector(form(-LOAD / P * patch * v[2] * ufl.ds(degree=2)))
    force.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
    petsc.set_bc(force, biot.supports)

    flow, stabilized = biot.C.copy(), biot.C.copy()
    stepper = Stepper(biot, flow, stabilized, PROBES)
    for step in range(args.steps):
        start, end = step * tau, (step + 1) * tau
        predicted = stepper.predict(smooth=args.cyclic or abs(start - RAMP) > tau / 2)
        if step % args.assemble_every == 0:
            # The strain is extrapolated to the middle of the steps that use this matrix.
            middle = predicted + (args.assemble_every - 1) / 2 * (predicted - stepper.x)
            vector(ahead).array[:] = middle.array_r[: stepper.split]
            ahead.x.scatter_forward()
            flow.zeroEntries()
            petsc.assemble_matrix(flow, conduction, biot.drains)
            flow.assemble()
            flow.axpy(1, biot.C, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        # The pressure's multigrid is set up four times in a run.
        if step % max(1, args.steps // 4) == 0:
            flow.copy(stabilized)
            stabilized.axpy(1, biot.L, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        load = np.sin(np.pi * end / RAMP) ** 2 if args.cyclic else min(1, end / RAMP)
        stepper.step(predicted, load * force.array_r, biot.content().array_r)
    stepper.report()


if __name__ == "__main__":
    main()
