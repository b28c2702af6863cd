using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Conduction of heat, for the change θ from the initial temperature T₀:
/// <code>
/// M ∂t θ + K (T₀ + θ) = q
/// </code>
/// Neither the displacement nor the pressure enters, so a step solves it first. To them it is then a load: a force on the
/// skeleton, and fluid that expands. Every method is collective.
/// </summary>
internal sealed class HeatBalance
{
    // A steady temperature is corrected until round-off is left, since an imbalance would act on the run as a source.
    private const int SteadyRounds = 3;

    private readonly Job _job;
    private readonly Problem _problem;
    private readonly Vec _initial;
    private readonly Constraints _given;
    private readonly Load _supply;
    private readonly Diffusion _diffusion;
    private readonly RowBlockMatrix _expansion;

    // For each network, the values of E: the matrix of ∫ (3β(α − n) + nβ_f) θ q.
    private readonly double[][] _thermalContents;
    private readonly Vec _rhs;
    private readonly Vec _increment;
    private readonly double[] _lumpedCapacity;

    // The largest absolute values of T₀, and of the θ that laws see.
    private double _largestInitial;
    private double _largestChange;

    /// <param name="initial">T₀, which <see cref="FindInitial"/> or a checkpoint fills in.</param>
    public HeatBalance(SolverContext solvers, Problem problem, Vec initial)
    {
        Job job = _job = solvers.Job;
        _problem = problem;
        _initial = initial;
        _given = problem.GivenTemperatures!;
        Medium heat = problem.Materials.Heat!;
        _supply = job.World.Together(() => Loads.HeatSupply(problem));
        (MatPattern pattern, Scratch values) = DivergenceOperator.Assemble(problem, [heat]);
        _expansion = new RowBlockMatrix(job, pattern, job.Own(values));
        _lumpedCapacity = problem.Geometry.Lumped(cell => heat.Storage[cell]);
        _thermalContents = Array.ConvertAll(problem.Materials.Fluids, fluid =>
            MassMatrices.Of(problem, fluid.ThermalContent, problem.Discretization.IsStabilized)
        );
        _rhs = NewField();
        _increment = NewField();
        Current = new Temperatures(problem);
        var kind = new SystemKind("heat", "heat_", Phase.Heat, problem.Scalars, _given.IsFixed);
        double[] capacity = MassMatrices.Of(problem, heat.Storage, isLumped: problem.Discretization.Stabilize);
        var conduction = new ConductionOperator(problem, heat, lasting: [], problem.Materials.AllCells);
        _diffusion = new Diffusion(solvers, kind, problem, capacity, conduction, depth: 6);
    }

    /// <summary>Holds M + τK, for the last step.</summary>
    public LinearSystem Solver => _diffusion.Solver;

    /// <summary>What laws see: the temperature of the step that is being tried, or of the start.</summary>
    public Temperatures Current { get; }

    /// <summary>A zero vector with a value for each vertex, which lasts as long as the job.</summary>
    public Vec NewField() => _job.Own(_initial.Similar());

    /// <summary>Sets T₀ from its formula, or as the steady temperature for the data at t = 0.</summary>
    /// <param name="inflows">Gets the inflow of heat at each owned vertex whose temperature is prescribed, if T₀ is steady.</param>
    public void FindInitial(HeatLoads loads, double[] inflows)
    {
        _initial.Clear();
        if (_problem.Model.Heat!.InitialTemperature is { } formula)
        {
            _job.World.Together(() => Evaluator.Evaluate(formula, _problem.Scalars.PointsAt()).CopyTo(_initial.Local));
        }
        else
        {
            using Vec steady = _initial.Similar();
            Begin(change: null);
            Evaluate(0, loads);
            SolveSteady(loads, steady, inflows);
            _initial.CopyFrom(steady);
        }
        Begin(change: null);
    }

    /// <summary>Takes note of T₀, and of a change from it with current ghosts.</summary>
    public void Begin(Vec? change)
    {
        double[] ones = new double[_problem.Mesh.CellCount];
        Array.Fill(ones, 1);
        _diffusion.Conduction.Assemble(ones, _initial.Local);
        _largestInitial = Largest(_initial);
        Show(change);
    }

    /// <summary>The error that solves to a tolerance, and round-off, leave in the temperature. Not collective.</summary>
    public double Noise(double tolerance) => tolerance * _largestChange + Accuracy.RoundOff * _largestInitial;

