namespace PoroHpc.MeshFiles;

/// <summary>The $NodeData and $ElementData of a Gmsh file, as arrays. Of several time steps, the last counts.</summary>
internal sealed class GmshViews(GmshCursor input, GmshFormat format, GmshNodes nodes)
{
    // A tensor.
    private const int MostComponents = 9;

    private readonly List<Listing> _listings = [];

    /// <summary>Notes where the values of the current section are. A view with a faulty header is left out.</summary>
    public void Note(bool isOnCells)
    {
        int start = input.Position;
        try
        {
            string[] texts = Tags(input.Line);
            _ = Tags(input.Double);
            if (
                texts.Length > 0
                && Tags(input.Int) is [int step, int components and > 0 and <= MostComponents, int count, ..]
            )
            {
                input.RestOfLine();
                _listings.Add(new Listing(texts[0].Trim('"'), isOnCells, step, components, count, input.Position));
            }
        }
        catch (InputFailure)
        {
            // The mesh itself is still good, and a case that names this view is told that there is none.
        }
        input.Position = start;
    }

    public IEnumerable<MeshArray> Arrays(MeshContent content) =>
        from listing in _listings
        group listing by (listing.Name, listing.IsOnCells) into view
        let last = view.MaxBy(listing => listing.Step)!
        let parts = view.Where(listing => listing.Step == last.Step && listing.Components == last.Components).ToArray()
        select new MeshArray(last.Name, last.IsOnCells, last.Components, () => Read(parts, content));

    private T[] Tags<T>(Func<T> read) => Array.ConvertAll(new int[input.Count(input.Int(), 1, "tags")], _ => read());

    // Each partition may list its own share of a step.
    private double[] Read(Listing[] parts, MeshContent content)
    {
        (_, bool isOnCells, _, int components, _, _) = parts[0];
        int entries = isOnCells ? content.ByDimension[content.Dimension].Count : content.NodeCount;
        double[] values = new double[new Allowance(content.Path).Take((double)entries * components, "a view")];
        Array.Fill(values, double.NaN);
        input.Section = isOnCells ? "$ElementData" : "$NodeData";
        input.Binary = format.IsBinary;
        foreach (Listing part in parts)
        {
            input.Position = part.Position;
            for (int left = input.Count(part.Count, 1 + components, "values"); left > 0; left--)
            {
                int entry = isOnCells ? content.EntryOfElement(input.Int()) : nodes.IndexOf(input.Int());
                for (int component = 0; component < components; component++)
                {
                    double value = input.Double();
                    if (entry >= 0)
                    {
                        values[entry * components + component] = value;
                    }
                }
            }
        }
        return values;
    }

    private sealed record Listing(string Name, bool IsOnCells, int Step, int Components, int Count, int Position);
}
