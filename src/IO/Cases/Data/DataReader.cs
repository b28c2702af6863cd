using System.Text.Json.Nodes;
using PoroHpc.Formulas;

namespace PoroHpc.Cases;

/// <summary>A definition whose values in space come from a file.</summary>
internal abstract record DataSource(string Name, string Key);

/// <summary>Reads the definitions that are data in space. Their files are left for when the mesh is read.</summary>
internal sealed class DataReader(CaseFile file, Definitions definitions)
{
    public static readonly string[] ArrayKeys = ["field", "component", "on"];
    public static readonly string[] PointKeys = ["points", "column", "interpolation"];

    /// <summary>Formulas refer to them by their index.</summary>
    public List<DataSource> Sources { get; } = [];

    /// <summary>Leaves the values of the keys for when all names are known.</summary>
    public void Define(string name, Section definition)
    {
        Expr Read()
        {
            Sources.Add(definition["field"].Exists ? ReadArray(name, definition) : ReadPoints(name, definition));
            return Expr.Data(Sources.Count - 1);
        }
        definitions.Add(name, Read, definition.Key);
    }

    private ArraySource ReadArray(string name, Section definition) =>
        file.Find("mesh.file") is JsonValue
            ? new ArraySource(
                name,
                definition.Key,
                definition["field"].Text("be the name of an array of the mesh file"),
                definition["component"].Optional?.Integer(1, int.MaxValue),
                IsOnCells: definition["on"].Optional is { } on ? on.Word(["cells", "points"]) == 0 : null
            )
            : throw definition["field"].Refuse("be left out, since a box has no arrays; give values at \"points\"");

    private PointSource ReadPoints(string name, Section definition) =>
        new(
            name,
            definition.Key,
            file.Resolve(definition["points"].Text("be the path of a file"), definition["points"].Key),
            ColumnName.At(definition["column"]),
            IsLinear: definition["interpolation"].Optional?.Word(["nearest", "linear"]) == 1
        );
}
