namespace PoroHpc.Physics.Networks;

/// <summary>
/// Cuts a transfer that is so strong that it merges two pressures. A larger conductance would change nothing, except that
/// round-off would swallow all else that moves or stores their fluid. Nothing here communicates.
/// </summary>
internal sealed class TransferLimits
{
    // Past this multiple of another term, the two pressures are one to ten digits.
    private const double OverOthers = 1e10;

    // The level of a nearly sealed body rests on terms far below the conduction within it, so that gets fewer digits.
    private const double OverConduction = 1e6;

    private readonly Problem _problem;
    private readonly Permeabilities _permeability;
    private readonly StrongPair[] _strong;
    private MobilityDrift? _drift;

    public TransferLimits(Problem problem, Transfers transfers, Permeabilities permeability)
    {
        _problem = problem;
        _permeability = permeability;
        _strong =
        [
            .. from pair in transfers.Pairs
            let least = LimitsWithoutConduction(pair)
            where pair.Conductances.Zip(least).Any(vertex => vertex.First > vertex.Second)
            select new StrongPair(pair, [.. pair.Conductances], least),
        ];
    }

    /// <summary>Writes the transfers' conductances for the permeability as it is now, unless that has hardly changed.</summary>
    public void Apply()
    {
        if (_strong.Length == 0 || _drift?.HasDrifted() == false)
        {
            return;
        }
        (_drift ??= new MobilityDrift(_permeability)).Remember();
        int count = _problem.Model.FluidCount;
        bool[] isFixed = _problem.Drains.IsFixed;
        double[][] conductions = [.. Enumerable.Range(0, count).Select(Conduction)];
        foreach (((int i, int j, double[] conductances), double[] given, double[] least) in _strong)
        {
            for (int vertex = 0; vertex < conductances.Length; vertex++)
            {
                bool hasLevel = isFixed[vertex * count + i] || isFixed[vertex * count + j];
                double conduction = conductions[i][vertex] + conductions[j][vertex];
                double limit = least[vertex] + (hasLevel ? OverOthers : OverConduction) * conduction;
                // A transfer that acts alone has nothing to swallow.
                conductances[vertex] = limit > 0 ? Math.Min(given[vertex], limit) : given[vertex];
            }
        }
    }

    // From what each owned vertex stores over the run, and from its leaks.
    private double[] LimitsWithoutConduction(Transfers.Pair pair)
    {
        CellMaterials materials = _problem.Materials;
        int count = _problem.Model.FluidCount;
        double[] limits = MassMatrices.Lumped(_problem, cell =>
            materials.Capacity(pair.First, cell) + materials.Capacity(pair.Second, cell)
        );
        double[]? leaks = _problem.Leaks?.Conductances;
        for (int vertex = 0; vertex < limits.Length; vertex++)
        {
            double leak = leaks is null ? 0 : leaks[vertex * count + pair.First] + leaks[vertex * count + pair.Second];
            limits[vertex] = OverOthers * (limits[vertex] / _problem.Model.Duration + leak);
        }
        return limits;
    }

    // Each owned vertex's share of ∫ κ/(η h²), for cells of size h.
    private double[] Conduction(int network)
    {
        PoreFluid fluid = _problem.Materials.Fluids[network];
        double[] mobilities = _permeability.OfNetworks[network].Mobilities;
        return MassMatrices.Lumped(_problem, cell =>
        {
            double size = _problem.Geometry.Sizes[cell];
            double area = _problem.Mesh.Dimension == 2 ? size : Math.Cbrt(size * size);
            return mobilities[cell] * fluid.PermeabilityTensor(cell).Trace / fluid.Viscosity[cell] / area;
        });
    }

    /// <summary>A pair that may have to be cut, with the materials' conductances and the least that they are cut to.</summary>
    private sealed record StrongPair(Transfers.Pair Pair, double[] Given, double[] Least);
}
