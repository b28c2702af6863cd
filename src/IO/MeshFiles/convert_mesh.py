"""Converts a mesh into a format that PoroHpc reads, with its groups: convert_mesh.py FORMAT IN OUT.

abaqus  To Gmsh. Element sets, node sets and surfaces keep their names.
xdmf    To Gmsh. Whole numbers on cells and facets become groups, and the arrays of the mesh are kept. HDF5 needs netCDF4.
med     To Gmsh. Families become groups. It needs netCDF4.
vtk     Any legacy or XML data set to VTU, with its arrays. A legacy unstructured grid needs meshio, and the others vtk.
netcdf  Exodus in HDF5 to Exodus in classic netCDF. It needs netCDF4.
"""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

# By dimension and number of corners: Gmsh's type, and the faces in the order of Abaqus's S1, S2 and so on.
SHAPES = {
    (0, 1): (15, ""),
    (1, 2): (1, "1 2"),
    (2, 3): (2, "12 23 31"),
    (2, 4): (3, "12 23 34 41"),
    (3, 4): (4, "123 142 243 341"),
    (3, 5): (7, "1234 152 253 354 451"),
    (3, 6): (6, "123 465 1452 2563 3641"),
    (3, 8): (5, "1234 5876 1562 2673 3784 4851"),
}

# By dimension and number of nodes: the corners of a second-order element, which all these formats list first.
CORNERS = {(1, 3): 2, (2, 6): 3, (2, 7): 3, (2, 8): 4, (2, 9): 4, (3, 10): 4, (3, 13): 5, (3, 15): 6, (3, 18): 6, (3, 20): 8, (3, 27): 8}

# By the first letters of a topology's name: its dimension, and its corners.
XDMF_TYPES = {"polyv": (0, 1), "polyl": (1, 2), "edg": (1, 2), "tri": (2, 3), "qua": (2, 4), "tet": (3, 4), "pyr": (3, 5), "wed": (3, 6), "hex": (3, 8)}

# By the number that opens a cell of a mixed topology: its dimension, and its nodes. 0 means that their count follows.
XDMF_MIXED = {1: (0, 0), 2: (1, 0), 4: (2, 3), 5: (2, 4), 6: (3, 4), 7: (3, 5), 8: (3, 6), 9: (3, 8), 34: (1, 3)}
XDMF_MIXED |= {35: (2, 9), 36: (2, 6), 37: (2, 8), 38: (3, 10), 39: (3, 13), 40: (3, 15), 41: (3, 18), 48: (3, 20), 50: (3, 27)}


class Refusal(Exception):
    """What cannot be converted faithfully."""


class Element(NamedTuple):
    dimension: int
    corners: tuple[int, ...]

    def faces(self) -> list[Element]:
        cycles = SHAPES[self.dimension, len(self.corners)][1].split()
        return [Element(self.dimension - 1, tuple(self.corners[int(k) - 1] for k in cycle)) for cycle in cycles]


def element_of(dimension: int, nodes: Sequence[float]) -> Element:
    corners = CORNERS.get((dimension, len(nodes)), len(nodes))
    if (dimension, corners) not in SHAPES:
        raise Refusal(f"it has elements of dimension {dimension} with {len(nodes)} nodes")
    return Element(dimension, tuple(int(node) for node in nodes[:corners]))


