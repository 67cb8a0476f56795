namespace EmFunctional.Models;

// The noise component. With a share ε on a box of volume V, the density is (1 − ε) Σₖ πₖ fₖ(x) + ε / V. The statistics
// have one more count, the expected number of rows that are noise.
internal sealed partial record MixtureDefinition<T>
{
    /// <summary>The name of the share ε among the parameters.</summary>
    private const string NoiseBlock = "noise";

    /// <summary>The starts take these shares in turn, since noise may be a few outliers or most of the rows.</summary>
    private static readonly double[] StartingNoiseShares = [0.1, 0.5, 0.02];

    /// <summary>The box around the data, if the family has noise.</summary>
    private MixtureNoise? Box { get; init; }

    /// <summary>The blocks that M1 updates.</summary>
    private string[] ShareBlocks => Box is null ? [WeightBlock] : [WeightBlock, NoiseBlock];

    private static IEnumerable<Block> NoiseBlocks(MixtureParameters<T> parameters) =>
        parameters.Noise is { } noise ? [Block.Of(NoiseBlock, noise.Share, Constraint.Probability)] : [];

    private static MixtureNoise? WithShare(MixtureNoise? noise, Func<double> share) =>
        noise is null ? null : noise with { Share = share() };

    private MixtureNoise? StartingNoise(int index) =>
        WithShare(Box, () => StartingNoiseShares[index % StartingNoiseShares.Length]);

    /// <summary>The expected number of rows in each component, without the noise.</summary>
    private RealVector ComponentCounts(MixtureStatistics statistics) => statistics.Counts.Slice(0, ComponentCount);

    /// <summary>ε = the expected number of rows that are noise, over the number of all rows.</summary>
    private MixtureNoise? EstimateNoise(MixtureStatistics statistics, MixtureParameters<T> parameters) =>
        WithShare(parameters.Noise, () => statistics.Counts[ComponentCount] / statistics.Counts.Sum());

    /// <summary>A draw of ε from its posterior under a uniform prior; zero for a model without noise.</summary>
    private Either<EmError, double> DrawNoise(MixtureStatistics statistics, Random random)
    {
        if (Box is null)
            return 0;

        var uniform = new BetaPrior(NoiseBlock, 1, 1);
        return uniform.Sample(random, statistics.Counts[ComponentCount], ComponentCounts(statistics).Sum());
    }

    /// <summary>n₀ log ε + (n − n₀) log(1 − ε), where n₀ rows of n are noise.</summary>
    private double NoiseQ(MixtureStatistics statistics, MixtureParameters<T> parameters)
    {
        if (parameters.Noise is not { Share: var share })
            return 0;

        var ofNoise = Formulas.XLogY(statistics.Counts[ComponentCount], share);
        return ofNoise + Formulas.XLogY(ComponentCounts(statistics).Sum(), 1 - share);
    }

    private void RequireNoiseAsInModel(MixtureParameters<T> parameters) =>
        Formulas.RequireCount(parameters.Noise is null ? 0 : 1, Box is null ? 0 : 1, "noise components");
}
