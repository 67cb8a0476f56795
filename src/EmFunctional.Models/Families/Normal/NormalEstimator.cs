namespace EmFunctional.Models;

/// <summary>
/// The M-step of normal components in d columns; or given a generator, a draw from their posterior. For a component of
/// weight n, mean x̄ (d) and scatter S (d × d), maximum likelihood gives μ = x̄ and
/// <code>
/// full        Σ   = S / n
/// diagonal    σⱼ² = Sⱼⱼ / n
/// spherical   σ²  = tr S / (n d)
/// </code>
/// A covariance that all share is that of the summed n and S. A prior first shrinks x̄ towards its own mean, which adds
/// to S. It then adds its scale Ψ to the numerators, and its degrees of freedom ν to the denominators. Last, the
/// estimate is raised to any floor.
/// </summary>
internal sealed class NormalEstimator(
    CovarianceForm form,
    VarianceFloor? floor,
    ValueList<string> columns,
    NormalInverseWishartPrior? prior,
    Random? random
)
{
    /// <summary>A variance that is its scale over this is as good as infinite, and can still be squared.</summary>
    private const double SmallestChiSquared = 1e-100;

    private readonly int d = columns.Count;

    /// <summary>ν, which is zero with no prior.</summary>
    private readonly double nu = prior?.DegreesOfFreedom ?? 0;

    public Either<EmError, ValueList<NormalParameters>> Estimate(ValueList<Moments> moments, ComponentNoun noun)
    {
        if (!form.IsPooled)
            return Components.EstimateEach(moments.Count, noun, k => EstimateAlone(moments[k]));

        if (!EstimateCovariance(moments).TryGet(out var shared, out var cause))
            return SharedCovarianceCollapsed(cause, noun);

        return moments.Map(own => new NormalParameters(EstimateMean(own, shared), shared));
    }

    private static EmError SharedCovarianceCollapsed(EmError cause, ComponentNoun noun)
    {
        var collapsed = cause with { Message = $"The shared covariance collapsed. {cause.Message}" };
        return collapsed.WithRemedies(Remedy.UsePrior, noun.UseFewer);
    }

    /// <summary>A component with a covariance of its own.</summary>
    private Either<EmError, NormalParameters> EstimateAlone(Moments moments) =>
        EstimateCovariance([moments]).TryGet(out var covariance, out var error)
            ? new NormalParameters(EstimateMean(moments, covariance), covariance)
            : error;

    /// <summary>The shrunk mean; or a draw from the normal about it, whose covariance is Σ / its weight.</summary>
    private RealVector EstimateMean(Moments moments, Covariance covariance)
    {
        var shrunk = Shrunk(moments);
        if (random is null)
            return shrunk.Mean;

        var noise = Draw.Normal(random, new double[d], covariance);
        return shrunk.Mean + noise / Math.Sqrt(shrunk.Weight);
    }

    /// <summary>The covariance of the components that share it: one of them, or all if it is tied.</summary>
    private Either<EmError, Covariance> EstimateCovariance(ValueList<Moments> sharing)
    {
        var n = sharing[0].Weight;
        var scatter = Shrunk(sharing[0]).Scatter;
        for (var k = 1; k < sharing.Count; k++)
        {
            n += sharing[k].Weight;
            scatter += Shrunk(sharing[k]).Scatter;
        }

        Either<EmError, Covariance> Checked(RealMatrix estimate) =>
            Formulas.CheckedCovariance(Floored(estimate), sharing[0].Mean, columns);

        return form switch
        {
            { IsSpherical: true } => Checked(SphericalCovariance(scatter, n, sharing.Count)),
            { IsDiagonal: true } => Checked(DiagonalCovariance(scatter, n, sharing.Count)),
            _ when prior is null => Checked(scatter / n),
            _ => PosteriorCovariance(scatter + prior.Scale.Matrix, n, means: sharing.Count),
        };
    }

    private RealMatrix Floored(RealMatrix estimate) => floor?.Raise(estimate, form) ?? estimate;

    private RealMatrix SphericalCovariance(RealMatrix scatter, double n, int components)
    {
        var squares = RealVector.Generate(d, j => scatter[j, j] + Psi(j) / d).Sum();
        var variance = EstimateVariance(squares, n * d, means: components * d);
        return RealMatrix.FromDiagonal(RealVector.Generate(d, _ => variance));
    }

    private RealMatrix DiagonalCovariance(RealMatrix scatter, double n, int components)
    {
        var variances = RealVector.Generate(d, j => EstimateVariance(scatter[j, j] + Psi(j), n, means: components));
        return RealMatrix.FromDiagonal(variances);
    }

    /// <summary>The mode of an inverse-Gamma posterior, or a draw from it. With no prior, the mean square.</summary>
    /// <param name="squares">The sum of squares, with the prior's part.</param>
    /// <param name="count">The number of values in it.</param>
    /// <param name="means">The number of means whose prior is scaled by this variance.</param>
    private double EstimateVariance(double squares, double count, int means)
    {
        if (random is not null)
        {
            var chiSquared = Draw.Gamma(random, (nu + count) / 2, 0.5);
            return squares / Math.Max(chiSquared, SmallestChiSquared);
        }

        var fromPrior = prior is null ? 0 : nu + 2 + means;
        return squares / (count + fromPrior);
    }

    /// <summary>The mode of an inverse-Wishart posterior, or a draw from it.</summary>
    /// <param name="scale">S + Ψ.</param>
    /// <param name="n">The weight of the rows.</param>
    /// <param name="means">The number of mean vectors whose prior is scaled by this covariance.</param>
    private Either<EmError, Covariance> PosteriorCovariance(RealMatrix scale, double n, int means)
    {
        if (random is null)
            return Covariance.FromMatrix(Floored(scale / (n + nu + d + 1 + means)), columns);

        return Covariance.FromMatrix(scale, columns).Bind(valid => Draw.InverseWishart(random, n + nu, valid));
    }

    /// <summary>The moments with the prior's mean merged in as a part of a row.</summary>
    private Moments Shrunk(Moments moments) => prior?.Shrink(moments) ?? moments;

    /// <summary>Ψⱼⱼ, which is zero with no prior.</summary>
    private double Psi(int j) => prior?.Scale[j, j] ?? 0;
}
