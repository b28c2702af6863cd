using PoroHpc.Meshes;

namespace PoroHpc.Adaptivity;

/// <summary>
/// How the error is trusted to fall as a mesh grows: to a third, for each factor 2^d on its vertices. Theory says a quarter, for
/// meshes that follow the error perfectly.
/// </summary>
internal static class Rate
{
    /// <summary>A mesh that grows by a smaller factor rests on the few worst edges, whose errors are only rough, and shows too little of the error.</summary>
    public const double LeastGrowth = 1.7;

    private const double LeftByHalving = 1 / 3.0;

    // At the tip of a drain, halving all edges leaves a half.
    private const double LeastLeft = 0.4;

    /// <summary>The part of a mesh's error that a refinement of it is taken to keep.</summary>
    public static double Left(Mesh coarse, Mesh fine) => Math.Max(LeastLeft, Math.Pow(LeftByHalving, Math.Log2(Growth(coarse, fine)) / coarse.Dimension));

    /// <summary>The growth that leaves a part of the error.</summary>
    public static double GrowthFor(double left, int dimension) => Math.Pow(2, dimension * Math.Log(left, LeftByHalving));

    public static double Growth(Mesh coarse, Mesh fine) => (double)fine.Vertices.Numbering.GlobalCount / coarse.Vertices.Numbering.GlobalCount;
}
