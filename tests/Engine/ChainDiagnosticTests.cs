namespace EmFunctional.Tests;

/// <summary>The expected values are rhat, ess_bulk and ess_tail of R's posterior 1.4.0, on the same draws.</summary>
public class ChainDiagnosticTests
{
    [Theory]
    [InlineData("plain", 4, 1001, 0.7, 1.005941653, 709.4141373, 1408.980618)]
    [InlineData("unequal spreads", 4, 1000, 0, 1.396403814, 4103.098936, 42.53907861)]
    [InlineData("heavy tails", 2, 500, 0.5, 0.9993989949, 886.3152199, 922.3650858)]
    [InlineData("plain", 2, 500, -0.6, 0.9990623855, 3000, 873.9561197)]
    [InlineData("ties", 3, 400, 0.8, 1.019875741, 149.7814462, 477.0330609)]
    [InlineData("plain", 2, 20_000, 0.9999, 1.064385144, 13.88293476, 16.34926872)]
    [InlineData("tiny", 4, 1001, 0.7, 1.005941653, 709.4141373, 1408.980618)]
    public void R_hat_and_the_effective_sizes_are_those_of_R(
        string kind,
        int chains,
        int draws,
        double correlation,
        double rHat,
        double bulk,
        double tail
    )
    {
        double Transform(double value, int chain) =>
            kind switch
            {
                "unequal spreads" => value * (1 + 3 * chain),
                "heavy tails" => 1 / value,
                "ties" => Floor(4 * value),
                "tiny" => 1e-200 * value,
                _ => value,
            };

        var marginal = Replay(Autoregressions(chains, draws, correlation), Transform);

        Near(rHat, marginal.RHat, 1e-8);
        Near(1, marginal.EffectiveSize / bulk, 1e-8);
        Near(1, marginal.TailEffectiveSize / tail, 1e-8);
    }

    /// <summary>AR(1) chains, driven by Park and Miller's generator, which is as short to write in R.</summary>
    private static double[,] Autoregressions(int chains, int draws, double correlation)
    {
        var values = new double[chains, draws];
        var state = 1L;
        for (var chain = 0; chain < chains; chain++)
        {
            var value = 0.0;
            for (var t = 0; t < draws; t++)
            {
                state = state * 16807 % int.MaxValue;
                value = correlation * value + ((double)state / int.MaxValue - 0.5);
                values[chain, t] = value;
            }
        }
        return values;
    }

    /// <summary>Summarises given draws, through a sampler whose state is a chain's number and a time.</summary>
    private static Marginal Replay(double[,] values, Func<double, int, double> transform)
    {
        var model = Model.Create(estep: (RealVector _) => 0.0, mstep: (_, place) => place);
        var tick = model.Steps.E >> model.Steps.Gibbs("Tick", (_, place, _) => place + [0, 1], []);
        RealVector[] starts = [.. Enumerable.Range(0, values.GetLength(0)).Select(chain => RealVector.Of(chain, -1))];

        var posterior = model.SamplePosterior(starts, values.GetLength(1), burnIn: 0, schedule: tick).OrThrow();
        return posterior.Derive("x", place => transform(values[(int)place[0], (int)place[1]], (int)place[0]));
    }
}
