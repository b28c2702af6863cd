namespace PoroHpc.Meshes;

/// <summary>The shapes of the children of curved cells; see <see cref="Mesh.Bulges"/>. Nothing here communicates.</summary>
internal static class Curvature
{
    // The part of a cell's height by which a new vertex may leave the straight edge, while other edges stay straight.
    private const double HarmlessBulge = 0.15;

    /// <summary>
    /// The bulges of the fine mesh. They are those of the parents' quadratic maps, except that the halves of an edge follow the circle
    /// through its three nodes. Parabolas would meet at small angles, at which the stress on a wall grows without end.
    /// </summary>
    public static double[] Inherit(Refinement refinement)
    {
        (Mesh coarse, Mesh fine) = (refinement.Coarse, refinement.Fine);
        (int d, int edges) = (fine.Dimension, Simplex.EdgeCount(fine.Dimension));
        double[] bulges = refinement.Inherit(coarse.Bulges!, d);
        for (int k = 0; k < fine.CellCount * edges; k++)
        {
            if (!bulges.AsSpan(k * d, d).ContainsAnyExcept(0.0))
            {
                continue;
            }
            (int cell, int edge) = Math.DivRem(k, edges);
            (int one, int other) = (refinement.PlaceOf(cell, Simplex.EdgeCorners[2 * edge]), refinement.PlaceOf(cell, Simplex.EdgeCorners[2 * edge + 1]));
            (int end, int middle) = (Math.Min(one, other), Math.Max(one, other));
            if (end <= d && middle > d && Simplex.Weight(d, middle, end) > 0)
            {
                (int parent, int whole) = (refinement.ParentOf(cell), middle - d - 1);
                int far = Simplex.EdgeCorners[2 * whole] + Simplex.EdgeCorners[2 * whole + 1] - end;
                Vector3 chord = coarse.Point(coarse.Corners(parent)[far]) - coarse.Point(coarse.Corners(parent)[end]);
                Vector3 bulge = BulgeOfHalf(chord, Vector3.Of(coarse.Bulges.AsSpan((parent * edges + whole) * d, d)));
                ((ReadOnlySpan<double>)[bulge.X, bulge.Y, bulge.Z])[..d].CopyTo(bulges.AsSpan(k * d));
            }
        }
        return bulges;
    }

    /// <summary>Whether splitting one edge of a cell moves its middle so far that the other edges must follow.</summary>
    public static bool IsStrong(Mesh mesh, int cell, int edge)
    {
        int d = mesh.Dimension;
        ReadOnlySpan<double> bulge = mesh.Bulges.AsSpan((cell * Simplex.EdgeCount(d) + edge) * d, d);
        if (!bulge.ContainsAnyExcept(0.0))
        {
            return false;
        }
        double volume = Simplex.Determinant(mesh.Vertices.Coordinates, mesh.Corners(cell));
        int[] corners = [.. Enumerable.Range(0, d + 1)];
        foreach (int moved in corners)
        {
            double[] positions = [.. mesh.Corners(cell).ToArray().SelectMany(vertex => mesh.Position(vertex).ToArray())];
            Rows.Add(positions.AsSpan(moved * d, d), 1, bulge);
            if (Math.Abs(Simplex.Determinant(positions, corners) / volume - 1) > HarmlessBulge)
            {
                return true;
            }
        }
        return false;
    }

    /// <summary>Refuses a child that has the other orientation than it would have in a straight cell.</summary>
    public static void RefuseFolds(Refinement refinement)
    {
        (Mesh coarse, Mesh fine) = (refinement.Coarse, refinement.Fine);
        int d = fine.Dimension;
        int[] corners = [.. Enumerable.Range(0, d + 1)];
        double[] inParent = new double[(d + 1) * d];
        for (int cell = 0; cell < fine.CellCount; cell++)
        {
            for (int k = 0; k < inParent.Length; k++)
            {
                inParent[k] = Simplex.Weight(d, refinement.PlaceOf(cell, k / d), corner: k % d + 1);
            }
            double straight = Simplex.Determinant(inParent, corners)
                * Simplex.Determinant(coarse.Vertices.Coordinates, coarse.Corners(refinement.ParentOf(cell)));
            if (!(Simplex.Determinant(fine.Vertices.Coordinates, fine.Corners(cell)) / straight > 0))
            {
                throw new InputFailure(
                    $"mesh.curved: the cell at {Words.Point(fine.Position(fine.Corners(cell)[0]))} is curved so much that refining it folds it. "
                        + "Mesh more finely there, or with Gmsh's -optimize_ho, or set mesh.curved to false"
                );
            }
        }
    }

    // The arc over a chord is seen from the circle at the angle between the whole chord and the other half. It rises by half of that.
    private static Vector3 BulgeOfHalf(Vector3 chord, Vector3 bulge)
    {
        (Vector3 half, Vector3 rest) = (0.5 * chord + bulge, 0.5 * chord - bulge);
        Vector3 Across(Vector3 vector, Vector3 along) => vector - vector * along / (along * along) * along;
        Vector3 outwards = Across(Across(bulge, chord), half);
        double angle = Math.Atan2(Across(bulge, chord).Length, rest * chord / chord.Length);
        return outwards.Length > 0 ? half.Length / 2 * Math.Tan(angle / 2) / outwards.Length * outwards : default;
    }
}
