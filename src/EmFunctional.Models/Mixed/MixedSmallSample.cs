using System.Collections.Concurrent;

namespace EmFunctional.Models;

/// <summary>
/// The small-sample errors of the mixed model. They are taken at the REML variances θ, whichever criterion was
/// maximised. The coefficients have the covariance C(θ) = (Σ XᵀV⁻¹X)⁻¹. A combination of them with the variance v(θ) =
/// lᵀC l has ν = 2 v² / Var v degrees of freedom (Satterthwaite 1946; Giesbrecht and Burns 1985), where Var v follows
/// from the curvature of the restricted likelihood in θ.
/// </summary>
/// <param name="table">The data.</param>
/// <param name="reml">The model by REML, with the fit's holds.</param>
/// <param name="held">Which of the values those are.</param>
internal sealed class MixedSmallSample(
    GroupTable table,
    Model<MixedParameters, MixedStatistics> reml,
    ValueList<bool> held
)
{
    /// <summary>
    /// A combination with a smaller share of its variance from G and σ² is one of the coefficients alone.
    /// </summary>
    private const double NegligibleShare = 1e-6;

    /// <summary>The number of coefficients.</summary>
    private readonly int f = table.P - 1;

    /// <summary>The differences for every combination visit the same few points.</summary>
    private readonly ConcurrentDictionary<MixedParameters, (RealVector Best, RealMatrix Covariance)> known = new();

    /// <param name="fit">The maximum of the restricted likelihood.</param>
    /// <param name="warnings">The warnings of the user's own fit. The values that they name get no errors.</param>
    /// <param name="cancellation">Checked before each pass.</param>
    public Either<EmError, SmallSample> At(
        Fit<MixedParameters> fit,
        ValueList<Warning> warnings,
        CancellationToken cancellation
    ) =>
        from variances in ModelOfVariances(fit.Parameters).StandardErrors(fit, ErrorMethod.Hessian, cancellation)
        select Assemble(variances, [.. warnings.Union(variances.Warnings)]);

    /// <summary>The restricted likelihood as a function of θ alone, with β at its best.</summary>
    private Model<MixedParameters, MixedStatistics> ModelOfVariances(MixedParameters estimate)
    {
        var all = reml.Coordinates;
        var coordinates = Coordinates.Create<MixedParameters>(
            p => [.. all.Blocks(p).Skip(1)],
            (like, blocks) => all.FromBlocks(like, [all.Blocks(like)[0], .. blocks])
        );
        var model = Model
            .Create<MixedParameters, MixedStatistics>(p =>
                reml.Estep(p with { Coefficients = Given(p).Best }).OrThrow()
            )
            .WithCoordinates(coordinates);

        var heldVariances = all.Names(estimate).Where((_, i) => i >= f && held[i]);
        return heldVariances.Aggregate(model, (holding, name) => holding.Holding(name));
    }

    private SmallSample Assemble(Inference<MixedParameters> variances, ValueList<Warning> warnings)
    {
        var p = variances.Parameters;
        var c = Given(p).Covariance;
        var isSingular = warnings.Any(warning =>
            warning.Parameters.Any(name => name.StartsWith("random", StringComparison.Ordinal))
        );

        bool HasError(int i) => i == held.Count - 1 || !isSingular;
        double Entry(int i, int j) =>
            (i < f, j < f) switch
            {
                (true, true) => c[i, j],
                (false, false) when HasError(i) && HasError(j) => variances.Covariance[i - f, j - f],
                _ => 0,
            };

        var covariance = RealMatrix.Generate(held.Count, held.Count, Entry);
        RealVector VariancesOfCoefficients(MixedParameters at) => Given(at).Covariance.Diagonal();
        var ofCoefficients = variances.Derive([.. reml.Coordinates.Names(p).Take(f)], VariancesOfCoefficients);

        double? OfCombination(RealVector weights)
        {
            var l = weights[..f];
            double Variance(MixedParameters at) => l.Dot(Given(at).Covariance * l);

            var isOfCoefficients = Variance(p) > (1 - NegligibleShare) * weights.Dot(covariance * weights);
            return isOfCoefficients ? Satterthwaite(variances.Derive("variance", Variance)) : null;
        }

        RealVector freedom =
        [
            .. ofCoefficients.Select(Satterthwaite),
            .. OfEffects(p),
            Satterthwaite(variances.Estimates[^1]),
        ];
        return new(reml.Coordinates.Values(p), covariance, freedom)
        {
            DegreesOfFreedomOf = OfCombination,
            Warnings = warnings,
        };
    }

    /// <summary>The degrees of freedom of the χ² that varies as much as an estimated variance does.</summary>
    private static double Satterthwaite(Estimate variance) =>
        variance.StandardError is { } error ? 2 * Math.Pow(variance.Value / error, 2) : double.PositiveInfinity;

    /// <summary>For each entry of G, the degrees of freedom between the groups.</summary>
    private IEnumerable<double> OfEffects(MixedParameters p)
    {
        var between = RestrictedInformation.BetweenGroups(table, p, Restriction.Of(table, Marginal(p)));
        return NormalScore.Triangle(table.Q).Select(at => Math.Min(between[at.Row], between[at.Column]));
    }

    private Moments Marginal(MixedParameters p) => MixedPass.Run(table, table.Groups, p).Statistics.Marginal;

    private (RealVector Best, RealMatrix Covariance) Given(MixedParameters p) => known.GetOrAdd(p, Coefficients);

    /// <summary>
    /// Generalised least squares at some variances, and C, both given any coefficients that are held.
    /// </summary>
    private (RealVector Best, RealMatrix Covariance) Coefficients(MixedParameters p)
    {
        var marginal = Marginal(p);
        var best = LeastSquares.Solve(marginal, [.. reml.Coordinates.Names(p).Take(f).Skip(1)]).OrThrow().Row(0);

        // The restriction's matrix is for centred predictors, whose intercept is the mean at the centre.
        var uncentre = RealMatrix.Generate(f, f, (i, j) => i == j ? 1
            : i == 0 ? -table.Centre[j - 1]
            : 0);
        var c = uncentre * Restriction.Of(table, marginal).ErrorCovariance * uncentre.Transpose();

        foreach (var h in Enumerable.Range(0, f).Where(i => held[i]))
        {
            var slopes = c.Column(h) / c[h, h];
            var before = c;
            best += (p.Coefficients[h] - best[h]) * slopes;
            c = RealMatrix.Generate(f, f, (i, j) => i == h || j == h ? 0 : before[i, j] - slopes[i] * before[h, j]);
        }
        return (best, c);
    }
}
