"""Biot's equations on flat layers in DOLFINx, solved as coupled codes do it. The ground and the basin share it.

A step is one coupled linear solve for the change from a prediction: GMRES with a block-triangular fixed-stress
preconditioner of one multigrid cycle for each field. It starts from a projection on the last steps' solutions.
"""
import json
from typing import Callable

import numpy as np
import ufl
from dolfinx import fem, mesh
from numpy.typing import NDArray
from petsc4py import PETSc
from ufl.core.expr import Expr

from dolfinx_common import COMM, VERSIONS, Indices, Reals, locate, matrix, rigid_body_modes, scalar_space, vector, vector_space

# The unknowns are u in units of U and p in units of P, so that one norm serves both.
U, P = 0.1, 1e5
GMRES = """-ksp_type gmres -ksp_gmres_restart 60 -pc_type fieldsplit -pc_fieldsplit_type multiplicative
    -fieldsplit_u_ksp_type preonly -fieldsplit_p_ksp_type preonly -ksp_guess_type pod -ksp_guess_pod_size 12"""
EXACT, CENTRE = ufl.dx(degree=2), ufl.dx(degree=1)


def boomeramg(field: str, *more: str) -> str:
    """One Gauss-Seidel sweep down and one up, which cost half as much as PETSc's default symmetric ones."""
    options = ("coarsen_type HMIS", "interp_type ext+i", "P_max 4",
               "no_CF", "relax_type_down SOR/Jacobi", "relax_type_up backward-SOR/Jacobi", *more)
    return f"-fieldsplit_{field}_pc_type hypre " + " ".join(f"-fieldsplit_{field}_pc_hypre_boomeramg_{option}" for option in options)


def set_options(*options: str) -> None:
    """Later options override earlier ones."""
    PETSc.Options().insertString(" ".join([*GMRES.split(), *options]))


def layered(grid: mesh.Mesh, layers: Reals) -> list[fem.Function]:
    """A field for each column but the first, which holds the layers' bases from the top down."""
    W = scalar_space(grid, "DG", 0)
    rows = layers[(W.tabulate_dof_coordinates()[:, 2:] < layers[:, 0]).sum(1)]
    fields = [fem.Function(W) for _ in layers.T[1:]]
    for field, values in zip(fields, rows.T[1:]):
        field.x.array[:] = values
    return fields


def facets(grid: mesh.Mesh, where: Callable[[Reals], NDArray[np.bool_]]) -> Indices:
    return mesh.locate_entities_boundary(grid, 2, where)


def planes(grid: mesh.Mesh, axis: int, *coordinates: float) -> Indices:
    return np.concatenate([facets(grid, lambda x: abs(x[axis] - at) < 1e-6) for at in coordinates])


