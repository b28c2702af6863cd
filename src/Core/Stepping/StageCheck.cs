using PoroHpc.Fem;
using PoroHpc.Models;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>Finds the faults of a model's later stages before the run begins. Those of the first show as it is assembled.</summary>
internal static class StageCheck
{
    /// <summary>Collective.</summary>
    public static void Run(Job job, Problem first, TimeSettings time)
    {
        Model model = first.Model;
        if (model.Changes.Length == 0)
        {
            return;
        }
        bool[] acts = [.. first.Surfaces.Acts];
        bool[] hasCells = Array.ConvertAll(first.Materials.CellsOf, cells => cells.Length > 0);
        var run = new Period(double.NegativeInfinity, time.End);
        foreach (Period stage in model.Stages.Skip(1))
        {
            Problem problem;
            try
            {
                problem = first.In(job.World, stage);
                if (stage.Overlaps(run))
                {
                    Check(job.World, problem, time);
                    Locking.Warn(job, problem);
                }
            }
            catch (InputFailure) when (!stage.Overlaps(run))
            {
                // The run ends before this stage.
                continue;
            }
            catch (InputFailure failure)
            {
                throw new InputFailure(
                    $"{failure.Message}. This is so from t = {Words.Number(stage.From)} on, when {model.DescribeChange(stage.From)}"
                );
            }
            acts = [.. acts.Zip(problem.Surfaces.Acts, (before, now) => before || now)];
            hasCells = [.. hasCells.Zip(problem.Materials.CellsOf, (before, cells) => before || cells.Length > 0)];
        }
        foreach (
            Material material in model.Materials.Where(
                (material, m) =>
                    material.During != Period.Always && material.During.Overlaps(run) && !job.World.Any(hasCells[m])
            )
        )
        {
            throw new InputFailure(
                $"{material.Key} has \"during\" but no cell; its region and its \"where\" must select one that no later entry takes"
            );
        }
        foreach (
            Boundary boundary in model.Boundaries.Where((boundary, b) => !acts[b] && boundary.During.Overlaps(run))
        )
        {
            throw new InputFailure(
                $"{boundary.Key} never acts: throughout its time, it selects nothing on the cells that are present"
                    + (boundary.Reach >= Reach.OpenFacets ? ", or only faces that are covered" : "")
            );
        }
    }

    private static void Check(Communicator world, Problem problem, TimeSettings time)
    {
        var checks = new WellPosedness(world, problem);
        checks.CheckSupports();
        CellMaterials materials = problem.Materials;
        Tensor[] ofUnitPressure = Array.ConvertAll(materials.AllCells, cell => Tensor.Isotropic(materials.Biot[cell]));
        checks.CheckLevels(InternalForce.Of(problem, _ => ofUnitPressure));
        Loads.Supply(world, problem);
        if (
            time.Scheme == SchemeKind.SemiExplicit
            && world.Any(materials.Fluids.Any(fluid => materials.AllCells.Any(cell => fluid.Storage[cell] == 0)))
        )
        {
            throw SchemeChoice.NeedsStorage(time);
        }
    }
}
