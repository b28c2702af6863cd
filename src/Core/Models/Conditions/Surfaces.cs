using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Meshes;

namespace PoroHpc.Models;

/// <summary>A facet, edge, point or cell, once, however many groups it is in.</summary>
/// <param name="Kind">An index into <see cref="Surfaces.Kinds"/>.</param>
internal sealed record Place(Patch Patch, int Kind);

/// <summary>The facets of one entry of <c>boundaries</c> that lie on the same named boundaries.</summary>
/// <param name="Areas">Without the weight of axisymmetry.</param>
internal sealed record FacetSet(Place[] Facets, Domain Domain, double[] Areas, int[] Names);

/// <summary>The places that each entry of <c>boundaries</c> applies to, and the named boundaries that results report on.</summary>
internal sealed class Surfaces
{
    /// <summary>The name for all cells, unless a group of the mesh has it.</summary>
    private const string Everywhere = "everywhere";

    private readonly Mesh _mesh;
    private readonly Axis? _axis;

    // The mesh's, and after them that of all cells.
    private readonly Group[] _groups;
    private readonly List<int[]> _groupsOfKind;

    /// <summary>Collective.</summary>
    public Surfaces(Communicator world, Model model, Mesh mesh, Period stage, Axis? axis)
    {
        _mesh = mesh;
        _axis = axis;
        _groups = [.. mesh.Groups, new Group(mesh.Dimension, 0, Everywhere)];
        Boundaries = model.Boundaries;
        int[][] groups = FindGroups(model);
        HashSet<int> named = [.. groups.SelectMany(ofEntry => ofEntry)];
        Names =
        [
            .. _groups
                .Where((group, g) => (g != Group.All && group.Dimension == mesh.Dimension - 1) || named.Contains(g))
                .Select(group => group.Title)
                .Distinct(),
        ];
        Dictionary<string, int> indexOfName = Names.Index().ToDictionary(name => name.Item, name => name.Index);
        (List<Place> places, _groupsOfKind) = Merge(Patches(named));
        Kinds = _groupsOfKind.ConvertAll(members =>
            members
                .Select(g => indexOfName.GetValueOrDefault(_groups[g].Title, -1))
                .Where(name => name >= 0)
                .Distinct()
                .ToArray()
        );
        ILookup<int, int> placesOfGroup = places
            .SelectMany((place, index) => _groupsOfKind[place.Kind].Select(group => (group, index)))
            .ToLookup(member => member.group, member => member.index);
        PlacesOf = new Place[Boundaries.Length][];
        Candidates = new Place[Boundaries.Length][];
        Acts = new bool[Boundaries.Length];
        for (int b = 0; b < Boundaries.Length; b++)
        {
            Boundary boundary = Boundaries[b];
            IEnumerable<int> onGroups = groups[b].SelectMany(group => placesOfGroup[group]).Distinct().Order();
            Place[] candidates = Candidates[b] = [.. onGroups.Select(index => places[index])];
            Place[] chosen = world.Together(() => Narrow(boundary.Where, candidates));
            if (boundary.Reach >= (model.HasChangingCells ? Reach.OpenFacets : Reach.OuterFacets))
            {
                chosen = KeepOuter(world, chosen, boundary, model.HasChangingCells);
            }
            bool selects = world.Any(boundary.Reach != Reach.Anywhere ? chosen.Any(IsFacet) : chosen.Length > 0);
            if (!selects && !model.HasChangingCells)
            {
                throw SelectsNothing(
                    boundary,
                    isOnAxis: axis is not null && world.Any(chosen.Any(place => IsOnAxis(place.Patch)))
                );
            }
            Acts[b] = selects && boundary.During.Overlaps(stage);
            PlacesOf[b] = Acts[b] ? chosen : [];
        }
    }

    /// <summary>For each entry of <see cref="Boundaries"/>, whether it acts in this stage, on any rank.</summary>
    public bool[] Acts { get; }

    public Boundary[] Boundaries { get; }

    /// <summary>For each entry of <see cref="Boundaries"/>, the local places that its <c>where</c> chooses from.</summary>
    public Place[][] Candidates { get; }

    /// <summary>For each entry of <see cref="Boundaries"/>, its local places.</summary>
    public Place[][] PlacesOf { get; }

    /// <summary>The boundaries to report on: the mesh's groups of facets, and any other that the case names.</summary>
    public string[] Names { get; }

    /// <summary>For each kind of place on this rank, the indices into <see cref="Names"/> that it counts for.</summary>
    public List<int[]> Kinds { get; }

    /// <summary>Whether a place has an area.</summary>
    public bool IsFacet(Place place) => int.PopCount(place.Patch.Corners) == _mesh.Dimension && !IsOnAxis(place.Patch);

    /// <summary>An entry's facets, in sets that lie on the same named boundaries.</summary>
    public IEnumerable<FacetSet> FacetSets(int boundary, Space space, Geometry geometry) =>
        FacetSets(PlacesOf[boundary], space, geometry);

