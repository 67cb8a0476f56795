using MathNet.Numerics.Distributions;

namespace EmFunctional.Benchmarks;

/// <summary>
/// Tails from lighter than normal to heavier than Cauchy, at times with a tight cluster among the rows.
/// </summary>
internal static class StudentCases
{
    public static Case Draw(Random random)
    {
        var rows = random.OneOf(10, 20, 40, 80);
        var degrees = random.OneOf(0.7, 2, 4, 10, 1000);
        var clustered = random.OneOf(0, 0, 0, 0.4);
        var scales = Awkward.Many(rows, _ =>
            random.Chance(clustered) ? 0.01 : Math.Sqrt(degrees / ChiSquared.Sample(random, degrees))
        );

        var isUniform = random.Chance(0.2);
        double Deviate() => isUniform ? 4 * random.NextDouble() - 2 : random.Gauss();
        double[] Draws() => random.Disguise(Array.ConvertAll(scales, scale => scale * Deviate()));

        double[][] y = [.. Enumerable.Range(0, random.OneOf(1, 1, 2)).Select(_ => Draws())];
        return new(Case.Table("Columns", y), new StudentReference(y), () =>
            Answer.Of(MultivariateStudent.Create(Dataset.FromColumns(y), threads: 1), model => model)
        );
    }
}
