using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.Models;
using PoroHpc.Stepping;

namespace PoroHpc.Measures;

internal sealed record Probe(string Key, string Name, double[] At);

/// <summary>A point in a local cell.</summary>
internal sealed record ProbeLocation(int Probe, int Cell, BasisPoint Point);

/// <summary>The solution at the case's probes. It is NaN where the cells are absent. Every method is collective.</summary>
internal sealed class Probes
{
    private readonly Communicator _world;

    // As given, or moved onto the boundary of the whole mesh.
    private readonly double[][] _positions;

    // The stage that the probes were last looked for in, and those that no rank samples there.
    private Problem _problem;
    private int[] _absent = [];
    private StressRecovery? _recovery;

    /// <param name="mayBeOutside">Whether a probe outside the mesh just has no values. Otherwise it is refused.</param>
    public Probes(Communicator world, Problem problem, Probe[] probes, bool mayBeOutside = false)
    {
        _world = world;
        _problem = problem;
        All = probes;
        Values = new double[probes.Length * problem.Mesh.CornerCount];
        Stresses = new double[probes.Length * 2 * StressCount(problem.Mesh.Dimension)];
        ScalarNames = NamedScalars.Names(problem.Model);
        Scalars = new double[probes.Length * ScalarNames.Length];
        _positions = Array.ConvertAll(probes, probe => probe.At);
        Mesh whole = problem.Whole.Mesh;
        Geometry geometry = problem.WholeGeometry;
        Locate(whole, geometry);
        if (_absent.Length > 0)
        {
            var surface = new MeshSurface(whole, geometry);
            Array.ForEach(_absent, k => MoveOntoBoundary(surface, k, mayBeOutside));
        }
        if (_absent.Length > 0 || whole != problem.Mesh)
        {
            Locate(problem.Mesh, problem.Geometry);
        }
    }

    public Probe[] All { get; }

    /// <summary>Those that this rank has last sampled.</summary>
    public List<ProbeLocation> Local { get; private set; } = [];

    /// <summary>Those that are in no cell at any stage.</summary>
    public List<Probe> Outside { get; } = [];

    /// <summary>The quantities that <see cref="CopyValues"/> gives.</summary>
    public string[] Names =>
        [.. ValueNames(_problem.Mesh.Dimension), .. StressNames(_problem.Mesh.Dimension), .. ScalarNames];

    /// <summary>For each probe, the pressure and then the displacement.</summary>
    public double[] Values { get; }

    /// <summary>For each probe, the effective and then the total stress, each in the order of <see cref="Tensor.ComponentNames"/>.</summary>
    public double[] Stresses { get; }

    public string[] ScalarNames { get; }

    /// <summary>For each probe, the <see cref="NamedScalars"/>.</summary>
    public double[] Scalars { get; }

    /// <summary>How many components of a stress are reported. In 2D, yz and xz are zero.</summary>
    public static int StressCount(int dimension) => 2 * dimension;

    /// <summary>The names of one probe's <see cref="Values"/>.</summary>
    public static string[] ValueNames(int dimension) =>
        ["pressure", .. "XYZ"[..dimension].Select(axis => "displacement" + axis)];

    /// <summary>The names of one probe's <see cref="Stresses"/>.</summary>
    public static string[] StressNames(int dimension) =>
        [
            .. from stress in (string[])["effectiveStress", "totalStress"]
            from component in Tensor.ComponentNames[..StressCount(dimension)]
            select stress + component,
        ];

    /// <summary>Writes all of one probe's quantities, as of the last <see cref="Sample"/>. Not collective.</summary>
    public void CopyValues(int probe, Span<double> row)
    {
        int values = Values.Length / All.Length;
        int stresses = Stresses.Length / All.Length;
        Values.AsSpan(probe * values, values).CopyTo(row);
        Stresses.AsSpan(probe * stresses, stresses).CopyTo(row[values..]);
        ScalarsOf(probe).CopyTo(row[(values + stresses)..]);
    }

    public Span<double> ScalarsOf(int probe) => Scalars.AsSpan(probe * ScalarNames.Length, ScalarNames.Length);

