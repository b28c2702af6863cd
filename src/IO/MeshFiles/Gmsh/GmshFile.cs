namespace PoroHpc.MeshFiles;

/// <summary>Reads a Gmsh file in format 2.0 to 2.2, 4.0 or 4.1.</summary>
internal sealed class GmshFile
{
    private readonly GmshCursor _in;
    private readonly GmshFormat _format;
    private readonly GmshPartitions _partitions = new();
    private readonly GmshNodes _nodes;
    private readonly GmshGroups _groups;
    private readonly GmshViews _views;

    private GmshFile(string path, byte[] bytes)
    {
        _in = new GmshCursor(path, bytes);
        _format = new GmshFormat(path, _in);
        _nodes = new GmshNodes(_in, _format);
        _groups = new GmshGroups(_in, _format, _partitions);
        _views = new GmshViews(_in, _format, _nodes);
    }

    public static MeshContent Read(string path, byte[] bytes) => new GmshFile(path, bytes).ReadSections(path, bytes);

    private static long[] Sorted(List<long> tags)
    {
        long[] sorted = [.. tags];
        Array.Sort(sorted);
        return sorted;
    }

    private MeshContent ReadSections(string path, byte[] bytes)
    {
        // Elements name nodes, and more of those may follow them.
        List<int> elementLists = [];
        while (!_in.AtEnd)
        {
            _in.Binary = false;
            string line = _in.Line();
            if (line == "$NOD")
            {
                throw OtherFormats.Convert(path, "in Gmsh's obsolete format 1", OtherFormats.FromOldGmsh(path));
            }
            if (line.StartsWith('$'))
            {
                elementLists.AddRange(line == "$Elements" ? [_in.Position] : []);
                ReadSection(_in.Section = line);
                _in.CloseSection(isSkipped: line == "$Elements");
            }
        }
        if (_format.Version == 0)
        {
            throw OtherFormats.Refuse(path, bytes);
        }
        _nodes.Index(path);
        long[] tags = _nodes.Tags;
        var content = new MeshContent(path, _nodes.Coordinates) { NodeTag = node => tags[node] };
        elementLists.ForEach(new GmshElements(_in, _format, _nodes, _groups, _partitions, content).Read);
        _partitions.RequireWhole(path);
        content.RequireCells(
            "Where there are physical groups, Gmsh saves only their elements: add a Physical Surface or Physical Volume"
        );
        Lazy<long[]> cellTags = new(() => Sorted(content.ByDimension[content.Dimension].Tags));
        content.EntryOfElement = tag => Array.BinarySearch(cellTags.Value, tag);
        content.Arrays.AddRange(_views.Arrays(content));
        if (_groups.AreLost)
        {
            content.GroupNote =
                $"{path} has lost its groups: it names some, but no element is in one. Gmsh does that to format 2.2 with "
                + "Mesh.SaveAll or -save_all; save it without that, or in format 4.1";
        }
        return content;
    }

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
                _groups.ReadNames();
                break;
            case "$Entities" when _format.Version >= 40:
                _groups.ReadEntities(partitioned: false);
                break;
            case "$PartitionedEntities" when _format.Version >= 40:
                _groups.ReadEntities(partitioned: true);
                break;
            case "$Nodes":
                _nodes.Read(haveEntities: false);
                break;
            case "$ParametricNodes" when _format.Version < 40:
                _nodes.Read(haveEntities: true);
                break;
            case "$NodeData" or "$ElementData":
                _views.Note(isOnCells: name == "$ElementData");
                _in.SkipSection();
                break;
            default:
                _in.SkipSection();
                break;
        }
    }
}
