namespace PoroHpc.Adaptivity;

/// <summary>
/// Splits the steps in which the watched columns' errors arise. An error builds up over a stretch of steps in which it keeps its
/// sign. A step that adds g to it adds g/mᵏ if it is taken in m parts, at order k. The fewest parts in all have m ∝ g^(1/(k + 1)).
/// </summary>
internal static class StepSplitting
{
    // A step that needs fewer parts than this is left whole, and none gets more than that at once.
    private const double LeastParts = 1.2;
    private const double MostParts = 16;

    // BDF2 needs steps that at most double.
    private const double MostGrowth = 2;

    /// <summary>Raises the parts of each step to what one column needs.</summary>
    /// <param name="errors">With their signs, in each row, as multiples of what is aimed at.</param>
    /// <param name="isTooLarge">Whether the error in a row must be cut.</param>
    /// <param name="parts">For the step that ends in each row.</param>
    public static void Demand(double[] errors, Func<int, bool> isTooLarge, int order, double[] parts)
    {
        for (int first = 1, next; first < errors.Length; first = next)
        {
            next = first + errors.Skip(first).TakeWhile(error => Math.Sign(error) == Math.Sign(errors[first])).Count();
            int[] missed = [.. Enumerable.Range(first, next - first).Where(isTooLarge)];
            if (missed.Length == 0)
            {
                continue;
            }
            double[] added = [.. Enumerable.Range(first, missed[^1] + 1 - first).Select(row => Math.Max(0, Math.Abs(errors[row]) - (row > first ? Math.Abs(errors[row - 1]) : 0)))];
            double[] weights = Array.ConvertAll(added, amount => Math.Pow(amount, 1.0 / (order + 1)));
            double factor = Math.Pow(missed.Max(row => Math.Abs(errors[row])) * weights.Sum() / added.Sum(), 1.0 / order);
            for (int k = 0; k < weights.Length; k++)
            {
                parts[first + k] = Math.Max(parts[first + k], factor * weights[k]);
            }
        }
    }

    /// <summary>The ends of the new steps, among which are those of the old.</summary>
    /// <param name="times">Of the rows.</param>
    public static double[] Split(double[] times, double[] parts)
    {
        List<double> ends = [];
        double longest = double.PositiveInfinity;
        for (int row = 1; row < times.Length; row++)
        {
            double wanted = (times[row] - times[row - 1]) / (parts[row] < LeastParts ? 1 : Math.Ceiling(Math.Min(parts[row], MostParts)));
            for (double now = times[row - 1]; now < times[row];)
            {
                double count = Math.Ceiling((times[row] - now) / Math.Min(wanted, longest) - 1e-6);
                double size = (times[row] - now) / count;
                ends.Add(now = count <= 1 ? times[row] : now + size);
                // Where nothing is split, the steps stay as they were.
                longest = size < 0.99 * (times[row] - times[row - 1]) ? MostGrowth * size : double.PositiveInfinity;
            }
        }
        return [.. ends];
    }
}
