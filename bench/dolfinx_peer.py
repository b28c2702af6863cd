#!/usr/bin/python3
"""The semi-explicit scheme in DOLFINx, tuned as an experienced user would: the peer to beat.

    [mpiexec -n 2] dolfinx_peer.py square|cube [--cells N] [--steps K] [PETSc options]

`square` is the Kozeny-Carman problem with an exact solution, `cube` its 3D analogue with a
given source; ../examples/square.json and cube.json define them. Prints one JSON line. The first
run compiles the forms, so time the second. Solver prefixes are -elasticity_ and -pressure_.
"""
from __future__ import annotations

import argparse
import json
import time

import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from petsc4py import PETSc
from ufl.core.expr import Expr

from dolfinx_common import COMM, VERSIONS, form, matrix, rigid_body_modes, scalar_space, vector, vector_space

Settings = dict[str, str | float]
RTOL = 1e-8


def integral(expression: Expr) -> float:
    return COMM.allreduce(fem.assemble_scalar(form(expression * ufl.dx(degree=4))))


def stress(u: Expr) -> Expr:
    return 2 * ufl.sym(ufl.grad(u)) + ufl.div(u) * ufl.Identity(len(u))


def energy(u: Expr) -> Expr:
    return ufl.inner(stress(u), ufl.sym(ufl.grad(u)))


def kozeny_carman(dilatation: Expr) -> Expr:
    porosity = 0.5 + 0.5 * ufl.max_value(-0.75, ufl.min_value(0.75, dilatation))
    return porosity**3 / (1 - porosity) ** 2


def solver(prefix: str, operator: PETSc.Mat, defaults: Settings) -> PETSc.KSP:
    options = PETSc.Options(prefix)
    for key, value in defaults.items():
        if not options.hasName(key):
            options[key] = value
    ksp = PETSc.KSP().create(COMM)
    ksp.setOptionsPrefix(prefix)
    operator.setOption(PETSc.Mat.Option.SPD, True)
    ksp.setOperators(operator)
    ksp.setFromOptions()
    ksp.setErrorIfNotConverged(True)
    ksp.setInitialGuessNonzero(ksp.getType() != "preonly")
    return ksp


def default_solvers(dim: int) -> tuple[Settings, Settings]:
    """The fastest settings found for each workload."""
    cg: Settings = {"ksp_type": "cg", "ksp_rtol": RTOL, "ksp_norm_type": "unpreconditioned"}
    if dim == 3:
        return ({**cg, "pc_type": "gamg", "mg_levels_ksp_max_it": 2, "mg_levels_pc_type": "jacobi",
                 "ksp_guess_type": "fischer", "ksp_guess_fischer_model": "2,30"},
                {**cg, "pc_type": "bjacobi", "sub_pc_type": "icc"})
    package = "cholmod" if COMM.size == 1 else "mumps"
    return ({"ksp_type": "preonly", "pc_type": "cholesky", "pc_factor_mat_solver_type": package},
            {**cg, "pc_type": "hypre"})


