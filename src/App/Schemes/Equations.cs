using PoroHpc.Physics;
using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>A problem that has been found well posed, with the operators that do not depend on the scheme.</summary>
internal sealed class Equations
{
    /// <summary>Collective.</summary>
    public Equations(Job job, Problem problem, PetscOptions options, double tolerance)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Assembly);
        (Problem, Options, Tolerance) = (problem, options, tolerance);
        var checks = new WellPosedness(job.World, problem);
        checks.CheckSupports();
        // A comes first, because its assembly needs the most memory.
        LinearSystem elasticity = AssembleElasticity(job);
        Loading = new Loading(job, problem);
        Mat divergence = job.Own(AssembleDivergence(problem));
        using (
            Vec ones = Loading.Supply.Similar(),
                force = Loading.Force.Similar()
        )
        {
            ones.Owned.Fill(1);
            divergence.MultiplyTransposed(ones, force);
            HasUndrainedResponse = checks.CheckPressure(force.Owned);
        }
        Mechanics = new Mechanics(job, problem, Loading, elasticity, divergence);
    }

    public Problem Problem { get; }

    public PetscOptions Options { get; }

    public double Tolerance { get; }

    public Loading Loading { get; }

    public Mechanics Mechanics { get; }

    /// <summary>Whether the pressure is determined even while no fluid can drain.</summary>
    public bool HasUndrainedResponse { get; }

    private LinearSystem AssembleElasticity(Job job)
    {
        var kind = new SystemKind(
            "elasticity",
            "elasticity_",
            Phase.Elasticity,
            Problem.Displacement,
            Problem.Supports.IsFixed
        );
        var system = new LinearSystem(job, Options, kind, Tolerance, depth: 14);
        using (Scratch values = ElasticityOperator.Assemble(Problem))
        {
            system.SetMatrix(values.Values);
        }
        system.Freeze();
        Memory.Recycle(Problem.Mesh.CellCount);
        return system;
    }

    private static Mat AssembleDivergence(Problem problem)
    {
        (MatPattern pattern, Scratch values) = DivergenceOperator.Assemble(problem);
        using (values)
        {
            return Mat.Create(pattern, values.Values);
        }
    }
}
