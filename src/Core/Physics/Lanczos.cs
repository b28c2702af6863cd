using PoroHpc.Linear;

namespace PoroHpc.Physics;

/// <summary>
/// The Lanczos method for the eigenvalues of M⁻¹K, where K and M are symmetric matrices on the free pressures and M is a
/// mass matrix. It starts from noise that does not depend on the rank count. Every method is collective.
/// </summary>
internal sealed class Lanczos : IDisposable
{
    private readonly LinearSystem _mass;
    private readonly Action<Vec, Vec> _multiply;
    private readonly Owner _owner = new();

    // The present vector v; M v for it, for the one before and, not yet normalised, for the next.
    private readonly Vec _vector;
    private readonly Vec _image;
    private readonly Vec _earlierImage;
    private readonly Vec _nextImage;

    // The tridiagonal matrix. Entry j of the second list joins rows j − 1 and j.
    private readonly List<double> _diagonal = [];
    private readonly List<double> _offDiagonal = [];
    private double _nextNorm;

    /// <param name="multiply">Writes K times its first argument, which has current ghosts, to its second. It may be rough.</param>
    public Lanczos(BiotSystem system, LinearSystem mass, Action<Vec, Vec> multiply)
    {
        _mass = mass;
        _multiply = multiply;
        _vector = _owner.Own(system.Problem.Pressure.CreateVector());
        _image = _owner.Own(_vector.Similar());
        _earlierImage = _owner.Own(_vector.Similar());
        _nextImage = _owner.Own(_vector.Similar());
        // Positive noise has a smooth and a rough part, and the scaling gives every vertex the same energy.
        system.Problem.Pressure.FillWithNoise(_vector);
        Span<double> start = _vector.Owned;
        for (int unknown = 0; unknown < start.Length; unknown++)
        {
            double capacity = system.Norms.Capacities[unknown];
            start[unknown] = capacity > 0 ? start[unknown] / Math.Sqrt(capacity) : 0;
        }
        mass.Fixed.Zero(start);
        mass.Multiply(_vector, _nextImage);
        MeasureNextVector();
    }

    public int Steps => _diagonal.Count;

    /// <summary>Whether the vectors so far span all that the start can reach, so that the Ritz values are eigenvalues.</summary>
    public bool IsExhausted => !(_nextNorm > (Steps == 0 ? 0 : 1e-10 * _diagonal.Max()));

    /// <summary>Adds a row to the tridiagonal matrix.</summary>
    public void Step()
    {
        _earlierImage.CopyFrom(_image);
        _image.Set(1 / _nextNorm, _nextImage);
        _nextImage.Set(1 / _nextNorm, _vector);
        _vector.CopyFrom(_nextImage);
        _vector.UpdateGhosts();
        _multiply(_vector, _nextImage);
        _diagonal.Add(_vector.Dot(_nextImage));
        _offDiagonal.Add(_nextNorm);
        _nextImage.Add([-_diagonal[^1], -_nextNorm], [_image, _earlierImage]);
        _mass.Fixed.Zero(_nextImage.Owned);
        _mass.Estimate(_nextImage, _vector, Accuracy.Rough);
        MeasureNextVector();
    }

    /// <summary>The eigenvalues reach at least this far.</summary>
    public double GreatestRitzValue()
    {
        int n = Steps;
        double[] matrix = new double[n * n];
        for (int i = 0; i < n; i++)
        {
            matrix[i * n + i] = _diagonal[i];
        }
        for (int i = 1; i < n; i++)
        {
            matrix[i * n + i - 1] = matrix[(i - 1) * n + i] = _offDiagonal[i];
        }
        return Dense.Eigen(matrix, n)[^1].Value;
    }

    public void Dispose() => _owner.Dispose();

    private void MeasureNextVector() => _nextNorm = Math.Sqrt(Math.Max(0, _vector.Dot(_nextImage)));
}
