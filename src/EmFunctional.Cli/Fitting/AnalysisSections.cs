namespace EmFunctional.Cli;

/// <summary>The tables that follow the estimates.</summary>
internal static class AnalysisSections
{
    /// <summary>The table of AIC and BIC, or none for a fit that has no log-likelihood.</summary>
    public static Section[] Criteria<TParams, TStats>(Model<TParams, TStats> model, Fit<TParams> fit, double rows)
    {
        if (fit.LogLikelihood is null)
            return [];

        object?[] row = [model.SpentParameters(fit), model.Aic(fit), model.Bic(fit, rows)];
        return [Section.OfOneRow("criteria", "Criteria (smaller is better)", ["freeParameters", "aic", "bic"], row)];
    }

    public static Section ConvergenceRate(Diagnostics diagnostics) =>
        Section.OfOneRow("convergence", "Plain EM", ["rate"], [diagnostics.Rate]);

    public static Section MissingInformation(Diagnostics diagnostics)
    {
        object?[] Row(string name, int i) => [name, diagnostics.FractionMissing[i]];

        var rows = diagnostics.Names.Select(Row);
        return new("missingInformation", "Fraction of missing information", ["name", "fraction"], [.. rows]);
    }

    /// <summary>A row for each parameter, with an equal-tailed interval of the given coverage.</summary>
    public static Section Posterior(IEnumerable<Marginal> marginals, SamplingOptions sampling, double level)
    {
        object?[] Row(Marginal marginal) =>
            [
                marginal.Name,
                marginal.Mean,
                marginal.StandardDeviation,
                marginal.Quantile((1 - level) / 2),
                marginal.Quantile(0.5),
                marginal.Quantile((1 + level) / 2),
                marginal.RHat,
                marginal.EffectiveSize,
                marginal.TailEffectiveSize,
            ];

        var title = $"Posterior, from {sampling.Chains} chains of {sampling.Draws} draws";
        string[] fields =
        [
            "name",
            "mean",
            "standardDeviation",
            "lower",
            "median",
            "upper",
            "rHat",
            "effectiveSize",
            "tailEffectiveSize",
        ];
        return new("posterior", title, fields, [.. marginals.Select(Row)]);
    }
}
