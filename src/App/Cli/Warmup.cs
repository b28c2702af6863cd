using System.Reflection;
using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Linear;
using PoroHpc.Measures;
using PoroHpc.Meshes;
using PoroHpc.Models;
using PoroHpc.Physics;
using PoroHpc.Results;
using PoroHpc.Stepping;

namespace PoroHpc.Cli;

/// <summary>
/// Compiles what is not precompiled ahead of its first use, on a thread of its own. It compiles more than any one run needs,
/// which pays only on a core that would be idle.
/// </summary>
internal static class Warmup
{
    private const BindingFlags Declared =
        BindingFlags.Public
        | BindingFlags.NonPublic
        | BindingFlags.Static
        | BindingFlags.Instance
        | BindingFlags.DeclaredOnly;

    // A type of each namespace, in the order in which a run needs them.
    private static readonly Type[] s_layers =
    [
        typeof(Mesh),
        typeof(Space),
        typeof(Expr),
        typeof(Rows),
        typeof(Problem),
        typeof(BiotSystem),
        typeof(LinearSystem),
        typeof(Integrator),
        typeof(Probes),
    ];

    // What generic kernels are compiled for.
    private static readonly Type[] s_sizes =
    [
        typeof(Plane),
        typeof(Solid),
        typeof(Block1),
        typeof(Block2),
        typeof(Block3),
    ];

    /// <param name="coreIsNeeded">Ends it early.</param>
    public static void Run(CancellationToken coreIsNeeded)
    {
        var formula = new Formula(new Definitions().Parse("sin(x)*cos(x)/exp(-x) + min(x, t) - max(x, 1)", ""), "");
        new Evaluator([formula], new ListedPoints([0, 0], 2)).Run(0);
        Type[] types = typeof(Kernel).Assembly.GetTypes();
        foreach (Type layer in s_layers)
        {
            foreach (Type type in Array.FindAll(types, type => type.Namespace == layer.Namespace))
            {
                if (coreIsNeeded.IsCancellationRequested)
                {
                    return;
                }
                CompileHotMethods(type);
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

    private static void CompileHotMethods(Type type)
    {
        foreach (MethodBase method in type.GetMembers(Declared).OfType<MethodBase>())
        {
            if (((int)method.MethodImplementationFlags & (int)Kernel.Hot) == 0)
            {
                continue;
            }
            Type[] ofMethod = method.IsGenericMethod ? method.GetGenericArguments() : [];
            Type[] parameters = [.. type.GetGenericArguments(), .. ofMethod];
            if (parameters.Length == 0)
            {
                RuntimeHelpers.PrepareMethod(method.MethodHandle);
                continue;
            }
            foreach (Type size in s_sizes.Where(size => FitsAll(size, parameters)))
            {
                RuntimeHelpers.PrepareMethod(method.MethodHandle, Array.ConvertAll(parameters, _ => size.TypeHandle));
            }
        }
    }

    private static bool FitsAll(Type size, Type[] parameters) =>
        Array.TrueForAll(parameters, parameter => size.GetInterfaces().Any(parameter.IsAssignableTo));
}
