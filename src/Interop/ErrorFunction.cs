namespace PoroHpc.Interop;

/// <summary>The error function and its complement, from C's mathematical library, since .NET has neither.</summary>
internal static unsafe class ErrorFunction
{
    private static readonly delegate* unmanaged<double, double> s_erf = (delegate* unmanaged<double, double>)
        Libc.Find("erf");
    private static readonly delegate* unmanaged<double, double> s_erfc = (delegate* unmanaged<double, double>)
        Libc.Find("erfc");

    public static double Erf(double x) => s_erf(x);

    public static double Erfc(double x) => s_erfc(x);
}
