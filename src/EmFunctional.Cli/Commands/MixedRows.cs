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
        var parameters = saved.Parameters<MixedParameters>();
        var effectCount = data.Z.ColumnCount + 1;
        if (parameters.Coefficients.Count != data.X.ColumnCount + 1 || parameters.Random.Dimension != effectCount)
            throw new UsageException($"{saved.Name}: the parameters do not match the predictors in its settings.");

        // A fitted group keeps the effects that were saved. Any other gets them from its responses in this file.
        var ofFitted = SavedEffects.Read(saved, effectCount);
        bool InformsNewGroup(int i) =>
            data.Groups[i] is { } group && !ofFitted.ContainsKey(group) && !double.IsNaN(data.Y[i, 0]);

        var informing = rows.Take(Enumerable.Range(0, rows.Count).Where(InformsNewGroup));
        var ofNew =
            informing.Count > 0 ? informing.Unwrap(MixedData.Read(informing, saved.Settings).Effects(parameters)) : [];
        var effects = ofFitted.Concat(ofNew).ToDictionary();
        NoteUnknownGroups(data, effects, rows.Arguments.Terminal);

        withoutEffects = data.Fitted(parameters, effects: []);
        withEffects = data.Fitted(parameters, effects);
    }

    public static string[] Fields => ["fitted", "withEffects"];

    /// <summary>The values of <see cref="Fields"/> in one of the rows.</summary>
    public object?[] Result(int row) => [withoutEffects[row], withEffects[row]];

    private static void NoteUnknownGroups(MixedData data, Dictionary<string, RealVector> effects, Terminal terminal)
    {
        var unknown = data.Groups.OfType<string>().Where(group => !effects.ContainsKey(group)).Distinct().ToArray();
        if (unknown.Length == 0)
            return;

        terminal.Note(
            $"{unknown.Length} of the groups have no effects in the saved fit and no {data.Y.Names[0]} here, "
                + $"so their effects were taken as zero; the first is {unknown[0]}."
        );
    }
}
