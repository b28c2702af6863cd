using PoroHpc.Physics;
using PoroHpc.Solvers;

namespace PoroHpc.Equations;

/// <summary>
/// Says how far a rough solve with P must go. The pressure behind an aquitard can be far off while the residual is small, if
/// the preconditioner does not see the aquitard. So a system whose solution is known is solved. If plain cycles of the
/// preconditioner cut all of its error at a fair rate, no mode is hidden, and that rate says how many iterations will do.
/// Otherwise the solves must cut the residual further, by as much as the error lags behind it. Every method is collective.
/// </summary>
internal sealed class HiddenModes(BiotSystem system, ILinearSystem solver)
{
    // A cycle that leaves more than this of the error may hide slower modes beneath it.
    private const double SlowestRate = 0.8;

    // No cycle is trusted to leave less.
    private const double BestRate = 0.1;

    // With a sound preconditioner, the largest error is at most this many times the share of the residual that is left.
    private const double SoundLag = 40;

    // What each round asks for. A mode may lag this much further behind than is seen.
    private const double Digit = 0.1;

    // The known solution, which is of size 1, has more than this of any mode behind an aquitard.
    private const double LeastError = 1e-4;
    private const double LeastResidual = 1e-11;

    // A rate this good outlasts rebuilding the preconditioner.
    private const double GoodRate = 0.5;

    private readonly MobilityDrift _drift = new(system.Fluid.Permeability);
    private readonly (Vec, Vec, Vec) _work = (system.NewPressure(), system.NewPressure(), system.NewPressure());
    private (long Setups, long Version) _checked = (-1, -1);
    private (double Weight, double Rate, double Factor) _found;
    private bool _hadFallenBack;

    private Vec Known => field ??= NewKnownSolution();

    /// <summary>For P as it is prepared: a factor on the reduction that a solve would need otherwise, and its fewest iterations.</summary>
    /// <param name="weight">The τ in P, which is infinite in a steady state.</param>
    /// <param name="slowShare">What the solve may leave of its slowest mode.</param>
    public (double Factor, int LeastIterations) Demand(double weight, double slowShare)
    {
        if (IsDue(weight))
        {
            Try(weight);
        }
        // Another kind of preconditioner hides other modes. The trial itself may have brought it in.
        if (_hadFallenBack != solver.HasFallenBack)
        {
            Try(weight);
        }
        _checked = (solver.Setups, system.Fluid.Version);
        return (_found.Factor, _found.Rate <= SlowestRate ? (int)Math.Ceiling(Math.Log(slowShare, _found.Rate)) : 0);
    }

    private void Try(double weight)
    {
        _hadFallenBack = solver.HasFallenBack;
        // Conjugate gradients cut the slowest mode at least as fast as plain cycles. With the user's options, the method may be another.
        double rate = solver.HasUserOptions ? 1 : MeasureRate();
        _found = (weight, rate, rate <= SlowestRate ? 1 : MeasureLagFactor());
        _drift.Remember();
    }

    // A result stands until τ or some cell's permeability has changed twofold. An old preconditioner slows as much.
    private bool IsDue(double weight) =>
        _checked.Setups < 0
        || MobilityDrift.IsFar(weight, _found.Weight)
        || (solver.Setups != _checked.Setups && _found.Rate > GoodRate)
        || (system.Fluid.Version != _checked.Version && system.Job.World.Any(_drift.HasDrifted()));

    // The most that a cycle leaves of the largest error. The first does not count, since it may spread the noise.
    private double MeasureRate()
    {
        (Vec error, Vec residual, Vec step) = _work;
        error.CopyFrom(Known);
        double rate = BestRate;
        double largest = Cycle();
        while (largest > LeastError && rate <= SlowestRate)
        {
            double before = largest;
            largest = Cycle();
            rate = Math.Max(rate, largest / before);
        }
        return rate;

        double Cycle()
        {
            solver.Multiply(error, residual);
            solver.Precondition(residual, step);
            solver.Fixed.Zero(step.Owned);
            error.Add(-1, step);
            return system.Norms.Largest(error);
        }
    }

    // Solves digit by digit, to see whether the error keeps up with the residual.
    private double MeasureLagFactor()
    {
        (Vec error, Vec residual, Vec step) = _work;
        error.CopyFrom(Known);
        solver.Multiply(error, residual);
        double norm = residual.Norm();
        double left = 1;
        double lag = SoundLag;
        double largest = 1;
        while (largest > LeastError && left > LeastResidual && norm > 0)
        {
            solver.Estimate(residual, step, Digit);
            error.Add(-1, step);
            solver.Multiply(error, residual);
            double before = norm;
            norm = residual.Norm();
            // A solve for several networks has a norm of its own, so this one need not have fallen.
            left *= Math.Clamp(norm / before, Digit * Digit, Digit);
            largest = system.Norms.Largest(error);
            lag = Math.Max(lag, largest / left);
        }
        double share = SoundLag / lag;
        return share * Math.Max(share, Digit);
    }

    // Noise fills the residual as much as a pressure of its size can. Its mean and the ramp give each enclosed region a
    // level of its own. All networks are alike, or a strong transfer would fill the residual instead.
    private Vec NewKnownSolution()
    {
        Vec known = system.NewPressure();
        Problem problem = system.Problem;
        int networks = problem.Model.FluidCount;
        TrialFields.FillWithRamp(system, known);
        for (int vertex = 0; vertex < problem.Mesh.OwnedVertices; vertex++)
        {
            Span<double> pressures = known.Owned.Slice(vertex * networks, networks);
            double smooth = 2 * Math.Pow(pressures[0] / problem.Mesh.Dimension, 2);
            double noise = Kernel.Noise(problem.Scalars.Nodes.Natural[vertex]);
            pressures.Fill(smooth + noise);
        }
        solver.Fixed.Zero(known.Owned);
        problem.Pressure.ClearUnused(known.Local);
        return known;
    }
}
