using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>The residual of both equations together, and the coupled solve that removes it. Every method is collective.</summary>
/// <param name="pressure">The system whose matrix and fixed unknowns the mass balance has.</param>
internal sealed class CoupledResidual(
    Job job,
    PetscOptions options,
    string name,
    Mechanics mechanics,
    Flow flow,
    LinearSystem pressure,
    double tolerance
)
{
    // A slender or sharply layered body has no solution in double precision with a residual below this share of its norm.
    private const double RoundOff = 4e-15;

    private readonly Vec _u = job.Own(mechanics.Rhs.Similar()),
        _uLoad = job.Own(mechanics.Rhs.Similar());
    private readonly Vec _p = job.Own(flow.Rhs.Similar()),
        _pLoad = job.Own(flow.Rhs.Similar());
    private double _target;

    public CoupledSystem System { get; } =
        new(
            job,
            options,
            name,
            new CoupledBlocks(
                mechanics.System,
                pressure,
                mechanics.Divergence,
                flow.FixedStress,
                mechanics.AddPlateResponse
            )
        );

    /// <summary>The last residual over the right-hand sides of the two equations.</summary>
    public double Relative { get; private set; }

    /// <summary>Whether the residual is under a tenth of the linear tolerance: 1e-9 by default, as in the paper.</summary>
    public bool IsSmall(Vec u, Vec p, Vec history, double weight)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Coupled);
        mechanics.Load(p);
        mechanics.BalancePlates(u);
        flow.Load(u, p, history, weight);
        mechanics.System.Residual(mechanics.Rhs, u, _u, _uLoad);
        pressure.Residual(flow.Rhs, p, _p, _pLoad);
        System.Rescale();
        double residual = System.Norm(_u, _p),
            load = System.Norm(_uLoad, _pLoad);
        if (!double.IsFinite(residual))
        {
            throw new NumericalFailure($"the residual of the {name} system has overflowed");
        }
        _target = Math.Max(
            tolerance / 10 * load,
            Math.Min(RoundOff * System.Norm(u, p, ofSolution: true), 1e-3 * load)
        );
        Relative = residual / load;
        return residual <= _target;
    }

    /// <summary>Solves the linear system whose residual <see cref="IsSmall"/> has just measured.</summary>
    public void Correct(Vec u, Vec p, double share = 1)
    {
        System.Correct(_u, _p, _target / 2, share, u, p);
        mechanics.Load(p);
        mechanics.BalancePlates(u);
    }
}
