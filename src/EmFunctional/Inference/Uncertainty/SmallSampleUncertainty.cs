namespace EmFunctional;

/// <summary>The uncertainty that a model's <see cref="SmallSample"/> describes.</summary>
internal sealed class SmallSampleUncertainty<TParams> : Uncertainty<TParams>
{
    /// <summary>Slopes are central differences over this share of a standard error, good to about its square.</summary>
    private const double Step = 1e-4;

    /// <summary>A smaller share of a variance, given the earlier values, is rounding, as where probabilities sum to one.</summary>
    private const double ZeroShare = 1e-14;

    private readonly Coordinates<TParams> coordinates;
    private readonly TParams estimate;
    private readonly SmallSample small;
    private readonly RealVector errors;

    /// <summary>Cholesky's factor R of the covariance.</summary>
    private readonly RealMatrix root;

    public SmallSampleUncertainty(Coordinates<TParams> coordinates, TParams estimate, SmallSample small)
    {
        this.coordinates = coordinates;
        this.estimate = estimate;
        this.small = small;
        errors = [.. small.Covariance.Diagonal().Select(Math.Sqrt)];

        root = Roots.Lower(small.Covariance, (left, whole) => left > ZeroShare * whole ? left : 0);
    }

    /// <summary>R⁻ᵀ, which takes a function's slopes along the columns of R to its gradient.</summary>
    private RealMatrix ToGradient => field ??= Roots.InverseOfLower(root).Transpose();

    public override CovarianceRoot OfValues() =>
        CovarianceRoot.Of(root) with
        {
            Centres = small.Centre,
            DegreesOfFreedom = [.. small.DegreesOfFreedom],
            HasChiSquaredVariances = true,
        };

    public override CovarianceRoot Of(Func<TParams, RealVector> function, int count)
    {
        RealVector At(RealVector values) => function(coordinates.FromValues(estimate, values).OrThrow());
        RealVector Slopes(RealVector column) =>
            (At(small.Centre + Step * column) - At(small.Centre - Step * column)) / (2 * Step);

        var centres = At(small.Centre);
        RealVector[] slopes = [.. Enumerable.Range(0, root.ColumnCount).Select(root.Column).Select(Slopes)];

        // What depends on a value that the data do not determine has no error either.
        RealVector[] nudged = [.. Undetermined().Select(Nudged).Successes().Select(function)];
        RealVector RowOf(double centre, int i) =>
            nudged.All(other => other[i] == centre)
                ? RealVector.Generate(slopes.Length, a => slopes[a][i])
                : new double[slopes.Length];

        RealVector[] rows = [.. centres.Select(RowOf)];
        return new(rows) { Centres = centres, DegreesOfFreedom = [.. rows.Select(DegreesOfFreedom)] };
    }

    private IEnumerable<int> Undetermined()
    {
        var reasons = small.Warnings.Where(warning => warning.Kind is WarningKind.Unidentified or WarningKind.Saddle);
        return coordinates.Blocks(estimate).Selected(reasons.SelectMany(warning => warning.Parameters)).IndicesOfTrue();
    }

    private Either<EmError, TParams> Nudged(int index)
    {
        var values = small.Centre.ToArray();
        values[index] += Step * coordinates.Blocks(estimate).Magnitudes()[index];
        return coordinates.FromValues(estimate, values);
    }

    private double DegreesOfFreedom(RealVector slopes)
    {
        var gradient = ToGradient * slopes;
        if (small.DegreesOfFreedomOf(gradient) is { } own)
            return own;

        var variances = gradient.Select((slope, i) => Math.Pow(slope * errors[i], 2)).ToArray();
        var perFreedom = variances.Select((variance, i) => variance > 0 ? variance / small.DegreesOfFreedom[i] : 0);
        return variances.Sum() / perFreedom.Sum();
    }
}
