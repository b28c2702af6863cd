namespace PoroHpc.Meshes;

/// <summary>Values at points. Along an axis that the table does not have, they are the same everywhere.</summary>
/// <param name="Axes">Those that it has, as bits from x up.</param>
/// <param name="Coordinates">Three for each point; 0 along the other axes.</param>
internal sealed record PointTable(string Path, int Axes, double[] Coordinates, double[] Values)
{
    /// <summary>Whether its header gives the coordinates a unit other than the metre. Nothing is converted.</summary>
    public bool HasUnusualUnit { get; init; }

    public int Count => Values.Length;

    public Envelope Box => Envelope.Around(Coordinates, dimension: 3);

    public Vector3 this[int point] => Vector3.At(Coordinates, point);

    public bool Has(int axis) => (Axes >> axis & 1) == 1;

    /// <summary>A position as the table sees it.</summary>
    public Vector3 Project(Vector3 position) =>
        new(Has(0) ? position.X : 0, Has(1) ? position.Y : 0, Has(2) ? position.Z : 0);

    public Envelope Project(Envelope box) => new(Project(box.Low), Project(box.High));

    /// <summary>The points in a box, in their order.</summary>
    public PointTable Within(Envelope box)
    {
        List<double> coordinates = [];
        List<double> values = [];
        for (int point = 0; point < Count; point++)
        {
            if (box.Meets(Envelope.At(this[point])))
            {
                coordinates.AddRange(Coordinates.AsSpan(3 * point, 3));
                values.Add(Values[point]);
            }
        }
        return this with { Coordinates = [.. coordinates], Values = [.. values] };
    }

    /// <summary>The coordinates that the table has of a position, for a message.</summary>
    public string Describe(Vector3 position) =>
        Words.Point([.. ((double[])[position.X, position.Y, position.Z]).Where((_, axis) => Has(axis))]);

    public InputFailure TwoValues(int first, int second) =>
        new(
            $"{Path} has two values at {Describe(this[first])}, {Words.Number(Values[first], 12)} and {Words.Number(Values[second], 12)}; "
                + "give each point once, and name all columns of coordinates x, y and z"
        );
}

/// <summary>A way to fill in the space between the points of a table. Positions are as the table sees them.</summary>
internal interface IInterpolation
{
    void Fill(ReadOnlySpan<Vector3> positions, Span<double> values);

    /// <summary>A part of the table that gives the same values within a box.</summary>
    PointTable NeededIn(Envelope box);
}
