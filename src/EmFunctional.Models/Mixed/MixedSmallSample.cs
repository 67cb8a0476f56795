using System.Collections.Concurrent;

namespace EmFunctional.Models;

/// <summary>
/// The small-sample errors of the mixed model. They are taken at the REML variances θ, whichever criterion was
/// maximised. The coefficients have the covariance C(θ) = (Σ XᵀV⁻¹X)⁻¹. A combination of them with the variance v(θ) =
/// lᵀC l has ν = 2 v² / Var v degrees of freedom (Satterthwaite 1946; Giesbrecht and Burns 1985), where Var v follows
/// from the curvature of the restricted likelihood in θ.
/// </summary>
/// <param name="model">The model, with its holds. Its first block is β, and its last σ².</param>
/// <param name="fit">Its fit.</param>
/// <param name="unheld">The model by REML, without them.</param>
/// <param name="weigh">Parameters → the rows under their variances.</param>
/// <param name="ofEffects">Parameters → for each entry of a G, the degrees of freedom between its groups.</param>
internal sealed class MixedSmallSample<TParams, TStats>(
    Model<TParams, TStats> model,
    Fit<TParams> fit,
    Model<TParams, TStats> unheld,
    Func<TParams, Weighing> weigh,
    Func<TParams, IEnumerable<double>> ofEffects
)
    where TParams : notnull
{
    /// <summary>
    /// A combination with a smaller share of its variance from G and σ² is one of the coefficients alone.
    /// </summary>
    private const double NegligibleShare = 1e-6;

    private readonly Coordinates<TParams> all = unheld.Coordinates;

    private readonly ValueList<bool> held = model.Held(fit.Parameters);

    /// <summary>The number of coefficients.</summary>
    private readonly int f = unheld.Coordinates.Blocks(fit.Parameters)[0].Values.Count;

    /// <summary>The differences for every combination visit the same few points.</summary>
    private readonly ConcurrentDictionary<TParams, (RealVector Best, RealMatrix Covariance, Weighing Rows)> known =
        new();

    /// <summary>
    /// A maximum-likelihood fit is first carried on to the restricted likelihood's maximum beside it.
    /// </summary>
    public Either<EmError, SmallSample> Find(bool isRestricted, CancellationToken cancellation) =>
        from maximum in isRestricted ? fit : Holding(unheld, first: 0).Fit(fit.Parameters, cancellation: cancellation)
        from variances in ModelOfVariances().StandardErrors(maximum, ErrorMethod.Hessian, cancellation)
        select Assemble(variances, [.. fit.Warnings.Union(variances.Warnings)]);

    private Model<TParams, T> Holding<T>(Model<TParams, T> free, int first) =>
        all.Names(fit.Parameters)
            .Where((_, i) => i >= first && held[i])
            .Aggregate(free, (holding, name) => holding.Holding(name));

    /// <summary>The restricted likelihood as a function of θ alone, with β at its best.</summary>
    private Model<TParams, double> ModelOfVariances()
    {
        var coordinates = Coordinates.Create<TParams>(
            p => [.. all.Blocks(p).Skip(1)],
            (like, blocks) => all.FromBlocks(like, [all.Blocks(like)[0], .. blocks])
        );
        Expectation<double> Score(TParams p)
        {
            var (value, rounding) = Given(p).Rows.Restricted(Given(p).Best);
            return Expectation.Of(0.0, value, rounding);
        }
        return Holding(Model.Create<TParams, double>(Score).WithCoordinates(coordinates), first: f);
    }

    private SmallSample Assemble(Inference<TParams> variances, ValueList<Warning> warnings)
    {
        var p = variances.Parameters;
        var c = Given(p).Covariance;

        // A G that a warning names, in whole or in part, has no errors.
        var blocks = all.Blocks(p);
        var named = blocks.Selected(warnings.SelectMany(warning => warning.Parameters));
        bool[] isSingular =
        [
            .. blocks.WithPlaces().SelectMany(part => part.Block.Values.Select(_ => named[part.Place].Contains(true))),
        ];

        bool HasError(int i) => i == held.Count - 1 || !isSingular[i];
        double Entry(int i, int j) =>
            (i < f, j < f) switch
            {
                (true, true) => c[i, j],
                (false, false) when HasError(i) && HasError(j) => variances.Covariance[i - f, j - f],
                _ => 0,
            };

        var covariance = RealMatrix.Generate(held.Count, held.Count, Entry);
        RealVector VariancesOfCoefficients(TParams at) => Given(at).Covariance.Diagonal();
        var ofCoefficients = variances.Derive([.. all.Names(p).Take(f)], VariancesOfCoefficients);

        double? OfCombination(RealVector weights)
        {
            var l = weights[..f];
            double Variance(TParams at) => l.Dot(Given(at).Covariance * l);

            var isOfCoefficients = Variance(p) > (1 - NegligibleShare) * weights.Dot(covariance * weights);
            return isOfCoefficients ? Satterthwaite(variances.Derive("variance", Variance)) : null;
        }

        RealVector freedom =
        [
            .. ofCoefficients.Select(Satterthwaite),
            .. ofEffects(p),
            Satterthwaite(variances.Estimates[^1]),
        ];
        return new(all.Values(p), covariance, freedom) { DegreesOfFreedomOf = OfCombination, Warnings = warnings };
    }

    /// <summary>The degrees of freedom of the χ² that varies as much as an estimated variance does.</summary>
    private static double Satterthwaite(Estimate variance) =>
        variance.StandardError is { } error ? 2 * Math.Pow(variance.Value / error, 2) : double.PositiveInfinity;

    private (RealVector Best, RealMatrix Covariance, Weighing Rows) Given(TParams p) => known.GetOrAdd(p, Coefficients);

    /// <summary>
    /// Generalised least squares at some variances, and C, both given any coefficients that are held.
    /// </summary>
    private (RealVector Best, RealMatrix Covariance, Weighing Rows) Coefficients(TParams p)
    {
        var rows = weigh(p);
        var best = rows.Restriction.BestCoefficients();
        var c = rows.Restriction.CovarianceOfCoefficients();

        foreach (var h in Enumerable.Range(0, f).Where(i => held[i]))
        {
            var slopes = c.Column(h) / c[h, h];
            var before = c;
            best += (all.Values(p)[h] - best[h]) * slopes;
            c = RealMatrix.Generate(f, f, (i, j) => i == h || j == h ? 0 : before[i, j] - slopes[i] * before[h, j]);
        }
        return (best, c, rows);
    }
}

/// <summary>The rows of a mixed model under some variances.</summary>
/// <param name="Restriction">Their information on the coefficients.</param>
/// <param name="Restricted">β → the restricted log-likelihood, and its rounding.</param>
internal sealed record Weighing(Restriction Restriction, Func<RealVector, (double Value, double Rounding)> Restricted);
