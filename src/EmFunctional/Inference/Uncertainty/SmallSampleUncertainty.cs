using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>The uncertainty that a model's <see cref="SmallSample"/> describes.</summary>
internal sealed class SmallSampleUncertainty<TParams> : Uncertainty<TParams>
{
    /// <summary>Slopes are central differences over this share of a standard error, good to about its square.</summary>
    private const double Step = 1e-4;

    /// <summary>A smaller eigenvalue of the correlations is rounding, as where probabilities sum to one.</summary>
    private const double ZeroEigenvalue = 1e-14;

    private readonly Coordinates<TParams> coordinates;
    private readonly TParams estimate;
    private readonly SmallSample small;
    private readonly RealVector errors;

    /// <summary>R = D V Λ^½, for the standard errors D and the correlations V Λ Vᵀ.</summary>
    private readonly Matrix<double> root;

    /// <summary>D⁻¹ V Λ^(−½), which takes a function's slopes along the columns of R to its gradient.</summary>
    private readonly Matrix<double> toGradient;

    public SmallSampleUncertainty(Coordinates<TParams> coordinates, TParams estimate, SmallSample small)
    {
        this.coordinates = coordinates;
        this.estimate = estimate;
        this.small = small;
        errors = [.. small.Covariance.Diagonal().Select(Math.Sqrt)];

        double PerError(double entry, int i) => errors[i] > 0 ? entry / errors[i] : 0;
        var correlations = small.Covariance.ToMathNet().MapIndexed((i, j, entry) => PerError(PerError(entry, i), j));
        var (values, vectors) = correlations.SymmetricEigen();

        double Power(int a, double exponent) => values[a] > ZeroEigenvalue ? Math.Pow(values[a], exponent) : 0;
        root = vectors.MapIndexed((i, a, entry) => errors[i] * entry * Power(a, 0.5));
        toGradient = vectors.MapIndexed((i, a, entry) => PerError(entry, i) * Power(a, -0.5));
    }

    public override CovarianceRoot OfValues() =>
        new([.. root.EnumerateRows()])
        {
            Centres = small.Centre,
            DegreesOfFreedom = [.. small.DegreesOfFreedom],
            HasChiSquaredVariances = true,
        };

    public override CovarianceRoot Of(Func<TParams, RealVector> function, int count)
    {
        RealVector At(RealVector values) => function(coordinates.FromValues(estimate, values).OrThrow());
        Vector<double> Slopes(RealVector column) =>
            ((At(small.Centre + Step * column) - At(small.Centre - Step * column)) / (2 * Step)).ToMathNet();

        var centres = At(small.Centre);
        var slopes = Matrix<double>.Build.DenseOfColumnVectors(
            root.EnumerateColumns().Select(column => Slopes(column))
        );

        // What depends on a value that the data do not determine has no error either.
        foreach (var nudged in Undetermined().Select(Nudged).Rights().Select(function))
            slopes.MapIndexedInplace((row, _, slope) => nudged[row] == centres[row] ? slope : 0);

        Vector<double>[] rows = [.. slopes.EnumerateRows()];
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

    private double DegreesOfFreedom(Vector<double> slopes)
    {
        RealVector gradient = toGradient * slopes;
        if (small.DegreesOfFreedomOf(gradient) is { } own)
            return own;

        var variances = gradient.Select((slope, i) => Math.Pow(slope * errors[i], 2)).ToArray();
        var perFreedom = variances.Select((variance, i) => variance > 0 ? variance / small.DegreesOfFreedom[i] : 0);
        return variances.Sum() / perFreedom.Sum();
    }
}