@dataclass
class Mesh:
    """Nodes and cells go by their numbers, from 1. An array maps those numbers to components."""

    nodes: dict[int, Sequence[float]] = field(default_factory=dict)
    cells: dict[int, Element] = field(default_factory=dict)
    groups: dict[tuple[int, str], list[Element]] = field(default_factory=dict)
    arrays: dict[tuple[str, str], dict[int, Sequence[float]]] = field(default_factory=dict)

    def add_group(self, name: str, elements: Iterable[Element]) -> None:
        """A name that is a positive number becomes the group's number."""
        for element in elements:
            self.groups.setdefault((element.dimension, name), []).append(element)

    def write_gmsh(self, path: str) -> None:
        """Format 2.2 lists a cell again for each of its groups. PoroHpc takes the arrays from its first copy."""
        given = {key: int(key[1]) for key in self.groups if re.fullmatch("[1-9][0-9]{0,8}", key[1])}
        named = {key: k for k, key in enumerate((key for key in self.groups if key not in given), max(given.values(), default=0) + 1)}
        listed = [(0, cell) for cell in self.cells.values()]
        listed += [(number, element) for key, number in {**given, **named}.items() for element in self.groups[key]]
        first = max(self.cells, default=0) + 1
        tags = [*self.cells, *range(first, first + len(listed) - len(self.cells))]
        with open(path, "w", encoding="utf-8") as file:

            def section(name: str, rows: Sequence[Sequence[object]], header: str = "") -> None:
                file.write(f"${name}\n{header}{len(rows)}\n")
                file.writelines(" ".join(map(str, row)) + "\n" for row in rows)
                file.write(f"$End{name}\n")

            file.write("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n")
            section("PhysicalNames", [(dimension, number, f'"{name}"') for (dimension, name), number in named.items()])
            section("Nodes", [(node, *[*point, 0, 0][:3]) for node, point in self.nodes.items()])
            section("Elements", [(tag, SHAPES[d, len(corners)][0], 2, group, 1, *corners) for tag, (group, (d, corners)) in zip(tags, listed)])
            for (kind, name), values in self.arrays.items():
                rows = [(number, *components) for number, components in values.items()]
                section(kind, rows, f'1\n"{name}"\n1\n0\n3\n0\n{len(rows[0]) - 1}\n')


def abaqus_lines(path: Path) -> Iterator[str]:
    for line in path.read_text(encoding="utf-8-sig", errors="replace").splitlines():
        if include := re.match(r"\s*\*include\s*,\s*input\s*=(.*)", line, re.IGNORECASE):
            yield from abaqus_lines(path.parent / include[1].strip(' "'))
        elif line.strip() and not line.startswith("**"):
            yield line.strip()


def abaqus_cards(path: str) -> Iterator[tuple[str, dict[str, str], list[list[str]]]]:
    """Each keyword, with its options and its rows. The row of a long element goes on after a comma."""
    for card in ("\n" + "\n".join(abaqus_lines(Path(path)))).split("\n*")[1:]:
        head, _, body = card.partition("\n")
        keyword, *words = (word.strip() for word in head.split(","))
        options = {name.strip().lower(): value.strip(' "') for name, _, value in (word.partition("=") for word in words)}
        rows: list[list[str]] = []
        nodes = re.match(r"D?C3D(\d+)", options.get("type", ""), re.IGNORECASE)
        for line in body.splitlines():
            if not (nodes and rows and len(rows[-1]) <= int(nodes[1])):
                rows.append([])
            rows[-1] += [word.strip(' \t"') for word in line.rstrip(",").split(",")]
        yield keyword.lower(), options, rows


def abaqus_dimension(kind: str) -> int:
    for dimension, pattern in ((3, "D?C3D"), (2, r"CPE|CPS|CAX|DC2D|DCAX|S\d|STRI|M3D|R3D"), (1, r"T[23]D|B[23]\d|R2D")):
        if re.match(pattern, kind, re.IGNORECASE):
            return dimension
    raise Refusal(f"it has elements of the type {kind}")


