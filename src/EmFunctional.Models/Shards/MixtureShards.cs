namespace EmFunctional.Models;

/// <summary>The recipe of a mixture.</summary>
internal static class MixtureShards
{
    public static ShardRecipe<MixtureParameters<T>, MixtureStatistics> Recipe<T>(Family<T> family, int components) =>
        new(
            $"{family.Name} mixture",
            sample =>
                MixtureDefinition<T>.Create(sample.Data, family, components, threads: 0).OrThrow().Outline(sample),
            (shard, settings, threads) => Prepare(family, shard, settings, threads)
        )
        {
            // A mixture is refused when it has more components than there are different rows.
            DistinctValues = family is CategoricalFamily ? CategoricalFamily.LevelsToShow : Math.Max(2, components),
        };

    private static ShardPass<MixtureParameters<T>, MixtureStatistics> Prepare<T>(
        Family<T> kind,
        Dataset shard,
        ShardSettings settings,
        int threads
    )
    {
        var family = (kind as IShardFamily<T>)?.FromSettings(settings) ?? kind;
        var rows = shard.InformativeRowsOf(family.Encode(shard).OrThrow());
        var pass = new MixturePass<T>(family, threads);

        return new(rows.RowCount, parameters => pass.Run([rows], parameters))
        {
            MissingInformation = MissingInformation(pass, rows) as Func<MixtureParameters<T>, RealMatrix>,
        };
    }

    /// <summary>Null unless the components are normal.</summary>
    private static Func<MixtureParameters<NormalParameters>, RealMatrix>? MissingInformation(object pass, Dataset rows)
    {
        if (pass is not MixturePass<NormalParameters> { Family: NormalFamily family } ofNormals)
            return null;
        return parameters => NormalMixtureInformation.Of(ofNormals, [rows], parameters, new(family.Form, parameters));
    }
}

internal sealed partial record MixtureDefinition<T>
{
    /// <summary>This definition, which is of the sample, as that of all the shards.</summary>
    public ShardRecipe<MixtureParameters<T>, MixtureStatistics>.Outline Outline(ShardSample sample)
    {
        var settings = (Family as IShardFamily<T>)?.ToSettings() ?? new ShardSettings();
        return new(sample.IsWhole ? ToModel() : ModelOfPart(sample), settings) { CheckShape = CheckShape };
    }

    /// <summary>
    /// As with the first chunk of a stream, a tie in the sample cannot explain a collapse. Whether a component is too
    /// small to be trusted depends on its rows in all the shards.
    /// </summary>
    private Model<MixtureParameters<T>, MixtureStatistics> ModelOfPart(ShardSample sample)
    {
        var model = (this with { Stream = [Encoded] }).ToModel().WithWorkPerPass(WorkOn(1) * sample.RowsOfAll);
        return model.WithWarnings(parameters =>
            Family.Warnings(parameters.Components, sample.WeightOfAll * parameters.Proportions, ComponentNoun.Component)
        );
    }

    private void CheckShape(MixtureParameters<T> parameters)
    {
        Formulas.RequireCount(parameters.Weights.Count, ComponentCount, ComponentNoun.Component.Plural);
        RequireNoiseAsInModel(parameters);
    }
}
