using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>The continuous problem. Every Key says where in the case a thing came from, for messages.</summary>
/// <param name="Source">One for each network, or none.</param>
/// <param name="InitialPressure">One for each network. Null for the steady flow.</param>
/// <param name="Settled">Whether the mechanical loads at t = 0 are already in equilibrium, as opposed to sudden.</param>
internal sealed record Model(
    string Key,
    int Dimension,
    Material[] Materials,
    Boundary[] Boundaries,
    Well[] Wells,
    double[]? Gravity,
    Formula[] BodyForce,
    Formula[] Source,
    Formula[]? InitialPressure,
    bool Settled,
    ExactSolution? Exact
)
{
    /// <summary>Why the mesh lacks the groups that the case may name, where its file shows that; or empty.</summary>
    public string GroupNote { get; init; } = "";

    /// <summary>Whether the mesh stands for a body of revolution: x is the radius, y the axis, and z the hoop direction.</summary>
    public bool IsAxisymmetric { get; init; }

    /// <summary>Whether only the drained final state is sought.</summary>
    public bool IsSteady { get; init; }

    /// <summary>The time that the run covers. Infinite for a steady state.</summary>
    public double Duration { get; init; } = double.PositiveInfinity;

    /// <summary>The names of the fluid networks. Empty for a model with one that has no name.</summary>
    public string[] Networks { get; init; } = [];

    /// <summary>How many pressures each point has.</summary>
    public int FluidCount => Math.Max(1, Networks.Length);

    /// <summary>Every network of every material.</summary>
    public IEnumerable<Fluid> Fluids => Materials.SelectMany(material => material.Fluids);

    /// <summary>Those of all entries of <c>boundaries</c>.</summary>
    public IEnumerable<IBoundaryTerm> Terms => Boundaries.SelectMany(boundary => boundary.Terms);

    /// <summary>Whether A changes within a stage.</summary>
    public bool HasChangingStiffness => Terms.Any(term => term.DependsOnStep);

    public bool LawsUseStress => Fluids.Any(fluid => fluid.Law.Factor.Value.Contains(Expr.MeanStress));

    /// <summary>Null in a model without heat.</summary>
    public Heat? Heat { get; init; }

    public InitialStress? InitialStress { get; init; }

    /// <summary>Whether the case says what the stress at the start is, so that it need not be in equilibrium.</summary>
    public bool StatesItsStress =>
        InitialStress is not null || Array.Exists(Materials, material => material.K0 is not null);

    /// <summary>Whether the case has chosen <see cref="Settled"/>, and not left it at its default.</summary>
    public bool SaysWhenLoadsArrive { get; init; }

    /// <summary>Whether the case gives the stress, and the loads that should balance it arrive at t = 0.</summary>
    public bool IsStressBeforeItsLoads => InitialStress is not null && !Settled;

    /// <summary>Whether the case asks for what k0 or a settled stress leaves out of balance to act from t = 0.</summary>
    public bool AsksForRelease { get; init; }

    /// <summary>Whether what a stated stress leaves out of balance acts on the body.</summary>
    public bool ReleasesImbalance => IsStressBeforeItsLoads || (StatesItsStress && AsksForRelease);

    /// <summary>Whether some cells are absent at some time.</summary>
    public bool HasChangingCells => Array.Exists(Materials, material => material.During != Period.Always);

    /// <summary>The times at which cells, supports, drains, springs or leaks come or go, ascending. Each begins a stage.</summary>
    public double[] Changes
    {
        get
        {
            IEnumerable<double> times = Materials
                .Select(material => material.During)
                .Concat(Boundaries.Where(boundary => !boundary.IsOnlyLoads).Select(boundary => boundary.During))
                .SelectMany(period => (double[])[period.From, period.Until])
                .Where(double.IsFinite);
            List<double> changes = [];
            foreach (double time in times.Order())
            {
                if (changes is not [.., double last] || TimeAxis.IsBefore(last, time))
                {
                    changes.Add(time);
                }
            }
            return [.. changes];
        }
    }

    /// <summary>The stages in order. The first holds before the start, and has no length if there is a change at t = 0.</summary>
    public Period[] Stages
    {
        get
        {
            double[] ends = [double.NegativeInfinity, .. Changes, double.PositiveInfinity];
            return [.. ends.Zip(ends.Skip(1), (from, until) => new Period(from, until))];
        }
    }

    /// <summary>The stage in which a step that ends at a time is taken.</summary>
    public Period StageAt(double time) => Array.Find(Stages, stage => !TimeAxis.IsBefore(stage.Until, time));

    /// <summary>When an entry begins, as one of the <see cref="Changes"/>; −∞ if it is there from the start.</summary>
    public double Beginning(Period during) => during.IsFromTheStart ? during.From : StageAt(during.From).Until;

    /// <summary>What comes and goes at the time of a change, such as "materials[1] ends, boundaries[4] begins".</summary>
    public string DescribeChange(double time)
    {
        IEnumerable<(string Name, Period During)> entries = Materials
            .Select((material, m) => ($"materials[{m}]", material.During))
            .Concat(Boundaries.Select((boundary, b) => ($"boundaries[{b}]", boundary.During)));
        return string.Join(
            ", ",
            from entry in entries
            let begins = TimeAxis.AreSame(entry.During.From, time)
            where begins || TimeAxis.AreSame(entry.During.Until, time)
            select $"{entry.Name} {(begins ? "begins" : "ends")}"
        );
    }

    /// <summary>A copy in which all networks of one material have a program's own permeability law.</summary>
    public Model WithLaw(int material, Func<PermeabilityInput, double> factor)
    {
        string key = $"{Key}: the program's permeability law for materials[{material}]";
        if (material < 0 || material >= Materials.Length || Exact is { Derive: true })
        {
            throw new InputFailure(
                Exact is { Derive: true }
                    ? $"{key} has no derivatives, which exact.derive needs; write it as a formula"
                    : $"{key} has no such material; the case has {Materials.Length}, counted from 0"
            );
        }
        Material[] materials = [.. Materials];
        Fluid[] fluids = Array.ConvertAll(materials[material].Fluids, fluid => fluid with { Law = PermeabilityLaw.Calling(factor, key) });
        materials[material] = materials[material] with { Fluids = fluids };
        return this with { Materials = materials };
    }

    /// <summary>Every formula that drives the problem.</summary>
    public IEnumerable<Expr> Data =>
        Terms
            .SelectMany(term => term.Data)
            .Concat(BodyForce)
            .Concat(Source)
            .Append(Heat?.Source)
            .Concat(Wells.Select(well => well.Rate))
            .Concat(Fluids.Select(fluid => fluid.Law.Factor))
            .Concat(Fluids.Select(fluid => fluid.Leak?.Pressure))
            .OfType<Formula>()
            .Select(formula => formula.Value);
}

/// <summary>A line source; a point if both ends are the same. The rate is in volume per time.</summary>
internal sealed record Well(string Key, double[] From, double[] To, Formula Rate, Period During, int Network = 0);

/// <param name="InitialTemperature">Null for the steady one.</param>
internal sealed record Heat(Formula? Source, Formula? InitialTemperature);

/// <summary>The stress that displacement and strain count from.</summary>
/// <param name="Components">In the order xx, yy, zz, xy, yz, xz.</param>
/// <param name="IsTotal">Whether it is the total stress, as opposed to the effective one.</param>
internal sealed record InitialStress(Formula[] Components, bool IsTotal);

/// <param name="Pressure">One for each network.</param>
/// <param name="Derive">Whether the body force and the sources follow from this solution.</param>
internal sealed record ExactSolution(Formula[] Displacement, Formula[] Pressure, Formula? Temperature, bool Derive)
{
    public IEnumerable<Formula> Formulas => Displacement.Concat(Pressure).Append(Temperature).OfType<Formula>();
}
