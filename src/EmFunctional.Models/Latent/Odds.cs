namespace EmFunctional.Models;

/// <summary>The probabilities of k alternatives. With covariates z, log(πₖ / π₁) = αₖ · (1, z).</summary>
/// <param name="Probabilities">π; with covariates, where they are all zero.</param>
/// <param name="LogOdds">α for each alternative after the first; or null without covariates.</param>
internal sealed record Odds(Simplex Probabilities, ValueList<RealVector>? LogOdds = null)
{
    public static Odds Of(ValueList<RealVector> logOdds) =>
        new(
            Simplex.FromLogs([0, .. logOdds.Select(alpha => Formulas.Finite(alpha, nameof(logOdds))[0])]).Probabilities,
            logOdds
        );

    public Simplex At(RealVector covariates) =>
        LogOdds is null
            ? Probabilities
            : Simplex.FromLogs([0, .. LogOdds.Select(alpha => alpha.Dot([1, .. covariates]))]).Probabilities;

    public int Draw(RealVector covariates, Random random) =>
        Counts.DrawIndex(random, At(covariates).Probabilities.AsSpan());

    public Odds Permute(int[] order)
    {
        if (LogOdds is null)
            return new([.. order.Select(k => Probabilities[k])]);

        RealVector AgainstOldFirst(int k) => k == 0 ? new double[LogOdds[0].Count] : LogOdds[k - 1];
        return Of([.. order.Skip(1).Select(k => AgainstOldFirst(k) - AgainstOldFirst(order[0]))]);
    }
}
