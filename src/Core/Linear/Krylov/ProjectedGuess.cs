namespace PoroHpc.Linear;

/// <summary>
/// A starting guess from earlier solutions: the combination whose image under the matrix comes closest to the new
/// right-hand side. For a constant matrix that is a projection. For one that drifts with time it is an extrapolation
/// whose order adapts itself. Every method is collective.
/// </summary>
/// <remarks>
/// The basis holds what each solve added to its guess, because combining nearly equal solutions would cancel the very
/// digits that matter. Images are kept as sketches only, so a fit costs one pass over the right-hand side.
/// </remarks>
/// <param name="depth">The most vectors to hold. When they are used up, the span of the latest solutions stays.</param>
internal sealed class ProjectedGuess(SystemMatrix matrix, Vec template, int depth)
{
    private const int Length = Sketch.Length;

    private readonly Subspace _basis = new(matrix.Job, template, depth);
    private readonly int _kept = (2 * depth + 2) / 3;

    // Rows of Length: the images of the basis, and scratch space. Rows of depth: recent solutions in the basis, newest first.
    private readonly double[] _images = new double[depth * Length];
    private readonly double[] _work = new double[depth * Length];
    private readonly double[] _solutions = new double[depth * depth];
    private readonly double[] _triangle = new double[depth * depth];
    private readonly double[] _weights = new double[depth];
    private readonly double[] _rhs = new double[Length];
    private readonly double[] _left = new double[Length];
    private int _addsUntilFresh;
    private long _version;

    /// <summary>Whether some images are those of an earlier matrix.</summary>
    public bool IsStale => _addsUntilFresh > 0;

    private Communicator World => matrix.Job.World;

    private Vec Guess => field ??= matrix.Job.Own(template.Similar());

    private Vec Residual => field ??= matrix.Job.Own(template.Similar());

    /// <summary>Adds the guess to x, turns the right-hand side into its residual, and returns the norm of that.</summary>
    public double Begin(Vec rhs, double rhsNorm, Vec x)
    {
        _addsUntilFresh = _version == matrix.Version ? _addsUntilFresh : Math.Sign(_basis.Count) * depth;
        _version = matrix.Version;
        if (_basis.Count == depth)
        {
            Compress();
        }
        Sketch.Of(World, rhs.Owned, _rhs);
        Array.Copy(_solutions, _weights, depth);
        double ofLatest = Math.Sqrt(Rows.Dot(Unexplained(), _left));
        Fit();
        double norm = Try(rhs);
        // The fit assumes a matrix that changes smoothly. Where that was wrong, the latest solution is the better start.
        if (IsStale && !(norm <= 2 * ofLatest))
        {
            Array.Copy(_solutions, _weights, depth);
            norm = Try(rhs);
        }
        // A guess that is worse than none may be huge, and the correction would then cancel the solution's digits.
        if (!(norm <= 2 * rhsNorm))
        {
            _basis.Replace([]);
            _addsUntilFresh = 0;
            Array.Clear(_solutions);
            Array.Clear(_weights);
            return rhsNorm;
        }
        x.Add(1, Guess);
        rhs.CopyFrom(Residual);
        return norm;
    }

    /// <summary>Remembers what a solve added to the guess, given the residuals before and after.</summary>
    public void Add(Vec correction, Vec before, Vec after)
    {
        Span<double> image = Image(_basis.Count);
        if (IsStale)
        {
            // The solution as a whole gets its image under the present matrix.
            Unexplained().CopyTo(image);
            _addsUntilFresh--;
        }
        else
        {
            Sketch.Of(World, before.Owned, image);
        }
        Sketch.Of(World, after.Owned, _left);
        Rows.Add(image, -1, _left);
        _weights[_basis.Count] = 1;
        _basis.Append().CopyFrom(correction);
        Array.Copy(_solutions, 0, _solutions, depth, (depth - 1) * depth);
        Array.Copy(_weights, _solutions, depth);
    }

    private double Try(Vec rhs)
    {
        _basis.Combine(_weights, Guess);
        matrix.Multiply(Guess, Residual);
        Residual.ScaleAndAdd(-1 / matrix.Scale, 1, rhs);
        return Residual.Norm();
    }

    private double[] Unexplained()
    {
        _rhs.CopyTo(_left, 0);
        for (int j = 0; j < _basis.Count; j++)
        {
            Rows.Add(_left, -_weights[j], Image(j));
        }
        return _left;
    }

    // Least squares by modified Gram-Schmidt. An image that adds only round-off to the others is left out.
    private void Fit()
    {
        Array.Copy(_images, _work, _basis.Count * Length);
        Array.Clear(_weights);
        _rhs.CopyTo(_left, 0);
        for (int j = 0; j < _basis.Count; j++)
        {
            Span<double> column = _work.AsSpan(j * Length, Length);
            double square = Rows.Dot(column, column);
            bool useful = square > 1e-20 * Square(j);
            for (int k = j + 1; k <= _basis.Count; k++)
            {
                Span<double> other = k < _basis.Count ? _work.AsSpan(k * Length, Length) : _left;
                double multiple = useful ? Rows.Dot(column, other) / square : 0;
                (k < _basis.Count ? ref _triangle[j * depth + k] : ref _weights[j]) = multiple;
                Rows.Add(other, -multiple, column);
            }
        }
        for (int j = _basis.Count - 1; j >= 0; j--)
        {
            for (int k = j + 1; k < _basis.Count; k++)
            {
                _weights[j] -= _triangle[j * depth + k] * _weights[k];
            }
        }
    }

    // The new basis is the latest solutions, made orthonormal with each old vector scaled to a unit image.
    private void Compress()
    {
        Span<double> change = _triangle;
        Span<double> scales = _weights;
        for (int j = 0; j < depth; j++)
        {
            scales[j] = Square(j);
        }
        _solutions.CopyTo(change);
        Array.Clear(_solutions);
        for (int i = 0; i < _kept; i++)
        {
            Span<double> row = change.Slice(i * depth, depth);
            for (int pass = 0; pass < 2 * i; pass++)
            {
                double multiple = Inner(row, change.Slice(pass % i * depth, depth), scales);
                Rows.Add(row, -multiple, change.Slice(pass % i * depth, depth));
                _solutions[i * depth + pass % i] += multiple;
            }
            double norm = _solutions[i * depth + i] = Math.Sqrt(Inner(row, row, scales));
            foreach (ref double entry in row)
            {
                entry = norm > 0 ? entry / norm : 0;
            }
        }
        List<double[]> combinations = [.. _triangle.Chunk(depth).Take(_kept)];
        _images.CopyTo(_work, 0);
        for (int i = 0; i < _kept; i++)
        {
            Rows.Combine(Image(i), combinations[i], _work);
        }
        _basis.Replace(combinations);
    }

    private Span<double> Image(int index) => _images.AsSpan(index * Length, Length);

    private double Square(int image) => Rows.Dot(Image(image), Image(image));

    private static double Inner(ReadOnlySpan<double> a, ReadOnlySpan<double> b, ReadOnlySpan<double> scales)
    {
        double sum = 0;
        for (int j = 0; j < a.Length; j++)
        {
            sum += a[j] * scales[j] * b[j];
        }
        return sum;
    }
}
