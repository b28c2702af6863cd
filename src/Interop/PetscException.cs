namespace PoroHpc.Interop;

/// <summary>An error that PETSc or MPI raised, with their own text. It may have reached only some of the ranks.</summary>
public sealed class PetscException(int code, string message) : Exception(message)
{
    private const int OutOfMemory = 55;

    /// <summary>PETSc's error code.</summary>
    public int Code { get; } = code;

    public bool IsOutOfMemory => Code == OutOfMemory;
}
