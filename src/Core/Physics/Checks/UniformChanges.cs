using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>What determines the pressures at t = 0 in a body that cannot change its volume, where a network stores nothing.</summary>
/// <param name="IsHeld">For each owned unknown of the pressure, whether its drain or leak must hold it for that.</param>
/// <param name="Fault">Why a sudden load has no answer, if there is no such drain.</param>
internal sealed record UndrainedLevels(bool[] IsHeld, string? Fault);

/// <summary>Checks, for each connected piece of the mesh, that a uniform change of a pressure or of the temperature would be noticed.</summary>
internal sealed class UniformChanges(Communicator world, Problem problem, Bodies bodies)
{
    private readonly int _count = problem.Model.FluidCount;
    private readonly int[] _bodyOfVertex = Bodies.OfNodes(problem.Scalars);

    /// <summary>Refuses a model whose pressures are undetermined. Collective.</summary>
    /// <param name="canSwell">For each body, whether a pressure can change its volume.</param>
    public UndrainedLevels CheckPressure(bool[] canSwell)
    {
        bool[] drains = AnyAtVertices(_count, problem.CanDrain);
        bool[] stores = AnyInCells((cell, network) => problem.Materials.Fluids[network].Storage[cell] > 0);
        bool[] pushes = AnyInCells((cell, network) => problem.Materials.Fluids[network].Biot[cell] > 0);
        bool[] joins = Joins();
        string which = _count > 1 ? " for it" : "";
        string? steady =
            problem.Model.IsSteady
                ? $"time.steady is true, but no boundary prescribes a pressure{which}, and nothing leaks. Let it drain, or run it in time"
            : problem.Model.InitialPressure is null && problem.Stage.IsFromTheStart
                ? $"initial.pressure is \"steady\", but no boundary prescribes a pressure{which}. Prescribe one, or give initial.pressure as a formula"
            : null;
        string? fault = null;
        for (int body = 0; body < bodies.Count; body++)
        {
            // The skeleton can tell the level of one group of networks that has nothing else to go by.
            bool canTell = canSwell[body];
            foreach (int[] group in GroupsOf(body, joins))
            {
                bool Any(bool[] facts) => Array.Exists(group, network => facts[body * _count + network]);
                if (!Any(drains))
                {
                    bool responds = Any(stores) || (canTell && Any(pushes));
                    canTell &= Any(stores);
                    if (!responds || steady is not null)
                    {
                        throw Undetermined(body, group, responds ? steady! : NoStorage(canSwell[body] && Any(pushes)));
                    }
                }
            }
            int[] empty =
            [
                .. Enumerable
                    .Range(0, _count)
                    .Where(network => pushes[body * _count + network] && !stores[body * _count + network]),
            ];
            if (!canSwell[body] && empty.Length > 0 && !Array.Exists(empty, network => drains[body * _count + network]))
            {
                fault = Undetermined(
                    body,
                    empty,
                    "no fluid passes between networks at t = 0, its storage is 0, and the body cannot change its volume. Give it some storage, or ramp the load"
                ).Message;
            }
        }
        bool IsHeld(int unknown) =>
            _bodyOfVertex[unknown / _count] is int body and not Bodies.None
            && !canSwell[body]
            && !stores[body * _count + unknown % _count]
            && problem.CanDrain(unknown);
        return new UndrainedLevels([.. Enumerable.Range(0, problem.Pressure.OwnedUnknowns).Select(IsHeld)], fault);
    }

    /// <summary>Refuses a steady temperature that nothing prescribes. Collective.</summary>
    public void CheckTemperature()
    {
        Model model = problem.Model;
        if (
            model.Heat is not { } heat
            || !(model.IsSteady || (heat.InitialTemperature is null && problem.Stage.IsFromTheStart))
        )
        {
            return;
        }
        if (
            Array.IndexOf(AnyAtVertices(1, vertex => problem.GivenTemperatures!.IsFixed[vertex]), false)
            is int body
                and >= 0
        )
        {
            throw new InputFailure(
                $"{model.Key}: the temperature in {bodies.Name(body)} is undetermined: "
                    + $"{(model.IsSteady ? "time.steady is true" : "initial.temperature is \"steady\"")}, but no boundary prescribes one"
            );
        }
    }

    private static string NoStorage(bool isSecond) =>
        isSecond
            ? "it is sealed and its storage is 0, as is another network's that it has no transfer with. Prescribe a pressure somewhere, or give it some storage"
            : "it is sealed, its storage is 0, and it cannot change its volume. Prescribe a pressure somewhere, or give it some storage";

    private InputFailure Undetermined(int body, int[] group, string reason)
    {
        string[] names = problem.Model.Networks;
        string whose = names.Length > 0 ? $" of {string.Join(" and ", group.Select(network => names[network]))}" : "";
        return new InputFailure(
            $"{problem.Model.Key}: the pressure{whose} in {bodies.Name(body)} is undetermined: {reason}"
        );
    }

    // The sets of networks that transfers join within a body.
    private IEnumerable<int[]> GroupsOf(int body, bool[] joins)
    {
        int[] groupOf = [.. Enumerable.Range(0, _count)];
        for (int pair = 0; pair < _count * _count; pair++)
        {
            if (joins[body * _count * _count + pair])
            {
                groupOf.AsSpan().Replace(groupOf[pair / _count], groupOf[pair % _count]);
            }
        }
        return Enumerable.Range(0, _count).GroupBy(network => groupOf[network]).Select(group => group.ToArray());
    }

    // For each body and each pair of networks.
    private bool[] Joins()
    {
        double[] facts = new double[bodies.Count * _count * _count];
        foreach (Transfers.Pair pair in problem.Transfers?.Pairs ?? [])
        {
            foreach (
                int vertex in Enumerable
                    .Range(0, pair.Conductances.Length)
                    .Where(vertex => pair.Conductances[vertex] > 0)
            )
            {
                facts[(_bodyOfVertex[vertex] * _count + pair.First) * _count + pair.Second] = 1;
            }
        }
        return OnAnyRank(facts);
    }

    // For each body and each of a vertex's unknowns.
    private bool[] AnyAtVertices(int perVertex, Func<int, bool> holdsAtUnknown)
    {
        double[] facts = new double[bodies.Count * perVertex];
        for (int unknown = 0; unknown < problem.Mesh.OwnedVertices * perVertex; unknown++)
        {
            if (_bodyOfVertex[unknown / perVertex] is int body and not Bodies.None && holdsAtUnknown(unknown))
            {
                facts[body * perVertex + unknown % perVertex] = 1;
            }
        }
        return OnAnyRank(facts);
    }

    // For each body and each network.
    private bool[] AnyInCells(Func<int, int, bool> holds)
    {
        Mesh mesh = problem.Mesh;
        double[] facts = new double[bodies.Count * _count];
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            int first = mesh.Labels[mesh.CellLabels[cell]].Body * _count;
            for (int network = 0; network < _count; network++)
            {
                facts[first + network] = facts[first + network] > 0 || holds(cell, network) ? 1 : 0;
            }
        }
        return OnAnyRank(facts);
    }

    private bool[] OnAnyRank(double[] facts)
    {
        world.Reduce(facts, Reduction.Max);
        return Array.ConvertAll(facts, fact => fact > 0);
    }
}
