#!/usr/bin/python3
"""ground.json in DOLFINx, solved as coupled codes do it, and tuned to be within 1% of the converged answer.

Backward Euler, with the permeability of an extrapolated strain, and one coupled linear solve a step: GMRES with a
block-triangular fixed-stress preconditioner of one multigrid cycle for each field. Needs Debian's python3-dolfinx (0.5)
and python3-meshio.

    [mpiexec -n 2] dolfinx_ground.py MESH [--degree 2] [PETSc options]

Prints one JSON line, with both probes after every step. The first run compiles the forms, so time the second,
and set PYTHONHASHSEED=0, without which one form is compiled again.
"""
import argparse
import contextlib
import io
import json
from typing import Callable

import meshio
import numpy as np
import ufl
from dolfinx import fem, geometry, mesh
from dolfinx.fem import petsc
from mpi4py import MPI
from numpy.typing import NDArray
from petsc4py import PETSc

from dolfinx_peer import form, rigid_body_modes

COMM = MPI.COMM_WORLD
END, STEPS, LOAD, RAMP = 2e7, 24, 1e5, 2.5e6
# The unknowns are u in units of U and p in units of LOAD, so that one norm serves both.
U = 0.1
# From the top down: the layer's base, E, Poisson's ratio, M, permeability over viscosity, the law's exponent.
LAYERS = np.array([[-2, 2e7, 0.3, 5e9, 1e-11, 0], [-9, 3e6, 0.35, 4e9, 1e-13, 25], [-99, 1e8, 0.25, 6e9, 1e-8, 0]])
SOLVER = """-ksp_type gmres -ksp_gmres_restart 60 -ksp_rtol 8e-3
    -pc_type fieldsplit -pc_fieldsplit_type multiplicative -fieldsplit_u_ksp_type preonly -fieldsplit_p_ksp_type preonly
    -fieldsplit_u_pc_type gamg -fieldsplit_u_mg_levels_ksp_max_it 1 -fieldsplit_u_mg_levels_pc_type jacobi
    -fieldsplit_p_pc_type hypre -fieldsplit_p_pc_hypre_boomeramg_coarsen_type HMIS
    -fieldsplit_p_pc_hypre_boomeramg_interp_type ext+i -fieldsplit_p_pc_hypre_boomeramg_P_max 4"""


def read(path: str) -> mesh.Mesh:
    points, cells = np.zeros((0, 3)), np.zeros((0, 4), np.int64)
    if COMM.rank == 0:
        with contextlib.redirect_stdout(io.StringIO()):
            file = meshio.read(path, "gmsh")
        points, cells = file.points, file.cells_dict["tetra"].astype(np.int64)
    shape = ufl.Mesh(ufl.VectorElement("Lagrange", ufl.tetrahedron, 1))
    return mesh.create_mesh(COMM, cells, points, shape, mesh.GhostMode.none)


def probe(function: fem.Function, at: tuple[float, float, float]) -> Callable[[], float]:
    grid, point = function.function_space.mesh, np.array([at], float)
    near = geometry.compute_collisions(geometry.BoundingBoxTree(grid, 3, padding=1e-9), point)
    cells = geometry.compute_colliding_cells(grid, near, point).links(0)[:1]
    return lambda: COMM.allreduce(abs(function.eval(point, cells).ravel()[-1]) if len(cells) else 0, MPI.MAX)


