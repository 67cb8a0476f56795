using MathNet.Numerics.Distributions;

namespace EmFunctional.Properties;

// The cases of mixtures of two regressions. A row is a response, a predictor, a concomitant, trials and an offset.
public static partial class ReadyModels
{
    private const int ResponseColumn = 0;
    private const int PredictorColumn = 1;
    private const int ConcomitantColumn = 2;
    private const int TrialsColumn = 3;
    private const int OffsetColumn = 4;

    private const double CovariateShift = 50;

    private static Cases TwoRegressions(GlmFamily family, bool withConcomitant = false, bool withPrior = false)
    {
        Model<MixtureParameters<GlmComponent>, LatentStatistics> Create(Dataset table)
        {
            var model = GlmMixture.Create(RegressionData(family, table, withConcomitant), 2).OrThrow();
            return withPrior ? model.WithPrior(DefaultPriorOfOtherRows(family, withConcomitant)) : model;
        }

        var cases = TableCases(random => RegressionRow(family, random), Create, fewestRows: 60);
        var relabelled = cases.WithSymmetry("relabelling", rows => rows, SwapComponents);
        if (withPrior)
            return relabelled;
        return relabelled.WithSymmetry("shift of the covariates", ShiftCovariates, ShiftCovariates);
    }

    /// <summary>A default prior depends on its data, and the laws that split the rows need one that stays.</summary>
    private static Prior DefaultPriorOfOtherRows(GlmFamily family, bool withConcomitant)
    {
        var random = new Seed(1).CreateRandom();
        var table = Dataset.FromRows(Enumerable.Range(0, 20).Select(_ => RegressionRow(family, random)));
        return GlmMixture.Create(RegressionData(family, table, withConcomitant), 2).OrThrow().DefaultPrior;
    }

    private static GlmData RegressionData(GlmFamily family, Dataset table, bool withConcomitant) =>
        new(family, Columns(table, ResponseColumn), Columns(table, PredictorColumn))
        {
            Concomitants = withConcomitant ? Columns(table, ConcomitantColumn) : null,
            Trials = family == GlmFamily.Binomial ? Columns(table, TrialsColumn) : null,
            Offset = Columns(table, OffsetColumn),
        };

    private static double[] RegressionRow(GlmFamily family, Random random) =>
        RegressionRow(family, random, isSecondGiven: z => random.NextDouble() < 1 / (1 + Exp(-z)));

    private static double[] RegressionRow(GlmFamily family, Random random, Func<double, bool> isSecondGiven)
    {
        var x = 2 * random.NextDouble() - 1;
        var z = 2 * random.NextDouble() - 1;
        var trials = random.Next(10, 30);
        var offset = 0.3 * random.NextDouble();

        var isSecond = isSecondGiven(z);
        var eta = offset + (isSecond ? 1 + 0.5 * x : -1 - 0.3 * x);
        var y = family switch
        {
            GlmFamily.Normal => Normal.Sample(random, eta, isSecond ? 0.5 : 0.3),
            GlmFamily.Poisson => Poisson.Sample(random, Exp(2 + eta)),
            _ => Binomial.Sample(random, 1 / (1 + Exp(-eta)), trials),
        };
        return [y, x, z, trials, offset];
    }

    private static double[][] ShiftCovariates(double[][] rows)
    {
        static double Shifted(double value, int j) =>
            j is PredictorColumn or ConcomitantColumn ? value + CovariateShift : value;

        return [.. rows.Select(row => row.Select(Shifted).ToArray())];
    }

    private static MixtureParameters<GlmComponent> ShiftCovariates(MixtureParameters<GlmComponent> p)
    {
        static RealVector Shifted(RealVector line) => [line[0] - CovariateShift * line[1], line[1]];

        return p with
        {
            Components = [.. p.Components.Select(old => old with { Coefficients = Shifted(old.Coefficients) })],
            LogOdds = p.LogOdds is null ? null : [Shifted(p.LogOdds[0])],
        };
    }
}
