using System.Text;

namespace PoroHpc.Tests.Support;

/// <summary>Unit squares or cubes as a Gmsh 2.2 file. Blocks share the nodes that coincide.</summary>
internal static class BlockMesh
{
    // The corners of a block in Gmsh's order. A square has the first four.
    private static readonly string[] s_corners = ["000", "100", "110", "010", "001", "101", "111", "011"];

    /// <param name="origins">The lowest corner of each block, as in "0,0 1,1".</param>
    public static string Of(string origins)
    {
        Dictionary<string, int> nodes = [];
        var elements = new StringBuilder();
        string[] blocks = origins.Split(' ');
        for (int block = 0; block < blocks.Length; block++)
        {
            int[] origin = Array.ConvertAll(blocks[block].Split(','), int.Parse);
            elements.Append($"{block + 1} {(origin.Length == 2 ? 3 : 5)} 0");
            foreach (string corner in s_corners[..(1 << origin.Length)])
            {
                string position = string.Join(
                    ' ',
                    corner.Select((step, i) => origin.ElementAtOrDefault(i) + step - '0')
                );
                nodes.TryAdd(position, nodes.Count + 1);
                elements.Append($" {nodes[position]}");
            }
            elements.Append('\n');
        }
        return $"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{nodes.Count}\n"
            + string.Concat(nodes.Select(node => $"{node.Value} {node.Key}\n"))
            + $"$EndNodes\n$Elements\n{blocks.Length}\n{elements}$EndElements\n";
    }
}
