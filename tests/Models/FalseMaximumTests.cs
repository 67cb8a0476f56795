namespace EmFunctional.Tests;

/// <summary>Local, spurious and unbounded maxima, and the causes that are named for them.</summary>
public class FalseMaximumTests : Shell
{
    [Theory]
    [InlineData(1, 0, 1)]
    [InlineData(1e3, 1e6, 1)]
    [InlineData(1, 0, 25)]
    public void The_t_model_finds_the_maximum_at_a_spike(double unit, double origin, int copies)
    {
        var values = Numbers("t-spike", "x").SelectMany(x => Enumerable.Repeat(origin + unit * x, copies));

        var fit = MultivariateStudent.Create(values.ToArray()).OrThrow().Fit().Converged();

        Near(-503.471852, fit.LogLikelihood / copies + 200 * Log(unit), 1e-5);
        Near(0.2468, fit.Parameters.DegreesOfFreedom, 1e-4);
    }

    [Theory]
    [InlineData("t -", "unbounded")]
    [InlineData("t - --df 0.3", "unbounded")]
    [InlineData("mixture - --components 2", "Component")]
    [InlineData("mixture - --components 2 --covariance spherical", "Component")]
    [InlineData("hmm - --states 2", "State")]
    public void A_tied_value_is_named(string command, string word)
    {
        foreach (var origin in new[] { 0, 2015 })
        {
            var values = Numbers("ties", "x").Select(x => FormattableString.Invariant($"{origin + x}\n"));

            var result = Run($"{command} --json", "x\n" + string.Concat(values));

            Assert.Equal("degenerate", result.Status);
            Assert.Contains($"150 of the 500 rows are exactly {origin} in column x", result.Error);
            Assert.Contains(word, result.Error);
            Assert.Contains("the other rows on their own", result.Error);
        }
    }

    [Theory]
    [InlineData("normal")]
    [InlineData("t")]
    [InlineData("mixture --components 2 --columns bw,sws,ps,ts")]
    [InlineData("mixture --components 2 --columns bw,sws,ps,ts --covariance tied")]
    [InlineData("hmm --states 2 --columns bw,sws,ps,ts")]
    [InlineData("regression --responses sws,ps,ts,mls --predictors bw")]
    [InlineData("regression --responses sws,ps --predictors ts")]
    [InlineData("regression --responses sws,ps,mls --predictors ts,bw")]
    public void Collinear_columns_are_named(string command)
    {
        var result = Run($"{command} data/mammalsleep.csv --json");

        Assert.Equal("degenerate", result.Status);
        Assert.Matches("Columns (sws, ps, ts|ts, sws, ps) are collinear", result.Error);
    }

    [Fact]
    public void Columns_that_are_only_nearly_collinear_are_fitted()
    {
        var rows = Gaussian(60, 3, seed: 1);
        foreach (var (i, row) in rows.Index())
            row[2] = i % 4 == 0 ? NaN : row[0] + row[1] + 2e-3 * row[2];

        Assert.True(MultivariateNormal.Create(rows).OrThrow().Fit().OrThrow().Converged);
    }

    [Fact]
    public void Four_rows_in_three_columns_do_not_win()
    {
        var chosen = Succeed("mixture data/eurounemp.csv --components 1-4 --json");
        var four = Succeed("mixture data/eurounemp.csv --components 4 --json");

        Assert.Equal(1, (int)chosen.Json["criteria"]["components"]);

        // Of the 31 rows, no component takes just the four that a covariance in three columns needs.
        Assert.All(Enumerable.Range(1, 4), k => Assert.InRange(31 * four.Estimate($"weight[{k}]"), 4.5, 31));
    }

    [Theory]
    [InlineData(CovarianceStructure.Full, 3)]
    [InlineData(CovarianceStructure.Diagonal, 2)]
    [InlineData(CovarianceStructure.Spherical, 2)]
    [InlineData(CovarianceStructure.Tied, 1)]
    public void A_far_cluster_is_spurious_only_with_no_row_to_spare(CovarianceStructure structure, int needed)
    {
        var family = Family.Normal(structure);
        Dataset WithCluster(int size) => Gaussian(60 + size, 2, seed: 3, (i, _) => i < size ? 30 : 0);

        var bare = Mixture.Choose(WithCluster(needed), family, [2]).OrThrow()[0].Fit;
        var real = Mixture.Choose(WithCluster(needed + 3), family, [1, 2]).OrThrow()[0].Fit;

        var bareRows = bare.Parameters.Weights.Probabilities.Min() * (60 + needed);
        Assert.Equal(bareRows < needed + 0.5, bare.Warnings.Any(warning => warning.Kind == WarningKind.Spurious));
        Near(needed + 3, real.Parameters.Weights[1] * (63 + needed), 1e-6);
        Assert.Empty(real.Warnings);
    }

    [Fact]
    public void A_state_on_two_steps_is_spurious()
    {
        Dataset steps = Gaussian(50, 1, seed: 1, (i, _) => i is 20 or 21 ? 30 : 0);
        NormalParameters At(double mean) => new([mean], Covariance.FromDiagonal([1]));
        var start = new MarkovParameters<NormalParameters>(
            [0.5, 0.5],
            [
                [0.9, 0.1],
                [0.5, 0.5],
            ],
            [At(0), At(30)]
        );

        var fit = HiddenMarkov.Create([steps], Family.Normal(), 2).OrThrow().Fit(start).Converged();

        var warning = Assert.Single(fit.Warnings, warning => warning.Kind == WarningKind.Spurious);
        Assert.StartsWith("State 2 rests on 2.0 rows", warning.Message);
    }
}
