using PoroHpc.Meshes;

namespace PoroHpc.Measures;

/// <summary>Brings the ghosts of an array up to date in place, for arrays too large to allocate at each output time. Collective.</summary>
internal sealed class GhostCopier
{
    private readonly Numbering _nodes;
    private readonly Route _toOwners;

    // The owned nodes that other ranks have as ghosts.
    private readonly int[] _asked;

    public GhostCopier(Communicator world, Numbering nodes)
    {
        _nodes = nodes;
        _toOwners = new Route(world, Array.ConvertAll(nodes.Ghosts, nodes.Owner));
        _asked = Array.ConvertAll(_toOwners.Send<long>(nodes.Ghosts), nodes.Local);
    }

    /// <param name="values"><paramref name="width"/> of them for each local node.</param>
    public void Refresh(double[] values, int width)
    {
        double[] answers = new double[_asked.Length * width];
        for (int k = 0; k < _asked.Length; k++)
        {
            Array.Copy(values, _asked[k] * width, answers, k * width, width);
        }
        _toOwners.Answer<double>(answers, width).CopyTo(values, _nodes.OwnedCount * width);
    }
}
