namespace PoroHpc.Linear;

/// <summary>Anderson acceleration of a fixed-point iteration x ← G(x). Every method is collective.</summary>
/// <param name="weights">Residuals are compared after multiplying by these.</param>
internal sealed class Anderson(Job job, Vec weights)
{
    private const int Depth = 10;

    // Keeps the fit a continuous function of its data, so that all rank counts take the same path.
    private const double Damping = 1e-8;

    // Differences of successive residuals and of successive values of G, in a ring. They are created as needed.
    private readonly Vec[] _residualSteps = new Vec[Depth];
    private readonly Vec[] _valueSteps = new Vec[Depth];
    private readonly SmallMatrix _gram = new(Depth);
    private readonly SmallMatrix _factor = new(Depth);
    private readonly double[] _weights = new double[Depth];
    private Vec? _residual;
    private int _calls;

    public void Restart() => _calls = 0;

    /// <summary>Replaces <paramref name="x"/> by the next point to try, given <paramref name="value"/> = G(x).</summary>
    public void Advance(Vec x, Vec value)
    {
        Vec residual = _residual ??= job.Own(x.Similar());
        x.ScaleAndAdd(-1, 1, value);
        residual.SetProduct(x, weights);
        x.CopyFrom(value);
        int count = Math.Min(_calls, Depth);
        int newest = (_calls + Depth - 1) % Depth;
        int next = _calls++ % Depth;
        if (count > 0)
        {
            _residualSteps[newest].ScaleAndAdd(-1, 1, residual);
            _valueSteps[newest].ScaleAndAdd(-1, 1, value);
            for (int j = 0; j < count; j++)
            {
                _gram[j, newest] = _gram[newest, j] = _residualSteps[j].Dot(_residualSteps[newest]);
                _weights[j] = -_residualSteps[j].Dot(residual);
            }
            _gram[newest, newest] *= 1 + Damping;
            _factor.Factor(_gram, count);
            _factor.SolveLower(_weights.AsSpan(0, count));
            _factor.SolveUpper(_weights.AsSpan(0, count));
            x.Add(_weights.AsSpan(0, count), _valueSteps);
        }
        (_residualSteps[next] ??= job.Own(x.Similar())).CopyFrom(residual);
        (_valueSteps[next] ??= job.Own(x.Similar())).CopyFrom(value);
    }
}
