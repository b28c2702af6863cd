using PoroHpc.Meshes;

namespace PoroHpc.MeshFiles;

/// <summary>Morton's space-filling curve through a mesh, with equal resolution on all axes. Vertices are numbered along it.</summary>
/// <param name="box">Around the corners of all cells.</param>
internal sealed class Morton(Envelope box, int dimension)
{
    private const int Bits = 20;

    private readonly double _extent = Math.Max(box.Size.X, Math.Max(box.Size.Y, box.Size.Z));

    /// <summary>A point's place on the curve. One outside the box counts as on it.</summary>
    public long KeyOf(Vector3 point)
    {
        long key = 0;
        for (int i = 0; i < dimension; i++)
        {
            long position = (long)(Math.Clamp((point[i] - box.Low[i]) / _extent, 0, 1) * ((1 << Bits) - 1) + 0.5);
            for (int bit = 0; bit < Bits; bit++)
            {
                key |= (position >> bit & 1) << (3 * bit + i);
            }
        }
        return key;
    }

    /// <summary>Refuses a node of a 2D mesh that is not in its plane.</summary>
    public void RequireInPlane(MeshContent file, int node, Vector3 point)
    {
        if (dimension == 2 && point.Z - box.Low.Z > 1e-9 * _extent)
        {
            throw new InputFailure(
                $"{file.Path} is a surface mesh: node {file.NodeTag(node)} at {Words.Point([point.X, point.Y, point.Z])} leaves the plane "
                    + $"z = {Words.Number(box.Low.Z)}. A 2D mesh must be parallel to the x-y plane; for 3D, mesh the volume (gmsh -3, with a Physical Volume)"
            );
        }
    }
}
