namespace EmFunctional.Models;

/// <summary>The states of a hidden Markov model, where they are regressions.</summary>
internal static class RegressionStates
{
    /// <summary>The states as the components of a mixture, whose weights play no part.</summary>
    public static GlmMixtureParameters AsMixture(this MarkovParameters<GlmComponent> parameters) =>
        new(parameters.States, Simplex.Uniform(parameters.States.Count));

    /// <summary>Walks the chain, and draws a response at each step. One whose trials are missing gets none.</summary>
    public static double[] DrawResponses(this MarkovParameters<GlmComponent> parameters, GlmTable steps, Seed seed)
    {
        var random = seed.CreateRandom();
        var nextState = parameters.Walk();
        double Draw(int t)
        {
            var state = nextState(random);
            var trials = steps.Trials[t, 0];
            var eta = steps.LinearPredictor(t, state);
            return double.IsNaN(trials) ? double.NaN : steps.Distribution.Draw(random, eta, trials, state.Dispersion);
        }

        return [.. Enumerable.Range(0, steps.RowCount).Select(Draw)];
    }
}
