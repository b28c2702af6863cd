using static System.Math;

namespace PoroHpc.Tests.Support;

/// <summary>The classical series solutions, with the data of the examples of the same names.</summary>
internal static class Series
{
    /// <summary>Terzaghi: the pressure at the sealed base, and the displacement of the top.</summary>
    public static (double Pressure, double Displacement) Terzaghi(double time)
    {
        const double Load = 1e4;
        const double Height = 10;
        const double Modulus = 1.2e7;
        const double Diffusivity = 1e-15 / 1e-3 * Modulus;
        (double pressure, double left) = (0, 0);
        for (int k = 0; k < 20000; k++)
        {
            double root = (2 * k + 1) * PI / 2;
            double decay = Exp(-root * root * Diffusivity * time / (Height * Height));
            (pressure, left) = (pressure + (k % 2 == 0 ? 2 : -2) / root * decay, left + 2 / (root * root) * decay);
        }
        return (Load * pressure, -Load * Height / Modulus * (1 - left));
    }

    /// <summary>Terzaghi: the pressure at a height above the base, at a time factor of 0.001 or more.</summary>
    public static double TerzaghiPressure(double time, double height) =>
        Enumerable
            .Range(0, 100)
            .Select(k => (k + 0.5) * PI)
            .Sum(root => 2e4 * Sin(root * (1 - height / 10)) / root * Exp(-root * root * 1.2e-7 * time));

    /// <summary>Mandel, in Cheng and Detournay's form: the centre pressure, and the displacement of the plate.</summary>
    public static (double Pressure, double Displacement) Mandel(double time)
    {
        const double Lambda = 1.65e9;
        const double G = 2.475e9;
        const double M = 1.65e10;
        const double Force = 6e8;
        const double A = 100;
        const double B = 10;
        const double Mobility = 9.869e-11;
        const double Nu = Lambda / (2 * (Lambda + G));
        const double NuUndrained = (Lambda + M) / (2 * (Lambda + M + G));
        const double Skempton = M / (Lambda + 2 * G / 3 + M);
        const double Diffusivity = Mobility / (1 / M + 1 / (Lambda + 2 * G));
        (double pressure, double displacement) = (0, 0);
        for (int i = 0; i < 200; i++)
        {
            double a = Root(x => Sin(x) - (1 - Nu) / (NuUndrained - Nu) * x * Cos(x), i * PI + 1e-6, (i + 0.5) * PI);
            double term = Sin(a) / (a - Sin(a) * Cos(a)) * Exp(-a * a * Diffusivity * time / (A * A));
            (pressure, displacement) = (pressure + term * (1 - Cos(a)), displacement + term * Cos(a));
        }
        return (
            2 * Force * Skempton * (1 + NuUndrained) / (3 * A) * pressure,
            B * Force / (G * A) * ((1 - NuUndrained) * displacement - (1 - Nu) / 2)
        );
    }

    /// <summary>Cryer, in Verruijt's form: the centre pressure.</summary>
    public static double Cryer(double time)
    {
        const double K = 4;
        const double G = 3;
        const double Alpha = 0.6;
        const double S = 1.0 / 16;
        const double Modulus = K + 4 * G / 3;
        const double Diffusivity = 1.5 * Modulus / (Alpha * Alpha + S * Modulus);
        const double Eta = Modulus / (2 * G) * (1 + K * S / (Alpha * Alpha));
        return Alpha
            / (Alpha * Alpha + K * S)
            * Eta
            * Enumerable
                .Range(1, 200)
                .Sum(j =>
                {
                    double x = Root(x => (1 - Eta * x * x / 2) * Sin(x) - x * Cos(x), (j - 0.5) * PI, j * PI);
                    return (Sin(x) - x)
                        / (Eta * x * Cos(x) / 2 + (Eta - 1) * Sin(x))
                        * Exp(-x * x * Diffusivity * time);
                });
    }

    /// <summary>
    /// Barry and Mercer: the centre pressure and x displacement after a quarter period. The walls make u a gradient with
    /// div u = p/(λ + 2μ), so each sine mode of p obeys an ordinary differential equation.
    /// </summary>
    public static (double Pressure, double Displacement) BarryMercer()
    {
        const double Modulus = 1e5;
        const double Rate = 2e-3;
        (double pressure, double displacement) = (0, 0);
        for (int n = 1; n <= 1500; n++)
        {
            for (int m = 1; m <= 1500; m++)
            {
                double l = PI * PI * (n * n + m * m);
                double mode = 4 * Rate * Sin(n * PI / 4) * Sin(m * PI / 4) * (l + Exp(-l * PI / 2)) / (l * l + 1);
                pressure += Modulus * mode * Sin(n * PI / 2) * Sin(m * PI / 2);
                displacement -= mode * n * PI / l * Cos(n * PI / 2) * Sin(m * PI / 2);
            }
        }
        return (pressure, displacement);
    }

    private static double Root(Func<double, double> f, double low, double high)
    {
        for (int k = 0; k < 100; k++)
        {
            double middle = (low + high) / 2;
            (low, high) = f(middle) > 0 == f(low) > 0 ? (middle, high) : (low, middle);
        }
        return low;
    }
}
