using PoroHpc.Elements;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Output.Reports;

/// <summary>Pictures of pressure, deformed shape and permeability: of the body in 2D, and of three slices in 3D.</summary>
internal static class FieldPictures
{
    // The largest displacement is drawn as this share of the body's extent along it.
    private const double Exaggeration = 0.08;

    /// <summary>Collective.</summary>
    public static List<Picture> Draw(Communicator world, Problem problem, Snapshot state)
    {
        int d = problem.Mesh.Dimension;
        double[] factors = state.PermeabilityFactors();
        (double[] low, double[] high) = problem.Mesh.Bounds(world);
        double[] extents = [.. high.Zip(low, (a, b) => a - b)],
            excess = state.Pressure.Owned.ToArray();
        if (state.SettledPressure is { } settled)
        {
            Rows.Add(excess, -1, settled.Owned);
        }
        (double[] moving, double largest) = Peak(world, problem.Displacement, state.Displacement.Owned, extents);
        double ideal = Exaggeration / largest,
            decade = Math.Pow(10, Math.Floor(Math.Log10(ideal)));
        double magnification = double.IsNormal(ideal)
            ? decade
                * (
                    ideal >= 5 * decade ? 5
                    : ideal >= 2 * decade ? 2
                    : 1
                )
            : 1;
        double[] shape = new double[problem.Displacement.Basis.Count],
            pressure = new double[1];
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
            (shift[0], shift[1], shift[2]) = (
                magnification * shift[0],
                magnification * shift[1],
                magnification * shift[2]
            );
            return length;
        }
        double Permeability(int cell, double[] point, double[] shift)
        {
            CellCoefficient[] tensor = problem.Materials.Permeability;
            return factors[cell] * (tensor[0][cell] + tensor[d + 1][cell] + (d == 3 ? tensor[8][cell] : 0)) / d;
        }

        // Slices pass through a field's peak, drawn a little towards the middle so that they cut cells.
        Slice[] Through(double[] peak) =>
            d == 2
                ? [new Slice(world, problem, (low, high), 2, 0, 1.1 * Exaggeration)]
                : Array.ConvertAll(
                    (int[])[1, 0, 2],
                    normal => new Slice(
                        world,
                        problem,
                        (low, high),
                        normal,
                        double.Lerp(peak[normal], (low[normal] + high[normal]) / 2, 1e-4),
                        1.1 * Exaggeration
                    )
                );
        List<Picture> Row(
            string title,
            string note,
            Slice[] slices,
            Func<int, double[], double[], double> sample,
            bool overShape = false,
            bool mayBeLog = false
        )
        {
            (double[] Pixels, double Low, double High)[] images = Array.ConvertAll(slices, slice => slice.Draw(sample));
            double[]?[] backdrops = Array.ConvertAll(
                slices,
                slice => overShape ? slice.Draw(Permeability).Pixels : null
            );
            (double, double) range = (images.Min(image => image.Low), images.Max(image => image.High));
            return
            [
                .. slices
                    .Where(_ => world.IsRoot)
                    .Select(
                        (slice, k) =>
                            Picture.Of(
                                title + slice.Place,
                                slice.Note + note,
                                images[k].Pixels,
                                slice.Width,
                                range,
                                backdrops[k],
                                mayBeLog
                            )
                    ),
            ];
        }
        Slice[] wet = Through(Peak(world, problem.Pressure, excess, [1]).Place);
        return
        [
            .. Row("Pressure", "", wet, Pressure),
            .. Row(
                "Deformed shape",
                $" Displacement times {Words.Number(magnification)}, coloured by its length; grey is the shape at rest.",
                Through(moving),
                Moved,
                overShape: true
            ),
            .. Row(
                "Permeability",
                problem.Materials.IsIsotropic ? "" : " Mean of the diagonal.",
                wet,
                Permeability,
                mayBeLog: true
            ),
        ];
    }

    // The largest of a field's values, each component in its own unit, and the mean place of those that come near it.
    private static (double[] Place, double Value) Peak(
        Communicator world,
        Space space,
        ReadOnlySpan<double> field,
        double[] units
    )
    {
        int d = space.Mesh.Dimension;
        double largest = 0;
        for (int k = 0; k < field.Length; k++)
        {
            largest = Math.Max(largest, Math.Abs(field[k]) / units[k % units.Length]);
        }
        largest = world.Reduce(largest, Reduction.Max);
        double[] sums = new double[d + 1];
        for (int k = 0; k < field.Length; k++)
        {
            for (int i = 0; i <= d && !(Math.Abs(field[k]) / units[k % units.Length] < 0.99 * largest); i++)
            {
                sums[i] += i < d ? space.Nodes.Coordinates[k / units.Length * d + i] : 1;
            }
        }
        world.Reduce(sums, Reduction.Sum);
        return (Array.ConvertAll(sums[..d], sum => sum / sums[d]), largest);
    }
}