    public void Sample(Snapshot state)
    {
        if (All.Length == 0)
        {
            return;
        }
        if (state.Problem != _problem)
        {
            _problem = state.Problem;
            _recovery = null;
            Locate(_problem.Mesh, _problem.Geometry);
        }
        int width = _problem.Mesh.CornerCount;
        Array.Clear(Values);
        foreach (ProbeLocation location in Local)
        {
            Span<double> values = Values.AsSpan(location.Probe * width);
            values[0] = _problem.Pores.MeanAt(state.Pressure.Local, location.Cell, location.Point.Barycentric);
            _problem.Displacement.Interpolate(
                state.Displacement.Local,
                location.Cell,
                location.Point.Values,
                values[1..]
            );
        }
        _world.Reduce(Values, Reduction.Sum);
        foreach (int probe in _absent)
        {
            Values.AsSpan(probe * width, width).Fill(double.NaN);
        }
        if (Scalars.Length > 0)
        {
            SampleScalars(state);
        }
        SampleStresses(state);
        RequireFinite(state.Time);
    }

    private void RequireFinite(double time)
    {
        Span<double> row = stackalloc double[(Values.Length + Stresses.Length + Scalars.Length) / All.Length];
        for (int probe = 0; probe < All.Length; probe++)
        {
            CopyValues(probe, row);
            Finite.Require(Array.BinarySearch(_absent, probe) < 0 ? row : [], All[probe].Key, time);
        }
    }

    private void SampleScalars(Snapshot state)
    {
        Array.Clear(Scalars);
        foreach ((int probe, int cell, BasisPoint point) in Local)
        {
            ReadOnlySpan<int> corners = _problem.Mesh.Corners(cell);
            for (int k = 0; k < ScalarNames.Length * corners.Length; k++)
            {
                (int field, int corner) = Math.DivRem(k, corners.Length);
                ScalarsOf(probe)[field] += point.Barycentric[corner] * NamedScalars.At(state, field, corners[corner]);
            }
        }
        _world.Reduce(Scalars, Reduction.Sum);
        Array.ForEach(_absent, probe => ScalarsOf(probe).Fill(double.NaN));
    }

    private void SampleStresses(Snapshot state)
    {
        _recovery ??= new StressRecovery(_world, state, _positions, Local);
        _recovery.Recover(state);
        int count = StressCount(_problem.Mesh.Dimension);
        Span<double> components = stackalloc double[Tensor.ComponentNames.Length];
        for (int probe = 0; probe < All.Length; probe++)
        {
            double pressure = Values[probe * _problem.Mesh.CornerCount];
            Span<double> both = Stresses.AsSpan(2 * count * probe, 2 * count);
            Tensor total = _recovery.TotalStress(probe);
            (
                total
                + Tensor.Isotropic(
                    Rows.Dot(
                        _recovery.BiotCoefficients(probe),
                        _problem.Model.FluidCount > 1 ? ScalarsOf(probe) : [pressure]
                    )
                )
            ).CopyTo(components);
            components[..count].CopyTo(both);
            total.CopyTo(components);
            components[..count].CopyTo(both[count..]);
            if (double.IsNaN(pressure))
            {
                both.Fill(double.NaN);
            }
        }
    }

    // The lowest rank that has a cell around a probe samples it.
    private void Locate(Mesh mesh, Geometry geometry)
    {
        var finder = new CellFinder(mesh, geometry);
        Local = [];
        double[] holders = new double[All.Length];
        for (int k = 0; k < All.Length; k++)
        {
            double[] point = new double[mesh.CornerCount];
            (int cell, double depth) = finder.Find(_positions[k], point);
            holders[k] = _world.Size;
            if (depth >= -CellFinder.Tolerance)
            {
                holders[k] = _world.Rank;
                Local.Add(new ProbeLocation(k, cell, _problem.Displacement.Basis.At(point)));
            }
        }
        _world.Reduce(holders, Reduction.Min);
        Local.RemoveAll(location => holders[location.Probe] != _world.Rank);
        _absent = [.. Enumerable.Range(0, All.Length).Where(k => holders[k] == _world.Size)];
    }

    private void MoveOntoBoundary(MeshSurface surface, int k, bool mayBeOutside)
    {
        Probe probe = All[k];
        SurfacePoint nearest = surface.Nearest(_world, probe.At);
        if (nearest.IsWithinReach)
        {
            _positions[k] = nearest.Position;
        }
        else if (mayBeOutside)
        {
            Outside.Add(probe);
        }
        else
        {
            throw new InputFailure(
                $"{probe.Key} ({Words.Quote(probe.Name)}) is at {Words.Point(probe.At)}, {nearest.DescribeMiss()}"
            );
        }
    }
}
