using PoroHpc.Formulas;
using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Finds a steady pressure, B p = g. It is corrected until only round-off is left, since any imbalance in an initial state
/// would act on the run as a source, however small the change that the user came for. Every method is collective.
/// </summary>
internal sealed class SteadyFlow(BiotSystem system, FlowSolver flow)
{
    private const int MostIterations = 200;

    private readonly Anderson _anderson = new(system.Job, system.Norms.CapacityRoots);

    /// <summary>Finds it as the reference pressure.</summary>
    /// <param name="loads">The whole loads that act before the start, the weight included.</param>
    /// <param name="solution">Zero. It gets the inflow at the drains, for a weight of 1, and is otherwise left zero.</param>
    public void FindReference(LoadVectors loads, StepSolution solution)
    {
        ReferenceState reference = system.Reference;
        (Vec displacement, Vec pressure) = reference.Fields;
        Model model = system.Problem.Model;
        // With gravity or a given stress, the strain counts from this very state, so it is zero.
        bool lawsSeeIt = reference.IsDisplacementShown || model.LawsUseStress;
        void WriteResidual(Vec residual)
        {
            if (system.Fluid.Permeability.IsNonlinear && lawsSeeIt && model.InitialStress is null)
            {
                system.Momentum.Solve(loads, pressure, displacement, solution.Reactions);
            }
            reference.Update();
            system.Fluid.Reassemble(0, solution.Fields);
            system.Fluid.AddInflow(1, loads, solution.Fields.Pressure, residual);
            reference.SubtractLeakage(residual);
        }
        void Find() =>
            Iterate(loads, pressure, WriteResidual, solution, background: 0, "Give initial.pressure as a formula");
        if (system.Fluid.TransferLimits is not { } limits)
        {
            Find();
            return;
        }
        var check = new TransferCheck(system, limits);
        limits.SetSteady(true);
        do
        {
            Find();
        } while (!check.Accepts(solution.Fields.Pressure, double.PositiveInfinity));
        limits.SetSteady(false);
        new NetworkInflows(system, limits).MendReference(loads, solution);
    }

    /// <summary>Finds it as a solution, with the displacement, from the pressure that the solution holds.</summary>
    /// <returns>The number of iterations. The inflow at the drains is for a weight of 1.</returns>
    public int FindState(LoadVectors loads, StepSolution solution)
    {
        (Vec displacement, Vec pressure) = solution.Fields;
        void Balance()
        {
            pressure.UpdateGhosts();
            system.Momentum.Solve(loads, pressure, displacement, solution.Reactions);
        }
        void WriteResidual(Vec residual)
        {
            pressure.UpdateGhosts();
            if (system.Fluid.Permeability.Dependence.HasFlag(Dependence.Strain))
            {
                Balance();
            }
            system.Fluid.FreezePermeability(loads.Time, solution.Fields);
            system.Fluid.AddInflow(1, loads, pressure, residual);
        }
        double background = system.Reference.Largest.Pressure;
        int iterations = Iterate(loads, pressure, WriteResidual, solution, background, "Run the case in time instead");
        Balance();
        return iterations;
    }

    // Each round adds the residual g − B p to a zero vector, and corrects the pressure by B⁻¹ times that.
    private int Iterate(
        LoadVectors loads,
        Vec pressure,
        Action<Vec> addResidual,
        StepSolution solution,
        double background,
        string advice
    )
    {
        using Vec residual = pressure.Similar();
        using Vec next = pressure.Similar();
        _anderson.Restart();
        double smallestChange = double.PositiveInfinity;
        for (int iteration = 1; iteration <= MostIterations; iteration++)
        {
            residual.Clear();
            addResidual(residual);

            next.CopyFrom(pressure);
            system.PrescribePressure(loads, next);
            Rows.Add(next.Local, -1, pressure.Local);
            flow.PrepareSteady();
            flow.Solver.Solve(residual, next, reduction: 1e-3);
            next.UpdateGhosts();
            flow.Solver.Fixed.Reactions(next.Local, residual.Owned, solution.DrainInflows);
            double change = system.Norms.Largest(next);
            next.Add(1, pressure);

            double size = system.Norms.Largest(next);
            bool hasStalled = change > smallestChange / 2 && change <= 10 * system.Tolerance * size;
            if (change <= 1e-14 * (size + background) || hasStalled)
            {
                pressure.CopyFrom(next);
                return iteration;
            }
            smallestChange = Math.Min(smallestChange, change);
            if (system.Fluid.Permeability.IsNonlinear)
            {
                _anderson.Advance(pressure, next);
            }
            else
            {
                pressure.CopyFrom(next);
            }
        }
        throw new NumericalFailure($"the steady flow was not found in {MostIterations} iterations. {advice}");
    }
}
