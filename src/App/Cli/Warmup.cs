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

    // A type stands for its namespace. They are in the order in which a run needs them: to set up, and then to step.
    private static readonly Type[] s_early = [typeof(Mesh), typeof(Space), typeof(Expr), typeof(Rows), typeof(Problem), typeof(BiotSystem)];
    private static readonly Type[] s_late = [typeof(Integrator), typeof(LinearSystem), typeof(Probes)];

    // What generic kernels are compiled for. The runs that are short enough to feel this are in 2D.
    private static readonly Type[] s_plane = [typeof(Plane), typeof(Block1), typeof(Block2)];
    private static readonly Type[] s_solid = [typeof(Solid), typeof(Block3)];

    /// <param name="coreIsNeeded">Ends it early.</param>
    public static void Run(CancellationToken coreIsNeeded)
    {
        var formula = new Formula(new Definitions().Parse("sin(x)*cos(x)/exp(-x) + min(x, t) - max(x, 1)", ""), "");
        new Evaluator([formula], new ListedPoints([0, 0], 2)).Run(0);
        Compile(s_early, s_plane, coreIsNeeded);
        if (!coreIsNeeded.IsCancellationRequested)
        {
            new CheckpointHeader(0, "", false, new RunState(), [new StoredField("", false)], [new Frame(0, 0)], [""], 0).ToBytes();
        }
        Compile(s_late, s_plane, coreIsNeeded);
        Compile([.. s_early, .. s_late], s_solid, coreIsNeeded);
    }

    private static void Compile(Type[] layers, Type[] sizes, CancellationToken coreIsNeeded)
    {
        Type[] all = typeof(Kernel).Assembly.GetTypes();
        IEnumerable<Type> types = layers.SelectMany(layer => all.Where(type => type.Namespace == layer.Namespace));
        foreach (Type type in types.TakeWhile(_ => !coreIsNeeded.IsCancellationRequested))
        {
            CompileHotMethods(type, sizes);
        }
    }

    private static void CompileHotMethods(Type type, Type[] sizes)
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
            foreach (Type size in sizes.Where(size => FitsAll(size, parameters)))
            {
                RuntimeHelpers.PrepareMethod(method.MethodHandle, Array.ConvertAll(parameters, _ => size.TypeHandle));
            }
        }
    }

    private static bool FitsAll(Type size, Type[] parameters) =>
        Array.TrueForAll(parameters, parameter => size.GetInterfaces().Any(parameter.IsAssignableTo));
}
