namespace EmFunctional.Models;

/// <summary>The recipe of a mixture.</summary>
internal static class MixtureShards
{
    public static ShardRecipe<MixtureParameters<T>, LatentStatistics> Recipe<T>(LatentForm<T> form) =>
        new(
            $"{form.Family.Name} mixture",
            sample => Outline(new MixtureSpec<T>(form).Bind(sample.Data).OrThrow().Definition, sample),
            (shard, settings, threads) => Prepare(form, shard, settings, threads)
        )
        {
            Size = form.Size,
            DistinctValues = DistinctValues(form.Family, form.Size),
            Family = ServedFamily.Of(form.Family),
        };

    /// <summary>A mixture is refused when it has more components than there are different rows.</summary>
    public static int DistinctValues<T>(Family<T> family, int size) =>
        family.Name.Contains("categorical", StringComparison.Ordinal)
            ? CategoricalFamily.LevelsToShow
            : Math.Max(2, size);

    /// <summary>
    /// The model of the sample, as that of all the shards. A tie in the sample cannot explain a collapse, and whether a
    /// component is too small to be trusted depends on its rows in all the shards.
    /// </summary>
    public static ShardRecipe<MixtureParameters<T>, LatentStatistics>.Outline Outline<T>(
        MixtureDefinition<T> whole,
        ShardSample sample
    )
    {
        var (form, columns) = (whole.Rows.Form, whole.Rows.Table.Names);
        if (form.Covariates.Count > 0)
            throw new EmException(
                new EmError.InvalidData(
                    "The M-step of weights with covariates needs every row, so the rows must all be in memory."
                )
            );

        var part = whole.OfPart([whole.Rows], sample.WeightOfAll).OrThrow();
        var model = sample.IsWhole ? whole.ToModel() : part.ToModel().WithWorkPerPass(part.WorkOn(sample.RowsOfAll));
        var settings = whole.Family.Told() with
        {
            Columns = columns.Equals(sample.Data.Names) ? null : columns,
            LabelledComponents = form.Labels is null ? null : form.Size,
        };
        return new(model, settings)
        {
            CheckShape = whole.RequireShape,
            Allowance = part.Allowance,
            HasIcl = true,
        };
    }

    /// <summary>The shard has the model's columns alone, already arranged.</summary>
    private static ShardPass<MixtureParameters<T>, LatentStatistics> Prepare<T>(
        LatentForm<T> kind,
        Dataset shard,
        ShardSettings settings,
        int threads
    )
    {
        var form = kind with
        {
            Family = kind.Family.AsTold(settings),
            Size = settings.LabelledComponents ?? kind.Size,
            Labels = settings.LabelledComponents is null ? null : shard.Names[^1],
        };
        var rows = LatentRows<T>.Of(form, shard, threads).OrThrow().Informative();
        return new(rows.Table.RowCount, parameters => new MixturePass().Run([rows], rows, parameters))
        {
            MissingInformation = NormalMixtureInformation.Of(rows),
            IclPenalty = parameters => MixtureDefinition<T>.IclPenalty(rows, parameters),
        };
    }
}