    /// <summary>Writes q, and the prescribed temperatures as changes from T₀.</summary>
    public void Evaluate(double time, HeatLoads loads)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Loads);
        loads.Prescribed.CopyFrom(_initial);
        EvaluateSupply(time, loads.Supply);
        _supply.Totals.CopyTo(loads.BoundaryInflows, 0);
        _job.World.Together((Given: _given, Time: time, Values: loads.Prescribed), static work =>
            work.Given.Evaluate(work.Time, work.Values.Local)
        );
        Rows.Add(loads.Prescribed.Local, -1, _initial.Local);
        _problem.Scalars.ClearUnused(loads.Prescribed.Local);
    }

    /// <summary>Writes q alone.</summary>
    public void EvaluateSupply(double time, Vec supply) =>
        _job.World.Together((Load: _supply, Time: time, Supply: supply), static work =>
            work.Load.Evaluate(work.Time, work.Supply.Owned)
        );

    /// <summary>Solves M (θ − θ̂) + τK (T₀ + θ) = τq, and writes the thermal force into the loads.</summary>
    /// <param name="solution">Its temperature is θ̂ on entry: the part of the time derivative that earlier steps give.</param>
    public void Step(double weight, HeatLoads loads, HeatSolution solution)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Heat);
        solution.Temperature.UpdateGhosts();
        solution.Expansion.Clear();
        if (_problem.Model.IsSteady)
        {
            SolveSteady(loads, solution.Temperature, solution.Inflows);
        }
        else
        {
            Correct(weight, loads, solution.Temperature, solution.Inflows);
            AddExpansion(1, _increment, solution.Expansion);
        }
        WriteForce(solution.Temperature, loads);
        Show(solution.Temperature);
    }

    /// <summary>Writes the force of a warming on the skeleton.</summary>
    public void WriteForce(Vec temperature, HeatLoads loads) => _expansion.MultiplyTransposed(temperature, loads.Force);

    /// <summary>result += factor M θ. The temperature needs current ghosts.</summary>
    public void AddContent(double factor, Vec temperature, Vec result) => _diffusion.AddContent(factor, temperature, result.Owned);

    /// <summary>fluid += factor E θ: what a warming with current ghosts drives out of each network's pores.</summary>
    public void AddExpansion(double factor, Vec warming, Vec fluid)
    {
        for (int network = 0; network < _thermalContents.Length; network++)
        {
            _rhs.Clear();
            MassMatrices.MultiplyAdd(_problem, _thermalContents[network], 1, warming.Local, _rhs.Owned);
            Components.Add(factor, _rhs.Owned, fluid.Owned, _thermalContents.Length, network);
        }
    }

    /// <summary>
    /// The transpose of what heat does to the other fields: result += the work of each vertex's warming on a displacement, and on a
    /// pressure if one is given. That needs current ghosts.
    /// </summary>
    public void AddEffects(Vec displacement, Vec? pressure, Vec result)
    {
        _expansion.Multiply(displacement, _rhs);
        Rows.Add(result.Owned, 1, _rhs.Owned);
        for (int network = 0; network < _thermalContents.Length && pressure is not null; network++)
        {
            Components.Take(pressure.Local, _thermalContents.Length, network, _rhs.Local);
            MassMatrices.MultiplyAdd(_problem, _thermalContents[network], 1, _rhs.Local, result.Owned);
        }
    }

    /// <summary>Makes the solver's matrix M + τK, and returns the factor of K. An infinite τ stands for the steady state, which has no M.</summary>
    public double Prepare(double weight)
    {
        bool isSteady = !double.IsFinite(weight);
        double factor = isSteady ? 1 : weight;
        bool hasJumped = isSteady != _diffusion.IsSteady;
        if (hasJumped || factor != Solver.Matrix.Weight)
        {
            _diffusion.IsSteady = isSteady;
            Solver.Matrix.Update(factor, hasJumped);
        }
        return factor;
    }

    /// <summary>The largest warming that would hold the heat M θ of a vertex, among the free ones. The ghosts are updated.</summary>
    public double LargestContent(Vec temperature)
    {
        temperature.UpdateGhosts();
        _rhs.Clear();
        AddContent(1, temperature, _rhs);
        Span<double> warming = _rhs.Owned;
        for (int vertex = 0; vertex < warming.Length; vertex++)
        {
            warming[vertex] = _given.IsFixed[vertex] ? 0 : warming[vertex] / _lumpedCapacity[vertex];
        }
        return Largest(_rhs);
    }

    private double Largest(Vec field) => _job.World.Reduce(Rows.Largest(field.Owned), Reduction.Max);

    private void Show(Vec? change)
    {
        Current.Set(_initial, change is null ? [] : change.Local);
        _largestChange = change is null ? 0 : Largest(change);
    }

    private void SolveSteady(HeatLoads loads, Vec temperature, double[] inflows)
    {
        for (int round = 0; round < SteadyRounds; round++)
        {
            Correct(double.PositiveInfinity, loads, temperature, inflows);
        }
    }

    // (M + τK)(θ − θ̂) = τ (q − K (T₀ + θ̂)).
    private void Correct(double weight, HeatLoads loads, Vec temperature, double[] inflows)
    {
        double factor = Prepare(weight);
        _rhs.CopyFrom(loads.Supply);
        _diffusion.AddInflow(temperature, _rhs.Owned);
        _increment.Set(factor, _rhs);
        _rhs.CopyFrom(_increment);
        _increment.CopyFrom(loads.Prescribed);
        Rows.Add(_increment.Local, -1, temperature.Local);
        Solver.Solve(_rhs, _increment);
        _increment.UpdateGhosts();
        Rows.Add(temperature.Local, 1, _increment.Local);
        Solver.Fixed.Reactions(_increment.Local, _rhs.Owned, inflows);
        foreach (int vertex in Solver.Fixed.Owned)
        {
            inflows[vertex] /= factor;
        }
    }
}
