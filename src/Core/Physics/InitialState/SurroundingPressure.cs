using PoroHpc.Fem;
using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// The pressure that the nodes of placed cells start from, where no formula gives one. It is that of a steady flow through a
/// uniform fill, ∇·(∇p − ρ_f gravity) = 0, between the older nodes and the drains. Under still water it is hydrostatic.
/// </summary>
internal static class SurroundingPressure
{
    /// <summary>Fills in the new nodes of a whole pressure, ghosts included. Collective.</summary>
    /// <param name="newVertices">Those that had no cell in the stage before.</param>
    /// <param name="prescribed">The drains' whole values.</param>
    public static void Extend(BiotSystem system, int[] newVertices, Vec prescribed, Vec pressure)
    {
        int count = system.Problem.Model.FluidCount;
        using Vec own = system.Problem.Scalars.CreateVector();
        for (int network = 0; network < count; network++)
        {
            Components.Take(pressure.Local, count, network, own.Local);
            bool[] isGiven = new bool[own.Local.Length];
            Array.Fill(isGiven, true);
            foreach (int vertex in newVertices)
            {
                isGiven[vertex] = system.Problem.Drains.IsFixed[vertex * count + network];
                own.Local[vertex] = isGiven[vertex] ? prescribed.Local[vertex * count + network] : 0;
            }
            HoldLoosePieces(system, isGiven);
            Solve(system, network, isGiven, own);
            Array.ForEach(newVertices, vertex => pressure.Local[vertex * count + network] = own.Local[vertex]);
        }
    }

    // A piece that touches no older node and no drain has nothing around it, and stays at 0.
    private static void HoldLoosePieces(BiotSystem system, bool[] isGiven)
    {
        int[] bodyOf = Bodies.OfNodes(system.Problem.Scalars);
        double[] isHeld = new double[system.Problem.Mesh.BodyCount];
        int owned = system.Problem.Mesh.OwnedVertices;
        foreach (int vertex in Enumerable.Range(0, owned).Where(v => isGiven[v] && bodyOf[v] != Bodies.None))
        {
            isHeld[bodyOf[vertex]] = 1;
        }
        system.Job.World.Reduce(isHeld, Reduction.Max);
        for (int vertex = 0; vertex < isGiven.Length; vertex++)
        {
            isGiven[vertex] |= bodyOf[vertex] != Bodies.None && isHeld[bodyOf[vertex]] == 0;
        }
    }

    private static void Solve(BiotSystem system, int network, bool[] isGiven, Vec pressure)
    {
        Problem problem = system.Problem;
        var one = new CellCoefficient([1]);
        Medium fluid = problem.Materials.Fluids[network];
        Medium uniform = fluid with { Viscosity = one, Permeability = [one], IsIsotropic = true };
        var conduction = new ConductionOperator(problem, uniform, lasting: [], problem.Materials.AllCells);
        conduction.Assemble([.. problem.Materials.AllCells.Select(_ => 1.0)], pressure.Local);
        Action disposeSolver = system.Job.MarkOwned();
        var kind = new SystemKind("placed pressure", "placing_", Phase.Pressure, problem.Scalars, isGiven);
        var diffusion = new Diffusion(system.Solvers, kind, problem, mass: null, conduction);
        diffusion.Solver.Matrix.Update();
        using Vec inflow = pressure.Similar();
        using Vec correction = pressure.Similar();
        diffusion.AddInflow(correction, inflow.Owned);
        diffusion.Solver.Solve(inflow, correction);
        pressure.Add(1, correction);
        pressure.UpdateGhosts();
        disposeSolver();
        system.Solvers.Options.Forget(kind.Prefix);
    }
}
