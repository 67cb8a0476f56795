using System.Collections.Immutable;

namespace EmFunctional.Cluster;

/// <summary>A shard's passes, from the bytes of the parameters to those of the result.</summary>
internal sealed record ServedPass(int Rows, Func<byte[], byte[]> Estep, Func<byte[], byte[]> MissingInformation);

/// <summary>A recipe with its types hidden, so that a worker can keep recipes of many types.</summary>
/// <param name="Name">The name by which clients ask for it.</param>
/// <param name="Prepare">A shard, the model's settings and the most threads → the shard's passes.</param>
internal sealed record ServedRecipe(string Name, Func<LoadedShard, ShardSettings, int, ServedPass> Prepare)
{
    /// <summary>One of each ready kind. Their options come with each question, in the settings.</summary>
    public static ImmutableDictionary<string, ServedRecipe> Ready { get; } =
        new[]
        {
            Of(ShardRecipe.Normal()),
            Of(ShardRecipe.Student()),
            Of(ShardRecipe.Regression()),
            Of(ShardRecipe.Mixture(Family.Normal(), components: 1)),
            Of(ShardRecipe.Mixture(Family.LogNormal(), components: 1)),
            Of(ShardRecipe.Mixture(Family.Gamma(), components: 1)),
            Of(ShardRecipe.Mixture(Family.Factor(dimensions: 1), components: 1)),
            Of(ShardRecipe.Mixture(Family.Poisson(), components: 1)),
            Of(ShardRecipe.Mixture(Family.Exponential(), components: 1)),
            Of(ShardRecipe.Mixture(Family.Binomial(), components: 1)),
            Of(ShardRecipe.Mixture(Family.Categorical(), components: 1)),
        }.ToImmutableDictionary(recipe => recipe.Name);

    public static ServedRecipe Of<TParams, TStats>(ShardRecipe<TParams, TStats> recipe)
    {
        // Every shard on a worker is asked about the same parameters, which are therefore read and factored once.
        Tuple<byte[], TParams>? latest = null;
        TParams Read(byte[] parameters)
        {
            if (latest is { } known && known.Item1.SequenceEqual(parameters))
                return known.Item2;

            var read = Wire.Read<TParams>(parameters);
            latest = new(parameters, read);
            return read;
        }

        ServedPass Prepare(LoadedShard shard, ShardSettings settings, int threads) =>
            Serve(recipe.Prepare(shard.Facts.Summary.Name, shard.Data, settings, threads), Read);

        return new(recipe.Name, Prepare);
    }

    private static ServedPass Serve<TParams, TStats>(ShardPass<TParams, TStats> pass, Func<byte[], TParams> read)
    {
        var isKnownToTravel = false;
        byte[] Estep(byte[] parameters)
        {
            var expectation = pass.Estep(read(parameters));

            // The statistics of a pass that broke down may hold NaNs, which prove nothing about their type.
            if (!isKnownToTravel && double.IsFinite(expectation.LogLikelihood ?? 0))
            {
                Wire.RequireFaithful("Statistics", expectation.Statistics);
                isKnownToTravel = true;
            }
            return Wire.Write(SentExpectation<TStats>.Of(expectation));
        }

        return new(pass.Rows, Estep, parameters => Wire.Write(pass.MissingInformation!(read(parameters))));
    }
}
