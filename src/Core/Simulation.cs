using PoroHpc.Linear;
using PoroHpc.Measures;
using PoroHpc.Meshes;
using PoroHpc.Models;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc;

/// <summary>
/// A model on its way through time. It reads and writes no file. All ranks of its communicator must call <see cref="Step"/>,
/// <see cref="Finish"/>, <see cref="EstimateErrors"/> and <see cref="Dispose"/> together. The other members do not communicate.
/// </summary>
public sealed class Simulation : IDisposable
{
    private Snapshot? _present;
    private ModelWatch? _watch;
    private bool _isDisposed;

    /// <summary>Lays the model on the mesh and checks its stages, but assembles nothing yet. It takes over the job.</summary>
    internal Simulation(Job job, PetscOptions options, Setup setup, Mesh mesh)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Assembly);
        Job = job;
        Options = options;
        Setup = setup;
        FirstStage = new Problem(job.World, setup.Model, mesh, setup.Discretization);
        Locking.Warn(job, FirstStage);
        WarnOfPlaces(FirstStage);
        StageCheck.Run(job, FirstStage, setup.Time);
        Readings = new Readings(job.World, FirstStage, setup.Probes, setup.RecordsNorms);
    }

    /// <summary>The time that the last step has reached, or 0 before the first.</summary>
    public double Time => Present.Time;

    /// <summary>Whether that is the case's <c>time.end</c>.</summary>
    public bool IsFinished => Setup.Time.IsEnd(Time);

    /// <summary>The names of the columns of history.csv, such as "base.pressure" for the probe named base, or "top.inflow".</summary>
    public IReadOnlyList<string> Columns => Readings.Names;

    /// <summary>What the command line would have printed as warnings so far. The list is complete on rank 0.</summary>
    public IReadOnlyList<string> Warnings => Job.Warnings;

    internal Job Job { get; }

    internal PetscOptions Options { get; }

    internal Setup Setup { get; }

    internal Problem FirstStage { get; }

    internal Readings Readings { get; }

    /// <summary>Its first use assembles the first stage, and must be collective.</summary>
    internal Stages Stages => field ??= new Stages(Job, FirstStage, Options, Setup.Solver, Setup.Time, Setup.OutputTimes);

    /// <summary>The last accepted state.</summary>
    internal Snapshot Present
    {
        get
        {
            ObjectDisposedException.ThrowIf(_isDisposed, this);
            return _present ?? throw new InvalidOperationException("a step has failed, so this simulation has no results");
        }
    }

    /// <summary>The present value of one of the <see cref="Columns"/>. It is the same on all ranks, and NaN where the cells are absent.</summary>
    /// <exception cref="KeyNotFoundException">There is no such column.</exception>
    public double this[string column]
    {
        get
        {
            _ = Present;
            return Array.IndexOf(Readings.Names, column) is int index and >= 0
                ? Readings.Values[index]
                : throw new KeyNotFoundException($"there is no column {Words.Quote(column)}; {Words.Suggest(column, Readings.Names)}");
        }
    }

    /// <summary>Takes the case's next step.</summary>
    /// <exception cref="PoroHpcException">The step has failed. The simulation can then only be disposed.</exception>
    /// <exception cref="InvalidOperationException">It is finished.</exception>
    public void Step()
    {
        if (IsFinished)
        {
            throw new InvalidOperationException("the simulation has reached time.end");
        }
        using var call = new LibraryCall();
        try
        {
            Advance();
            if (IsFinished)
            {
                Conclude();
            }
        }
        catch (Failure)
        {
            _present = null;
            throw;
        }
    }

    /// <summary>Takes all steps that are left.</summary>
    /// <exception cref="PoroHpcException">A step has failed.</exception>
    public void Finish()
    {
        while (!IsFinished)
        {
            Step();
        }
    }

    /// <summary>
    /// A copy of a field at the vertices that this rank owns, with each vertex's components side by side. The fields are "position",
    /// "displacement", "pressure", and where the case has them "pressure.NETWORK" and "temperature". A vertex without a cell has NaN.
    /// </summary>
    /// <exception cref="KeyNotFoundException">There is no such field.</exception>
    public double[] Field(string name) => VertexFields.Copy(Present, name);

    /// <summary>
    /// The summary's <c>timeError</c> and <c>splittingError</c> so far, as fractions of a field's largest change. They say nothing
    /// of the mesh's error.
    /// </summary>
    public (double Time, double Splitting) EstimateErrors()
    {
        _ = Present;
        using var call = new LibraryCall();
        RelativeErrors errors = Stages.Integrator.EstimateErrors();
        return (errors.Time, errors.Splitting);
    }

    /// <summary>Frees the matrices and vectors.</summary>
    public void Dispose()
    {
        _isDisposed = true;
        if (!Session.HasEnded)
        {
            Job.Dispose();
        }
    }

    /// <summary>Chooses the scheme, and says what will run.</summary>
    internal void Announce()
    {
        SchemeChoice choice = Stages.ChooseScheme();
        Job.Say($"scheme: {choice.Name}, order {Setup.Time.Order}; {choice.Reason}");
        Job.Say($"elasticity preconditioner: {Stages.System.Momentum.Stiffness.Matrix.Preconditioner}");
        WarnIfUnstable();
    }

    /// <summary>Finds the state at t = 0.</summary>
    internal void Start()
    {
        Stages.Start();
        _present = Stages.Integrator.TakeSnapshot();
        Read();
    }

    /// <summary>
    /// Takes a step, after a change of stage if one is due. <see cref="Integrator.Advance"/> chooses and judges it, and
    /// <see cref="StepSolver"/> picks the scheme. For auto, read <see cref="BasesIteration.Run"/>.
    /// </summary>
    internal void Advance()
    {
        Options.Activate();
        if (Stages.IsAtChange)
        {
            Stages.Change();
            _watch = null;
            double time = Stages.System.Problem.Stage.From;
            Job.Say($"at t = {Words.Number(time)}, {Setup.Model.DescribeChange(time)}");
            WarnIfUnstable();
            WarnOfPlaces(Stages.System.Problem);
        }
        Integrator integrator = Stages.Integrator;
        integrator.Advance();
        _present = integrator.TakeSnapshot();
        _watch ??= new ModelWatch(Job, _present.Problem, Setup.Time);
        _watch.Check(_present, Stages.System.Fluid.Permeability, integrator.PermeabilityLeaped, IsFinished || Stages.IsAtChange);
        Read();
    }

    /// <summary>Judges the run as a whole, after its last step.</summary>
    internal void Conclude()
    {
        RunState state = Stages.State;
        if (state.Oscillation.IsUnstable)
        {
            throw new NumericalFailure(
                "the semi-explicit scheme was unstable, so the results mean nothing. Set time.scheme to auto",
                unstable: true
            );
        }
        ErrorWarnings.Raise(Job, Setup.Time, Stages.Integrator.EstimateErrors(), state.Balance.MassBalance);
        foreach (string option in Options.Unused())
        {
            Job.Warn($"the PETSc option -{option} was never used; {OptionNames.AdviceIfUnused(option)}");
        }
    }

    private void Read()
    {
        using Phases.Scope phase = Job.Phases.Enter(Phase.Output);
        Readings.Update(Present, Stages.Counts);
    }

    private void WarnOfPlaces(Problem stage)
    {
        HeldPoints.Warn(Job, stage);
        if (Setup.IsJudged)
        {
            CutCells.Warn(Job, stage);
        }
    }

    private void WarnIfUnstable()
    {
        if (Stages.Choice is { IsPastLimit: true } choice)
        {
            Job.Warn($"{choice.Reason}, so the run may be unstable; time.scheme auto is safe");
        }
    }
}
