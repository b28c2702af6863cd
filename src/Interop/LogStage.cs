using static PoroHpc.Interop.Native;

namespace PoroHpc.Interop;

/// <summary>A named section of PETSc's <c>-log_view</c>. Register each name once, on all ranks in the same order.</summary>
public sealed unsafe class LogStage
{
    private readonly int _stage;

    public LogStage(string name)
    {
        int stage;
        Check(poro_stage_register(name, &stage));
        _stage = stage;
    }

    public void Push() => Check(poro_stage_push(_stage));

    public static void Pop() => Check(poro_stage_pop());
}
