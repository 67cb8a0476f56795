using Pack = System.Numerics.Vector<double>;

namespace EmFunctional.Models;

/// <summary>The rows of a regression as the passes read them. Their arrays are never written to.</summary>
/// <param name="Count">The number of rows.</param>
/// <param name="Response">y.</param>
/// <param name="Trials">m, which is one for any family but the binomial.</param>
/// <param name="Offset">The known part of the linear predictor.</param>
/// <param name="Predictors">The design of the components' regressions.</param>
/// <param name="Concomitants">The design of their weights.</param>
internal sealed record PackedRows(
    int Count,
    Pack[] Response,
    Pack[] Trials,
    Pack[] Offset,
    StandardDesign Predictors,
    StandardDesign Concomitants
)
{
    public int PackCount => Response.Length;

    /// <summary>These rows and then the other's.</summary>
    public PackedRows Concat(PackedRows other)
    {
        Pack[] Joined(Pack[] own, Pack[] theirs) => Packs.Of([.. own.Rows(Count), .. theirs.Rows(other.Count)]);

        return new(
            Count + other.Count,
            Joined(Response, other.Response),
            Joined(Trials, other.Trials),
            Joined(Offset, other.Offset),
            Predictors.Concat(other.Predictors),
            Concomitants.Concat(other.Concomitants)
        );
    }
}