def main() -> None:
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("mesh")
    parser.add_argument("--degree", type=int, default=1)
    args, petsc_options = parser.parse_known_args()
    PETSc.Options().insertString(" ".join(SOLVER.split() + petsc_options))
    grid, tau = read(args.mesh), END / STEPS
    V, Q = fem.VectorFunctionSpace(grid, ("Lagrange", args.degree)), fem.FunctionSpace(grid, ("Lagrange", 1))
    W = fem.FunctionSpace(grid, ("DG", 0))
    layer = LAYERS[(W.tabulate_dof_coordinates()[:, 2:] < LAYERS[:, 0]).sum(1)]
    E, nu, M, mobility, exponent = fields = [fem.Function(W) for _ in range(5)]
    for field, values in zip(fields, layer.T[1:]):
        field.x.array[:] = values
    lam, mu = E * nu / (1 + nu) / (1 - 2 * nu), E / 2 / (1 + nu)
    compliance = 1 / (lam + 2 * mu / 3)

    def facets(where: Callable[[NDArray[np.float64]], NDArray[np.bool_]]) -> NDArray[np.int32]:
        return mesh.locate_entities_boundary(grid, 2, where)

    def under_load(x: NDArray[np.float64]) -> NDArray[np.bool_]:
        return (abs(x[2]) < 1e-6) & (x[0] < 4.001) & (x[1] < 4.001)

    base, loaded = facets(lambda x: x[2] < -15.999), facets(under_load)
    drained = np.r_[base, np.setdiff1d(facets(lambda x: abs(x[2]) < 1e-6), loaded)].astype(np.int32)
    supports = [fem.dirichletbc(np.zeros(3), fem.locate_dofs_topological(V, 2, base), V)]
    for i in (0, 1):
        sides = facets(lambda x: abs(abs(x[i] - 12) - 12) < 1e-6)
        supports.append(fem.dirichletbc(0.0, fem.locate_dofs_topological(V.sub(i), 2, sides), V.sub(i)))
    drains = [fem.dirichletbc(0.0, fem.locate_dofs_topological(Q, 2, drained), Q)]

    w, v, r, q = ufl.TrialFunction(V), ufl.TestFunction(V), ufl.TrialFunction(Q), ufl.TestFunction(Q)
    u, p, ahead = fem.Function(V), fem.Function(Q), fem.Function(V)
    dq, centre = ufl.dx(degree=2), ufl.dx(degree=1)
    at = ufl.SpatialCoordinate(grid)
    patch = ufl.conditional(ufl.And(at[2] > -1e-6, ufl.max_value(at[0], at[1]) < 4), 1, 0)
    stiffness = 2 * mu * ufl.inner(ufl.sym(ufl.grad(w)), ufl.sym(ufl.grad(v))) + lam * ufl.div(w) * ufl.div(v)
    # On a tetrahedron, lumped mass minus mass is four times (mass minus its one-point rule).
    spread = 4 * (1 / M + 1.5 * compliance) * r * q if args.degree == 1 else None
    storage = LOAD / U * r * q / M * dq + (LOAD / U * spread * dq - LOAD / U * spread * centre if spread else 0)
    conduction = LOAD / U * tau * mobility * ufl.exp(exponent * U * ufl.div(ahead)) * ufl.dot(ufl.grad(r), ufl.grad(q)) * centre

    def matrix(expression: ufl.Form, conditions: list[fem.DirichletBCMetaClass]) -> PETSc.Mat:
        result = petsc.assemble_matrix(form(expression), conditions)
        result.assemble()
        return result

    A = matrix(U / LOAD * stiffness * ufl.dx(degree=2 * args.degree - 2), supports)
    A.setOption(PETSc.Mat.Option.SPD, True)
    A.setNearNullSpace(rigid_body_modes(V, 3))
    D, G = matrix(ufl.div(w) * q * dq, supports + drains), matrix(-r * ufl.div(v) * dq, supports + drains)
    C, L = matrix(storage, drains), matrix(LOAD / U * 0.75 * compliance * r * q * dq, drains)
    flow, B, P = form(conduction), C.copy(), C.copy()
    force = petsc.assemble_vector(form(-patch * v[2] * ufl.ds(degree=2)))
    force.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
    petsc.set_bc(force, supports)

    K, preconditioner = (PETSc.Mat().createNest([[A, G], [D, block]]) for block in (B, P))
    ksp = PETSc.KSP().create(COMM)
    ksp.setOperators(K, preconditioner)
    ksp.setFromOptions()
    ksp.setErrorIfNotConverged(True)
    ksp.getPC().setFieldSplitIS(*zip("up", K.getNestISs()[0]))
    x, b = K.createVecs()
    change, earlier, residual, split = x.duplicate(), x.duplicate(), x.duplicate(), u.vector.getLocalSize()
    content, probes, history, iterations = p.vector.duplicate(), (probe(u, (0, 0, 0)), probe(p, (1, 1, -5))), [], 0
    for step in range(1, STEPS + 1):
        # The last step's change predicts this one's, except where the ramp has just ended.
        predicted = x + (x - earlier) * (abs((step - 1) * tau - RAMP) > tau / 2)
        ahead.vector.array[:] = predicted.array_r[:split]
        ahead.x.scatter_forward()
        B.zeroEntries()
        petsc.assemble_matrix(B, flow, drains)
        B.assemble()
        B.axpy(1, C, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        if step % 6 == 1:
            B.copy(P)
            P.axpy(1, L, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        b.array[:] = np.r_[min(1, step * tau / RAMP) * force.array_r, content.array_r]
        K.mult(predicted, residual)
        ksp.solve(b - residual, change)
        iterations += ksp.getIterationNumber()
        x.copy(earlier)
        x.waxpy(1, predicted, change)
        u.vector.array[:], p.vector.array[:] = x.array_r[:split], x.array_r[split:]
        u.x.scatter_forward()
        p.x.scatter_forward()
        D.mult(u.vector, content)
        C.multAdd(p.vector, content, content)
        history.append([U * probes[0](), LOAD * probes[1]()])
    if COMM.rank == 0:
        settlement, pressure = zip(*history)
        print(json.dumps({"unknowns": x.getSize(), "iterations": iterations, "settlement": settlement, "pressure": pressure}))


if __name__ == "__main__":
    main()
