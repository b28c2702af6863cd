using PoroHpc.Cases;

namespace PoroHpc.Runs;

/// <summary>The size of a problem, estimated before its mesh is built or refined, and the refusal of one that cannot fit.</summary>
internal sealed class SizeLimits
{
    public const double MaxCells = 1e12;

    private const double GiB = 1 << 30;

    // Fitted to the peaks of runs on boxes, in 2D and 3D and with both elements.
    private const double BytesPerRank = 100 << 20;
    private const double BytesPerMatrixEntry = 13;
    private const double BytesPerUnknown = 670;

    // Less than any run has been seen to need, so that only hopeless ones are refused.
    private const double LeastBytesPerMatrixEntry = 20;

    private readonly MeshSource _mesh;
    private readonly int _ranks;
    private readonly double _cells;
    private readonly double _unknowns;
    private readonly double _entriesPerRank;

    /// <param name="fileCells">With <paramref name="fileVertices"/>, the size of a mesh file.</param>
    public SizeLimits(CaseSettings settings, long fileCells, long fileVertices, int ranks)
    {
        _mesh = settings.Mesh;
        _ranks = ranks;
        int d = settings.Setup.Model.Dimension;
        int order = settings.Setup.Discretization.DisplacementOrder;
        double Grid(int extra) => _mesh.Box!.Cells.Aggregate(1.0, (product, count) => product * (count + extra));
        int cellsPerBlock =
            d == 3 ? 6
            : _mesh.Box is { Crossed: true } ? 4
            : 2;
        _cells = (_mesh.Box is null ? fileCells : Grid(0) * cellsPerBlock) * Math.Pow(2, d * _mesh.Refine);
        double vertices = Math.Max(_mesh.Box is null ? fileVertices : Grid(1), _cells / (d == 2 ? 2 : 6));
        double nodes = vertices * (order == 1 ? 1 : 1 << d);
        _unknowns = nodes * d + vertices * (settings.Setup.Model.FluidCount + (settings.Setup.Model.Heat is null ? 0 : 1));
        double neighbours = (d, order) switch
        {
            (2, 1) => 7,
            (2, _) => 11.5,
            (3, 1) => 15,
            _ => 29,
        };
        _entriesPerRank = nodes * d * d * neighbours / ranks;
    }

    /// <summary>Continues the words "out of memory".</summary>
    public string Need
    {
        get
        {
            double bytes = BytesPerRank + BytesPerMatrixEntry * _entriesPerRank + BytesPerUnknown * _unknowns / _ranks;
            return $": with the default solvers this case needs about {Words.Number(bytes / GiB, bytes < 100 * GiB ? 2 : 4)} GiB on each of {_ranks} rank(s)";
        }
    }

    /// <summary>How many unknowns the ranks' machines have safe room for, with any element. Collective.</summary>
    /// <param name="largestRun">The unknowns of the largest run that this process has made.</param>
    public static long MostUnknowns(Communicator world, long largestRun)
    {
        const double UsableMemory = 0.7;
        const double UsualBytesPerUnknown = 2500;
        // Multigrid on flat cells has taken three times that, and more on each finer mesh. A small run shows only the runtime's needs.
        const double Growth = 1.3;
        const double Telling = 1e5;
        double perRun = (double)largestRun / world.Size;
        double measured = perRun > Telling ? Growth * (Memory.PeakMiB * (1 << 20) - BytesPerRank) / perRun : 0;
        double perUnknown = world.Reduce(Math.Max(UsualBytesPerUnknown, measured), Reduction.Max);
        ulong[] machines = RunCosts.Hosts(world);
        double perRank = UsableMemory * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / machines.AsSpan().Count(machines[world.Rank]);
        double unknowns = world.Size * world.Reduce(perRank - BytesPerRank, Reduction.Min) / perUnknown;
        return (long)Math.Min(unknowns, Session.IndexBits == 32 ? int.MaxValue : double.MaxValue);
    }

    public void Check()
    {
        double memory = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        const double MostEntries = 0.9 * int.MaxValue;
        string? problem =
            _cells > MaxCells ? $"past the limit of {Words.Number(MaxCells)} cells"
            : Session.IndexBits == 32 && _unknowns > int.MaxValue
                ? $"too many for this PETSc's 32-bit indices, which end at {int.MaxValue}; build against a PETSc with 64-bit indices"
            : _entriesPerRank > MostEntries
                ? $"too many for the 32-bit indices within each of {_ranks} rank(s); use at least {Math.Ceiling(_ranks * _entriesPerRank / MostEntries)}"
            : _entriesPerRank * LeastBytesPerMatrixEntry > memory
                ? $"the run would be out of memory{Need}, and this machine has {Words.Number(memory / GiB, 3)} GiB; use more machines or fewer cells"
            : null;
        if (problem is not null)
        {
            string key = _mesh.Box is null ? ".file" : ".box.cells";
            throw new InputFailure(
                $"{_mesh.Key}{key}{(_mesh.Refine > 0 ? $" with mesh.refine {_mesh.Refine}" : "")} gives {Words.Number(_cells, 3)} cells and "
                    + $"about {Words.Number(_unknowns, 3)} unknowns: {problem}"
            );
        }
    }
}
