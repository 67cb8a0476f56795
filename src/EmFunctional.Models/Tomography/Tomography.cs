namespace EmFunctional.Models;

/// <summary>
/// Emission tomography and deblurring by ML-EM (Shepp and Vardi 1982): counts are Poisson with mean gain · Aλ + background. The parameter
/// is the flat image "pixel". A pixel that no detector sees starts at zero and keeps its value. The maximum is noisy, so it is usual to
/// stop after a fixed number of plain iterations, or to use <see cref="WithSmoothness"/>. A batch is a share of the bins, or for a parallel
/// beam, of the angles.
/// </summary>
public sealed class Tomography : Model<RealVector, TomographyStatistics>
{
    private readonly Scan scan;

    private Tomography(Scan scan, int unexplained)
        : base(Define(scan, unexplained)) => this.scan = scan;

    /// <summary>The model of some counts. Those in a bin that nothing can reach are left out, with a warning.</summary>
    /// <param name="system">A.</param>
    /// <param name="counts">One for each bin. They need not be whole numbers.</param>
    /// <param name="sensitivity">Each bin's efficiency; by default 1.</param>
    /// <param name="attenuation">Each pixel's attenuation coefficient μ, which multiplies the gains by exp(−Aμ).</param>
    /// <param name="background">Each bin's known mean of scattered and random counts.</param>
    public static Either<EmError, Tomography> Create(
        LinearOperator system,
        RealVector counts,
        RealVector? sensitivity = null,
        RealVector? attenuation = null,
        RealVector? background = null
    ) =>
        from whole in Measured(system, counts, sensitivity, attenuation, background)
        let y = whole.Counts
        let reach = whole.Means(RealVector.Generate(system.Pixels, _ => 1))
        let faintest = 1e-12 * reach.Max()
        let largest = y.Max()
        let scan = whole.With(RealVector.Generate(y.Count, bin => reach[bin] > faintest ? y[bin] : 0))
        from model in scan.Sensitivity().Sum() > 0
            ? (Either<EmError, Tomography>)new Tomography(scan, (y - scan.Counts).Count(lost => lost > 1e-9 * largest))
            : new EmError.InvalidData("No detector sees any pixel.")
        select model;

    /// <summary>The model under the prior −(β/2) Σ (λᵢ − λⱼ)² over neighbouring pixels, with De Pierro's step, which ascends.</summary>
    /// <param name="width">The pixels in a row of the image.</param>
    /// <param name="strength">β, positive.</param>
    public Model<RealVector, TomographyStatistics> WithSmoothness(int width, double strength)
    {
        if (width < 1 || scan.System.Pixels % width != 0)
            throw new ArgumentOutOfRangeException(
                nameof(width),
                width,
                $"It must divide the {scan.System.Pixels} pixels."
            );
        var prior = new Smoothness(scan.System, width, Formulas.Positive(strength, nameof(strength)));
        return WithGeneralizedMstep()
            .WithPrior(Prior.Create<RealVector>(Invariant($"smoothness {strength}"), prior.LogDensity), prior.Mstep);
    }

    /// <summary>Draws the counts that an image would give. The other arguments are those of <see cref="Create"/>.</summary>
    /// <exception cref="EmException">A value is negative or not finite, or the sizes do not match the system's.</exception>
    public static RealVector Sample(
        RealVector image,
        LinearOperator system,
        RealVector? sensitivity = null,
        RealVector? attenuation = null,
        RealVector? background = null,
        Seed seed = default
    ) =>
        Poisson(
            Measured(system, null, sensitivity, attenuation, background)
                .OrThrow()
                .Means(Checked(image, system.Pixels, 0, "activity").OrThrow()),
            seed
        );

    private static Either<EmError, Scan> Measured(
        LinearOperator system,
        RealVector? counts,
        RealVector? sensitivity,
        RealVector? attenuation,
        RealVector? background
    ) =>
        from y in Checked(counts, system.Bins, 0, "count")
        from efficiency in Checked(sensitivity, system.Bins, 1, "sensitivity")
        from mu in Checked(attenuation, system.Pixels, 0, "attenuation")
        from known in Checked(background, system.Bins, 0, "background")
        let absorbed = attenuation is null ? null : system.Project(mu)
        select new Scan(
            system,
            y,
            RealVector.Generate(y.Count, bin => efficiency[bin] * Math.Exp(-absorbed?[bin] ?? 0)),
            known
        );

    private static RealVector Poisson(IEnumerable<double> means, Seed seed)
    {
        var random = seed.CreateRandom();
        return [.. means.Select(mean => Counts.Poisson(random, mean))];
    }

