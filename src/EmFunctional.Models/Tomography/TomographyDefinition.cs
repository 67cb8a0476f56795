namespace EmFunctional.Models;

/// <summary>
/// The steps and other pieces of <see cref="Tomography"/>. The missing data are the pixels that the counts came from.
/// For a pixel of activity λ, the statistics are the counts e that it emitted and its sensitivity s.
/// </summary>
internal sealed class TomographyDefinition
{
    /// <summary>A fading pixel is set to zero below this, before it reaches the slow subnormal numbers.</summary>
    private const double SmallestActivity = 1e-250;

    /// <summary>Q leaves out an emitted count below this, whose pixel may be set to zero, where log λ is −∞.</summary>
    private const double SmallestEmitted = 1e-200;

    /// <summary>Random starts multiply each pixel by a uniform factor from this to one more, whose mean is 1.</summary>
    private const double LowestStartFactor = 0.5;

    private readonly Scan scan;
    private readonly int binsLeftOut;
    private readonly int pixels;
    private readonly RealVector sensitivity;
    private readonly RealVector zeros;

    /// <summary>The names of the pixels that no detector sees, but for those that are left out by design.</summary>
    private readonly ValueList<string> unseenPixels;

    /// <summary>The activity of the flat image that would give as many counts as there are.</summary>
    private readonly double flatActivity;

    public TomographyDefinition(Scan scan, int binsLeftOut)
    {
        this.scan = scan;
        this.binsLeftOut = binsLeftOut;
        pixels = scan.System.Pixels;
        sensitivity = scan.Sensitivity();
        zeros = new double[pixels];
        unseenPixels = [.. Enumerable.Range(0, pixels).Where(IsUnseen).Select(i => $"pixel[{i + 1}]")];
        flatActivity = scan.Counts.Sum() / sensitivity.Sum();
    }

    public Model<RealVector, TomographyStatistics> ToModel() =>
        Model
            .Create<RealVector, TomographyStatistics>(Estep, Mstep)
            .WithName("pet")
            .WithCoordinates(Coordinates.Create<RealVector>(ToBlocks, (_, blocks) => blocks[0].As<RealVector>()))
            .WithQ(Q)
            .WithScore(Score)
            .WithStarts(Start)
            .WithExpectedBoundary("pixel")
            .WithWarnings(_ => WarnOfUnseenPixels())
            .WithWarnings(_ => WarnOfBinsLeftOut())
            .WithCompletions(Completions)
            .WithExpectedInformation(scan.Information)
            .WithBatches((image, batch, batches) => scan.Estep(image, batch, batches).Statistics)
            .WithSampler(DrawStatistics)
            .WithResampling(seed => OnOtherCounts(DrawCounts(scan.Counts, seed)))
            .WithSimulation((image, seed) => OnOtherCounts(DrawCounts(scan.Means(image), seed)));

    /// <summary>A Poisson count for each mean.</summary>
    public static RealVector DrawCounts(IEnumerable<double> means, Seed seed)
    {
        var random = seed.CreateRandom();
        return [.. means.Select(mean => Counts.Poisson(random, mean))];
    }

    /// <summary>e = λ · Aᵀ(gain · y / mean) and s = Aᵀ gain, each with an entry for each pixel.</summary>
    private Expectation<TomographyStatistics> Estep(RealVector image) => scan.Estep(image);

    /// <summary>λ = e/s. A pixel that no detector sees keeps its value.</summary>
    private static RealVector Mstep(TomographyStatistics s, RealVector image)
    {
        double Update(int i)
        {
            if (!(s.Sensitivity[i] > 0))
                return image[i];

            var activity = s.Emitted[i] / s.Sensitivity[i];
            return activity < SmallestActivity ? 0 : activity;
        }

        return RealVector.Generate(image.Count, Update);
    }

    /// <summary>Q = Σ (e log λ − s λ) over the pixels.</summary>
    private static double Q(TomographyStatistics s, RealVector image)
    {
        double Term(double activity, int i)
        {
            var emitted = s.Emitted[i] < SmallestEmitted ? 0 : s.Emitted[i];
            return Formulas.XLogY(emitted, activity) - s.Sensitivity[i] * activity;
        }

        return image.Select(Term).Sum();
    }

    /// <summary>The gradient of the log-likelihood, e/λ − s, with 0 for a pixel at zero.</summary>
    private static RealVector Score(TomographyStatistics s, RealVector image) =>
        RealVector.Generate(image.Count, i => image[i] > 0 ? s.Emitted[i] / image[i] - s.Sensitivity[i] : 0);

    private static Block[] ToBlocks(RealVector image) => [Block.Of("pixel", image, Constraint.Positive)];

    /// <summary>A flat image over the pixels that are seen. Later starts vary each pixel at random.</summary>
    private Either<EmError, RealVector> Start(int index, Seed seed)
    {
        double Activity(int i)
        {
            if (sensitivity[i] == 0)
                return 0;

            var factor = index == 0 ? 1 : LowestStartFactor + seed.Split(i).CreateRandom().NextDouble();
            return flatActivity * factor;
        }

        return RealVector.Generate(pixels, Activity);
    }

    private IEnumerable<Weighted<ValueList<Weighted<TomographyStatistics>>>> Completions(RealVector image) =>
        scan.Sources(image).Select(bin => Weighted.Of(StatisticsOfOneCount(bin.Means), bin.Count));

    /// <summary>
    /// For each source that one count may have come from: its statistics, and its probability. The last source is the
    /// background, which adds to no pixel.
    /// </summary>
    private ValueList<Weighted<TomographyStatistics>> StatisticsOfOneCount(RealVector sourceMeans)
    {
        var total = sourceMeans.Sum();
        var possibilities =
            from source in Enumerable.Range(0, sourceMeans.Count)
            let probability = sourceMeans[source] / total
            where probability > 0
            let emitted = RealVector.Generate(pixels, i => i == source ? 1 : 0)
            select Weighted.Of(new TomographyStatistics(emitted, zeros), probability);
        return [.. possibilities];
    }

    /// <summary>Shares each bin's count at random among its sources, and drops the background's share.</summary>
    private TomographyStatistics DrawStatistics(RealVector image, Seed seed)
    {
        var emitted = zeros;
        foreach (var (index, bin) in scan.Sources(image).Index())
        {
            var bySource = Draw.Multinomial(seed.Split(index).CreateRandom(), bin.Count, bin.Means);
            emitted += bySource[..^1];
        }
        return new(emitted, sensitivity);
    }

    private Either<EmError, Model<RealVector, TomographyStatistics>> OnOtherCounts(RealVector counts) =>
        new TomographyDefinition(scan.WithCounts(counts), binsLeftOut: 0).ToModel();

    private bool IsUnseen(int pixel) => sensitivity[pixel] == 0 && !scan.System.IsOutside(pixel);

    private IEnumerable<Warning> WarnOfUnseenPixels()
    {
        if (unseenPixels.Count == 0)
            return [];

        var message = $"No detector sees {unseenPixels.Count} of the pixels, so the data say nothing of them.";
        return [new Warning(WarningKind.Unidentified, message) { Parameters = unseenPixels }];
    }

    private IEnumerable<Warning> WarnOfBinsLeftOut()
    {
        if (binsLeftOut == 0)
            return [];

        var message =
            $"The counts in {binsLeftOut} bins were left out, "
            + "because no pixel reaches them and they have no background.";
        return [new Warning(WarningKind.Other, message)];
    }
}
