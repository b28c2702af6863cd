using PoroHpc.Linear;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// Turns a defect d in the mass balance into the error that it causes, on the kept bases:
/// <code>
/// A e_u − Dᵀe = 0        D e_u + (C + τB) e = d
/// </code>
/// An estimate needs one digit. Every method is collective.
/// </summary>
/// <param name="schemeFillsBases">Whether the bases hold the run's solutions, so that they mostly serve as they are.</param>
internal sealed class ErrorEquation(BiotSystem system, FlowSolver flow, BasesIteration iteration, bool schemeFillsBases)
{
    public const int MostAdditions = 12;

    /// <summary>Whether the skeleton stores so little that C + τB can stand in for the whole, and no bases are needed.</summary>
    public bool NeglectsSkeleton => !schemeFillsBases && !flow.HasFixedStress;

    private Fields Work => field.Pressure is null ? field = system.NewFields() : field;

    /// <summary>Writes P⁻¹d, with P as it is prepared.</summary>
    public void SolveFlow(Vec defect, double reduction, Vec error) => flow.Solver.Estimate(defect, error, reduction);

    /// <summary>Multiplies a content by G = (S + C)(S + C + τB)⁻¹, the fraction of each mode that outlasts the step.</summary>
    public void KeepLastingPart(Vec content, double weight)
    {
        if (NeglectsSkeleton)
        {
            // The caller may take the difference of two nearly equal terms.
            SolveFlow(content, Accuracy.OneDigit * Accuracy.OneDigit, Work.Pressure);
            Work.Pressure.UpdateGhosts();
        }
        else
        {
            Solve(content, weight, Work);
        }
        system.Fluid.Content(Work, content);
    }

    /// <param name="error">It gets current ghosts.</param>
    /// <param name="trusted">Up to this size, an error that bases full of solutions give needs no cycle to confirm it. Null for any.</param>
    /// <returns>Whether cycles have confirmed it.</returns>
    public bool Solve(Vec defect, double weight, Fields error, FieldSizes? trusted = null)
    {
        KeptBases bases = iteration.Bases;
        flow.Follow(weight);
        (Vec force, Vec content) = bases.Residual;
        content.CopyFrom(defect);
        bases.Correct(weight, hasForces: false);
        error.CopyFrom(bases.Move);
        bool confirms = !schemeFillsBases || (trusted is { } size && !system.Norms.Largest(error).IsWithin(size));
        bool mayExtend = confirms;
        for (int additions = 0; mayExtend && additions < MostAdditions; additions++)
        {
            error.UpdateGhosts();
            system.Momentum.Divergence.Multiply((error.Displacement, content), (error.Pressure, bases.Move.Displacement));
            system.Momentum.Stiffness.Residual(bases.Move.Displacement, error.Displacement, force);
            system.Fluid.AddStored(error.Pressure, content);
            system.Momentum.AddPlateContent(error.Pressure, content);
            system.Fluid.AddOutflow(weight, error.Pressure, content);
            content.ScaleAndAdd(-1, 1, defect);
            bases.ExtendAndCorrect(weight, wholeNorms: null, Effort.Estimate);
            error.Add(1, bases.Move);
            Span<FieldSizes> moveAndError = system.Norms.OverRanks([system.Norms.OnThisRank(bases.Move), system.Norms.OnThisRank(error)]);
            mayExtend = !moveAndError[0].IsWithin(Accuracy.OneDigit * moveAndError[1]);
        }
        system.Momentum.AddPlateDisplacement(error.Pressure, error.Displacement);
        error.UpdateGhosts();
        return confirms;
    }
}