def read_abaqus(path: str) -> Mesh:
    mesh = Mesh()
    # Names ignore case. A set keeps the first spelling of its name, with its members.
    sets: dict[str, dict[str, tuple[str, list[int]]]] = {"nset": {}, "elset": {}}
    seen: Counter[str] = Counter()

    # An assembly's set may have the name of one in the part, which then goes by "instance.name".
    instance, of_part = "", {kind: set[str]() for kind in sets}

    def members(kind: str, word: str) -> list[int]:
        """A number or a set, perhaps after the name of the instance."""
        word = word.lower() if word.lower() in sets[kind] else word.lower().split(".", 1)[-1]
        if not word.isdigit() and word not in sets[kind]:
            raise Refusal(f"it uses the {kind} {word} before defining it")
        return [int(word)] if word.isdigit() else sets[kind][word][1]

    def extend(kind: str, options: dict[str, str], numbers: list[int]) -> None:
        if name := options.get(kind):
            if name.lower() in of_part[kind]:
                of_part[kind].remove(name.lower())
                spelling, earlier = sets[kind].pop(name.lower())
                sets[kind][f"{instance}.{name}".lower()] = (f"{instance}.{spelling}" if name[0] != "_" else name, earlier)
            sets[kind].setdefault(name.lower(), (name, []))[1].extend(numbers)

    for keyword, options, rows in abaqus_cards(path):
        seen[keyword] += 1
        if keyword in ("part", "instance") and (seen[keyword] > 1 or rows):
            raise Refusal("it has several parts, or one that is moved. Write the input file without parts and assemblies")
        if keyword == "instance":
            instance = options.get("name", "part")
        if keyword.replace(" ", "") == "endinstance":
            of_part = {kind: set(named) for kind, named in sets.items()}
        if keyword in ("ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy") or (keyword == "system" and rows):
            raise Refusal(f"it places nodes or elements by *{keyword}")
        if keyword in ("node", "element", *sets) and ("input" in options or options.get("system", "R").upper() != "R"):
            raise Refusal(f"*{keyword} has the option input or system")
        if keyword == "node":
            points = {int(row[0]): [float(word.lower().replace("d", "e") or 0) for word in row[1:4]] for row in rows}
            if repeated := points.keys() & mesh.nodes.keys():
                raise Refusal(f"it has two nodes {min(repeated)}. Write the input file without parts and assemblies")
            mesh.nodes.update(points)
            extend("nset", options, list(points))
        elif keyword == "element":
            dimension = abaqus_dimension(options["type"])
            cells = {int(row[0]): [int(word) for word in row[1:]] for row in rows}
            # A line alone lists its middle node between its ends.
            for k, nodes in cells.items():
                mesh.cells[k] = element_of(dimension, nodes[:1] + nodes[-1:] if dimension == 1 else nodes)
            extend("elset", options, list(cells))
        elif keyword in sets and "generate" in options:
            extend(keyword, options, [k for row in rows for k in range(int(row[0]), int(row[1]) + 1, int([*row, "1"][2]))])
        elif keyword == "nset" and "elset" in options:
            extend(keyword, options, [node for k in members("elset", options["elset"]) for node in mesh.cells[k].corners])
        elif keyword in sets:
            extend(keyword, options, [k for row in rows for word in row if word for k in members(keyword, word)])
        elif keyword == "surface" and options.get("type", "element").lower() == "node":
            extend("nset", {"nset": options["name"]}, [node for row in rows for node in members("nset", row[0])])
        elif keyword == "surface":
            for row in rows:
                if not (side := re.fullmatch(r"S([1-6])", row[-1], re.IGNORECASE)) or len(row) != 2:
                    print(f"warning: the surface {options['name']} lacks \"{', '.join(row)}\", which names no face S1 to S6", file=sys.stderr)
                    continue
                mesh.add_group(options["name"], [mesh.cells[k].faces()[int(side[1]) - 1] for k in members("elset", row[0])])
    # The sets that Abaqus/CAE makes for itself begin with an underscore.
    for name, numbers in sets["elset"].values():
        mesh.add_group(name, [mesh.cells[k] for k in numbers if k in mesh.cells and not name.startswith("_")])
    add_node_sets(mesh, [(name, numbers) for name, numbers in sets["nset"].values() if not name.startswith("_")])
    return mesh


def add_node_sets(mesh: Mesh, node_sets: list[tuple[str, list[int]]]) -> None:
    """A set stands for the outer faces with all their corners in it. Nodes that those leave out bring in inner faces, edges and points."""
    dimension = max((cell.dimension for cell in mesh.cells.values()), default=0)
    faces = [face for cell in mesh.cells.values() if cell.dimension == dimension for face in cell.faces()]
    copies = Counter(frozenset(face.corners) for face in faces)
    for name, numbers in node_sets:
        # A surface of the same name knows its faces for sure.
        if (dimension - 1, name) in mesh.groups:
            continue
        nodes = set(numbers)
        near = [face for face in faces if not nodes.isdisjoint(face.corners)]
        outer = [face for face in near if copies[frozenset(face.corners)] == 1]
        edges = [edge for face in near for edge in face.faces()]
        left = set(nodes)
        for candidates in (outer, near, edges, [point for edge in edges for point in edge.faces()]):
            within = [piece for piece in candidates if nodes.issuperset(piece.corners)]
            taken = {frozenset(piece.corners): piece for piece in within if not left.isdisjoint(piece.corners)}
            mesh.add_group(name, taken.values())
            left.difference_update(*taken)


def open_hdf5(path: str) -> Any:
    import netCDF4

    file = netCDF4.Dataset(path)
    file.set_auto_maskandscale(False)
    return file


