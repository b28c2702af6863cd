namespace PoroHpc.Formulas;

/// <summary>Points at which formulas are evaluated. They are produced a batch at a time, so they need not be stored.</summary>
internal abstract class Points(int count, int dimension)
{
    public int Count => count;

    public int Dimension => dimension;

    /// <summary>Writes one coordinate of the points from <paramref name="start"/> on.</summary>
    public abstract void Fill(int axis, int start, Span<double> result);

    /// <summary>Writes the values there of the data with an index.</summary>
    public abstract void Sample(int data, int start, Span<double> result);

    public string Describe(int point)
    {
        Span<double> position = stackalloc double[dimension];
        for (int axis = 0; axis < dimension; axis++)
        {
            Fill(axis, point, position.Slice(axis, 1));
        }
        return Words.Point(position);
    }
}

/// <summary>Points whose coordinates are listed, point by point; optionally a selection of them.</summary>
/// <param name="valuesOf">Gives the data with an index at all listed points. It may be null if no formula uses data.</param>
internal sealed class ListedPoints(
    double[] coordinates,
    int dimension,
    int[]? selection = null,
    Func<int, double[]>? valuesOf = null
) : Points(selection?.Length ?? coordinates.Length / dimension, dimension)
{
    public override void Fill(int axis, int start, Span<double> result)
    {
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = coordinates[(selection?[start + i] ?? start + i) * Dimension + axis];
        }
    }

    public override void Sample(int data, int start, Span<double> result)
    {
        double[] values = valuesOf!(data);
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = values[selection?[start + i] ?? start + i];
        }
    }
}
