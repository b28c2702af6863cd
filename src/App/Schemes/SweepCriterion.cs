using PoroHpc.Equations;
using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>The pressure guesses of a step: its first, that of the sweep just made, and the one that would come next.</summary>
internal readonly record struct Guesses(Vec First, Vec Last, Vec Next);

/// <param name="IsFinal">Whether the sweep's solution stands.</param>
/// <param name="NextAccuracy">What the solves of another sweep need, if not.</param>
internal readonly record struct SweepVerdict(bool IsFinal, SweepAccuracy NextAccuracy);

/// <summary>
/// Says when sweeps have come within a tolerance of the implicit scheme, as a share of each field's largest change, and
/// how accurate their solves must be for that. docs/schemes.md has the argument. Every method is collective.
/// </summary>
internal sealed class SweepCriterion
{
    // What one step leaves over is made up in the next, so the error of the whole run is at most twice a step's.
    private const double StepShare = 0.35;

    // The bound does not cover the lag of a permeability that depends on the solution.
    private const double NonlinearShare = 0.6;

    // A step must cut its first guess's error to this share, or extrapolation would amplify it from step to step.
    private const double GuessShare = 0.3;

    // With backward Euler, an error below this share of the step's change is lost in that of the step itself.
    private const double ChangeShare = 0.001;

    // The elasticity solve's error may be this share of the largest correction that the criterion would accept.
    private const double SolveShare = 0.5;
    private const double LeastReduction = 1e-15;

    // What a pressure solve leaves of its correction is not made up later. So the n-th step's may leave this share over n.
    private const double PressureShare = 0.3;
    private const double MostPressureReduction = 0.03;

    // A sweep seldom cuts the error by more than this factor.
    private const double BestGain = 10;

    // Networks whose tolerances differ by less than this factor are all held to the least, which spares a solve.
    private const double UnlikeNetworks = 10;

    private readonly BiotSystem _system;
    private readonly Lazy<NetworkResponse> _response;
    private readonly SweepError _error;
    private readonly double _tolerance;
    private readonly double _noise;
    private readonly bool _isLoose;
    private readonly SoftModes _softModes;

    // What the soft modes asked of the last sweep's elasticity solve. The next aims at half of it, as at half of the other limits.
    private double _softReduction = 1;

    /// <param name="isLoose">Whether solves may stop short of the solver's tolerance.</param>
    /// <param name="noise">The share of a field's size below which no error counts, however little the field changes.</param>
    public SweepCriterion(
        BiotSystem system,
        FlowSolver flow,
        SweepError error,
        double tolerance,
        double noise,
        bool isLoose
    )
    {
        _system = system;
        _response = new(() => new NetworkResponse(system, flow));
        _error = error;
        _tolerance = tolerance * StepShare * (system.Fluid.Permeability.IsNonlinear ? NonlinearShare : 1);
        _noise = noise;
        _isLoose = isLoose;
        _softModes = new SoftModes(system);
    }

    /// <summary>What the first sweep's solves will probably need, going by the run so far.</summary>
    /// <param name="response">The last step's, from <see cref="MeasureResponse"/>.</param>
    public SweepAccuracy FirstAccuracy(StepHistory history, FieldSizes? response)
    {
        FieldSizes size = _system.Norms.Largest(history.Present);
        double correction =
            history.Progress.Step == 0
                ? _error.Lambda * _tolerance
                : AcceptableCorrection(Allowed(history.Progress.LargestChange, size), size, response);
        return Accuracy(history, correction / 2, size);
    }

    /// <summary>
    /// What <see cref="NetworkResponse.Measure"/> finds after a step's first sweep, or null if all networks are held to the
    /// least tolerance. That is so unless solves are loose, since the noise of this solve could change the number of sweeps.
    /// </summary>
    public FieldSizes? MeasureResponse(StepHistory history, StepSolution solution)
    {
        if (!_isLoose || _system.Problem.Model.FluidCount == 1)
        {
            return null;
        }
        FieldSizes allowed = Allowed(history.LargestChangeWith(solution), _system.Norms.Largest(solution.Fields));
        return new FieldSizes(0, allowed.Pressure).ShareOf(allowed) >= UnlikeNetworks
            ? _response.Value.Measure()
            : null;
    }

