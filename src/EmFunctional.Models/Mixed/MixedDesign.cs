namespace EmFunctional.Models;

/// <summary>
/// Whether a design identifies the variances. The covariance of what the fixed predictors leave is linear in G and σ².
/// So they are identified just when their restricted information is regular, and if it is so anywhere, it is
/// everywhere.
/// </summary>
internal static class MixedDesign
{
    /// <summary>The fixed predictors span an effect if they leave less than this share of its information.</summary>
    private const double SpannedShare = 1e-9;

    /// <summary>The reason why the variances cannot be estimated, or null.</summary>
    /// <param name="table">The data.</param>
    /// <param name="effects">The names of the random effects.</param>
    public static EmError? Fault(GroupTable table, ValueList<string> effects)
    {
        if (table.Groups.Length < 2)
            return Refusal("There is only one group, so the variance between groups cannot be estimated.");
        if (table.Groups.All(group => group.Size <= 1))
            return Refusal(
                "Every group has one row, so the variance between groups cannot be told from the residual variance."
            );

        // The information is taken at the table's own origin, and where the effects are about as large as their noise.
        var atOrigin = table with { Origin = 0 * table.Origin };
        var size = table.Groups.Max(group => group.Size);
        var g = Covariance.FromDiagonal([.. table.PredictorSizes.Select(z => 1 / (size * z * z))]);
        var theta = new MixedParameters(new double[table.P - 1], g, ResidualVariance: 1);
        var restriction = Restriction.Of(atOrigin.Centre, MixedPass.MarginalOf(atOrigin, table.Groups, theta));

        var between = RestrictedInformation.BetweenGroups(atOrigin, theta, restriction);
        if (effects.Where((_, a) => between[a] < SpannedShare * table.Groups.Length).FirstOrDefault() is { } spanned)
        {
            var message =
                $"The fixed predictors give every group an effect of its own for {spanned}, "
                + "so there is nothing from which to estimate that effect's variance.";
            return Refusal(message).WithRemedies(new Remedy("use fewer fixed predictors"));
        }

        var information = MixedInformation.OnVariances(atOrigin, theta, restriction);
        var dependent = Enumerable
            .Range(0, information.RowCount)
            .Except(Semidefinite.Independent(information))
            .ToArray();
        if (dependent.Length == 0)
            return null;

        var cause =
            dependent[0] == information.RowCount - 1
                ? $"the residual variance cannot be told from those of the {table.Q} random effects, "
                    + "as when no group has more rows than effects"
                : "those of the random effects cannot be told apart, "
                    + "as when a random predictor never varies within a group";
        return Refusal($"The design does not identify the variances: {cause}.")
            .WithRemedies(new Remedy("use fewer random effects"));
    }

    private static EmError.InvalidData Refusal(string message) => new(message);
}
