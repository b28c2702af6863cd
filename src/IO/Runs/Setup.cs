using PoroHpc.Cases;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.Models;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Runs;

/// <summary>A case that has been read, checked and laid on its distributed mesh.</summary>
/// <param name="Problem">The first stage.</param>
/// <param name="Size">The mesh's area or volume. In axisymmetry, the volume is that of its revolution instead.</param>
internal sealed record Setup(Case Case, Problem Problem, long Cells, double Volume, double Size)
{
    public long Unknowns =>
        Problem.Displacement.GlobalUnknowns
        + Problem.Pressure.GlobalUnknowns
        + (Case.Model.Heat is null ? 0 : Problem.Scalars.GlobalUnknowns);

    /// <summary>Collective.</summary>
    public static Setup Build(Host host, Job job, CaseFile file)
    {
        Communicator world = job.World;
        Memory.Need = "";
        CaseReader reader = world.Together(() => new CaseReader(file));
        host.BeginRun(reader.Solver);
        MeshSource source = reader.Mesh;
        Mesh mesh;
        Case @case;
        using (job.Phases.Enter(Phase.Mesh))
        {
            var loader = new MeshLoader(job, source, reader.Data);
            @case = world.Together(() => reader.Read(loader.Dimension));
            @case = @case with { Model = @case.Model with { GroupNote = loader.GroupNote } };
            loader.WarnOfAmbiguities(@case.Model);
            IEnumerable<string> warnings = @case
                .Tables.SelectMany(table => table.Doubts.Append(table.MissedBy(@case.Time.End)))
                .OfType<string>()
                .Concat(@case.Model.Materials.SelectMany(material => material.Warnings));
            foreach (string warning in warnings)
            {
                job.Warn(warning);
            }
            var limits = new SizeLimits(@case, loader.CellsInFile, loader.VerticesInFile, world.Size);
            world.Together(limits.Check);
            Memory.Need = limits.Need;
            mesh = loader.Distribute();
            _ = mesh.Edges;
            Memory.Recycle(mesh.CellCount);
        }
        using Phases.Scope phase = job.Phases.Enter(Phase.Assembly);
        var problem = new Problem(world, @case.Model, mesh, @case.Discretization);
        void WarnOfLocking(Problem stage)
        {
            // Squares cut along both diagonals have enough linear displacements that keep the area, and do not lock.
            if (source.Box is not { Crossed: true } || @case.Model.IsAxisymmetric)
            {
                Locking.Warn(job, stage);
            }
        }
        WarnOfLocking(problem);
        if (@case.Model.Changes.Length > 0)
        {
            StageCheck.Run(job, problem, @case.Time, WarnOfLocking);
        }
        Geometry geometry = problem.WholeGeometry;
        long cells = 0;
        Span<double> sums = [0, 0];
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            if (mesh.Owns(cell))
            {
                cells++;
                sums[0] += geometry.Volumes[cell];
                sums[1] += geometry.Sizes[cell];
            }
        }
        world.Reduce(sums, Reduction.Sum);
        return new Setup(@case, problem, world.Reduce(cells, Reduction.Sum), Volume: sums[0], Size: sums[1]);
    }

    public string Describe() =>
        $"{Case.File.Name}: {Problem.Mesh.Dimension}D, {Problem.Scalars.GlobalUnknowns} vertices, {Cells} cells, "
        + $"{Problem.Discretization.Element}, {Unknowns} unknowns";
}
