namespace PoroHpc.MeshFiles;

/// <summary>The variables of nodes and elements at the last time step, and the named attributes of elements.</summary>
internal sealed class ExodusArrays(NetCdfFile file, ExodusElements elements)
{
    // netCDF fills what was never written with a number just above this.
    private const double FillValue = 9.9692e36;

    public static IEnumerable<MeshArray> List(NetCdfFile file, ExodusElements elements) =>
        new ExodusArrays(file, elements).List();

    private static double[] WithGaps(double[] values) =>
        Array.ConvertAll(values, value => value is > FillValue and < 1.0001 * FillValue ? double.NaN : value);

    private List<MeshArray> List()
    {
        List<MeshArray> arrays = [];
        void Add(string name, bool isOnCells, Func<double[]> read) =>
            arrays.AddRange(
                name.Length == 0 ? [] : [new MeshArray(name, isOnCells, Components: 1, () => WithGaps(read()))]
            );
        foreach ((int k, string name) in file.Texts("name_nod_var").Index())
        {
            Add(name, isOnCells: false, () => OfNodes(name, k));
        }
        foreach ((int k, string name) in file.Texts("name_elem_var").Index())
        {
            Add(name, isOnCells: true, () => OverBlocks(name, block => Variable(block, k)));
        }
        foreach (string name in elements.Blocks.SelectMany(AttributesOf).Distinct())
        {
            Add(name, isOnCells: true, () => OverBlocks(name, block => Attribute(block, name)));
        }
        return arrays;
    }

    // Older files keep all variables in one.
    private double[] OfNodes(string name, int k)
    {
        int count = elements.NodeCount;
        double[] values = file.Find($"vals_nod_var{k + 1}") is { } own
            ? file.LastRow(own)
            :
            [
                .. file.LastRow(file.Require("vals_nod_var"))
                    .Skip((int)Math.Min((long)k * count, int.MaxValue))
                    .Take(count),
            ];
        return values.Length == count ? values : throw WrongLength(name, values.Length, count, "nodes");
    }

    private double[]? Variable(ElementBlock block, int k) =>
        file.Find($"vals_elem_var{k + 1}eb{block.Set.Index}") is { } variable ? file.LastRow(variable) : null;

    private string[] AttributesOf(ElementBlock block) => file.Texts($"attrib_name{block.Set.Index}");

    private double[]? Attribute(ElementBlock block, string name)
    {
        string[] names = AttributesOf(block);
        int column = Array.IndexOf(names, name);
        return column < 0
            ? null
            : [.. file.Numbers(file.Require($"attrib{block.Set.Index}")).Where((_, at) => at % names.Length == column)];
    }

    // A block may lack the values.
    private double[] OverBlocks(string name, Func<ElementBlock, double[]?> read)
    {
        double[] values = new double[elements.Count];
        Array.Fill(values, double.NaN);
        foreach (ElementBlock block in elements.Blocks)
        {
            double[]? own = read(block);
            if (own is not null && own.Length != block.Count)
            {
                throw WrongLength(name, own.Length, block.Count, $"elements of {block.Set.Title}");
            }
            own?.CopyTo(values, block.First);
        }
        return values;
    }

    private InputFailure WrongLength(string name, int found, int expected, string what) =>
        file.Error($"the variable {Words.Quote(name)} has {found} values for {expected} {what}");
}
