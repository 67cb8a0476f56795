namespace EmFunctional.Models;

/// <summary>A mixture over shards. A search takes its starts from the sample, and scores it on all the rows.</summary>
public sealed class ShardedMixture<TComponent>
    : ShardedModel<MixtureParameters<TComponent>, LatentStatistics>,
        IWithOutliers<MixtureParameters<TComponent>>,
        IScreened<ShardedMixture<TComponent>, MixtureParameters<TComponent>>
{
    internal ShardedMixture(
        Mixture<TComponent> ofSubsample,
        ShardSample sample,
        ShardPasses<MixtureParameters<TComponent>, LatentStatistics> passes
    )
        : base(MixtureShards.Outline(ofSubsample.Definition, sample), sample, passes, ofSubsample.Components) =>
        OfSubsample = ofSubsample;

    /// <summary>The same mixture of the sample alone, which has its spec, its family and its default prior.</summary>
    public Mixture<TComponent> OfSubsample { get; }

    private IScreened<Mixture<TComponent>, MixtureParameters<TComponent>> Screened => OfSubsample;

    private IWithOutliers<MixtureParameters<TComponent>> Outliers => OfSubsample;

    bool IScreened<ShardedMixture<TComponent>, MixtureParameters<TComponent>>.CanBeScreened => Screened.CanBeScreened;

    object IScreened<ShardedMixture<TComponent>, MixtureParameters<TComponent>>.Kind => Screened.Kind;

    Dataset IScreened<ShardedMixture<TComponent>, MixtureParameters<TComponent>>.Data => Screened.Data;

    bool IWithOutliers<MixtureParameters<TComponent>>.MayHaveOutliers(MixtureParameters<TComponent> parameters) =>
        Outliers.MayHaveOutliers(parameters);

    double IWithOutliers<MixtureParameters<TComponent>>.ShareOfNoise(MixtureParameters<TComponent> parameters) =>
        Outliers.ShareOfNoise(parameters);

    /// <summary>Its passes are over some of the sample, and never reach the shards.</summary>
    ShardedMixture<TComponent>? IScreened<ShardedMixture<TComponent>, MixtureParameters<TComponent>>.OnSample(
        Seed seed
    ) =>
        Screened.OnSample(seed) is { } pilot
            ? new(pilot, Sampled, Passes with { Estep = parameters => pilot.Estep(parameters).OrThrow() })
            : null;

    Either<EmError, MixtureParameters<TComponent>> IScreened<
        ShardedMixture<TComponent>,
        MixtureParameters<TComponent>
    >.FirstStart(Seed seed) => Screened.FirstStart(seed);

    IEnumerable<MixtureParameters<TComponent>> IScreened<
        ShardedMixture<TComponent>,
        MixtureParameters<TComponent>
    >.StartsFrom(ShardedMixture<TComponent> rival, MixtureParameters<TComponent> fitted, Seed seed) =>
        Screened.StartsFrom(rival.OfSubsample, fitted, seed);

    ShardedMixture<TComponent> IScreened<ShardedMixture<TComponent>, MixtureParameters<TComponent>>.StartingAt(
        MixtureParameters<TComponent> start,
        bool isOnly
    ) => new(Screened.StartingAt(start, isOnly), Sampled, Passes);
}
