namespace EmFunctional.Cli;

/// <summary>What emfit predict says of each row, from a saved mixed model.</summary>
internal sealed class MixedRows
{
    private readonly double[] withoutEffects;
    private readonly double[] withEffects;

    /// <param name="saved">The fit.</param>
    /// <param name="rows">The rows that have every predictor.</param>
    public MixedRows(SavedFile saved, Table rows)
    {
        var data = MixedData.Read(rows, saved.Settings);
        var parameters =
            data.Factors.Length == 1
                ? MixedData.InGeneral(saved.Parameters<MixedParameters>())
                : saved.Parameters<MultilevelParameters>();
        var effectCount = data.Z.ColumnCount + 1;
        if (
            parameters.Coefficients.Count != data.X.ColumnCount + 1
            || !parameters.Random.Select(g => g.Dimension).SequenceEqual(data.Factors.Select(_ => effectCount))
        )
            throw new UsageException($"{saved.Name}: the parameters do not match the predictors in its settings.");

        // A fitted group keeps the effects that were saved. Rows whose groups are all new give those theirs.
        var ofFitted = SavedEffects.Read(saved, effectCount);
        bool InformsNewGroups(int i) =>
            !double.IsNaN(data.Y[i, 0])
            && data.Factors.Index()
                .All(one => one.Item.Labels[i] is { } group && !ofFitted[one.Index].ContainsKey(group));

        var informing = rows.Take(Enumerable.Range(0, rows.Count).Where(InformsNewGroups));
        var ofNew =
            informing.Count > 0
                ? informing.Unwrap(MixedData.Read(informing, saved.Settings).Effects(parameters))
                : null;
        Dictionary<string, RealVector>[] effects =
        [
            .. ofFitted.Select((own, k) => own.Concat(ofNew?[k] ?? []).ToDictionary()),
        ];
        NoteUnknownGroups(data, effects, rows.Arguments.Terminal);

        withoutEffects = data.Fitted(parameters.Coefficients, effects: []);
        withEffects = data.Fitted(parameters.Coefficients, effects);
    }

    public static string[] Fields => ["fitted", "withEffects"];

    /// <summary>The values of <see cref="Fields"/> in one of the rows.</summary>
    public object?[] Result(int row) => [withoutEffects[row], withEffects[row]];

    private static void NoteUnknownGroups(MixedData data, Dictionary<string, RealVector>[] effects, Terminal terminal)
    {
        string[] unknown =
        [
            .. data.Factors.SelectMany((factor, k) => factor.Labels.OfType<string>().Except(effects[k].Keys)),
        ];
        if (unknown.Length == 0)
            return;

        terminal.Note(
            $"{unknown.Length} of the groups have no effects in the saved fit and no {data.Y.Names[0]} of their own here, "
                + $"so their effects were taken as zero; the first is {unknown[0]}."
        );
    }
}
