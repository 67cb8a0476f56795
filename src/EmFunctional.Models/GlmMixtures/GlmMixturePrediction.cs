using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>What a mixture of regressions says of some rows. Each matrix has a column for each component.</summary>
public sealed record GlmMixturePrediction
{
    private GlmMixturePrediction(RealMatrix weights, RealMatrix means, RealMatrix memberships, RealVector logDensities)
    {
        var rows = Enumerable.Range(0, weights.RowCount);

        Weights = weights;
        Means = means;
        Fitted = [.. rows.Select(i => weights.Row(i).Dot(means.Row(i)))];
        Memberships = memberships;
        Labels = [.. rows.Select(i => TensorPrimitives.IndexOfMax(memberships.Row(i).AsSpan()))];
        LogDensities = logDensities;
    }

    /// <summary>The probability of each component before the response is seen.</summary>
    public RealMatrix Weights { get; }

    /// <summary>Each component's mean response, which for the binomial is the probability of success.</summary>
    public RealMatrix Means { get; }

    /// <summary>The mixture's mean response: the components' means, averaged by their weights.</summary>
    public RealVector Fitted { get; }

    /// <summary>
    /// The probability of each component given the response. Where that is missing, it is the weight.
    /// </summary>
    public RealMatrix Memberships { get; }

    /// <summary>The component of the largest membership, numbered from 0.</summary>
    public ValueList<int> Labels { get; }

    /// <summary>The log-density of the response, which is zero where that is missing.</summary>
    public RealVector LogDensities { get; }

    internal static Either<EmError, GlmMixturePrediction> Create(GlmMixtureParameters parameters, GlmTable table)
    {
        table.ExpectShapeOf(parameters);
        var n = table.RowCount;
        var k = parameters.Components.Count;

        var regressions = new RowRegressions(table, parameters);
        var weights = RealMatrix.Of(n, k, [.. Enumerable.Range(0, n).SelectMany(regressions.Weights)]);
        var means = RealMatrix.Generate(n, k, regressions.Mean);

        // The pass needs a number in every row. What it makes of those that stand in for missing ones is not used.
        static Dataset Filled(Dataset column) => column.Map((value, _) => double.IsNaN(value) ? 0 : value);
        var filled = table with { Response = Filled(table.Response), Trials = Filled(table.Trials) };
        var ofPass = new GlmMixturePass(filled, threads: 1).OfEachRow(parameters);

        bool IsMissing(int row) => double.IsNaN(table.Response[row, 0]);
        var memberships = RealMatrix.Generate(n, k, (i, c) => IsMissing(i) ? weights[i, c] : ofPass.Memberships[i, c]);
        var logDensities = RealVector.Generate(n, i => IsMissing(i) ? 0 : ofPass.LogDensities[i]);

        for (var i = 0; i < n; i++)
        {
            if (!double.IsFinite(means.Row(i).Sum()))
                return EmError.InvalidData.InRow("The predictors", i + 1, "give a mean too large to compute.");
            if (!(logDensities[i] > BlockPass.LowestLogLikelihood))
                return EmError.InvalidData.InRow("The response", i + 1, "is impossible under every component.");
        }
        return new GlmMixturePrediction(weights, means, memberships, logDensities);
    }
}
