using MathNet.Numerics.Distributions;

namespace EmFunctional.Benchmarks;

/// <summary>A sparse square table of Poisson counts with mean W Hᵀ, where both factors are non-negative.</summary>
public sealed class CountFactorisation
{
    private readonly int side;
    private readonly int rank;
    private readonly Cell[] cells;

    public CountFactorisation(int side, int rank, int cells)
    {
        var random = new Seed(1).CreateRandom();
        Cell Draw(int _)
        {
            // Most counts lie where the row and the column belong to one topic.
            var topic = random.Next(rank);
            int Place() => random.NextDouble() < 0.7 ? rank * random.Next(side / rank) + topic : random.Next(side);
            return new(Place(), Place(), 1 + Poisson.Sample(random, 2));
        }

        RealMatrix Factor() => RealMatrix.Generate(side, rank, (_, _) => 0.5 + random.NextDouble());

        this.side = side;
        this.rank = rank;
        this.cells = [.. Enumerable.Range(0, cells).Select(Draw)];
        Start = new(Factor(), Factor());
    }

    public sealed record Factors([Positive] RealMatrix W, [Positive] RealMatrix H);

    /// <summary>The counts that each factor explains, in each row and in each column.</summary>
    public sealed record Shares(double[] ByRow, double[] ByColumn);

    private readonly record struct Cell(int Row, int Column, double Count);

    public Factors Start { get; }

    public Model<Factors, Shares> Model() => EmFunctional.Model.Create<Factors, Shares>(Estep, Mstep);

    private Expectation<Shares> Estep(Factors factors)
    {
        var shares = new Shares(new double[side * rank], new double[side * rank]);
        var logLikelihood = -ColumnSums(factors.W.AsSpan()).Dot(ColumnSums(factors.H.AsSpan()));
        foreach (var (row, column, count) in cells)
        {
            var w = factors.W.AsSpan().Slice(row * rank, rank);
            var h = factors.H.AsSpan().Slice(column * rank, rank);
            var mean = 0.0;
            for (var k = 0; k < rank; k++)
                mean += w[k] * h[k];

            var ratio = count / mean;
            for (var k = 0; k < rank; k++)
            {
                shares.ByRow[row * rank + k] += ratio * w[k] * h[k];
                shares.ByColumn[column * rank + k] += ratio * w[k] * h[k];
            }
            logLikelihood += count * Math.Log(mean);
        }
        return Expectation.Of(shares, logLikelihood);
    }

    private Factors Mstep(Shares shares, Factors current)
    {
        // An entry that has died away is kept from underflow, where arithmetic is slow.
        const double Least = 1e-100;

        RealMatrix Update(double[] explained, RealVector exposure) =>
            RealMatrix.Generate(side, rank, (i, k) => Math.Max(explained[i * rank + k] / exposure[k], Least));

        var w = Update(shares.ByRow, ColumnSums(current.H.AsSpan()));
        var h = Update(shares.ByColumn, ColumnSums(w.AsSpan()));
        return new(w, h);
    }

    private RealVector ColumnSums(ReadOnlySpan<double> factor)
    {
        var sums = new double[rank];
        for (var i = 0; i < side; i++)
        {
            for (var k = 0; k < rank; k++)
                sums[k] += factor[i * rank + k];
        }
        return sums;
    }
}
