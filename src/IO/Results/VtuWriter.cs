using System.Runtime.CompilerServices;
using System.Text;
using PoroHpc.Fem;
using PoroHpc.Measures;
using PoroHpc.Meshes;
using PoroHpc.Models;
using PoroHpc.Stepping;
using PoroHpc.Storage;

namespace PoroHpc.Results;

/// <summary>
/// One unstructured grid in VTK's XML format, with raw appended data. The file is a single piece in global numbering,
/// so every rank knows where its part of each array goes. P2-P1 is written as quadratic cells.
/// </summary>
internal sealed class VtuWriter
{
    private const int Unused = -1;

    private readonly Space _space;
    private readonly int[] _nodeEnds;
    private readonly CellFields _cellFields;
    private readonly double[] _displacement;
    private readonly double[] _pressure;
    private readonly double[][] _namedScalars;
    private readonly double[] _effectiveStress;
    private readonly double[] _totalStress;
    private readonly List<Block> _blocks = [];
    private readonly List<(string Name, double[] Values)> _realArrays = [];
    private readonly byte[] _header;
    private readonly Communicator _world;
    private long _dataBytes;

    /// <summary>Collective.</summary>
    public VtuWriter(Communicator world, Problem problem)
    {
        Problem = problem;
        _space = problem.Displacement;
        _nodeEnds = NodeEnds(_space);
        _world = world;
        Mesh mesh = problem.Mesh;
        int[] cells = mesh.OwnedCells();
        long[] firstCell = world.Offsets(cells.Length);
        long[] firstNode = _space.Numbering.Offsets;
        _cellFields = new CellFields(problem, cells);
        _displacement = new double[3 * _space.Numbering.OwnedCount];
        _pressure = new double[_space.Numbering.OwnedCount];
        _effectiveStress = new double[checked(NodalStress.Components * _pressure.Length)];
        _totalStress = new double[_effectiveStress.Length];
        string[] scalarNames = NamedScalars.Names(problem.Model);
        _namedScalars = Array.ConvertAll(scalarNames, _ => new double[_pressure.Length]);
        double[] points = new double[_displacement.Length];
        Widen(_space.Nodes.Coordinates, points);
        long[] ends = new long[cells.Length];
        int[] regions = new int[cells.Length];
        for (int n = 0; n < cells.Length; n++)
        {
            ends[n] = (firstCell[world.Rank] + n + 1) * _space.Basis.Count;
            regions[n] = problem.Materials.RegionOfLabel[mesh.CellLabels[cells[n]]];
        }
        byte[] types = new byte[cells.Length];
        Array.Fill(
            types,
            (byte)(
                (mesh.Dimension, _space.Basis.Order) switch
                {
                    (2, 1) => 5,
                    (3, 1) => 10,
                    (2, _) => 22,
                    _ => 24,
                }
            )
        );

        Stack<string> tags = [];
        string TakeTags()
        {
            string taken = string.Join('\n', tags);
            tags.Clear();
            return taken;
        }
        // The arrays lie in the reverse order of their tags. meshio replaces each offset in turn by another number, and
        // takes the first tag with the next offset, which could otherwise be one that it has already changed.
        void Add<T>(string name, string type, T[] values, long[] first, int width, bool components = true)
            where T : unmanaged
        {
            long bytesEach = width * Unsafe.SizeOf<T>();
            long offset = _dataBytes;
            if (values is double[] reals)
            {
                _realArrays.Add((name, reals));
            }
            _blocks.Add(
                new Block(offset, first[^1] * bytesEach, (file, start) =>
                    file.Write<T>(values, start + first[world.Rank] * bytesEach)
                )
            );
            _dataBytes += sizeof(long) + first[^1] * bytesEach;
            string count = components && width > 1 ? $" NumberOfComponents=\"{width}\"" : "";
            tags.Push($"<DataArray type=\"{type}\" Name=\"{name}\"{count} format=\"appended\" offset=\"{offset}\"/>");
        }
        Add("region", "Int32", regions, firstCell, 1);
        Add("totalStress", "Float64", _cellFields.TotalStress, firstCell, 6);
        Add("effectiveStress", "Float64", _cellFields.EffectiveStress, firstCell, 6);
        string[] networks = problem.Model.Networks;
        for (int network = networks.Length - 1; network >= 0; network--)
        {
            Add("darcyFlux." + networks[network], "Float64", _cellFields.DarcyFlux[network], firstCell, 3);
        }
        Add("darcyFlux", "Float64", _cellFields.TotalFlux, firstCell, 3);
        foreach ((int network, Medium fluid) in problem.Materials.Fluids.Index().Reverse())
        {
            string name = networks.Length > 0 ? "permeability." + networks[network] : "permeability";
            Add(name, "Float64", _cellFields.Permeability[network], firstCell, fluid.IsIsotropic ? 1 : 6);
        }
        Add("dilatation", "Float64", _cellFields.Dilatation, firstCell, 1);
        string cellData = TakeTags();
        Add("nodalTotalStress", "Float64", _totalStress, firstNode, NodalStress.Components);
        Add("nodalEffectiveStress", "Float64", _effectiveStress, firstNode, NodalStress.Components);
        for (int field = scalarNames.Length - 1; field >= 0; field--)
        {
            Add(scalarNames[field], "Float64", _namedScalars[field], firstNode, 1);
        }
        Add("pressure", "Float64", _pressure, firstNode, 1);
        Add("displacement", "Float64", _displacement, firstNode, 3);
        string pointData = TakeTags();
        Add("types", "UInt8", types, firstCell, 1);
        Add("offsets", "Int64", ends, firstCell, 1);
        Add("connectivity", "Int64", Connectivity(cells), firstCell, _space.Basis.Count, components: false);
        string cellTags = TakeTags();
        Add("Points", "Float64", points, firstNode, 3);
        _header = Encoding.UTF8.GetBytes(
            $"""
            <?xml version="1.0"?>
            <VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">
            <UnstructuredGrid>
            <Piece NumberOfPoints="{firstNode[^1]}" NumberOfCells="{firstCell[^1]}">
            <Points>
            {TakeTags()}
            </Points>
            <Cells>
            {cellTags}
            </Cells>
            <PointData Scalars="pressure" Vectors="displacement">
            {pointData}
            </PointData>
            <CellData>
            {cellData}
            </CellData>
            </Piece>
            </UnstructuredGrid>
            <AppendedData encoding="raw">
            _
            """
        );
    }

