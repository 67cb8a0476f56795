namespace EmFunctional.Models;

/// <summary>The recipe of a mixture.</summary>
internal static class MixtureShards
{
    public static ShardRecipe<MixtureParameters<T>, LatentStatistics> Recipe<T>(LatentForm<T> form) =>
        new(
            $"{form.Family.Name} mixture",
            sample => Outline(form, sample),
            (shard, settings, threads) => Prepare(form, shard, settings, threads)
        )
        {
            Size = form.Size,

            // A mixture is refused when it has more components than there are different rows.
            DistinctValues = form.Family is CategoricalFamily ? CategoricalFamily.LevelsToShow : Math.Max(2, form.Size),
        };

    /// <summary>
    /// The model of the sample, as that of all the shards. A tie in the sample cannot explain a collapse, and whether a
    /// component is too small to be trusted depends on its rows in all the shards.
    /// </summary>
    private static ShardRecipe<MixtureParameters<T>, LatentStatistics>.Outline Outline<T>(
        LatentForm<T> form,
        ShardSample sample
    )
    {
        var whole = form.Arrange(sample.Data)
            .Bind(table => MixtureDefinition<T>.Create(form, table, threads: 0))
            .OrThrow();
        var part = whole.OfPart([whole.Rows], sample.WeightOfAll).OrThrow();

        var model = sample.IsWhole ? whole.ToModel() : part.ToModel().WithWorkPerPass(part.WorkOn(sample.RowsOfAll));
        var settings = (whole.Family as IShardFamily<T>)?.ToSettings() ?? new ShardSettings();
        return new(model, settings) { CheckShape = whole.RequireShape, Allowance = part.Allowance };
    }

    private static ShardPass<MixtureParameters<T>, LatentStatistics> Prepare<T>(
        LatentForm<T> kind,
        Dataset shard,
        ShardSettings settings,
        int threads
    )
    {
        var form = kind with { Family = (kind.Family as IShardFamily<T>)?.FromSettings(settings) ?? kind.Family };
        var rows = form.Arrange(shard).Bind(table => LatentRows<T>.Of(form, table, threads)).OrThrow().Informative();
        return new(rows.Table.RowCount, parameters => new MixturePass().Run([rows], rows, parameters))
        {
            MissingInformation = NormalMixtureInformation.Of(rows),
        };
    }
}
