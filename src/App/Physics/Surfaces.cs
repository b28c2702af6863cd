using PoroHpc.Elements;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Physics;

/// <summary>A facet, edge or point, once, however many groups it is in.</summary>
/// <param name="Kind">An index into <see cref="Surfaces.Kinds"/>.</param>
internal sealed record Place(Patch Patch, int Kind);

/// <summary>The places that each entry of <c>boundaries</c> applies to, and the named boundaries that results report on.</summary>
internal sealed class Surfaces
{
    private readonly Mesh _mesh;

    /// <summary>Collective.</summary>
    public Surfaces(Communicator world, Model model, Mesh mesh)
    {
        _mesh = mesh;
        Boundaries = model.Boundaries;
        var known = new GroupNames(model, mesh, regions: false);
        int[][] groups = Array.ConvertAll(
            Boundaries,
            boundary => boundary.On.SelectMany(name => known.Find(name, boundary.Key + ".on")).ToArray()
        );
        HashSet<int> named = [.. groups.SelectMany(ofEntry => ofEntry)];
        Names =
        [
            .. mesh
                .Groups.Where(
                    (group, g) => (g != Group.All && group.Dimension == mesh.Dimension - 1) || named.Contains(g)
                )
                .Select(group => group.Title)
                .Distinct(),
        ];
        Dictionary<string, int> indexOfName = Names.Index().ToDictionary(name => name.Item, name => name.Index);
        (List<Place> places, List<int[]> groupsOfKind) = Merge(mesh.Patches);
        Kinds = groupsOfKind.ConvertAll(members =>
            members
                .Select(g => indexOfName.GetValueOrDefault(mesh.Groups[g].Title, -1))
                .Where(name => name >= 0)
                .Distinct()
                .ToArray()
        );
        ILookup<int, int> placesOfGroup = places
            .SelectMany((place, index) => groupsOfKind[place.Kind].Select(group => (group, index)))
            .ToLookup(member => member.group, member => member.index);
        PlacesOf = new Place[Boundaries.Length][];
        for (int b = 0; b < Boundaries.Length; b++)
        {
            Boundary boundary = Boundaries[b];
            IEnumerable<int> onGroups = groups[b].SelectMany(group => placesOfGroup[group]).Distinct().Order();
            Place[] chosen = PlacesOf[b] = world.Together(() =>
                Narrow(boundary.Where, [.. onGroups.Select(index => places[index])])
            );
            if (!world.Any(chosen.Length > 0) || (boundary.HasLoads && !world.Any(chosen.Any(IsFacet))))
            {
                throw new InputFailure(
                    $"{boundary.Key} selects no facet; "
                        + (
                            boundary.Where is null
                                ? "loads need a group of curves in 2D, or of surfaces in 3D"
                                : "its \"where\" must hold at the centroid of at least one"
                        )
                );
            }
            if (
                boundary.NormalLoad is not null
                && world.Any(chosen.Any(place => IsFacet(place) && !groupsOfKind[place.Kind].Contains(Group.All)))
            )
            {
                throw new InputFailure(
                    $"{boundary.NormalLoad.Key} is on facets inside the mesh, which have no outward side; use traction"
                );
            }
        }
    }

    public Boundary[] Boundaries { get; }

    /// <summary>For each entry of <see cref="Boundaries"/>, its local places.</summary>
    public Place[][] PlacesOf { get; }

    /// <summary>The boundaries to report on: the mesh's groups of facets, and any other that the case names.</summary>
    public string[] Names { get; }

    /// <summary>For each kind of place on this rank, the indices into <see cref="Names"/> that it counts for.</summary>
    public List<int[]> Kinds { get; }

    public bool IsFacet(Place place) => int.PopCount(place.Patch.Corners) == _mesh.Dimension;

    /// <summary>The vertices of places that all have the same dimension.</summary>
    public int[] CornersOf(IEnumerable<Place> places)
    {
        List<int> corners = [];
        foreach (Place place in places)
        {
            for (int a = 0; a < _mesh.CornerCount; a++)
            {
                corners.AddRange(_mesh.Corners(place.Patch.Cell).Slice(a, place.Patch.Corners >> a & 1));
            }
        }
        return [.. corners];
    }

    private static (List<Place> Places, List<int[]> GroupsOfKind) Merge(Patch[] patches)
    {
        long[] keys = new long[patches.Length];
        int[] order = new int[patches.Length];
        for (int k = 0; k < keys.Length; k++)
        {
            (keys[k], order[k]) = ((long)patches[k].Cell << 4 | (uint)patches[k].Corners, k);
        }
        Array.Sort(keys, order);
        List<Place> places = [];
        List<int[]> kinds = [];
        List<int> members = [];
        Dictionary<string, int> kindOfMembers = [];
        for (int k = 0; k < keys.Length; k++)
        {
            members.Add(patches[order[k]].Group);
            if (k + 1 == keys.Length || keys[k + 1] != keys[k])
            {
                members.Sort();
                string key = string.Join(' ', members);
                if (kindOfMembers.TryAdd(key, kinds.Count))
                {
                    kinds.Add([.. members]);
                }
                places.Add(new Place(patches[order[k]], kindOfMembers[key]));
                members.Clear();
            }
        }
        return (places, kinds);
    }

    private Place[] Narrow(Formula? where, Place[] places) =>
        where is null
            ? places
            :
            [
                .. places
                    .GroupBy(place => int.PopCount(place.Patch.Corners))
                    .SelectMany(alike =>
                    {
                        var centroids = new QuadraturePoints(
                            _mesh,
                            CornersOf(alike),
                            [.. Enumerable.Range(0, alike.Count())],
                            Quadrature.Of(alike.Key - 1, 1)
                        );
                        double[] holds = Evaluator.Evaluate(where, centroids);
                        return alike.Where((_, n) => holds[n] != 0);
                    }),
            ];
}
