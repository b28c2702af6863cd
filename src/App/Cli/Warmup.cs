using System.Reflection;
using System.Runtime.CompilerServices;
using PoroHpc.Formulas;
using PoroHpc.Output;
using PoroHpc.Stepping;

namespace PoroHpc.Cli;

/// <summary>Compiles what is not precompiled ahead of its first use, on a thread of its own, while MPI starts.</summary>
internal static class Warmup
{
    // In the order in which a run needs them.
    private static readonly string[] s_folders =
    [
        "Meshes",
        "Elements",
        "Formulas",
        "Common",
        "Physics",
        "Solvers",
        "Equations",
        "Schemes",
        "Stepping",
    ];

    public static void Run()
    {
        const BindingFlags All =
            BindingFlags.Public
            | BindingFlags.NonPublic
            | BindingFlags.Static
            | BindingFlags.Instance
            | BindingFlags.DeclaredOnly;
        new Evaluator(
            [new Formula(new Definitions().Parse("sin(x)*cos(x)/exp(-x) + min(x, t) - max(x, 1)", ""), "")],
            new ListedPoints([0, 0], 2)
        ).Run(0);
        Type[] types = typeof(Warmup).Assembly.GetTypes();
        foreach (
            Type type in s_folders.SelectMany(folder =>
                types.Where(type => type.Namespace == "PoroHpc." + folder && !type.IsGenericType)
            )
        )
        {
            foreach (
                MethodBase method in type.GetMembers(All)
                    .OfType<MethodBase>()
                    .Where(method => ((int)method.MethodImplementationFlags & (int)Kernel.Hot) != 0)
            )
            {
                if (!method.IsGenericMethod)
                {
                    RuntimeHelpers.PrepareMethod(method.MethodHandle);
                }
                else if (method.GetGenericArguments()[0].IsAssignableTo(typeof(IDimension)))
                {
                    RuntimeHelpers.PrepareMethod(method.MethodHandle, [typeof(Plane).TypeHandle]);
                    RuntimeHelpers.PrepareMethod(method.MethodHandle, [typeof(Solid).TypeHandle]);
                }
            }
        }
        new CheckpointHeader(
            0,
            "",
            false,
            new RunState(),
            [new StoredField("", false)],
            [new Frame(0, 0)],
            [""],
            0
        ).ToBytes();
    }
}