    /// <summary>The values, with those that rounding has left just below zero taken as zero.</summary>
    private static Either<EmError, RealVector> Checked(RealVector? values, int count, double usual, string what)
    {
        if (values is null)
            return RealVector.Generate(count, _ => usual);
        if (values.Count != count)
            return new EmError.InvalidData($"The system needs {count} values of {what}, not {values.Count}.");
        var slack = 1e-12 * values.Where(double.IsFinite).DefaultIfEmpty().Max();
        for (var i = 0; i < count; i++)
            if (!(values[i] >= -slack && values[i] <= 1e140))
                return new EmError.InvalidData(
                    Invariant($"The {what} at place {i + 1} is {values[i]}; it must be finite and not negative.")
                )
                {
                    Row = i + 1,
                };
        return RealVector.Generate(count, i => Math.Max(values[i], 0));
    }

    private static Model<RealVector, TomographyStatistics> Define(Scan scan, int unexplained)
    {
        var (sensitivity, none) = (scan.Sensitivity(), RealVector.Generate(scan.System.Pixels, _ => 0));
        ValueList<string> unseen =
        [
            .. Enumerable
                .Range(0, none.Count)
                .Where(i => sensitivity[i] == 0 && !scan.System.IsOutside(i))
                .Select(i => $"pixel[{i + 1}]"),
        ];
        var level = scan.Counts.Sum() / sensitivity.Sum();
        return Model
            .Create(
                estep: (RealVector image) => scan.Estep(image),
                mstep: (s, image) => RealVector.Generate(image.Count, i => s.Sensitivity[i] > 0
                            ? s.Emitted[i] / s.Sensitivity[i] is var value && value < 1e-250
                                ? 0
                                : value
                            : image[i])
            )
            .WithName("pet")
            .WithCoordinates(
                EmFunctional.Coordinates.Create<RealVector>(
                    image => [Block.Of("pixel", image, Constraint.Positive)],
                    (_, blocks) => blocks[0].As<RealVector>()
                )
            )
            .WithQ(
                (s, image) =>
                    image
                        .Select(
                            (value, i) =>
                                Formulas.XLogY(s.Emitted[i] < 1e-200 ? 0 : s.Emitted[i], value)
                                - s.Sensitivity[i] * value
                        )
                        .Sum()
            )
            .WithScore(
                (s, image) =>
                    RealVector.Generate(image.Count, i => image[i] > 0 ? s.Emitted[i] / image[i] - s.Sensitivity[i] : 0)
            )
            .WithStarts(
                (index, seed) =>
                    RealVector.Generate(none.Count, i =>
                        sensitivity[i] == 0
                            ? 0
                            : level * (index == 0 ? 1 : 0.5 + seed.Split(i).CreateRandom().NextDouble())
                    )
            )
            .WithWarnings(_ =>
                unseen.Count == 0
                    ? []
                    :
                    [
                        new(
                            WarningKind.Unidentified,
                            $"No detector sees {unseen.Count} of the pixels, so the data say nothing of them."
                        )
                        {
                            Parameters = unseen,
                        },
                    ]
            )
            .WithWarnings(_ =>
                unexplained == 0
                    ? []
                    :
                    [
                        new(
                            WarningKind.Other,
                            $"The counts in {unexplained} bins were left out, because no pixel reaches them and they have no background."
                        ),
                    ]
            )
            .WithCompletions(image =>
                scan.Sources(image)
                    .Select(bin => new Weighted<ValueList<Weighted<TomographyStatistics>>>(
                        [
                            .. bin
                                .Value.Select((mean, from) => Weighted.Of(from, mean / bin.Value.Sum()))
                                .Where(source => source.Weight > 0)
                                .Select(source =>
                                    Weighted.Of(
                                        new TomographyStatistics(
                                            RealVector.Generate(none.Count, i => i == source.Value ? 1 : 0),
                                            none
                                        ),
                                        source.Weight
                                    )
                                ),
                        ],
                        bin.Weight
                    ))
            )
            .WithExpectedInformation(scan.Information)
            .WithBatches((image, batch, batches) => scan.Estep(image, batch, batches).Statistics)
            .WithSampler(
                (image, seed) =>
                    new(
                        scan.Sources(image)
                            .Select((bin, b) => Draw.Multinomial(seed.Split(b).CreateRandom(), bin.Weight, bin.Value))
                            .Aggregate(none, (sum, shares) => sum + [.. shares.SkipLast(1)]),
                        sensitivity
                    )
            )
            .WithResampling(seed => Define(scan.With(Poisson(scan.Counts, seed)), 0))
            .WithSimulation((image, seed) => Define(scan.With(Poisson(scan.Means(image), seed)), 0));
    }
}
