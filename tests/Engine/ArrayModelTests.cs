namespace EmFunctional.Tests;

/// <summary>
/// Models written with arrays and dictionaries, in the habits that go with those. The ABO frequencies and their
/// maximum are from direct maximisation in R.
/// </summary>
public class ArrayModelTests
{
    private const double A = 0.213591;
    private const double B = 0.050145;

    private static double[] Even => [1.0 / 3, 1.0 / 3, 1.0 / 3];

    /// <summary>The M-step overwrites both of its arguments.</summary>
    private static Model<double[], double[]> InPlace =>
        Model.Create<double[], double[]>(CountAlleles, NormaliseInPlace);

    [Fact]
    public void States_outlive_a_change_to_the_start_and_a_step_that_works_in_place()
    {
        var start = Even;
        var run = InPlace.Iterate(start).Take(3);
        var states = run.ToArray();
        Assert.Equal(Even, start);

        start[0] = 9;
        Assert.Equal(Even, states[0].Parameters);
        Assert.Equal((186 * 4.0 / 3 + 13) / 1042, states[1].Parameters[0], 1e-15);
        Assert.Equal(states[2], run.Last());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Shares_in_a_plain_array_are_refused_with_the_remedy(bool withQ)
    {
        var model = withQ ? InPlace.WithQ((counts, p) => counts.Zip(p, (n, share) => n * Log(share)).Sum()) : InPlace;
        var fit = model.Fit(Even).OrThrow();

        Assert.False(fit.Converged);
        Assert.Contains("shares that sum to one as a Simplex", Failure(model.StandardErrors(fit)).Message);
    }

    [Fact]
    public void Steps_may_fill_the_same_buffers_each_time()
    {
        var counts = new double[3];
        var shares = new double[3];
        Expectation<double[]> Estep(double[] p)
        {
            var fresh = CountAlleles(p);
            fresh.Statistics.CopyTo(counts, 0);
            return fresh with { Statistics = counts };
        }

        var model = Model.Create<double[], double[]>(Estep, (s, _) => NormaliseInPlace(s, shares));
        var states = model.Iterate(Even, model.Schedule.Squarem()).Until(Stop.Default).ToArray();
        AssertAbo(states.ToFit(), states[^1].Parameters);
        Assert.All(states, state => Assert.Equal(CountAlleles(state.Parameters).LogLikelihood, state.LogLikelihood));
    }

    [Fact]
    public void A_dictionary_may_gain_and_lose_keys()
    {
        static Expectation<double[]> Estep(Dictionary<string, double> p) =>
            CountAlleles([.. "ABO".Select(allele => p.GetValueOrDefault($"{allele}", 1.0 / 3))]);

        // One key stands for a class that dies out, and is dropped when it has.
        static Dictionary<string, double> Mstep(double[] counts, Dictionary<string, double> p)
        {
            var next = "ABO".Index().ToDictionary(entry => $"{entry.Item}", entry => counts[entry.Index] / 1042);
            if (p.GetValueOrDefault("dying", p.Count == 0 ? 1 : 0) is > 0.1 and var dying)
                next["dying"] = dying / 4;
            return next;
        }

        var fit = Model.Create<Dictionary<string, double>, double[]>(Estep, Mstep).Fit([]).OrThrow();
        AssertAbo(fit, [.. fit.Parameters.Values]);
    }

    [Fact]
    public void The_log_of_zero_and_a_missing_array_are_no_obstacle()
    {
        var model = Model.Create(
            estep: (Logs p) => CountAlleles([.. p.Shares.Select(Exp)]),
            mstep: (counts, p) => p with { Shares = [.. counts.Select(n => Log(n / 1042)), Log(0)] }
        );

        var start = new Logs([.. Even.Select(share => Log(share)), Log(0)], Unused: null);
        var fit = model.Iterate(start).Until(Stop.ParameterChange(1e-9)).ToFit();
        AssertAbo(fit, [.. fit.Parameters.Shares.Select(Exp)]);
    }

    /// <summary>A Poisson mean is estimated by the average, with the variance mean / n.</summary>
    [Fact]
    public void Rows_merge_into_a_dictionary_whose_keys_name_the_estimates()
    {
        (string Site, double Count)[] rows = [("west", 4), ("east", 1), ("west", 8), ("east", 3), ("east", 2)];
        static Expectation<Dictionary<string, double[]>> Estep((string Site, double Count) row, Sites p) =>
            Expectation.Of(
                new Dictionary<string, double[]> { [row.Site] = [row.Count, 1] },
                row.Count * Log(p.Rate[row.Site]) - p.Rate[row.Site]
            );

        var model = Model.FromRows(
            rows,
            estep: ((string, double) row, Sites p) => Estep(row, p),
            mstep: (sums, _) => new Sites(sums.ToDictionary(site => site.Key, site => site.Value[0] / site.Value[1]))
        );
        var start = new Sites(new() { ["west"] = 1, ["east"] = 1 });

        var errors = model.StandardErrors(model.Fit(start).OrThrow()).OrThrow();
        Assert.Equal(Sqrt(6.0 / 2), errors["rate[west]"].StandardError.Value, 1e-6);
        Assert.Equal(Sqrt(2.0 / 3), errors["rate[east]"].StandardError.Value, 1e-6);

        var held = model.Holding("rate[east]", 5).Fit(start).OrThrow().Parameters;
        Assert.Equal(5, held.Rate["east"]);
        Assert.Equal(6, held.Rate["west"], 1e-5);
    }

    private static void AssertAbo<TParams>(Fit<TParams> fit, double[] shares)
    {
        Assert.Equal(Status.Converged, fit.Status);
        Assert.Empty(fit.Warnings);
        Assert.Equal(A, shares[0], 1e-6);
        Assert.Equal(B, shares[1], 1e-6);
        Assert.Equal(1, shares.Sum(), 1e-6);
    }

    private static Expectation<double[]> CountAlleles(double[] p)
    {
        var typeA = p[0] * (p[0] + 2 * p[2]);
        var typeB = p[1] * (p[1] + 2 * p[2]);
        var a = 186 * (1 + p[0] * p[0] / typeA) + 13;
        var b = 38 * (1 + p[1] * p[1] / typeB) + 13;
        var logLikelihood = 186 * Log(typeA) + 38 * Log(typeB) + 13 * Log(2 * p[0] * p[1]) + 568 * Log(p[2]);
        return Expectation.Of<double[]>([a, b, 1042 - a - b], logLikelihood);
    }

    private static double[] NormaliseInPlace(double[] counts, double[] shares)
    {
        for (var i = 0; i < counts.Length; i++)
            counts[i] /= 1042;
        counts.CopyTo(shares, 0);
        return shares;
    }

    private sealed record Logs(double[] Shares, double[] Unused);

    private sealed record Sites([Positive] Dictionary<string, double> Rate);
}
