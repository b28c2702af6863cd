namespace PoroHpc.MeshFiles;

/// <summary>A Gmsh file's $MeshFormat section, and the headers whose layout depends on it.</summary>
internal sealed class GmshFormat(string path, GmshCursor input)
{
    /// <summary>Ten times the format's number, such as 41. It is 0 until the section has been read.</summary>
    public int Version { get; private set; }

    public bool IsBinary { get; private set; }

    public void Read()
    {
        double version = input.Double();
        Version = (int)Math.Round(10 * version);
        IsBinary = input.Int() != 0;
        input.SizeBytes = input.Int();
        if (
            Version is not (20 or 21 or 22 or 40 or 41)
            || (Version == 40 && IsBinary)
            || input.SizeBytes is not (4 or 8)
        )
        {
            throw input.Error(
                $"{(IsBinary ? "binary" : "text")} format {version} with {input.SizeBytes}-byte sizes cannot be read; "
                    + "2.2 and 4.1 can"
                    + (Version == 30 ? $". Convert it with: {OtherFormats.FromOldGmsh(path)}" : "")
            );
        }
        if (IsBinary)
        {
            input.RestOfLine();
            input.Binary = true;
            input.BigEndian = input.Int() switch
            {
                1 => false,
                1 << 24 => true,
                _ => throw input.Error("the binary data are damaged; was the file copied as text?"),
            };
        }
    }

    /// <summary>Reads the counts that open a list of nodes or elements in format 4.</summary>
    public (int Blocks, int Total) ReadHeader(int numbersEach, string what)
    {
        input.Binary = IsBinary;
        (int, int) header = (input.Count(input.Size(), 4, "blocks"), input.Count(input.Size(), numbersEach, what));
        if (Version > 40)
        {
            // The smallest and the largest tag.
            input.Size();
            input.Size();
        }
        return header;
    }

    /// <summary>Reads what opens each block of such a list. Its kind is the type of its elements, or 1 for nodes with parameters.</summary>
    public (int Dimension, int Entity, int Kind, int Count) ReadBlockHeader(int left)
    {
        int first = input.Int();
        int second = input.Int();
        int kind = input.Int();
        long count = input.Size();
        (int dimension, int entity) = Version > 40 ? (first, second) : (second, first);
        return count >= 0 && count <= left && dimension is >= 0 and <= 3
            ? (dimension, entity, kind, (int)count)
            : throw input.Error($"a block of dimension {dimension} declares {count} items, with {left} to go");
    }
}
