namespace PoroHpc.Equations;

/// <summary>
/// Where networks have unequal prescribed pressures, a strong transfer takes fluid in through one and straight out through
/// another. That flow can be so large that the sum of their inflows is round-off. So the sum is found without the transfers,
/// and the rest is kept apart, in <see cref="StepSolution.PassingInflows"/>. Only the constructor communicates.
/// </summary>
internal sealed class ShortCircuits(BiotSystem system)
{
    // A passing flow up to this multiple of a vertex's other terms hides nothing.
    private const double MostPassing = 1e6;

    // Prescribed pressures that differ by this share of the largest are meant to be equal.
    private const double RoundOff = 1e-12;

    private readonly int _count = system.Problem.Model.FluidCount;
    private readonly bool[] _isFixed = system.Problem.Drains.IsFixed;

    // The residual of the mass balance without the transfers. A vertex's sum is what leaves through the boundary.
    private readonly Vec _residual = system.NewPressure();

    // For each owned vertex with several prescribed pressures, their unknowns.
    private int[][] Groups =>
        field ??= [
            .. from unknown in Enumerable.Range(0, system.Problem.Pressure.OwnedUnknowns)
            where _isFixed[unknown]
            group unknown by unknown / _count into ofVertex
            where ofVertex.Count() > 1
            select ofVertex.ToArray(),
        ];

    /// <summary>Mends the inflows of a step's solution.</summary>
    public void MendStep(in StepEquations equations, StepSolution solution)
    {
        Array.Clear(solution.PassingInflows);
        if (HasUnequalPressures(solution))
        {
            _residual.Owned.Clear();
            if (!system.Problem.Model.IsSteady)
            {
                equations.KnownContent.Owned.CopyTo(_residual.Owned);
                Rows.Add(_residual.Owned, -1, solution.Content.Owned);
            }
            Mend(equations.Weight, equations.Loads, solution);
        }
    }

    /// <summary>Mends the inflows of a steady reference pressure, for the whole loads and a weight of 1.</summary>
    public void MendReference(LoadVectors loads, StepSolution solution)
    {
        if (HasUnequalPressures(solution))
        {
            _residual.Owned.Clear();
            system.Reference.SubtractLeakage(_residual);
            Mend(1, loads, solution);
        }
    }

    private bool HasUnequalPressures(StepSolution solution)
    {
        ReadOnlySpan<double> change = solution.Fields.Pressure.Owned;
        ReadOnlySpan<double> reference = system.Reference.Fields.Pressure.Owned;
        foreach (int[] group in Groups)
        {
            foreach (int unknown in group)
            {
                if (change[unknown] != change[group[0]] || reference[unknown] != reference[group[0]])
                {
                    return true;
                }
            }
        }
        return false;
    }

    private void Mend(double weight, LoadVectors loads, StepSolution solution)
    {
        system.Fluid.AddInflowWithoutTransfers(weight, loads, solution.Fields.Pressure, _residual);
        foreach (int[] group in Groups)
        {
            MendVertex(group, _residual.Owned.Slice(group[0] / _count * _count, _count), solution);
        }
        ReadOnlySpan<double> total = system.Reference.TotalPressure(solution.Fields.Pressure).Owned;
        double noise = RoundOff * (system.Reference.Largest.Pressure + Rows.Largest(total));
        system.Fluid.TransferLimits!.AddCutFlows(weight, total, noise, solution.PassingInflows);
    }

    private static void MendVertex(int[] group, ReadOnlySpan<double> residuals, StepSolution solution)
    {
        double[] inflows = solution.DrainInflows;
        double total = 0;
        double most = 0;
        foreach (double residual in residuals)
        {
            total -= residual;
            most += MostPassing * Math.Abs(residual);
        }
        double passing = 0;
        double mean = 0;
        foreach (int unknown in group)
        {
            passing = Math.Max(passing, Math.Abs(inflows[unknown]));
            mean += inflows[unknown] / group.Length;
        }
        foreach (int unknown in passing > most ? group : [])
        {
            solution.PassingInflows[unknown] = inflows[unknown] - mean;
            inflows[unknown] = total / group.Length;
        }
    }
}
