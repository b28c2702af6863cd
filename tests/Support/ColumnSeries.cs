namespace PoroHpc.Tests.Support;

/// <summary>A confined column, sealed at its base, under a pressure at its top that starts at zero: Duhamel's integral, mode by mode.</summary>
internal static class ColumnSeries
{
    private const int Modes = 200;
    private const int Substeps = 4;

    /// <summary>The pressure at the base, at ascending times that are close enough for the load to be linear over a quarter of each gap.</summary>
    public static double[] BasePressure(double[] times, Func<double, double> top, double height, double diffusivity)
    {
        double[] amplitudes = new double[Modes];
        double[] pressures = new double[times.Length];
        for (int row = 1; row < times.Length; row++)
        {
            double size = (times[row] - times[row - 1]) / Substeps;
            for (int substep = 0; substep < Substeps; substep++)
            {
                double start = times[row - 1] + substep * size;
                double rate = (top(start + size) - top(start)) / size;
                for (int mode = 0; mode < Modes; mode++)
                {
                    double decay = diffusivity * Math.Pow((mode + 0.5) * Math.PI / height, 2);
                    double left = Math.Exp(-decay * size);
                    amplitudes[mode] = left * amplitudes[mode] + rate * (1 - left) / decay;
                }
            }
            // The series alternates, so half of its last term is a better end than all of it.
            double lag = amplitudes
                .Select(
                    (value, mode) =>
                        value * 2 / ((mode + 0.5) * Math.PI) * (mode % 2 == 0 ? 1 : -1) * (mode == Modes - 1 ? 0.5 : 1)
                )
                .Sum();
            pressures[row] = top(times[row]) - lag;
        }
        return pressures;
    }
}
