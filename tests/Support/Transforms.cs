using static System.Math;

namespace PoroHpc.Tests.Support;

/// <summary>Closed forms in the Laplace domain, each as a function of time by Stehfest's inversion, which keeps five digits.</summary>
internal static class Transforms
{
    /// <summary>Armstrong, Lai and Mow, with the data of the example disc.</summary>
    public static (double AxialStress, double CentrePressure, double RimDisplacement) Disc(double time)
    {
        const double Mu = 3e4 / 2.4;
        const double Lambda = 3e4 * 0.2 / (1.2 * 0.6);
        const double H = Lambda + 2 * Mu;
        const double Strain = -0.05;
        // The dilatation is A I₀(ξr), and I₀ and I₁ here are those of ξ.
        double Of(Func<double, double, double, double, double> quantity) =>
            Invert(
                s =>
                {
                    double xi = Sqrt(s / (1e-7 * H));
                    double mean = 2 * ScaledI(1, xi) / xi;
                    double a = Mu * Strain / s / (H * ScaledI(0, xi) - Mu * mean);
                    return quantity(Strain / s, a * Exp(-xi), a * ScaledI(0, xi), a * mean);
                },
                time
            );
        return (
            Of((strain, _, rim, mean) => Lambda * mean + 2 * Mu * strain - H * (mean - rim)),
            Of((_, centre, rim, _) => H * (centre - rim)),
            Of((strain, _, _, mean) => (mean - strain) / 2)
        );
    }

    /// <summary>Barron's degree of consolidation, with the data of the example drain.</summary>
    public static double Drain(double time) =>
        Invert(
            s =>
            {
                const double A = 0.05;
                const double B = 0.75;
                const double H = 2e6 * 0.7 / (1.3 * 0.4);
                double xi = Sqrt(s / (1e-12 * H));
                double far = Exp(-2 * xi * (B - A)) * ScaledK(1, xi * B);
                double value = ScaledI(0, xi * A) * far + ScaledK(0, xi * A) * ScaledI(1, xi * B);
                double slope = ScaledI(1, xi * A) * far - ScaledK(1, xi * A) * ScaledI(1, xi * B);
                return -2 * A * slope / (xi * (B * B - A * A) * value * s);
            },
            time
        );

    /// <summary>Detournay and Cheng's total hoop stress, with the data of the example borehole, in rock without end.</summary>
    public static double HoopStress(double radius, double angle, double time)
    {
        const double K = 1.10397e10;
        const double G = 8.66274e9;
        const double Alpha = 0.771;
        const double M = 1.58e10;
        const double Undrained = K + Alpha * Alpha * M;
        const double Nu = (3 * K - 2 * G) / (6 * K + 2 * G);
        const double NuUndrained = (3 * Undrained - 2 * G) / (6 * Undrained + 2 * G);
        const double Diffusivity = 1e-14 / (1 / M + Alpha * Alpha / (K + 4 * G / 3));
        (double mean, double deviator, double a) = (25.11e6, -4.5e6 * Cos(2 * angle), 0.1 / radius);
        double Transform(double s)
        {
            (double beta, double xi) = (0.1 * Sqrt(s / Diffusivity), radius * Sqrt(s / Diffusivity));
            double AtWall(int n) => ScaledK(n, beta);
            double Here(int n) => Exp(beta - xi) * ScaledK(n, xi);
            double ofDrainage = Alpha * (1 - 2 * Nu) / (1 - Nu) * ((a * Here(1) - a * a * AtWall(1)) / beta + Here(0)) / AtWall(0);
            (double d1, double d2) = (2 * (NuUndrained - Nu) * AtWall(1), beta * (1 - Nu) * AtWall(2));
            double near = 4 * beta * (NuUndrained - Nu) / (d2 - d1) * (Here(1) / xi + (1 + 6 / (xi * xi)) * Here(2));
            double far = -3 * Pow(a, 4) * (beta * (d2 + d1) + 8 * (NuUndrained - Nu) * AtWall(2)) / (beta * (d2 - d1));
            return (1e7 * ofDrainage + deviator * (near + far)) / s;
        }
        return -mean * (1 + a * a) - deviator + Invert(Transform, time);
    }

    /// <summary>A loaded column of height 10 whose top leaks: H = 8, α = 0.6, M = 16, κ = 1.5, and a conductance of 0.15.</summary>
    public static (double BasePressure, double TopDisplacement) ImpededColumn(double time)
    {
        const double H = 8;
        const double Alpha = 0.6;
        const double Storage = 1.0 / 16 + Alpha * Alpha / H;
        const double Undrained = Alpha / H / Storage;
        // The pressure is Undrained/s + A cosh(ξz).
        double Of(Func<double, double, double> shape) =>
            Invert(
                s =>
                {
                    double xi = Sqrt(s * Storage / 1.5);
                    double atTop = -0.15 * Undrained / s / (0.15 + 1.5 * xi * Tanh(10 * xi));
                    return Undrained / s + shape(xi, atTop);
                },
                time
            );
        double mean = Of((xi, atTop) => atTop * Tanh(10 * xi) / (10 * xi));
        return (Of((xi, atTop) => atTop / Cosh(10 * xi)), 10 * (Alpha * mean - 1) / H);
    }

    /// <summary>The base pressure of a drained column of height 1, with H = 1 and κ = 1e-3, that leaks in from 0.1 at 1e-3.</summary>
    public static double PerfusedColumn(double time) =>
        Invert(s => 1e-4 / (s * (s + 1e-3)) * (1 - 1 / Cosh(Sqrt((s + 1e-3) / 1e-3))), time);

    // At t = 0 it gives the value a moment later.
    private static double Invert(Func<double, double> transform, double time)
    {
        const int Half = 7;
        static double Factorial(int n) => n < 2 ? 1 : n * Factorial(n - 1);
        double step = Log(2) / Max(time, 1e-9);
        double sum = 0;
        for (int k = 1; k <= 2 * Half; k++)
        {
            double weight = 0;
            for (int j = (k + 1) / 2; j <= Min(k, Half); j++)
            {
                weight +=
                    Pow(j, Half)
                    * Factorial(2 * j)
                    / (Factorial(Half - j) * Factorial(j) * Factorial(j - 1) * Factorial(k - j) * Factorial(2 * j - k));
            }
            sum += Pow(-1, k + Half) * weight * transform(k * step);
        }
        return step * sum;
    }

    // e⁻ˣ Iₙ(x) and eˣ Kₙ(x), by the trapezoidal rule on their integrals, as far as the integrands reach.
    private static double ScaledI(int n, double x) =>
        Integrate(angle => Exp(-2 * x * Pow(Sin(angle / 2), 2)) * Cos(n * angle), Min(PI, 20 / Sqrt(x))) / PI;

    private static double ScaledK(int n, double x) =>
        Integrate(u => Exp(-2 * x * Pow(Sinh(u / 2), 2)) * Cosh(n * u), 2 * Asinh(Sqrt(25 / x)));

    private static double Integrate(Func<double, double> f, double end) =>
        end / 100 * Enumerable.Range(0, 101).Sum(k => (k % 100 == 0 ? 0.5 : 1) * f(k * end / 100));
}
