using System.Runtime.CompilerServices;
using System.Text;
using Microsoft.Win32.SafeHandles;
using PoroHpc.Elements;
using PoroHpc.Meshes;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Output;

/// <summary>
/// One unstructured grid in VTK's XML format, with raw appended data. The file is a single piece in global numbering,
/// so every rank knows where its part of each array goes. P2-P1 is written as quadratic cells.
/// </summary>
internal sealed class VtuWriter
{
    private readonly Space _space;
    private readonly CellFields _cellFields;
    private readonly double[] _displacement,
        _pressure;
    private readonly List<Block> _blocks = [];
    private readonly byte[] _header,
        _footer = Encoding.ASCII.GetBytes("\n</AppendedData>\n</VTKFile>\n");
    private long _dataBytes;

    /// <summary>Collective.</summary>
    public VtuWriter(Communicator world, Problem problem)
    {
        _space = problem.Displacement;
        Mesh mesh = problem.Mesh;
        int[] cells = mesh.OwnedCells();
        long[] firstCell = world.Offsets(cells.Length),
            firstNode = _space.Numbering.Offsets;
        _cellFields = new CellFields(problem, cells);
        (_displacement, _pressure) = (
            new double[3 * _space.Numbering.OwnedCount],
            new double[_space.Numbering.OwnedCount]
        );
        double[] points = new double[_displacement.Length];
        Widen(_space.Nodes.Coordinates, points);
        long[] ends = new long[cells.Length];
        int[] regions = new int[cells.Length];
        for (int n = 0; n < cells.Length; n++)
        {
            (ends[n], regions[n]) = (
                (firstCell[world.Rank] + n + 1) * _space.Basis.Count,
                problem.Materials.RegionOfLabel[mesh.CellLabels[cells[n]]]
            );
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

        string Add<T>(string name, string type, T[] values, long[] first, int width, bool components = true)
            where T : unmanaged
        {
            (long offset, long bytesEach) = (_dataBytes, width * Unsafe.SizeOf<T>());
            _blocks.Add(
                new Block(
                    offset,
                    first[^1] * bytesEach,
                    (file, start) => Files.Write<T>(file, values, start + first[world.Rank] * bytesEach)
                )
            );
            _dataBytes += sizeof(long) + first[^1] * bytesEach;
            string count = components && width > 1 ? $" NumberOfComponents=\"{width}\"" : "";
            return $"<DataArray type=\"{type}\" Name=\"{name}\"{count} format=\"appended\" offset=\"{offset}\"/>";
        }
        _header = Encoding.ASCII.GetBytes(
            $"""
            <?xml version="1.0"?>
            <VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">
            <UnstructuredGrid>
            <Piece NumberOfPoints="{firstNode[^1]}" NumberOfCells="{firstCell[^1]}">
            <Points>
            {Add("Points", "Float64", points, firstNode, 3)}
            </Points>
            <Cells>
            {Add("connectivity", "Int64", Connectivity(cells), firstCell, _space.Basis.Count, components: false)}
            {Add("offsets", "Int64", ends, firstCell, 1)}
            {Add("types", "UInt8", types, firstCell, 1)}
            </Cells>
            <PointData Scalars="pressure" Vectors="displacement">
            {Add("displacement", "Float64", _displacement, firstNode, 3)}
            {Add("pressure", "Float64", _pressure, firstNode, 1)}
            </PointData>
            <CellData>
            {Add("dilatation", "Float64", _cellFields.Dilatation, firstCell, 1)}
            {Add("permeability", "Float64", _cellFields.Permeability, firstCell, problem.Materials.IsIsotropic ? 1 : 6)}
            {Add("darcyFlux", "Float64", _cellFields.DarcyFlux, firstCell, 3)}
            {Add("effectiveStress", "Float64", _cellFields.EffectiveStress, firstCell, 6)}
            {Add("totalStress", "Float64", _cellFields.TotalStress, firstCell, 6)}
            {Add("region", "Int32", regions, firstCell, 1)}
            </CellData>
            </Piece>
            </UnstructuredGrid>
            <AppendedData encoding="raw">
            _
            """
        );
    }

    /// <summary>Copies a state into this writer, so that the run can go on while it is written. Collective.</summary>
    public void Capture(Snapshot state)
    {
        _cellFields.Compute(state, state.PermeabilityFactors());
        Widen(state.Displacement.Owned, _displacement);
        ReadOnlySpan<double> p = state.Pressure.Local;
        if (_space.Basis.Order == 1)
        {
            p[.._pressure.Length].CopyTo(_pressure);
            return;
        }
        for (int k = 0; k < _space.CellNodes.Length; k++)
        {
            if (_space.CellNodes[k] < _pressure.Length)
            {
                ReadOnlySpan<int> corners = _space.Mesh.Corners(k / _space.Basis.Count);
                int support = Simplex.Support(_space.Mesh.Dimension, k % _space.Basis.Count);
                _pressure[_space.CellNodes[k]] =
                    (p[corners[int.TrailingZeroCount(support)]] + p[corners[int.Log2(support)]]) / 2;
            }
        }
    }

    /// <summary>Creates the file with all but the arrays' values. For the root.</summary>
    public void WriteFrame(string path)
    {
        using SafeFileHandle file = Files.OpenShared(path, FileMode.Create);
        Files.Write<byte>(file, _header, 0);
        _blocks.ForEach(block => Files.Write<long>(file, [block.Bytes], _header.Length + block.Offset));
        Files.Write<byte>(file, _footer, _header.Length + _dataBytes);
    }

    /// <summary>Writes this rank's part of the captured state. It may run on another thread.</summary>
    public void WritePart(string path)
    {
        using SafeFileHandle file = Files.OpenShared(path);
        _blocks.ForEach(block => block.Write(file, _header.Length + block.Offset + sizeof(long)));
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

    private sealed record Block(long Offset, long Bytes, Action<SafeFileHandle, long> Write);
}
