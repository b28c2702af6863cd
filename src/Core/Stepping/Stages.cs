using PoroHpc.Formulas;
using PoroHpc.Linear;
using PoroHpc.Models;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// Takes a run through the stages of its model. Each gets operators, solvers and an integrator of its own, and takes over the
/// fields of the one before, as a run does from a checkpoint. Every method is collective.
/// </summary>
internal sealed class Stages
{
    private readonly Job _job;
    private readonly TimeSettings _time;
    private readonly double[] _outputTimes;
    private readonly Func<Problem, BiotSystem> _assemble;
    private readonly Action _disposeStage;
    private IterationCounts _earlier;
    private Integrator? _integrator;

    // Whether the work of the present system is already among the earlier counts.
    private bool _isCounted;

    public Stages(Job job, Problem first, PetscOptions options, SolverSettings solver, TimeSettings time, double[] outputTimes)
    {
        _job = job;
        _time = time;
        _outputTimes = outputTimes;
        var construction = new Construction(job, first);
        _assemble = problem => new BiotSystem(job, problem, options, solver, construction);
        _disposeStage = job.MarkOwned();
        System = _assemble(first);
        Coupling = new Coupling(System);
    }

    public BiotSystem System { get; private set; }

    public Coupling Coupling { get; private set; }

    /// <summary>Null until <see cref="ChooseScheme"/>.</summary>
    public SchemeChoice? Choice { get; private set; }

    /// <summary>That of the present stage. It is built on first use, which must be collective.</summary>
    public Integrator Integrator =>
        _integrator ??= new Integrator(System, _time, Choice ?? ChooseScheme(), Coupling, _outputTimes);

    /// <summary>Whether the integrator holds a state of the run. It does not at first, nor if a change of stage has failed.</summary>
    public bool HasState { get; private set; }

    /// <summary>That of the last accepted step.</summary>
    public RunState State { get; private set; } = new();

    /// <summary>Over all stages so far.</summary>
    public IterationCounts Counts => _earlier.Plus(_isCounted ? null : System, _integrator);

    /// <summary>Whether the next step belongs to the next stage.</summary>
    public bool IsAtChange => !TimeAxis.IsBefore(State.Progress.Time, System.Problem.Stage.Until);

    public SchemeChoice ChooseScheme() => Choice = SchemeChoice.Make(_time, Coupling);

    /// <summary>Finds the state at t = 0.</summary>
    public void Start()
    {
        Integrator.Start();
        State = Integrator.State;
        State.Stage = Describe(System.Problem);
        HasState = true;
    }

    /// <summary>Goes on from a checkpoint, whose fields have been read into the integrator's.</summary>
    public void Resume(RunState state)
    {
        Period stage = System.Problem.Model.StageAt(state.Progress.Time);
        if (stage != System.Problem.Stage)
        {
            Integrator.Resettle();
            Rebuild(stage);
        }
        Integrator.Resume(State = state);
        HasState = true;
    }

    /// <summary>Refuses a checkpoint of a run that has come another way than this model would.</summary>
    public void RequireSamePast(RunState state)
    {
        Problem first = System.Problem;
        Period stage = first.Model.StageAt(state.Progress.Time);
        if (Describe(stage == first.Stage ? first : first.In(_job.World, stage)) != state.Stage)
        {
            throw new InputFailure(
                $"{first.Model.Key}: by \"during\", other cells are present at t = {Words.Number(state.Progress.Time)} than in the checkpoint, or "
                    + "something has come or gone at another time. Only later changes can differ on resuming; run without --resume"
            );
        }
    }

    /// <summary>Carries the present state over to the next stage.</summary>
    public void Change()
    {
        Problem ended = System.Problem;
        Integrator.LeaveStage();
        Rebuild(Array.Find(ended.Model.Stages, stage => stage.From == ended.Stage.Until));
        Integrator.EnterStage(State, ended);
        State.Stage = Describe(System.Problem);
        HasState = true;
    }

    private void Rebuild(Period stage)
    {
        using var owner = new Owner();
        Dictionary<string, Vec> carried = [];
        foreach (NamedField field in Integrator.Fields)
        {
            carried[field.Name] = owner.Own(field.Values.Similar());
            carried[field.Name].CopyFrom(field.Values);
        }
        _earlier = Counts;
        _isCounted = true;
        _integrator = null;
        HasState = false;
        _disposeStage();
        Array.ForEach(PetscOptions.Prefixes, System.Solvers.Options.Forget);
        using (_job.Phases.Enter(Phase.Assembly))
        {
            System = _assemble(System.Problem.In(_job.World, stage));
        }
        _isCounted = false;
        Coupling = new Coupling(System);
        ChooseScheme();
        foreach (NamedField field in Integrator.Fields)
        {
            field.Values.CopyFrom(carried[field.Name]);
        }
    }

    private string? Describe(Problem problem)
    {
        bool lacksCells = _job.World.Any(problem.Mesh.CellCount < problem.Whole.Mesh.CellCount);
        IEnumerable<string> changes =
            from time in problem.Model.Changes
            where time <= problem.Stage.From
            select $"; {TimeAxis.Rounded(time)}: {problem.Model.DescribeChange(time)}";
        return lacksCells || !problem.Stage.IsFromTheStart
            ? $"cells {problem.Mesh.Fingerprint(_job.World):x16}{string.Concat(changes)}"
            : null;
    }
}