def xdmf_rows(path: str, root: ElementTree.Element, item: ElementTree.Element, width: int = 0) -> list[list[Any]]:
    """The numbers of a DataItem, in rows of a given width or of its last dimension."""
    text = (item.text or "").strip()
    if reference := item.get("Reference"):
        return xdmf_rows(path, root, root.findall((text if reference == "XML" else reference).replace("/Xdmf", ".", 1))[0], width)
    if item.get("ItemType", "Uniform") != "Uniform" or item.get("Format", "XML") not in ("XML", "HDF"):
        raise Refusal("it has a DataItem that is neither plain XML nor a whole HDF5 dataset")
    if item.get("Format") == "HDF":
        name, _, dataset = text.rpartition(":")
        with open_hdf5(str(Path(path).parent / name)) as file:
            numbers = file[dataset][:].ravel().tolist()
    else:
        numbers = [int(word) if word.lstrip("-").isdigit() else float(word) for word in text.split()]
    width = width or int(["1", *item.attrib["Dimensions"].split()[1:]][-1])
    return [numbers[k : k + width] for k in range(0, len(numbers), width)]


def xdmf_elements(path: str, root: ElementTree.Element, topology: ElementTree.Element) -> Iterator[Element]:
    kind = topology.get("TopologyType") or topology.get("Type") or ""
    shape = next((shape for start, shape in XDMF_TYPES.items() if kind.lower().startswith(start)), None)
    if shape:
        width = int(topology.get("NodesPerElement") or kind.partition("_")[2] or shape[1])
        yield from (element_of(shape[0], [node + 1 for node in row[: shape[1]]]) for row in xdmf_rows(path, root, topology[0], width))
    elif kind.lower() == "mixed":
        numbers = (int(row[0]) for row in xdmf_rows(path, root, topology[0], 1))
        for code in numbers:
            if code not in XDMF_MIXED:
                raise Refusal(f"its mixed topology has cells of the type {code}")
            dimension, nodes = XDMF_MIXED[code]
            yield element_of(dimension, [next(numbers) + 1 for _ in range(nodes or next(numbers))])
    else:
        raise Refusal(f"its topology is {kind}")


def read_xdmf(path: str) -> Mesh:
    """The first grid is the mesh. DOLFINx adds one for each set of tags, which lists the tagged cells or facets again."""
    mesh = Mesh()
    root = ElementTree.parse(path).getroot()
    grids = [grid for grid in root.iter("Grid") if grid.find("Topology") is not None]
    geometries = [[xdmf_rows(path, root, item) for item in geometry] for geometry in root.iter("Geometry")]
    if not grids or not geometries or len(geometries[0]) != 1 or any(other != geometries[0] for other in geometries):
        raise Refusal("it must hold one mesh, with one list of points of the type XY or XYZ")
    mesh.nodes = dict(enumerate(geometries[0][0], 1))
    tags: dict[int, dict[str, list[tuple[int, Element]]]] = {}
    for grid in grids:
        elements = list(xdmf_elements(path, root, grid.findall("Topology")[0]))
        known = set(mesh.cells.values())
        mesh.cells.update(enumerate([element for element in elements if element not in known], len(mesh.cells) + 1))
        for attribute in grid.findall("Attribute"):
            name, centre = attribute.get("Name", ""), attribute.get("Center", "Node")
            rows = xdmf_rows(path, root, attribute[0])
            if grid is grids[0] and centre in ("Node", "Cell"):
                mesh.arrays["NodeData" if centre == "Node" else "ElementData", name] = dict(enumerate(rows, 1))
            # DOLFINx does not declare its tags as whole numbers.
            declared = attribute[0].get("NumberType") or attribute[0].get("DataType") or ""
            may_tag = centre == "Cell" and name != "gmsh:geometrical" and ("Int" in declared or grid is not grids[0])
            if may_tag and all(len(row) == 1 and float(row[0]).is_integer() for row in rows):
                for element, row in zip(elements, rows):
                    tags.setdefault(element.dimension, {}).setdefault(name, []).append((int(row[0]), element))
    # A tag goes by its number alone, unless several arrays tag elements of its dimension.
    for arrays in tags.values():
        for name, tagged in arrays.items():
            for number, element in tagged:
                mesh.add_group(f"{name}_{number}" if len(arrays) > 1 else str(number), [element])
    return mesh


