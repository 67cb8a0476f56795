namespace EmFunctional.Models;

/// <summary>What a mixture of regressions says of one row at a time, before its response is seen.</summary>
internal sealed class RowRegressions(GlmTable table, GlmMixtureParameters parameters)
{
    /// <summary>π(z), the components' weights in a row.</summary>
    public Simplex Weights(int row)
    {
        if (parameters.Weights is { } same)
            return same;

        RealVector z = [1, .. table.Concomitants.Row(row)];
        return Simplex.FromLogs([0, .. (parameters.LogOdds ?? []).Select(z.Dot)]).Probabilities;
    }

    /// <summary>A component's mean in a row, which for the binomial is the probability of success.</summary>
    public double Mean(int row, int component) => table.Distribution.Mean(LinearPredictor(row, component));

    /// <summary>Draws a component, and then a response from it.</summary>
    public double DrawResponse(int row, Random random)
    {
        var k = Counts.DrawIndex(random, Weights(row).Probabilities.AsSpan());
        var dispersion = parameters.Components[k].Dispersion;
        return table.Distribution.Draw(random, LinearPredictor(row, k), table.Trials[row, 0], dispersion);
    }

    private double LinearPredictor(int row, int component) =>
        table.LinearPredictor(row, parameters.Components[component]);
}
