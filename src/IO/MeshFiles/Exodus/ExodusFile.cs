namespace PoroHpc.MeshFiles;

/// <summary>Reads an Exodus II file. Its blocks, side sets and node sets all become groups.</summary>
internal static class ExodusFile
{
    public static MeshContent Read(string path, byte[] bytes)
    {
        var file = NetCdfFile.Open(path, bytes);
        RequireWhole(file);
        (double[] coordinates, int axes) = Coordinates(file);
        var content = new MeshContent(path, coordinates)
        {
            NodeTag = node => node + 1,
            EntryOfElement = tag => (int)tag - 1,
        };
        var elements = new ExodusElements(file, content.NodeCount, content.Curves);
        var groups = new ExodusGroups(content, elements.Dimension);
        void AddBlock(ElementBlock block)
        {
            int set = content.AddSet([groups.Name(block.Set, block.Shape.Dimension)]);
            for (int k = 0; k < block.Count; k++)
            {
                content.Add(block.Shape, block[k], tag: block.First + k + 1, set);
            }
        }
        // The order decides who keeps a number or a name that several have.
        elements.Blocks.FindAll(block => block.Shape.Dimension == elements.Dimension).ForEach(AddBlock);
        content.RequireCells("It must have a block of triangles, quadrilaterals or solid elements");
        // The faces that a node set stands for depend on which nodes are one.
        elements.Join(Pinches.JoinNodes(content));
        List<SideSet> sideSets = SideSets.Read(file, elements, axes);
        sideSets.ForEach(sides => groups.Add(sides.Set, sides.Pieces, doubt: sides.Doubt));
        elements.Blocks.FindAll(block => block.Shape.Dimension < elements.Dimension).ForEach(AddBlock);
        NodeSets.AddTo(groups, file, elements, sideSets);
        content.Arrays.AddRange(ExodusArrays.List(file, elements));
        return content;
    }

    // Each piece of a decomposed mesh has the counts of the whole, in the dimensions that Nemesis adds.
    private static void RequireWhole(NetCdfFile file)
    {
        long pieces = file.Length("num_processors") ?? 1;
        long own = file.Length("num_elem") ?? 0;
        long? all = file.Length("num_elems_global");
        if (pieces > (file.Length("num_procs_file") ?? 1) && own != all)
        {
            throw new InputFailure(
                $"{file.Path} is one of {pieces} pieces of a decomposed mesh (num_processors)"
                    + (all is null ? "" : $", with {own} of its {all} elements")
                    + ". Name a file that holds the whole mesh, such as the one that was decomposed; PoroHpc partitions it itself"
            );
        }
    }

    // Large files have a variable for each axis, and older ones a row for each in one variable.
    private static (double[] Coordinates, int Axes) Coordinates(NetCdfFile file)
    {
        double[][] byAxis;
        if (file.Find("coordx") is not null)
        {
            NetCdfVariable?[] axes = [file.Require("coordx"), file.Require("coordy"), file.Find("coordz")];
            byAxis = [.. axes.OfType<NetCdfVariable>().Select(file.Numbers)];
        }
        else if (file.Find("coord") is { Shape: [2 or 3, > 0] } rows)
        {
            byAxis = [.. file.Numbers(rows).Chunk((int)rows.RowLength)];
        }
        else
        {
            throw file is Hdf5File hdf5 && hdf5.Has("ENS_MAA")
                ? OtherFormats.Med(file.Path)
                : OtherFormats.NotExodus(file.Path, isHdf5: file is Hdf5File);
        }
        int count = byAxis[0].Length;
        if (Array.Exists(byAxis, axis => axis.Length != count))
        {
            throw file.Error("coordx, coordy and coordz differ in length");
        }
        double[] coordinates = new double[3 * count];
        for (int node = 0; node < count; node++)
        {
            for (int i = 0; i < byAxis.Length; i++)
            {
                coordinates[3 * node + i] = byAxis[i][node];
            }
        }
        return (coordinates, byAxis.Length);
    }
}
