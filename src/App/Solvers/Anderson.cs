namespace PoroHpc.Solvers;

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
    private readonly double[] _gram = new double[Depth * Depth];
    private readonly double[] _factor = new double[Depth * Depth];
    private readonly double[] _shares = new double[Depth];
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
                _gram[j * Depth + newest] = _gram[newest * Depth + j] = _residualSteps[j].Dot(_residualSteps[newest]);
                _shares[j] = -_residualSteps[j].Dot(residual);
            }
            SolveNormalEquations(count);
            x.Add(_shares.AsSpan(0, count), _valueSteps);
        }
        (_residualSteps[next] ??= job.Own(x.Similar())).CopyFrom(residual);
        (_valueSteps[next] ??= job.Own(x.Similar())).CopyFrom(value);
    }

    // Gaussian elimination needs no pivoting, since the matrix is positive definite.
    private void SolveNormalEquations(int count)
    {
        _gram.CopyTo(_factor, 0);
        for (int j = 0; j < count; j++)
        {
            _factor[j * Depth + j] += Damping * _gram[j * Depth + j] + double.Epsilon;
            for (int i = 0; i < count; i++)
            {
                double multiple = i == j ? 0 : _factor[i * Depth + j] / _factor[j * Depth + j];
                for (int k = j; k < count; k++)
                {
                    _factor[i * Depth + k] -= multiple * _factor[j * Depth + k];
                }
                _shares[i] -= multiple * _shares[j];
            }
        }
        for (int j = 0; j < count; j++)
        {
            _shares[j] /= _factor[j * Depth + j];
        }
    }
}
