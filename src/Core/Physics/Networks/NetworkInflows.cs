using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Finds the inflows of several networks anew, at the vertices with a prescribed pressure. The solve's own are not good enough:
/// the <see cref="TransferLimits"/> change which network the fluid leaves by, and huge transfers can cancel to round-off. So
/// each vertex is solved as a <see cref="TransferCircuit"/> with the uncut transfers, and what only passes from one prescribed
/// network to another goes to <see cref="StepSolution.PassingInflows"/>. All of it is collective.
/// </summary>
internal sealed class NetworkInflows(BiotSystem system, TransferLimits limits)
{
    // A free network is tied to the prescribed ones if more than this fraction of what enters it reaches them.
    private const double TiedFraction = 0.5;

    private readonly int _count = system.Problem.Model.FluidCount;
    private readonly TransferCircuit _circuit = new(system.Problem.Model.FluidCount);

    // The residual of the mass balance without the transfers: what each network must pass on, or let out of the body.
    private readonly Vec _surplus = system.NewPressure();

    // The rate at which each network gets fluid from the others, at the solution's pressures and cut transfers.
    private readonly double[] _received = new double[system.Problem.Pressure.OwnedUnknowns];

    // The owned vertices with a prescribed pressure.
    private int[] Vertices =>
        field ??= [.. Enumerable.Range(0, system.Problem.Mesh.OwnedVertices).Where(vertex => IsFixed(vertex).Contains(true))];

    /// <summary>Mends the inflows of a step's solution.</summary>
    public void MendStep(in StepEquations equations, StepSolution solution)
    {
        _surplus.Owned.Clear();
        if (!system.Problem.Model.IsSteady)
        {
            equations.KnownContent.Owned.CopyTo(_surplus.Owned);
            Rows.Add(_surplus.Owned, -1, solution.Content.Owned);
        }
        Mend(equations.Weight, system.Problem.Model.IsSteady, equations.Loads, solution);
    }

    /// <summary>Mends the inflows of a steady reference pressure, for the whole loads and a weight of 1.</summary>
    public void MendReference(LoadVectors loads, StepSolution solution)
    {
        _surplus.Owned.Clear();
        system.Reference.SubtractLeakage(_surplus);
        Mend(weight: 1, isSteady: true, loads, solution);
    }

    private void Mend(double weight, bool isSteady, LoadVectors loads, StepSolution solution)
    {
        Vec pressure = solution.Fields.Pressure;
        double noise = Accuracy.Equal * (system.Reference.Largest.Pressure + system.Norms.Largest(pressure));
        Array.Clear(solution.PassingInflows);
        if (Vertices.Length == 0)
        {
            return;
        }
        system.Fluid.AddInflow(weight, loads, pressure, _surplus, withTransfers: false);
        Array.Clear(_received);
        system.Problem.Transfers!.PassOn(pressure.Local, system.Reference.Fields.Pressure.Owned, _received);
        foreach (int vertex in Vertices)
        {
            _circuit.MoveTo(vertex, limits.Uncut, weight);
            DivideSurplus(vertex, weight, isSteady, solution.DrainInflows);
            AddPassingFlows(vertex, pressure, noise, solution.PassingInflows);
        }
    }

    // A free network's surplus is what it transfers, but for the solve's error. That error lies in the larger terms: in the
    // transfers if they tie the network to a prescribed one, and otherwise in its own.
    private void DivideSurplus(int vertex, double weight, bool isSteady, double[] inflows)
    {
        int first = vertex * _count;
        ReadOnlySpan<bool> isFixed = IsFixed(vertex);
        Span<double> ownTerms = stackalloc double[_count];
        for (int network = 0; network < _count; network++)
        {
            double leak = system.Problem.Leaks?.Conductances[first + network] ?? 0;
            double storage = isSteady ? 0 : system.Norms.Capacities[first + network];
            ownTerms[network] = storage + weight * (system.Fluid.Conductions[network].Diagonal(vertex) + leak);
        }
        Span<double> flows = stackalloc double[_count];
        for (int network = 0; network < _count; network++)
        {
            bool isTied = isFixed[network] || _circuit.FractionToTerminals(network, isFixed, ownTerms) > TiedFraction;
            flows[network] = isTied ? _surplus.Owned[first + network] : -weight * _received[first + network];
        }
        _circuit.Deliver(isFixed, flows);
        for (int network = 0; network < _count; network++)
        {
            inflows[first + network] = -flows[network];
        }
    }

    // It needs the circuit as DivideSurplus leaves it, with the free networks eliminated.
    private void AddPassingFlows(int vertex, Vec pressure, double noise, double[] passing)
    {
        int first = vertex * _count;
        ReadOnlySpan<double> reference = system.Reference.Fields.Pressure.Owned;
        ReadOnlySpan<bool> isFixed = IsFixed(vertex);
        for (int i = 0; i < _count; i++)
        {
            for (int j = 0; j < i; j++)
            {
                double difference = Transfers.Difference(pressure.Owned, reference, first + i, first + j);
                if (isFixed[i] && isFixed[j] && Math.Abs(difference) > noise)
                {
                    double flow = _circuit.Between(i, j) * difference;
                    passing[first + i] += flow;
                    passing[first + j] -= flow;
                }
            }
        }
    }

    private ReadOnlySpan<bool> IsFixed(int vertex) => system.Problem.Drains.IsFixed.AsSpan(vertex * _count, _count);
}
