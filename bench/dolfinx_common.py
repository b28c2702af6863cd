"""What all the DOLFINx peers use, with one spelling for Debian's DOLFINx 0.5 and conda-forge's 0.11."""
from __future__ import annotations

import contextlib
import io
from typing import TypeAlias

import dolfinx
import numpy as np
import ufl
from dolfinx import fem, geometry, mesh
from dolfinx.fem import petsc
from mpi4py import MPI
from numpy.typing import NDArray
from petsc4py import PETSc

Reals: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
COMM = MPI.COMM_WORLD
OLD = dolfinx.__version__.startswith("0.5.")
VERSIONS = f"DOLFINx {dolfinx.__version__}, PETSc {'.'.join(map(str, PETSc.Sys.getVersion()))}"
JIT = {"cffi_extra_compile_args": ["-Ofast", "-march=native"], "cffi_libraries": ["m"]}


def form(expression: ufl.Form) -> fem.Form:
    return fem.form(expression, **{"jit_params" if OLD else "jit_options": JIT})


def scalar_space(grid: mesh.Mesh, family: str, degree: int) -> fem.FunctionSpace:
    return (fem.FunctionSpace if OLD else fem.functionspace)(grid, (family, degree))


def vector_space(grid: mesh.Mesh, degree: int) -> fem.FunctionSpace:
    if OLD:
        return fem.VectorFunctionSpace(grid, ("Lagrange", degree))
    return fem.functionspace(grid, ("Lagrange", degree, (grid.geometry.dim,)))


def vector(function: fem.Function) -> PETSc.Vec:
    return function.vector if OLD else function.x.petsc_vec


def matrix(expression: ufl.Form, conditions: list[fem.DirichletBC]) -> PETSc.Mat:
    result = petsc.assemble_matrix(form(expression), conditions)
    result.assemble()
    return result


def read(path: str) -> mesh.Mesh:
    """The tetrahedra of a Gmsh file."""
    # Imported here so that the peers with built-in meshes are not timed for it.
    import meshio
    points, cells = np.zeros((0, 3)), np.zeros((0, 4), np.int64)
    if COMM.rank == 0:
        with contextlib.redirect_stdout(io.StringIO()):
            file = meshio.read(path, "gmsh")
        points, cells = file.points, file.cells_dict["tetra"].astype(np.int64)
    if OLD:
        return mesh.create_mesh(COMM, cells, points, ufl.Mesh(ufl.VectorElement("Lagrange", ufl.tetrahedron, 1)), mesh.GhostMode.none)
    import basix.ufl
    return mesh.create_mesh(COMM, cells, ufl.Mesh(basix.ufl.element("Lagrange", "tetrahedron", 1, shape=(3,))), points)


def locate(grid: mesh.Mesh, points: Reals) -> list[int | None]:
    """Each point's cell on the lowest rank that has one, and None on the other ranks."""
    tree = (geometry.BoundingBoxTree if OLD else geometry.bb_tree)(grid, 3, padding=1e-9)
    near = (geometry.compute_collisions if OLD else geometry.compute_collisions_points)(tree, points)
    cells = geometry.compute_colliding_cells(grid, near, points)
    owners = np.min(COMM.allgather([COMM.rank if len(cells.links(i)) else COMM.size for i in range(len(points))]), axis=0)
    if owners.max() == COMM.size:
        raise SystemExit(f"the point {points[owners.argmax()]} is outside the mesh")
    return [cells.links(i)[0] if owner == COMM.rank else None for i, owner in enumerate(owners)]


def rigid_body_modes(space: fem.FunctionSpace) -> PETSc.NullSpace:
    dim = space.mesh.geometry.dim
    x = space.tabulate_dof_coordinates()[: space.dofmap.index_map.size_local, :dim]
    return PETSc.NullSpace().createRigidBody(PETSc.Vec().createWithArray(x.flatten(), bsize=dim, comm=COMM))
