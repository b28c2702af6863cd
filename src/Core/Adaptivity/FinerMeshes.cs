using PoroHpc.Meshes;

namespace PoroHpc.Adaptivity;

/// <summary>Makes the meshes of the passes, within the limit on unknowns, balanced and with the case's data. Every method is collective.</summary>
internal sealed class FinerMeshes(Job job, IPassRunner runner, Setup setup)
{
    // A run of so few unknowns takes a second or two.
    private const double CheapUnknowns = 40_000;

    // The vertices may grow by this part of what the unknowns may. A small mesh gains edges faster than vertices.
    private const double OfRoom = 0.9;

    /// <summary>The most unknowns of a mesh that leaves room for the finer one that is to judge it.</summary>
    public static double RoomToJudge(long limit, int dimension) => limit / (limit > CheapUnknowns ? Rate.LeastGrowth : 1 << dimension);

    /// <summary>The middle of the edge with the largest error.</summary>
    public double[] WorstPlace(Solved run)
    {
        (Communicator world, int d) = (job.World, run.Mesh.Dimension);
        int node = Array.IndexOf(run.EdgeErrors!, world.Reduce(run.EdgeErrors!.DefaultIfEmpty().Max(), Reduction.Max));
        double[] coordinates = new Midpoints(world, run.Mesh).Nodes.Coordinates;
        return world.Broadcast(node >= 0 ? coordinates[(node * d)..((node + 1) * d)] : [], (int)world.Reduce(node >= 0 ? world.Rank : 0L, Reduction.Max));
    }

    /// <summary>The mesh with all its edges split, if a run on that is cheap.</summary>
    public Mesh? CheapTwin(Mesh mesh)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Mesh);
        bool mayBeCheap = UnknownsOn(mesh) * (1 << mesh.Dimension) <= 2 * CheapUnknowns;
        return mayBeCheap && Refinement.Refine(job.World, mesh) is var twin && UnknownsOn(twin) <= CheapUnknowns ? Complete(twin) : null;
    }

    /// <summary>
    /// A run's mesh, refined where its error comes from. The best mesh has the same error on every edge. Halving the cells around an
    /// edge cuts its error to a quarter, and spreads that over 2^d edges. So an edge's error to the power 2/(d + 2) behaves as a squared length.
    /// </summary>
    /// <param name="growth">The factor on its vertices, if there is room for that.</param>
    /// <param name="room">The most unknowns.</param>
    public Mesh Refine(Solved run, double growth, double room)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Mesh);
        double[] lengths = Array.ConvertAll(run.EdgeErrors!, error => Math.Pow(error, 2.0 / (run.Mesh.Dimension + 2)));
        for (growth = Math.Min(growth, OfRoom * room / run.Record.Unknowns); ; growth *= OfRoom)
        {
            Mesh mesh = LocalRefinement.Refine(job.World, run.Mesh, lengths, growth);
            if (UnknownsOn(mesh) <= room || growth <= 1)
            {
                return Complete(mesh);
            }
        }
    }

    public long UnknownsOn(Mesh mesh)
    {
        long vertices = mesh.Vertices.Numbering.GlobalCount;
        // Each vertex is its own neighbour, and each edge is seen from both ends.
        long nodes = setup.Discretization.DisplacementOrder == 1 ? vertices : (vertices + job.World.Reduce((long)mesh.Edges.Neighbours.Start[mesh.OwnedVertices], Reduction.Sum)) / 2;
        return nodes * mesh.Dimension + vertices * (setup.Model.FluidCount + (setup.Model.Heat is null ? 0 : 1));
    }

    private Mesh Complete(Mesh refined)
    {
        Mesh balanced = Distribution.Balance(job.World, refined);
        runner.AddData(balanced);
        return balanced;
    }
}
