using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>One regression of a <see cref="GlmMixture"/>.</summary>
/// <param name="Coefficients">β: the intercept, and then a slope for each predictor.</param>
/// <param name="Variance">σ² for the normal family, and null for the others.</param>
public sealed record GlmComponent(RealVector Coefficients, double? Variance = null)
{
    /// <summary>β.</summary>
    public RealVector Coefficients
    {
        get;
        init => field = Formulas.Finite(value, nameof(Coefficients));
    } = Formulas.Finite(Coefficients, nameof(Coefficients));

    /// <summary>σ², or null.</summary>
    public double? Variance
    {
        get;
        init => field = Checked(value);
    } = Checked(Variance);

    /// <summary>φ, which is one where the mean fixes the variance.</summary>
    internal double Dispersion => Variance ?? 1;

    private static double? Checked(double? variance) =>
        variance is { } value ? Formulas.Positive(value, nameof(Variance)) : null;
}

/// <summary>
/// The parameters of a <see cref="GlmMixture"/>. They have <see cref="LogOdds"/> if the data has concomitants, and
/// <see cref="Weights"/> if not. The model refuses parameters of another shape than its own.
/// </summary>
/// <param name="Components">The regressions.</param>
/// <param name="Weights">The share of each component.</param>
/// <param name="LogOdds">
/// For each component after the first, the coefficients of log(πₖ / π₁): the intercept, and then a slope for each
/// concomitant.
/// </param>
public sealed record GlmMixtureParameters(
    ValueList<GlmComponent> Components,
    Simplex? Weights = null,
    ValueList<RealVector>? LogOdds = null
) : IKeepsNames<GlmMixtureParameters>
{
    /// <summary>The coefficients of each later component's log-odds against the first, or null.</summary>
    public ValueList<RealVector>? LogOdds
    {
        get;
        init => field = Checked(value);
    } = Checked(LogOdds);

    /// <summary>The same mixture with its components in another order, given by their present indices.</summary>
    internal GlmMixtureParameters Permute(int[] order)
    {
        ValueList<GlmComponent> components = [.. order.Select(k => Components[k])];
        if (Weights is not null)
            return new(components, Weights: [.. order.Select(k => Weights[k])]);

        RealVector AgainstOldFirst(int k) => k == 0 ? new double[LogOdds![0].Count] : LogOdds![k - 1];
        return new(components, LogOdds: [.. order.Skip(1).Select(k => AgainstOldFirst(k) - AgainstOldFirst(order[0]))]);
    }

    private static ValueList<RealVector>? Checked(ValueList<RealVector>? logOdds)
    {
        foreach (var coefficients in logOdds ?? [])
            Formulas.Finite(coefficients, nameof(LogOdds));
        return logOdds;
    }

    /// <summary>The names of the columns that were fitted, if they had any.</summary>
    [field: Annotation]
    [JsonInclude, JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal FittedColumns? Columns { get; init; }

    GlmMixtureParameters IKeepsNames<GlmMixtureParameters>.Named(FittedColumns columns) =>
        this with
        {
            Columns = columns,
        };
}
