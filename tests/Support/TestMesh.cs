using System.Text;

namespace PoroHpc.Tests.Support;

/// <summary>A unit square or cube of simplices, as a Gmsh 2.2 file with the box's face names and the regions "low" and "high".</summary>
/// <param name="Jitter">How far inner vertices stray, in cells. The plane between the regions stays flat.</param>
/// <param name="Untidy">Reverses half the elements, shuffles them, and leaves gaps in the node numbers.</param>
internal sealed record TestMesh(int Dimension, int Cells, double Jitter = 0, bool Untidy = false)
{
    /// <summary>The lengths of the sides, where they are not 1.</summary>
    public double[] Size { get; init; } = [1, 1, 1];

    /// <summary>The power of the distance by which cells grow, from the top of the side x = 0.</summary>
    public double Grading { get; init; } = 1;

    /// <summary>Moves each point, given as x, y and z.</summary>
    public Func<double[], double[]> Map { get; init; } = point => point;

    public override string ToString()
    {
        (int d, int n, Random random) = (Dimension, Cells + 1, new Random(7));
        int[] stride = [1, n, n * n];
        int Index(int node, int axis) => node / stride[axis] % n;
        int count = d == 2 ? n * n : n * n * n;
        var text = new StringBuilder(
            $"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{2 * d + 2}\n{d} 1 \"low\"\n{d} 2 \"high\"\n"
        );
        text.AppendJoin(
            "",
            Enumerable
                .Range(0, 2 * d)
                .Select(face => $"{d - 1} {face + 1} \"{"xyz"[face / 2]}{(face % 2 == 0 ? "min" : "max")}\"\n")
        );
        text.Append($"$EndPhysicalNames\n$Nodes\n{count}\n");
        int Tag(int node) => Untidy ? 3 * (count - node) + 5 : node + 1;
        for (int node = 0; node < count; node++)
        {
            double Coordinate(int axis)
            {
                if (axis >= d)
                {
                    return 0;
                }
                int line = Index(node, axis);
                bool stays = line % Cells == 0 || (axis == d - 1 && 2 * line == Cells);
                double share = (line + (stays ? 0 : Jitter * (2 * random.NextDouble() - 1))) / Cells;
                return Size[axis]
                    * (
                        Grading == 1 ? share
                        : axis == d - 1 ? 1 - Math.Pow(1 - share, Grading)
                        : Math.Pow(share, Grading)
                    );
            }
            text.Append($"{Tag(node)} {string.Join(' ', Map([Coordinate(0), Coordinate(1), Coordinate(2)]))}\n");
        }
        List<(int Group, int[] Nodes)> elements = [];
        int[][] paths =
            d == 2
                ?
                [
                    [0, 1],
                    [1, 0],
                ]
                :
                [
                    [0, 1, 2],
                    [0, 2, 1],
                    [1, 0, 2],
                    [1, 2, 0],
                    [2, 0, 1],
                    [2, 1, 0],
                ];
        foreach (
            int origin in Enumerable
                .Range(0, count)
                .Where(node => Enumerable.Range(0, d).All(axis => Index(node, axis) < Cells))
        )
        {
            foreach (
                int[] cell in paths.Select(path =>
                    Enumerable.Range(0, d + 1).Select(k => origin + path.Take(k).Sum(axis => stride[axis])).ToArray()
                )
            )
            {
                elements.Add((2 * Index(origin, d - 1) < Cells ? 1 : 2, cell));
                elements.AddRange(
                    Enumerable
                        .Range(0, 2 * d)
                        .Select(face =>
                            (face + 1, Array.FindAll(cell, node => Index(node, face / 2) == face % 2 * Cells))
                        )
                        .Where(facet => facet.Item2.Length == d)
                );
            }
        }
        text.Append($"$EndNodes\n$Elements\n{elements.Count}\n");
        foreach (
            ((int group, int[] nodes), int k) in elements
                .OrderBy(_ => Untidy ? random.Next() : 0)
                .Select((element, k) => (element, k))
        )
        {
            IEnumerable<int> listed = Untidy && k % 2 == 0 ? [nodes[1], nodes[0], .. nodes[2..]] : nodes;
            text.Append(
                $"{k + 1} {(nodes.Length == 4 ? 4 : nodes.Length - 1)} 2 {group} {group} {string.Join(' ', listed.Select(Tag))}\n"
            );
        }
        return text.Append("$EndElements\n").ToString();
    }
}
