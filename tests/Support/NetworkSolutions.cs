using static System.Math;

namespace PoroHpc.Tests.Support;

/// <summary>Closed forms for networks and for heat.</summary>
internal static class NetworkSolutions
{
    /// <summary>
    /// The base pressures of a column of height 1 that drains at its top, with H = 1 and a load of 1: α = 0.6 and 0.4,
    /// storage 0.1 and 0.05, κ = 1 and 0.01, and a transfer of 0.5. Each cosine obeys M p' + K p = 0.
    /// </summary>
    public static double[] TwoNetworkColumn(double time)
    {
        const double M11 = 0.1 + 0.36;
        const double M12 = 0.24;
        const double M22 = 0.05 + 0.16;
        const double Det = M11 * M22 - M12 * M12;
        const double W = 0.5;
        double[] undrained = [(M22 * 0.6 - M12 * 0.4) / Det, (M11 * 0.4 - M12 * 0.6) / Det];
        double[] sum = [0, 0];
        for (int n = 0; n < 2000 && time > 0; n++)
        {
            double k = (n + 0.5) * PI;
            (double k11, double k22) = (k * k + W, 0.01 * k * k + W);
            double[][] a =
            [
                [(M22 * k11 + M12 * W) / Det, (-M22 * W - M12 * k22) / Det],
                [(-M12 * k11 - M11 * W) / Det, (M12 * W + M11 * k22) / Det],
            ];
            double mean = (a[0][0] + a[1][1]) / 2;
            double spread = Sqrt(mean * mean - a[0][0] * a[1][1] + a[0][1] * a[1][0]);
            (double slow, double fast) = (mean - spread, mean + spread);
            for (int i = 0; i < 2; i++)
            {
                double rate = a[i][0] * undrained[0] + a[i][1] * undrained[1];
                double ofFast = (rate - slow * undrained[i]) / (fast - slow);
                sum[i] +=
                    2 * Pow(-1, n) / k * ((undrained[i] - ofFast) * Exp(-slow * time) + ofFast * Exp(-fast * time));
            }
        }
        return time > 0 ? sum : undrained;
    }

    /// <summary>Booker and Savvidou (1985), with the data of the example heater.</summary>
    public static (double Warming, double Pressure, double Displacement) PointHeatSource(double radius, double time)
    {
        const double H = 3e8 * 0.8 / (1.2 * 0.6);
        const double Bulk = 3e8 / 1.8;
        const double Strength = 300 / (4 * PI * 1.6);
        const double Diffusivity = 1.6 / 2.8e6;
        const double Consolidation = 4e-18 / 1e-3 * H;
        const double ThermalStress = 3e-5 * Bulk;
        const double Undrained = 3e-5 * 0.65 + 3e-4 * 0.35;
        const double PerDegree = (Undrained * H - ThermalStress) / (1 - Consolidation / Diffusivity);
        static double F(double x) => Erfc(0.5 / Sqrt(x));
        static double G(double x) => x + (0.5 - x) * F(x) - Sqrt(x / PI) * Exp(-0.25 / x);
        (double heat, double flow) = (Diffusivity * time / (radius * radius), Consolidation * time / (radius * radius));
        return time == 0
            ? default
            : (
                Strength / radius * F(heat),
                Strength / radius * PerDegree * (F(heat) - F(flow)),
                Strength / H * ((PerDegree + ThermalStress) * G(heat) - PerDegree * G(flow))
            );
    }

    // By the midpoint rule on Craig's integral.
    private static double Erfc(double x) =>
        Enumerable.Range(0, 4000).Average(k => Exp(-Pow(x / Sin((k + 0.5) * PI / 8000), 2)));
}
