namespace PoroHpc.Linear;

/// <summary>
/// Chooses how a rank stores its part of a symmetric matrix: as <see cref="Bands"/> where they fit, and else as a
/// <see cref="LowerTriangle"/>. Ranks need not agree.
/// </summary>
internal sealed class Layout(MatPattern full)
{
    // Bands of larger blocks gain little, since a block fills a vector by itself.
    private readonly Bands? _bands = full.RowBlock == 1 ? Bands.Of(full) : null;
    private LowerTriangle? _triangle;

    public MatPattern Full => full;

    private LowerTriangle Triangle => _triangle ??= new LowerTriangle(full);

    public ISymmetricMatrix NewMatrix(GhostColumns ghosts) =>
        (full.RowBlock, _bands) switch
        {
            (1, { } bands) => new BandedMatrix(bands, ghosts),
            (1, _) => new SymmetricMatrix<Block1>(Triangle, ghosts),
            (2, _) => new SymmetricMatrix<Block2>(Triangle, ghosts),
            _ => new SymmetricMatrix<Block3>(Triangle, ghosts),
        };

    public ISmoother NewSmoother(GhostColumns ghosts) =>
        (full.RowBlock, _bands) switch
        {
            (1, { } bands) => new BandedSweeps(bands, ghosts),
            (1, _) => new TriangleSweeps<Block1>(Triangle, ghosts),
            (2, _) => new TriangleSweeps<Block2>(Triangle, ghosts),
            _ => new TriangleSweeps<Block3>(Triangle, ghosts),
        };
}
