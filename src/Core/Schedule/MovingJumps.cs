using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Schedule;

/// <summary>Finds conditions that switch at another time in each place, such as the edge of a moving load.</summary>
internal static class MovingJumps
{
    /// <summary>Whether one is in the data that pressure and displacement follow at once: loads and prescribed values.</summary>
    public static bool AreIn(Model model)
    {
        IEnumerable<Formula?> data = model
            .Boundaries.SelectMany(boundary =>
                (Formula?[])
                    [
                        .. boundary.Displacement,
                        .. boundary.Traction,
                        boundary.NormalLoad,
                        boundary.NormalDisplacement,
                        .. boundary.Pressure,
                        boundary.Temperature,
                    ]
            )
            .Concat(model.BodyForce);
        return Expr.Walk(data.OfType<Formula>().Select(formula => formula.Value)).Exists(IsMovingJump);
    }

    private static bool IsMovingJump(Expr node) =>
        (Operations.IsStep(node.Operation) || node.Operation == Operation.Atan2)
        && node.Uses(Dependence.Space)
        && node.Uses(Dependence.Time);
}
