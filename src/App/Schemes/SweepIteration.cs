using PoroHpc.Equations;
using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>Repeats sweeps, with Anderson acceleration, until a criterion is met.</summary>
internal sealed class SweepIteration(BiotSystem system, Sweep sweep, SweepCriterion criterion)
{
    private readonly Vec _guess = system.NewPressure();
    private readonly Vec _nextGuess = system.NewPressure();
    private readonly Anderson _anderson = new(system.Job, system.Norms.CapacityRoots);
    private FieldSizes? _response;

    /// <summary>How many sweeps the last run made, whether it ended well or not.</summary>
    public int Sweeps { get; private set; }

    /// <summary>Whether the user has configured either solver.</summary>
    public bool HasUserOptions => sweep.HasUserOptions;

    /// <summary>Returns whether the criterion was met within the limit. Collective.</summary>
    /// <param name="start">The pressure to start from.</param>
    /// <param name="prediction">What earlier steps say of the pressure.</param>
    public bool Run(
        in TimeStep step,
        in StepEquations equations,
        StepHistory history,
        Vec start,
        Vec prediction,
        int limit,
        StepSolution solution
    )
    {
        _guess.CopyFrom(start);
        _anderson.Restart();
        SweepAccuracy accuracy = criterion.FirstAccuracy(history, _response);
        for (Sweeps = 1; ; Sweeps++)
        {
            Leftover residual = sweep.Run(equations, _guess, accuracy, solution);
            if (Sweeps == 1)
            {
                _response = criterion.MeasureResponse(history, solution);
            }
            _nextGuess.CopyFrom(_guess);
            _anderson.Advance(_nextGuess, solution.Fields.Pressure);
            SweepVerdict verdict = criterion.Judge(
                step,
                history,
                solution,
                new Guesses(prediction, _guess, _nextGuess),
                residual,
                _response
            );
            if (verdict.IsFinal || Sweeps == limit)
            {
                return verdict.IsFinal;
            }
            _guess.CopyFrom(_nextGuess);
            accuracy = verdict.NextAccuracy;
        }
    }
}
