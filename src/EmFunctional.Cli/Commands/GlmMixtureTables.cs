namespace EmFunctional.Cli;

/// <summary>What a report on a mixture of regressions has besides its estimates and their pictures.</summary>
internal static class GlmMixtureTables
{
    /// <summary>Each component's expected rows, and those for which it is the likeliest; if that can be said.</summary>
    public static IEnumerable<Section> Sizes(GlmMixtureParameters parameters, GlmData data)
    {
        if (!GlmMixture.Predict(parameters, data).TryGet(out var prediction, out _))
            return [];

        // A row with no trials is not fitted.
        double Weight(int row) => data.Trials?[row, 0] == 0 ? 0 : data.Response.Weights?[row] ?? 1;
        var weights = RealVector.Generate(data.Response.RowCount, Weight);

        object?[] Row(int k)
        {
            var expected = weights.Dot(prediction.Memberships.Column(k));
            var assigned = weights.Where((_, i) => prediction.Labels[i] == k).Sum();
            return [k + 1, expected / weights.Sum(), expected, assigned];
        }

        string[] fields = ["component", "share", "expectedRows", "assignedRows"];
        var rows = Enumerable.Range(0, parameters.Components.Count).Select(Row);
        return [new("sizes", "The components' sizes", fields, [.. rows])];
    }
}
