namespace EmFunctional;

// The textbook rules, which compare each state with the one before.
public sealed partial class Stop
{
    /// <summary>
    /// Converged when a step is shorter than the tolerance. A slow run takes short steps far from its limit, so prefer
    /// <see cref="Converged"/>.
    /// </summary>
    /// <param name="tolerance">The longest step that counts as none.</param>
    /// <param name="norm">How to measure it.</param>
    /// <param name="relative">Whether to compare it with tolerance × (‖θ‖ + tolerance).</param>
    public static Stop ParameterChange(double tolerance, Norm norm = Norm.L2, bool relative = false)
    {
        bool IsSmall(RealVector before, RealVector after)
        {
            var scale = relative ? Length(before, norm) + tolerance : 1;
            return Length(after - before, norm) < tolerance * scale;
        }

        var text = $"{(relative ? "relative " : "")}parameter change ({norm}) < {ToleranceText(tolerance)}";

        return OnChange(text, Piece.Coordinates, (before, after) => IsSmall(before.Values, after.Values));
    }

    /// <summary>
    /// Converged when the objective changes by less than the tolerance, or if relative, by less than
    /// tolerance × (|objective| + tolerance).
    /// </summary>
    public static Stop LikelihoodChange(double tolerance, bool relative = false)
    {
        bool IsSmall(double before, double after)
        {
            var scale = relative ? Math.Abs(before) + tolerance : 1;
            return Math.Abs(after - before) < tolerance * scale;
        }

        var text = $"{(relative ? "relative " : "")}likelihood change < {ToleranceText(tolerance)}";
        return OnChange(text, Piece.LogLikelihood, (before, after) => IsSmall(ObjectiveOf(before), ObjectiveOf(after)));
    }

    private static double Length(RealVector vector, Norm norm) =>
        norm switch
        {
            Norm.L1 => vector.Sum(Math.Abs),
            Norm.L2 => Math.Sqrt(vector.Dot(vector)),
            _ => vector.Select(Math.Abs).DefaultIfEmpty().Max(),
        };

    /// <summary>Compares each state with the one before, passing over those with a step still to come.</summary>
    private static Stop OnChange(string text, Piece needs, Func<StateSummary, StateSummary, bool> isSmall) =>
        Scan(text, memory: false, (_, before, after) => isSmall(before, after), wasSmall => wasSmall, needs: needs);

    private static double ObjectiveOf(StateSummary state) =>
        state.Objective ?? throw new EmException(Piece.LogLikelihood.Missing("A rule on the likelihood"));
}
