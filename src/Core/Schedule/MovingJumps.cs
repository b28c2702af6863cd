using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Schedule;

/// <summary>Finds conditions that switch at another time in each place, such as the edge of a moving load.</summary>
internal static class MovingJumps
{
    /// <summary>Whether one is in the data that pressure and displacement follow at once: loads and prescribed values.</summary>
    public static bool AreIn(Model model)
    {
        IEnumerable<Formula> data = model.Terms.Where(term => !term.IsRate).SelectMany(term => term.Data).Concat(model.BodyForce);
        return Expr.Walk(data.Select(formula => formula.Value)).Exists(IsMovingJump);
    }

    private static bool IsMovingJump(Expr node) =>
        (Operations.IsStep(node.Operation) || node.Operation == Operation.Atan2)
        && node.Uses(Dependence.Space)
        && node.Uses(Dependence.Time);
}
