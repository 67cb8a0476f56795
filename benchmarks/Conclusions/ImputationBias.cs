using LanguageExt;
using static EmFunctional.Benchmarks.Awkward;

namespace EmFunctional.Benchmarks;

/// <summary>
/// A treatment effect, pooled over default imputations. A trial has the columns arm, age and y, where
/// y = 2 arm + age + noise, and some values are missing at random given the others.
/// </summary>
internal static class ImputationBias
{
    /// <summary>Enough to measure a bias to about a fiftieth of a standard error.</summary>
    private const int Replicates = 2000;

    private const int Imputations = 5;
    private const double Effect = 2;

    /// <summary>The most bias allowed, in standard errors.</summary>
    private const double MostBias = 0.1;

    private const int Arm = 0;
    private const int Age = 1;
    private const int Y = 2;

    public static bool Judge()
    {
        Conclusions.PrintHeader("What is missing", "Rows", "Failed", "Bias in standard errors", "Coverage, %");
        bool[] met =
        [
            Row("y, in 40% of rows by chance", 300, Y, _ => 0.4),
            Row("y, more often with age and in one arm", 300, Y, row => Logistic(row[Age] + row[Arm] - 1)),
            Row("age, more often with y", 300, Age, row => Logistic(0.5 * row[Y] - 1)),
            Row("arm, more often with y", 300, Arm, row => Logistic(0.5 * row[Y] - 1.5)),
            Row("y with skewed noise, more often with age", 300, Y, row => Logistic(row[Age] - 0.5), isSkewed: true),
        ];

        // Here many missing values lie above every observed one, where no matched value can. It shows that limit.
        Row("y, more often with age and in one arm", 60, Y, row => Logistic(row[Age] + row[Arm] - 1));
        return met.All(own => own);
    }

    private static bool Row(
        string name,
        int rows,
        int column,
        Func<double[], double> chanceMissing,
        bool isSkewed = false
    )
    {
        double[] Patient(int i, Random random)
        {
            var age = random.Gauss();
            var noise = isSkewed ? -Math.Log(1 - random.NextDouble()) : random.Gauss();
            double[] row = [i % 2, age, Effect * (i % 2) + age + noise];
            row[column] = random.Chance(chanceMissing(row)) ? double.NaN : row[column];
            return row;
        }

        var pooled = Conclusions
            .Simulate(Replicates, seed =>
            {
                var random = seed.CreateRandom();
                return PooledEffect(
                    Dataset.FromRows(Many(rows, i => Patient(i, random))).WithNames("arm", "age", "y"),
                    seed.Split(1)
                );
            })
            .Rights()
            .ToArray();

        var bias = pooled.Average(own => own.Value - Effect) / pooled.Average(own => own.StandardError ?? double.NaN);
        var coverage = 100.0 * pooled.Count(own => own.Lower <= Effect && Effect <= own.Upper) / pooled.Length;
        Console.WriteLine($"| {name} | {rows} | {Replicates - pooled.Length} | {bias:F3} | {coverage:F1} |");
        return Math.Abs(bias) < MostBias;
    }

    private static Either<EmError, Estimate> PooledEffect(Dataset trial, Seed seed) =>
        from model in MultivariateNormal.Create(trial)
        from fit in model.Fit()
        from tables in model.ImputationsWithin([AllowedValues.Categories("arm")], fit, Imputations, seed).Collect()
        from effects in tables.Select(EffectIn).Collect()
        from pooled in Pooled.FromEstimates(effects)
        select pooled.Estimate;

    private static Either<EmError, Estimate> EffectIn(Dataset table) =>
        from model in NormalRegression.Create(
            Dataset.FromColumns(table.Column(Y)),
            Dataset.FromColumns(table.Column(Arm), table.Column(Age))
        )
        from fit in model.Fit()
        from errors in model.StandardErrors(fit)
        select errors.Estimates[1];

    private static double Logistic(double logOdds) => 1 / (1 + Math.Exp(-logOdds));
}
