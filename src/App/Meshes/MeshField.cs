namespace PoroHpc.Meshes;

/// <summary>How a <see cref="MeshField"/> is filled in between its values.</summary>
internal enum Variation
{
    /// <summary>A cell's value holds in it and on its facets.</summary>
    ConstantInCells,

    /// <summary>A cell's value holds inside it. Along facets the vertices' values are interpolated.</summary>
    ConstantInside,

    /// <summary>The vertices' values are interpolated. At a centroid the cell's value holds, if cells have any.</summary>
    LinearInCells,
}

/// <summary>Users' data on a rank's cells and vertices, ghosts included. Where the data have a gap they are NaN.</summary>
/// <param name="OnCells">Empty for an array of the mesh file's nodes.</param>
/// <param name="OnVertices">For an array of the mesh file's cells, it is empty until <see cref="Completed"/>.</param>
internal sealed record MeshField(Variation Variation, double[] OnCells, double[] OnVertices)
{
    /// <summary>Whether a cell's own value holds at a point, as opposed to one <see cref="Between"/> the vertices.</summary>
    /// <param name="isInside">Whether the point is in the cell, and not on one of its facets, edges or corners.</param>
    public bool TakesCellValueAt(double[] barycentric, bool isInside) =>
        Variation switch
        {
            Variation.ConstantInCells => true,
            Variation.ConstantInside => isInside,
            _ => isInside && OnCells.Length > 0 && !barycentric.AsSpan().ContainsAnyExcept(barycentric[0]),
        };

    /// <summary>The value at a point of a simplex. It is summed as offsets from a corner, so that equal values stay exact.</summary>
    public double Between(ReadOnlySpan<int> vertices, double[] barycentric)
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

    /// <summary>Gives each vertex of a field of cells the mean of the cells around it, weighted by their sizes. Collective.</summary>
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
            means[vertex] = weights[vertex] > 0 ? means[vertex] : double.NaN;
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
