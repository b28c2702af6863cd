using System.Runtime.CompilerServices;

namespace PoroHpc.Elements;

/// <summary>
/// The area that a force on a node acts on, across each axis. It turns a residual force into a stress, which means the
/// same in a small cell as in a large one. It is a cheap estimate for the solver's tolerances, and no result reports it.
/// </summary>
internal static class NodalAreas
{
    /// <summary>One over the area, for each owned unknown of a displacement; 0 at unused nodes.</summary>
    public static double[] Inverses(Space space, Geometry geometry)
    {
        double[] areas = new double[space.OwnedUnknowns];
        Action<Space, Geometry, double[]> add = space.Mesh.Dimension == 2 ? AddCells<Plane> : AddCells<Solid>;
        add(space, geometry, areas);
        return Array.ConvertAll(areas, area => area > 0 ? 1 / area : 0);
    }

    // The shadow of a simplex along an axis has the area d V Σ|∂λ|/2. On a grid of spacing h, a node's shares sum to hᵈ⁻¹.
    [MethodImpl(Kernel.Hot)]
    private static void AddCells<T>(Space space, Geometry geometry, double[] areas)
        where T : struct, IDimension
    {
        static double Sum(double a, double b, double c) =>
            Math.Abs(a) + Math.Abs(b) + Math.Abs(c) + Math.Abs(a + b + c);
        int count = space.Basis.Count;
        for (int cell = 0; cell < geometry.Volumes.Length; cell++)
        {
            CellShape<T> shape = geometry.Shape<T>(cell);
            Triple<T> a = shape.Grad1;
            Triple<T> b = shape.Grad2;
            Triple<T> c = T.Value == 3 ? shape.Grad3 : default;
            double share = geometry.Volumes[cell] / (2 * (T.Value + 1));
            double x = share * Sum(a.X, b.X, c.X);
            double y = share * Sum(a.Y, b.Y, c.Y);
            double z = share * Sum(a.Z, b.Z, c.Z);
            foreach (int node in space.CellNodes.AsSpan(cell * count, count))
            {
                int first = node * T.Value;
                if (first < areas.Length)
                {
                    areas[first] += x;
                    areas[first + 1] += y;
                    areas[first + T.Value - 1] += T.Value == 3 ? z : 0;
                }
            }
        }
    }
}
