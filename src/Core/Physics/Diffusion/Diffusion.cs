using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// One field x at the vertices that is stored and conducted: M ∂t x + K x = q. It is the pressure of a single network, the
/// temperature, or the pressure that placed cells start from. An implicit step of weight τ solves with M + τK.
/// </summary>
internal sealed class Diffusion
{
    private readonly Problem _problem;
    private readonly double[]? _mass;
    private readonly double[]? _leaks;
    private readonly double[] _values;

    /// <summary>Collective.</summary>
    /// <param name="mass">The values of M. Null for a field that is always steady.</param>
    /// <param name="leaks">What adds to the diagonal of K, if anything.</param>
    /// <param name="depth">How many recent solutions a solve's starting guess draws on.</param>
    public Diffusion(
        SolverContext solvers,
        SystemKind kind,
        Problem problem,
        double[]? mass,
        ConductionOperator conduction,
        double[]? leaks = null,
        int depth = 0
    )
    {
        (_problem, _mass, Conduction, _leaks) = (problem, mass, conduction, leaks);
        _values = Session.LargeArray<double>(problem.Scalars.Neighbours.Start[^1]);
        Solver = new LinearSystem(new AssembledMatrix(solvers, kind, Assemble), depth);
    }

    public ConductionOperator Conduction { get; }

    /// <summary>Holds M + τK, for the τ of its matrix's last update.</summary>
    public LinearSystem Solver { get; }

    /// <summary>Whether the next update leaves M out.</summary>
    public bool IsSteady { get; set; }

    /// <summary>content += factor M x, for an x with current ghosts.</summary>
    public void AddContent(double factor, Vec x, Span<double> content) => MassMatrices.MultiplyAdd(_problem, _mass!, factor, x.Local, content);

    /// <summary>inflow −= K (x₀ + x) without the leaks, for the reference x₀ of the conduction's last assembly. Both need current ghosts.</summary>
    public void AddInflow(Vec x, Span<double> inflow)
    {
        if (Conduction.ReferenceInflow is { } ofReference)
        {
            Rows.Add(inflow, 1, ofReference);
        }
        Conduction.AddOutflow(-1, x.Local, inflow);
    }

    private void Assemble(Action<Span<double>> read)
    {
        Conduction.Combine(IsSteady ? null : _mass, Solver.Matrix.Weight, _values, _leaks);
        read(_values);
    }
}
