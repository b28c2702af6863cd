"""Writes a Gmsh mesh again in other formats, by VTK, meshio and netCDF4: twins.py MESH FOLDER.

Every twin has the arrays "onPoints" and "onCells", which are x + 2y + 3z at the points and at the means of the cells' corners.
"""

import itertools
import sys

import meshio
import netCDF4
import numpy as np
from vtkmodules import vtkFiltersCore, vtkFiltersParallel, vtkIOParallelXML, vtkIOXML

# Exodus's name for each type, and the corners of its sides, from the figures in its manual.
EXODUS = {
    "triangle": ("TRI3", "12 23 31"),
    "quad": ("QUAD4", "12 23 34 41"),
    "tetra": ("TETRA4", "124 234 143 132"),
    "pyramid": ("PYRAMID5", "125 235 345 154 1432"),
    "wedge": ("WEDGE6", "1254 2365 1463 132 456"),
    "hexahedron": ("HEX8", "1265 2376 3487 1584 1432 5678"),
}

# Second-order types, with the places in meshio's order of the nodes in Exodus's.
QUADRATIC = {
    "triangle6": ("TRI6", "triangle", range(6)),
    "quad8": ("QUAD8", "quad", range(8)),
    "tetra10": ("TETRA10", "tetra", range(10)),
    "hexahedron20": ("HEX20", "hexahedron", [*range(12), *range(16, 20), *range(12, 16)]),
}


def linear(points):
    return points @ [1, 2, 3]


def by_meshio(mesh, folder):
    for binary in (False, True):
        meshio.gmsh.write(f"{folder}/meshio-{binary}.msh", mesh, "2.2", binary)
    meshio.vtu.write(f"{folder}/meshio-text.vtu", mesh, binary=False)
    for compression, header in itertools.product((None, "zlib", "lzma"), ("UInt32", "UInt64")):
        meshio.vtu.write(f"{folder}/meshio-{compression}-{header}.vtu", mesh, True, compression, header)


def by_vtk(folder):
    reader = vtkIOXML.vtkXMLUnstructuredGridReader()
    reader.SetFileName(f"{folder}/meshio-zlib-UInt64.vtu")
    modes = ("Ascii", "Binary", "Appended", "AppendedRaw")
    for mode, header, order, packer in itertools.product(modes, ("UInt32", "UInt64"), ("Little", "Big"), ("None", "ZLib", "LZ4", "LZMA")):
        writer = vtkIOXML.vtkXMLUnstructuredGridWriter()
        writer.SetInputConnection(reader.GetOutputPort())
        writer.SetFileName(f"{folder}/vtk-{mode}-{header}-{order}-{packer}.vtu")
        for setter in (f"DataModeTo{mode.removesuffix('Raw')}", f"HeaderTypeTo{header}", f"ByteOrderTo{order}Endian", f"CompressorTypeTo{packer}"):
            getattr(writer, "Set" + setter)()
        writer.SetEncodeAppendedData(mode != "AppendedRaw")
        writer.SetBlockSize(512)
        writer.Write()
    reader.Update()
    pieces = getattr(vtkFiltersParallel, "vtkExtractUnstructuredGridPiece", None) or vtkFiltersCore.vtkExtractUnstructuredGridPiece
    pieces = pieces()
    pieces.SetInputData(reader.GetOutput())
    for name, writer in (("pieces.vtu", vtkIOXML.vtkXMLUnstructuredGridWriter()), ("pieces.pvtu", vtkIOParallelXML.vtkXMLPUnstructuredGridWriter())):
        writer.SetInputConnection(pieces.GetOutputPort())
        writer.SetFileName(f"{folder}/{name}")
        writer.SetNumberOfPieces(3)
        if name.endswith("pvtu"):
            writer.SetEndPiece(2)
        writer.Write()


def boundary_files(mesh, dimension, folder):
    """Each boundary in a file of its own, with the numbers of its points in the whole mesh, and without."""
    for number in np.unique([tags[0] for block, tags in zip(mesh.cells, mesh.cell_data["gmsh:physical"]) if block.dim < dimension]):
        blocks = [(b.type, b.data[tags == number]) for b, tags in zip(mesh.cells, mesh.cell_data["gmsh:physical"]) if b.dim < dimension and number in tags]
        nodes = np.unique(np.concatenate([cells.ravel() for _, cells in blocks]))
        cells = [(kind, np.searchsorted(nodes, cells)) for kind, cells in blocks]
        meshio.vtu.write(f"{folder}/numbered-{number}.group", meshio.Mesh(mesh.points[nodes], cells, {"bulk_node_ids": nodes.astype("uint64")}))
        meshio.vtu.write(f"{folder}/placed-{number}.group", meshio.Mesh(mesh.points[nodes].astype("float32"), cells))


