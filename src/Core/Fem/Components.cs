namespace PoroHpc.Fem;

/// <summary>Moves one network's values between a field of all, in which each vertex has a value for each, and a field of its own.</summary>
internal static class Components
{
    public static void Take(ReadOnlySpan<double> all, int count, int network, Span<double> own)
    {
        for (int vertex = 0; vertex < own.Length; vertex++)
        {
            own[vertex] = all[vertex * count + network];
        }
    }

    public static void Put(ReadOnlySpan<double> own, Span<double> all, int count, int network)
    {
        for (int vertex = 0; vertex < own.Length; vertex++)
        {
            all[vertex * count + network] = own[vertex];
        }
    }

    /// <summary>As far as the field of all reaches.</summary>
    public static void Add(double factor, ReadOnlySpan<double> own, Span<double> all, int count, int network)
    {
        for (int vertex = 0; vertex < all.Length / count; vertex++)
        {
            all[vertex * count + network] += factor * own[vertex];
        }
    }

    /// <summary>A field of all from the field of each.</summary>
    public static double[] Join(int count, Func<int, double[]> ofNetwork)
    {
        double[] first = ofNetwork(0);
        double[] all = count == 1 ? first : new double[first.Length * count];
        for (int network = 0; network < count && count > 1; network++)
        {
            Put(network == 0 ? first : ofNetwork(network), all, count, network);
        }
        return all;
    }
}