    /// <param name="residual">What the sweep's elasticity solve has left.</param>
    /// <param name="response">From <see cref="MeasureResponse"/>.</param>
    public SweepVerdict Judge(
        in TimeStep step,
        StepHistory history,
        StepSolution solution,
        Guesses guesses,
        Leftover residual,
        FieldSizes? response
    )
    {
        FieldSizes size = _system.Norms.Largest(solution.Fields);
        FieldSizes allowed = Allowed(history.LargestChangeWith(solution), size);
        double correction = _system.Norms.Largest(solution.Lag);
        double acceptable = AcceptableCorrection(allowed, size, response);
        double stress = StressFor(acceptable, size);
        if (_isLoose)
        {
            _softReduction = _softModes.ReductionFor(
                new FieldSizes(SolveShare * allowed.Displacement, stress),
                residual
            );
        }
        bool wasSolvedWell =
            residual.Reduction <= Math.Min(ReductionFor(acceptable), _softReduction) * (1 + 1e-9)
            && residual.AtWorstRow <= stress;
        if (correction <= _system.Noise.RoundOff(size))
        {
            return new SweepVerdict(wasSolvedWell, Accuracy(history, acceptable, size));
        }
        (FieldSizes bound, double likely) = _error.Of(solution, correction, guesses);
        FieldSizes allowedError = response is null
            ? allowed
            : allowed / _response.Value.OfSweep(response.Value, solution.Lag);
        bool keepsTheOrder =
            likely <= Math.Max(AllowedForOrder(step, history, solution, guesses), Noise(size).Pressure);
        // The next solve must also see the move that this correction makes.
        double seesMove = correction / PressureScale(size);
        return new SweepVerdict(
            wasSolvedWell && bound.IsWithin(allowedError) && keepsTheOrder,
            Accuracy(history, Math.Min(acceptable / 2, seesMove), size) with
            {
                MayBeLast = bound.IsWithin(BestGain * allowedError),
            }
        );
    }

    private FieldSizes Noise(FieldSizes size) => _system.Noise.OfSolves(size, _noise);

    // The pressure, or the one that the displacement stands for.
    private double PressureScale(FieldSizes size) => _system.Noise.OfSolves(size, tolerance: 1).Pressure;

    private FieldSizes Allowed(FieldSizes change, FieldSizes size) => FieldSizes.Max(_tolerance * change, Noise(size));

    // An error that does not shrink with the step would spoil the order of convergence, and the flows at boundaries.
    private double AllowedForOrder(in TimeStep step, StepHistory history, StepSolution solution, Guesses guesses)
    {
        Vec pressure = solution.Fields.Pressure;
        double ofGuess = GuessShare * _system.Norms.Largest(pressure, guesses.First);
        return step.Ratio > 0
            ? ofGuess
            : Math.Max(ofGuess, ChangeShare * _system.Norms.Largest(pressure, history.Pressures[0]));
    }

    // The largest correction that would be accepted, as a share of fields of this size.
    private double AcceptableCorrection(FieldSizes allowed, FieldSizes size, FieldSizes? response)
    {
        allowed = response is null ? allowed : allowed / NetworkResponse.OfStress(response.Value);
        double sizeOverAllowed = new FieldSizes(size.Displacement, PressureScale(size)).ShareOf(allowed);
        return _error.Lambda * Math.Min(_tolerance, 1 / sizeOverAllowed);
    }

    // A residual that is small for stiff materials can still move soft ones.
    private double ReductionFor(double relativeCorrection) =>
        Math.Max(SolveShare * relativeCorrection / Math.Sqrt(_system.StiffnessContrast), LeastReduction);

    // Large cells fill the norm of a residual. But a stress left in small ones goes into their pressure all the same.
    private double StressFor(double relativeCorrection, FieldSizes size) =>
        PressureScale(size) > 0
            ? Math.Max(SolveShare * relativeCorrection * PressureScale(size), _system.Noise.OfSolves(size).Pressure)
            : double.PositiveInfinity;

    private SweepAccuracy Accuracy(StepHistory history, double relativeCorrection, FieldSizes size) =>
        new(
            Math.Min(ReductionFor(relativeCorrection), _softReduction / 2),
            StressFor(relativeCorrection, size),
            Math.Min(MostPressureReduction, PressureShare / (history.Progress.Step + 1)),
            _isLoose
        );
}
