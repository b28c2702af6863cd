using System.Runtime.InteropServices;

namespace PoroHpc.MeshFiles;

/// <summary>The nodes of a file, followed by the centres of faces and cells that splitting has added.</summary>
/// <param name="listed">Three coordinates for each node of the file.</param>
internal sealed class SplitNodes(double[] listed)
{
    private readonly int _listedCount = listed.Length / 3;
    private readonly List<(Vector3 Position, int[] Corners)> _centres = [];
    private readonly Dictionary<(UInt128, UInt128), int> _nodeOfCentre = [];

    public int Count => _listedCount + _centres.Count;

    public Vector3 this[int node] =>
        node < _listedCount ? Vector3.At(listed, node) : _centres[node - _listedCount].Position;

    /// <summary>The node at the mean of some of the file's nodes. It is the same for any order of them.</summary>
    public int CentreOf(ReadOnlySpan<int> corners)
    {
        if (FindCentre(corners) is { } known)
        {
            return known;
        }
        Vector3 offsets = default;
        foreach (int corner in corners)
        {
            offsets += this[corner] - this[corners[0]];
        }
        _centres.Add((this[corners[0]] + 1.0 / corners.Length * offsets, corners.ToArray()));
        return _nodeOfCentre[KeyOf(corners)] = Count - 1;
    }

    /// <summary>That node, if it has been added.</summary>
    public int? FindCentre(ReadOnlySpan<int> corners) =>
        _centres.Count > 0 && _nodeOfCentre.TryGetValue(KeyOf(corners), out int node) ? node : null;

    /// <summary>The value at any node of what is given at the file's.</summary>
    public double Interpolate(int node, Func<int, double> valueAt) =>
        node < _listedCount ? valueAt(node) : _centres[node - _listedCount].Corners.Average(valueAt);

    private static (UInt128, UInt128) KeyOf(ReadOnlySpan<int> corners)
    {
        Span<int> sorted = stackalloc int[ElementShape.MostCorners];
        sorted.Fill(-1);
        corners.CopyTo(sorted);
        sorted.Sort();
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(sorted);
        return (MemoryMarshal.Read<UInt128>(bytes), MemoryMarshal.Read<UInt128>(bytes[16..]));
    }
}
