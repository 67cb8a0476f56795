namespace EmFunctional.Models;

/// <summary>A shard's passes, from the bytes of the parameters to those of the result.</summary>
internal delegate byte[] ServedPass(ShardTopic topic, byte[] parameters);

/// <summary>A recipe with its types hidden, so that a server can keep recipes of many types.</summary>
/// <param name="Prepare">A shard's name and rows, the model's settings and the most threads → the shard's passes.</param>
/// <param name="Family">The family, if it is a mixture.</param>
internal sealed record ServedRecipe(Func<string, Dataset, ShardSettings, int, ServedPass> Prepare, ServedFamily? Family)
{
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

        return new(
            (name, shard, settings, threads) => Serve(recipe.Prepare(name, shard, settings, threads), Read),
            recipe.Family
        );
    }

    private static ServedPass Serve<TParams, TStats>(ShardPass<TParams, TStats> pass, Func<byte[], TParams> read)
    {
        var isKnownToTravel = false;
        byte[] Estep(TParams parameters)
        {
            var expectation = pass.Estep(parameters);

            // The statistics of a pass that broke down may hold NaNs, which prove nothing about their type.
            if (!isKnownToTravel && double.IsFinite(expectation.LogLikelihood ?? 0))
            {
                Wire.RequireFaithful("Statistics", expectation.Statistics);
                isKnownToTravel = true;
            }
            return Wire.Write(SentExpectation<TStats>.Of(expectation));
        }

        return (topic, parameters) =>
            topic switch
            {
                ShardTopic.Estep => Estep(read(parameters)),
                ShardTopic.MissingInformation => Wire.Write(pass.MissingInformation!(read(parameters))),
                ShardTopic.IclPenalty => Wire.Write(pass.IclPenalty!(read(parameters))),
                _ => Wire.Write(pass.Rows),
            };
    }
}

/// <summary>A family with its type hidden, so that a server can make any product of those that it has.</summary>
internal abstract class ServedFamily
{
    public static ServedFamily Of<T>(Family<T> family) => new Typed<T>(family);

    public abstract ServedFamily On(ValueList<string> columns);

    public abstract ServedFamily And(ServedFamily second);

    public abstract ServedRecipe Mixture();

    protected abstract ServedFamily After<TFirst>(Family<TFirst> first);

    private sealed class Typed<T>(Family<T> family) : ServedFamily
    {
        public override ServedFamily On(ValueList<string> columns) => Of(family.On([.. columns]));

        public override ServedFamily And(ServedFamily second) => second.After(family);

        public override ServedRecipe Mixture() => ServedRecipe.Of(ShardRecipe.Mixture(family, components: 1));

        protected override ServedFamily After<TFirst>(Family<TFirst> first) => Of(first.And(family));
    }
}
