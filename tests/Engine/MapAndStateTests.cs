using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

/// <summary>Models that are only a map, and models whose E-step has a state.</summary>
public class MapAndStateTests
{
    /// <summary>
    /// Each value is u + e, with u ~ N(0, variance) and e ~ N(0, 1), so the estimate is their mean square less one.
    /// </summary>
    private static readonly double[] Values = [.. Gaussian(200, 1, seed: 3).Select(row => Sqrt(3) * row[0])];

    private static double Estimate => Values.Average(y => y * y) - 1;

    [Theory]
    [InlineData("auto")]
    [InlineData("squarem")]
    [InlineData("anderson")]
    public void A_map_with_no_objective_is_accelerated_and_counted(string accelerator)
    {
        // x ← A x + b has the rates 0.999 and 0.5, and the fixed point (1000, 2).
        var calls = 0;
        var model = Model.FromMap(
            (RealVector x) =>
            {
                calls++;
                return RealVector.Of(0.999 * x[0] + 1, 0.5 * x[1] + 1);
            }
        );

        var fit = model.Fit([1, 1], model.Steps.Parse($"{accelerator}(E-M)").OrThrow()).Converged();

        Near([1000, 2], fit.Parameters, 1e-6);
        Assert.Null(fit.Objective);
        Assert.Equal(calls, fit.ESteps);
        Assert.InRange(calls, 1, 300);
    }

    [Fact]
    public void A_map_is_accelerated_by_default_to_the_fixed_point_of_the_cosine()
    {
        var fit = Model.FromMap((double x) => Cos(x)).Fit(1.0).Converged();

        Near(0.7390851332151607, fit.Parameters, 1e-10);
        Assert.InRange(fit.ESteps, 1, 25);
    }

    [Fact]
    public void A_map_with_no_fixed_point_does_not_converge() =>
        Assert.False(Model.FromMap((double x) => x + 1).Fit(0.0).OrThrow().Converged);

    [Fact]
    public void A_map_with_a_log_likelihood_has_standard_errors()
    {
        static double EmCycle(double lambda) => (68 + 159 * lambda) / (144 + 197 * lambda);
        var model = Model.FromMap(EmCycle, (double lambda) =>
            34 * Log(lambda) + 38 * Log(1 - lambda) + 125 * Log(2 + lambda)
        );

        var errors = model.StandardErrors(model.Fit(0.5).Converged()).OrThrow();

        Near(0.0514673, errors["theta"].StandardError, 1e-7);
    }

    [Theory]
    [InlineData("default")]
    [InlineData("saem")]
    public void A_chain_that_moves_slowly_is_continued_to_the_maximum(string method)
    {
        var model = Model
            .FromChain(
                (double _, Seed _) => RealVector.Generate(Values.Length, _ => 0),
                Sweep,
                (squares, _) => squares / Values.Length
            )
            .WithQ((squares, variance) => -0.5 * (Values.Length * Log(variance) + squares / variance));
        var saem = model.Steps.StochasticApproximation(burnIn: 200, draws: 10) >> model.Steps.M;

        var fit = model.Fit(1.0, method == "saem" ? saem : null, seed: 1).Converged();
        var errors = model.StandardErrors(fit, ErrorMethod.MonteCarloLouis(draws: 5000)).OrThrow();

        // The variance of a mean square of n normal values is 2σ⁴/n.
        var exactError = (Estimate + 1) * Sqrt(2.0 / Values.Length);
        Near(Estimate, fit.Parameters, 0.25 * exactError);
        Near(exactError, errors["theta"].StandardError, 0.15 * exactError);
        Assert.Equal(1, model.ParameterCount(fit.Parameters));
        Assert.Equal(Values.Length, fit.EstepState<RealVector>().Count);
    }

    [Fact]
    public void A_lower_bound_ascends_and_is_never_called_a_log_likelihood()
    {
        var model = Variational();

        var fit = model.Fit([0.5, 4]).Converged();
        var read = SavedFit.FromJson<double>(SavedFit.Of(model, fit).ToJson()).OrThrow().Fit;

        // This approximation can be exact, so at the maximum the bound is the log-likelihood.
        Near(Estimate, fit.Parameters, 1e-4);
        Near(Values.Sum(y => Normal.PDFLn(0, Sqrt(Estimate + 1), y)), fit.LowerBound, 1e-8);
        Near(Values[0] * Estimate / (Estimate + 1), fit.EstepState<RealVector>()[0], 1e-4);
        Assert.Null(fit.LogLikelihood);
        Assert.Contains("lower bound", fit.ToString());
        Assert.Equal(fit.LowerBound, read.LowerBound);
        Assert.Null(read.LogLikelihood);
        Assert.IsType<EmError.MissingPiece>(Failure(model.StandardErrors(fit)));
        Assert.Throws<EmException>(() => model.Aic(fit));
    }

    [Fact]
    public void A_run_with_a_state_repeats_exactly()
    {
        var run = Variational().Iterate(0.5).Take(10);

        Assert.Equal(run.ToArray(), run.ToArray());
    }

    /// <summary>
    /// An autoregressive move that keeps each u's conditional distribution, and remembers four fifths of u.
    /// </summary>
    private static (double Squares, RealVector Effects) Sweep(double variance, RealVector effects, Seed seed)
    {
        var random = seed.CreateRandom();
        var shrinkage = variance / (variance + 1);
        double Move(int i) =>
            0.8 * effects[i] + 0.2 * shrinkage * Values[i] + Normal.Sample(random, 0, 0.6 * Sqrt(shrinkage));

        var moved = RealVector.Generate(effects.Count, Move);
        return (moved.Dot(moved), moved);
    }

    /// <summary>
    /// Each u is approximated by N(m, v), and an E-step takes each m only half of the way to its best.
    /// </summary>
    private static Model<double, double> Variational()
    {
        static (double Squares, double Bound, RealVector Means) Improve(double variance, RealVector old)
        {
            var v = variance / (variance + 1);
            var means = RealVector.Generate(old.Count, i => (old[i] + v * Values[i]) / 2);

            double BoundOfRow(double y, double m) =>
                Normal.PDFLn(m, 1, y)
                - v / 2
                + Normal.PDFLn(0, Sqrt(variance), m)
                - v / (2 * variance)
                + Log(2 * PI * E * v) / 2;
            return (means.Dot(means) + old.Count * v, Values.Zip(means, BoundOfRow).Sum(), means);
        }

        return Model.FromLowerBound(
            (double _, Seed _) => RealVector.Generate(Values.Length, _ => 0),
            Improve,
            (squares, _) => squares / Values.Length
        );
    }
}
