using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

/// <summary>
/// States that are regressions or mixtures. The maxima and errors are SciPy's, from direct maximisation of a forward
/// recursion and its Hessian.
/// </summary>
public class MarkovEmissionTests
{
    private static GlmData DiscoveriesOverTime =>
        new(GlmFamily.Poisson, Numbers("discoveries", "x"), RealVector.Generate(100, year => year / 100.0));

    [Fact]
    public void Poisson_regressions_reach_the_direct_maximum_with_its_errors()
    {
        var model = MarkovRegression.Create([DiscoveriesOverTime], states: 2).OrThrow();

        var fit = model.Fit().Converged();
        var errors = model.StandardErrors(fit).OrThrow().Estimates.TakeLast(4).ToArray();

        Near(-198.839502, fit.LogLikelihood, 1e-5);
        Near([0.85262, 0.811225, 2.557554, -2.243063], errors.Select(beta => beta.Value), 1e-3);
        Near([0.165557, 0.450754, 0.304283, 0.427631], errors.Select(beta => beta.StandardError.Value), 1e-3);
    }

    [Fact]
    public void Normal_regressions_reach_the_direct_maximum()
    {
        var tones = new GlmData(GlmFamily.Normal, Read("tonedata", "tuned"), Read("tonedata", "stretchratio"));

        var model = MarkovRegression.Create([tones], states: 2).OrThrow();
        var bothColumns = Read("tonedata", "stretchratio", "tuned");

        var fit = model.Fit().Converged();
        var byName = model.Predict(fit, new GlmData(GlmFamily.Normal, bothColumns, bothColumns)).OrThrow();

        Near(170.371685, fit.LogLikelihood, 1e-5);
        Assert.Equal(MarkovRegression.Predict(fit.Parameters, tones).OrThrow(), byName);
    }

    [Fact]
    public void Regressions_on_nothing_are_the_plain_states_and_a_gap_stays_a_step()
    {
        double[] y = [0, 4, NaN, 9, 2, 1, 7];
        double[] x = [0, 0, 0, 0, NaN, 0, 0];
        ValueList<Simplex> transitions = [Simplex.Of(0.8, 0.2), Simplex.Of(0.3, 0.7)];
        var plain = new MarkovParameters<double>([0.4, 0.6], transitions, [1, 6]);
        var regressions = new MarkovParameters<GlmComponent>([0.4, 0.6], transitions, [new([0, 1]), new([Log(6), 1])]);

        var expected = HiddenMarkov.Predict(plain, Column(0, 4, NaN, 9, NaN, 1, 7), Family.Poisson()).OrThrow();
        var actual = MarkovRegression.Predict(regressions, new(GlmFamily.Poisson, y, x)).OrThrow();

        Near(expected.LogLikelihood, actual.LogLikelihood, 1e-12);
        Near(expected.Memberships.Column(0), actual.Memberships.Column(0), 1e-12);
    }

    [Fact]
    public void A_fault_is_counted_through_the_sequences()
    {
        GlmData[] sequences = [new(GlmFamily.Poisson, Column(1, 2, 3)), new(GlmFamily.Poisson, Column(4, -1))];

        var fault = Assert.IsType<EmError.InvalidData>(Failure(MarkovRegression.Create(sequences, states: 1)));

        Assert.Equal(5, fault.Row);
        Assert.Contains("row 5", fault.Message);
    }

    [Fact]
    public void The_default_prior_keeps_the_closed_steps_and_hardly_moves_the_fit()
    {
        var model = MarkovRegression.Create([DiscoveriesOverTime], states: 2).OrThrow();

        var fit = model.WithPrior(model.DefaultPrior).Fit().Converged();

        Near(-198.839502, fit.LogLikelihood, 0.05);
    }

    /// <summary>Such a model is a plain one on the pairs of a state and a component, with restricted moves.</summary>
    [Fact]
    public void Mixtures_have_the_likelihood_of_the_larger_plain_chain()
    {
        var counts = Numbers("discoveries", "x").Concat(Numbers("discoveries", "x")).ToArray();
        double[] weights = [0.3, 0.7, 0.6, 0.4];
        double[,] moves =
        {
            { 0.9, 0.1 },
            { 0.2, 0.8 },
        };
        Simplex From(int state) => [.. weights.Select((weight, pair) => moves[state, pair / 2] * weight)];
        var plain = new MarkovParameters<double>(From(0), [From(0), From(0), From(1), From(1)], [1, 3, 4, 8]);
        var mixed = new MarkovParameters<MixtureParameters<double>>(
            Initial: [0.9, 0.1],
            Transitions: [Simplex.Of(0.9, 0.1), Simplex.Of(0.2, 0.8)],
            States: [new([0.3, 0.7], [1, 3]), new([0.6, 0.4], [4, 8])]
        );

        var expected = HiddenMarkov.Create([counts], Family.Poisson(), 4).OrThrow().Estep(plain).OrThrow();
        var family = HiddenMarkov.MixturesOf(Family.Poisson(), components: 2);
        var actual = HiddenMarkov.Create([counts], family, 2).OrThrow().Estep(mixed).OrThrow();

        Near(expected.LogLikelihood.Value, actual.LogLikelihood, 1e-10);
        for (var pair = 0; pair < 4; pair++)
            Near(
                expected.Statistics.Components.As<ValueList<Moments>>()[pair],
                actual.Statistics.Components.As<ValueList<Moments>>()[pair],
                1e-10
            );
    }

    [Fact]
    public void Components_that_interleave_are_grouped_by_time()
    {
        var random = new Seed(5).CreateRandom();
        double Step(int t) => Normal.Sample(random, 5 * (t / 50 % 2) + 10 * random.Next(2), 1);
        double[] values = [.. Enumerable.Range(0, 1000).Select(Step)];

        var family = HiddenMarkov.MixturesOf(Family.Normal(), components: 2);
        var fit = HiddenMarkov.Create([values], family, 2).OrThrow().Fit().Converged();

        var means = fit.Parameters.States.SelectMany(state => state.Components).Select(own => own.Mean[0]);
        Near([0, 10, 5, 15], means, 0.3);
    }

    [Fact]
    public void A_mixture_of_mixtures_is_refused() =>
        Assert.Throws<ArgumentException>(() =>
            Mixture.Create(Column(1, 2, 3, 4, 5), HiddenMarkov.MixturesOf(Family.Poisson(), 2), 2)
        );
}
