namespace PoroHpc.Meshes.Gmsh;

/// <summary>The content of a Gmsh file in format 2.2, 4.0 or 4.1, with every element split into simplices.</summary>
internal sealed class GmshFile
{
    public const long MaxBytes = 2000L << 20;

    private readonly GmshCursor _in;
    private readonly GmshFormat _format;

    public GmshFile(string path, byte[] bytes)
    {
        Path = path;
        _in = new GmshCursor(path, InputFile.Narrow(bytes));
        _format = new GmshFormat(_in);
        var partitions = new GmshPartitions();
        Nodes = new GmshNodes(_in, _format);
        Groups = new GmshGroups(_in, _format, partitions);
        Elements = new GmshElements(_in, _format, Nodes, Groups, partitions);
        // Elements name nodes, and more of those may follow them.
        List<int> elementLists = [];
        while (!_in.AtEnd)
        {
            _in.Binary = false;
            string line = _in.Line();
            if (line.StartsWith('$'))
            {
                elementLists.AddRange(line == "$Elements" ? [_in.Position] : []);
                ReadSection(_in.Section = line);
                _in.CloseSection(isSkipped: line == "$Elements");
            }
        }
        if (_format.Version == 0)
        {
            throw new InputFailure(
                $"{path} is not a Gmsh mesh: it has no $MeshFormat section. Mesh a .geo file with gmsh -2 or gmsh -3"
            );
        }
        Nodes.Index(path);
        elementLists.ForEach(Elements.Read);
        partitions.RequireWhole(path);
    }

    public string Path { get; }

    public GmshNodes Nodes { get; }

    public GmshGroups Groups { get; }

    public GmshElements Elements { get; }

    private void ReadSection(string name)
    {
        if (
            _format.Version == 0
            && name is "$Nodes" or "$ParametricNodes" or "$Elements" or "$Entities" or "$PartitionedEntities"
        )
        {
            throw _in.Error("$MeshFormat must come first");
        }
        switch (name)
        {
            case "$MeshFormat":
                _format.Read();
                break;
            case "$PhysicalNames":
                Groups.ReadNames();
                break;
            case "$Entities" when _format.Version >= 40:
                Groups.ReadEntities(partitioned: false);
                break;
            case "$PartitionedEntities" when _format.Version >= 40:
                Groups.ReadEntities(partitioned: true);
                break;
            case "$Nodes":
                Nodes.Read(haveEntities: false);
                break;
            case "$ParametricNodes" when _format.Version < 40:
                Nodes.Read(haveEntities: true);
                break;
            default:
                _in.SkipSection();
                break;
        }
    }
}