def exodus(mesh, dimension, path, kind, side_sets, endian="native"):
    """Boundaries are side sets or node sets. The arrays are the second of two time steps."""
    blocks, faces = [], {}
    for block, tags, values in zip(mesh.cells, mesh.cell_data["gmsh:physical"], mesh.cell_data["onCells"]):
        for number in np.unique(tags):
            if block.dim == dimension:
                blocks.append((block.type, number, block.data[tags == number], values[tags == number]))
            else:
                faces.setdefault(number, []).extend(block.data[tags == number])
    sides, element = {}, 0
    for shape, _, cells, _ in blocks:
        for cell in cells:
            element += 1
            for side, corners in enumerate(EXODUS[shape][1].split(), 1):
                sides[frozenset(cell[int(corner) - 1] for corner in corners)] = (element, side)
    with netCDF4.Dataset(path, "w", format=kind) as file:
        file.createDimension("time_step", None)

        def put(name, values, in_time=False):
            values = np.asarray(values)
            values = values.astype("i4") if values.dtype.kind in "iu" else values
            axes = [file.createDimension(f"{name}_{axis}", length).name for axis, length in enumerate(values.shape)]
            order = endian if values.dtype.itemsize > 1 else "native"
            stored = values.dtype.newbyteorder(">") if order == "big" else values.dtype
            variable = file.createVariable(name, stored, ["time_step"] * in_time + axes, zlib=kind == "NETCDF4", endian=order)
            variable[:] = np.array([0 * values, values]) if in_time else values
            return variable

        def names(name, texts):
            put(name, netCDF4.stringtochar(np.array(texts, "S33")))

        if side_sets:
            for axis in range(dimension):
                put("coord" + "xyz"[axis], mesh.points[:, axis])
        else:
            put("coord", mesh.points[:, :dimension].T)
        put("eb_prop1", 100 + np.arange(len(blocks)))
        names("eb_names", [f"region{number}_{k}" for k, (_, number, _, _) in enumerate(blocks)])
        names("name_nod_var", ["onPoints"])
        names("name_elem_var", ["onCells"])
        put("vals_nod_var1", mesh.point_data["onPoints"], in_time=True)
        for k, (shape, _, cells, values) in enumerate(blocks, 1):
            put(f"connect{k}", (cells[:, QUADRATIC[shape][2]] if shape in QUADRATIC else cells) + 1).elem_type = EXODUS[shape][0]
            put(f"vals_elem_var1eb{k}", values, in_time=True)
        put("ss_prop1" if side_sets else "ns_prop1", list(faces))
        for k, members in enumerate(faces.values(), 1):
            if side_sets:
                put(f"elem_ss{k}", [sides[frozenset(face)][0] for face in members])
                put(f"side_ss{k}", [sides[frozenset(face)][1] for face in members])
            else:
                put(f"node_ns{k}", np.unique(np.concatenate(members)) + 1)


def main(source, folder):
    read = meshio.read(source)
    data = {name: read.cell_data[name] for name in ("gmsh:physical", "gmsh:geometrical")}
    data["onCells"] = [linear(read.points[block.data].mean(axis=1)) for block in read.cells]
    mesh = meshio.Mesh(read.points, read.cells, {"onPoints": linear(read.points)}, data)
    dimension = max(block.dim for block in mesh.cells)
    by_meshio(mesh, folder)
    by_vtk(folder)
    boundary_files(mesh, dimension, folder)
    if all(block.type in EXODUS for block in mesh.cells if block.dim == dimension):
        for kind in ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4_CLASSIC", "NETCDF4"):
            for side_sets in (False, True):
                exodus(mesh, dimension, f"{folder}/{kind}-{side_sets}.exo", kind, side_sets)
        exodus(mesh, dimension, f"{folder}/big-endian.refused", "NETCDF4", True, "big")
    elif all(block.type in QUADRATIC for block in mesh.cells if block.dim == dimension):
        EXODUS.update({shape: (name, EXODUS[straight][1]) for shape, (name, straight, _) in QUADRATIC.items()})
        exodus(mesh, dimension, f"{folder}/quadratic.e", "NETCDF4", False)


if __name__ == "__main__":
    main(*sys.argv[1:])
