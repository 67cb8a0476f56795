namespace EmFunctional.Models;

/// <summary>The pieces that every ready model takes from its table.</summary>
internal static class DataPieces
{
    /// <summary>Says that the likelihood is of this table's values, under its kind of weights.</summary>
    public static Model<TParams, TStats> WithData<TParams, TStats>(this Model<TParams, TStats> model, Dataset data) =>
        model.WithWeightKind(data.WeightsAre).WithObservations(() => data.Observations);

    /// <summary>Says that the likelihood is of these counts, one for each cell of a table.</summary>
    public static Model<TParams, TStats> WithCounts<TParams, TStats>(
        this Model<TParams, TStats> model,
        IEnumerable<double> counts
    ) =>
        model
            .WithWarnings(_ => RowWeights.Warnings(counts))
            .WithObservations(() => Dataset.FromColumns(counts).Observations with { Unit = "counts" });

    /// <summary>Gives the parameters of every state the columns' names, by which predictions then go.</summary>
    public static Model<TParams, TStats> WithNames<TParams, TStats>(
        this Model<TParams, TStats> model,
        FittedColumns columns
    )
        where TParams : IKeepsNames<TParams> =>
        columns.Values.All(Dataset.ArePlaces) ? model : model.WithAnnotation(parameters => parameters.Named(columns));
}

/// <summary>Parameters that keep the names of the columns that they were fitted to.</summary>
internal interface IKeepsNames<out TSelf>
{
    TSelf Named(FittedColumns columns);
}
