using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.Models;
using PoroHpc.Stepping;

namespace PoroHpc.Measures;

/// <summary>
/// The stress at the vertices of one stage. Each vertex gets the mean of the total stress in the cells around it, weighted
/// by their sizes. Stress jumps between materials, so a vertex on an interface takes only the cells of the later material.
/// </summary>
internal sealed class NodalStress
{
    public const int Components = 6;

    private const int NoMaterial = -1;

    private readonly Mesh _mesh;
    private readonly BasisPoint[] _points;

    // σ'₀ at each of the points in each local cell, or null if it is zero.
    private readonly Tensor[][]? _prestresses;

    // For each local vertex: the material that it takes its stress from, and each network's mean α there.
    private readonly int[] _materials;
    private readonly double[] _biot;

    // For each owned vertex, the summed sizes of the cells that count for it.
    private readonly double[] _patchSizes;

    // For each local vertex: the mean stress around it, and the result. They are one array if there is no shift.
    private readonly double[] _means;
    private readonly double[] _total;
    private readonly MeanShift? _shift;
    private readonly GhostCopier _ghosts;

    /// <summary>Collective.</summary>
    public NodalStress(Communicator world, Snapshot state)
    {
        Problem = state.Problem;
        _mesh = Problem.Mesh;
        Basis basis = Problem.Displacement.Basis;
        _points = Array.ConvertAll(Quadrature.Of(basis.Dimension, basis.Order).Points, basis.At);
        _prestresses = state.Prestress.Exists
            ? world.Together(() =>
                Array.ConvertAll(_points, point => state.Prestress.At(Problem.Materials.AllCells, point))
            )
            : null;
        _materials = Vertices.WithGhosts<int>(world, LatestMaterials(), 1);
        _patchSizes = new double[_mesh.OwnedVertices];
        _means = new double[Components * Vertices.Count];
        _total = basis.Order == 1 ? new double[_means.Length] : _means;
        _ghosts = new GhostCopier(world, Vertices);
        (double[] biot, Vector3[] centres) = MeasurePatches();
        _biot = Vertices.WithGhosts<double>(world, biot, Fluids.Length);
        if (basis.Order == 1)
        {
            _shift = new MeanShift(Problem.Scalars, _materials, Vertices.WithGhosts<Vector3>(world, centres, 1));
        }
    }

    public Problem Problem { get; }

    private Medium[] Fluids => Problem.Materials.Fluids;

    private Numbering Vertices => _mesh.Vertices.Numbering;

    /// <summary>The total stress at a local vertex, as of the last <see cref="Recover"/>.</summary>
    public Tensor Total(int vertex) => Tensor.Symmetric(_total.AsSpan(Components * vertex));

    /// <summary>The effective stress σ' = σ + α p I at a local vertex.</summary>
    public Tensor Effective(Snapshot state, int vertex) =>
        Total(vertex)
        + Tensor.Isotropic(
            Rows.Dot(
                _biot.AsSpan(vertex * Fluids.Length, Fluids.Length),
                state.Pressure.Local[(vertex * Fluids.Length)..]
            )
        );

    /// <summary>The total stress at a vertex on this cell's side of any interface. The earlier side has the cell's own value.</summary>
    public Tensor TotalInCell(Snapshot state, int cell, int vertex)
    {
        if (Counts(cell, vertex))
        {
            return Total(vertex);
        }
        Span<Tensor> atCorners = stackalloc Tensor[_mesh.CornerCount];
        StressAtCorners(state, cell, atCorners);
        return atCorners[_mesh.Corners(cell).IndexOf(vertex)];
    }

    /// <summary>The effective stress that belongs to <see cref="TotalInCell"/>.</summary>
    public Tensor EffectiveInCell(Snapshot state, int cell, int vertex) =>
        Counts(cell, vertex)
            ? Effective(state, vertex)
            : TotalInCell(state, cell, vertex)
                + Tensor.Isotropic(
                    Enumerable
                        .Range(0, Fluids.Length)
                        .Sum(i => Fluids[i].Biot[cell] * state.Pressure.Local[vertex * Fluids.Length + i])
                );

