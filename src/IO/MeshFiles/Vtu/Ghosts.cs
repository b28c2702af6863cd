namespace PoroHpc.MeshFiles;

/// <summary>
/// Notices a piece of a decomposed mesh by its ghosts: the copies of cells or points that another piece owns. Where all pieces
/// are present, each ghost has its original among them.
/// </summary>
internal static class Ghosts
{
    // VTK's flag for a duplicate cell or point.
    private const int Duplicate = 1;

    public static void RequireWhole(string path, VtuGrid grid)
    {
        // Older files give the layer of ghosts in place of flags.
        MeshArray? marks = grid
            .Arrays.Where(array => array is { Name: "vtkGhostType" or "vtkGhostLevels", Components: 1 })
            .MaxBy(array => array.IsOnCells);
        if (marks is null)
        {
            return;
        }
        double[] values = marks.Read();
        HashSet<Vector3> owned = [];
        HashSet<Vector3> ghosts = [];
        void Note(int entry, Vector3 place)
        {
            bool isGhost = marks.Name == "vtkGhostType" ? ((int)values[entry] & Duplicate) != 0 : values[entry] > 0;
            (isGhost ? ghosts : owned).Add(place);
        }
        grid.VisitCells(
            (cell, _, corners) =>
            {
                Vector3 sum = default;
                foreach (int point in corners)
                {
                    var place = Vector3.At(grid.Coordinates, point);
                    sum += place;
                    if (!marks.IsOnCells)
                    {
                        Note(point, place);
                    }
                }
                if (marks.IsOnCells)
                {
                    Note(cell, sum);
                }
            }
        );
        if (!ghosts.IsSubsetOf(owned))
        {
            throw new InputFailure(
                $"{path} is a piece of a decomposed mesh: {marks.Name} marks {(marks.IsOnCells ? "cells" : "points")} that "
                    + "belong to other pieces. Name the .pvtu file that lists all pieces"
            );
        }
    }
}
