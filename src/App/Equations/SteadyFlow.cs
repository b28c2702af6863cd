using PoroHpc.Solvers;

namespace PoroHpc.Equations;

/// <summary>
/// Finds the steady pressure, B p = g, as the reference pressure. It is corrected until only round-off is left, since
/// any imbalance would act on the run as a source, however small the change that the user came for. Collective.
/// </summary>
internal sealed class SteadyFlow(BiotSystem system, FlowSolver flow)
{
    private const int MostIterations = 200;

    /// <param name="loads">The whole loads that act before the start.</param>
    /// <param name="solution">Zero. It gets the inflow at the drains, for a weight of 1, and is otherwise left zero.</param>
    public void Find(LoadVectors loads, StepSolution solution)
    {
        ReferenceState reference = system.Reference;
        (Vec displacement, Vec pressure) = reference.Fields;
        Fields noChange = solution.Fields;
        using Vec residual = pressure.Similar();
        using Vec next = pressure.Similar();
        var anderson = new Anderson(system.Job, system.Norms.CapacityRoots);
        bool isNonlinear = system.Fluid.Permeability.IsNonlinear;
        double smallestChange = double.PositiveInfinity;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            // With gravity the strain counts from this very state, so it is zero.
            if (isNonlinear && reference.IsDisplacementShown)
            {
                system.Momentum.Solve(loads, pressure, Accuracy.Standard, displacement, solution.Reactions);
            }
            reference.Update();
            system.Fluid.Reassemble(0, noChange);
            residual.Clear();
            system.Fluid.AddInflow(1, loads, noChange.Pressure, residual);

            next.CopyFrom(pressure);
            system.PrescribePressure(loads, next);
            Rows.Add(next.Local, -1, pressure.Local);
            flow.PrepareSteady();
            flow.Solver.Solve(residual, next, new Accuracy(1e-3));
            next.UpdateGhosts();
            flow.Solver.Fixed.Reactions(next.Local, residual.Owned, solution.DrainInflows);
            double change = system.Norms.Largest(next);
            next.Add(1, pressure);

            double size = system.Norms.Largest(next);
            bool hasStalled = change > smallestChange / 2 && change <= 10 * system.Tolerance * size;
            if (change <= 1e-14 * size || hasStalled)
            {
                pressure.CopyFrom(next);
                return;
            }
            smallestChange = Math.Min(smallestChange, change);
            if (isNonlinear)
            {
                anderson.Advance(pressure, next);
            }
            else
            {
                pressure.CopyFrom(next);
            }
        }
        throw new NumericalFailure(
            $"the steady flow was not found in {MostIterations} iterations. Give initial.pressure as a formula"
        );
    }
}
