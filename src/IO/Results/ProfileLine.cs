namespace PoroHpc.Results;

/// <summary>A straight line with evenly spaced points, both ends among them.</summary>
internal sealed record ProfileLine(string Key, string Name, double[] From, double[] To, int Points)
{
    public double Length => (Vector3.Of(To) - Vector3.Of(From)).Length;

    public double Distance(int point) => Between(0, Length, point);

    public double[] Position(int point) => [.. From.Select((start, axis) => Between(start, To[axis], point))];

    private double Between(double start, double end, int point) =>
        point == Points - 1 ? end : start + (end - start) * point / (Points - 1);
}
