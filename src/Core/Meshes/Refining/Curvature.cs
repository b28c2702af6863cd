namespace PoroHpc.Meshes;

/// <summary>Keeps the children of curved cells from folding; see <see cref="Mesh.Bulges"/>. Nothing here communicates.</summary>
internal static class Curvature
{
    // The part of a cell's height by which a new vertex may leave the straight edge, while other edges stay straight.
    private const double HarmlessBulge = 0.15;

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
}