class Biot:
    """The system [A G; D C + B] (u, p) = (f, g). The caller forms the conduction B; L is the fixed-stress term."""

    def __init__(self, grid: mesh.Mesh, degree: int, E: Expr, nu: Expr, alpha: Expr | float, storage: Expr,
                 clamped: Indices, rollers: list[Indices], drained: Indices) -> None:
        """rollers[i] are the facets that cannot move along axis i."""
        V, Q = vector_space(grid, degree), scalar_space(grid, "Lagrange", 1)
        supports = [fem.dirichletbc(np.zeros(3), fem.locate_dofs_topological(V, 2, clamped), V)]
        supports += [fem.dirichletbc(0.0, fem.locate_dofs_topological(V.sub(i), 2, sides), V.sub(i)) for i, sides in enumerate(rollers)]
        drains = [fem.dirichletbc(0.0, fem.locate_dofs_topological(Q, 2, drained), Q)]
        self.V, self.Q, self.supports, self.drains = V, Q, supports, drains
        self.u, self.p = fem.Function(V), fem.Function(Q)

        w, v, r, q = ufl.TrialFunction(V), ufl.TestFunction(V), ufl.TrialFunction(Q), ufl.TestFunction(Q)
        lam, mu = E * nu / (1 + nu) / (1 - 2 * nu), E / 2 / (1 + nu)
        compliance = alpha**2 / (lam + 2 * mu / 3)
        stiffness = 2 * mu * ufl.inner(ufl.sym(ufl.grad(w)), ufl.sym(ufl.grad(v))) + lam * ufl.div(w) * ufl.div(v)
        mass = P / U * storage * r * q * EXACT
        if degree == 1:
            # On a tetrahedron, lumped mass minus mass is four times (mass minus its one-point rule).
            spread = 4 * P / U * (storage + 1.5 * compliance) * r * q
            mass += spread * EXACT - spread * CENTRE
        self.A = matrix(U / P * stiffness * ufl.dx(degree=2 * degree - 2), supports)
        self.A.setOption(PETSc.Mat.Option.SPD, True)
        self.A.setNearNullSpace(rigid_body_modes(V))
        self.D = matrix(alpha * ufl.div(w) * q * EXACT, supports + drains)
        self.G = matrix(-alpha * r * ufl.div(v) * EXACT, supports + drains)
        self.C, self.L = matrix(mass, drains), matrix(P / U * 0.75 * compliance * r * q * EXACT, drains)

    def content(self) -> PETSc.Vec:
        """D u + C p."""
        return self.D * vector(self.u) + self.C * vector(self.p)


class Stepper:
    """Takes the steps, and records the probes after each. The caller may change the pressure blocks between steps."""

    def __init__(self, biot: Biot, flow: PETSc.Mat, stabilized: PETSc.Mat, probes: dict[str, tuple[float, float, float]]) -> None:
        """A probe is named as its column of history.csv: NAME.pressure or NAME.displacementZ."""
        self.biot = biot
        self.K, preconditioner = (PETSc.Mat().createNest([[biot.A, biot.G], [biot.D, block]]) for block in (flow, stabilized))
        self.ksp = PETSc.KSP().create(COMM)
        self.ksp.setOperators(self.K, preconditioner)
        self.ksp.setFromOptions()
        self.ksp.setErrorIfNotConverged(True)
        self.ksp.getPC().setFieldSplitIS(*zip("up", self.K.getNestISs()[0]))
        self.x, self.earlier, self.change, self.residual = (self.K.createVecRight() for _ in range(4))
        self.split, self.iterations = vector(biot.u).getLocalSize(), 0
        points = np.array(list(probes.values()), float)
        self.probes = list(zip(probes, points, locate(biot.V.mesh, points)))
        self.history: dict[str, list[float]] = {name: [0.0] for name in probes}

    def predict(self, smooth: bool) -> PETSc.Vec:
        """Repeats the last step's change if the solution is smooth in time."""
        return 2 * self.x - self.earlier if smooth else self.x.copy()

    def step(self, predicted: PETSc.Vec, f: Reals, g: Reals) -> None:
        self.K.mult(predicted, self.residual)
        self.residual.array[:] = np.r_[f, g] - self.residual.array_r
        self.ksp.solve(self.residual, self.change)
        self.iterations += self.ksp.getIterationNumber()
        self.x.copy(self.earlier)
        self.x.waxpy(1, predicted, self.change)
        for field, values in zip((self.biot.u, self.biot.p), np.split(self.x.array_r, [self.split])):
            vector(field).array[:] = values
            field.x.scatter_forward()
        for name, point, cell in self.probes:
            field, unit = (self.biot.p, P) if name.endswith(".pressure") else (self.biot.u, U)
            self.history[name].append(COMM.allreduce(0 if cell is None else unit * field.eval(point, [cell]).ravel()[-1]))
        # petsc4py frees temporary vectors only when asked.
        PETSc.garbage_cleanup(COMM)

    def report(self) -> None:
        if COMM.rank == 0:
            print(json.dumps({"versions": VERSIONS, "unknowns": self.x.getSize(), "iterations": self.iterations, "history": self.history}))
