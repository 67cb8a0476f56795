using System.Collections.Concurrent;

namespace EmFunctional.Tests;

/// <summary>Starts that run on several threads, and the progress that long work reports.</summary>
public class SideBySideTests
{
    private static Mixture<NormalParameters> Geyser => Mixture.Create(Read("faithful"), Family.Normal(), 3).OrThrow();

    [Fact]
    public void The_fit_and_every_observed_state_are_those_of_one_thread()
    {
        (Fit<MixtureParameters<NormalParameters>> Fit, List<double?> Seen) On(int threads)
        {
            var seen = new List<double?>();
            return (
                Geyser.WithParallelStarts(threads).Fit(observe: state => seen.Add(state.LogLikelihood)).Converged(),
                seen
            );
        }

        var (alone, together) = (On(1), On(4));

        Assert.Equal(alone.Fit.Parameters, together.Fit.Parameters);
        Assert.Equal(alone.Fit.ESteps, together.Fit.ESteps);
        Assert.Equal(alone.Seen, together.Seen);
    }

    [Fact]
    public void Each_task_reports_its_share()
    {
        var shares = new ConcurrentDictionary<string, double>();
        var model = Geyser.WithProgress(
            (task, share) => shares.AddOrUpdate(task, share, (_, most) => double.MaxNumber(most, share))
        );

        var fit = model.Fit().Converged();
        model.StandardErrors(fit, ErrorMethod.Bootstrap(replicates: 8)).OrThrow();

        Assert.Equal(["differences", "iterations", "moves", "replicates", "starts"], shares.Keys.Order());
        Assert.Equal(1, shares["replicates"]);
        Assert.Equal(1, shares["differences"]);
        Assert.InRange(shares["starts"], 0.9, 1);
    }

    [Theory]
    [InlineData(3, 5, 2)]
    [InlineData(9, 7, 21)]
    [InlineData(133, 260, 17)]
    public void A_product_in_tiles_has_the_bits_of_the_plain_sums(int rows, int inner, int columns)
    {
        var numbers = Gaussian(rows + columns, inner, seed: 1);
        var a = RealMatrix.Generate(rows, inner, (i, k) => k > i + 2 ? 0 : numbers[i][k]);
        var b = RealMatrix.Generate(inner, columns, (k, j) => numbers[rows + j][k]);

        var plain = RealMatrix.Generate(rows, columns, (i, j) =>
            Enumerable.Range(0, inner).Aggregate(0.0, (sum, k) => sum + a[i, k] * b[k, j])
        );

        Assert.Equal(plain, a * b);
    }
}