    /// <summary>The stage whose cells it writes.</summary>
    public Problem Problem { get; }

    private static ReadOnlySpan<byte> Footer => "\n</AppendedData>\n</VTKFile>\n"u8;

    /// <summary>Whether a file exists and still has its end.</summary>
    public static bool IsWhole(string path)
    {
        if (new FileInfo(path) is not { Exists: true } info || info.Length < Footer.Length)
        {
            return false;
        }
        using FileStream file = File.OpenRead(path);
        byte[] end = new byte[Footer.Length];
        file.Seek(-end.Length, SeekOrigin.End);
        file.ReadExactly(end);
        return Footer.SequenceEqual(end);
    }

    /// <summary>Copies a state into this writer, so that the run can go on while it is written. Collective.</summary>
    public void Capture(Snapshot state, NodalStress stress)
    {
        _cellFields.Compute(state, state.Permeabilities());
        Widen(state.Displacement.Owned, _displacement);
        ReadOnlySpan<double> p = state.Pressure.Local;
        for (int node = 0; node < _pressure.Length; node++)
        {
            int from = _nodeEnds[2 * node];
            int to = _nodeEnds[2 * node + 1];
            if (from != Unused)
            {
                int at = NodalStress.Components * node;
                _pressure[node] = (Problem.Pores.MeanAt(p, from) + Problem.Pores.MeanAt(p, to)) / 2;
                for (int field = 0; field < _namedScalars.Length; field++)
                {
                    _namedScalars[field][node] =
                        (NamedScalars.At(state, field, from) + NamedScalars.At(state, field, to)) / 2;
                }
                (0.5 * (stress.Total(from) + stress.Total(to))).CopyTo(_totalStress.AsSpan(at));
                (0.5 * (stress.Effective(state, from) + stress.Effective(state, to))).CopyTo(
                    _effectiveStress.AsSpan(at)
                );
            }
        }
        _world.Together(() => _realArrays.ForEach(array => Finite.Require(array.Values, array.Name, state.Time)));
    }

    /// <summary>Writes this rank's part of the captured state. The root adds all but the arrays' values.</summary>
    public void WriteTo(SharedFile file)
    {
        if (_world.IsRoot)
        {
            file.Write<byte>(_header, 0);
            _blocks.ForEach(block => file.Write<long>([block.Bytes], _header.Length + block.Offset));
            file.Write(Footer, _header.Length + _dataBytes);
        }
        _blocks.ForEach(block => block.Write(file, _header.Length + block.Offset + sizeof(long)));
    }

    // For each owned node, the two vertices that it lies midway between. A corner has its own vertex twice.
    private static int[] NodeEnds(Space space)
    {
        int[] ends = new int[2 * space.Numbering.OwnedCount];
        if (space.Basis.Order == 1)
        {
            return [.. Enumerable.Range(0, ends.Length).Select(k => k / 2)];
        }
        Array.Fill(ends, Unused);
        for (int k = 0; k < space.CellNodes.Length; k++)
        {
            int node = space.CellNodes[k];
            if (node < space.Numbering.OwnedCount)
            {
                ReadOnlySpan<int> corners = space.Mesh.Corners(k / space.Basis.Count);
                int support = Simplex.Support(space.Mesh.Dimension, k % space.Basis.Count);
                ends[2 * node] = corners[int.TrailingZeroCount(support)];
                ends[2 * node + 1] = corners[int.Log2(support)];
            }
        }
        return ends;
    }

    private void Widen(ReadOnlySpan<double> vectors, double[] triples)
    {
        int d = _space.Components;
        for (int node = 0; node < triples.Length / 3; node++)
        {
            vectors.Slice(node * d, d).CopyTo(triples.AsSpan(3 * node));
        }
    }

    // VTK wants positive orientation. Swapping corners 0 and 1 mirrors a cell, and moves its edges' nodes with them.
    private long[] Connectivity(int[] cells)
    {
        int count = _space.Basis.Count;
        int[] mirrored = _space.Mesh.Dimension == 2 ? [1, 0, 2, 3, 5, 4] : [1, 0, 2, 3, 4, 6, 5, 8, 7, 9];
        long[] connectivity = new long[cells.Length * count];
        for (int n = 0; n < cells.Length; n++)
        {
            bool positive = Simplex.Determinant(_space.Mesh.Vertices.Coordinates, _space.Mesh.Corners(cells[n])) > 0;
            for (int k = 0; k < count; k++)
            {
                connectivity[n * count + k] = _space.Numbering.Global(
                    _space.NodesOf(cells[n])[positive ? k : mirrored[k]]
                );
            }
        }
        return connectivity;
    }

    private sealed record Block(long Offset, long Bytes, Action<SharedFile, long> Write);
}
