using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>What a mixture says of some rows.</summary>
public sealed record MixturePrediction
{
    private MixturePrediction(RealMatrix memberships, RealVector logDensities, RealMatrix weights, RealMatrix means)
    {
        var rows = Enumerable.Range(0, memberships.RowCount);

        Labels = [.. rows.Select(i => TensorPrimitives.IndexOfMax(memberships.Row(i).AsSpan()))];
        Memberships = memberships;
        LogDensities = logDensities;
        Weights = weights;
        Means = means;
        Fitted = means.ColumnCount == 0 ? [] : [.. rows.Select(i => weights.Row(i).Dot(means.Row(i)))];
    }

    /// <summary>For each row, the likeliest component, numbered from 0. Any noise comes after the last.</summary>
    public ValueList<int> Labels { get; }

    /// <summary>For each row, the probability of each component, and last of any noise.</summary>
    public RealMatrix Memberships { get; }

    /// <summary>For each row, the mixture's log-density, which is zero where nothing is observed.</summary>
    public RealVector LogDensities { get; }

    /// <summary>
    /// For each row, the probability of each component before its values are seen, unless it is noise.
    /// </summary>
    public RealMatrix Weights { get; }

    /// <summary>
    /// For regressions, each component's mean response in each row, which for the binomial is the probability of
    /// success. Other families have no columns here.
    /// </summary>
    public RealMatrix Means { get; }

    /// <summary>For regressions, those means averaged by the weights.</summary>
    public RealVector Fitted { get; }

    /// <summary>
    /// The prediction of an arranged table, or the row that lies outside the support of every component.
    /// </summary>
    internal static Either<EmError, MixturePrediction> Of<T>(
        LatentForm<T> form,
        MixtureParameters<T> parameters,
        Dataset table
    ) =>
        LatentRows<T>
            .Of(form, table)
            .Bind(MixturePass.WithCovariates)
            .Bind(rows => EmResult.Try(() => Of(rows, parameters)));

    private static Either<EmError, MixturePrediction> Of<T>(LatentRows<T> rows, MixtureParameters<T> parameters)
    {
        var (memberships, logDensities) = MixturePass.OfEachRow(rows, parameters);
        var means = rows.Means(parameters.Components);
        for (var i = 0; i < logDensities.Count; i++)
        {
            if (means.Row(i).Any(double.IsInfinity))
                return EmError.InvalidData.InRow("The predictors", i + 1, "give a mean too large to compute.");
            if (!double.IsFinite(logDensities[i]))
                return EmError.InvalidData.InRow("The values", i + 1, "are impossible under every component.");
        }

        var covariates = rows.Form.CovariatesIn(rows.Table);
        var weights = Enumerable.Range(0, logDensities.Count).SelectMany(i => parameters.Odds.At(covariates.Row(i)));
        var observed = RealVector.Generate(logDensities.Count, i => rows.IsObserved(i) ? logDensities[i] : 0);
        return new MixturePrediction(
            memberships,
            observed,
            RealMatrix.Of(logDensities.Count, parameters.Components.Count, [.. weights]),
            means
        );
    }
}