def read_med(path: str) -> Mesh:
    """Arrays are stored column by column. The name of a type, such as TR6, ends in its number of nodes."""
    mesh = Mesh()
    with open_hdf5(path) as file:
        if len(file["ENS_MAA"].groups) != 1:
            raise Refusal("it must hold one mesh")
        ((title, whole),) = file["ENS_MAA"].groups.items()
        step = whole if "NOE" in whole.groups else next(iter(whole.groups.values()))
        families = whole["FAS"] if "FAS" in whole.groups else file["FAS"][title]
        names = {int(family.NUM): name for kind in families.groups.values() for name, family in kind.groups.items()}
        mesh.nodes = dict(enumerate(step["NOE/COO"][:].reshape(int(whole.ESP), -1).T.tolist(), 1))
        for kind, block in step["MAI"].groups.items():
            if not (parts := re.fullmatch(r"(PO|SE|TR|QU|TE|PY|PE|HE|[TPH])(\d+)", kind)):
                raise Refusal(f"it has elements of the type {kind}")
            dimension = {"PO": 0, "SE": 1, "TR": 2, "QU": 2}.get(parts[1], 3)
            elements = [element_of(dimension, row) for row in block["NOD"][:].reshape(int(parts[2]), -1).T.tolist()]
            mesh.cells.update(enumerate(elements, len(mesh.cells) + 1))
            for element, number in zip(elements, block["FAM"][:].tolist() if "FAM" in block.variables else []):
                mesh.add_group(names.get(number, str(number)), [element] if number else [])
        numbers = step["NOE/FAM"][:].tolist() if "FAM" in step["NOE"].variables else []
        members = {k: [node for node, own in enumerate(numbers, 1) if own == k] for k in sorted(set(numbers) - {0})}
        add_node_sets(mesh, [(names.get(k, str(k)), nodes) for k, nodes in members.items()])
    return mesh


def convert_vtk(source: str, target: str) -> None:
    with open(source, "rb") as file:
        start = file.read(1024)
    # VTK 9.1 does not know all the types of numbers that others write into these.
    if b"DATASET UNSTRUCTURED_GRID" in start:
        import meshio

        meshio.vtu.write(target, meshio.vtk.read(source))
        return
    from vtkmodules import vtkFiltersCore, vtkIOLegacy, vtkIOXML

    is_legacy = start.startswith(b"#")
    reader = vtkIOLegacy.vtkDataSetReader() if is_legacy else vtkIOXML.vtkXMLGenericDataObjectReader()
    reader.SetFileName(source)
    for kind in ("Scalars", "Vectors", "Tensors", "Fields") if is_legacy else ():
        getattr(reader, f"ReadAll{kind}On")()
    reader.Update()
    if not reader.GetOutput() or reader.GetOutput().GetNumberOfCells() == 0:
        raise Refusal("VTK finds no cells in it")
    grid = vtkFiltersCore.vtkAppendFilter()
    grid.AddInputData(reader.GetOutput())
    writer = vtkIOXML.vtkXMLUnstructuredGridWriter()
    writer.SetInputConnection(grid.GetOutputPort())
    writer.SetFileName(target)
    if not writer.Write():
        raise Refusal(f"{target} cannot be written")


def convert_netcdf(source: str, target: str) -> None:
    import netCDF4

    with open_hdf5(source) as old, netCDF4.Dataset(target, "w", format="NETCDF3_64BIT_DATA") as new:
        new.setncatts(old.__dict__)
        for name, dimension in old.dimensions.items():
            new.createDimension(name, None if name == "time_step" else len(dimension))
        for name, variable in old.variables.items():
            copy = new.createVariable(name, variable.dtype.newbyteorder("="), variable.dimensions)
            copy.setncatts({key: value for key, value in variable.__dict__.items() if key != "_FillValue"})
            copy[:] = variable[:]


def main(arguments: list[str]) -> None:
    readers = {"abaqus": read_abaqus, "xdmf": read_xdmf, "med": read_med}
    converters = {"vtk": convert_vtk, "netcdf": convert_netcdf}
    if len(arguments) != 3 or arguments[0] not in (*readers, *converters):
        sys.exit(__doc__)
    kind, source, target = arguments
    try:
        if kind in readers:
            readers[kind](source).write_gmsh(target)
        else:
            converters[kind](source, target)
    except ImportError as error:
        package = str(error.name).replace("vtkmodules", "vtk")
        sys.exit(f"error: {sys.executable} lacks the package {package}. Install it, or use a Python that has it")
    except (Refusal, OSError, ValueError, LookupError, ElementTree.ParseError) as error:
        sys.exit(f"error: {source} cannot be converted: {error if isinstance(error, Refusal) else repr(error)}")
    print(f"wrote {target}; name it in mesh.file")


if __name__ == "__main__":
    main(sys.argv[1:])
