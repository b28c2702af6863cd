using PoroHpc.Cases;

namespace PoroHpc.Runs;

/// <summary>Refuses a problem that cannot fit, before its mesh is built or refined.</summary>
internal static class SizeLimits
{
    public const double MaxCells = 1e12;

    // Less than any run has been seen to need, so that only hopeless ones are refused.
    private const double BytesPerMatrixEntry = 25;

    /// <param name="fileCells">With <paramref name="fileVertices"/>, the size of a mesh file.</param>
    public static void Check(Case @case, long fileCells, long fileVertices, int ranks)
    {
        (MeshSource mesh, int d, int order) = (
            @case.Mesh,
            @case.Model.Dimension,
            @case.Discretization.DisplacementOrder
        );
        double Grid(int extra) => mesh.Box!.Cells.Aggregate(1.0, (product, count) => product * (count + extra));
        double cells =
            (
                mesh.Box is null
                    ? fileCells
                    : Grid(0)
                        * (
                            d == 3 ? 6
                            : mesh.Box.Crossed ? 4
                            : 2
                        )
            ) * Math.Pow(2, d * mesh.Refine);
        double vertices = Math.Max(mesh.Box is null ? fileVertices : Grid(1), cells / (d == 2 ? 2 : 6));
        double nodes = vertices * (order == 1 ? 1 : 1 << d),
            unknowns = nodes * d + vertices;

        // The mean number of neighbours of a node, itself included.
        double entries =
            nodes
            * d
            * d
            * (d, order) switch
            {
                (2, 1) => 7,
                (2, _) => 11.5,
                (3, 1) => 15,
                _ => 29,
            }
            / ranks;
        double memory = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        string? problem =
            cells > MaxCells ? $"past the limit of {Words.Number(MaxCells)} cells"
            : Session.IndexBits == 32 && unknowns > int.MaxValue
                ? $"too many for this PETSc's 32-bit indices, which end at {int.MaxValue}; build against a PETSc with 64-bit indices"
            : entries > 0.9 * int.MaxValue
                ? $"too many for the 32-bit indices within each of {ranks} rank(s); use at least {Math.Ceiling(ranks * entries / (0.9 * int.MaxValue))}"
            : entries * BytesPerMatrixEntry > memory
                ? $"more than {Words.Number(entries * BytesPerMatrixEntry / (1 << 30), 3)} GiB on each of {ranks} rank(s), "
                    + $"and this machine has {Words.Number(memory / (1 << 30), 3)} GiB; use more machines or fewer cells"
            : null;
        if (problem is not null)
        {
            string key = mesh.Box is null ? ".file" : ".box.cells";
            throw new InputFailure(
                $"{mesh.Key}{key}{(mesh.Refine > 0 ? $" with mesh.refine {mesh.Refine}" : "")} gives {Words.Number(cells, 3)} cells and "
                    + $"about {Words.Number(unknowns, 3)} unknowns: {problem}"
            );
        }
    }
}
