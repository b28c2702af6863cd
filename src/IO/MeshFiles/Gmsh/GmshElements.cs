namespace PoroHpc.MeshFiles;

/// <summary>The elements of a Gmsh file, from all of its lists.</summary>
internal sealed class GmshElements(
    GmshCursor input,
    GmshFormat format,
    GmshNodes nodes,
    GmshGroups groups,
    GmshPartitions partitions,
    MeshContent content
)
{
    /// <summary>Reads the list that starts at a position in the file. The nodes must have been indexed.</summary>
    public void Read(int position)
    {
        input.Position = position;
        input.Section = "$Elements";
        input.Binary = false;
        if (format.Version < 40)
        {
            ReadFormat2();
        }
        else
        {
            ReadFormat4();
        }
        input.CloseSection();
    }

    private void ReadFormat2()
    {
        int left = input.Count(input.Size(), 4, "elements");
        input.RestOfLine();
        input.Binary = format.IsBinary;
        while (left > 0)
        {
            // Binary files give the type and tag count once for a run of elements; text files after each one's number.
            int tag = format.IsBinary ? 0 : input.Int();
            int type = input.Int();
            int run = format.IsBinary ? input.Int() : 1;
            int tagCount = input.Count(input.Int(), 1, "tags");
            GmshType kind = Kind(type);
            if (run <= 0 || run > left)
            {
                throw input.Error($"a run of {run} elements, with {left} to go");
            }
            left -= run;
            for (; run > 0; run--)
            {
                tag = format.IsBinary ? input.Int() : tag;
                int group = ReadTags(tagCount, kind.Shape.Dimension);
                ReadElement(kind, tag, groups.SetOfGroup(content, kind.Shape.Dimension, group));
            }
        }
    }

    // In format 2.2 they are the element's group, which is returned, its entity, the number of its partitions, its own,
    // and those where it is a ghost.
    private int ReadTags(int count, int dimension)
    {
        int group = count > 0 ? (int)Math.Abs((long)input.Int()) : 0;
        for (int place = 1; place < count; place++)
        {
            int number = input.Int();
            if (place == 3 && number > 0)
            {
                partitions.Add(dimension, number);
            }
            if (place > 3 && number < 0)
            {
                partitions.Mention(-number);
            }
        }
        return group;
    }

    private void ReadFormat4()
    {
        (int blocks, int left) = format.ReadHeader(2, "elements");
        for (; blocks > 0; blocks--)
        {
            (int dimension, int entity, int type, int count) = format.ReadBlockHeader(left);
            GmshType kind = Kind(type);
            int set = count > 0 ? content.AddSet(groups.OfEntity(dimension, entity, kind.Shape.Dimension)) : 0;
            int[] ofEntity = count > 0 ? groups.PartitionsOfEntity(dimension, entity) : [];
            Array.ForEach(ofEntity, partitions.Mention);
            if (ofEntity is [int own])
            {
                partitions.Add(dimension, own);
            }
            for (left -= count; count > 0; count--)
            {
                ReadElement(kind, input.Size(), set);
            }
        }
        if (left > 0)
        {
            throw input.Error($"{left} of the declared elements are missing");
        }
    }

    private void ReadElement(GmshType kind, long tag, int set)
    {
        ElementShape shape = kind.Shape;
        Span<int> indices = stackalloc int[kind.Nodes];
        for (int a = 0; a < kind.Nodes; a++)
        {
            long node = format.Version < 40 ? input.Int() : input.Size();
            indices[a] = nodes.IndexOf(node);
            if (a < shape.Corners && indices[a] < 0)
            {
                throw input.Error($"element {tag} uses node {node}, which $Nodes does not list");
            }
        }
        content.Curves.Add(shape, indices, kind.Order == 2 ? EdgeOrder.Gmsh[shape] : null);
        content.Add(shape, indices, tag, set);
    }

    private GmshType Kind(int type) =>
        GmshTypes.TryGet(type, out GmshType kind)
            ? kind
            : throw input.Error(
                type is 34 or 35
                    ? $"element type {type} stands for polygons or polyhedra, which cannot be read; {OtherFormats.UseStandardCells}"
                    : $"element type {type} is not supported; use ordinary cells of order 1 to 9"
            );
}
