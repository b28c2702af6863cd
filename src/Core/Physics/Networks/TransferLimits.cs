using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Cuts a transfer that is so strong that it merges two pressures. A larger conductance would change nothing, except that
/// round-off would swallow all else that moves or stores their fluid. Nothing here communicates.
/// </summary>
internal sealed class TransferLimits
{
    // The limits follow once a permeability has changed by this factor.
    private const double MostDrift = 2;

    // Past this multiple of another term, the two pressures are one to ten digits.
    private const double OverOthers = 1e10;

    // The level of a nearly sealed body rests on terms far below the conduction within it, so that gets fewer digits.
    private const double OverConduction = 1e6;

    // What one raise may do. The difference that it starts from may be all that there is of a pressure.
    private const double MostRaise = 1e6;

    private readonly Problem _problem;
    private readonly Permeabilities _permeability;
    private readonly StrongPair[] _strong;
    private MobilityDrift? _drift;
    private bool _isSteady;

    public TransferLimits(Problem problem, Transfers transfers, Permeabilities permeability)
    {
        _problem = problem;
        _permeability = permeability;
        bool startsSteady = problem.Model.InitialPressure is null;
        _strong =
        [
            .. from pair in transfers.Pairs
            let ofStorage = OfStorage(pair)
            where startsSteady || pair.Conductances.Zip(ofStorage).Any(vertex => vertex.First > vertex.Second)
            select new StrongPair(pair, [.. pair.Conductances], ofStorage, new double[ofStorage.Length]),
        ];
        Uncut =
        [
            .. transfers.Pairs.Except(_strong.Select(strong => strong.Pair)),
            .. _strong.Select(strong => strong.Pair with { Conductances = strong.Given }),
        ];
    }

    /// <summary>All pairs on this rank, with the conductances that the materials give.</summary>
    public Transfers.Pair[] Uncut { get; }

    /// <summary>Whether a transfer on this rank may ever be cut.</summary>
    public bool MayCut => _strong.Length > 0;

    /// <summary>Counts the calls of <see cref="Raise"/> and <see cref="Lower"/>, which no preconditioner survives.</summary>
    public int Jumps { get; private set; }

    /// <summary>Writes the transfers' conductances for the permeability as it is now, unless that has hardly changed.</summary>
    public void FollowPermeability()
    {
        if (MayCut && (_drift is null || _drift.Factor() > MostDrift))
        {
            Apply();
        }
    }

    /// <summary>Says whether the coming solves are without storage, which then cannot stand up to a transfer.</summary>
    public void SetSteady(bool isSteady)
    {
        _isSteady = isSteady;
        _drift = null;
    }

    /// <summary>The largest difference that a cut leaves between two pressures, as a multiple of what is allowed.</summary>
    /// <param name="total">The pressures at the owned vertices.</param>
    /// <param name="allowed">A difference for each network.</param>
    public double WorstExcess(ReadOnlySpan<double> total, double[] allowed)
    {
        double worst = 0;
        foreach (StrongPair strong in _strong)
        {
            for (int vertex = 0; vertex < strong.Given.Length; vertex++)
            {
                worst = Math.Max(worst, Excess(strong, vertex, total, allowed));
            }
        }
        return worst;
    }

    /// <summary>Raises the limits until the same flows would leave no more than the allowed differences.</summary>
    public void Raise(ReadOnlySpan<double> total, double[] allowed)
    {
        foreach (StrongPair strong in _strong)
        {
            for (int vertex = 0; vertex < strong.Given.Length; vertex++)
            {
                if (Excess(strong, vertex, total, allowed) is > 1 and double excess)
                {
                    strong.Raised[vertex] = strong.Pair.Conductances[vertex] * Math.Min(excess, MostRaise);
                }
            }
        }
        Jumps++;
        Apply();
    }

    /// <summary>Takes back all raises.</summary>
    public void Lower()
    {
        Array.ForEach(_strong, strong => Array.Clear(strong.Raised));
        Jumps++;
        Apply();
    }

    private void Apply()
    {
        (_drift ??= new MobilityDrift(_permeability)).Remember();
        int count = _problem.Model.FluidCount;
        bool[] isFixed = _problem.Drains.IsFixed;
        double[]? leaks = _problem.Leaks?.Conductances;
        double[][] conductions = [.. Enumerable.Range(0, count).Select(Conduction)];
        foreach (((int i, int j, double[] conductances), double[] given, double[] ofStorage, double[] raised) in _strong)
        {
            for (int vertex = 0, at = 0; vertex < conductances.Length; vertex++, at += count)
            {
                double conduction = conductions[i][vertex] + conductions[j][vertex];
                double limit =
                    (_isSteady ? Math.Min(ofStorage[vertex], OverOthers * conduction) : ofStorage[vertex])
                    + (leaks is null ? 0 : OverOthers * (leaks[at + i] + leaks[at + j]))
                    + (isFixed[at + i] || isFixed[at + j] ? OverOthers : OverConduction) * conduction;
                // A transfer that acts alone has nothing to swallow.
                conductances[vertex] = limit > 0 ? Math.Min(given[vertex], Math.Max(limit, raised[vertex])) : given[vertex];
            }
        }
    }

    // The given conductance would pass the same flow with a smaller difference, and the rest is the cut's.
    private double Excess(StrongPair strong, int vertex, ReadOnlySpan<double> total, double[] allowed)
    {
        (int i, int j, double[] conductances) = strong.Pair;
        int at = vertex * allowed.Length;
        bool[] isFixed = _problem.Drains.IsFixed;
        if (conductances[vertex] >= strong.Given[vertex] || (isFixed[at + i] && isFixed[at + j]))
        {
            return 0;
        }
        double excess = Math.Abs(total[at + i] - total[at + j]) * (1 - conductances[vertex] / strong.Given[vertex]);
        return excess > 0 ? excess / Math.Min(allowed[i], allowed[j]) : 0;
    }

    // The limit from what each owned vertex stores over the run.
    private double[] OfStorage(Transfers.Pair pair)
    {
        CellMaterials materials = _problem.Materials;
        return _problem.Geometry.Lumped(cell =>
            (materials.Capacity(pair.First, cell) + materials.Capacity(pair.Second, cell))
            * (OverOthers / _problem.Model.Duration)
        );
    }

    // Each owned vertex's part of ∫ κ/(η h²), for cells of size h.
    private double[] Conduction(int network)
    {
        Medium fluid = _problem.Materials.Fluids[network];
        double[] mobilities = _permeability.OfNetworks[network].Mobilities;
        return _problem.Geometry.Lumped(cell =>
        {
            double size = _problem.Geometry.Sizes[cell];
            double area = _problem.Mesh.Dimension == 2 ? size : Math.Cbrt(size * size);
            return mobilities[cell] * fluid.PermeabilityTensor(cell).Trace / fluid.Viscosity[cell] / area;
        });
    }

    /// <summary>A pair that may have to be cut. Its arrays are conductances at the owned vertices.</summary>
    /// <param name="Given">By the materials.</param>
    /// <param name="OfStorage">The part of the limit that the storage bears.</param>
    /// <param name="Raised">What a solution has shown to be needed, or zero.</param>
    private sealed record StrongPair(Transfers.Pair Pair, double[] Given, double[] OfStorage, double[] Raised);
}
