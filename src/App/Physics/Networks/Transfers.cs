using System.Runtime.CompilerServices;
using PoroHpc.Formulas;

namespace PoroHpc.Physics.Networks;

/// <summary>
/// W, the passing of fluid between networks. It is lumped, so each owned vertex has a conductance ∫ w N between each pair.
/// That keeps second order, and cannot overshoot however large w is. Nothing here communicates.
/// </summary>
internal sealed class Transfers
{
    // Past this multiple of all else that moves or stores their fluid, two pressures are one to ten digits. A larger
    // conductance would change nothing, except that round-off would swallow those other terms.
    private const double Merged = 1e10;

    // A network whose storage is below this share of its capacity stores nothing.
    private const double NoStorage = 1e-12;

    private readonly int _count;

    // The pairs whose transfer may pass its limit in a local cell, and the mobilities that they were last cut for.
    private readonly List<(Pair Pair, CellCoefficient Given)> _strong = [];
    private MobilityDrift? _drift;

    private Transfers(int count, IEnumerable<Pair> pairs)
    {
        _count = count;
        Pairs = [.. pairs.Where(pair => pair.Conductances.AsSpan().ContainsAnyExcept(0.0))];
    }

    /// <summary>Those with a conductance on this rank.</summary>
    public Pair[] Pairs { get; }

    /// <summary>The transfers that the materials give. <see cref="Follow"/> must come before their use in a matrix.</summary>
    public static Transfers Of(Problem problem)
    {
        (Pair Pair, CellCoefficient Given) Between(int i, int j)
        {
            CellCoefficient given = problem.Materials.Evaluate(material =>
                material
                    .Transfers.Where(transfer => (transfer.First, transfer.Second) == (i, j))
                    .Aggregate((Expr)0, (sum, transfer) => sum + transfer.Coefficient)
            );
            return (new Pair(i, j, MassMatrices.Lumped(problem, cell => given[cell])), given);
        }
        (Pair Pair, CellCoefficient Given)[] all =
        [
            .. problem
                .Model.Materials.SelectMany(material => material.Transfers)
                .Select(transfer => (transfer.First, transfer.Second))
                .Distinct()
                .Select(pair => Between(pair.First, pair.Second)),
        ];
        var transfers = new Transfers(problem.Model.FluidCount, all.Select(entry => entry.Pair));
        transfers._strong.AddRange(
            all.Where(entry =>
                Array.Exists(problem.Materials.AllCells, cell =>
                    entry.Given[cell] > Merged * StorageRate(problem, entry.Pair, cell)
                )
            )
        );
        return transfers;
    }

    /// <summary>
    /// Joins the networks that store nothing, by as much as their capacity. While no fluid moves, the skeleton fixes only a
    /// weighted sum of their pressures. This makes them share it equally.
    /// </summary>
    public static Transfers Binding(Problem problem)
    {
        int count = problem.Model.FluidCount;
        double[] CapacityIfEmpty(int network)
        {
            double[] storages = MassMatrices.Lumped(problem, cell => problem.Materials.Fluids[network].Storage[cell]);
            double[] capacities = MassMatrices.Lumped(problem, cell => problem.Materials.Capacity(network, cell));
            return
            [
                .. capacities.Select((capacity, vertex) => storages[vertex] <= NoStorage * capacity ? capacity : 0),
            ];
        }
        double[][] empty = [.. Enumerable.Range(0, count).Select(CapacityIfEmpty)];
        return new Transfers(
            count,
            from j in Enumerable.Range(0, count)
            from i in Enumerable.Range(0, j)
            select new Pair(i, j, [.. empty[i].Zip(empty[j], Math.Min)])
        );
    }

    /// <summary>Cuts the transfers that merge their networks to a limit, which goes with the permeability as it is now.</summary>
    public void Follow(Problem problem, Permeabilities permeability)
    {
        if (_strong.Count == 0 || _drift?.HasDrifted() == false)
        {
            return;
        }
        (_drift ??= new MobilityDrift(permeability)).Remember();
        foreach ((Pair pair, CellCoefficient given) in _strong)
        {
            Cut(problem, permeability, pair, given);
        }
    }

    /// <summary>owned += factor · W p. Each flow is computed once, so that one network gets exactly what the other gives.</summary>
    /// <param name="background">
    /// A part of p that is kept apart. At a strong transfer the two parts' flows are huge and cancel, so they meet here.
    /// </param>
    [MethodImpl(Kernel.Hot)]
    public void AddOutflow(
        double factor,
        ReadOnlySpan<double> pressure,
        Span<double> owned,
        ReadOnlySpan<double> background = default
    )
    {
        foreach ((int i, int j, double[] conductances) in Pairs)
        {
            for (int vertex = 0, at = 0; vertex < conductances.Length; vertex++, at += _count)
            {
                double ofBackground = background.IsEmpty ? 0 : background[at + i] - background[at + j];
                double flow = factor * conductances[vertex] * (pressure[at + i] - pressure[at + j] + ofBackground);
                owned[at + i] += flow;
                owned[at + j] -= flow;
            }
        }
    }

    /// <summary>Adds a multiple of W to a square block for each owned vertex.</summary>
    public void AddToBlocks(double factor, Span<double> blocks)
    {
        int n = _count;
        foreach ((int i, int j, double[] conductances) in Pairs)
        {
            for (int vertex = 0; vertex < conductances.Length; vertex++)
            {
                Span<double> block = blocks.Slice(vertex * n * n, n * n);
                double entry = factor * conductances[vertex];
                block[i * n + i] += entry;
                block[j * n + j] += entry;
                block[i * n + j] -= entry;
                block[j * n + i] -= entry;
            }
        }
    }

    private static double StorageRate(Problem problem, Pair pair, int cell) =>
        (problem.Materials.Capacity(pair.First, cell) + problem.Materials.Capacity(pair.Second, cell))
        / problem.Model.Duration;

    private static void Cut(Problem problem, Permeabilities permeability, Pair pair, CellCoefficient given)
    {
        double Conductivity(int network, int cell)
        {
            PoreFluid fluid = problem.Materials.Fluids[network];
            double mobility = permeability.OfNetworks[network].Mobilities[cell];
            return mobility * fluid.PermeabilityTensor(cell).Trace / fluid.Viscosity[cell];
        }
        double Limited(int cell)
        {
            double size = problem.Geometry.Sizes[cell];
            double area = problem.Mesh.Dimension == 2 ? size : Math.Cbrt(size * size);
            double flowRate = (Conductivity(pair.First, cell) + Conductivity(pair.Second, cell)) / area;
            return Math.Min(given[cell], Merged * (flowRate + StorageRate(problem, pair, cell)));
        }
        MassMatrices.Lumped(problem, Limited).CopyTo(pair.Conductances, 0);
    }

    /// <summary>Two networks, and the conductance between them at each owned vertex.</summary>
    internal sealed record Pair(int First, int Second, double[] Conductances);
}
