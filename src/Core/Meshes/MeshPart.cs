namespace PoroHpc.Meshes;

/// <summary>What the root sends a rank of the mesh: all cells that touch a vertex of its own.</summary>
internal sealed record MeshPart(
    long[] Ghosts,
    long[] Natural,
    double[] Coordinates,
    int[] Cells,
    int[] Labels,
    Patch[] Patches,
    double[] Bulges,
    MeshField[] Fields
)
{
    public static MeshPart Receive(Communicator world) =>
        new(
            world.Receive<long>(0),
            world.Receive<long>(0),
            world.Receive<double>(0),
            world.Receive<int>(0),
            world.Receive<int>(0),
            world.Receive<Patch>(0),
            world.Receive<double>(0),
            Array.ConvertAll(world.Receive<Variation>(0), variation => new MeshField(
                variation,
                world.Receive<double>(0),
                world.Receive<double>(0)
            ))
        );

    public void Send(Communicator world, int rank)
    {
        world.Send<long>(Ghosts, rank);
        world.Send<long>(Natural, rank);
        world.Send<double>(Coordinates, rank);
        world.Send<int>(Cells, rank);
        world.Send<int>(Labels, rank);
        world.Send<Patch>(Patches, rank);
        world.Send<double>(Bulges, rank);
        world.Send<Variation>(Array.ConvertAll(Fields, field => field.Variation), rank);
        foreach (MeshField field in Fields)
        {
            world.Send<double>(field.OnCells, rank);
            world.Send<double>(field.OnVertices, rank);
        }
    }
}
