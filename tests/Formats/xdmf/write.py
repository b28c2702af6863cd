"""Writes the XDMF files here from their Gmsh twins. They were made with DOLFINx 0.11.0 and meshio 5.3.5."""
import meshio
from dolfinx.io import XDMFFile, gmsh
from mpi4py import MPI

for name, dimension in ("two", 3), ("ring", 2), ("quad", 2):
    read = gmsh.read_from_msh(name + ".msh", MPI.COMM_WORLD, gdim=dimension)
    read.mesh.topology.create_connectivity(dimension - 1, dimension)
    with XDMFFile(MPI.COMM_WORLD, f"dolfinx-{name}.xdmf", "w") as file:
        file.write_mesh(read.mesh)
        file.write_meshtags(read.cell_tags, read.mesh.geometry)
        file.write_meshtags(read.facet_tags, read.mesh.geometry)

mesh = meshio.read("two.msh")
for shape, name in ("tetra", "cells"), ("triangle", "facets"):
    tags = {"name_to_read": [mesh.get_cell_data("gmsh:physical", shape)]}
    meshio.Mesh(mesh.points, {shape: mesh.get_cells_type(shape)}, {"z": mesh.points[:, 2]}, tags).write(f"meshio-{name}.xdmf")
mesh.cell_sets = {}
mesh.write("meshio-mixed.xdmf")
