namespace PoroHpc.Stepping;

/// <summary>
/// The matrices of a step on a basis U of displacements and a basis V of pressures, and the small coupled problem:
/// <code>
/// UᵀAU a − UᵀDᵀV b = Uᵀr        VᵀDU a + Vᵀ(C + τB)V b = Vᵀs
/// </code>
/// Here r and s are the residuals of equilibrium and of the mass balance, and the correction is (Ua, Vb).
/// All ranks hold the same numbers, and nothing here communicates.
/// </summary>
internal sealed class ReducedStep(int capacity)
{
    // The Cholesky factors of UᵀAU = RᵀR and of the pressures' Schur complement, and R⁻ᵀUᵀDᵀv for each vector v of V.
    private readonly SmallMatrix _stiffnessFactor = new(capacity);
    private readonly SmallMatrix _schurFactor = new(capacity);
    private readonly SmallMatrix _responses = new(capacity);
    private double? _factoredRatio;

    /// <summary>UᵀAU</summary>
    public SmallMatrix Stiffness { get; } = new(capacity);

    /// <summary>VᵀDU</summary>
    public SmallMatrix Divergence { get; } = new(capacity);

    /// <summary>VᵀCV, with the fluid that plates displace.</summary>
    public SmallMatrix Storage { get; } = new(capacity);

    /// <summary>Vᵀ(C + L)V</summary>
    public SmallMatrix Mass { get; } = new(capacity);

    /// <summary>VᵀPV, for the flow solver's P = C + L + τ̄B.</summary>
    public SmallMatrix Flow { get; } = new(capacity);

    /// <summary>Must follow any change of the matrices.</summary>
    public void Invalidate() => _factoredRatio = null;

    /// <summary>Turns Uᵀr into a, and Vᵀs into b.</summary>
    /// <param name="ratio">τ/τ̄, where τ̄ is the weight that P was last assembled with.</param>
    public void Solve(double ratio, Span<double> a, Span<double> b)
    {
        if (_factoredRatio != ratio)
        {
            Factor(ratio, a.Length, b.Length);
        }
        _stiffnessFactor.SolveLower(a);
        for (int i = 0; i < b.Length; i++)
        {
            b[i] -= Rows.Dot(a, _responses.Row(i, a.Length));
        }
        _schurFactor.SolveLower(b);
        _schurFactor.SolveUpper(b);
        for (int i = 0; i < b.Length; i++)
        {
            Rows.Add(a, b[i], _responses.Row(i, a.Length));
        }
        _stiffnessFactor.SolveUpper(a);
    }

    /// <summary>The displacements in U that are in equilibrium with some pressures in V.</summary>
    public List<double[]> ResponsesTo(List<double[]> pressures, int displacements)
    {
        _stiffnessFactor.Factor(Stiffness, displacements);
        return pressures.ConvertAll(b =>
        {
            double[] a = new double[displacements];
            for (int i = 0; i < b.Length; i++)
            {
                Rows.Add(a, b[i], Divergence.Row(i, a.Length));
            }
            _stiffnessFactor.SolveLower(a);
            _stiffnessFactor.SolveUpper(a);
            return a;
        });
    }

    /// <summary>
    /// The fraction of the last vector's energy that lies outside the others. And the sum of the energies of the terms whose
    /// difference is that part, over its own: round-off in the matrices is amplified by as much.
    /// </summary>
    public (double Outside, double Amplification) Independence(SmallMatrix energy, int count)
    {
        Invalidate();
        _schurFactor.Factor(energy, count);
        double[] terms = BasisCompression.Only(count - 1, count);
        _schurFactor.SolveUpper(terms);
        double[] energies = [.. terms.Select((term, k) => term * term * energy[k, k])];
        return (energies[^1] > 0 ? 1 / energies[^1] : 0, energies.Sum());
    }

    /// <summary>Goes over to other bases, which are given as coefficients.</summary>
    public void Transform(List<double[]> u, List<double[]> v)
    {
        Stiffness.Transform(u, u);
        Divergence.Transform(v, u);
        Array.ForEach([Storage, Mass, Flow], matrix => matrix.Transform(v, v));
        Invalidate();
    }

    private void Factor(double ratio, int displacements, int pressures)
    {
        _stiffnessFactor.Factor(Stiffness, displacements);
        for (int i = 0; i < pressures; i++)
        {
            Span<double> response = _responses.Row(i, displacements);
            Divergence.Row(i, displacements).CopyTo(response);
            _stiffnessFactor.SolveLower(response);
            for (int j = 0; j <= i; j++)
            {
                _schurFactor[i, j] =
                    Storage[i, j] + ratio * (Flow[i, j] - Mass[i, j]) + Rows.Dot(response, _responses.Row(j, displacements));
            }
            _schurFactor.FactorRow(i, Flow[i, i]);
        }
        _factoredRatio = ratio;
    }
}
