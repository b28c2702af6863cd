using PoroHpc.Linear;

namespace PoroHpc.Stepping;

/// <summary>What the last steps have added to one field, as coefficients in its basis. It chooses what a full basis keeps.</summary>
internal sealed class BasisCompression(int capacity)
{
    // Each step makes the ones before it count for this much less.
    private const double Fading = 0.9;

    // The latest first.
    private readonly List<double[]> _steps = [new double[capacity]];
    private readonly double[] _lastMove = new double[capacity];

    public void BeginStep()
    {
        _steps.Insert(0, new double[capacity]);
        if (_steps.Count > 2 * capacity)
        {
            _steps.RemoveAt(_steps.Count - 1);
        }
    }

    public void Add(ReadOnlySpan<double> move)
    {
        Array.Clear(_lastMove);
        move.CopyTo(_lastMove);
        Rows.Add(_steps[0], 1, _lastMove);
    }

    /// <summary>
    /// Chooses a smaller basis that is orthonormal in a matrix, and goes over to it. The required vectors come first, then the
    /// last move, which is the search direction of conjugate gradients. The rest are picked greedily, by what they still add: from the
    /// steps, and after those from the newest vectors.
    /// </summary>
    /// <returns>The new vectors' coefficients.</returns>
    public List<double[]> Compress(SmallMatrix energy, int count, int kept, IEnumerable<double[]> required)
    {
        List<double[]> chosen = [];
        List<double[]> images = [];
        double[] Unit(double[] vector)
        {
            double[] unit = new double[count];
            double square = Rows.Dot(vector.AsSpan(0, count), energy.Times(vector.AsSpan(0, count), count));
            Rows.Add(unit, square > 0 ? 1 / Math.Sqrt(square) : 0, vector);
            return unit;
        }
        // Takes the chosen vectors out of one, and returns the energy that is left.
        double Reduce(double[] vector)
        {
            for (int k = 0; k < chosen.Count; k++)
            {
                Rows.Add(vector, -Rows.Dot(vector, images[k]), chosen[k]);
            }
            return Rows.Dot(vector, energy.Times(vector, count));
        }
        bool TryChoose(double[] vector)
        {
            // Gram-Schmidt runs twice, as once loses orthogonality. The vector had an energy of 1, and the small matrices hold energies.
            bool isNew = chosen.Count < kept && Reduce(vector) > Accuracy.RoundOff && Reduce(vector) > Accuracy.RoundOff;
            if (isNew)
            {
                chosen.Add(Unit(vector));
                images.Add(energy.Times(chosen[^1], count));
            }
            return isNew;
        }
        foreach (double[] vector in required.Append(_lastMove))
        {
            TryChoose(Unit(vector));
        }
        List<double[]> steps = _steps.ConvertAll(Unit);
        for (bool hasMore = true; hasMore;)
        {
            hasMore = TryChoose(steps.Index().MaxBy(step => Math.Pow(Fading, 2 * step.Index) * Reduce(step.Item)).Item);
        }
        for (int newest = count - 1; newest >= 0; newest--)
        {
            TryChoose(Unit(Only(newest, count)));
        }
        foreach (double[] step in _steps.Append(_lastMove))
        {
            double[] projected = [.. images.Select(image => Rows.Dot(image, step))];
            Array.Clear(step);
            projected.CopyTo(step, 0);
        }
        return chosen;
    }

    /// <summary>The coefficients of one of the basis's own vectors.</summary>
    public static double[] Only(int index, int count) => [.. Enumerable.Range(0, count).Select(k => k == index ? 1.0 : 0)];
}
