using PoroHpc.Physics;
using PoroHpc.Schemes;

namespace PoroHpc.Output.Reports;

/// <summary>Pictures of pressure, deformed shape and permeability: of the body in 2D, and of three slices in 3D.</summary>
internal static class FieldPictures
{
    // The largest displacement is drawn as this share of the body's extent along it.
    private const double Exaggeration = 0.08;

    /// <summary>Collective. Needs current ghosts, and the permeability factors of this state.</summary>
    public static List<Picture> Draw(Communicator world, Problem problem, State state, double[] factors)
    {
        int d = problem.Mesh.Dimension;
        (double[] low, double[] high) = problem.Mesh.Bounds(world);
        (double[] focus, double magnification) = Focus(world, problem, state.Displacement, low, high);
        double[] shape = new double[problem.Displacement.Basis.Count], pressure = new double[1];
        double Pressure(int cell, double[] point, double[] shift)
        {
            problem.Pressure.Interpolate(state.Pressure.Local, cell, point, pressure);
            return pressure[0];
        }
        double Moved(int cell, double[] point, double[] shift)
        {
            problem.Displacement.Basis.Values(point, shape);
            problem.Displacement.Interpolate(state.Displacement.Local, cell, shape, shift);
            double length = Math.Sqrt(shift[0] * shift[0] + shift[1] * shift[1] + shift[2] * shift[2]);
            (shift[0], shift[1], shift[2]) = (magnification * shift[0], magnification * shift[1], magnification * shift[2]);
            return length;
        }
        double Permeability(int cell, double[] point, double[] shift)
        {
            CellValues[] tensor = problem.Materials.Permeability;
            return factors[cell] * (tensor[0][cell] + tensor[d + 1][cell] + (d == 3 ? tensor[8][cell] : 0)) / d;
        }

        int[] normals = d == 2 ? [2] : [1, 0, 2];
        Slice[] slices = Array.ConvertAll(normals, normal => new Slice(world, problem, (low, high), normal, d == 2 ? 0 : focus[normal], 1.1 * Exaggeration));
        double[][] pressures = Array.ConvertAll(slices, slice => slice.Draw(Pressure));
        IEnumerable<Picture> Row(string title, string note, double[][] images, double[][]? backdrops = null, bool mayBeLog = false)
        {
            double[] drawn = [.. images.SelectMany(image => image).Where(double.IsFinite).DefaultIfEmpty()];
            return slices.Where(_ => world.IsRoot).Select((slice, k) => Picture.Of(
                d == 2 ? title : $"{title} at {"xyz"[normals[k]]} = {Words.Number(Math.Round(focus[normals[k]] / (high[normals[k]] - low[normals[k]]), 3) * (high[normals[k]] - low[normals[k]]) + 0.0, 3)}",
                slice.Note + note, images[k], slice.Width, (drawn.Min(), drawn.Max()), backdrops?[k], mayBeLog));
        }
        return
        [
            .. Row("Pressure", "", pressures),
            .. Row("Deformed shape", $" Displacement times {Words.Number(magnification)}, coloured by its length; grey is the shape at rest.",
                Array.ConvertAll(slices, slice => slice.Draw(Moved)), pressures),
            .. Row("Permeability", problem.Materials.IsIsotropic ? "" : " Mean of the diagonal.", Array.ConvertAll(slices, slice => slice.Draw(Permeability)), mayBeLog: true),
        ];
    }

    // Slices pass through where the body moves most, drawn a little towards the middle so that they cut cells.
    private static (double[] Focus, double Magnification) Focus(Communicator world, Problem problem, Vec displacement, double[] low, double[] high)
    {
        int d = low.Length;
        ReadOnlySpan<double> u = displacement.Owned, x = problem.Displacement.Nodes.Coordinates;
        double largest = 0;
        for (int k = 0; k < u.Length; k++)
        {
            largest = Math.Max(largest, Math.Abs(u[k]) / (high[k % d] - low[k % d]));
        }
        largest = world.Reduce(largest, Reduction.Max);
        double[] sums = new double[d + 1];
        for (int k = 0; k < u.Length; k++)
        {
            for (int i = 0; i <= d && !(Math.Abs(u[k]) / (high[k % d] - low[k % d]) < 0.99 * largest); i++)
            {
                sums[i] += i < d ? x[k - k % d + i] : 1;
            }
        }
        world.Reduce(sums, Reduction.Sum);
        double ideal = Exaggeration / largest, decade = Math.Pow(10, Math.Floor(Math.Log10(ideal)));
        return ([.. Enumerable.Range(0, d).Select(i => double.Lerp(sums[i] / sums[d], (low[i] + high[i]) / 2, 1e-4))],
            double.IsNormal(ideal) ? decade * (ideal >= 5 * decade ? 5 : ideal >= 2 * decade ? 2 : 1) : 1);
    }
}