    /// <summary>The same for some of its places.</summary>
    public IEnumerable<FacetSet> FacetSets(IEnumerable<Place> places, Space space, Geometry geometry)
    {
        var facetBasis = new Basis(_mesh.Dimension - 1, space.Basis.Order);
        foreach (IGrouping<int, Place> alike in places.Where(IsFacet).GroupBy(facet => facet.Kind))
        {
            Place[] facets = [.. alike];
            var domain = new Domain(
                _mesh,
                facetBasis,
                Corners: CornersOf(facets),
                Nodes: [.. facets.SelectMany(facet => space.NodesOf(facet.Patch))],
                Selection: [.. Enumerable.Range(0, facets.Length)],
                Cells: Array.ConvertAll(facets, facet => facet.Patch.Cell)
            );
            double[] areas = Array.ConvertAll(facets, facet => geometry.Area(facet.Patch));
            yield return new FacetSet(facets, domain, areas, Kinds[alike.Key]);
        }
    }

    /// <summary>The vertices of places that all have the same dimension.</summary>
    public int[] CornersOf(IEnumerable<Place> places) => [.. places.SelectMany(place => _mesh.VerticesOf(place.Patch))];

    private static InputFailure SelectsNothing(Boundary boundary, bool isOnAxis) =>
        new(
            $"{boundary.Key} selects no facet; "
                + (
                    isOnAxis
                        ? "the axis has no area, so only a pressure, a temperature, a displacement or a well can act there"
                    : boundary.Where is null ? "loads need a group of curves in 2D, or of surfaces in 3D"
                    : "its \"where\" must hold at the centroid of at least one"
                )
        );

    private static (List<Place> Places, List<int[]> GroupsOfKind) Merge(Patch[] patches)
    {
        long[] keys = new long[patches.Length];
        int[] order = new int[patches.Length];
        for (int k = 0; k < keys.Length; k++)
        {
            keys[k] = (long)patches[k].Cell << 4 | (uint)patches[k].Corners;
            order[k] = k;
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

    // A name that is both a boundary's and a region's means the boundary.
    private int[][] FindGroups(Model model)
    {
        var boundaries = new GroupNames(model, _mesh, regions: false);
        var regions = new GroupNames(model, _mesh, regions: true);
        int[] Find(Boundary entry, string name)
        {
            int[] cells =
                boundaries.Matching(name).Length > 0 ? []
                : regions.Matching(name) is { Length: > 0 } named ? named
                : name.Equals(Everywhere, StringComparison.OrdinalIgnoreCase) ? [_mesh.Groups.Length]
                : [];
            return cells.Length == 0 ? boundaries.Find(name, entry.Key + ".on")
                : entry.Reach == Reach.Anywhere ? cells
                : throw new InputFailure(
                    $"{entry.Key}.on is {Words.Quote(name)}, which is a region; only a pressure, a temperature or a displacement can act on one"
                );
        }
        return Array.ConvertAll(Boundaries, entry => entry.On.SelectMany(name => Find(entry, name)).ToArray());
    }

    // The mesh's patches, and the cells of the named regions. The axis is no part of the outer boundary.
    private Patch[] Patches(HashSet<int> named)
    {
        List<Patch> patches = [.. _mesh.Patches.Where(patch => patch.Group != Group.All || !IsOnAxis(patch))];
        int allCorners = (1 << _mesh.CornerCount) - 1;
        foreach (int region in named.Where(group => _groups[group].Dimension == _mesh.Dimension))
        {
            for (int cell = 0; cell < _mesh.CellCount; cell++)
            {
                if (region == _mesh.Groups.Length || _mesh.Labels[_mesh.CellLabels[cell]].Groups.Contains(region))
                {
                    patches.Add(new Patch(cell, allCorners, region));
                }
            }
        }
        return [.. patches];
    }

    // Only outer facets have an outward side. Where cells come and go, a face acts while it lies open.
    private Place[] KeepOuter(Communicator world, Place[] places, Boundary entry, bool mayBeCovered)
    {
        Place[] outer = Array.FindAll(places, place =>
            !IsFacet(place) || _groupsOfKind[place.Kind].Contains(Group.All)
        );
        if (mayBeCovered || !world.Any(outer.Length < places.Length))
        {
            return outer;
        }
        Formula alongNormal = entry.Terms.Last(term => term.Reach == Reach.OuterFacets).Data.First();
        throw new InputFailure($"{alongNormal.Key} is on facets inside the mesh, which have no outward side; use traction or displacement");
    }

    private bool IsOnAxis(Patch patch) => _axis?.Holds(_mesh, patch) ?? false;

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
                            Quadrature.Of(alike.Key - 1, 1),
                            [.. alike.Select(place => place.Patch.Cell)]
                        );
                        double[] holds = Evaluator.Evaluate(where, centroids);
                        return alike.Where((_, n) => holds[n] != 0);
                    }),
            ];
}
