using PoroHpc.Equations;
using PoroHpc.Meshes;

namespace PoroHpc.Schemes;

/// <summary>The pressure guesses of a step: its first, that of the sweep just made, and the one that would come next.</summary>
internal readonly record struct Guesses(Vec First, Vec Last, Vec Next);

/// <param name="IsFinal">Whether the sweep's solution stands.</param>
/// <param name="NextAccuracy">What the solves of another sweep need, if not.</param>
internal readonly record struct SweepVerdict(bool IsFinal, SweepAccuracy NextAccuracy);

/// <summary>
/// Says when sweeps have come within a tolerance of the implicit scheme, as a share of each field's largest change.
/// A sweep's correction z is the true residual in units of pressure, and the error of its guess is at most z/λ, with λ
/// from <see cref="Confinement"/>. docs/schemes.md has the argument. Every method is collective.
/// </summary>
internal sealed class SweepCriterion
{
    // What one step leaves over is made up in the next, so the error of the whole run is at most three times a step's.
    private const double StepShare = 0.25;

    // The bound does not cover the lag of a permeability that depends on the solution.
    private const double NonlinearShare = 0.3;

    // Where no λ is certain, the sweeps go on until the solvers' noise would hide any error.
    private const double LeastLambda = 1e-6;

    // A step must cut its first guess's error to this share, or extrapolation would amplify it from step to step.
    private const double GuessShare = 0.3;

    // With backward Euler, an error below this share of the step's change is lost in that of the step itself.
    private const double ChangeShare = 0.02;

    private readonly BiotSystem _system;
    private readonly double _tolerance;
    private readonly double _lambda;

    // The error of the sweep's pressure over that of its guess, at worst.
    private readonly double _contraction;

    // The largest displacement for a pressure of unit skeleton energy.
    private readonly double _displacementGain;

    /// <param name="lambda">A lower bound on the eigenvalues of (C + L)⁻¹(C + S).</param>
    /// <param name="contraction">The most that a sweep leaves of its guess's error.</param>
    public SweepCriterion(BiotSystem system, double tolerance, double lambda, double contraction)
    {
        _system = system;
        _tolerance = tolerance * StepShare * (system.Fluid.Permeability.IsNonlinear ? NonlinearShare : 1);
        _lambda = Math.Max(lambda, LeastLambda);
        _contraction = contraction;
        _displacementGain = MeasureDisplacementGain(system);
    }

    public SweepAccuracy FirstAccuracy => Accuracy(_lambda * _tolerance);

    public SweepVerdict Judge(in TimeStep step, StepHistory history, StepSolution solution, Guesses guesses)
    {
        FieldNorms norms = _system.Norms;
        FieldSizes size = norms.Largest(solution.Fields);
        double correction = norms.Largest(solution.Lag);
        if (correction <= _system.Noise.RoundOff(size))
        {
            return new SweepVerdict(IsFinal: true, default);
        }
        // Anderson's next move is a secant estimate of the error, which sees what the permeability adds to it.
        double amplification = Math.Max(1 / _lambda, norms.Largest(guesses.Next, guesses.Last) / correction);
        FieldSizes error = amplification * new FieldSizes(_displacementGain * norms.SkeletonEnergy(solution.Lag), correction);

        FieldSizes noise = _system.Noise.OfSolves(size, Math.Min(_system.Tolerance, 1e-8));
        FieldSizes allowed = FieldSizes.Max(_tolerance * history.LargestChangeWith(solution.Fields), noise);
        bool isFinal =
            error.IsWithin(allowed)
            && (error.Pressure <= noise.Pressure || KeepsTheOrder(step, history, solution, guesses, _contraction * error.Pressure));
        return new SweepVerdict(isFinal, Accuracy(correction / _system.Noise.OfSolves(size, 1).Pressure));
    }

    // An error that does not shrink with the step would spoil the order of convergence, and the flows at boundaries.
    private bool KeepsTheOrder(in TimeStep step, StepHistory history, StepSolution solution, Guesses guesses, double error)
    {
        Vec pressure = solution.Fields.Pressure;
        return error <= GuessShare * _system.Norms.Largest(pressure, guesses.First)
            || (step.Ratio == 0 && error <= ChangeShare * _system.Norms.Largest(pressure, history.Pressures[0]));
    }

    // The solves' errors must stay well below a correction of this relative size.
    private static SweepAccuracy Accuracy(double relativeCorrection) => new(Math.Max(0.01 * relativeCorrection, 1e-15), 1e-3);

    // Smooth pressures move a body most. One that rises along the diagonal moves an enclosed body too.
    private static double MeasureDisplacementGain(BiotSystem system)
    {
        using Phases.Scope phase = system.Job.Phases.Enter(Phase.Coupling);
        Mesh mesh = system.Problem.Mesh;
        using Vec pressure = system.Problem.Pressure.CreateVector();
        using Vec displacement = system.Problem.Displacement.CreateVector();
        (double[] low, double[] high) = mesh.Bounds(system.Job.World);
        for (int vertex = 0; vertex < mesh.OwnedVertices; vertex++)
        {
            for (int axis = 0; axis < mesh.Dimension; axis++)
            {
                pressure.Owned[vertex] += (mesh.Position(vertex)[axis] - low[axis]) / (high[axis] - low[axis]);
            }
        }
        system.Momentum.EstimateResponse(pressure, 1e-4, displacement);
        double largest = system.Norms.Largest(displacement);
        // A power of two does not depend on the solver's noise, and so not on the rank count.
        return largest > 0 ? Math.Pow(2, Math.Ceiling(Math.Log2(largest / system.Norms.SkeletonEnergy(pressure)))) : 0;
    }
}
