using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// Tells whether an addition to the bases has changed the flow through any drained boundary. A weak leak is a small difference of
/// contents, and may be mostly noise when the fields have long settled.
/// </summary>
internal sealed class DrainFlows(BiotSystem system)
{
    // A flow below this fraction of all that enters and leaves the body is held to the tolerance times that.
    private const double LeastFlow = 1e-3;

    // What an addition leaves of a flow is usually this many times less than the sum of its changes, or better.
    private const double Slack = 3;

    // For each boundary and network: the largest flow so far.
    private readonly double[] _largest = new double[(system.Problem.Surfaces.Names.Length + 1) * system.Problem.Model.FluidCount];
    private readonly double[] _changes = new double[system.Problem.Pressure.OwnedUnknowns];

    public void Remember(StepSolution before) => before.DrainInflows.CopyTo(_changes, 0);

    /// <summary>The nodes' changes are summed without their signs, or they might cancel by luck. Collective.</summary>
    /// <param name="tolerance">A fraction of each boundary's largest flow.</param>
    public bool HaveSettled(in StepEquations equations, StepSolution after, double tolerance)
    {
        int count = _largest.Length;
        Rows.Add(_changes, -1, after.DrainInflows);
        // τ times each boundary's flow, then times its change, and last times the sum of all flows' sizes.
        double[] volumes = new double[2 * count + 1];
        system.Problem.Drains.AddToTotals(after.DrainInflows, volumes);
        system.Problem.Drains.AddSizesToTotals(_changes, volumes.AsSpan(count));
        volumes[^1] = Rows.SumAbsolute(after.DrainInflows) + equations.Weight * Rows.SumAbsolute(equations.Loads.Supply.Owned);
        system.Job.World.Reduce(volumes, Reduction.Sum);
        bool haveSettled = true;
        for (int k = 0; k < count; k++)
        {
            _largest[k] = Math.Max(_largest[k], Math.Max(Math.Abs(volumes[k]), LeastFlow * volumes[^1]) / equations.Weight);
            haveSettled &= volumes[count + k] <= Slack * tolerance * _largest[k] * equations.Weight;
        }
        return haveSettled;
    }
}
