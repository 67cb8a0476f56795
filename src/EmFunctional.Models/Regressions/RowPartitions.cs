namespace EmFunctional.Models;

/// <summary>
/// Ways to divide the rows of one regression into groups, from each of which a component starts. Regressions can differ
/// in level, in spread, in slope or in where they apply, and each way finds one of those. A partition gives each row's
/// group, from 0.
/// </summary>
/// <param name="family">The family, on its rows.</param>
/// <param name="covariates">Any columns of the observed rows on which the weights depend.</param>
/// <param name="parent">The regression to divide.</param>
/// <param name="weights">Each row's weight in it.</param>
/// <param name="groups">The number of groups.</param>
/// <param name="random">The randomness.</param>
internal sealed class RowPartitions(
    RegressionFamily family,
    Dataset covariates,
    GlmComponent parent,
    RealVector weights,
    int groups,
    Random random
)
{
    /// <summary>The number of ways that <see cref="OfKind"/> knows.</summary>
    public const int Kinds = 7;

    /// <summary>The groups' shares differ by a factor of up to this, so that some hold only outliers.</summary>
    private const double RangeOfShares = 50;

    /// <summary>A plane through a few rows has this much of all the rows too, which keeps it finite.</summary>
    private const double RowsOfSupport = 0.01;

    private readonly GlmSample sample = family.Sample;
    private readonly int n = family.Sample.Rows.Count;

    /// <summary>Planes come up twice, because they are the most varied.</summary>
    public int[] OfKind(int kind) =>
        kind switch
        {
            0 => Cut(Residuals(parent), RandomShares()),
            1 or 4 => NearestPlanes(),
            2 => AtRandom(),
            3 => NearestRows(),
            5 => Cut(Array.ConvertAll(Residuals(parent), Math.Abs), RandomShares()),
            _ => Slices(),
        };

    /// <summary>Parallel bands of equal weight about the parent, which need no randomness.</summary>
    public int[] EqualBands() => Cut(Residuals(parent), Simplex.Uniform(groups).Probabilities);

    /// <summary>Stretches of one covariate or of the response.</summary>
    private int[] Slices()
    {
        var features = Features();
        return Cut(features[random.Next(features.Length)], RandomShares());
    }

    /// <summary>Every group is then much like the parent, and EM finds the direction in which they part best.</summary>
    private int[] AtRandom() => [.. Enumerable.Range(0, n).Select(_ => random.Next(groups))];

    /// <summary>Each group has a regression through a few drawn rows, and takes the rows that are nearest it.</summary>
    private int[] NearestPlanes() => Nearest(() => Array.ConvertAll(Residuals(PlaneThroughDrawnRows()), Math.Abs));

    /// <summary>Each group has a drawn row, and takes those nearest it in the covariates and the response.</summary>
    private int[] NearestRows()
    {
        var features = Features();
        return Nearest(() => SquaredDistances(features, DrawRow()));
    }

    private GlmComponent PlaneThroughDrawnRows()
    {
        var few = (RowsOfSupport / weights.Sum() * weights).ToArray();
        for (var count = 0; count < family.ParametersPerComponent; count++)
            few[DrawRow()] += 1;

        var regression = family.Regression(RowShares.Generate(sample.Rows, 1, (row, _) => few[row]), 0);
        return new(regression.Maximize(parent).Coefficients);
    }

    private int DrawRow() => Counts.DrawIndex(random, weights.AsSpan());

    private double[] SquaredDistances(double[][] features, int centre)
    {
        var distances = new double[n];
        foreach (var feature in features)
        {
            for (var i = 0; i < n; i++)
                distances[i] += (feature[i] - feature[centre]) * (feature[i] - feature[centre]);
        }
        return distances;
    }

    /// <summary>Gives each row to the nearest of some new things, from a function that makes one's distances.</summary>
    private int[] Nearest(Func<double[]> distancesFromNext)
    {
        var labels = new int[n];
        var least = distancesFromNext();
        for (var group = 1; group < groups; group++)
        {
            var distances = distancesFromNext();
            for (var i = 0; i < n; i++)
            {
                if (distances[i] >= least[i])
                    continue;
                labels[i] = group;
                least[i] = distances[i];
            }
        }
        return labels;
    }

    /// <summary>Sorts the rows by a value, and cuts them into stretches that have given shares of the weight.</summary>
    private int[] Cut(double[] values, RealVector shares)
    {
        int[] order = [.. Enumerable.Range(0, n)];
        Array.Sort([.. values], order);

        var quotas = weights.Sum() / shares.Sum() * shares;
        var labels = new int[n];
        var group = 0;
        var filled = 0.0;
        foreach (var row in order)
        {
            if (filled >= quotas[group] && group < groups - 1)
            {
                filled -= quotas[group];
                group++;
            }
            labels[row] = group;
            filled += weights[row];
        }
        return labels;
    }

    private RealVector RandomShares() => RealVector.Generate(groups, _ => Math.Pow(RangeOfShares, random.NextDouble()));

    /// <summary>The residuals on the scale of the linear predictor.</summary>
    private double[] Residuals(GlmComponent component)
    {
        var fitted = new double[n];
        sample.Rows.Design.Times(sample.Rows.Design.ToStandard(component.Coefficients), from: 0, fitted);
        return (sample.LinkedResponses - (RealVector)fitted).ToArray();
    }

    /// <summary>The standardised predictors, concomitants and linked response.</summary>
    private double[][] Features()
    {
        var response = new StandardDesign([sample.LinkedResponses.ToArray()], n);
        StandardDesign[] designs = [sample.Rows.Design, new(covariates.Columns, n), response];
        return [.. designs.SelectMany(design => design.Columns.Skip(1)).Select(column => column.Rows(n).ToArray())];
    }
}
