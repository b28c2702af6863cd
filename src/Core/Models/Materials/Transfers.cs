using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>
/// W, the passing of fluid between networks. It is lumped, so each owned vertex has a conductance ∫ w N between each pair.
/// That keeps second order, and cannot overshoot however large w is. Nothing here communicates.
/// </summary>
internal sealed class Transfers
{
    // A network whose storage is below this fraction of its capacity stores nothing.
    private const double NoStorage = 1e-12;

    private readonly int _count;
    private double[]? _lost;

    private Transfers(int count, IEnumerable<Pair> pairs)
    {
        _count = count;
        Pairs = [.. pairs.Where(pair => pair.Conductances.AsSpan().ContainsAnyExcept(0.0))];
    }

    /// <summary>Those with a conductance on this rank.</summary>
    public Pair[] Pairs { get; }

    /// <summary>The transfers that the materials give. The fluid's balance cuts huge ones before they are used.</summary>
    public static Transfers Of(Problem problem)
    {
        Pair Between(int i, int j)
        {
            CellCoefficient given = problem.Materials.Evaluate(material =>
                material
                    .Transfers.Where(transfer => (transfer.First, transfer.Second) == (i, j))
                    .Aggregate((Expr)0, (sum, transfer) => sum + transfer.Coefficient)
            );
            return new Pair(i, j, problem.Geometry.Lumped(cell => given[cell]));
        }
        return new Transfers(
            problem.Model.FluidCount,
            problem
                .Model.Materials.SelectMany(material => material.Transfers)
                .Select(transfer => (transfer.First, transfer.Second))
                .Distinct()
                .Select(pair => Between(pair.First, pair.Second))
        );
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
            double[] storages = problem.Geometry.Lumped(cell => problem.Materials.Fluids[network].Storage[cell]);
            double[] capacities = problem.Geometry.Lumped(cell => problem.Materials.Capacity(network, cell));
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

    /// <summary>pᵢ − pⱼ for p = change + reference. The sums themselves would round away a small difference.</summary>
    [MethodImpl(Kernel.Inline)]
    public static double Difference(ReadOnlySpan<double> change, ReadOnlySpan<double> reference, int i, int j) =>
        change[i] - change[j] + (reference[i] - reference[j]);

    /// <summary>owned += factor · W p. Each flow is computed once, so that one network gets exactly what the other gives.</summary>
    [MethodImpl(Kernel.Hot)]
    public void AddOutflow(double factor, ReadOnlySpan<double> pressure, Span<double> owned)
    {
        foreach ((int i, int j, double[] conductances) in Pairs)
        {
            for (int vertex = 0, at = 0; vertex < conductances.Length; vertex++, at += _count)
            {
                double flow = factor * conductances[vertex] * (pressure[at + i] - pressure[at + j]);
                owned[at + i] += flow;
                owned[at + j] -= flow;
            }
        }
    }

    /// <summary>
    /// supply −= W (p + reference). Large sources and transfers may cancel, and what little they leave decides a tight
    /// network's pressure. So the sums are compensated: their round-off is kept, and added at the end.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    public void PassOn(ReadOnlySpan<double> pressure, ReadOnlySpan<double> reference, Span<double> supply)
    {
        Span<double> lost = _lost ??= new double[supply.Length];
        lost.Clear();
        foreach ((int i, int j, double[] conductances) in Pairs)
        {
            for (int vertex = 0, at = 0; vertex < conductances.Length; vertex++, at += _count)
            {
                double flow = conductances[vertex] * Difference(pressure, reference, at + i, at + j);
                lost[at + i] += AddWithLoss(ref supply[at + i], -flow);
                lost[at + j] += AddWithLoss(ref supply[at + j], flow);
            }
        }
        Rows.Add(supply, 1, lost);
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

    // Knuth's two-sum. Returns exactly what rounding the sum has lost.
    [MethodImpl(Kernel.Inline)]
    private static double AddWithLoss(ref double sum, double term)
    {
        double before = sum;
        sum += term;
        double added = sum - before;
        return before - (sum - added) + (term - added);
    }

    /// <summary>Two networks, and the conductance between them at each owned vertex.</summary>
    internal sealed record Pair(int First, int Second, double[] Conductances);
}
