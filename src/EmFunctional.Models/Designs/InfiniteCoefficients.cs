namespace EmFunctional.Models;

/// <summary>
/// Finds coefficients that stand for infinite ones, as those of a component that takes only rows which it predicts with
/// certainty. That limit is a model too, such as the zero-inflated Poisson, so it counts as a boundary.
/// </summary>
internal static class InfiniteCoefficients
{
    /// <summary>
    /// Along a direction with less information than this, a standard error spans a thousand units of log-odds or of
    /// log-rate. Only means at the very end of their range say so little.
    /// </summary>
    private const double VanishedInformation = 1e-6;

    /// <summary>
    /// A coefficient with less than this part in such a direction only follows it by a finite amount.
    /// </summary>
    private const double NotablePart = 1e-3;

    /// <summary>A warning of the coefficients along which a part of Q is flat, if there are any.</summary>
    /// <param name="cause">What that means, to begin a sentence.</param>
    /// <param name="q">The part of Q, in one or more sets of coefficients of the rows' design.</param>
    /// <param name="rows">The rows.</param>
    /// <param name="name">A set, from 0, and a label → the name of that coefficient.</param>
    /// <param name="fewer">The remedy of a smaller model.</param>
    public static IEnumerable<Warning> Warnings(
        string cause,
        Quadratic q,
        PackedRows rows,
        Func<int, string, string> name,
        Remedy fewer
    )
    {
        RealVector[] directions = [.. FlatDirections(q.InformationMatrix())];
        var involved =
            from direction in directions
            from set in direction.Chunk(rows.Design.Width).Index()
            from label in rows.Design.LabelsAlong(set.Item, rows.Labels, NotablePart)
            select name(set.Index, label);
        ValueList<string> names = [.. involved.Distinct()];
        if (names.Count == 0)
            return [];

        // Standard errors are found with a warning's parameters held. If a combination of them is finite, that would
        // make the others' errors too small, so the flat directions are then left to the information matrix to find.
        var areAllFlat = names.Count == directions.Length;
        var message = $"{cause}, so these have no finite estimate: {string.Join(", ", names)}.";
        var warning = new Warning(WarningKind.Boundary, message) { Parameters = areAllFlat ? names : [] };
        return [warning.WithRemedies(Remedy.UsePrior, fewer)];
    }

    private static IEnumerable<RealVector> FlatDirections(RealMatrix information)
    {
        if (information.RowCount == 0 || !double.IsFinite(information.Diagonal().Sum()))
            return [];

        var (values, vectors) = information.SymmetricEigen();
        return Enumerable.Range(0, values.Count).Where(c => values[c] < VanishedInformation).Select(vectors.Column);
    }
}
