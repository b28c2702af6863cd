using PoroHpc.Formulas;

namespace PoroHpc.Schemes;

/// <summary>Advances a state step by step with the chosen scheme. Every method is collective.</summary>
internal sealed class Integrator
{
    // Data that change this much faster than in the two steps before have jumped. Near an extremum of smooth data it is 3.
    private const double JumpRatio = 4;

    // BDF2 is not zero-stable past this ratio of step sizes.
    private const double MostRatio = 2.414;

    private const string Advice = "Set time.scheme to auto, which is stable at any coupling";

    private readonly Job _job;
    private readonly Equations _equations;
    private readonly TimeSettings _time;
    private readonly IScheme _scheme;
    private readonly IStepControl _control;
    private readonly Oscillation? _oscillation;
    private readonly InitialState _initial;

    /// <param name="outputTimes">Ascending times that a step must end on.</param>
    public Integrator(Job job, Equations equations, TimeSettings time, SchemeChoice choice, double[] outputTimes)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Assembly);
        (_job, _equations, _time) = (job, equations, time);
        bool semiExplicit = choice.Kind == SchemeKind.SemiExplicit;
        Flow = new Flow(
            job,
            equations.Problem,
            equations.Loading,
            equations.Mechanics.Divergence,
            equations.Options,
            equations.Tolerance,
            !semiExplicit
        );
        var weights = new Weights(job, equations.Problem, Flow.Rhs);
        (State, Balance) = (new State(job, equations.Problem), new Balance(job, equations, Flow, weights));
        _initial = new InitialState(job, equations, Flow, weights, State);
        _scheme = choice.Sweeps is { } sweeps
            ? new Decoupled(
                job,
                equations.Mechanics,
                Flow,
                weights,
                sweeps,
                time.Order == 2 || choice.Kind == SchemeKind.Stabilized,
                time.MaxIterations,
                equations.Tolerance
            )
            : new Picard(job, equations.Options, equations.Mechanics, Flow, time.MaxIterations, equations.Tolerance);
        _oscillation =
            semiExplicit && (choice.PastLimit || Flow.Permeability.IsNonlinear)
                ? new Oscillation(weights, choice.PastLimit)
                : null;
        _control = time.Steps is null
            ? new AdaptiveSteps(
                time,
                [.. TimeProgram.Corners(equations.Problem.Model.Data, time.End).Concat(outputTimes).Order()],
                weights,
                equations.Tolerance
            )
            : new FixedSteps(time, outputTimes);
        Memory.Recycle(equations.Problem.Mesh.CellCount, last: true);
    }

    public State State { get; }

    public Flow Flow { get; }

    public Balance Balance { get; }

    public bool IsFinished => State.Ledger.Time >= _time.End * (1 - 1e-14);

    /// <summary>Sweeps or Picard iterations, in steps that were rejected too.</summary>
    public long NonlinearIterations { get; private set; }

    public long CoupledIterations => (_scheme as Picard)?.LinearIterations ?? 0;

    public long RejectedSteps { get; private set; }

    public void Start()
    {
        try
        {
            _initial.Compute();
        }
        catch (NumericalFailure failure)
        {
            throw new NumericalFailure($"at step 0 (the initial state), {failure.Message}");
        }
        Balance.RecordStart(State, _initial.Flows);
    }

    /// <summary>Goes on from a state that has been read from a checkpoint.</summary>
    public void Resume()
    {
        _initial.Resume();
        State.Displacement.UpdateGhosts();
        State.Pressure.UpdateGhosts();
        Flow.UpdatePermeability(State.Displacement, State.Pressure);
        State.Ledger.Sweeping &= _time.Scheme == SchemeKind.Auto;
    }

    /// <summary>Takes one step. On failure the state stays at the last step that stood.</summary>
    public void Advance()
    {
        Ledger ledger = State.Ledger;
        for (; ; RejectedSteps++)
        {
            (double end, double size) = _control.Propose(ledger);
            _equations.Loading.SetTime(end);
            (bool jumped, bool turned) = CompareLoads(size);
            bool restart = jumped || ledger.SmoothSteps == 0;
            double ratio = size / ledger.StepSizes[0];
            var step = new TimeStep(end, size, _time.Order == 2 && !restart && ratio <= MostRatio ? ratio : 0, restart);
            if (TryStep(step) && IsCalm(step, !jumped && !turned) && _control.Accepts(State, step))
            {
                _oscillation?.Accept(ledger);
                State.Accept(step);
                ledger.SmoothSteps = jumped ? 0 : ledger.SmoothSteps + 1;
                Array.Copy(
                    ledger.Signatures,
                    0,
                    ledger.Signatures,
                    Loading.SignatureLength,
                    2 * Loading.SignatureLength
                );
                _equations.Loading.Signature.CopyTo(ledger.Signatures, 0);
                Balance.Record(State, step);
                return;
            }
        }
    }

    private bool TryStep(in TimeStep step)
    {
        try
        {
            NonlinearIterations += _scheme.Step(State, step);
            return true;
        }
        catch (NumericalFailure failure)
        {
            if (_control.Retries(State.Ledger, step) || (State.Ledger.Reversals > 0 && TakeUpSweeping(step)))
            {
                return false;
            }
            throw State.Ledger.Reversals >= 2 && !State.Ledger.Sweeping
                ? Unstable(step)
                : new NumericalFailure($"{Where(step)}, {failure.Message}");
        }
    }

    private bool IsCalm(in TimeStep step, bool loadsAreCalm)
    {
        if (_oscillation is null || State.Ledger.Sweeping)
        {
            return true;
        }
        _oscillation.Measure(State, loadsAreCalm);
        // The first step's permeability is the initial state's, or that of the loads that have just arrived.
        bool leaped = State.Ledger.Step > 0 && _job.World.Any(Flow.Permeability.Leaped);
        if ((leaped || _oscillation.IsStarting || _oscillation.IsUnstable) && TakeUpSweeping(step))
        {
            return false;
        }
        if (leaped)
        {
            _job.Warn(
                "the permeability changes more than tenfold within a step, and the semi-explicit scheme follows a step behind; take smaller steps, or set time.scheme to auto"
            );
        }
        State.Ledger.Unstable |= _oscillation.IsUnstable;
        return _oscillation.IsUnstable && _time.StopWhenUnstable ? throw Unstable(step) : true;
    }

    // A permeability that changes fast can upset single sweeps at any coupling.
    private bool TakeUpSweeping(in TimeStep step)
    {
        if (_time.Scheme != SchemeKind.Auto || _oscillation is null || State.Ledger.Sweeping)
        {
            return false;
        }
        _job.Warn(
            $"{Where(step)}, single sweeps lost track of the changing permeability; auto goes on with several a step. "
                + "Earlier steps may be inaccurate: take smaller ones, or set time.scheme to fixed-stress"
        );
        return State.Ledger.Sweeping = true;
    }

    // Whether any kind of data has jumped in the coming step, and whether any has changed direction.
    private (bool Jumped, bool Turned) CompareLoads(double size)
    {
        Ledger ledger = State.Ledger;
        (bool jumped, bool turned) = (false, false);
        for (int k = 0; k < Loading.SignatureLength && ledger.Step > 0; k++)
        {
            double next = _equations.Loading.Signature[k],
                now = ledger.Signatures[k],
                before = ledger.Signatures[k + Loading.SignatureLength];
            double rate = Math.Abs(now - before) / ledger.StepSizes[0];
            rate =
                ledger.Step > 1
                    ? Math.Max(
                        rate,
                        Math.Abs(before - ledger.Signatures[k + 2 * Loading.SignatureLength]) / ledger.StepSizes[1]
                    )
                    : rate;
            bool changed = Math.Abs(next - now) > 1e-9 * Math.Abs(now);
            jumped |= changed && Math.Abs(next - now) > JumpRatio * rate * size;
            turned |= changed && (next - now) * (now - before) < 0;
        }
        return (jumped, turned);
    }

    private NumericalFailure Unstable(in TimeStep step) =>
        new(
            $"{Where(step)}, the semi-explicit scheme is unstable: the pressure swings further at every step. {Advice}",
            unstable: true
        );

    private string Where(in TimeStep step) => $"at step {State.Ledger.Step + 1} (t = {Words.Number(step.End)})";
}