def main() -> None:
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("workload", choices=["square", "cube"])
    parser.add_argument("--cells", type=int)
    parser.add_argument("--steps", type=int)
    parser.add_argument("--rebuild-every", type=int, help="steps between pressure preconditioner set-ups")
    args, petsc_options = parser.parse_known_args()
    PETSc.Options().insertString(" ".join(petsc_options))
    square = args.workload == "square"
    n, steps = args.cells or (256 if square else 48), args.steps or (64 if square else 16)
    rebuild_every = args.rebuild_every or (4 if square else 1)
    started, tau, ghosts = time.perf_counter(), 1 / steps, mesh.GhostMode.none

    grid = (mesh.create_unit_square(COMM, n, n, diagonal=mesh.DiagonalType.crossed, ghost_mode=ghosts)
            if square else mesh.create_unit_cube(COMM, n, n, n, ghost_mode=ghosts))
    dim = grid.topology.dim
    V, Q = vector_space(grid, 1), scalar_space(grid, "Lagrange", 1)
    walls = mesh.locate_entities_boundary(grid, dim - 1, lambda x: np.full(x.shape[1], True))
    clamp = fem.dirichletbc(np.zeros(dim), fem.locate_dofs_topological(V, dim - 1, walls), V)
    drain = fem.dirichletbc(0.0, fem.locate_dofs_topological(Q, dim - 1, walls), Q)

    x, clock = ufl.SpatialCoordinate(grid), fem.Constant(grid, 0.0)
    t = ufl.variable(clock)
    bump = ufl.sin(np.pi * x[0]) * ufl.sin(np.pi * x[1])
    w, v, r, q = ufl.TrialFunction(V), ufl.TestFunction(V), ufl.TrialFunction(Q), ufl.TestFunction(Q)
    u, p, dq = fem.Function(V), fem.Function(Q), ufl.dx(degree=2)
    if square:
        p_exact, u_exact = t * bump, ufl.as_vector([ufl.exp(-t) * bump / 6] * 2)
        load = form(ufl.dot(ufl.grad(p_exact) - ufl.div(stress(u_exact)), v) * dq)
        g = ufl.diff(ufl.div(u_exact) + p_exact, t) - ufl.div(kozeny_carman(ufl.div(u_exact)) * ufl.grad(p_exact))
    else:
        load, g = None, 10 * ufl.sin(np.pi * x[0]) * (1 + x[1] * x[2]) * ufl.sin(2 * t)
    source = form(tau * g * q * dq)
    flow = form((r * q + tau * kozeny_carman(ufl.div(u)) * ufl.dot(ufl.grad(r), ufl.grad(q))) * dq)

    A = matrix(ufl.inner(stress(w), ufl.sym(ufl.grad(v))) * dq, [clamp])
    C, D = matrix(r * q * dq, []), matrix(ufl.div(w) * q * dq, [])
    B = petsc.assemble_matrix(flow, [drain])
    B.assemble()
    A.setNearNullSpace(rigid_body_modes(V))
    elasticity, pressure = (solver(*each) for each in zip(("elasticity_", "pressure_"), (A, B), default_solvers(dim)))
    bu, bp, iterations = vector(u).duplicate(), vector(p).duplicate(), [0, 0]

    def assemble_into(b: PETSc.Vec, linear_form: fem.Form | None) -> None:
        with b.localForm() as local:
            local.set(0)
        if linear_form:
            petsc.assemble_vector(b, linear_form)
            b.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)

    def solve_elasticity() -> None:
        assemble_into(bu, load)
        D.multTransposeAdd(vector(p), bu, bu)
        petsc.set_bc(bu, [clamp])
        elasticity.solve(bu, vector(u))
        u.x.scatter_forward()
        iterations[0] += elasticity.getIterationNumber()

    solve_elasticity()
    p_before = vector(p).copy()
    for step in range(1, steps + 1):
        clock.value = step * tau
        u_before = vector(u).copy()
        solve_elasticity()
        B.zeroEntries()
        petsc.assemble_matrix(B, flow, [drain])
        B.assemble()
        assemble_into(bp, source)
        C.multAdd(vector(p), bp, bp)
        D.multAdd(u_before - vector(u), bp, bp)
        petsc.set_bc(bp, [drain])
        guess, p_before = 2 * vector(p) - p_before, vector(p).copy()
        guess.copy(vector(p))
        pressure.getPC().setReusePreconditioner((step - 1) % rebuild_every != 0)
        pressure.solve(bp, vector(p))
        iterations[1] += pressure.getIterationNumber()
    p.x.scatter_forward()

    result = {"versions": VERSIONS, "workload": args.workload, "cells": n, "steps": steps, "ranks": COMM.size,
              "iterations": iterations, "pressure_l2": integral(p * p) ** 0.5, "displacement_energy": integral(energy(u)) ** 0.5}
    if square:
        result["error_pressure_l2"] = (integral((p - p_exact) ** 2) / integral(p_exact**2)) ** 0.5
        result["error_displacement_energy"] = (integral(energy(u - u_exact)) / integral(energy(u_exact))) ** 0.5
    if COMM.rank == 0:
        print(json.dumps({**result, "seconds": round(time.perf_counter() - started, 2)}))


if __name__ == "__main__":
    main()
