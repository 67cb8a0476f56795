using MathNet.Numerics.Distributions;

namespace EmFunctional.Properties.Planted;

/// <summary>
/// A Poisson matrix factorisation Y ~ WHᵀ of rank two. Each factor's scale is not identified, and many entries of the
/// maximum are zero. The statistics are the counts that each factor is expected to have given each row and column.
/// </summary>
public sealed class Factorisation(RealMatrix counts, Factorisation.Slip slip)
{
    public enum Slip
    {
        None,
        MstepSumsItsOwnFactor,
        LikelihoodLacksTheMeans,
    }

    public sealed record Pair([Positive] RealMatrix W, [Positive] RealMatrix H);

    public static Cases Small(Slip slip)
    {
        const int Size = 3;
        var tables = Generators.Create(random =>
            RealMatrix.Generate(Size, Size, (i, j) => 1 + Poisson.Sample(random, i == j ? 9 : 1))
        );

        static RealMatrix Factor(Random random) => RealMatrix.Generate(Size, 2, (_, _) => 0.5 + random.NextDouble());
        var starts = Generators.Create(random => new Pair(Factor(random), Factor(random)));
        return Cases.Create(tables, table => new Factorisation(table, slip).ToModel(), starts);
    }

    public Model<Pair, Pair> ToModel() =>
        Model.Create<Pair, Pair>(Estep, Mstep, LogLikelihood).WithQ(Q).WithGeneralizedMstep();

    private static RealMatrix Means(Pair p) => p.W * p.H.Transpose();

    private static RealMatrix Entrywise(RealMatrix a, RealMatrix b, Func<double, double, double> combine) =>
        RealMatrix.Generate(a.RowCount, a.ColumnCount, (i, j) => combine(a[i, j], b[i, j]));

    private static double Total(RealMatrix matrix) => matrix.AsSpan().ToArray().Sum();

    private static double SumOfLogs(RealMatrix weights, RealMatrix values) =>
        Total(Entrywise(weights, values, (weight, value) => weight == 0 ? 0 : weight * Log(value)));

    private static double Q(Pair s, Pair p) => SumOfLogs(s.W, p.W) + SumOfLogs(s.H, p.H) - Total(Means(p));

    private Pair Estep(Pair p)
    {
        var ratios = Entrywise(counts, Means(p), (count, mean) => count == 0 ? 0 : count / mean);
        return new(
            Entrywise(p.W, ratios * p.H, (a, b) => a * b),
            Entrywise(p.H, ratios.Transpose() * p.W, (a, b) => a * b)
        );
    }

    /// <summary>W given H, and then H given W.</summary>
    private Pair Mstep(Pair s, Pair p)
    {
        static RealMatrix Given(RealMatrix own, RealMatrix other) =>
            RealMatrix.Generate(own.RowCount, own.ColumnCount, (i, k) => own[i, k] / other.Column(k).Sum());

        var w = Given(s.W, p.H);
        return new(w, Given(s.H, slip == Slip.MstepSumsItsOwnFactor ? p.H : w));
    }

    private double LogLikelihood(Pair p) =>
        SumOfLogs(counts, Means(p)) - (slip == Slip.LikelihoodLacksTheMeans ? 0 : Total(Means(p)));
}
