using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Models;

/// <summary>
/// Separation (Albert and Anderson 1984): a direction of the coefficients that takes some counts of zero, or of every
/// trial, towards certainty and moves no other row. Every component gains along it, so no maximum is finite.
/// </summary>
internal static class GlmSeparation
{
    /// <summary>A part of a unit direction below this is rounding error.</summary>
    private const double SmallestPart = 1e-6;

    /// <summary>
    /// Each row's side is −1 or 1 if its density rises for ever as η falls or rises, and otherwise 0.
    /// </summary>
    public static ValueList<Warning> Warnings(GlmFamily family, PackedRows rows, double[] sides)
    {
        var design = rows.Design;
        if (sides.All(side => side == 0) || Direction(design, sides) is not { } direction)
            return [];

        var moved = Enumerable
            .Range(0, sides.Length)
            .Count(i => sides[i] * design.Row(i).Dot(direction) > SmallestPart);
        var names = design.LabelsAlong(direction, rows.Labels, SmallestPart);
        var outcomes = family == GlmFamily.Poisson ? "a count of zero" : "no successes or no failures";
        var message =
            $"There is no finite maximum: the predictors single out {moved} rows that have {outcomes}, "
            + $"so every component's coefficient of {string.Join(", ", names)} runs to infinity.";

        var warning = new Warning(WarningKind.Infinite, message) { Parameters = ["beta"] };
        return [warning.WithRemedies(Remedy.UsePrior, new("use fewer predictors"))];
    }

    private static RealVector? Direction(StandardDesign design, double[] sides)
    {
        // Usually the rows inside the range determine every coefficient, and nothing is left to search.
        var inside = Array.ConvertAll(sides, side => side == 0 ? 1.0 : 0);
        var free = Cone.NullSpace(design.CrossProducts(Packs.Of(inside)).ToMathNet());
        if (free.Length == 0)
            return null;

        var basis = Matrix<double>.Build.DenseOfColumnVectors(free);
        var atAnEnd = Enumerable.Range(0, sides.Length).Where(i => sides[i] != 0);
        var direction = Cone.Direction(atAnEnd.Select(i => sides[i] * design.Row(i).ToMathNet() * basis));
        return direction is null ? null : (RealVector)(basis * direction);
    }
}
