namespace EmFunctional.Models;

/// <summary>
/// Emission tomography and deblurring by ML-EM (Shepp and Vardi 1982): counts are Poisson with mean
/// gain · Aλ + background. The parameter is the flat image "pixel". A pixel that no detector sees starts at zero and
/// keeps its value. The maximum is noisy, so it is usual to stop after a fixed number of plain iterations, or to use
/// <see cref="WithSmoothness"/>. A batch is a share of the bins, or for a parallel beam, of the angles.
/// </summary>
public sealed class Tomography : Model<RealVector, TomographyStatistics>
{
    /// <summary>
    /// Under this share of the largest of its kind, a value is taken for the rounding error of a zero.
    /// </summary>
    private const double RoundingShare = 1e-12;

    /// <summary>A count that is left out draws no warning under this share of the largest.</summary>
    private const double NegligibleCountShare = 1e-9;

    /// <summary>Products and sums of larger values could overflow.</summary>
    private const double LargestValue = 1e140;

    private readonly LinearOperator system;

    private Tomography(Scan scan, int binsLeftOut)
        : base(new TomographyDefinition(scan, binsLeftOut).ToModel()) => system = scan.System;

    /// <summary>The model of some counts. Those in a bin that nothing can reach are left out, with a warning.</summary>
    /// <param name="system">A.</param>
    /// <param name="counts">One for each bin. They need not be whole numbers.</param>
    /// <param name="sensitivity">Each bin's efficiency; by default 1.</param>
    /// <param name="attenuation">
    /// Each pixel's attenuation coefficient μ, which multiplies the gains by exp(−Aμ).
    /// </param>
    /// <param name="background">Each bin's known mean of scattered and random counts.</param>
    public static Either<EmError, Tomography> Create(
        LinearOperator system,
        RealVector counts,
        RealVector? sensitivity = null,
        RealVector? attenuation = null,
        RealVector? background = null
    )
    {
        if (!CheckScan(system, counts, sensitivity, attenuation, background).TryGet(out var measured, out var error))
            return error;

        var scan = WithoutUnreachableCounts(measured);
        if (!(scan.Sensitivity().Sum() > 0))
            return new EmError.InvalidData("No detector sees any pixel.");

        var negligible = NegligibleCountShare * measured.Counts.Max();
        var binsLeftOut = (measured.Counts - scan.Counts).Count(lost => lost > negligible);
        return new Tomography(scan, binsLeftOut);
    }

    /// <summary>
    /// The model under the prior −(β/2) Σ (λᵢ − λⱼ)² over neighbouring pixels, with De Pierro's step, which ascends.
    /// </summary>
    /// <param name="width">The pixels in a row of the image.</param>
    /// <param name="strength">β, positive.</param>
    public Model<RealVector, TomographyStatistics> WithSmoothness(int width, double strength)
    {
        if (width < 1 || system.Pixels % width != 0)
            throw new ArgumentOutOfRangeException(nameof(width), width, $"It must divide the {system.Pixels} pixels.");

        var smoothness = new Smoothness(system, width, Formulas.Positive(strength, nameof(strength)));
        var prior = Prior.Create<RealVector>(Invariant($"smoothness {strength}"), smoothness.LogDensity);
        return WithGeneralizedMstep().WithPrior(prior, smoothness.Mstep);
    }

    /// <summary>
    /// Draws the counts that an image would give. The other arguments are those of <see cref="Create"/>.
    /// </summary>
    /// <exception cref="EmException">
    /// A value is negative or not finite, or the sizes do not match the system's.
    /// </exception>
    public static RealVector Sample(
        RealVector image,
        LinearOperator system,
        RealVector? sensitivity = null,
        RealVector? attenuation = null,
        RealVector? background = null,
        Seed seed = default
    )
    {
        var scan = CheckScan(system, counts: null, sensitivity, attenuation, background).OrThrow();
        var activity = CheckValues(image, system.Pixels, byDefault: 0, "activity").OrThrow();
        return TomographyDefinition.DrawCounts(scan.Means(activity), seed);
    }

    private static Either<EmError, Scan> CheckScan(
        LinearOperator system,
        RealVector? counts,
        RealVector? sensitivity,
        RealVector? attenuation,
        RealVector? background
    ) =>
        from y in CheckValues(counts, system.Bins, byDefault: 0, "count")
        from efficiency in CheckValues(sensitivity, system.Bins, byDefault: 1, "sensitivity")
        from mu in CheckValues(attenuation, system.Pixels, byDefault: 0, "attenuation")
        from knownBackground in CheckValues(background, system.Bins, byDefault: 0, "background")
        let gain = attenuation is null ? efficiency : Attenuated(efficiency, system.Project(mu))
        select new Scan(system, y, gain, knownBackground);

    /// <summary>gain = efficiency · exp(−Aμ).</summary>
    private static RealVector Attenuated(RealVector efficiency, RealVector absorbed) =>
        RealVector.Generate(efficiency.Count, bin => efficiency[bin] * Math.Exp(-absorbed[bin]));

    /// <summary>A count in a bin whose mean is zero under every image would make the likelihood zero.</summary>
    private static Scan WithoutUnreachableCounts(Scan scan)
    {
        var reach = scan.Means(RealVector.Generate(scan.System.Pixels, _ => 1));
        var faintest = RoundingShare * reach.Max();
        return scan.WithCounts(RealVector.Generate(reach.Length, bin => reach[bin] > faintest ? scan.Counts[bin] : 0));
    }

    /// <summary>The values, with those that rounding has left just below zero taken as zero.</summary>
    private static Either<EmError, RealVector> CheckValues(RealVector? values, int count, double byDefault, string what)
    {
        if (values is null)
            return RealVector.Generate(count, _ => byDefault);
        if (values.Count != count)
            return new EmError.InvalidData($"The system needs {count} values of {what}, not {values.Count}.");

        var slack = RoundingShare * values.Where(double.IsFinite).DefaultIfEmpty().Max();
        for (var i = 0; i < count; i++)
        {
            if (values[i] >= -slack && values[i] <= LargestValue)
                continue;

            var message = Invariant($"The {what} at place {i + 1} is {values[i]}; it must be finite and not negative.");
            return new EmError.InvalidData(message) { Row = i + 1 };
        }

        return RealVector.Generate(count, i => Math.Max(values[i], 0));
    }
}
