using PoroHpc.Formulas;

namespace PoroHpc.Meshes;

/// <summary>How a <see cref="MeshField"/> is filled in between its values.</summary>
internal enum Variation
{
    /// <summary>A cell's value holds in it and on its facets.</summary>
    ConstantInCells,

    /// <summary>Cells, vertices and the facets of groups each have a value of their own.</summary>
    ConstantInside,

    /// <summary>The vertices' values are interpolated. At a centroid the cell's value holds, if cells have any.</summary>
    LinearInCells,
}

/// <summary>Users' data on a rank's cells and vertices, ghosts included. Where the data have a gap they are NaN.</summary>
/// <param name="OnCells">Empty for an array of the mesh file's nodes.</param>
/// <param name="OnVertices">For an array of the mesh file's cells, it is empty until <see cref="Completed"/>.</param>
internal sealed record MeshField(Variation Variation, double[] OnCells, double[] OnVertices)
{
    /// <summary>For facets with a value of their own, by <see cref="KeyOf"/>. Any other has its cell's.</summary>
    public Dictionary<(int, int, int), double> OnFacets { get; init; } = [];

    /// <summary>The same for a facet, an edge or a point from any of its cells.</summary>
    public static (int, int, int) KeyOf(ReadOnlySpan<int> vertices)
    {
        Span<int> sorted = [-1, -1, -1];
        vertices.CopyTo(sorted);
        sorted.Sort();
        return (sorted[0], sorted[1], sorted[2]);
    }

    /// <summary>The value at a point of a cell, or of one of its facets, edges or corners.</summary>
    /// <param name="isInside">Whether the vertices are all of the cell's.</param>
    public double At(int cell, ReadOnlySpan<int> vertices, double[] barycentric, bool isInside) =>
        Variation switch
        {
            Variation.ConstantInCells => OnCells[cell],
            Variation.ConstantInside => !isInside && OnFacets.TryGetValue(KeyOf(vertices), out double own)
                ? own
                : OnCells[cell],
            _ when isInside && OnCells.Length > 0 && !barycentric.AsSpan().ContainsAnyExcept(barycentric[0]) => OnCells[
                cell
            ],
            _ => Between(vertices, barycentric),
        };

    // It is summed as offsets from a corner, so that equal values stay exact.
    private double Between(ReadOnlySpan<int> vertices, double[] barycentric)
    {
        double first = OnVertices[vertices[0]];
        double offset = 0;
        for (int a = 1; a < vertices.Length; a++)
        {
            offset += barycentric[a] * (OnVertices[vertices[a]] - first);
        }
        return first + offset;
    }

    /// <summary>The field on other cells and vertices, each of which takes the value of a listed one.</summary>
    public MeshField Select(ReadOnlySpan<int> cells, ReadOnlySpan<int> vertices) =>
        new(Variation, Pick(OnCells, cells), Pick(OnVertices, vertices));

    /// <summary>The field on some of the cells, with all vertices.</summary>
    public MeshField OnSomeCells(ReadOnlySpan<int> cells) => this with { OnCells = Pick(OnCells, cells) };

    /// <summary>The field on a refined mesh.</summary>
    /// <param name="parents">For each new cell, the one that it was cut from.</param>
    public MeshField Refined(ReadOnlySpan<int> parents, Midpoints vertices) =>
        new(Variation, Pick(OnCells, parents), OnVertices.Length == 0 ? [] : vertices.Interpolate(OnVertices));

    /// <summary>Gives each vertex of a field of cells the mean of the cells around it, weighted by their sizes. A vertex without
    /// any keeps its value. Collective.</summary>
    public MeshField Completed(Communicator world, Mesh mesh)
    {
        if (Variation != Variation.ConstantInCells)
        {
            return this;
        }
        double[] means = new double[mesh.Vertices.Numbering.Count];
        double[] weights = new double[means.Length];
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            double size = Math.Abs(Simplex.Determinant(mesh.Vertices.Coordinates, mesh.Corners(cell)));
            foreach (int vertex in double.IsNaN(OnCells[cell]) ? [] : mesh.Corners(cell))
            {
                // A running mean stays exact where the cells agree.
                weights[vertex] += size;
                means[vertex] += size / weights[vertex] * (OnCells[cell] - means[vertex]);
            }
        }
        for (int vertex = 0; vertex < means.Length; vertex++)
        {
            means[vertex] =
                weights[vertex] > 0 ? means[vertex]
                : OnVertices.Length > 0 ? OnVertices[vertex]
                : double.NaN;
        }
        return this with { OnVertices = mesh.Vertices.Numbering.WithGhosts<double>(world, means, 1) };
    }

    /// <summary>The least and the largest value on all ranks, gaps aside. Collective.</summary>
    public (double Least, double Largest) Range(Communicator world)
    {
        double least = double.PositiveInfinity;
        double largest = double.NegativeInfinity;
        foreach (double value in OnCells.Concat(OnVertices))
        {
            least = double.MinNumber(least, value);
            largest = double.MaxNumber(largest, value);
        }
        return (world.Reduce(least, Reduction.Min), world.Reduce(largest, Reduction.Max));
    }

    /// <summary>All of the field's values if they are few, and otherwise some that span their range. Collective.</summary>
    public DataLevels Levels(Communicator world)
    {
        const int MostDistinct = 16;
        const int Spread = 6;
        IEnumerable<double> values =
            Variation == Variation.ConstantInCells ? OnCells : OnCells.Concat(OnVertices).Concat(OnFacets.Values);
        double[] distinct = world.Union(values.Where(double.IsFinite).Distinct().Take(MostDistinct + 1).ToArray());
        (double least, double largest) = Range(world);
        return distinct.Length <= (Variation == Variation.LinearInCells ? 1 : MostDistinct)
            ? new DataLevels(distinct, AreAll: true)
            : new DataLevels(
                [.. Enumerable.Range(0, Spread).Select(k => least + (largest - least) * k / (Spread - 1))],
                AreAll: false
            );
    }

    /// <summary>A hash of the values and their places that does not depend on the rank count. Collective.</summary>
    public long Fingerprint(Communicator world, Mesh mesh)
    {
        long[] natural = mesh.Vertices.Natural;
        static ulong Hash(ulong place, double value) =>
            Kernel.Mix(Kernel.Mix(place) ^ BitConverter.DoubleToUInt64Bits(double.IsNaN(value) ? double.NaN : value));
        ulong sum = 0;
        foreach (int cell in OnCells.Length == 0 ? [] : mesh.OwnedCells())
        {
            sum += Hash(mesh.HashOf(cell), OnCells[cell]);
        }
        // Means of cells would only add their round-off.
        for (int vertex = 0; vertex < mesh.OwnedVertices && Variation != Variation.ConstantInCells; vertex++)
        {
            sum += Hash((ulong)natural[vertex], OnVertices[vertex]);
        }
        return world.Reduce((long)sum, Reduction.Sum);
    }

    private static double[] Pick(double[] values, ReadOnlySpan<int> indices)
    {
        double[] picked = new double[values.Length == 0 ? 0 : indices.Length];
        for (int k = 0; k < picked.Length; k++)
        {
            picked[k] = values[indices[k]];
        }
        return picked;
    }
}
