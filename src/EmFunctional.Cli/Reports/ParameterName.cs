namespace EmFunctional.Cli;

/// <summary>An estimate with its name taken apart: mean[2,waiting] has the stem "mean" and two indices.</summary>
internal sealed record ParameterName(Estimate Estimate, string Stem, string[] Indices)
{
    /// <summary>Whether its stem is that of variances or of a covariance matrix. A t's scale is neither.</summary>
    public bool IsSpread => Stem is "cov" or "random" || Stem.EndsWith("variance", StringComparison.OrdinalIgnoreCase);

    public bool IsProbability =>
        Stem is "initial" or "transition" or "weight" or "noise" or "probability" or "frequency";

    public bool IsCoefficient => Stem is "beta" or "logOdds" or "fitted";

    /// <summary>Whether it is a variance, and no entry off a diagonal.</summary>
    public bool IsVariance => IsSpread && (Stem == "variance" || Indices.Length < 2 || Indices[^1] == Indices[^2]);

    public static ParameterName Of(Estimate estimate) =>
        estimate.Name.Split('[', 2) is [var stem, [.. var inside, ']']]
            ? new(estimate, stem, inside.Split(','))
            : new(estimate, estimate.Name, []);

    /// <summary>The standard deviation that goes with a variance, to the digits of its own error.</summary>
    public static string RootOf(Estimate variance) =>
        Digits.Within(Math.Sqrt(variance.Value), variance.StandardError / (2 * Math.Sqrt(variance.Value)));
}