    /// <summary>Collective.</summary>
    public void Recover(Snapshot state)
    {
        Average(state);
        _ghosts.Refresh(_means, Components);
        if (_shift is not null)
        {
            _shift.Apply(_means, _total, Components);
            _ghosts.Refresh(_total, Components);
        }
    }

    private bool Counts(int cell, int vertex) => Problem.Materials.MaterialOf[cell] == _materials[vertex];

    private int[] LatestMaterials()
    {
        int[] latest = new int[Vertices.Count];
        Array.Fill(latest, NoMaterial);
        for (int cell = 0; cell < _mesh.CellCount; cell++)
        {
            foreach (int vertex in _mesh.Corners(cell))
            {
                latest[vertex] = Math.Max(latest[vertex], Problem.Materials.MaterialOf[cell]);
            }
        }
        return latest;
    }

    // Fills in the patches' sizes, and returns their mean α and their centres.
    private (double[] Biot, Vector3[] Centres) MeasurePatches()
    {
        double[] biot = new double[Problem.Pressure.OwnedUnknowns];
        var centres = new Vector3[_mesh.OwnedVertices];
        for (int cell = 0; cell < _mesh.CellCount; cell++)
        {
            double size = Problem.Geometry.Sizes[cell];
            Vector3 centroid = Problem.Geometry.Position(cell, Problem.Pressure.Centroid.Barycentric);
            foreach (int vertex in _mesh.Corners(cell))
            {
                if (vertex < _mesh.OwnedVertices && Counts(cell, vertex))
                {
                    _patchSizes[vertex] += size;
                    double weight = size / _patchSizes[vertex];
                    for (int network = 0; network < Fluids.Length; network++)
                    {
                        ref double mean = ref biot[vertex * Fluids.Length + network];
                        mean += weight * (Fluids[network].Biot[cell] - mean);
                    }
                    centres[vertex] += weight * (centroid - centres[vertex]);
                }
            }
        }
        return (biot, centres);
    }

    [MethodImpl(Kernel.Hot)]
    private void Average(Snapshot state)
    {
        Array.Clear(_means);
        Span<Tensor> atCorners = stackalloc Tensor[_mesh.CornerCount];
        for (int cell = 0; cell < _mesh.CellCount; cell++)
        {
            StressAtCorners(state, cell, atCorners);
            ReadOnlySpan<int> corners = _mesh.Corners(cell);
            for (int a = 0; a < corners.Length; a++)
            {
                int vertex = corners[a];
                if (vertex < _patchSizes.Length && Counts(cell, vertex))
                {
                    Span<double> mean = _means.AsSpan(Components * vertex, Components);
                    double weight = Problem.Geometry.Sizes[cell] / _patchSizes[vertex];
                    (Tensor.Symmetric(mean) + weight * atCorners[a]).CopyTo(mean);
                }
            }
        }
    }

    // A linear element has one stress, that at its centroid. In a quadratic one it is linear, and is extrapolated from the
    // quadrature points: point a lies on the line from the centroid to corner a.
    [MethodImpl(Kernel.Hot)]
    private void StressAtCorners(Snapshot state, int cell, Span<Tensor> atCorners)
    {
        if (_points.Length == 1)
        {
            atCorners.Fill(StressAtPoint(state, cell, 0));
            return;
        }
        Tensor mean = default;
        for (int a = 0; a < atCorners.Length; a++)
        {
            atCorners[a] = StressAtPoint(state, cell, a);
            mean += 1.0 / atCorners.Length * atCorners[a];
        }
        double weightOfTheWay = _points[0].Barycentric[0] - _points[0].Barycentric[1];
        for (int a = 0; a < atCorners.Length; a++)
        {
            atCorners[a] = mean + 1 / weightOfTheWay * (atCorners[a] - mean);
        }
    }

    [MethodImpl(Kernel.Inline)]
    private Tensor StressAtPoint(Snapshot state, int cell, int point) =>
        state.TotalStress(cell, _points[point], _prestresses is null ? default : _prestresses[point][cell]);
}
